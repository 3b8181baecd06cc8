"""Cutting seams, toe lines and TAZ bands into the triangles of one sheet.

Nodes are set out in regular rows beside each seam, wherever they fit. Whatever edge still crosses a
toe line or a band's edge after that is cut there, so the lines are whole however the welds crowd.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from .._base.arrays import Floats, Ints, angle, interpolate, nearest_of, norm, unit
from .._base.errors import ModelError, place
from .._cad.sheets import Sheet, outside_box
from .kinds import is_plug
from .levels import OUTSIDE, Line, distances_of, levels_of
from .lines import insert, join, join_by_flips
from .triangles import LASTING, Edge, Tie, Triangles, Vector, key

# Degrees between the rays of a fan round a weld's end or corner.
_FAN = 30.0
# In element lengths: how near a row's node may come to a border or to another node.
_CLEAR = 0.2


@dataclass(eq=False)
class Cut:
    """A sheet as it is being cut. `level` has the vertices that are known to lie on one."""

    sheet: Sheet
    mesh: Triangles
    lines: list[Line]
    sizes: list[float]  # of each line's elements
    level: dict[int, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.corners = frozenset(self.mesh.fixed)

    def places(self, vertices: list[int]) -> Floats:
        return np.array([self.mesh.points[v] for v in vertices]).reshape(-1, 3)

    def put(self, points: Floats, snap: Floats, clear: Floats) -> list[int | None]:
        alive = [v for v, own in enumerate(self.mesh.at) if own]
        normals, hints = self.sheet.nearest(points).normal, nearest_of(points, self.places(alive))
        rows = zip(
            vectors(points),
            vectors(normals),
            hints.tolist(),
            snap.tolist(),
            clear.tolist(),
            strict=True,
        )
        return [insert(self.mesh, p, n, alive[i], near, free) for p, n, i, near, free in rows]


def vectors(array: Floats) -> list[Vector]:
    return list(map(tuple, array.tolist()))


def prepare(cut: Cut, seams: list[tuple[Floats, float]]) -> None:
    """Near the seams, each given with its reach, faces no longer count and bends get finer."""
    mesh = cut.mesh
    points, is_near = np.array(mesh.points), np.zeros(len(mesh.points), dtype=bool)
    for line, reach in seams:
        box = np.array([line.min(axis=0), line.max(axis=0)])
        rows = np.flatnonzero(~is_near & (outside_box(points, box) < reach))
        is_near[rows] = norm(line[nearest_of(points[rows], line)] - points[rows]) < reach
    vertices = set(np.flatnonzero(is_near).tolist())
    edges = mesh.edges_of({t for v in vertices for t in mesh.at[v]})
    near = sorted(edge for edge in edges if not vertices.isdisjoint(edge))
    for edge in near:
        if mesh.ties.get(edge) is Tie.SPLIT:
            del mesh.ties[edge]
    on_fold = {
        v
        for edge, tie in mesh.ties.items()
        if len(mesh.on(*edge)) > 1 and tie is Tie.BORDER
        for v in edge
    }
    steep = [e for e in near if on_fold.isdisjoint(e) and not mesh.is_gentle(*e)]
    steep.sort(key=lambda edge: mesh.length(*edge))
    middles = cut.sheet.nearest(
        cut.places([v for edge in steep for v in edge]).reshape(-1, 2, 3).mean(axis=1)
    )
    for (a, b), point, normal in zip(
        steep, vectors(middles.point), vectors(middles.normal), strict=True
    ):
        far = [mesh.opposite(t, a, b) for t in mesh.on(a, b)]
        if len(far) == 2 and mesh.is_gentle(*far) and mesh.flip(a, b, 0.1):
            continue
        vertex = mesh.split_edge(a, b, 0.5)
        mesh.place(vertex, point, normal)


def cut_seam(cut: Cut, points: Floats, snap: float, name: str) -> list[list[int]]:
    """The vertices from each station to the next."""
    mesh, count = cut.mesh, len(points)
    stations = [v for v in cut.put(points, np.full(count, snap), np.zeros(count)) if v is not None]
    paths = []
    for start, goal in pairwise(stations):
        path = join(mesh, start, goal, snap)
        if path is None:
            raise ModelError(
                f"weld {name}: its line cannot be meshed at {place(mesh.points[start])}. Look for "
                "a sliver or a small hole there, or try another `element_size`."
            )
        for vertex in path[1:-1]:
            if _straighten(mesh, vertex):
                path.remove(vertex)
        mesh.fixed.update(path)
        cut.level |= dict.fromkeys(path, -1.0)
        paths.append(path)
    return paths


def _straighten(mesh: Triangles, vertex: int) -> bool:
    """Take a vertex out of a seam, if need be with the free vertices that are in the way."""
    if vertex in mesh.fixed or len(mesh.tied(vertex)) != 2:
        return False
    if mesh.dissolve(vertex, 1e-3, 0.5):
        return True
    for other in sorted(mesh.neighbours(vertex)):
        if mesh.at[other] and not mesh.tied(other):
            mesh.dissolve(other)
    return mesh.dissolve(vertex, 1e-4, 0.5)


def cut_bands(cut: Cut, stations: list[Floats]) -> None:
    """`stations` has each line's, by distance along its seam. Triangles get their band as label."""
    rows = [row for number, own in enumerate(stations) for row in _rows(cut, number, own)]
    placed = _place_rows(cut, rows) if rows else []
    _clear_rows(cut)
    for vertices in placed:
        for a, b in pairwise(vertices):
            if a is not None and b is not None and a != b and join_by_flips(cut.mesh, a, b):
                cut.mesh.ties.setdefault(key(a, b), Tie.LEVEL)
    cut.mesh.relax(cut.mesh.corners)
    if cut.lines:
        for level in range(max(len(line.bead.widths) for line in cut.lines) + 1):
            _cut_level(cut, level)
        _label(cut)


@dataclass(frozen=True, eq=False)
class _Row:
    """Where the nodes of one level would lie, beside one flank."""

    line: int
    level: float
    origins: Floats
    ways: Floats
    distances: Floats
    is_ring: bool


def _rows(cut: Cut, number: int, stations: Floats) -> list[_Row]:
    line, size, rows = cut.lines[number], cut.sizes[number], []
    seam, root = line.bead.seam, line.root
    for flank in root.flanks:
        if np.isnan(flank.toe).all():
            continue
        # Each station is seen from just before and just after, which differ at a corner.
        along = np.repeat(stations, 2) + np.tile([-2e-3, 2e-3], len(stations))
        along[[0, -1]] = along[[-2, 1]] if seam.closed else along[[1, -2]]
        origins = interpolate(np.repeat(stations, 2), seam.along, root.points)
        ways = unit(interpolate(along, seam.along, flank.way))
        tangents = interpolate(along, seam.along, seam.tangent)
        if not seam.closed:
            ways[0], ways[-1] = -tangents[0], tangents[-1]
        toes = np.interp(np.repeat(stations, 2), seam.along, flank.toe)
        rays = _rays(
            np.c_[origins, ways, toes, np.ones(len(toes))], tangents, line.reach, size, seam.closed
        )
        rays = rays[~np.isnan(rays[:, 6])]
        for end in (0, -1):
            own = norm(rays[:, :3] - origins[end]) < 1e-6
            onward = np.abs(unit(rays[own, 3:6]) @ tangents[end])
            rays[own, 6] = line.round_end(rays[own, 6], onward)
        is_wide = is_plug(seam) or np.nanmax(flank.toe) > 2.2 * size
        for level in [-0.5] * bool(is_wide) + list(range(len(line.bead.widths) + 1)):
            distances = line.distance_of(level, rays[:, 6]) * rays[:, 7]
            if len(rays) and distances.max() > 0:
                rows.append(
                    _Row(number, level, rays[:, :3], unit(rays[:, 3:6]), distances, seam.closed)
                )
    return rows


def _rays(pairs: Floats, tangents: Floats, reach: float, size: float, closed: bool) -> Floats:
    """Rows of origin, direction, toe distance and a factor on all distances.

    A corner gets a fan on its outside, and one longer ray on its inside.
    """
    rays: list[Floats] = []
    turns, middles = angle(pairs[:-1, 3:6], pairs[1:, 3:6]).tolist(), (pairs[:-1] + pairs[1:]) / 2
    steps = norm(np.diff(pairs[:, :3] + reach * pairs[:, 3:6], axis=0)).tolist()
    for i in range(0, len(pairs) - 2 * closed, 2):
        before, after, turn, middle = pairs[i], pairs[i + 1], turns[i], middles[i]
        is_end = not closed and i in (0, len(pairs) - 2)
        if turn < 15:
            rays.append(middle)
        elif not is_end and (after[3:6] - before[3:6]) @ (tangents[i] + tangents[i + 1]) < 0:
            rays.append(np.r_[middle[:7], 1 / max(np.cos(np.radians(turn / 2)), 0.4)])
        else:
            count = int(np.ceil(turn / _FAN - 0.1))
            weights = np.sin(np.radians(turn) * np.linspace(0, 1, count + 1))
            for first, last in zip(weights[::-1], weights, strict=True):
                rays.append(
                    np.r_[middle[:3], unit(first * before[3:6] + last * after[3:6]), middle[6:]]
                )
        if i + 2 < len(pairs) and turns[i + 1] > 35 and steps[i + 1] > 1.3 * size:
            rays.append(middles[i + 1])
    return np.array(rays)


def _place_rows(cut: Cut, rows: list[_Row]) -> list[list[int | None]]:
    """Each row's vertices; None where the sheet ends, or another weld is in the way."""
    rows = sorted(rows, key=lambda row: row.level)
    origins, ways, distances = (
        np.concatenate([getattr(row, name) for row in rows])
        for name in ("origins", "ways", "distances")
    )
    counts = [len(row.origins) for row in rows]
    level = np.repeat([row.level for row in rows], counts)
    size = np.repeat([cut.sizes[row.line] for row in rows], counts)
    points = origins + ways * distances[:, None]
    for _ in range(4):
        near = cut.sheet.nearest(points).point
        points = origins + unit(near - origins) * distances[:, None]
    found = levels_of(cut.lines, near)
    # Where a toe's distance changes along its seam, the nearest point of the seam is another.
    wanted = distances_of(cut.lines, level, found)
    is_off = (np.abs(found.level - level) < 0.3) & (np.abs(found.level - level) > 0.02)
    moved = found.foot + unit(near - found.foot) * np.nan_to_num(wanted)[:, None]
    own = found.line == np.repeat([row.line for row in rows], counts)
    near[is_off & own] = cut.sheet.nearest(moved[is_off & own]).point
    fits = np.flatnonzero(
        (np.abs(levels_of(cut.lines, near).level - level) < 0.04) & (distances > 0)
    )
    vertices: list[int | None] = [None] * len(near)
    clear = np.minimum(_CLEAR * size, 0.4 * distances)[fits]
    for i, vertex in zip(
        fits.tolist(),
        cut.put(near[fits], 0.5 * clear, clear * np.where(level[fits] < 0, 2, 1)),
        strict=True,
    ):
        vertices[i] = vertex
        if vertex is not None:
            cut.level[vertex] = float(level[i])
    bounds = pairwise(np.r_[0, np.cumsum(counts)].tolist())
    return [
        vertices[a:b] + vertices[a : a + row.is_ring]
        for row, (a, b) in zip(rows, bounds, strict=True)
    ]


def _clear_rows(cut: Cut) -> None:
    """Remove the free vertices within the rows, and those that crowd them."""
    mesh = cut.mesh
    free = [v for v, own in enumerate(mesh.at) if own and v not in mesh.fixed]
    if not free or not cut.level:
        return
    points, set_out = cut.places(free), list(cut.level)
    nearest = nearest_of(points, places := cut.places(set_out))
    gaps = norm(places[nearest] - points)
    # The longest step to a neighbour in the rows tells how fine they are there.
    steps = [
        max(
            (mesh.length(v, other) for other in mesh.neighbours(v) if other in cut.level),
            default=0.0,
        )
        for v in set_out
    ]
    crowds = gaps < 0.55 * np.minimum(np.array(steps)[nearest], max(cut.sizes, default=np.inf))
    within = np.zeros(len(free), dtype=bool)
    if cut.lines:
        found = levels_of(cut.lines, points)
        bands = np.array([len(line.bead.widths) for line in cut.lines])[found.line]
        beyond = (found.level - bands) * np.array([line.bead.widths[-1] for line in cut.lines])[
            found.line
        ]
        beyond = np.minimum(beyond, norm(points - found.foot) + 1e9 * (found.level >= 2 * OUTSIDE))
        beyond /= np.array(cut.sizes)[found.line]
        crowds, within = crowds | (beyond < 0.4), beyond < 0.15
    waiting = [i for i in np.argsort(gaps).tolist() if crowds[i]]
    for least in (0.25, 0.12):
        waiting = [i for i in waiting if not mesh.dissolve(free[i], least)]
    for i in waiting:
        if within[i] and not mesh.tied(free[i]):
            mesh.dissolve(free[i], 0.02)


def _vertex_levels(cut: Cut) -> Floats:
    levels = np.full(len(cut.mesh.points), 2 * OUTSIDE)
    others = [v for v, own in enumerate(cut.mesh.at) if own and v not in cut.level]
    levels[others] = levels_of(cut.lines, cut.places(others)).level
    levels[list(cut.level)] = list(cut.level.values())
    return levels


def _cut_level(cut: Cut, level: int) -> None:
    mesh, own = cut.mesh, (_vertex_levels(cut) - level).tolist()
    inside = {t for v, value in enumerate(own) if value < 0 for t in mesh.at[v]}
    outside = {t for v, value in enumerate(own) if value > 0 for t in mesh.at[v]}
    edges = sorted(mesh.edges_of(inside & outside))
    crossing = [(a, b) if own[a] < 0 else (b, a) for a, b in edges if own[a] * own[b] < 0]
    crossing = [
        (a, b)
        for a, b in crossing
        if any(own[mesh.opposite(t, a, b)] for t in mesh.on(a, b)) or not mesh.flip(a, b, 0.1)
    ]
    if not crossing:
        return
    low, high = (cut.places([edge[k] for edge in crossing]) for k in (0, 1))
    share, step = np.full(len(low), 0.5), 0.25
    for _ in range(9):
        share += np.where(
            levels_of(cut.lines, low + share[:, None] * (high - low)).level < level, step, -step
        )
        step /= 2
    points = low + share[:, None] * (high - low)
    found, near = levels_of(cut.lines, points), cut.sheet.nearest(points)
    # At the side of a one-sided weld the level jumps, and has no line.
    is_line = np.abs(found.level - level) < 0.1
    is_line &= np.array([len(line.bead.widths) >= level for line in cut.lines])[found.line]
    reach = np.minimum(share, 1 - share) * norm(high - low) / np.array(cut.sizes)[found.line]
    places, normals, left = vectors(near.point), vectors(near.normal), []
    for i in np.argsort(reach, kind="stable")[is_line[np.argsort(reach, kind="stable")]].tolist():
        a, b = crossing[i]
        end = a if share[i] < 0.5 else b
        if own[a] * own[b] == 0 or not mesh.on(a, b):
            continue
        is_free = end not in mesh.fixed and not mesh.tied(end)
        is_moved = is_free and reach[i] < 0.4 and mesh.move(end, places[i], normals[i], 0.1)
        if is_moved or (reach[i] < _CLEAR * 0.75 and end not in cut.level):
            own[end], cut.level[end] = 0, float(level)
        elif reach[i] > _CLEAR / 4:
            left.append(i)
    for i in left:
        a, b = crossing[i]
        if own[a] * own[b] and mesh.on(a, b) and mesh.ties.get(key(a, b)) is not Tie.SEAM:
            is_border = mesh.ties.get(key(a, b)) is Tie.BORDER
            vertex = mesh.split_edge(a, b, float(share[i]))
            if not is_border:
                mesh.move(vertex, places[i], normals[i], 0.0)
            cut.level[vertex] = float(level)


def _label(cut: Cut) -> None:
    mesh, levels = cut.mesh, _vertex_levels(cut)
    corners: Ints = np.array(list(mesh.corners.values()))
    found = levels_of(cut.lines, np.array(mesh.points)[corners].mean(axis=1))
    # A triangle's corners know better than its centre on which side of a curved line it lies.
    least, most = np.floor(levels[corners].min(axis=1)) + 1, np.ceil(levels[corners].max(axis=1))
    band = np.ceil(found.level)
    band = np.where(
        (least <= most) & ((found.level < OUTSIDE) | (most <= 0)), np.clip(band, least, most), band
    )
    count = np.array([len(line.bead.widths) for line in cut.lines])[found.line]
    band = np.where(band > count, -1, np.maximum(band, 0))
    mesh.label = dict(zip(mesh.corners, band.astype(int).tolist(), strict=True))
    between: set[Edge] = set()
    seen: set[Edge] = set()
    for own in set(mesh.label.values()):
        edges = mesh.edges_of(t for t, label in mesh.label.items() if label == own)
        between |= seen & edges
        seen |= edges
    ties = {e: tie for e, tie in mesh.ties.items() if tie is not Tie.LEVEL}
    mesh.ties = ties | {e: Tie.LEVEL for e in sorted(between) if ties.get(e) not in LASTING}
