"""Curves and faces of gmsh's OpenCASCADE kernel, as arrays.

Planes and cylinders are told by their shape, whatever the file calls them, and need no kernel after
that. A face's outline is a polygon in its own two coordinates, so whole arrays are tested at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import gmsh
import numpy as np

from .._base.arrays import (
    Floats,
    Mask,
    angle,
    cross,
    dot,
    nearest_on_segments,
    norm,
    segments_of,
    unit,
)

# Shapes that are closer than this, in mm, touch.
TOLERANCE = 1e-3
_DEGREES_PER_POINT = 3.0

Entity = tuple[int, int]


@contextmanager
def session() -> Iterator[None]:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("General.NumThreads", 1)
        gmsh.option.setNumber("Geometry.ToleranceBoolean", TOLERANCE)
        yield
    finally:
        gmsh.finalize()


def polyline(tag: int) -> Floats:
    """A curve's points, so close that it turns by 3° at most between them."""
    (low,), (high,) = gmsh.model.getParametrizationBounds(1, tag)

    def sample(count: int) -> Floats:
        return np.reshape(gmsh.model.getValue(1, tag, np.linspace(low, high, count)), (-1, 3))

    if gmsh.model.getType(1, tag) == "Line":
        return sample(2)
    steps = np.diff(sample(33), axis=0)
    sharpest = float(angle(steps[1:], steps[:-1]).max())
    if sharpest < 1e-3:
        return sample(2)
    return sample(int(np.clip(32 * sharpest / _DEGREES_PER_POINT, 8, 300)) + 2)


@dataclass(frozen=True, eq=False)
class Plane:
    origin: Floats
    axes: Floats  # rows: two in the plane, and the normal
    period = 0.0

    def project(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The surface's own coordinates, its nearest points, and its normals there."""
        local = (points - self.origin) @ self.axes.T
        normals = self.axes[2:].repeat(len(points), axis=0)
        return local[:, :2], points - local[:, 2:] * normals, normals

    def at(self, places: Floats) -> Floats:
        return self.origin + places @ self.axes[:2]


@dataclass(frozen=True, eq=False)
class Cylinder:
    origin: Floats
    axes: Floats  # rows: two across it, and its axis
    radius: float
    outward: int  # +1 if the normal points away from the axis

    @property
    def period(self) -> float:
        return 2 * np.pi * self.radius

    def project(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        x, y, z = ((points - self.origin) @ self.axes.T).T
        turn = np.arctan2(y, x)
        places = np.c_[turn * self.radius, z]
        normals = np.c_[np.cos(turn), np.sin(turn)] @ self.axes[:2] * self.outward
        return places, self.at(places), normals

    def at(self, places: Floats) -> Floats:
        turn = places[:, 0] / self.radius
        across = self.radius * np.c_[np.cos(turn), np.sin(turn)]
        return self.origin + np.c_[across, places[:, 1]] @ self.axes


class Freeform:
    """Any other surface. If it is closed, the first of its coordinates runs round it."""

    def __init__(self, tag: int) -> None:
        self._tag = tag
        self._low, high = map(np.array, gmsh.model.getParametrizationBounds(2, tag))
        self._span = high - self._low
        self._grid = _grid(self._low, high, 24)
        self._samples = self._value(self._grid)
        first = self._value(self._low + self._span * [[0, 0.37], [0.37, 0]])
        last = self._value(self._low + self._span * [[1, 0.37], [0.37, 1]])
        self._closed = norm(first - last) < TOLERANCE
        self._order = [1, 0] if self._closed[1] else [0, 1]
        self.period = float(self._closed.any())
        normal = self._slopes(self._grid[300:301])[1][0]
        self._sign = np.sign(normal @ gmsh.model.getNormal(tag, self._grid[300]))

    def _value(self, parameters: Floats) -> Floats:
        return np.reshape(gmsh.model.getValue(2, self._tag, parameters.ravel()), (-1, 3))

    def _slopes(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The inverse [n, 3, 2] of the tangent map, and the normals."""
        slopes = np.reshape(gmsh.model.getDerivative(2, self._tag, parameters.ravel()), (-1, 2, 3))
        across = slopes.transpose(0, 2, 1)
        inverse = across @ np.linalg.inv(slopes @ across + 1e-12 * np.eye(2))
        return inverse, unit(cross(slopes[:, 0], slopes[:, 1]))

    def project(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """By Gauss-Newton, as gmsh's own projection is slow and stops at the bounds."""
        nearest = (dot(self._samples, self._samples) - 2 * points @ self._samples.T).argmin(axis=1)
        parameters, feet = self._grid[nearest], self._samples[nearest]
        normals, moving = np.zeros_like(feet), np.arange(len(points))
        for _ in range(20):
            if not len(moving):
                break
            inverse, normals[moving] = self._slopes(parameters[moving])
            step = ((points - feet)[moving, None] @ inverse)[:, 0]
            moved = parameters[moving] + np.clip(step, -self._span / 8, self._span / 8)
            wrapped = self._low + (moved - self._low) % self._span
            bounded = np.clip(moved, self._low - self._span / 4, self._low + 1.25 * self._span)
            parameters[moving] = np.where(self._closed, wrapped, bounded)
            before, feet[moving] = feet[moving], self._value(parameters[moving])
            moving = moving[norm(feet[moving] - before) > TOLERANCE / 10]
        return ((parameters - self._low) / self._span)[:, self._order], feet, normals * self._sign

    def at(self, places: Floats) -> Floats:
        return self._value(self._low + self._span * places[:, self._order])


def _grid(low: Floats, high: Floats, count: int) -> Floats:
    steps = (np.arange(count) + 0.5) / count
    return low + (high - low) * np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2)


def frame_of(direction: Floats) -> Floats:
    """Right-handed axes as rows, with this direction last."""
    first = unit(cross(direction, np.eye(3)[np.abs(direction).argmin()]))
    return np.array([first, cross(direction, first), direction])


def _surface(tag: int) -> Plane | Cylinder | Freeform:
    low, high = map(np.array, gmsh.model.getParametrizationBounds(2, tag))
    grid = _grid(low, high, 5).ravel()
    points = np.reshape(gmsh.model.getValue(2, tag, grid), (-1, 3))
    normals = np.reshape(gmsh.model.getNormal(tag, grid), (-1, 3))
    if np.ptp(normals, axis=0).max() < 1e-5:
        return Plane(points[12], frame_of(normals[12]))
    axes = frame_of(np.linalg.svd(normals)[2][2])
    # Across the axis, each point is the centre plus the radius times its normal.
    matrix = np.c_[np.tile(np.eye(2), (25, 1)), (normals @ axes[:2].T).ravel()]
    wanted = (points @ axes[:2].T).ravel()
    fit = np.linalg.lstsq(matrix, wanted, rcond=None)[0]
    if np.abs(normals @ axes[2]).max() < 1e-4 and np.abs(matrix @ fit - wanted).max() < TOLERANCE:
        return Cylinder(fit[:2] @ axes[:2], axes, abs(float(fit[2])), int(np.sign(fit[2])))
    return Freeform(tag)


@dataclass(frozen=True, eq=False)
class Skin:
    """One skin of a solid that stands for its mid-surface. Rims are segments [n, 2, 3]."""

    thickness: float
    rim: Floats
    far_rim: Floats

    def towards_middle(self, points: Floats) -> Floats:
        """Points of the rim go half way to the other skin's, so that a mitre keeps its length."""
        on_rim = norm(nearest_on_segments(points, self.rim)[0] - points) < 0.05 * self.thickness
        across = nearest_on_segments(points, self.far_rim)[0] - points
        return points + (on_rim & (norm(across) < 3 * self.thickness))[:, None] * across / 2


class Face:
    """With a `skin`, the face is taken to lie half a thickness below the kernel's."""

    def __init__(self, tag: int, skin: Skin | None = None) -> None:
        self.tag, self.skin, self.surface = tag, skin, _surface(tag)
        self.area = float(gmsh.model.occ.getMass(2, tag))
        # The seam of a closed face stands twice.
        boundary = gmsh.model.getBoundary([(2, tag)], combined=False, oriented=False)
        outline = [abs(c) for _, c in boundary if gmsh.model.occ.getMass(1, abs(c)) > TOLERANCE]
        inner = [curve for dim, curve in gmsh.model.mesh.getEmbedded(2, tag) if dim == 1]
        self.lines = {
            curve: self.moved(polyline(curve)) for curve in dict.fromkeys(outline + inner)
        }
        self.segments = np.concatenate([segments_of(self.lines[curve]) for curve in outline])
        self._outline = self.surface.project(self.segments.reshape(-1, 3))[0].reshape(-1, 2, 2)
        self._outline[:, 1] = self._outline[:, 0] + self._step(*self._outline.swapaxes(0, 1))

    def moved(self, points: Floats) -> Floats:
        """Where these points of the kernel's face lie on this one."""
        return self.project(self.skin.towards_middle(points))[0] if self.skin else points

    @property
    def radius(self) -> float:
        """Of a cylinder; infinite for any other face."""
        if not isinstance(self.surface, Cylinder):
            return np.inf
        below = self.skin.thickness / 2 if self.skin else 0.0
        return self.surface.radius - self.surface.outward * below

    @cached_property
    def width(self) -> float:
        return 2 * self.area / float(norm(self.segments[:, 1] - self.segments[:, 0]).sum())

    @cached_property
    def box(self) -> Floats:
        points = np.vstack([*self.segments.swapaxes(0, 1), self.spots])
        bulge = 0.05 * np.ptp(points, axis=0).max() * isinstance(self.surface, Freeform)
        return np.array([points.min(axis=0) - bulge, points.max(axis=0) + bulge])

    @cached_property
    def spots(self) -> Floats:
        """Points spread over the face."""
        places = self._outline.reshape(-1, 2)
        for count in (5, 13, 41, 121):
            grid = _grid(places.min(axis=0), places.max(axis=0), count)
            if len(inside := grid[self._encloses(grid)]) >= 6:
                return self.project(self.surface.at(inside[:: 1 + len(inside) // 50]))[0]
        return self.segments.mean(axis=1)[:6]

    @property
    def spot(self) -> Floats:
        """A point well inside."""
        clearance = norm(nearest_on_segments(self.spots, self.segments)[0] - self.spots)
        central = norm(self.spots - self.spots.mean(axis=0))
        return self.spots[np.argmax(clearance - 0.01 * central)]

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """The nearest points of the untrimmed surface, and its normals there."""
        return self._project(points)[1:]

    def _project(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        places, feet, normals = self.surface.project(points)
        return places, feet - normals * self.skin.thickness / 2 if self.skin else feet, normals

    def covers(self, points: Floats) -> Mask:
        """Whether each point's projection lies on the face."""
        return self._encloses(self.surface.project(points)[0])

    def nearest(self, points: Floats) -> tuple[Floats, Floats]:
        """The nearest points of the face itself, and its normals there."""
        places, feet, normals = self._project(points)
        if (outside := ~self._encloses(places)).any():
            edge = nearest_on_segments(points[outside], self.segments)[0]
            feet[outside], normals[outside] = self.project(edge)
        return feet, normals

    def inward_signs(self, curve: int) -> list[int]:
        """The signs for which normal x tangent points into the face; both for an inner curve."""
        line = self.lines[curve]
        first, last = line[(len(line) - 1) // 2 :][:2]
        middle, normal = self.project((first + last)[None] / 2)
        probe = middle[0] + 0.2 * cross(normal[0], unit(last - first))
        start, end, beside = self.surface.project(np.array([first, last, probe]))[0]
        along = self._step(start, end)
        across = 1e-5 * np.array([-along[1], along[0]])
        across *= np.sign(across @ (self._step(start, beside) - along / 2))
        inside = self._encloses(start + 0.47 * along + np.array([across, -across]))
        return [sign for sign, found in zip((1, -1), inside, strict=True) if found]

    def _step(self, start: Floats, end: Floats) -> Floats:
        step = end - start
        if period := self.surface.period:
            step[..., 0] = (step[..., 0] + period / 2) % period - period / 2
        return step

    def _encloses(self, places: Floats) -> Mask:
        """A ray from inside, along the second coordinate, crosses the outline oddly often."""
        (u, v), (du, dv) = self._outline[:, 0].T, (self._outline[:, 1] - self._outline[:, 0]).T
        slope, period = dv / np.where(du, du, 1), self.surface.period
        inside, count = np.zeros(len(places), dtype=bool), max(1, 50_000 // len(u))
        for first in range(0, len(places), count):
            own = places[first : first + count]
            # The nudge keeps the ray off the outline's corners.
            aside = u - (own[:, :1] + 1.37e-9)
            if period:
                aside -= period * np.rint(aside / period)
            rows, sides = np.nonzero((aside > 0) != (aside + du > 0))
            is_ahead = v[sides] - own[rows, 1] > aside[rows, sides] * slope[sides]
            inside[first : first + count] = np.bincount(rows[is_ahead], minlength=len(own)) % 2
        return inside


def faces_by_curve(faces: list[Face]) -> dict[int, list[int]]:
    """For each curve, the places in `faces` of those that have it."""
    result: dict[int, list[int]] = {}
    for number, face in enumerate(faces):
        for curve in face.lines:
            result.setdefault(curve, []).append(number)
    return result


def middle_of(line: Floats) -> tuple[Floats, Floats]:
    """A point [1, 3] half way along a polyline, and the tangent there."""
    first, last = line[(len(line) - 1) // 2 :][:2]
    return (first + last)[None] / 2, unit(last - first)
