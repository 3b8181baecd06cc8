"""Miner's sums from surface tensors: largest principal stress, critical plane and strain-life."""

from collections.abc import Callable

import numpy as np

from ._arrays import Floats
from ._curves.mean_stress import MeanStressRule
from ._dang_van import SPLIT
from ._event import Event
from ._kernels import damage as kernel
from ._kernels import for_slices, surface
from ._miner import Sums
from ._rainflow import repeats

_PLANE_STEP = np.radians(10)
_REFINEMENTS = 5
# Point-samples per task.
_TASK = 2_000_000


def principal_history(forms: Floats, loads: Floats) -> Floats:
    """[T]: the principal stress of larger size, from one point's von Mises forms [3, C]."""
    centre, normal, shear = forms @ loads.T
    return centre + np.copysign(np.hypot(normal, shear) / 3**0.5, centre)


def solid_von_mises_forms(tensor: Floats) -> Floats:
    """The kernel's forms [P, 6, C] for von Mises stress with the sign of the trace, from [P, C, 6].

    The first form gives only the sign, and as in `von_mises_forms` has one in pure shear too.
    """
    parts = 3**0.5 * SPLIT @ tensor.transpose(0, 2, 1)
    sign = 1e-9 * (parts[:, 5] + 1e-13 * np.sqrt([2, 3, 5, 7, 11]) @ parts[:, :5])
    return np.concatenate([sign[:, None], parts[:, :5]], axis=1)


def _each_history(
    forms: Floats, event: Event, principal: bool, damage: Callable[[int, Floats], float]
) -> Sums:
    """`damage` gets each point's number and its stress history."""
    loads, out = np.ascontiguousarray(event.loads.T), np.zeros((len(forms), 3))
    forms = np.ascontiguousarray(forms)

    def work(rows: slice) -> None:
        stress, scratch = np.empty((rows.stop - rows.start, loads.shape[1])), np.empty((2, size))
        for point, history in enumerate(stress, start=rows.start):
            if principal:
                surface.principal_history(forms[point], loads, history, scratch)
            else:
                kernel.stress_block(forms[point], loads, 0, history, scratch)
            out[point, 0] = damage(point, history)
        out[rows, 1], out[rows, 2] = stress.min(axis=1), stress.max(axis=1)

    size = loads.shape[1]
    for_slices(len(forms), max(1, _TASK // size), work)
    return Sums(*out.T.copy())


def principal_sums(
    forms: Floats, event: Event, curves: Floats, rule: MeanStressRule, residue: str
) -> Sums:
    """As `miner_sums`, for the largest principal stress. `curves` is [P, S, 3]."""
    repeat, one, curves = repeats(residue), np.ones((1, 1, 1)), np.array(curves, order="C")
    values = np.array(np.broadcast_to(rule.parameters, (len(forms), 4)), order="C")

    def damage(point: int, history: Floats) -> float:
        out, own = np.zeros((1, 3)), slice(point, point + 1)
        rest = curves[own], rule.code, values[own], out
        if event.counts is None:
            kernel.history_damage(one, history[None], repeat, *rest)
        else:
            kernel.cycle_list_damage(one, history[None], event.counts, *rest)
        return float(out[0, 0])

    return _each_history(forms, event, True, damage)


def strain_life_sums(
    forms: Floats, event: Event, steels: Floats, rule: int, credit: bool, principal: bool = False
) -> Sums:
    """`steels` [P, 5] is as in `_kernels.surface`. The extremes are of the elastic stress."""

    def damage(point: int, history: Floats) -> float:
        if event.counts is None:
            return surface.strain_history_damage(history, steels[point], rule, credit)
        return surface.strain_list_damage(history, event.counts, steels[point], rule, credit)

    return _each_history(forms, event, principal, damage)


def plane_forms(tensor: Floats, angle: Floats) -> Floats:
    """[P, 1, C]: normal stress of plane stress [P, C, 3], at `angle` [P] radians from x."""
    cos, sin = np.cos(angle), np.sin(angle)
    return (tensor @ np.c_[cos * cos, sin * sin, 2 * sin * cos][..., None]).transpose(0, 2, 1)


def critical_angle(tensor: Floats, damage: Callable[[Floats], Floats]) -> Floats:
    """[P] in radians, within a right angle of x: the direction of the most damaging normal stress.

    `damage` takes forms. Planes 10 degrees apart are tried, and the worst is refined to 0.2.
    """
    best, worst = np.zeros(len(tensor)), np.full(len(tensor), -1.0)

    def attempt(angle: Floats) -> None:
        found = damage(plane_forms(tensor, angle))
        better = found > worst * (1 + 1e-12)
        best[better], worst[better] = angle[better], found[better]

    for turn in np.arange(round(np.pi / _PLANE_STEP)) * _PLANE_STEP:
        attempt(np.full(len(tensor), turn))
    for level in range(1, _REFINEMENTS + 1):
        for angle in [best + sign * _PLANE_STEP / 2**level for sign in (1, -1)]:
            attempt(angle)
    return (best + np.pi / 2) % np.pi - np.pi / 2
