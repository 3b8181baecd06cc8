"""The sides of elements, from rows of `Mesh.connectivity`."""

import numpy as np

from .._base.arrays import Ints, Mask


def sides_of(nodes: Ints) -> Ints:
    """[4 E, 3]: each side's ends, and its midside node or -1. A triangle's fourth starts at -1."""
    following = np.where(nodes[:, [1, 2, 3, 0]] < 0, nodes[:, :1], nodes[:, [1, 2, 3, 0]])
    return np.stack([nodes[:, :4], following, nodes[:, 4:]], axis=2).reshape(-1, 3)


def free_sides(nodes: Ints) -> tuple[Ints, Ints, Mask]:
    """For each side in turn: its ends [n, 2], its element, and whether no other element has it."""
    ends = sides_of(nodes)[:, :2]
    rows = np.flatnonzero(ends[:, 0] >= 0)
    keys = np.sort(ends[rows], axis=1) @ [nodes.max(initial=0) + 1, 1]
    _, edge, count = np.unique(keys, return_inverse=True, return_counts=True)
    return ends[rows], rows // 4, count[edge] == 1
