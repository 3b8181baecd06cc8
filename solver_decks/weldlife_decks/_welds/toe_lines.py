"""Joining the flanks of solids into lines, and the sections under them."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, Ints, angle, dot, nearest_on_segments, norm, runs, unit
from .._mesh import patches
from .._mesh.cuts import Cut
from .flanks import Flanks
from .skin import Skin

# Degrees by which a line, or its face, turns at a corner.
_CORNER = 40.0


@dataclass(frozen=True, eq=False)
class ToeLine:
    """Flanks in order. `rows` are theirs among all."""

    rows: Ints
    flanks: Flanks
    closed: bool

    @property
    def length(self) -> float:
        return float(norm(np.diff(self.flanks.points, axis=1)).sum())


def end_tangents(flanks: Flanks) -> tuple[Floats, Floats]:
    first, middle, last = flanks.points.swapaxes(0, 1)
    return unit(4 * middle - 3 * first - last), unit(3 * last - 4 * middle + first)


def trace_lines(flanks: Flanks, rows: Ints, kind: Ints, depth: Floats) -> list[ToeLine]:
    """Of these flanks. A line ends at a corner, and where `kind` changes or `depth` jumps."""
    starts: dict[int, list[int]] = {}
    for row in rows.tolist():
        starts.setdefault(int(flanks.nodes[row, 0]), []).append(row)
    pairs = [
        (row, other) for row in rows.tolist() for other in starts.get(flanks.nodes[row, 2], ())
    ]
    first, second = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    leaving, arriving = end_tangents(flanks)
    turn = np.maximum(
        angle(arriving[first], leaving[second]),
        angle(flanks.normals[first, 2], flanks.normals[second, 0]),
    )
    is_step = np.abs(np.log(depth[first] / depth[second])) > 0.25
    fits = (turn < _CORNER) & (kind[first] == kind[second]) & ~is_step
    following: dict[int, int] = {}
    taken: set[int] = set()
    for i in np.flatnonzero(fits)[np.argsort(turn[fits], kind="stable")]:
        if first[i] not in following and second[i] not in taken:
            following[int(first[i])] = int(second[i])
            taken.add(int(second[i]))
    lines, seen = [], set[int]()
    for start in sorted(rows.tolist(), key=taken.__contains__):
        chain, row = [], start
        while row >= 0 and row not in seen:
            seen.add(row)
            chain.append(row)
            row = following.get(row, -1)
        if chain:
            lines.append(ToeLine(np.array(chain), flanks.take(np.array(chain)), row == start))
    return lines


def along_line(values: Floats, closed: bool) -> Floats:
    """From [n, 3, ...] at the edges' own points to [2 n + 1, ...], with the mean at each corner."""
    result = np.zeros((2 * len(values) + 1, *values.shape[2:]))
    result[1::2] = values[:, 1]
    result[:-1:2] += values[:, 0] / 2
    result[2::2] += values[:, 2] / 2
    result[[0, -1]] = result[0] + result[-1] if closed else 2 * result[[0, -1]]
    return result


def toe_cut(skin: Skin, line: ToeLine, depth: Floats, ending: bool, edge: float = 0.0) -> Cut:
    """`depth` is for each of the line's flanks."""
    from scipy.ndimage import median_filter

    own, closed = line.flanks, line.closed
    # Facets, and a ray's own error, make a wall seem uneven.
    is_even = np.ptp(depth) < (0.25 if skin.is_faceted else 0.03) * depth.mean()
    depth = np.full_like(depth, np.median(depth)) if is_even else median_filter(depth, 5)
    return Cut(
        np.r_[own.nodes[:, :2].ravel(), own.nodes[-1, 2]],
        own.face,
        along_line(own.points, closed),
        unit(along_line(own.normals, closed)),
        along_line(np.repeat(depth[:, None], 3, axis=1), closed).round(3),
        int(skin.body[own.face[0]]),
        closed,
        ending,
        edge,
        float(np.minimum(own.slant, 2).max() * depth.max()),
    )


def throat_cut(skin: Skin, toe: Cut, bead: int, roots: Flanks) -> Cut | None:
    """The narrowest section from a root to the face of a toe's bead, which is a patch."""
    faces = np.flatnonzero(skin.patch == bead)
    # Where a bead turns a corner, its hidden faces also meet on a line that rises from the plate.
    beside = norm(roots.middle[:, None] - toe.points[::2]).argmin(axis=1)
    is_level = np.abs(dot(unit(roots.span), toe.normals[::2][beside])) < 0.5
    roots = roots.take(is_level & (skin.body[roots.face] == skin.body[faces[0]]))
    if not len(roots):
        return None
    segments = np.concatenate([roots.points[:, :2], roots.points[:, 1:]])
    on_face = toe.points
    for _ in range(3):
        root, nearest = nearest_on_segments(on_face, segments)
        on_face = patches.positions(skin.mesh, patches.nearest_on_faces(skin.mesh, faces, root, 0))
    # At a mitre, the toe runs on past the root's end.
    halves, own_halves = np.diff(root, axis=0), np.diff(toe.points, axis=0)
    keeps_up = dot(halves, own_halves) > 0.3 * dot(own_halves, own_halves)
    is_beside, steps = keeps_up[::2] & keeps_up[1::2], np.diff(root[::2], axis=0)
    depth = norm(root - on_face)
    is_beside &= norm(root - toe.points)[1::2] < 2 * skin.width[bead] + depth.min()
    is_beside &= (depth[:-1:2] > 0.05) & (depth[2::2] > 0.05)
    first, after = max(runs(is_beside), key=lambda run: is_beside[run[0]] * (run[1] - run[0]))
    # Across a plate's edge, a throat is too short to be told from its neighbours.
    is_short = norm(steps[first:after]).sum() < 2 * np.median(depth)
    if not is_beside[first] or after - first < len(steps) / 2 or is_short:
        return None
    own = slice(2 * first, 2 * after + 1)
    normals = unit(root - on_face)
    slit = roots.normal[nearest % len(roots)]
    slit *= np.sign(dot(slit, np.cross(normals, np.gradient(toe.points, axis=0))))[:, None]
    return Cut(
        toe.nodes[own],
        toe.faces[first:after],
        root[own],
        normals[own],
        depth[own].round(3),
        int(skin.body[faces[0]]),
        toe.closed and bool(is_beside.all()),
        slit=slit[own],
    )
