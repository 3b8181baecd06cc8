"""National Instruments TDMS files, through npTDMS."""

import struct
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._base.units import seconds_in
from .._tables import Clock, Signal, Signals
from .arrays import as_signal, since_1970
from .binary import damaged, library, unscaled
from .tdms_segments import UNITS, Stages, change_of_size, piecewise_clock, stages_of

_LEAD_IN, _OPEN, _BIG_ENDIAN = 28, 2**64 - 1, 64


def read_tdms(path: Path) -> Signals:
    """Every channel of numbers, scaled. A name that recurs is given as group/channel."""
    warnings = []
    with library("nptdms", path) as nptdms, path.open("rb") as stream:
        file = nptdms.TdmsFile.read(stream)
        if file.file_status.incomplete_final_segment:
            if not _was_left_open(stream):
                raise damaged(path, "its last segment is incomplete")
            warnings.append(
                f"{path.name} was not closed by its logger: its last segment is open, and is read "
                "as far as it goes. Check that the record is as long as the test was."
            )
        pairs = [(group, own) for group in file.groups() for own in group.channels() if len(own)]
        plain = [channel.name for _, channel in pairs]
        signals, stages = [], stages_of(nptdms, stream)
        for group, channel in pairs:
            name = f"{group.name}/" * (plain.count(channel.name) > 1) + channel.name
            levels = (channel.properties, group.properties, file.properties)
            fault = _unknown_scale(nptdms, levels)
            if signal := _signal(path, name, channel, fault, stages[channel.path]):
                signals.append(replace(signal, group=group.name, remarks=_remarks(levels)))
    return Signals.of(path, signals, warnings=warnings)


def _remarks(levels: tuple[Mapping[str, Any], ...]) -> dict[str, str]:
    """The properties, apart from those of the scale and the time, which are applied."""
    return {
        f"{owner} property {key}": f"{key} {value}"
        for owner, properties in zip(("its", "its group's", "the file's"), levels, strict=True)
        for key, value in properties.items()
        if not key.startswith(("NI_Scal", "NI_Number_Of_Scales", "wf_"))
    }


def _was_left_open(stream: BinaryIO) -> bool:
    """A logger notes a segment's length when it closes it. A copy that was cut short has one."""
    stream.seek(0)
    while len(lead := stream.read(_LEAD_IN)) == _LEAD_IN:
        (length,) = struct.unpack_from(">Q" if lead[4] & _BIG_ENDIAN else "<Q", lead, 12)
        if length == _OPEN:
            return True
        stream.seek(length, 1)
    return False


def _unknown_scale(nptdms: Any, levels: tuple[Mapping[str, Any], ...]) -> str:
    """npTDMS passes over a scale that it does not know, and gives the raw numbers."""
    for properties in levels:
        types = [str(own) for key, own in properties.items() if key.endswith("]_Scale_Type")]
        is_scaled = properties.get("NI_Scaling_Status") == "scaled"
        if types and not is_scaled and properties.get("NI_Number_Of_Scales") != 0:
            is_known = nptdms.scaling.get_scaling(properties, {}, {}) is not None
            return "" if is_known else f"its scale is of the type {' and '.join(types)}"
    return ""


def _signal(path: Path, name: str, channel: Any, fault: str, stages: Stages) -> Signal | None:
    properties = {key.casefold(): value for key, value in channel.properties.items()}
    units = (properties.get(key) for key in UNITS)
    unit = str(next(filter(None, units), ""))
    if fault:
        return unscaled(path, name, unit, fault)
    if change := change_of_size(stages, len(channel)):
        refusal = (
            f"{path}: {name} cannot be read as one channel, as {change}. Split the file there."
        )
        return Signal(name, unit, np.zeros(0), refusal=refusal)
    clock = _clock(properties)
    if clock:
        seconds = clock.step / float(properties["wf_increment"])
        clock = piecewise_clock(stages, len(channel), seconds) or clock
    return as_signal(path, name, channel[:], unit, clock)


def _clock(properties: Mapping[str, Any]) -> Clock | None:
    seconds = seconds_in(str(properties.get("wf_xunit_string") or "s"))
    step, start = (float(properties.get(key, 0)) for key in ("wf_increment", "wf_start_offset"))
    if not seconds or not step > 0:
        return None
    date = properties.get("wf_start_time")
    epoch = since_1970(date) if isinstance(date, np.datetime64) else None
    return Clock(seconds * start, seconds * step, epoch=epoch)
