"""How far a point of a sheet lies within the welds on it.

The level is -1 on a seam, 0 at the toe, and k at the far edge of TAZ band k. Where welds crowd, the
lowest level counts, so their toes and bands join up and end at each other.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.arrays import Floats, Ints, dot, interpolate, nearest_of, norm, unit
from .beads import Bead, Root

# The level of whatever no weld reaches.
OUTSIDE = 50.0


@dataclass(frozen=True, eq=False)
class Levels:
    """For each point, by the weld that reaches it first."""

    level: Floats
    line: Ints
    side: Ints  # its flank
    along: Floats  # on the seam
    foot: Floats  # the nearest point of the seam
    toe: Floats  # the toe's distance from there


@dataclass(frozen=True, eq=False)
class Line:
    """A root that has flanks."""

    bead: Bead
    root: Root

    @cached_property
    def reach(self) -> float:
        toes = np.nan_to_num([flank.toe for flank in self.root.flanks])
        return float(toes.max()) + sum(self.bead.widths)

    @cached_property
    def _merged(self) -> Floats:
        """Points, `along` and `across`, with a corner's two samples as one."""
        along, root = self.bead.seam.along, self.root
        across = np.zeros_like(root.points) if root.across is None else root.across.copy()
        if self.bead.seam.closed:
            across[[0, -1]] = across[0] + across[-1]
        group = np.r_[0, np.cumsum(np.diff(along) > 1e-3)]
        table = np.zeros((group[-1] + 1, 7))
        np.add.at(table, group, np.c_[root.points, along, unit(across)])
        table /= np.bincount(group)[:, None]
        return table

    def distance_of(self, level: float, toe: Floats) -> Floats:
        return toe * (1 + level) if level < 0 else toe + sum(self.bead.widths[: int(level)])

    def round_end(self, toe: Floats, onward: Floats) -> Floats:
        """The toe's distance past an end, on a ray whose cosine with the seam is `onward`.

        A bead keeps its leg R round the square edge of a standing sheet of half-thickness w.
        """
        seam = self.bead.seam
        if seam.closed or seam.kind != "standing" or self.root.across is None or self.root.ends:
            return toe
        half = np.minimum(seam.thickness[0], toe) / 2
        leg, aside = toe - half, np.sqrt(np.maximum(1 - onward**2, 0))
        on_arc = half * aside + np.sqrt(np.maximum(leg**2 - (half * onward) ** 2, 0))
        return np.where(leg * aside < half * onward, leg / np.maximum(onward, 0.1), on_arc)

    def up(self, side: Ints, along: Floats) -> Floats:
        """Out of the face on which the bead stands; zero for both."""
        known = self.bead.seam.along
        rows = np.searchsorted(known, along).clip(0, len(known) - 1)
        return self._ups[side, rows]

    @cached_property
    def _ups(self) -> Floats:
        """A corner is the nearest point of both its walls, and so faces out of both."""
        ups, after = np.array([flank.up for flank in self.root.flanks]), self.bead.seam.corner_rows
        both = unit(ups[:, after - 1] + ups[:, after])
        for rows in (after - 1, after):
            ups[:, rows] = both * norm(ups[:, rows])[..., None]
        return ups

    @cached_property
    def _box(self) -> Floats:
        """Round all that it can reach."""
        points, margin = self.root.points, 3 * self.reach
        return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])

    def near(self, points: Floats) -> Ints:
        return np.flatnonzero(((points > self._box[0]) & (points < self._box[1])).all(axis=1))

    def levels(self, points: Floats) -> Levels:
        table = self._merged
        nearest = nearest_of(points, table[:, :3])
        options = []
        for first in (np.maximum(nearest - 1, 0), np.minimum(nearest, len(table) - 2)):
            start, span = table[first], table[first + 1] - table[first]
            share = dot(points - start[:, :3], span[:, :3]) / (
                dot(span[:, :3], span[:, :3]) + 1e-20
            )
            options.append(start + np.clip(share, 0, 1)[:, None] * span)
        second_is_nearer = norm(options[1][:, :3] - points) < norm(options[0][:, :3] - points)
        at = np.where(second_is_nearer[:, None], options[1], options[0])
        offset, along, known = points - at[:, :3], at[:, 3], self.bead.seam.along
        lateral, distance = dot(offset, unit(at[:, 4:])), norm(offset)
        toes = [np.interp(along, known, flank.toe) for flank in self.root.flanks[:2]]
        side, toe = np.zeros(len(points), dtype=np.int64), toes[0]
        if self.root.across is not None:
            is_bare = np.isnan(toes)
            side = np.where(np.abs(lateral) < 0.01, is_bare[0], lateral < 0).astype(np.int64)
            # Round an end, one flank's toe passes into the other's.
            beyond = dot(offset, interpolate(along, known, self.bead.seam.tangent))
            beyond *= (along < known[0] + 1e-3) | (along > known[-1] - 1e-3)
            share = 0.5 + 0.5 * lateral / (np.hypot(lateral, beyond) + 1e-12)
            blended = toes[0] * share + toes[1] * (1 - share)
            toe = np.where(
                is_bare.any(axis=0) | self.bead.seam.closed, np.choose(side, toes), blended
            )
            toe = self.round_end(toe, np.abs(beyond) / (np.hypot(lateral, beyond) + 1e-12))
        widths = np.cumsum([0, *self.bead.widths, OUTSIDE * self.bead.widths[-1]])
        numbers = [*range(len(widths) - 1), len(widths) - 2 + OUTSIDE]
        level = np.where(
            distance < toe,
            distance / np.maximum(toe, 1e-9) - 1,
            np.interp(distance - toe, widths, numbers),
        )
        level = np.where(level < OUTSIDE, level, OUTSIDE + 1e-3 * distance)
        return Levels(level, np.zeros_like(side), side, along, at[:, :3], toe)


def levels_of(lines: list[Line], points: Floats) -> Levels:
    count = len(points)
    line, side = np.zeros((2, count), dtype=np.int64)
    best = Levels(
        np.full(count, 2 * OUTSIDE), line, side, np.zeros(count), points.copy(), np.zeros(count)
    )
    for number, each in enumerate(lines):
        if len(rows := each.near(points)):
            own = each.levels(points[rows])
            better = own.level < best.level[rows]
            for name in ("level", "side", "along", "foot", "toe"):
                getattr(best, name)[rows[better]] = getattr(own, name)[better]
            best.line[rows[better]] = number
    return best


def distances_of(lines: list[Line], level: Floats, found: Levels) -> Floats:
    """How far these levels lie from the seams, beside the points that were found."""
    rows = zip(found.line.tolist(), level.tolist(), found.toe, strict=True)
    return np.array([lines[i].distance_of(own, toe) for i, own, toe in rows])
