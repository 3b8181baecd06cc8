"""The fastest pipelines that we could assemble from numpy, pyLife and miniballcpp."""

import miniball
import numpy as np
from pylife.rainflow_ext import fourpoint_loop

KNEE_RANGE, KNEE_CYCLES, SLOPES = 200.0, 1e7, (5.0, 9.0)
_POINTS_AT_ONCE = 8


def _count(history):
    """Turning points by numpy, into pyLife's inner loop. Its public counter is slower."""
    rises = history[1:] > history[:-1]
    keep = np.ones(history.size, dtype=bool)
    np.not_equal(rises[1:], rises[:-1], out=keep[1:-1])
    index = np.flatnonzero(keep)
    turns = history.take(index)
    first, second, _, _, residue = fourpoint_loop(turns, index.view(np.uintp))
    return np.abs(first - second), turns[residue]


def _miner(ranges):
    ratio = ranges / KNEE_RANGE
    return np.power(ratio, np.where(ratio >= 1, *SLOPES)).sum() / KNEE_CYCLES


def _repeated_damage(history):
    ranges, residue = _count(history)
    return _miner(ranges) + _miner(_count(np.concatenate((residue, residue)))[0])


def damage(unit_stress, loads):
    by_channel, sums = np.ascontiguousarray(loads.T), []
    buffer = np.empty((_POINTS_AT_ONCE, len(loads)))
    for start in range(0, len(unit_stress), _POINTS_AT_ONCE):
        part = unit_stress[start : start + _POINTS_AT_ONCE]
        sums += map(_repeated_damage, np.matmul(part, by_channel, out=buffer[: len(part)]))
    return np.array(sums)


def surface_damage(plane_stress, loads, principal):
    """Signed von Mises or the larger principal stress of [P, C, 3], from Mohr's circle.

    All arithmetic is in place, which about halves its time.
    """
    by_channel, buffer, sums = np.ascontiguousarray(loads.T), np.empty((3, len(loads))), []
    mohr = np.array([[0.5, 0.5, 0], [0.5, -0.5, 0], [0, 0, 1]])
    for own in plane_stress:
        centre, size, spare = np.matmul(mohr @ own.T, by_channel, out=buffer)
        size *= size
        size += np.square(spare, out=spare)
        if not principal:
            size *= 3
            size += np.square(centre, out=spare)
        np.copysign(np.sqrt(size, out=size), centre, out=size)
        sums.append(_repeated_damage(np.add(size, centre, out=size) if principal else size))
    return np.array(sums)


def dang_van(tensors, loads, a, b):
    """The Tresca shear comes from the invariants, which is much faster than eigenvalues."""
    factors = []
    for own in tensors:
        xx, yy, zz, xy, yz, zx = own.T @ loads.T
        path = np.stack([(xx - yy) / 2, (2 * zz - xx - yy) / 12**0.5, xy, yz, zx], axis=1)
        hydrostatic = (xx + yy + zz) / 3
        path -= miniball.Miniball(path).center()
        u, v, xy, yz, zx = path.T
        xx, yy, zz = u - v / 3**0.5, -u - v / 3**0.5, 2 * v / 3**0.5
        size = np.sqrt(np.einsum("tk,tk->t", path, path))
        j3 = xx * yy * zz + 2 * xy * yz * zx - xx * yz * yz - yy * zx * zx - zz * xy * xy
        shear = size * np.cos(np.arcsin(np.clip(27**0.5 / 2 * j3 / size**3, -1, 1)) / 3)
        factors.append(b / (shear + a * hydrostatic).max())
    return np.array(factors)
