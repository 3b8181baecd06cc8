"""Placing an event's channels against each other, and saying where a file leaves that in doubt."""

import re
from collections.abc import Mapping

import numpy as np

from .._base.errors import Doubt
from .._tables import Clock, Signals
from .._tables.stamps import DAY
from .._tables.time_names import speaks_of_time
from .time_columns import Timing, column_clock, is_since_1970, time_columns

Sources = Mapping[str, tuple[Signals, int]]
_SETTING = re.compile(
    r"(?<![^\W_])([xt]_?0|d[xt]|delta|fs|rate|start\w*|begin\w*|date|datum|delay"
    r"|([xt]|trigger)[ _-]?offset)(?![^\W_])",
    re.I,
)
_BY_NUMBER = "`time = false` if the samples belong together by number"


def shifts(timings: Mapping[str, Timing], warnings: list[str]) -> dict[str, float]:
    """By channel, the s from the first date or time of day to its own."""
    clocks = {name: own.clock for name, own in timings.items() if own.clock}
    epochs = {name: own.epoch for name, own in clocks.items() if own.epoch is not None}
    if not epochs:
        return {}
    undated = [name for name in clocks if name not in epochs]
    since_1970 = all(is_since_1970(clocks[name].seconds(1)[0]) for name in undated)
    if undated and since_1970 and all(clocks[name].has_date for name in epochs):
        return epochs
    if undated:
        warnings.append(
            f"the time of {', '.join(epochs)} is by date or time of day, and that of "
            f"{', '.join(undated)} is not. The first date is taken for 0 s. Check that, or give "
            f"the event {_BY_NUMBER}."
        )
    if not all(clocks[name].has_date for name in epochs):
        # Times of day are taken to lie within half a day of each other.
        first = next(iter(epochs.values())) - DAY / 2
        epochs = {name: (epoch - first) % DAY for name, epoch in epochs.items()}
    return {name: epoch - min(epochs.values()) for name, epoch in epochs.items()}


def unused_times(columns: Sources, timings: Mapping[str, Timing]) -> list[str]:
    """A warning, if a column that may be a channel's time says something else than its axis."""
    is_one_file = len({file for file, _ in columns.values()}) == 1
    unused = {
        (file, rival): f"{file.label(rival)} (column {rival + 1} of {file.path.name})"
        for name, (file, index) in columns.items()
        for rival in timings[name].rivals
        if len(columns) > 1 and not _agrees(file, rival, index, timings[name].clock, is_one_file)
    }
    if not unused:
        return []
    text = (
        f"{' and '.join(unused.values())} may be time, but it is not clear whose or in what unit. "
        f"So {', '.join(columns)} may be paired wrongly, and a gap may go unseen. Name each "
        f"channel's column, as in `time = {{ {next(iter(columns))} = 1 }}`, or give {_BY_NUMBER}."
    )
    taken = {own.column for own in timings.values()} - {None}
    # A file's only time is that of all its channels, so they are in step.
    is_only = is_one_file and len(taken | {rival for _, rival in unused}) == 1
    return [text if is_only else Doubt(text)]


def _agrees(file: Signals, rival: int, index: int, clock: Clock | None, is_one_file: bool) -> bool:
    if not clock or (file.signals[rival].refusal and not file.signals[rival].is_dates):
        return False
    count = len(file.signals[index].values)
    other = column_clock(file, rival, index) if rival in time_columns(file) else None
    other = other or Clock(stamps=np.asarray(file.signals[rival].values, dtype=float))
    own, its = clock.seconds(count), other.seconds(count)
    slack = 0.1 * (np.nanmax(own) - own[0]) / max(count - 1, 1)
    if (clock.epoch is None) == (other.epoch is None):
        apart = (other.epoch or 0.0) - (clock.epoch or 0.0)
        return bool(np.allclose(own, its + apart, rtol=0, atol=slack, equal_nan=True))
    # A date beside the seconds adds nothing within one file. It may be cut to whole seconds.
    return is_one_file and bool(np.allclose(own - own[0], its - its[0], rtol=0, atol=1))


def unused_settings(columns: Sources, timings: Mapping[str, Timing]) -> list[str]:
    """A warning, if channels that are paired by number differ in what headers say of their time."""
    clocks = [own.clock for own in timings.values()]
    if all(clock and clock.epoch is not None for clock in clocks):
        return []
    said = {
        name: {
            own.text: f"{file.path.name}, {own.place} gives {name} {own.text[:60]!r}"
            for own in file.remarks_on(index)
            if re.search(r"\d", own.text)
            and not (all(clocks) and file.lines is not None and own.line > file.lines[0])
            and (_SETTING.search(own.text) or speaks_of_time(own.text))
        }
        for name, (file, index) in columns.items()
    }
    shared = set.intersection(*map(set, said.values()))
    apart = [[where for text, where in own.items() if text not in shared] for own in said.values()]
    if not any(apart):
        return []
    text = (
        f"{'; '.join(own[0] for own in apart if own)}. That is not applied, and the channels are "
        f"paired by sample. Give each a time column that holds it, or the event {_BY_NUMBER}."
    )
    return [text if all(clocks) else Doubt(text)]
