"""The pace of a channel's time: telling jitter from gaps and disorder."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, Ints

# Steps up to this many times the usual one are jitter.
_JITTER = 1.75
# Fewer samples are a list of load states, at any times.
RECORDING = 10


@dataclass(frozen=True, eq=False)
class Pace:
    """`times` rise, and are free of jitter if they are `on_line`. `step` is the usual one, in s.

    `gaps` are the samples after which some are missing. Steps that are `even` have a rate.
    """

    times: Floats
    step: float
    even: bool
    on_line: bool
    gaps: Ints


def find_pace(stamps: Floats) -> Pace:
    """Of stamps that never fall, and are not all the same."""
    count, steps = len(stamps), np.diff(stamps)
    rises = steps[steps > 0]
    usual = float(np.median(rises))
    line: Floats = np.arange(count, dtype=float) - (count - 1) / 2
    step = float(line @ (stamps - stamps[0]) / (line @ line))
    line *= step
    line += stamps[0] + np.mean(stamps - stamps[0])
    # A clock that is coarser than the samples gives several of them one stamp.
    rounding = usual if len(rises) < len(steps) else 0.0
    allowed = 0.55 * (step + rounding) if count >= RECORDING else 0.1 * step
    if ticked := _by_ticks(stamps, usual):
        return ticked
    if np.abs(stamps - line).max() <= allowed:
        return Pace(line, step, True, True, np.zeros(0, dtype=np.int64))
    is_regular = np.mean(np.abs(rises / usual - 1) < _JITTER - 1) >= 0.8
    # A solver's steps vary at will. Among those, only one that dwarfs the rest is a gap.
    longest = (
        _JITTER * usual if is_regular else max(10 * np.quantile(rises, 0.95), 0.1 * rises.sum())
    )
    gaps = np.flatnonzero((steps > longest) & (count >= RECORDING))
    even = bool(is_regular and count >= RECORDING and not len(gaps) and len(rises) == len(steps))
    is_shared = count >= RECORDING and len(rises) < 0.8 * len(steps)
    times = _apart(stamps, usual if is_shared else 1e-3 * rises.min())
    return Pace(times, step if even else usual, even, False, gaps)


def is_coarse(stamps: Floats) -> bool:
    """Whether the clock ticks only once in many samples, as one in whole seconds does."""
    steps = np.diff(stamps)
    return bool(steps.min() >= 0 and 2 <= np.count_nonzero(steps) < len(steps) / RECORDING)


def _by_ticks(stamps: Floats, tick: float) -> Pace | None:
    """An even pace through the samples at which a coarse clock moves on, if there is one."""
    if not is_coarse(stamps):
        return None
    ticks = np.flatnonzero(np.diff(stamps)) + 1
    step = float((stamps[ticks[-1]] - stamps[ticks[0]]) / (ticks[-1] - ticks[0]))
    line = stamps[ticks[0]] + step * (np.arange(len(stamps)) - ticks[0])
    fits = np.abs(line - stamps - tick / 2).max() <= 0.55 * (tick + step)
    return Pace(line, step, True, True, np.zeros(0, dtype=np.int64)) if fits else None


def _apart(stamps: Floats, width: float) -> Floats:
    """With equal stamps spread over `width`, or up to the next stamp."""
    own, first, counts = np.unique(stamps, return_index=True, return_counts=True)
    share = np.minimum(width, np.diff(own, append=np.inf)) / counts
    return stamps + (np.arange(len(stamps)) - np.repeat(first, counts)) * np.repeat(share, counts)


def is_restarted(stamps: Floats) -> bool:
    """Whether time only ever falls back to where it began, as in runs that were joined."""
    steps = np.diff(stamps)
    falls = np.flatnonzero(steps < 0)
    slack = 1.5 * max(float(np.median(steps)), 0.0)
    are_few = RECORDING * len(falls) <= len(stamps)
    return are_few and bool((np.abs(stamps[np.r_[0, falls + 1]] - stamps.min()) <= slack).all())
