"""Miner's sums of many points under one event."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats
from ._curves.mean_stress import NO_RULE, MeanStressRule
from ._curves.sn import SNCurve, segments
from ._errors import InputError
from ._event import Event
from ._kernels import damage as kernel
from ._kernels import for_slices
from ._rainflow import count_cycles, finite_array, repeats

# Point-samples per task: long enough to hide the overhead, short enough for Ctrl-C.
_TASK = 4_000_000


@dataclass(frozen=True, eq=False)
class Sums:
    """Per point, for one pass of the event. Static failure gives infinite damage."""

    damage: Floats
    least: Floats
    greatest: Floats


def damage(
    unit_stress: ArrayLike, loads: ArrayLike, curve: SNCurve, residue: str = "repeat"
) -> Floats:
    """Miner's sum [P] of one pass of the loads, at the curve's own survival.

    `unit_stress` [P, C] is in MPa per unit of each channel and `loads` is [T, C]. The stress
    histories are rainflow-counted exactly, with no mean-stress rule. `residue` is "repeat" for a
    history that repeats, or "half" for the half cycles of ASTM E1049.
    """
    stress = finite_array(unit_stress, "unit_stress", "point")
    history = finite_array(loads, "loads", "sample")
    if stress.ndim != 2 or history.ndim != 2 or stress.shape[1] != history.shape[1]:
        raise InputError(
            f"unit_stress has the shape {stress.shape} and loads {history.shape}. "
            "Give [points, channels] and [samples, channels]."
        )
    if not history.size:
        raise InputError("loads is empty. Give at least one sample of one channel.")
    if not isinstance(curve, SNCurve):
        raise InputError(f"curve is a {type(curve).__name__}. Give a weldlife.SNCurve.")
    return miner_sums(stress[:, None], Event("", history), segments(curve), NO_RULE, residue).damage


def von_mises_forms(tensor: Floats) -> Floats:
    """The kernel's forms [P, 3, C] for signed von Mises stress, from plane stress [P, C, 3].

    Its square is ((xx + yy) / 2)^2 + 3 ((xx - yy) / 2)^2 + 3 xy^2, and its sign that of xx + yy,
    which is also the sign of the principal stress of larger size.
    """
    xx, yy, xy = np.moveaxis(tensor, -1, 0)
    normal, shear = 3**0.5 * (xx - yy) / 2, 3**0.5 * xy
    # In pure shear the trace is zero, and a fixed sign would halve the range of a reversed load.
    return np.stack([(xx + yy) / 2 + 1e-13 * (0.6 * normal + 0.8 * shear), normal, shear], axis=1)


def stress_history(forms: Floats, loads: Floats) -> Floats:
    """[T] for one point's forms [K, C]."""
    parts = loads @ forms.T
    return np.copysign(np.linalg.norm(parts, axis=1), parts[:, 0])


def miner_sums(
    forms: Floats, event: Event, curves: Floats, rule: MeanStressRule, residue: str
) -> Sums:
    """`forms` is [P, K, C]; `curves` is [S, 3] for all points, or [P, S, 3]."""
    count, repeat = len(forms), repeats(residue)
    active = np.flatnonzero(event.loads.any(axis=0))
    loads, counts = event.loads[:, active], event.counts
    if counts is None and (signal := _common_signal(loads, linear=forms.shape[1] == 1)) is not None:
        cycles = count_cycles(signal, residue)
        loads, counts = loads[cycles.samples.ravel()], cycles.count
        if not len(counts):
            loads, counts = event.loads[[0, 0]][:, active], np.zeros(1)
    by_channel = np.ascontiguousarray(loads.T)
    out = np.zeros((count, 3))

    def work(rows: slice) -> None:
        own = np.ascontiguousarray(forms[rows][:, :, active])
        curve = np.array(np.broadcast_to(curves, (count, *curves.shape[-2:]))[rows], order="C")
        values = np.array(np.broadcast_to(rule.parameters, (count, 4))[rows], order="C")
        if counts is None:
            kernel.history_damage(own, by_channel, repeat, curve, rule.code, values, out[rows])
        else:
            kernel.cycle_list_damage(own, by_channel, counts, curve, rule.code, values, out[rows])

    for_slices(count, _task_size(len(loads)), work)
    return Sums(*out.T.copy())


def bending_ratios(membrane: Floats, bending: Floats, event: Event) -> Floats:
    """[P]: the Volvo method's ratio r over an event."""
    loads = np.ascontiguousarray(event.loads.T)
    weights = np.ones(len(event.loads)) if event.counts is None else np.repeat(event.counts, 2)
    m, b, out = (
        np.ascontiguousarray(membrane),
        np.ascontiguousarray(bending),
        np.empty(len(bending)),
    )

    def work(rows: slice) -> None:
        kernel.bending_ratios(m[rows], b[rows], loads, weights, out[rows])

    for_slices(len(out), _task_size(len(weights)), work)
    return out


def _task_size(samples: int) -> int:
    return kernel.GROUP * max(1, _TASK // (kernel.GROUP * samples))


def _common_signal(loads: Floats, linear: bool) -> Floats | None:
    """One channel whose turning points are those of every stress history, if there is one.

    That holds if the loads move along a line; for von Mises stress, a line through zero.
    """
    if not loads.shape[1]:
        return np.zeros(1)
    # A few samples rule out most histories.
    for sample in (loads[:: max(1, len(loads) // 64)], loads):
        moves = sample - sample[0] if linear else sample
        size = np.abs(moves).max(axis=0)
        main = int(size.argmax())
        if size[main] == 0:
            continue
        direction = moves[np.abs(moves[:, main]).argmax()]
        departure = moves - np.outer(moves[:, main] / direction[main], direction)
        if np.any(np.abs(departure).max(axis=0) > 1e-14 * size):
            return None
    return loads[:, main]
