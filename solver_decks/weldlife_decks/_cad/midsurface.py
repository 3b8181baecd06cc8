"""The mid-surface and thickness of one solid.

Opposed planes and coaxial cylinders are paired. A surface midway between each pair is cut by the
solid, which gives holes, copes and mitres exactly. A sheet of any other shape, such as a bent tube,
is taken as one of its skins, moved by half its thickness.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, permutations

import gmsh
import numpy as np

from .._base.arrays import Floats, Mask, components, dot, norm, segments_of, unit
from .._base.errors import place
from .fused_beads import FusedBead, fused_beads
from .shapes import Cylinder, Face, Plane, Skin, faces_by_curve, frame_of, middle_of

# The flanges of a rolled channel taper by up to 8°.
_OPPOSED = -0.985
_VOLUME_SHARE = (0.75, 1.15)
# In thicknesses: beads and root radii lie nearer than this to a mid-surface.
_LARGEST_BEAD = 2.0


@dataclass(frozen=True, eq=False)
class MidSurface:
    """Faces of the present gmsh model, with their thicknesses. Without any, `fault` says why."""

    thickness: dict[int, float]
    skin: Skin | None = None
    root_radii: tuple[Floats, ...] = ()  # the straight edges of each, as segments
    fault: str = ""
    beads: tuple[FusedBead, ...] = ()


@dataclass(frozen=True, eq=False)
class _Pair:
    first: Face
    second: Face
    thickness: float
    middle: Plane | Cylinder

    def holds(self, points: Floats) -> Mask:
        near = norm(self.middle.project(points)[1] - points) < 0.55 * self.thickness
        return near & self.first.covers(points) & self.second.covers(points)


def mid_surface(volume: int) -> MidSurface:
    faces = [Face(int(tag)) for tag in gmsh.model.getAdjacencies(3, volume)[1]]
    size = float(gmsh.model.occ.getMass(3, volume))
    skin = _from_skin(faces, size)
    simple = all(isinstance(faces[i].surface, Plane | Cylinder) for i in _places(faces, skin))
    if skin and not simple:
        return skin
    found = MidSurface({}, fault="it has no two faces as close together as a sheet's")
    if pairs := _pairs(volume, faces):
        found = MidSurface({}, fault="the geometry kernel cannot cut it")
        with suppress(Exception):  # all that gmsh raises
            found = _from_pairs(volume, faces, pairs, size, whole=skin is not None)
    return found if found.thickness or not skin else skin


def _places(faces: list[Face], found: MidSurface | None) -> list[int]:
    return [i for i, face in enumerate(faces) if found and face.tag in found.thickness]


def _between(a: Face, b: Face) -> _Pair | None:
    """The wall that these faces would bound."""
    one, other = a.surface, b.surface
    if isinstance(one, Plane) and isinstance(other, Plane):
        if one.axes[2] @ other.axes[2] > _OPPOSED:
            return None
        normal = unit(one.axes[2] - other.axes[2])
        centre = min(a, b, key=lambda face: face.area).spots.mean(axis=0)
        up, down = ((p.origin - centre) @ p.axes[2] / (normal @ p.axes[2]) for p in (one, other))
        if not 0.01 < up - down < max(a.width, b.width):
            return None
        middle = Plane(centre + normal * (up + down) / 2, frame_of(normal))
        return _Pair(a, b, round(float(up - down), 3), middle)
    if isinstance(one, Cylinder) and isinstance(other, Cylinder) and one.outward != other.outward:
        thickness, radius = (
            (one.radius - other.radius) * one.outward,
            (one.radius + other.radius) / 2,
        )
        apart = norm(np.cross(a.spots[0] - other.origin, other.axes[2])) - one.radius
        coaxial = abs(one.axes[2] @ other.axes[2]) > 1 - 1e-6 and abs(apart) < 0.01
        length = np.ptp(a.segments @ one.axes[2])
        # A bend may be as tight as it likes, but a bush with so thick a wall is no sheet.
        is_bush = thickness > 0.8 * radius and a.area > 2.5 * one.radius * length
        if coaxial and 0.01 < thickness < 0.75 * length and not is_bush:
            return _Pair(a, b, round(thickness, 3), replace(one, radius=radius))
    return None


def _pairs(volume: int, faces: list[Face]) -> list[_Pair]:
    walls = [pair for a, b in combinations(faces, 2) if (pair := _between(a, b))]
    free = {face.tag: np.ones(len(face.spots), dtype=bool) for face in faces}
    nearest = []
    for pair in sorted(walls, key=lambda pair: pair.thickness):
        # What a thinner wall has taken is not free for a thicker one.
        small, large = sorted((pair.first, pair.second), key=lambda face: face.area)
        facing = large.covers(small.spots)
        if (free[small.tag] & facing).any() and _is_metal(volume, pair, small.spots[facing]):
            nearest.append(pair)
            free[small.tag] &= ~facing
            free[large.tag] &= ~small.covers(large.spots)
    kept: list[_Pair] = []
    for pair in sorted(nearest, key=lambda pair: -min(pair.first.area, pair.second.area)):
        # The two edges of a narrow tab lie within a larger wall.
        spots = pair.middle.project(min(pair.first, pair.second, key=lambda f: f.area).spots)[1]
        if not kept or np.mean(np.any([other.holds(spots) for other in kept], axis=0)) < 0.5:
            kept.append(pair)
    return [_as_doubler(pair, kept) for pair in kept]


def _is_metal(volume: int, pair: _Pair, spots: Floats) -> bool:
    """The two outer faces of a narrow tube have none midway between their middles."""
    central = spots[norm(spots - spots.mean(axis=0)).argsort()[:3]]
    inside = [gmsh.model.isInside(3, volume, spot) for spot in pair.middle.project(central)[1]]
    return bool(np.mean(inside) >= 0.5)


def _as_doubler(pair: _Pair, pairs: list[_Pair]) -> _Pair:
    """A plate fused onto a larger one is a sheet of its own."""
    for back, top in ((pair.first, pair.second), (pair.second, pair.first)):
        around = [p for p in pairs if back in (p.first, p.second) and p.thickness < pair.thickness]
        if not around or not isinstance(top.surface, Plane):
            continue
        axes = top.surface.axes
        beside = [p.first if p.second is back else p.second for p in around]
        outer = np.vstack([face.segments[:, 0] for face in beside]) @ axes[:2].T
        inner = top.segments[:, 0] @ axes[:2].T
        within = np.r_[inner.min(axis=0) - outer.min(axis=0), outer.max(axis=0) - inner.max(axis=0)]
        if within.min() > -0.01:
            own = round(pair.thickness - around[0].thickness, 3)
            return _Pair(top, back, own, Plane(top.surface.origin - axes[2] * own / 2, axes))
    return pair


def _walls(pairs: list[_Pair]) -> list[list[_Pair]]:
    """The pairs that share a mid-surface and a thickness."""
    walls: list[list[_Pair]] = []
    for pair in pairs:
        spots = pair.middle.project(pair.first.spots)[1]
        for wall in walls:
            same = abs(wall[0].thickness - pair.thickness) < 0.01
            if same and norm(wall[0].middle.project(spots)[1] - spots).max() < 0.005:
                wall.append(pair)
                break
        else:
            walls.append([pair])
    return walls


def _draw(wall: list[_Pair], reach: float) -> int:
    """The wall's mid-surface, oversize."""
    occ, middle = gmsh.model.occ, wall[0].middle
    rims = [face.segments.reshape(-1, 3) for pair in wall for face in (pair.first, pair.second)]
    places = middle.project(np.vstack(rims))[0]
    (left, low), (right, high) = places.min(axis=0) - reach, places.max(axis=0) + reach
    if isinstance(middle, Plane):
        corners = middle.at(np.array([(left, low), (right, low), (right, high), (left, high)]))
        points = [occ.addPoint(*corner) for corner in corners]
        lines = [occ.addLine(points[i - 1], points[i]) for i in range(4)]
        return occ.addPlaneSurface([occ.addCurveLoop(lines)])
    turns = np.sort(places[:, 0]) / middle.radius
    gaps = np.diff(np.r_[turns, turns[0] + 2 * np.pi])
    start = turns[(gaps.argmax() + 1) % len(turns)]
    span = 2 * np.pi - gaps.max() * (gaps.max() > 0.2)
    centre, axis = middle.origin + low * middle.axes[2], middle.axes[2]
    first = np.cos(start) * middle.axes[0] + np.sin(start) * middle.axes[1]
    arc = occ.addCircle(*centre, middle.radius, -1, 0, span, list(axis), list(first))
    return next(tag for dim, tag in occ.extrude([(1, arc)], *(axis * (high - low))) if dim == 2)


def _end_cuts(volume: int, walls: list[list[_Pair]]) -> list[int]:
    """Lines from a flat wall's corners to the mid-surface of a wider wall that it stands on.

    Without them, its own mid-surface would run on within the other's thickness.
    """
    occ, lines = gmsh.model.occ, {}
    for wall, other in permutations(walls, 2):
        middle, depth = wall[0].middle, other[0].thickness / 2
        if not isinstance(middle, Plane):
            continue
        ends = [
            line[[0, -1]] for p in wall for f in (p.first, p.second) for line in f.lines.values()
        ]
        corners = np.unique(middle.project(np.vstack(ends))[1].round(6), axis=0)
        span = other[0].middle.project(corners)[1] - corners
        down = unit(span - np.outer(span @ middle.axes[2], middle.axes[2]))
        slope = dot(down, unit(span))
        near = (norm(span) > 0.9 * depth) & (norm(span) < depth + _LARGEST_BEAD * wall[0].thickness)
        for i in np.flatnonzero(near & (slope > 0.3)):
            foot = corners[i] + down[i] * norm(span[i]) / slope[i]
            aside = np.outer([1, -1], np.cross(middle.axes[2], down[i]))
            above = corners[i] - 0.2 * down[i] + aside
            is_own = np.any([pair.holds(above) for pair in wall], axis=0)
            if is_own.sum() != 1:
                continue
            probes = above[~is_own][0], (foot - 0.5 * depth * down[i] + aside)[~is_own][0]
            if [bool(gmsh.model.isInside(3, volume, probe)) for probe in probes] == [False, True]:
                lines[tuple(foot.round(1))] = corners[i], foot + 0.2 * depth * down[i]
    return [occ.addLine(occ.addPoint(*start), occ.addPoint(*end)) for start, end in lines.values()]


def _from_pairs(
    volume: int, faces: list[Face], pairs: list[_Pair], size: float, whole: bool
) -> MidSurface:
    """`whole` says that the solid is one sheet, so that its mid-surface must be in one piece."""
    occ, thickest = gmsh.model.occ, max(pair.thickness for pair in pairs)
    walls = _walls(pairs)
    pieces = [
        (wall, piece)
        for wall in walls
        for piece in occ.intersect(
            [(2, _draw(wall, 3 * thickest))], [(3, volume)], -1, True, False
        )[0]
        if piece[0] == 2
    ]
    if len(pieces) > 1:
        cuts = [(1, tag) for tag in _end_cuts(volume, walls)]
        parts = occ.fragment([piece for _, piece in pieces], cuts)[1][: len(pieces)]
        pieces = [
            (wall, part) for (wall, _), own in zip(pieces, parts, strict=True) for part in own
        ]
    occ.synchronize()
    kept, thickness = [], {}
    for wall, (_, tag) in pieces:
        face = Face(tag)
        if (
            tag not in thickness
            and np.any([p.holds(face.spots) for p in wall], axis=0).mean() > 0.3
        ):
            kept.append(face)
            thickness[tag] = wall[0].thickness
    share = sum(face.area * thickness[face.tag] for face in kept) / size
    if not _VOLUME_SHARE[0] < share < _VOLUME_SHARE[1]:
        return MidSurface({}, fault=f"its walls account for {share:.0%} of its volume")
    spots = np.vstack([face.spots for face in faces])
    distance = np.min([norm(face.nearest(spots)[0] - spots) for face in kept], axis=0)
    if distance.max() > _LARGEST_BEAD * thickest:
        return MidSurface({}, fault=f"it is solid at {place(spots[distance.argmax()])}")
    joined = [(own[0], other) for own in faces_by_curve(kept).values() for other in own]
    if whole and components(len(kept), joined).max() > 0:
        return MidSurface({}, fault="its walls do not meet")
    paired = {face.tag for pair in pairs for face in (pair.first, pair.second)}
    beads = tuple(fused_beads(faces, paired, 2 * _LARGEST_BEAD * thickest))
    return MidSurface(thickness, root_radii=_root_radii(faces, paired), beads=beads)


def _root_radii(faces: list[Face], paired: set[int]) -> tuple[Floats, ...]:
    """Those by which walls run into each other, if all lie one way as in a rolled section."""
    by_curve, axes, outlines = faces_by_curve(faces), [], []
    for face in faces:
        if (
            face.tag not in paired
            and isinstance(face.surface, Cylinder)
            and face.surface.outward < 0
        ):
            tangent = [
                curve
                for curve in face.lines
                if _is_smooth([faces[i] for i in by_curve[curve]], curve)
                and any(faces[i].tag in paired for i in by_curve[curve])
            ]
            if len(tangent) >= 2:
                axes.append(face.surface.axes[2])
                ways = unit(face.segments[:, 1] - face.segments[:, 0])
                outlines.append(face.segments[np.abs(ways @ axes[-1]) > 0.9999])
    return tuple(outlines) if all(abs(axis @ axes[0]) > 0.9999 for axis in axes) else ()


def _is_smooth(faces: list[Face], curve: int) -> bool:
    point = middle_of(faces[0].lines[curve])[0]
    normals = [face.project(point)[1][0] for face in faces]
    return bool(normals[0] @ normals[-1] > 0.98)


def _from_skin(faces: list[Face], size: float) -> MidSurface | None:
    """If the solid has two smooth skins, at one distance from each other."""
    by_curve = faces_by_curve(faces)
    smooth = [
        own for curve, own in by_curve.items()
        if len(own) == 2 and _is_smooth([faces[i] for i in own], curve)
    ]  # fmt: skip
    patch = components(len(faces), smooth)
    areas = np.bincount(patch, [face.area for face in faces])
    if len(areas) < 3:
        return None
    order = np.argsort(-areas)[:2]
    near, far = ([faces[i] for i in np.flatnonzero(patch == label)] for label in order)
    spots = np.vstack([face.spots for face in far])
    inward = -np.vstack([face.project(face.spots)[1] for face in far])
    spans = np.array([face.nearest(spots)[0] - spots for face in near])
    span = spans[norm(spans).argmin(axis=0), np.arange(len(spots))]
    weights = np.concatenate([np.full(len(f.spots), f.area / len(f.spots)) for f in far])
    ranked = np.argsort(norm(span))
    median = ranked[np.searchsorted(np.cumsum(weights[ranked]), weights.sum() / 2)]
    thickness = round(float(norm(span)[median]), 2)
    even = np.abs(dot(span, inward) - thickness) < 0.1 * thickness

    def rim(label: int) -> Floats:
        curves = [(c, own) for c, own in by_curve.items() if np.sum(patch[own] == label) == 1]
        return np.concatenate(
            [segments_of(faces[own[0]].lines[c]) for c, own in curves if len(own) == 2]
        )

    area = areas[order].mean()
    if weights @ even < 0.7 * weights.sum() or not 0.9 < area * thickness / size < 1.1:
        return None
    skin = Skin(thickness, rim(order[0]), rim(order[1]))
    width = 2 * area / norm(skin.rim[:, 1] - skin.rim[:, 0]).sum()
    is_thin = thickness < width and areas[order[1]] > 0.45 * areas[order[0]]
    return MidSurface({face.tag: thickness for face in near}, skin) if is_thin else None
