"""The triangles of one sheet, and the local changes from which a mesher is built.

This is the one part of the modeller that changes things in place, a triangle at a time, so it uses
plain tuples and sets. Vertices know the true surface's normal, by which a triangle that is turned
over, or an edge that cuts a bend short, can be told.
"""

import math
from collections.abc import Iterable
from enum import Enum

Vector = tuple[float, float, float]
Edge = tuple[int, int]
Triangle = tuple[int, int, int]

# The cosine of the largest angle between the normals at the ends of a new edge.
_BEND = 0.55
# No flip betters two triangles of this quality by much.
_GOOD = 0.75


class Tie(Enum):
    """Why an edge must stay."""

    BORDER = "a free edge or a fold"
    SEAM = "a weld's line"
    LEVEL = "a toe, or the edge of a band"
    SPLIT = "where two faces meet smoothly"


LASTING = (Tie.BORDER, Tie.SEAM)


def key(a: int, b: int) -> Edge:
    return (a, b) if a < b else (b, a)


def minus(p: Vector, q: Vector) -> Vector:
    return p[0] - q[0], p[1] - q[1], p[2] - q[2]


def inner(p: Vector, q: Vector) -> float:
    return p[0] * q[0] + p[1] * q[1] + p[2] * q[2]


def cross(p: Vector, q: Vector) -> Vector:
    return p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]


def mix(p: Vector, q: Vector, share: float) -> Vector:
    return p[0] + (q[0] - p[0]) * share, p[1] + (q[1] - p[1]) * share, p[2] + (q[2] - p[2]) * share


def normalised(p: Vector) -> Vector:
    length = math.hypot(*p) or 1.0
    return p[0] / length, p[1] / length, p[2] / length


class Triangles:
    """`fixed` vertices are neither moved nor removed. A triangle's label passes to its pieces.

    `grade` has each triangle's quality, so a vertex must be moved by `place`.
    """

    def __init__(self, points: Iterable[Vector], normals: Iterable[Vector]) -> None:
        self.points, self.normals = list(points), list(normals)
        self.corners: dict[int, Triangle] = {}
        self.label: dict[int, int] = {}
        self.grade: dict[int, float] = {}
        self.at: list[set[int]] = [set() for _ in self.points]
        self.ties: dict[Edge, Tie] = {}
        self.fixed: set[int] = set()
        self._middles: dict[Edge, int] = {}
        self._count = 0

    def add(self, corners: Triangle, label: int = -1, grade: float | None = None) -> None:
        self._count = triangle = self._count + 1
        self.corners[triangle], self.label[triangle] = corners, label
        self.grade[triangle] = self.quality(corners) if grade is None else grade
        for vertex in corners:
            self.at[vertex].add(triangle)

    def place(self, vertex: int, point: Vector, normal: Vector) -> None:
        if (point, normal) != (self.points[vertex], self.normals[vertex]):
            self.points[vertex], self.normals[vertex] = point, normal
            for triangle in self.at[vertex]:
                self.grade[triangle] = self.quality(self.corners[triangle])

    def _remove(self, triangle: int) -> int:
        for vertex in self.corners.pop(triangle):
            self.at[vertex].discard(triangle)
        del self.grade[triangle]
        return self.label.pop(triangle)

    def _new_vertex(self, point: Vector, normal: Vector) -> int:
        self.points.append(point)
        self.normals.append(normal)
        self.at.append(set())
        return len(self.points) - 1

    def on(self, a: int, b: int) -> set[int]:
        return self.at[a] & self.at[b]

    def neighbours(self, vertex: int) -> set[int]:
        return {other for t in self.at[vertex] for other in self.corners[t]} - {vertex}

    def tied(self, vertex: int) -> list[int]:
        return [other for other in self.neighbours(vertex) if key(vertex, other) in self.ties]

    def edges(self) -> set[Edge]:
        return self.edges_of(self.corners)

    def edges_of(self, triangles: Iterable[int]) -> set[Edge]:
        edges: set[Edge] = set()
        for triangle in triangles:
            a, b, c = sorted(self.corners[triangle])
            edges.update(((a, b), (a, c), (b, c)))
        return edges

    def length(self, a: int, b: int) -> float:
        return math.dist(self.points[a], self.points[b])

    def opposite(self, triangle: int, a: int, b: int) -> int:
        return sum(self.corners[triangle]) - a - b

    def quality(self, corners: Triangle) -> float:
        """1 if equilateral, 0 if flat, and negative if turned over."""
        a, b, c = corners
        (ax, ay, az), (bx, by, bz), (cx, cy, cz) = self.points[a], self.points[b], self.points[c]
        p, q, r = self.normals[a], self.normals[b], self.normals[c]
        nx, ny, nz = p[0] + q[0] + r[0], p[1] + q[1] + r[1], p[2] + q[2] + r[2]
        ux, uy, uz, vx, vy, vz = bx - ax, by - ay, bz - az, cx - ax, cy - ay, cz - az
        area = nx * (uy * vz - uz * vy) + ny * (uz * vx - ux * vz) + nz * (ux * vy - uy * vx)
        squares = ux * (ux - vx) + uy * (uy - vy) + uz * (uz - vz) + vx * vx + vy * vy + vz * vz
        return 1.7320508 * area / (squares * math.sqrt(nx * nx + ny * ny + nz * nz) + 1e-30)

    def worst(self, triangles: Iterable[int]) -> float:
        return min(map(self.grade.__getitem__, triangles), default=1.0)

    def _bulge(self, a: int, b: int) -> float:
        """Eight times the distance of the edge's middle from the surface."""
        p, q, m, n = self.points[a], self.points[b], self.normals[a], self.normals[b]
        return 0.0 if m == n else abs(inner(minus(p, q), minus(m, n)))

    def is_gentle(self, a: int, b: int) -> bool:
        """Whether an edge between these would follow the surface well."""
        is_level = inner(self.normals[a], self.normals[b]) > _BEND
        return is_level and self._bulge(a, b) < 0.85 * self.length(a, b)

    def _may_join(self, a: int, b: int, replaced: float) -> bool:
        return self._bulge(a, b) <= 1.05 * replaced or self.is_gentle(a, b)

    def split_triangle(self, triangle: int, point: Vector, normal: Vector) -> int:
        (a, b, c), vertex = self.corners[triangle], self._new_vertex(point, normal)
        label = self._remove(triangle)
        for corners in ((a, b, vertex), (b, c, vertex), (c, a, vertex)):
            self.add(corners, label)
        return vertex

    def split_edge(self, a: int, b: int, share: float) -> int:
        normal = normalised(mix(self.normals[a], self.normals[b], share))
        vertex = self._new_vertex(mix(self.points[a], self.points[b], share), normal)
        for triangle in sorted(self.on(a, b)):
            corners, label = self.corners[triangle], self._remove(triangle)
            for end in (a, b):
                self.add(_with(corners, end, vertex), label)
        if tie := self.ties.pop(key(a, b), None):
            self.ties[key(a, vertex)] = self.ties[key(vertex, b)] = tie
            self._middles[key(a, b)] = vertex
        return vertex

    def pieces(self, a: int, b: int) -> list[int]:
        """The vertices from a to b, on a tied edge that may have been split since."""
        if a == b:
            return [a]
        if key(a, b) in self.ties or key(a, b) not in self._middles:
            return [a, b]
        middle = self._middles[key(a, b)]
        return self.pieces(a, middle) + self.pieces(middle, b)[1:]

    def flip(self, a: int, b: int, least: float | None = None) -> Edge | None:
        """If that betters the worse triangle; or, with `least`, if both stay above that.

        Gives the new edge.
        """
        sharing = self.at[a] & self.at[b]
        if len(sharing) != 2:
            return None
        first, second = sharing
        wanted = min(self.grade[first], self.grade[second]) + 1e-3 if least is None else least
        if wanted > _GOOD or key(a, b) in self.ties:
            return None
        corners, d = self.corners[first], sum(self.corners[second]) - a - b
        if (one := self.quality(at_b := _with(corners, a, d))) <= wanted:
            return None
        if (other := self.quality(at_a := _with(corners, b, d))) <= wanted:
            return None
        c = sum(corners) - a - b
        if c == d or self.on(c, d):
            return None
        if least is None and wanted > 0.05 and not self._may_join(c, d, self._bulge(a, b)):
            return None
        self._remove(second)
        label = self._remove(first)
        self.add(at_b, label, one)
        self.add(at_a, label, other)
        return c, d

    def relax(self, triangles: Iterable[int]) -> None:
        """Flip their edges, and those round each flip, for as long as that helps."""
        waiting = sorted(self.edges_of(t for t in triangles if self.grade[t] < _GOOD))
        for _ in range(50 * len(waiting) + 200):
            if not waiting:
                break
            a, b = waiting.pop()
            if new := self.flip(a, b):
                c, d = new
                waiting += (a, c), (a, d), (b, c), (b, d)

    def relax_round(self, vertex: int) -> None:
        self.relax(self.at[vertex])

    def merged_quality(
        self, gone: int, kept: int, sharpest: float = 0.93, loosely: bool = False
    ) -> float:
        """The worst triangle if one vertex went into the other; -1 if it may not.

        A vertex on a line may only go along it, and only where the cosine of the line's turn is
        over `sharpest`. `loosely`, only borders and seams count as lines.
        """
        tied = self.tied(gone)
        if loosely:
            tied = [other for other in tied if self.ties[key(gone, other)] in LASTING]
        may_merge = gone not in self.fixed and self._may_merge(gone, kept, tied, sharpest)
        return self._worst_if_merged(gone, kept, -1.0) if may_merge else -1.0

    def _worst_if_merged(self, gone: int, kept: int, least: float) -> float:
        """The search ends at the first triangle that is no better than `least`."""
        worst = 1.0
        for triangle in self.at[gone] - self.at[kept]:
            worst = min(worst, self.quality(_with(self.corners[triangle], gone, kept)))
            if worst <= least:
                break
        return worst

    def _may_merge(self, gone: int, kept: int, tied: list[int], sharpest: float) -> bool:
        if not (sharing := self.on(gone, kept)):
            return False
        if tied:
            kinds = {self.ties[key(gone, v)] for v in tied}
            if len(tied) != 2 or kept not in tied or len(kinds) > 1:
                return False
            before, after = (normalised(minus(self.points[v], self.points[gone])) for v in tied)
            if -inner(before, after) < sharpest:
                return False
        around, far = self.neighbours(gone), {self.opposite(t, gone, kept) for t in sharing}
        if around & self.neighbours(kept) != far:
            return False
        if any(len(self.at[v]) == 1 or (v in tied and key(v, kept) in self.ties) for v in far):
            return False
        replaced = max(self._bulge(gone, v) for v in around)
        return all(self._may_join(kept, v, replaced) for v in around - far - {kept})

    def merge(self, gone: int, kept: int) -> None:
        for other in self.tied(gone):
            tie = self.ties.pop(key(gone, other))
            if other != kept and self.ties.get(key(kept, other)) not in LASTING:
                self.ties[key(kept, other)] = tie
        for triangle in sorted(self.at[gone]):
            corners, label = self.corners[triangle], self._remove(triangle)
            if kept not in corners:
                self.add(_with(corners, gone, kept), label)

    def dissolve(self, vertex: int, least: float = 0.01, sharpest: float = 0.93) -> bool:
        """Remove a vertex, into the neighbour that leaves the best triangles."""
        if vertex in self.fixed:
            return False
        tied = self.tied(vertex)
        options = [
            (self._worst_if_merged(vertex, v, least), v) for v in tied or self.neighbours(vertex)
        ]
        for quality, kept in sorted(options, reverse=True):
            if quality > least and self._may_merge(vertex, kept, tied, sharpest):
                changed = self._count + 1
                self.merge(vertex, kept)
                self.relax(range(changed, self._count + 1))
                return True
        return False

    def move(self, vertex: int, point: Vector, normal: Vector, least: float | None = None) -> bool:
        """If that betters its worst triangle; or, with `least`, if all stay above that."""
        wanted = self.worst(self.at[vertex]) if least is None else least
        before = self.points[vertex], self.normals[vertex]
        self.place(vertex, point, normal)
        if self.worst(self.at[vertex]) > wanted:
            return True
        self.place(vertex, *before)
        return False


def _with(corners: Triangle, old: int, new: int) -> Triangle:
    a, b, c = corners
    return new if a == old else a, new if b == old else b, new if c == old else c
