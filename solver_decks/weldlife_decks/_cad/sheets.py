"""Sheets: the faces that are one piece of metal, however they were drawn or split."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from .._base.arrays import (
    Floats,
    Ints,
    angle,
    components,
    cross,
    distance_from,
    dot,
    norm,
    segments_of,
    unit,
)
from .shapes import Face, Plane, faces_by_curve, middle_of
from .sources import Source

# Faces that meet within this many degrees of a straight line carry on from each other.
STRAIGHT = 30.0
# Ends of curves that are closer than this, in mm, meet.
JOINED = 0.05


@dataclass(frozen=True)
class Side:
    """A face as it leaves a curve, along sign * normal x tangent."""

    face: int
    sign: int


@dataclass(frozen=True, eq=False)
class Border:
    """A free edge or a sharp fold of a sheet, with the faces that leave it."""

    curve: int
    points: Floats
    sides: tuple[Side, ...]


@dataclass(frozen=True, eq=False)
class Near:
    point: Floats
    normal: Floats
    face: Ints


@dataclass(frozen=True, eq=False)
class Sheet:
    """`flips` turn the faces' normals to agree, and outwards on a tube. A rigid body is a sheet
    without thickness: its skin.
    """

    faces: list[Face]
    flips: Ints
    origin: list[int]  # the drawn face of each; -1 in a rigid body
    thickness: Floats
    edges: list[Border]  # each runs with its face on the left, seen against the sheet's normal
    folds: list[Border]
    is_tube: bool
    solid: int

    @property
    def is_rigid(self) -> bool:
        return not self.thickness.any()

    @cached_property
    def box(self) -> Floats:
        return np.array([self._boxes[0].min(axis=(0, 1)), self._boxes[1].max(axis=(0, 1))])

    @cached_property
    def _boxes(self) -> Floats:
        """[2, face, 1, 3]"""
        return np.stack([face.box for face in self.faces], axis=1)[:, :, None]

    @cached_property
    def rim(self) -> Floats:
        """The free edges as segments [n, 2, 3]."""
        return _segments(self.edges)

    @cached_property
    def creases(self) -> Floats:
        return _segments(self.folds)

    def nearest(self, points: Floats) -> Near:
        feet, normals = np.zeros_like(points), np.zeros_like(points)
        best, which = np.full(len(points), np.inf), np.zeros(len(points), dtype=np.int64)
        least = outside_box(points, self._boxes)
        first = least.argmin(axis=0)
        # Each point tries the face with the nearest box, and then only those that could be nearer.
        for is_first in (True, False):
            wanted = (first == np.arange(len(least))[:, None]) == is_first
            for number in np.flatnonzero((wanted & (least < best)).any(axis=1)).tolist():
                if len(rows := np.flatnonzero(wanted[number] & (least[number] < best))):
                    foot, normal = self.faces[number].nearest(points[rows])
                    distance = norm(foot - points[rows])
                    better = distance < best[rows] - 1e-9
                    rows = rows[better]
                    best[rows], which[rows] = distance[better], number
                    feet[rows], normals[rows] = foot[better], normal[better] * self.flips[number]
        return Near(feet, normals, which)

    def leaving(self, side: Side, points: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        """The directions into a face from points of its border, and the sheet's normals."""
        normals = self.faces[side.face].project(points)[1]
        return unit(side.sign * cross(normals, tangents)), normals * self.flips[side.face]


def _segments(borders: list[Border]) -> Floats:
    """Never empty: without borders, there is one segment far away."""
    return np.concatenate([segments_of(b.points) for b in borders] or [np.full((1, 2, 3), 1e9)])


def outside_box(points: Floats, box: Floats) -> Floats:
    return norm(np.maximum(np.maximum(box[0] - points, points - box[1]), 0))


def chains(lines: Sequence[Floats], either_way: bool = False) -> list[list[tuple[int, int]]]:
    """Polylines in order, end to start, each with +1 or -1 for its direction.

    Where they branch, only one that runs straight on follows.
    """
    ends = np.array([line[[0, -1]] for line in lines]).reshape(-1, 2, 3)
    leaving = unit(np.array([line[[1, -2]] for line in lines]).reshape(-1, 2, 3) - ends)
    left, result = np.ones(len(lines), dtype=bool), []

    def following(line: int, end: int, wanted: int) -> tuple[int, int] | None:
        meets = norm(ends - ends[line, end]) < JOINED
        options = meets & left[:, None] & (either_way | (np.arange(2) == wanted))
        if (
            meets.sum() > 2
            and norm(ends[meets.any(axis=1), 0] - ends[meets.any(axis=1), 1]).min() > 2 * JOINED
        ):
            options &= dot(leaving, leaving[line, end]) < -0.9
        for other, own in np.argwhere(options).tolist():
            left[other] = False
            return other, 1 if own == wanted else -1
        return None

    while left.any():
        chain = [(int(left.argmax()), 1)]
        left[chain[0][0]] = False
        while step := following(chain[-1][0], int(chain[-1][1] > 0), 0):
            chain.append(step)
        while step := following(chain[0][0], int(chain[0][1] < 0), 1):
            chain.insert(0, step)
        result.append(chain)
    return result


def find_sheets(source: Source, thickness: Sequence[float]) -> list[Sheet]:
    """`thickness` is by drawn face. Rigid bodies come last."""
    kept = _without_stubs(source, thickness)
    faces, origin = [source.pieces[i] for i in kept], [source.origin[i] for i in kept]
    sides = _sides(faces)
    label = components(len(faces), _Sewing(source, thickness, faces, origin, sides).pairs())
    sheets = []
    for own in (np.flatnonzero(label == each).tolist() for each in np.unique(label)):
        drawn = [origin[i] for i in own]
        own_thickness = np.array([thickness[i] for i in drawn])
        sheets.append(_sheet([faces[i] for i in own], drawn, own_thickness, source.solid[drawn[0]]))
    for number, skin in source.skins.items():
        if source.solids[number].role == "rigid":
            sheets.append(_sheet(skin, [-1] * len(skin), np.zeros(len(skin)), number))
    return sheets


def _sides(faces: list[Face]) -> dict[int, list[Side]]:
    return {
        curve: [Side(i, sign) for i in own for sign in faces[i].inward_signs(curve)]
        for curve, own in faces_by_curve(faces).items()
    }


def _opening(faces: list[Face], curve: int, first: Side, second: Side) -> float:
    point, tangent = middle_of(faces[first.face].lines[curve])
    ways = [s.sign * cross(faces[s.face].project(point)[1][0], tangent) for s in (first, second)]
    return float(angle(*ways))


def _without_stubs(source: Source, thickness: Sequence[float]) -> list[int]:
    """A sheet that is drawn a little past another's mid-surface ends there."""
    by_curve, count, kept = faces_by_curve(source.pieces), Counter(source.origin), []
    for number, face in enumerate(source.pieces):
        shared = [curve for curve in face.lines if len(by_curve[curve]) > 1]
        others = {source.origin[i] for curve in shared for i in by_curve[curve]}
        others -= {source.origin[number]}
        is_stub = bool(others) and count[source.origin[number]] > 1
        if is_stub and all({source.origin[i] for i in by_curve[c]} & others for c in shared):
            lines = np.concatenate([segments_of(face.lines[curve]) for curve in shared])
            reach = distance_from(np.vstack([face.segments[:, 0], face.spots]), lines).max()
            is_stub = reach < 0.55 * max(thickness[i] for i in others)
            is_stub &= all(len(by_curve[curve]) > 2 or len(others) == 1 for curve in shared)
        else:
            is_stub = False
        if is_stub:
            count[source.origin[number]] -= 1
        else:
            kept.append(number)
    return kept


@dataclass(frozen=True, eq=False)
class _Sewing:
    """Which faces are one piece of metal.

    Faces of one part are, if the job says so, if the file has them sewn, if one is a bend that
    leads into the other, if a third stands on the line between them, or if they form a tube.
    """

    source: Source
    thickness: Sequence[float]
    faces: list[Face]
    origin: list[int]
    sides: dict[int, list[Side]]

    @cached_property
    def _sewn(self) -> set[frozenset[int]]:
        return set(map(frozenset, self.source.sewn))

    def pairs(self) -> list[tuple[int, int]]:
        pairs, unsewn = [], []
        for curve, sides in self.sides.items():
            options = [(a, b) for a, b in combinations(sides, 2) if self._alike(a, b)]
            pairs += [(a.face, b.face) for a, b in options if self._is_one_piece(curve, a, b)]
            ranked = [(self._rank(curve, a, b), a.face, b.face) for a, b in options]
            if ranked and any(max(ranked)[0][:3]):
                pairs.append(max(ranked)[1:])
            elif ranked and len(sides) == 2:
                unsewn.append((curve, sides[0], sides[1]))
        return pairs + self._tubes(unsewn)

    def _alike(self, a: Side, b: Side) -> bool:
        i, j, source = self.origin[a.face], self.origin[b.face], self.source
        return source.part[i] == source.part[j] and source.solid[i] == source.solid[j]

    def _is_one_piece(self, curve: int, a: Side, b: Side) -> bool:
        line = self.faces[a.face].lines[curve]
        return is_one_piece(self.source, self.origin[a.face], self.origin[b.face], line)

    def _rank(self, curve: int, a: Side, b: Side) -> tuple[bool, bool, bool, float, float]:
        """Of the faces on a curve, the best pair runs through. The first three say that it can."""
        i, j = self.origin[a.face], self.origin[b.face]
        opening, alone = _opening(self.faces, curve, a, b), len(self.sides[curve]) == 2
        first, second = self.faces[a.face], self.faces[b.face]
        is_bend = opening > 178 and type(first.surface) is not type(second.surface)
        straight = opening > 180 - STRAIGHT and self.thickness[i] == self.thickness[j]
        return (
            i == j,
            frozenset((i, j)) in self._sewn,
            is_bend if alone else straight,
            self.thickness[i],
            round(first.area + second.area, 2),
        )

    def _tubes(self, unsewn: list[tuple[int, Side, Side]]) -> list[tuple[int, int]]:
        """The faces that close into a tube: they form a ring, and no two of their seams touch."""
        drawn = [(self.origin[a.face], self.origin[b.face]) for _, a, b in unsewn]
        label, pairs = components(len(self.source.part), drawn), []
        for group in {label[i] for i, _ in drawn}:
            own = [k for k, (i, _) in enumerate(drawn) if label[i] == group]
            seams = [unsewn[k] for k in own]
            lines = [self.faces[a.face].lines[curve] for curve, a, _ in seams]
            joined = [[own[k] for k, _ in chain] for chain in chains(lines, either_way=True)]
            apart = all(len({frozenset(drawn[k]) for k in chain}) == 1 for chain in joined)
            degree = Counter(i for chain in joined for i in drawn[chain[0]])
            bent = any(
                _opening(self.faces, *seam) < 180 - STRAIGHT
                or not isinstance(self.faces[seam[1].face].surface, Plane)
                for seam in seams
            )
            if apart and bent and set(degree.values()) == {2}:
                pairs += [(a.face, b.face) for _, a, b in seams]
        return pairs


def is_one_piece(source: Source, first: int, second: int, line: Floats) -> bool:
    """Whether no weld joins two drawn faces on a line: the job says so, or they are rolled."""
    part, solid = source.part[first], source.solid[first]
    said = part >= 0 and part == source.part[second] and source.parts[part].one_sheet
    is_one_solid = solid >= 0 and solid == source.solid[second]
    return said or (is_one_solid and source.solids[solid].is_rolled_at(line))


def _sheet(faces: list[Face], origin: list[int], thickness: Floats, solid: int) -> Sheet:
    sides, count = _sides(faces), len(faces)
    links, folds = [], []
    for curve, own in sides.items():
        openings = [(_opening(faces, curve, a, b), a, b) for a, b in combinations(own, 2)]
        if openings:
            widest, a, b = max(openings, key=lambda each: each[0])
            # Each face stands twice, as it is and turned over.
            clash = count * (a.sign == b.sign)
            links += [(a.face, b.face + clash), (a.face + count, b.face + count - clash)]
            if len(own) > 2 or widest < 180 - STRAIGHT:
                folds.append(Border(curve, faces[a.face].lines[curve], tuple(own)))
    as_is, turned = components(2 * count, links).reshape(2, count)
    flips = np.where(as_is > turned, -1, 1)
    free = [(curve, own[0]) for curve, own in sides.items() if len(own) == 1]

    def edges() -> list[Border]:
        return [
            Border(curve, faces[i].lines[curve][:: side.sign * flips[i]], (Side(i, int(flips[i])),))
            for curve, side in free
            for i in [side.face]
        ]

    outward = _tube_sign(faces, flips, edges())
    flips *= outward or 1
    return Sheet(faces, flips, origin, thickness, edges(), folds, outward != 0, solid)


def _tube_sign(faces: list[Face], flips: Ints, edges: list[Border]) -> int:
    """+1 if the normals point out of a tube, -1 if into it, and 0 if there is no tube.

    A tube's end is a loop along which the sheet leaves in one direction on the whole.
    """
    for chain in chains([edge.points for edge in edges]):
        own = [edges[i] for i, _ in chain]
        if norm(own[0].points[0] - own[-1].points[-1]) > JOINED:
            continue
        segments = _segments(own)
        normals = np.vstack(
            [
                faces[side.face].project(segments_of(edge.points).mean(axis=1))[1]
                * flips[side.face]
                for edge in own
                for side in edge.sides
            ]
        )
        steps, middles = segments[:, 1] - segments[:, 0], segments.mean(axis=1)
        lengths = norm(steps)
        if norm(cross(normals, steps).sum(axis=0)) > 0.4 * lengths.sum():
            centre = lengths @ middles / lengths.sum()
            return int(np.sign(lengths @ dot(normals, middles - centre)))
    return 0
