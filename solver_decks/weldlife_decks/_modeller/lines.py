"""Putting points and lines into a sheet's triangles."""

import heapq
import math
from itertools import combinations, pairwise

from .triangles import (
    LASTING,
    Edge,
    Tie,
    Triangles,
    Vector,
    cross,
    inner,
    key,
    minus,
    mix,
    normalised,
)

_LONGEST_WALK = 12


def _on_edge(mesh: Triangles, point: Vector, a: int, b: int) -> tuple[float, float]:
    """The distance to an edge, and how far along it the nearest point lies."""
    start, end = mesh.points[a], mesh.points[b]
    span = minus(end, start)
    share = inner(minus(point, start), span) / (inner(span, span) or 1)
    if 0 < share < 1:
        return math.dist(point, mix(start, end, share)), share
    return (math.dist(point, start), 0) if share <= 0 else (math.dist(point, end), 1)


def _areas(mesh: Triangles, triangle: int, point: Vector, normal: Vector) -> list[float]:
    """Between the point and the side that faces each corner, as seen along the normal."""
    a, b, c = [minus(mesh.points[v], point) for v in mesh.corners[triangle]]
    beside = cross(normal, a)
    return [inner(cross(b, c), normal), -inner(beside, c), inner(beside, b)]


def _locate(mesh: Triangles, point: Vector, normal: Vector, hint: int) -> tuple[int, list[float]]:
    """The triangle under a point, found from a vertex near it, and the point's weights in it."""
    triangle = min(mesh.at[hint])
    for _ in range(_LONGEST_WALK):
        areas, corners = _areas(mesh, triangle, point, normal), mesh.corners[triangle]
        least, total = min(areas), sum(areas)
        if total <= 1e-12 or inner(mesh.normals[corners[0]], normal) < 0.7:
            break
        if least >= 0:
            return triangle, [area / total for area in areas]
        i = areas.index(least)
        beyond = mesh.on(corners[i - 2], corners[i - 1]) - {triangle}
        if len(beyond) != 1:
            break
        triangle = beyond.pop()
    return _search(mesh, point, normal, hint)


def _search(mesh: Triangles, point: Vector, normal: Vector, hint: int) -> tuple[int, list[float]]:
    """As `_locate`, for a point off the sheet's edge or by a bend, where no walk finds it."""

    def judged(triangle: int) -> tuple[float, int, list[float]]:
        areas = _areas(mesh, triangle, point, normal)
        total = sum(areas)
        if total > 1e-12 and min(areas) >= 0:
            weights = [area / total for area in areas]
            heights = [inner(minus(mesh.points[v], point), normal) for v in mesh.corners[triangle]]
            height = sum(w * own for w, own in zip(weights, heights, strict=True))
            # Inside comes before beside, unless the triangle is another wall's.
            return abs(height) * 0.1, triangle, weights
        corners = mesh.corners[triangle]
        distance, share, i = min(
            (*_on_edge(mesh, point, corners[i - 1], corners[i]), i) for i in range(3)
        )
        weights = [0.0] * 3
        weights[i - 1], weights[i] = 1 - share, share
        return distance + 1e-9, triangle, weights

    seen, best, waiting = set(), (math.inf, -1, [0.0]), mesh.at[hint]
    while waiting:
        seen |= waiting
        best = min(best, *map(judged, waiting))
        if min(best[2]) > 0:
            break
        waiting = {t for v in mesh.corners[best[1]] for t in mesh.at[v]} - seen
    return best[1], best[2]


def _surroundings(mesh: Triangles, triangle: int) -> tuple[set[int], set[Edge]]:
    """The vertices round a triangle, and the borders and seams among their edges."""
    a, b, c = mesh.corners[triangle]
    near = mesh.at[a] | mesh.at[b] | mesh.at[c]
    vertices = {v for t in near for v in mesh.corners[t]}
    edges = mesh.ties.keys() & combinations(sorted(vertices), 2)
    return vertices, {e for e in edges if mesh.ties[e] in LASTING and mesh.on(*e) & near}


def insert(
    mesh: Triangles, point: Vector, normal: Vector, hint: int, snap: float, clear: float = 0.0
) -> int | None:
    """A fixed vertex at the point, or on the fixed vertex, border or seam within `snap` of it.

    With `clear`, there is none if the point would crowd one of those.
    """
    triangle, weights = _locate(mesh, point, normal, hint)
    vertices, edges = _surroundings(mesh, triangle)
    apart, nearest = min(
        ((math.dist(point, mesh.points[v]), v) for v in vertices & mesh.fixed),
        default=(math.inf, -1),
    )
    if apart < max(snap, clear):
        return None if clear else nearest
    distance, share, edge = min(
        ((*_on_edge(mesh, point, *e), e) for e in edges), default=(math.inf, 0.0, (0, 0))
    )
    if distance < max(snap, clear):
        if clear and (distance >= snap or mesh.ties[edge] is Tie.SEAM):
            return None
        vertex = _on(mesh, edge, share)
    else:
        corners = mesh.corners[triangle]
        i = weights.index(min(weights))
        a, b = corners[i - 2], corners[i - 1]
        closest = corners[weights.index(max(weights))]
        is_free = closest not in mesh.fixed and not mesh.tied(closest)
        if max(weights) > 0.7 and is_free and mesh.move(closest, point, normal, 0.1):
            vertex = closest
        elif weights[i] < 0.02 and mesh.ties.get(key(a, b)) not in LASTING:
            vertex = mesh.split_edge(a, b, min(max(weights[i - 1] / (1 - weights[i]), 0.01), 0.99))
            mesh.place(vertex, point, normal)
        else:
            vertex = mesh.split_triangle(triangle, point, normal)
    mesh.fixed.add(vertex)
    mesh.relax_round(vertex)
    return vertex


def _on(mesh: Triangles, edge: Edge, share: float) -> int:
    """A vertex on a tied edge: one of its ends if that is as good."""
    a, b = edge
    if min(share, 1 - share) * mesh.length(a, b) < 1e-4:
        return a if share < 0.5 else b
    return mesh.split_edge(a, b, share)


def _along_ties(mesh: Triangles, start: int, goal: int) -> list[int] | None:
    """The way along borders and seams, if it is all but straight."""
    longest = 1.15 * mesh.length(start, goal)
    waiting = [(0.0, [start])]
    while waiting:
        length, path = heapq.heappop(waiting)
        if path[-1] == goal:
            return path
        for other in mesh.tied(path[-1]):
            total = length + mesh.length(path[-1], other)
            is_lasting = mesh.ties[key(path[-1], other)] in LASTING
            if is_lasting and other not in path and total + mesh.length(other, goal) <= longest:
                heapq.heappush(waiting, (total, [*path, other]))
    return None


def _ahead(mesh: Triangles, start: int, goal: int) -> tuple[int, int, float] | None:
    """The edge that the way to the goal crosses first, and where."""
    origin = mesh.points[start]
    way = minus(mesh.points[goal], origin)
    aside = normalised(cross(mix(mesh.normals[start], mesh.normals[goal], 0.5), way))
    options = []
    for triangle in mesh.at[start]:
        a, b = (v for v in mesh.corners[triangle] if v != start)
        left, right = (inner(minus(mesh.points[v], origin), aside) for v in (a, b))
        share = min(max(left / (left - right), 0), 1) if left != right else 0.5
        span = normalised(minus(mix(mesh.points[a], mesh.points[b], share), origin))
        options.append((inner(span, way), a, b, share))
    forward, a, b, share = max(options)
    return (a, b, share) if forward > 0 else None


def join_by_flips(mesh: Triangles, start: int, goal: int) -> bool:
    for _ in range(6):
        if mesh.on(start, goal):
            return True
        if not any(
            (e := _ahead(mesh, *ends)) and mesh.flip(e[0], e[1], 0.01)
            for ends in ((start, goal), (goal, start))
        ):
            break
    return bool(mesh.on(start, goal))


def join(mesh: Triangles, start: int, goal: int, snap: float) -> list[int] | None:
    """Make a seam between two vertices. It has more than these where it crosses another line."""
    path = _along_ties(mesh, start, goal) or [start]
    while path[-1] != goal:
        here = path[-1]
        if join_by_flips(mesh, here, goal):
            step = goal
        elif len(path) < 40 and (crossing := _ahead(mesh, here, goal)):
            a, b, share = crossing
            nearer, gap = (a, share) if share < 0.5 else (b, 1 - share)
            is_close = gap * mesh.length(a, b) < (snap if nearer in mesh.fixed else 0.2 * snap)
            step = (
                nearer
                if is_close and nearer not in path
                else mesh.split_edge(a, b, min(max(share, 0.02), 0.98))
            )
        else:
            return None
        mesh.ties.setdefault(key(here, step), Tie.SEAM)
        path.append(step)
    for edge in pairwise(path):
        if mesh.ties[key(*edge)] not in LASTING:
            mesh.ties[key(*edge)] = Tie.SEAM
    return path
