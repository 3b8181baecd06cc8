"""Array types and vector helpers."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
# With fewer pairs of points, trying them all is quicker than loading a search tree.
_WORTH_A_TREE = 5e6
_FOLLOWING = np.array([1, 2, 0]), np.array([2, 0, 1])


def unit(vectors: Floats) -> Floats:
    """Normalise along the last axis. Zero vectors stay zero."""
    length = norm(vectors)[..., None]
    return vectors / np.where(length > 0, length, 1.0)


def components(count: int, pairs: ArrayLike) -> Ints:
    """A label for each of `count` items, shared by those that the pairs [n, 2] connect.

    Labels rise with their first item. Loading scipy for this would take a tenth of the meshing.
    """
    root, ends = np.arange(count), np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
    while ends.size:
        np.minimum.at(root, ends.max(axis=0), ends.min(axis=0))
        while not np.array_equal(root, higher := root[root]):
            root = higher
        ends = root[ends]
        ends = ends[:, ends[0] != ends[1]]
    return np.cumsum(root == np.arange(count))[root] - 1


def nearest_of(points: Floats, among: Floats) -> Ints:
    """For each point [p, 3], the row of the nearest of these [n, 3]."""
    if len(points) * len(among) > _WORTH_A_TREE:
        from scipy.spatial import KDTree

        return KDTree(among).query(points)[1].astype(np.int64)
    points, among = points - among[0], among - among[0]
    halves, step = dot(among, among) / 2, 1 + 30_000 // len(among)
    pieces = (points[first : first + step] for first in range(0, len(points) or 1, step))
    return np.concatenate([(halves - own @ among.T).argmin(axis=1) for own in pieces])


def distance_to_segments(point: Floats, segments: Floats) -> Floats:
    """[n] from one point to each of the segments [n, 2, 3]."""
    start, span = segments[:, 0], segments[:, 1] - segments[:, 0]
    along = np.sum((point - start) * span, axis=1) / np.maximum(np.sum(span**2, axis=1), 1e-30)
    return np.linalg.norm(start + np.clip(along, 0, 1)[:, None] * span - point, axis=1)


def segments_of(polyline: Floats) -> Floats:
    return np.stack([polyline[:-1], polyline[1:]], axis=1)


def angle(first: Floats, second: Floats) -> Floats:
    """Angle between vectors, in degrees."""
    cosine = dot(unit(first), unit(second))
    return np.degrees(np.arccos(np.clip(cosine, -1.0, 1.0)))


def dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...k,...k->...", first, second)


def cross(first: Floats, second: Floats) -> Floats:
    """As numpy's, which takes several times as long for a few vectors."""
    ahead, behind = _FOLLOWING
    return first.take(ahead, -1) * second.take(behind, -1) - first.take(behind, -1) * second.take(
        ahead, -1
    )


def distinct(indices: Ints) -> Ints:
    """Sorted, and without the negative ones. Far faster than `np.unique`."""
    return np.flatnonzero(np.bincount(indices[indices >= 0]))


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def centres(points: Floats, groups: Sequence[Collection[int]]) -> Floats:
    """The mean of each group of points."""
    counts = np.array([len(group) for group in groups])
    places = points[[index for group in groups for index in group]]
    return np.add.reduceat(places, np.cumsum(counts) - counts) / counts[:, None]


def arc_lengths(polyline: Floats) -> Floats:
    return np.r_[0, np.cumsum(norm(np.diff(polyline, axis=0)))]


def interpolate(wanted: Floats, known: Floats, values: Floats) -> Floats:
    """Rows of `values` [n, k], linear between the rising places `known`."""
    return np.stack([np.interp(wanted, known, column) for column in values.T], axis=-1)


def nearest_on_segments(points: Floats, segments: Floats) -> tuple[Floats, Ints]:
    """For each point [p, 3], the nearest point of the segments [n, 2, 3], and its segment."""
    start, span = segments[:, 0], segments[:, 1] - segments[:, 0]
    squared = np.maximum(dot(span, span), 1e-30)
    index = np.zeros(len(points), dtype=np.int64)
    step = max(1, 10_000 // len(segments))
    # Coordinates come first, as numpy is slow along an axis of three.
    starts, spans = start.T[:, None].copy(), span.T[:, None].copy()
    for first in range(0, len(points), step):
        offset = points[first : first + step].T[..., None] - starts
        along = ((offset * spans).sum(axis=0) / squared).clip(0, 1)
        offset -= along * spans
        index[first : first + step] = (offset * offset).sum(axis=0).argmin(axis=1)
    along = (dot(points - start[index], span[index]) / squared[index]).clip(0, 1)
    return start[index] + along[:, None] * span[index], index


def distance_from(points: Floats, segments: Floats) -> Floats:
    """[p] from each point to the nearest of the segments."""
    return norm(nearest_on_segments(points, segments)[0] - points)


def runs(values: Ints | Mask) -> list[tuple[int, int]]:
    """The first index and the one after the last, of each stretch of equal values."""
    bounds = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(pairwise(bounds))
