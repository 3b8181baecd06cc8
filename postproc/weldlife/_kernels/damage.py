"""Superposition, rainflow counting and Miner's sum in one pass.

A point's stress is given by `forms` [K, C], linear in the C loads. With K = 1 that is the stress.
With more, the stress is their root sum of squares with the sign of the first: signed von Mises.
Samples go by in blocks that stay in the cache, so no point's whole history is ever stored.
"""

import math

import numpy as np

from .._arrays import Floats
from . import compiled
from .cycle import cycle_damage
from .rainflow import count_pairs

BLOCK = 1024
GROUP = 8


@compiled
def superpose(form: Floats, loads: Floats, start: int, out: Floats) -> None:
    """One linear form over the samples from `start` on; `loads` is [C, T]."""
    for i in range(len(out)):
        out[i] = 0.0
    for channel in range(len(form)):
        factor, row = form[channel], loads[channel, start : start + len(out)]
        for i in range(len(out)):
            out[i] += factor * row[i]


@compiled
def stress_block(forms: Floats, loads: Floats, start: int, out: Floats, scratch: Floats) -> None:
    superpose(forms[0], loads, start, out)
    if len(forms) == 1:
        return
    part, squares = scratch[0, : len(out)], scratch[1, : len(out)]
    for i in range(len(out)):
        squares[i] = out[i] * out[i]
    for k in range(1, len(forms)):
        superpose(forms[k], loads, start, part)
        for i in range(len(out)):
            squares[i] += part[i] * part[i]
    for i in range(len(out)):
        out[i] = math.copysign(math.sqrt(squares[i]), out[i])


@compiled
def _turning_points(values: Floats, turns: Floats) -> int:
    """Without branches. Both ends are kept, and a plateau may leave a cycle of no range."""
    turns[0] = values[0]
    count = 1
    for i in range(1, len(values) - 1):
        turns[count] = values[i]
        count += (values[i] > values[i - 1]) != (values[i + 1] > values[i])
    turns[count] = values[-1]
    return count + 1


@compiled
def _sweep(turns: Floats, count: int, cycles: Floats, found: int) -> tuple[int, int]:
    """Take out, without branches, every range that is smaller than both of its neighbours."""
    kept, skip = 1, False
    before = turns[0]
    for i in range(1, count - 2):
        a, b, c = turns[i], turns[i + 1], turns[i + 2]
        closed = (abs(a - b) <= abs(before - a)) & (abs(a - b) < abs(b - c))
        cycles[0, found], cycles[1, found] = a, b
        found += closed
        turns[kept] = a
        kept += not (closed | skip)
        before, skip = a, closed
    turns[kept] = turns[count - 2]
    kept += not skip
    turns[kept] = turns[count - 1]
    return kept + 1, found


@compiled
def _stack(turns: Floats, stack: Floats, depth: int, cycles: Floats, found: int) -> tuple[int, int]:
    """The four-point rule on what the sweeps left. It also merges the blocks' ends."""
    for value in turns:
        if depth and value == stack[depth - 1]:
            continue
        if depth > 1:
            depth -= (value > stack[depth - 1]) == (stack[depth - 1] > stack[depth - 2])
        while depth >= 3:
            a, b, c = stack[depth - 3], stack[depth - 2], stack[depth - 1]
            if min(b, c) < min(a, value) or max(b, c) > max(a, value):
                break
            cycles[0, found], cycles[1, found] = b, c
            depth, found = depth - 2, found + 1
        stack[depth] = value
        depth += 1
    return depth, found


@compiled
def history_damage(
    forms: Floats,
    loads: Floats,
    repeat: bool,
    curves: Floats,
    rule: int,
    values: Floats,
    out: Floats,
) -> None:
    """Fill the zeros in `out` [P, 3] with each point's damage, least and greatest stress."""
    samples = loads.shape[1]
    stress, turns, scratch = np.empty(BLOCK), np.empty(BLOCK + 1), np.empty((2, BLOCK))
    # A dying vibration leaves every reversal on the stack. Pages that stay untouched cost nothing.
    stacks, cycles = np.empty((GROUP, samples + 2)), np.empty((2, samples + 2))
    for first in range(0, len(forms), GROUP):
        group = range(first, min(first + GROUP, len(forms)))
        depths = np.zeros(GROUP, dtype=np.int64)
        for start in range(0, samples, BLOCK):
            block = stress[: min(BLOCK, samples - start)]
            for p in group:
                stress_block(forms[p], loads, start, block, scratch)
                count, found = _turning_points(block, turns), 0
                while count > 16:
                    before = count
                    count, found = _sweep(turns, count, cycles, found)
                    if 8 * count > 7 * before:
                        break
                stack, depth = stacks[p - first], depths[p - first]
                depths[p - first], found = _stack(turns[:count], stack, depth, cycles, found)
                curve, own, total = curves[p], values[p], 0.0
                for i in range(found):
                    total += cycle_damage(cycles[0, i], cycles[1, i], curve, rule, own)
                out[p, 0] += total
        for p in group:
            residue = stacks[p - first, : depths[p - first]]
            pairs, whole = count_pairs(residue, repeat)
            for i in range(len(pairs)):
                one = cycle_damage(
                    residue[pairs[i, 0]], residue[pairs[i, 1]], curves[p], rule, values[p]
                )
                out[p, 0] += one if i < whole else one / 2
            out[p, 1], out[p, 2] = residue.min(), residue.max()


@compiled
def cycle_list_damage(
    forms: Floats,
    states: Floats,
    counts: Floats,
    curves: Floats,
    rule: int,
    values: Floats,
    out: Floats,
) -> None:
    """The same for counted cycles: cycle i runs between columns 2i and 2i + 1 of `states`."""
    stress, scratch = np.empty(states.shape[1]), np.empty((2, states.shape[1]))
    for p in range(len(forms)):
        stress_block(forms[p], states, 0, stress, scratch)
        curve, own, total = curves[p], values[p], 0.0
        for i in range(len(counts)):
            if counts[i]:
                total += counts[i] * cycle_damage(
                    stress[2 * i], stress[2 * i + 1], curve, rule, own
                )
        out[p, 0], out[p, 1], out[p, 2] = total, stress.min(), stress.max()


@compiled
def bending_ratios(
    membrane: Floats, bending: Floats, loads: Floats, weights: Floats, out: Floats
) -> None:
    """Mean of |bending| / (|bending| + |membrane|), weighted with the squared surface stress."""
    m, b = np.empty(BLOCK), np.empty(BLOCK)
    for p in range(len(out)):
        above, below = np.zeros(BLOCK), np.zeros(BLOCK)
        for start in range(0, loads.shape[1], BLOCK):
            count = min(BLOCK, loads.shape[1] - start)
            superpose(membrane[p], loads, start, m[:count])
            superpose(bending[p], loads, start, b[:count])
            own = weights[start : start + count]
            for i in range(count):
                weight = own[i] * (m[i] + b[i]) ** 2
                above[i] += weight * abs(b[i]) / (abs(b[i]) + abs(m[i]) + 1e-300)
                below[i] += weight
        out[p] = above.sum() / below.sum() if below.sum() > 0 else 0.0
