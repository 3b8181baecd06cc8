"""Mending a sheet's poor triangles."""

import numpy as np

from .._base.arrays import centres, nearest_on_segments
from .cutting import Cut, vectors
from .levels import levels_of
from .triangles import Tie, Triangles, inner, key, minus, mix, normalised

_POOR = 0.35
# The cosine of a corner between two lines, below which they are one smooth line.
EAR = -0.6
# In thicknesses: a shorter edge is a flaw of the drawing, even between corners.
_FLAW = 0.1


def polish(cut: Cut) -> None:
    mesh = cut.mesh
    _settle_borders(cut)
    for edge in sorted(mesh.ties):
        if edge in mesh.ties and mesh.length(*edge) < _FLAW * cut.sheet.thickness.min():
            _heal(cut, *edge)
    mesh.relax(mesh.corners)
    _smooth(cut)
    for attempt in range(6):
        # Away from the welds, long elements are wanted in the strips of tight bends.
        poor = [
            t
            for t, grade in mesh.grade.items()
            if grade < (_POOR if mesh.label[t] >= 0 or not attempt else _POOR / 2)
        ]
        if not poor:
            break
        # Beside a poor triangle, a row's nodes may give way. Seams and corners stay.
        vertices = sorted({v for triangle in poor for v in mesh.corners[triangle]})
        mesh.fixed -= {v for v in vertices if cut.level.get(v, -1) > -1 and v not in cut.corners}
        for triangle in poor:
            if triangle in mesh.corners:
                _merge_away(cut, triangle)
        _shift(cut, [v for v in vertices if mesh.at[v] and v not in mesh.fixed])
        for vertex in vertices:
            mesh.relax_round(vertex)
        for triangle in poor if attempt in (1, 3) else ():
            if triangle in mesh.corners:
                _split_flat(cut, triangle)
    _open_ears(cut)
    _settle_borders(cut)


def _is_ear(mesh: Triangles, before: int, vertex: int, after: int) -> bool:
    """An element with two sides on one smooth line has a flat corner, once its sides are curved."""
    if key(before, vertex) not in mesh.ties or key(vertex, after) not in mesh.ties:
        return False
    a, b = (normalised(minus(mesh.points[v], mesh.points[vertex])) for v in (before, after))
    return inner(a, b) < EAR


def _open_ears(cut: Cut) -> None:
    mesh, added = cut.mesh, []
    on_lines = {v for edge in mesh.ties for v in edge}
    for triangle, corners in list(mesh.corners.items()):
        if not on_lines.issuperset(corners):
            continue
        for i in range(3):
            a, vertex, b = corners[i - 2], corners[i - 1], corners[i]
            is_ear = triangle in mesh.corners and _is_ear(mesh, a, vertex, b)
            if is_ear and key(a, b) not in mesh.ties and not mesh.flip(a, b, 0.25):
                added.append(mesh.split_edge(a, b, 0.5))
    if added:
        for _ in range(3):
            _shift(cut, added)


def _settle_borders(cut: Cut) -> None:
    """A vertex that was put on a border's chord goes onto the border."""
    mesh = cut.mesh
    vertices = sorted({v for edge, tie in mesh.ties.items() if tie is Tie.BORDER for v in edge})
    if vertices:
        borders = np.concatenate([cut.sheet.rim, cut.sheet.creases])
        on_border = cut.sheet.nearest(nearest_on_segments(cut.places(vertices), borders)[0]).point
        for vertex, point in zip(vertices, vectors(on_border), strict=True):
            mesh.place(vertex, point, mesh.normals[vertex])


def _heal(cut: Cut, a: int, b: int) -> None:
    mesh = cut.mesh
    for gone, kept in ((a, b), (b, a)):
        was_fixed = gone in mesh.fixed
        if cut.level.get(gone) != -1:
            mesh.fixed.discard(gone)
            if mesh.merged_quality(gone, kept, -1) > 0:
                mesh.merge(gone, kept)
                mesh.fixed |= {kept} if was_fixed else set()
                return
            mesh.fixed |= {gone} if was_fixed else set()


def _is_exact(cut: Cut, vertex: int) -> bool:
    """Whether it must stay on its line. The far edge of a band may give a little."""
    mesh = cut.mesh
    ties = {mesh.ties[key(vertex, other)] for other in mesh.tied(vertex)}
    return bool(ties - {Tie.LEVEL}) or (bool(ties) and cut.level.get(vertex, 0) == 0)


def _merge_away(cut: Cut, triangle: int) -> None:
    mesh, options = cut.mesh, []
    corners = mesh.corners[triangle]
    longest = max(mesh.length(corners[i - 1], corners[i]) for i in range(3))
    for gone in corners:
        before, sharpest = mesh.worst(mesh.at[gone]), 0.8 if _is_exact(cut, gone) else -0.5
        for kept in mesh.tied(gone) or mesh.neighbours(gone):
            if mesh.length(gone, kept) < 0.8 * longest:
                options.append((mesh.merged_quality(gone, kept, sharpest) - before, gone, kept))
        for kept in corners:
            if 0 < mesh.length(gone, kept) < 0.25 * min(longest, max(cut.sizes, default=np.inf)):
                options.append(
                    (mesh.merged_quality(gone, kept, 0.7, loosely=True) - before, gone, kept)
                )
    gain, gone, kept = max(options, default=(0.0, -1, -1))
    if gain > 0.03 and mesh.quality(corners) < _POOR - 0.03:
        mesh.merge(gone, kept)
        mesh.relax_round(kept)


def _split_flat(cut: Cut, triangle: int) -> None:
    """A long, flat triangle, as between a toe and the sheet's edge, is split under its tip."""
    mesh, corners = cut.mesh, cut.mesh.corners[triangle]
    length, i = max((mesh.length(corners[i - 2], corners[i - 1]), i) for i in range(3))
    a, b, tip = corners[i - 2], corners[i - 1], mesh.points[corners[i]]
    share = inner(minus(tip, mesh.points[a]), minus(mesh.points[b], mesh.points[a])) / length**2
    may_split = mesh.ties.get(key(a, b)) in (None, Tie.BORDER) and mesh.label[triangle] >= 0
    if (
        may_split
        and mesh.quality(corners) < 0.3
        and (0.2 < share < 0.8 or length > 1.2 * min(cut.sizes))
    ):
        is_border = key(a, b) in mesh.ties
        vertex = mesh.split_edge(a, b, share if 0.2 < share < 0.8 else 0.5)
        if not is_border:
            near = cut.sheet.nearest(cut.places([vertex]))
            mesh.move(vertex, vectors(near.point)[0], vectors(near.normal)[0], 0.0)
        mesh.relax_round(vertex)


def _shift(cut: Cut, vertices: list[int]) -> None:
    """Each vertex tries steps to and from its neighbours; on a line, along that."""
    mesh, tried = cut.mesh, []
    for vertex in vertices:
        tied, point = mesh.tied(vertex), mesh.points[vertex]
        if not _is_exact(cut, vertex):
            others, steps = sorted(mesh.neighbours(vertex)), (0.12, -0.12, 0.25)
            tried += [(vertex, mix(point, mesh.points[v], step)) for v in others for step in steps]
        elif len(tied) == 2:
            before, after = (normalised(minus(mesh.points[v], point)) for v in tied)
            if inner(before, after) < -0.8:
                tried += [
                    (vertex, mix(point, mesh.points[v], step)) for v in tied for step in (0.15, 0.3)
                ]
    near = cut.sheet.nearest(np.array([point for _, point in tried]).reshape(-1, 3))
    levels = levels_of(cut.lines, near.point).level.tolist()
    # A band's edge gives by one width, or by a quarter of the thickness if that is more.
    narrowest = min((min(line.bead.widths) for line in cut.lines), default=np.inf)
    give = max(1.0, cut.sheet.thickness.max() / 4 / narrowest)
    for (vertex, _), point, normal, level in zip(
        tried, vectors(near.point), vectors(near.normal), levels, strict=True
    ):
        if mesh.worst(mesh.at[vertex]) >= _POOR + 0.05:
            continue
        ties = [mesh.ties[key(vertex, v)] for v in mesh.tied(vertex)]
        if not (ties and 0 < cut.level.get(vertex, 0) < level - give):
            mesh.move(vertex, point, mesh.normals[vertex] if Tie.BORDER in ties else normal)


def _smooth(cut: Cut) -> None:
    """Free vertices of middling triangles go towards the middle of their neighbours."""
    mesh = cut.mesh
    poor = {v for t, grade in mesh.grade.items() if grade < 0.7 for v in mesh.corners[t]}
    free = [v for v in sorted(poor - mesh.fixed) if not mesh.tied(v)]
    if free:
        middles = centres(np.array(mesh.points), [mesh.neighbours(v) for v in free])
        near = cut.sheet.nearest(0.7 * middles + 0.3 * cut.places(free))
        for vertex, point, normal in zip(
            free, vectors(near.point), vectors(near.normal), strict=True
        ):
            mesh.move(vertex, point, normal)
