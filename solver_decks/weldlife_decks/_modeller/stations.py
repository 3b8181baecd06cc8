"""The nodes along each seam, which are the same in both of its sheets."""

from itertools import pairwise

import numpy as np

from .._base.arrays import Floats, interpolate, nearest_on_segments, norm, segments_of
from .beads import Bead

_SIZE_PER_THICKNESS = 2.0
_LONGEST_ASPECT = 4.0
# An element turns by the first angle; or by the second, round a radius that would make it tiny.
_TURN, _TIGHT_TURN = np.radians([23.0, 31.0])


def element_length(bead: Bead, given: float | None) -> float:
    """Along a weld, such that its narrowest band keeps its shape."""
    size = given or _SIZE_PER_THICKNESS * min(t for t in bead.seam.thickness if t)
    toes = [
        float(np.nanmin(f.toe))
        for root in bead.roots
        for f in root.flanks
        if np.nan_to_num(f.toe).any()
    ]
    narrowest = min((width for width in (*toes, *bead.widths) if width > 0), default=np.inf)
    return min(size, _LONGEST_ASPECT * narrowest) if bead.widths else 2 * size


def place_stations(beads: list[Bead], sizes: list[float]) -> list[Floats]:
    """By distance along each seam. Seams that meet or run together get their nodes in line."""
    by_sheet: dict[int, list[tuple[int, Floats]]] = {}
    for number, bead in enumerate(beads):
        for root in bead.roots:
            by_sheet.setdefault(root.sheet, []).append((number, root.points))
    stations: dict[int, Floats] = {}
    for number in np.argsort(sizes, kind="stable").tolist():
        bead, size, meetings = beads[number], sizes[number], []
        for root in bead.roots:
            low, high = root.points.min(axis=0) - size, root.points.max(axis=0) + size
            for other, points in by_sheet[root.sheet]:
                if (
                    other != number
                    and np.all(points.min(axis=0) < high)
                    and np.all(points.max(axis=0) > low)
                ):
                    known = beads[other].seam.along
                    own = (
                        interpolate(stations[other], known, points)
                        if other in stations
                        else points[[0, -1]]
                    )
                    meetings += _meetings(bead, root.points, points, own, size)
        stations[number] = _spread(bead, size, [along for _, along in sorted(meetings)])
    return [stations[number] for number in range(len(beads))]


def _meetings(
    bead: Bead, line: Floats, other: Floats, nodes: Floats, size: float
) -> list[tuple[float, float]]:
    """Where another seam has a node near this line, or crosses it: how near, and how far along."""
    segments = segments_of(line)
    gaps = norm(nearest_on_segments(other, segments)[0] - other)
    i = int(gaps.argmin())
    if 0 < i < len(other) - 1 and gaps[i] < 1.1 and np.mean(gaps < 0.3 * size) < 0.8:
        fine = interpolate(np.linspace(i - 1, i + 1, 81), np.arange(len(other), dtype=float), other)
        nodes = np.vstack(
            [fine[norm(nearest_on_segments(fine, segments)[0] - fine).argmin()], nodes]
        )
    feet, index = nearest_on_segments(nodes, segments)
    along = bead.seam.along[index] + norm(feet - line[index])
    return [
        (round(d, 1), s)
        for d, s in zip(norm(feet - nodes).tolist(), along.tolist(), strict=True)
        if d < 0.4 * size
    ]


def _spread(bead: Bead, size: float, meetings: list[float]) -> Floats:
    seam = bead.seam
    along, steps, curvature = seam.along, np.diff(seam.along), seam.curvature
    breaks = [along[0], along[-1], *seam.corners]
    # A tube's stress peaks at a crown or a saddle.
    bends = seam.bends(0.3 / size)
    for place in (*meetings, *(bends if len(bends) else seam.crowns_and_saddles)):
        if np.abs(np.array(breaks) - place).min() > 0.3 * size:
            breaks.append(place)
    tight = np.maximum(curvature / _TIGHT_TURN, np.minimum(curvature / _TURN, 2 / size))
    count = np.r_[0, np.cumsum(steps * np.maximum(1 / size, tight))]
    stations = [along[:1]]
    for low, high in pairwise(np.interp(np.unique(breaks), along, count)):
        if high - low > 1e-3:
            pieces = max(1, int(np.ceil(high - low - 0.2)))
            stations.append(np.interp(np.linspace(low, high, pieces + 1)[1:], count, along))
    return np.concatenate(stations)
