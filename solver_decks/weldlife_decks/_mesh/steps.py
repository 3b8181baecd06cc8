"""Steps in the thickness or offset of a smooth sheet, and the one normal that it has there."""

import numpy as np

from .._base.arrays import Floats, Ints, Mask, angle, dot, unit

# Degrees from their mean. ccx finds the first normals in line, and at one thickness averages
# the second.
_IN_LINE, _AVERAGED = 0.2, 10.0
_SAME = 1e-5


def at_steps(node: Ints, section: Ints) -> Ints:
    """Of these corners and midsides of elements, the rows whose node has several sections."""
    seen = np.zeros(node.max(initial=0) + 1, dtype=np.int64)
    seen[node] = section
    return np.flatnonzero(np.isin(node, node[seen[node] != section]))


def shared_normals(
    node: Ints, normals: Floats, is_loose: Mask | bool = False
) -> tuple[Floats, Mask]:
    """For each row, its node's mean normal on its own side; and whether it needs that one.

    At a step, ccx takes normals over 0.5° apart for a fold, and frees the turn about them. Where
    they differ only because the mesh is faceted, that turn is a hinge in the sheet, or a mechanism.
    On a row that `is_loose`, that turn is free already, and any difference makes a hinge.
    """
    _, first, own = np.unique(node, return_index=True, return_inverse=True)
    sign = np.where(dot(normals, normals[first][own]) < 0, -1, 1)[:, None]
    sums: Floats = np.stack([np.bincount(own, part) for part in (sign * normals).T], 1, dtype=float)
    means, scatter = sign * unit(sums)[own], np.zeros(len(first))
    np.maximum.at(scatter, own, angle(normals, means))
    return means, (scatter[own] > np.where(is_loose, _SAME, _IN_LINE)) & (scatter[own] < _AVERAGED)
