"""Nested dissection: planes halve the elements again and again, where they cut the fewest sides."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, triu

from ..._base.arrays import Floats, Ints

_LEAF = 6
# A part may be halved this unevenly, for a shorter cut.
_UNEVEN = 0.25


@dataclass(frozen=True, eq=False)
class Tree:
    """Part i has the elements order[start[i]:stop[i]]. Part 0 is the whole."""

    order: Ints
    start: Ints
    stop: Ints
    child: Ints  # the first of two, or 0

    def smallest(self, low: Ints, high: Ints) -> Ints:
        """The parts that just hold these spans of places in `order`."""
        part, rows = np.zeros(len(low), dtype=np.int64), np.arange(len(low))
        while len(rows):
            child = self.child[part[rows]]
            is_second = low[rows] >= self.stop[child]
            fits = (child > 0) & (is_second | (high[rows] < self.stop[child]))
            rows = rows[fits]
            part[rows] = (child + is_second)[fits]
        return part


def dissect(points: Floats, midside_nodes: Ints) -> Tree:
    """`midside_nodes` is [E, 4], with -1 for a triangle's last."""
    element, side = np.nonzero(midside_nodes >= 0)
    count = len(midside_nodes)
    has = csr_matrix(
        (np.ones(len(side)), (element, midside_nodes[element, side])), (count, len(points))
    )
    centres = has @ points / np.bincount(element)[:, None]
    pairs = np.array(triu(has @ has.T, 1).nonzero())
    order, bounds, child = np.arange(count), [(0, count)], [0]
    parts = [0] * (count > _LEAF)
    while parts:
        start, stop = np.array([bounds[part] for part in parts]).T
        middles = _halve(centres, pairs, order, start, stop)
        for part, middle in zip(parts, middles.tolist(), strict=True):
            child[part] = len(bounds)
            bounds += [(bounds[part][0], middle), (middle, bounds[part][1])]
            child += [0, 0]
        fresh = range(len(bounds) - 2 * len(parts), len(bounds))
        parts = [part for part in fresh if bounds[part][1] - bounds[part][0] > _LEAF]
    start, stop = np.array(bounds).T
    return Tree(order, start, stop, np.array(child))


def _halve(centres: Floats, pairs: Ints, order: Ints, start: Ints, stop: Ints) -> Ints:
    """Sorts each of these parts of `order` across its best plane, and gives where that cuts."""
    size = stop - start
    first, part = np.cumsum(size) - size, np.repeat(np.arange(len(size)), size)
    rank = np.arange(len(part)) - first[part]
    elements = order[start[part] + rank]
    row = np.full(len(order), -1)
    row[elements] = np.arange(len(part))
    ends = row[pairs]
    ends = ends[:, (ends.min(axis=0) >= 0) & (part[ends[0]] == part[ends[1]])]
    arm = centres[elements] - (np.add.reduceat(centres[elements], first) / size[:, None])[part]
    axes = np.linalg.eigh(np.add.reduceat(arm[:, :, None] * arm[:, None], first))[1]
    _, wide, long = np.einsum("ni,nij->jn", arm, axes[part])
    share = rank / size[part]
    penalty = np.where(np.abs(share - 0.5) <= _UNEVEN, 1 / (share * (1 - share) + 1e-9), np.inf)
    least, best, cut = np.full(len(size), np.inf), np.arange(len(part)), size // 2
    for along in (long, wide, wide + long, wide - long, *arm.T):
        # A slight tilt keeps a row of elements together, where round-off would shuffle it.
        sorting = np.argsort(
            part
            + (along + 1e-4 * long + 1e-6 * wide)
            / (3 * np.abs(along).max() + 1e-3 * np.abs(long).max())
        )
        place = np.empty_like(sorting)
        place[sorting] = np.arange(len(part))
        one, other = place[ends]
        opened, closed = (
            np.bincount(own(one, other) + 1, minlength=len(part) + 1)
            for own in (np.minimum, np.maximum)
        )
        cost = (np.cumsum(opened - closed)[:-1] + 1) * penalty
        lowest = np.minimum.reduceat(cost, first)
        at = np.minimum.reduceat(np.where(cost == lowest[part], rank, len(order)), first)
        is_better = lowest < least
        least, cut = np.minimum(least, lowest), np.where(is_better, at, cut)
        best = np.where(is_better[part], sorting, best)
    order[start[part] + rank] = elements[best]
    return start + cut
