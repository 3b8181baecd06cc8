"""From a sheet's finished triangles to quadrilaterals, and to the places of midside nodes."""

import numpy as np

from .._base.arrays import Floats, Ints, Mask, cross, dot, nearest_on_segments, norm, unit
from .._mesh.topology import Topology
from .cutting import Cut
from .levels import distances_of, levels_of
from .polish import EAR
from .triangles import Edge, Tie, Triangles

# Degrees by which a quadrilateral's corner may miss a right angle.
_WORST_SKEW = 52.0
# Two triangles of this quality do not make a quadrilateral of less.
_FAIR = 0.32


def skew(corners: Floats) -> Floats:
    """Degrees by which the worst corner of each quadrilateral [..., 4, 3] misses a right angle."""
    sides = unit(corners - corners[..., [3, 0, 1, 2], :])
    cosines = np.abs(dot(sides, sides[..., [3, 0, 1, 2], :]))
    return np.degrees(np.arcsin(np.minimum(cosines.max(axis=-1), 1)))


def _quality(corners: Floats) -> Floats:
    """The least inverse condition number at the corners [n, 4, 3] of straight sides."""
    ahead = np.roll(corners, -1, axis=1) - corners
    back = np.roll(ahead, 1, axis=1)
    squares = dot(ahead, ahead) + dot(back, back) + 1e-30
    return np.min(2 * norm(cross(ahead, back)) / squares, axis=1)


def paired(mesh: Triangles) -> list[tuple[tuple[int, ...], int]]:
    """Labelled elements: quadrilaterals, the squarest first, and the triangles left over."""
    names = sorted(mesh.corners)
    corners, points = np.array([mesh.corners[t] for t in names]), np.array(mesh.points)
    topology = Topology(points, np.pad(corners, ((0, 0), (0, 5)), constant_values=-1))
    pairs = topology.side_pairs
    pairs = pairs[topology.sides_on_edge.ravel()[pairs[:, 0]] == 2]
    (first, second), (side, other) = np.divmod(pairs.T, 4)
    quads = corners[np.c_[first, first, second, first], np.c_[side - 1, side, other - 1, side - 2]]
    skews = skew(points[quads]).round(6)
    grades = np.array([mesh.grade[t] for t in names])
    is_spoilt = (_quality(points[quads]) < _FAIR) & (grades[pairs // 4].min(axis=1) > _FAIR)
    rows = np.flatnonzero((skews < _WORST_SKEW) & ~is_spoilt & _may_pair(mesh, points, quads))
    rows = rows[np.lexsort((second[rows], first[rows], skews[rows]))]
    left, elements = dict(enumerate(names)), []
    for one, another, *quad in np.c_[first, second, quads][rows].tolist():
        if one in left and another in left:
            del left[another]
            elements.append((tuple(quad), mesh.label[left.pop(one)]))
    return [*elements, *((mesh.corners[t], mesh.label[t]) for t in left.values())]


def _may_pair(mesh: Triangles, points: Floats, quads: Ints) -> Mask:
    """Whether each is convex, has no line for its diagonal, and no two sides on one smooth line."""
    lines = [a * len(points) + b for a, b in mesh.ties]

    def is_tied(a: Ints, b: Ints) -> Mask:
        return np.isin(np.minimum(a, b) * len(points) + np.maximum(a, b), lines)

    before, after = np.roll(quads, 1, axis=1), np.roll(quads, -1, axis=1)
    back, ahead = unit(points[before] - points[quads]), unit(points[after] - points[quads])
    is_ear = is_tied(before, quads) & is_tied(quads, after) & (dot(back, ahead) < EAR)
    normals = np.array(mesh.normals)
    normals = unit(normals[before] + normals[quads] + normals[after])
    is_convex = dot(cross(ahead, back), normals)[:, 1::2].min(axis=1) > 0.2
    return is_convex & ~is_ear.any(axis=1) & ~is_tied(quads[:, 1], quads[:, 3])


def bulges(cut: Cut, seams: Floats) -> dict[Edge, list[float]]:
    """From the middle of each edge to its midside node. `seams` are the sheet's, as segments."""
    mesh, sheet = cut.mesh, cut.sheet
    edges = list(mesh.edges())
    first, last = np.array(mesh.points)[np.array(edges).T]
    middles, lengths = (first + last) / 2, norm(last - first)
    ties = [mesh.ties.get(edge) for edge in edges]
    wanted = middles.copy()
    for tie, lines in ((Tie.BORDER, np.concatenate([sheet.rim, sheet.creases])), (Tie.SEAM, seams)):
        if len(rows := np.flatnonzero([own is tie for own in ties])):
            # A seam's ends may have snapped to something beside it, and its middle follows them.
            ends, middle = (
                (nearest_on_segments(p[rows], lines)[0] - p[rows]) for p in (first, middles)
            )
            other = nearest_on_segments(last[rows], lines)[0] - last[rows]
            wanted[rows] += middle - (ends + other) / 2
    rows = np.flatnonzero([own is Tie.LEVEL for own in ties])
    if len(rows):
        level = np.array([[cut.level.get(v, -1) for v in edges[i]] for i in rows])
        found = levels_of(cut.lines, sheet.nearest(middles[rows]).point)
        target = (
            found.foot
            + unit(middles[rows] - found.foot)
            * distances_of(cut.lines, level[:, 0], found)[:, None]
        )
        is_arc = (
            (level[:, 0] == level[:, 1])
            & (level[:, 0] >= 0)
            & (np.abs(found.level - level[:, 0]) < 0.5)
        )
        is_arc &= norm(target - middles[rows]) < 0.12 * lengths[rows]
        wanted[rows[is_arc]] = target[is_arc]
    bulge = sheet.nearest(wanted).point - middles
    # Off the middle of its edge, a node would distort the element.
    way = unit(last - first)
    bulge -= (
        way * np.sum(bulge * way, axis=1, keepdims=True) * (norm(bulge) < 0.15 * lengths)[:, None]
    )
    bulge[norm(bulge) > 0.3 * lengths] = 0
    return dict(zip(edges, bulge.tolist(), strict=True))
