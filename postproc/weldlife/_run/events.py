"""From a job's [[event]] tables to loads."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError, suggest
from .._damage.spectrum_files import choose_spectrum
from .._job.job import Job
from .._job.schema import Channel, EventTable, SpectrumTable
from .._loads.event import Event
from .._loads.formats import read_history
from .._loads.history import assemble
from .._loads.vibration import Psd, Sweep, quadrature
from .._tables import Signals
from .load_units import unit_factor
from .vibration_events import read_psd, read_sweep

GRAVITY_CHANNEL = "gravity"
# Each source of loads, and the keys that go with it.
_SOURCES = {
    "history": {"columns", "unloaded", "decimal", "time", "rate", "window", "start"},
    "between": set(),
    "spectrum": {"decimal"},
    "psd": {"columns", "unloaded", "decimal", "duration", "method", "correlation", "interpolation"},
    "sweep": {"duration"},
}


def read_events(job: Job, channels: Sequence[Channel]) -> tuple[list[Event], list[str]]:
    """The events, and warnings about them."""
    events, warnings = [], []
    for table in job.events:
        with job.table("event", table.name):
            notes: list[str] = []
            events.append(_event(job, table, channels, notes))
            # A doubt stays one.
            warnings += [type(own)(f"event {table.name}: {own}") for own in dict.fromkeys(notes)]
    return events, warnings


def _event(job: Job, table: EventTable, channels: Sequence[Channel], notes: list[str]) -> Event:
    names = [channel.name for channel in channels]
    if job.model.gravity:
        # It is no column of any file, and acts in full throughout.
        offset = table.offset | {GRAVITY_CHANNEL: 1.0}
        unloaded = (*table.unloaded, GRAVITY_CHANNEL)
        table = table.model_construct(
            table.model_fields_set, **dict(table) | {"offset": offset, "unloaded": unloaded}
        )
    if len(sources := [key for key in _SOURCES if getattr(table, key) is not None]) != 1:
        raise InputError(f"give one of {', '.join(f'`{key}`' for key in _SOURCES)}.")
    scale = table.scale if isinstance(table.scale, dict) else {}
    _check_names([*scale, *table.offset, *table.columns, *table.unloaded], names)
    _check_names(table.time if isinstance(table.time, dict) else (), names)
    for key in sorted(table.model_fields_set - _SOURCES[sources[0]]):
        if owner := next((name for name, keys in _SOURCES.items() if key in keys), None):
            raise InputError(f"`{key}` only goes with `{owner}`. Remove it.")
    factors = np.array([_scale(table, name) for name in names])
    if table.psd is not None or table.sweep:
        return _vibration(job, table, channels, factors, notes)
    if table.between is not None:
        loads = np.array([_state(state, names) for state in table.between], dtype=float)
        event = Event(
            table.name, loads, table.repeats, np.ones(1), {"between": list(table.between)}
        )
    elif table.spectrum is not None:
        event = _spectrum(job, table, table.spectrum, names, notes)
    else:
        event = _history(job, table, channels, notes)
    # In place, as a history may fill much of the memory.
    np.multiply(event.loads, factors, out=event.loads)
    np.add(event.loads, steady := _state(table.offset, names), out=event.loads)
    return replace(event, offset=steady)


def _vibration(
    job: Job, table: EventTable, channels: Sequence[Channel], factors: Floats, notes: list[str]
) -> Event:
    names = [channel.name for channel in channels]
    source: Psd | Sweep
    origin: dict[str, Any]
    if table.sweep:
        source = read_sweep(table, table.sweep, names, factors)
        origin = {"sweep": table.sweep.model_dump(mode="json", exclude_defaults=True)}
        origin, size = origin | {"duration": source.duration}, source.amplitude.max(axis=0)
    else:
        source, origin = read_psd(job, table, channels, factors, notes)
        frequency, width = quadrature(source.frequency, np.zeros(0), 1.0)
        size = np.sqrt(width @ np.sum(np.abs(source.amplitudes(frequency)) ** 2, axis=2))
        origin["rms"] = {name: own for name, own in zip(names, size.tolist(), strict=True) if own}
    loads = _state(table.offset, names) + np.array([-size, size])
    return Event(table.name, loads, table.repeats, origin=origin, vibration=source)


def _scale(table: EventTable, name: str) -> float:
    scale = _given_scale(table, name)
    return 1.0 if scale is None else scale


def _given_scale(table: EventTable, name: str) -> float | None:
    return table.scale.get(name) if isinstance(table.scale, dict) else table.scale


def _check_names(used: Iterable[str], names: list[str]) -> None:
    for name in used:
        if name not in names:
            raise InputError(f"there is no channel `{name}`. {suggest(name, names)}")


def _state(values: dict[str, float], names: list[str]) -> Floats:
    _check_names(values, names)
    return np.array([values.get(name, 0.0) for name in names])


def _spectrum(
    job: Job, table: EventTable, given: SpectrumTable, names: list[str], notes: list[str]
) -> Event:
    spectrum = choose_spectrum(
        given.shape, given.total_cycles, given.peak_cycles, given.blocks, job.file, table.decimal
    )
    notes += spectrum.warnings
    if spectrum.peak_range not in (None, 1):
        notes.append(
            f"the blocks are scaled so that their largest range, {spectrum.peak_range:g}, is the "
            "cycle in `between`."
        )
    first, second = (_state(state, names) for state in given.between)
    if (first == second).all():
        raise InputError("the spectrum's two states are the same. Give its largest cycle.")
    kept = first if given.keep == "first" else (first + second) / 2
    loads = kept + spectrum.fractions[:, None, None] * (np.stack([first, second]) - kept)
    origin = given.model_dump(mode="json", exclude_none=True) | spectrum.describe()
    return Event(
        table.name,
        loads.reshape(-1, len(names)),
        table.repeats,
        spectrum.counts,
        {"spectrum": origin},
    )


def _history(job: Job, table: EventTable, channels: Sequence[Channel], notes: list[str]) -> Event:
    names = [channel.name for channel in channels]
    per_channel = isinstance(table.history, dict)
    given = (
        table.history
        if isinstance(table.history, dict)
        else dict.fromkeys(names, str(table.history))
    )
    _check_names(given, names)
    paths = {name: job.file(file) for name, file in given.items() if name not in table.unloaded}
    if not paths:
        raise InputError("the history loads no channel. Name one.")
    files = {path: read_history(path, table.decimal) for path in dict.fromkeys(paths.values())}
    notes += [note for file in files.values() for note in file.warnings]
    columns, origin = {}, {}
    factors = dict.fromkeys(names, 0.0)
    for channel in (each for each in channels if each.name in paths):
        name, file = channel.name, files[paths[channel.name]]
        column = _column(file, table, name, alone=per_channel or len(paths) == 1)
        columns[name] = file, column
        scale = _given_scale(table, name)
        factors[name] = unit_factor(file, column, channel, scale, job.units, notes)
        either = (factors[name], factors[name] * _scale(table, name))
        notes += file.unapplied_offset(column, table.offset.get(name), either)
        origin[name] = {
            "file": given[name],
            "column": file.label(column),
            "unit": file.units[column],
            "unit_factor": factors[name],
        }
    history = assemble(columns, table.time, table.rate, table.window)
    notes += history.warnings
    loads = np.zeros((len(history.signals[next(iter(columns))]), len(names)))
    for name, signal in history.signals.items():
        loads[:, names.index(name)] = signal * factors[name]
    return Event(
        table.name,
        loads,
        table.repeats,
        origin={"history": origin} | ({"time": history.origin} if history.origin else {}),
        rate=history.rate,
        time=history.time,
        start=table.start,
        recorded={names.index(name): signal for name, signal in history.recorded.items()},
    )


def _column(file: Signals, table: EventTable, name: str, alone: bool) -> int:
    if name in table.columns:
        return file.find(table.columns[name])
    if not file.has(name) and alone and len(file.names) == 1:
        return 0
    try:
        return file.find_named(name)
    except InputError as error:
        raise InputError(
            f"{error} Map the channel in `columns`, or list it in `unloaded` if it is zero."
        ) from None
