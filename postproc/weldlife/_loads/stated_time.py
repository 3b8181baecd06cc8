"""Time from a table's headers, where rows give each column a start and a step."""

import re
from dataclasses import replace

import numpy as np

from .._base.arrays import Floats
from .._tables import Clock, Signals
from .._tables.remarks import number
from .._tables.time_names import START, STEP

# Headers give a step to the microsecond, which drifts against the starts that follow.
_ROUNDING = 5.01e-7


def stated_clock(file: Signals, index: int) -> Clock | None:
    """Each header holds for the samples below it."""
    stamps = _stamps(file, index)
    return None if stamps is None else Clock(stamps=_ended(file, index, stamps))


def moved_clock(file: Signals, index: int, clock: Clock | None) -> Clock | None:
    """A table's one time column is its first channel's, if the headers set the others apart."""
    if not clock or (own := _stamps(file, index)) is None:
        return clock
    stated = (_stamps(file, other) for other in range(index + 1))
    first = next(each for each in stated if each is not None)
    if np.array_equal(own, first):
        return clock
    return replace(clock, stamps=_ended(file, index, clock.seconds(len(own)) + own - first))


def _settings(file: Signals, index: int, label: re.Pattern[str]) -> dict[int, float]:
    """By the first sample below each header."""
    found = {}
    for remark in file.remarks:
        if remark.column == index and (match := label.fullmatch(remark.text)):
            sample = 0 if file.lines is None else int(np.searchsorted(file.lines, remark.line))
            found[sample] = number(match[1])
    return found


def _stamps(file: Signals, index: int) -> Floats | None:
    starts, steps = _settings(file, index, START), _settings(file, index, STEP)
    if not (steps.get(0, 0) > 0 and np.isfinite(starts.get(0, np.nan))):
        return None
    stamps = np.empty(len(file.signals[index].values))
    firsts = sorted({*starts, *steps})
    start, step = starts[0], steps[0]
    for first, end in zip(firsts, [*firsts[1:], len(stamps)], strict=True):
        # A header that only repeats the first start, or the step, lets time run on.
        if starts.get(first, starts[0]) != starts[0]:
            start = starts[first]
        if abs(steps.get(first, step) - step) > _ROUNDING:
            step = steps[first]
        exact = (starts.get(end, np.nan) - start) / max(end - first, 1)
        if abs(exact - step) <= _ROUNDING:
            step = exact
        stamps[first:end] = start + step * np.arange(end - first)
        start += step * (end - first)
    return stamps


def _ended(file: Signals, index: int, stamps: Floats) -> Floats:
    """A channel with a longer step than another has fewer samples, and empty cells below them."""
    signal = file.signals[index]
    end = int(np.isnan(signal.values).argmax())
    steps = [_settings(file, i, STEP).get(0, np.inf) for i in range(len(file.names))]
    is_empty = signal.spellings.get(end, "").startswith("empty")
    if is_empty and steps[index] > min(steps) and np.isnan(signal.values[end:]).all():
        stamps[end:] = np.nan
    return stamps
