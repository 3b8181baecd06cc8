"""Exact rainflow counting by the four-point rule, which gives the cycles of ASTM E1049."""

import numpy as np

from .._arrays import Floats, Ints
from . import compiled


@compiled
def _push(
    history: Floats, index: int, stack: Ints, depth: int, pairs: Ints, found: int
) -> tuple[int, int]:
    """Put a sample on the stack of turning points, and record the cycles that it closes."""
    value = history[index]
    if depth and value == history[stack[depth - 1]]:
        return depth, found
    if depth > 1:
        last = history[stack[depth - 1]]
        depth -= (value > last) == (last > history[stack[depth - 2]])
    while depth >= 3:
        a, b, c = history[stack[depth - 3]], history[stack[depth - 2]], history[stack[depth - 1]]
        if min(b, c) < min(a, value) or max(b, c) > max(a, value):
            break
        pairs[found, 0], pairs[found, 1] = stack[depth - 2], stack[depth - 1]
        depth, found = depth - 2, found + 1
    stack[depth] = index
    return depth + 1, found


@compiled
def count_pairs(history: Floats, repeat: bool) -> tuple[Ints, int]:
    """[n, 2] sample numbers of each cycle's two ends, and how many of the first are whole cycles.

    The others are the residue's half cycles. With `repeat` there are none: the residue is
    counted again after itself, which closes the cycles of an endlessly repeated history.
    """
    stack = np.empty(2 * len(history) + 2, dtype=np.int64)
    pairs = np.empty((len(history) + 1, 2), dtype=np.int64)
    depth = found = 0
    for index in range(len(history)):
        depth, found = _push(history, index, stack, depth, pairs, found)
    residue = stack[:depth].copy()
    if repeat:
        for index in residue:
            depth, found = _push(history, index, stack, depth, pairs, found)
        return pairs[:found], found
    halves = max(depth - 1, 0)
    for i in range(halves):
        pairs[found + i, 0], pairs[found + i, 1] = residue[i], residue[i + 1]
    return pairs[: found + halves], found
