"""Which columns of a file hold time, and which of them is a channel's."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError
from .._base.units import seconds_in
from .._tables import Clock, Signals
from .._tables.meanings import plain
from .._tables.stamps import DAY
from .._tables.time_names import is_only_time, speaks_of_time, subject, words
from .clocks import RECORDING
from .stated_time import moved_clock, stated_clock

# These are time only in the first column: T may be a torque.
_FIRST = ("t", "description")
_SERIAL_1970 = 25569
# In s. Counts since 1970 show their unit by their size.
_EPOCH_UNITS = (1e-3, 1e-6, 1e-9)
_ROUND = (1, 1.5, 2, 2.5, 3, 4, 5, 6)  # times a power of ten


@dataclass(frozen=True, eq=False)
class Timing:
    """A channel's time, and the `column` that it is from. The `rivals` could be its time too."""

    clock: Clock | None
    column: int | None = None
    rivals: Collection[int] = ()


def time_columns(file: Signals, loads: Collection[int] = ()) -> list[int]:
    """Apart from `loads`. A name or unit that only hints at time needs numbers that never fall."""
    return [
        index
        for index, signal in enumerate(file.signals)
        if index not in loads
        and _name_and_seconds(file, index)[1]
        and np.isfinite(signal.values[:RECORDING]).any()
        and (_is_plainly_time(file, index) or (_hints(file, index) and _rises(signal.values, 0)))
    ]


def find_timing(
    file: Signals, index: int, loads: Collection[int], chosen: str | int | None, is_shared: bool
) -> Timing:
    """From the `chosen` column, the format, a time column or the header, in that order.

    A column that `is_shared` was chosen for all channels, and not for this one.
    """
    signal, times = file.signals[index], time_columns(file, loads)
    fitting = [i for i in times if _fits(file, i, index)]
    named, free = _by_name(file, index, fitting, times)
    own = named or _by_place(file, index, free, times, loads)
    if chosen is not None:
        column = file.find(chosen)
        others = (i for i in loads if i != index and is_shared)
        if len(named) == 1 and any(column in _by_name(file, i, times, times)[0] for i in others):
            column = named[0]
        rivals = own if is_shared and column not in own and column in times else []
        return Timing(column_clock(file, column, index), column, rivals)
    if signal.clock and not any(_overrules(file, column, index) for column in own):
        # One more time beside the format's, such as a GPS clock, sets no channels apart.
        return Timing(signal.clock, None, own if named or len(times) > 1 else [])
    own = [i for i in own if file.signals[i].is_dates or not file.signals[i].refusal]
    if not own:
        clock = stated_clock(file, index)
        return Timing(clock, None, [] if clock else times + _suspects(file, index, loads, times))
    best = [i for i in own if _is_plainly_time(file, i)] or own
    column = max((i for i in best if i < index), default=best[0])
    clock = column_clock(file, column, index)
    rivals = [i for i in own if i != column] + _suspects(file, index, loads, times, clock)
    return Timing(moved_clock(file, index, clock) if len(times) == 1 else clock, column, rivals)


def _overrules(file: Signals, column: int, index: int) -> bool:
    """Whether a time column says more than a file's one rate, and is in no other unit."""
    rate, time = file.signals[index].clock, file.signals[column]
    if not (rate and rate.is_nominal) or (time.refusal and not time.is_dates):
        return False
    clock = column_clock(file, column, index)
    steps = np.diff(clock.seconds(len(time.values))) if clock else np.zeros(0)
    return bool(len(steps) and 0.1 < np.median(steps) / rate.step < 10)


def is_since_1970(seconds: float) -> bool:
    """Whether a time, counted from 1970, falls between the years 2001 and 2096."""
    return bool(1e9 < seconds < 4e9)


def column_clock(file: Signals, column: int, index: int) -> Clock | None:
    time, seconds = file.signals[column], _name_and_seconds(file, column)[1]
    if not seconds or len(time.values) != len(file.signals[index].values):
        raise InputError(
            f"column {file.label(column)} of {file.path.name} is no time for {file.label(index)}. "
            "It needs a unit such as s or ms, or none, and as many samples. Correct `time`."
        )
    if time.is_dates:
        return time.clock
    stamps = file.values(column) if time.refusal else np.asarray(time.values, dtype=float)
    if seconds == 1 and not file.units[column] and _are_serial_dates(stamps):
        return Clock(stamps=DAY * (stamps - stamps[0]), epoch=DAY * (stamps[0] - _SERIAL_1970))
    for size in _EPOCH_UNITS if seconds == 1 and not file.units[column] else ():
        if is_since_1970(stamps[0] * size):
            return Clock(stamps=stamps * size)
    return Clock(stamps=stamps if seconds == 1 else stamps * seconds)


def _are_serial_dates(stamps: Floats) -> bool:
    """Whether they are a spreadsheet's days, from 1982 to 2064, in steps that are round in s."""
    if not (3e4 < stamps[0] < stamps[-1] < 6e4):
        return False
    steps = np.diff(stamps)
    step = DAY * np.mean(steps[steps <= 2.5 * np.quantile(steps, 0.9)])  # without any gaps
    return bool(step > 0 and np.isclose(10 ** (np.log10(1.1 * step) % 1) / 1.1, _ROUND, 2e-3).any())


def _name_and_seconds(file: Signals, index: int) -> tuple[str, float | None]:
    """The unit may be in the name, as in time_ms. Without one, time is in s."""
    name = plain(re.sub(r"^.*\w/(?=\w{4}|t$)", "", file.names[index]))
    rest, _, last = name.rpartition(" ")
    if seconds_in(last) and (rest or len(last) > 1):
        return rest.removesuffix(" in"), seconds_in(file.units[index] or last)
    within = (word for word in words(file.names[index]) if len(word) > 1 and seconds_in(word))
    return name, seconds_in(file.units[index] or next(within, "s"))


def _is_plainly_time(file: Signals, index: int) -> bool:
    name = _name_and_seconds(file, index)[0]
    # Arrays come in no order.
    is_t = name == "t" and (file.units[index] or (file.lines is None and file.names[index] == "t"))
    is_first = index == 0 and _opens(file, name)
    return bool(file.signals[index].is_dates or is_only_time(name) or is_t or is_first)


def _opens(file: Signals, name: str) -> bool:
    """Whether the first column is time on lesser signs: its unit, a short name, or its numbers."""
    if file.names[0] or file.units[0]:
        return name in _FIRST or bool(file.units[0] or (seconds_in(file.names[0]) and not name))
    values = file.signals[0].values
    # Whole numbers are rather a count.
    return len(file.names) > 1 and bool((np.diff(values) >= 0).all() and (values % 1).any())


def _hints(file: Signals, index: int) -> bool:
    name = file.names[index]
    return speaks_of_time(name) or bool(seconds_in(file.units[index]) or seconds_in(name))


def _rises(values: Floats, falls: float) -> bool:
    """`falls` is the share of steps that may fall."""
    values = values[np.isfinite(values)]
    is_varied = len(values) > 1 and values.max() > values[0]
    return bool(is_varied and np.mean(values[1:] < values[:-1]) <= falls)


def _step(values: Floats) -> float:
    """Of numbers that begin by rising evenly, or else 0."""
    steps = np.diff(np.asarray(values[:200], dtype=float))
    if len(steps) < RECORDING - 1 or not (steps > 0).all():
        return 0.0
    usual = float(np.median(steps))
    return usual if np.mean(np.abs(steps - usual) < 0.5 * usual) > 0.8 else 0.0


def _fits(file: Signals, column: int, index: int) -> bool:
    """A column with one date throughout times nothing."""
    values = file.signals[column].values
    return len(values) == len(file.signals[index].values) and bool((values != values[0]).any())


def _by_name(
    file: Signals, index: int, fitting: list[int], times: list[int]
) -> tuple[list[int], list[int]]:
    """The times that its group or its name gives to a channel, and those given to no channel."""
    signals = {i: own for i, own in enumerate(file.signals) if i not in times}
    group, groups = file.signals[index].group, {own.group for own in signals.values()} - {""}
    beside = [i for i in fitting if file.signals[i].group == group]
    near = beside or [i for i in fitting if file.signals[i].group not in groups]
    names = {i: set(map(str.casefold, words(own.name))) for i, own in signals.items()}
    subjects = {i: _subject(file, i, len(near)) for i in near}
    free = [
        i for i, own in subjects.items() if not own or not any(map(own.issubset, names.values()))
    ]
    named = [i for i in near if i not in free and subjects[i] <= names.get(index, set())]
    # Of lift_time and lift_rear_time, the second is that of lift_rear.
    named = [i for i in named if not any(subjects[i] < subjects[other] for other in named)]
    return named or (free if group and beside else []), free


def _subject(file: Signals, column: int, count: int) -> set[str]:
    own = subject(file.names[column].removeprefix(file.signals[column].group + "/"))
    is_plain = is_only_time(_name_and_seconds(file, column)[0])
    # A table's Time 2 is the second time, and may well be that of Force 1.
    if file.lines is not None:
        return set() if is_plain or all(map(str.isdecimal, own)) else own
    return set() if is_plain and count == 1 else own


def _by_place(
    file: Signals, index: int, free: list[int], times: list[int], loads: Collection[int]
) -> list[int]:
    """A table has its times before their channels or after them. If it is not clear which, all."""
    if file.lines is None or len(free) < 2:
        return free
    data = [
        i
        for i, own in enumerate(file.signals)
        if i in loads or (i not in times and np.isfinite(own.values[0]) and not _step(own.values))
    ]
    leads, trails = times[0] < data[0], times[-1] > data[-1]
    side = [i for i in free if (i < index) == leads]
    if leads == trails or not side:
        return free
    nearest = side[-1] if leads else side[0]
    return [i for i in side if not any(min(i, nearest) < own < max(i, nearest) for own in data)]


def _suspects(
    file: Signals, index: int, loads: Collection[int], times: list[int], clock: Clock | None = None
) -> list[int]:
    """Columns that look like time but cannot be taken for it. Beside a `clock`, fewer do."""
    count, found = len(file.signals[index].values), []
    pace = _step(clock.seconds(count)) if clock else 0.0
    for i, signal in enumerate(file.signals):
        if i in loads or i in times or len(signal.values) != count:
            continue
        step = 0.0 if file.units[i] else _step(signal.values)
        is_count = step == 1 and signal.values[0] in (0, 1)
        is_even = step and not is_count and (not clock or abs(step - pace) < 0.01 * pace)
        is_unread = not np.isfinite(signal.values[:1]).any()
        is_hinted = signal.is_dates or _hints(file, i)
        if is_even or (is_hinted and (not clock if is_unread else _rises(signal.values, 0.1))):
            found.append(i)
    return found
