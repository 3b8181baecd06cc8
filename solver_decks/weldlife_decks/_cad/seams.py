"""A seam: a line along which one sheet touches another, or nearly does."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .._base.arrays import (
    Floats,
    Ints,
    Mask,
    angle,
    cross,
    dot,
    interpolate,
    norm,
    segments_of,
    unit,
)

# "standing": an edge runs into the other sheet. "meeting": it runs into that sheet's own edge.
# "lying": it lies on that sheet, and "flush" also on its edge. "flare": a bend lies on it.
# "crease": a line that the sheets, or the faces of one, have in common.
Kind = Literal["standing", "meeting", "lying", "flush", "flare", "crease"]
_CORNER = 15.0
_LEAST_HARMONIC = 0.005


@dataclass(frozen=True, eq=False)
class Seam:
    """Samples from sheet `first` to sheet `second`. At a corner, two samples share a place."""

    kind: Kind
    first: int
    second: int
    along: Floats  # [n] rising, mm
    start: Floats  # [n, 3] on the first sheet's mid-surface
    end: Floats  # [n, 3] on the second's
    tangent: Floats
    outward: Floats  # from the first sheet's metal to the seam
    normal: Floats  # of the first sheet
    facing: Floats  # the second sheet's normal on the first's side; at its edge, the way into it
    thickness: tuple[float, float]
    closed: bool = False
    # The first sheet goes on past the seam, and the bead stands on the side of `normal`.
    runs_on: bool = False
    left_out: str = ""
    throat: float | None = None  # of a bead that the file has
    side: int = 0  # along `normal`, if the file has a bead on one side only

    @property
    def length(self) -> float:
        return float(self.along[-1] - self.along[0])

    @cached_property
    def weights(self) -> Floats:
        """Each sample's share of the length."""
        steps = np.diff(self.along)
        return (np.r_[steps, 0] + np.r_[0, steps]) / (2 * steps.sum())

    @cached_property
    def gap(self) -> Floats:
        """From each sample's start to the line of the ends, mm."""
        return norm(cross(self.end - self.start, unit(self.tangent)))

    def share(self, chosen: Mask) -> float:
        return float(self.weights @ chosen)

    def line_on(self, sheet: int) -> Floats:
        """Segments [n, 2, 3]."""
        return segments_of(self.start if sheet == self.first else self.end)

    def between(self, low: float, high: float) -> "Seam":
        inside = self.along[(self.along > low + 1e-6) & (self.along < high - 1e-6)]
        along = np.r_[low, inside, high]
        columns: dict[str, Any] = {
            field.name: interpolate(along, self.along, values)
            for field in fields(self)
            if np.ndim(values := getattr(self, field.name)) == 2
        }
        return replace(self, along=along, closed=False, **columns)

    def starting_at(self, place: float) -> "Seam":
        """The same ring, from this place round to it."""
        if not self.along[0] + 1e-3 < place < self.along[-1] - 1e-3:
            return self
        # At a corner, the ring starts on one leg and ends on the other.
        first = self.between(place + 1e-4, self.along[-1])
        last = self.between(self.along[0], place - 1e-4)
        columns: dict[str, Any] = {
            field.name: np.r_[getattr(first, field.name), getattr(last, field.name)]
            for field in fields(self)
            if np.ndim(getattr(self, field.name)) == 2
        }
        for name in ("start", "end"):
            columns[name][-1] = columns[name][0]
        along = np.r_[first.along, last.along + self.length + 1e-9]
        return replace(self, along=along - along[0], **columns)

    def mitred(self) -> "Seam":
        """Each leg's ends slide along it, until both legs of a corner end at one point.

        Each was carried on square to its own edge, so that they part at a skew tube's corner.
        """
        after = self.corner_rows
        if self.kind != "standing" or not len(after):
            return self
        before, slides = after - 1, np.zeros(len(self.along))
        legs = np.stack([self.tangent[before], -self.tangent[after]], axis=2)
        apart = self.end[after] - self.end[before]
        slides[np.c_[before, after]] = (np.linalg.pinv(legs) @ apart[..., None])[..., 0]
        rows = np.unique(np.r_[0, before % len(slides), after, len(slides) - 1])
        lengths = np.diff(self.along[rows])
        if np.any((lengths > 1e-3) & (np.diff(slides[rows]) < -lengths / 2)):
            return self
        slides = np.interp(self.along, self.along[rows], slides[rows])
        return replace(self, end=self.end + slides[:, None] * self.tangent)

    @cached_property
    def corner_rows(self) -> Ints:
        """Of the second sample at each corner. A ring's start may be one."""
        turns = angle(self.tangent, np.roll(self.tangent, 1, axis=0))
        return np.flatnonzero(np.r_[self.closed, np.diff(self.along) < 1e-3] & (turns > _CORNER))

    @property
    def corners(self) -> Floats:
        return self.along[self.corner_rows]

    @cached_property
    def curvature(self) -> Floats:
        """Of each step between samples, 1/mm; zero where two of them share a place."""
        steps, turns = np.diff(self.along), angle(self.tangent[1:], self.tangent[:-1])
        return np.radians(turns) / np.maximum(steps, 1e-3) * (steps >= 1e-3)

    def bends(self, least: float) -> Floats:
        """Where the curvature jumps by more than `least`."""
        is_joint = np.diff(self.along) < 1e-3
        jumps = np.abs(np.roll(self.curvature, 1) - np.roll(self.curvature, -1)) * is_joint
        at_start = self.closed * abs(self.curvature[0] - self.curvature[-1])
        return self.along[np.r_[at_start, jumps] > least]

    @cached_property
    def crowns_and_saddles(self) -> Floats:
        """Where a ring's sheets meet at their extreme angles, by the first two harmonics."""
        if not self.closed or len(self.corners):
            return np.zeros(0)
        turns = 2j * np.pi * np.array([[1], [2]]) / self.length
        cosine = dot(self.normal, self.facing)
        harmonics = np.exp(-turns * self.along) @ (self.weights * cosine)
        places = np.linspace(self.along[0], self.along[-1], 1440, endpoint=False)
        rises = np.diff(np.real(harmonics @ np.exp(turns * np.r_[places, places[0]]))) > 0
        return places[(rises != np.roll(rises, 1)) & (np.abs(harmonics).max() > _LEAST_HARMONIC)]


def along_line(points: Floats, step: float) -> tuple[Floats, Floats]:
    """A polyline's points with more between them, no farther apart than `step`, and tangents."""
    spans = np.diff(points, axis=0)
    counts = np.maximum(np.ceil(norm(spans) / step), 1 + (len(spans) == 1)).astype(int)
    places = np.concatenate([i + np.arange(n) / n for i, n in enumerate(counts)] + [[len(spans)]])
    tangents = np.gradient(points, axis=0, edge_order=2 if len(points) > 2 else 1)
    known = np.arange(len(points), dtype=float)
    return interpolate(places, known, points), unit(interpolate(places, known, unit(tangents)))
