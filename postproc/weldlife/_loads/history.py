"""From the columns of files to one history, with its time axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import Doubt, InputError
from .._tables import Signals
from .clocks import Pace, find_pace, is_coarse, is_restarted
from .dropouts import dropout_warning, mark_warning
from .pairing import Sources, shifts, unused_settings, unused_times
from .resampling import SLACK, are_together, common_span, resample
from .time_columns import Timing, find_timing

# Channels that share less of their time than this were hardly meant to go together.
_LEAST_SHARED = 0.7
_IGNORE = "give the event `time = false` to take the samples as they stand"


@dataclass(frozen=True, eq=False)
class History:
    """Signals of one length, in the files' units. The rest is as in `Event`."""

    signals: dict[str, Floats]
    warnings: list[str]
    rate: float | None = None
    time: Floats | None = None
    recorded: dict[str, Floats] = field(default_factory=dict)
    origin: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Track:
    """The `samples` of a column that are used, and their `stamps` in s."""

    name: str
    file: Signals
    column: int
    samples: slice
    stamps: Floats | None

    def values(self) -> Floats:
        return self.file.values(self.column, self.samples)

    def place(self, sample: int) -> str:
        return f"{self.file.path.name}, {self.file.place(self.samples.start + sample)}"


def assemble(
    columns: Sources,
    time: Mapping[str, str | int] | str | int | bool | None = None,
    rate: float | None = None,
    window: tuple[float, float] | None = None,
) -> History:
    """`columns` has each channel's file and column. The other arguments are the event's keys."""
    warnings: list[str] = []
    timings = {name: _timing(columns, name, time) for name in columns}
    warnings += unused_times(columns, timings)
    tracks = _tracks(columns, timings, rate, warnings)
    if window:
        tracks = [_within(track, window, warnings) for track in tracks]
    signals = {track.name: track.values() for track in tracks}
    if min(map(len, signals.values())) < 2:
        raise InputError("the history has only one sample. Give at least two.")
    for track in tracks:
        values = signals[track.name]
        warnings += _fill_warning(track, values) or dropout_warning(track.name, values)
        warnings += mark_warning(track.name, values)
    timed = [track for track in tracks if track.stamps is not None]
    if restarts := _restarts(timed):
        warnings, timed = warnings + restarts, []
    paces = _paces(timed, warnings)
    if rate and paces and all(abs(pace.step * rate - 1) > 0.01 for pace in paces.values()):
        raise InputError(
            f"`rate` is {rate:g} Hz, but by the file's time {_spans(paces)}. Remove `rate`, or set "
            "`time = false` if the file's time is wrong."
        )
    if paces and not are_together(list(paces.values())):
        return _resampled(signals, paces, warnings)
    if len({len(signal) for signal in signals.values()}) > 1:
        counts = ", ".join(f"{own.file.path.name} {len(signals[own.name])}" for own in tracks)
        raise InputError(
            f"the files differ in their samples ({counts}). Cut them to one length, or give the "
            "`rate` of those that have no time."
        )
    if time is not False:
        warnings += unused_settings(columns, timings)
    if not paces:
        return History(signals, warnings)
    pace = next(iter(paces.values()))
    return _timed(signals, warnings, pace.times, pace.step if pace.even else None)


def lone_signal(file: Signals, column: int) -> tuple[Floats, list[str]]:
    """One column and its warnings, for commands that have no event whose keys could be set."""
    values = file.values(column)
    try:
        warnings = assemble({file.label(column): (file, column)}).warnings
    except InputError as error:
        warnings = [str(error)] * (len(values) > 1)
    return values, file.warnings + warnings


def _timed(
    signals: dict[str, Floats], warnings: list[str], times: Floats, step: float | None
) -> History:
    rate = float(f"{1 / step:.9g}") if step else None
    start, duration = (round(float(own), 9) + 0.0 for own in (times[0], times[-1] - times[0]))
    origin = {"rate": rate, "start": start, "duration": duration}
    return History(signals, warnings, rate, None if rate else times, origin=origin)


def _timing(
    columns: Sources, name: str, time: Mapping[str, str | int] | str | int | bool | None
) -> Timing:
    if time is False:
        return Timing(None)
    file, column = columns[name]
    loads = [index for other, index in columns.values() if other is file]
    if isinstance(time, Mapping):
        return find_timing(file, column, loads, time.get(name), is_shared=False)
    return find_timing(file, column, loads, None if time is True else time, is_shared=True)


def _tracks(
    columns: Sources, timings: Mapping[str, Timing], rate: float | None, warnings: list[str]
) -> list[_Track]:
    tracks, late = [], shifts(timings, warnings)
    for name, (file, column) in columns.items():
        clock, count = timings[name].clock, len(file.signals[column].values)
        track = _Track(name, file, column, slice(0, count), clock.seconds(count) if clock else None)
        track = _with_usable_stamps(track, warnings)
        warnings += [text for text in _serial_warning(file, timings[name]) if text not in warnings]
        if track.stamps is None and rate:
            track = replace(track, stamps=np.arange(count) / rate)
        elif track.stamps is not None and late.get(name):
            track = replace(track, stamps=track.stamps + late[name])
        tracks.append(track)
    return tracks


def _serial_warning(file: Signals, timing: Timing) -> list[str]:
    column, is_dated = timing.column, timing.clock and timing.clock.epoch is not None
    if column is None or not is_dated or file.signals[column].is_dates:
        return []
    return [
        f"column {file.label(column)} of {file.path.name} is taken for a spreadsheet's dates, "
        "which count days. If it is in seconds, end its name in `[s]`."
    ]


def _text(time: float) -> str:
    """With its fraction of a second, even if it counts from 1970."""
    return f"{time:.{max(8, len(f'{abs(time):.0f}') + 4)}g}"


def _with_usable_stamps(track: _Track, warnings: list[str]) -> _Track:
    stamps, values = track.stamps, track.file.signals[track.column].values
    if stamps is None or not len(stamps):
        return replace(track, stamps=None)
    if not (is_read := np.isfinite(stamps)).all():
        end = int(is_read.argmin())
        # In a table of several rates, the slower columns end early together with their time.
        has_ended = end > 1 and not (is_read[end:].any() or np.isfinite(values[end:]).any())
        if not (
            has_ended and any(np.isfinite(own.values[-1:]).any() for own in track.file.signals)
        ):
            warnings.append(
                f"{track.place(end)}: the time is missing, so the history has no time axis and is "
                f"not checked for gaps. Mend it, or {_IGNORE}."
            )
            return replace(track, stamps=None)
        track = replace(track, samples=slice(0, end), stamps=(stamps := stamps[:end]))
    return track if np.ptp(stamps) else replace(track, stamps=None)


def _within(track: _Track, window: tuple[float, float], warnings: list[str]) -> _Track:
    if track.stamps is None:
        raise InputError(f"`window` needs a time axis, and {track.name} has none. Give `rate`.")
    stamps, (start, end) = track.stamps, window
    if is_coarse(stamps) and (pace := find_pace(stamps)).on_line:
        stamps = pace.times
    step = np.ptp(stamps) / (len(stamps) - 1)
    slack = 0.01 * SLACK * step
    inside = np.flatnonzero((stamps >= start - slack) & (stamps <= end + slack))
    span = f"{track.file.path.name} runs from {_text(stamps.min())} to {_text(stamps.max())} s"
    if len(inside) < 2 or not np.ptp(stamps[inside]):
        raise InputError(f"`window` holds under two samples: {span}. Choose a stretch within that.")
    samples = slice(int(inside[0]), int(inside[-1]) + 1)
    cut = replace(track, samples=samples, stamps=stamps[samples])
    if fall := _fall(cut):
        raise InputError(f"{fall}, so `window` is no one stretch. Sort or split the file.")
    if start < stamps.min() - 1.5 * step or stamps.max() + 1.5 * step < end:
        warnings.append(
            f"`window` reaches beyond the record: {span}. Check that `repeats` is for that length."
        )
    return cut


def _fall(track: _Track) -> str:
    assert track.stamps is not None
    if not len(falls := np.flatnonzero(track.stamps[1:] < track.stamps[:-1])):
        return ""
    before, after = track.stamps[falls[0] : falls[0] + 2]
    return (
        f"{track.place(int(falls[0]) + 1)}: time runs backwards, "
        f"from {_text(before)} to {_text(after)} s"
        + f", and at {len(falls) - 1} more places"
        * (len(falls) > 1)
    )


def _restarts(tracks: Sequence[_Track]) -> list[str]:
    """Runs that were joined can be counted in the file's order. Any other disorder is refused."""
    for track in tracks:
        if fall := _fall(track):
            assert track.stamps is not None
            is_shared = all(np.array_equal(own.stamps, track.stamps) for own in tracks)  # type: ignore[arg-type]
            if not (is_shared and is_restarted(track.stamps)):
                raise InputError(f"{fall}. Sort the samples by time, or {_IGNORE}.")
            return [
                f"{fall}. The runs are counted as one, in the file's order and without a time "
                f"axis. Make each an event, or {_IGNORE}."
            ]
    return []


def _paces(tracks: Sequence[_Track], warnings: list[str]) -> dict[str, Pace]:
    paces: dict[str, Pace] = {}
    for number, track in enumerate(tracks):
        assert track.stamps is not None
        same = (own.name for own in tracks[:number] if np.array_equal(own.stamps, track.stamps))  # type: ignore[arg-type]
        if twin := next(same, None):
            paces[track.name] = paces[twin]
            continue
        paces[track.name] = pace = find_pace(track.stamps)
        if len(pace.gaps):
            warnings.append(_gap_warning(track, pace))
    return paces


def _gap_warning(track: _Track, pace: Pace) -> str:
    assert track.stamps is not None
    lengths = track.stamps[pace.gaps + 1] - track.stamps[pace.gaps]
    longest = int(pace.gaps[lengths.argmax()])
    share = (lengths - pace.step).sum() / np.ptp(track.stamps)
    start, end = track.stamps[longest : longest + 2]
    more = f", and {len(lengths) - 1} more" * (len(lengths) > 1)
    effect = f"the damage is about {1 / (1 - share):.2f} times that counted"
    return (
        f"{track.place(longest + 1)}: time has a gap from {_text(start)} to {_text(end)} s{more}. "
        f"{100 * share:.2g}% of the record of {track.name} is missing; if the loads went on "
        f"meanwhile, {effect if share >= 0.01 else 'a peak may be lost'}. Take a whole stretch "
        f"with `window`, or {_IGNORE}."
    )


def _fill_warning(track: _Track, values: Floats) -> list[str]:
    """Zeros that a signal fades into change nothing. A drop to them is a cycle of its own."""
    fill = (track.file.fill or 0) - track.samples.start
    if not 1 < fill < len(values):
        return []
    real = values[:fill]
    widening = max(real.min(), -real.max())
    if abs(real[-1]) <= 1.01 * np.abs(np.diff(real)).max() and widening <= 0.1 * np.ptp(real):
        return []
    remedy = "export the file with SAMPLES in its header"
    if track.stamps is not None:
        remedy = (
            f"give the event `window = [{_text(track.stamps[0])}, {_text(track.stamps[fill - 1])}]`"
        )
    return [
        f"{track.place(fill)}: all channels drop to exact zeros for the rest of the last frame. "
        f"That is counted as a load, and may shorten the life. If it is only zero fill, {remedy}."
    ]


def _spans(paces: Mapping[str, Pace]) -> str:
    def span(pace: Pace) -> str:
        start, end = (round(float(pace.times[at]), 6) + 0.0 for at in (0, -1))
        return f"from {_text(start)} to {_text(end)} s in steps of {pace.step:.4g} s"

    groups: dict[str, list[str]] = {}
    for name, pace in paces.items():
        groups.setdefault(span(pace), []).append(name)
    return "; ".join(
        f"{', '.join(names)} run{'s' * (len(names) == 1)} {text}" for text, names in groups.items()
    )


def _resampled(signals: dict[str, Floats], paces: dict[str, Pace], warnings: list[str]) -> History:
    if untimed := [name for name in signals if name not in paces]:
        raise InputError(f"{_spans(paces)}; but {untimed[0]} has no time. Give its `rate`.")
    start, end = common_span(list(paces.values()))
    shared = (end - start) / max(np.ptp(pace.times) for pace in paces.values())
    if shared < _LEAST_SHARED:
        raise InputError(
            f"the channels share only {max(shared, 0):.0%} of their time: {_spans(paces)}. Give "
            f"the event the `window` that is meant, or `time = false` to pair samples by number."
        )
    times, step, moved = resample(list(paces.values()), [signals[name] for name in paces])
    new = dict(zip(paces, moved, strict=True))
    text = (
        f"the channels differ in their time axes: {_spans(paces)}. They are resampled onto one, "
        f"over their common span from {_text(round(times[0], 6) + 0.0)} to {_text(times[-1])} s"
        + f", which leaves out {1 - shared:.0%} of the longest"
        * bool(shared < 0.995)
    )
    if lost := [name for name in new if np.ptp(new[name]) < 0.98 * np.ptp(signals[name])]:
        warning: str = Doubt(
            f"{text}. The peak of {', '.join(lost)} lies outside it, so the life may be far too "
            "long. Extend the other channels, or give the `window` that is meant."
        )
    else:
        warning = (
            f"{text}. Every peak in it is kept. If the clocks are wrong and the samples belong "
            "together by number, give the event `time = false`."
        )
    history = _timed(new, [*warnings, warning], times, step)
    rates = {name: float(f"{1 / pace.step:.6g}") for name, pace in paces.items()}
    return replace(history, recorded=signals, origin=history.origin | {"resampled_from": rates})
