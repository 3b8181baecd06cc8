"""ASAM MDF files, through asammdf."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.text import MAX_FILE
from .._tables import Clock, Signal, Signals
from .._tables.remarks import Remark
from .binary import damaged, library, padded_text, unscaled

_ALL_INVALID = 1  # among the flags of a version 4 channel
_TIME = 1  # as the kind of a master channel, which may also be an angle, a distance or an index


def read_mdf(path: Path) -> Signals:
    """Every channel of numbers but time, in physical values. Invalid samples become NaN."""
    # Given a path, asammdf finalises a copy of a file that a logger has left open.
    with library("asammdf", path) as asammdf, asammdf.MDF(path) as mdf:
        heads = [group.channel_group for group in mdf.groups]
        if sum(head.cycles_nr * head.samples_byte_nr for head in heads) > 4 * MAX_FILE:
            raise InputError(f"{path} unpacks to over {4 * MAX_FILE / 1e9:g} GB. Split it.")
        signals = [each for number in range(len(heads)) for each in _group(path, mdf, number)]
        remark = Remark("its header's comment", _words(mdf.header.comment))
    return Signals.of(path, signals, [remark])


def _words(comment: str | None) -> str:
    """Version 4 wraps comments in XML, where a property's name is an attribute."""
    return " ".join(re.sub(r'<[^>]*?(?:name="([^"]*)"[^>]*)?>', r" \1 ", comment or "").split())


def _group(path: Path, mdf: Any, number: int) -> Iterator[Signal]:
    group, master = mdf.groups[number], mdf.masters_db.get(number)
    count, clock = group.channel_group.cycles_nr, None
    is_timed = master is not None and getattr(group.channels[master], "sync_type", _TIME) == _TIME
    for index, channel in enumerate(group.channels):
        if index == master:
            continue
        raw = mdf.get(group=number, index=index, raw=True, ignore_invalidation_bits=True)
        if len(raw) < count:
            raise damaged(path, f"{raw.name} lacks samples")
        if raw.samples.ndim == 1 and raw.samples.dtype.kind in "iuf" and len(raw):
            if is_timed and clock is None:
                stamps = np.array(raw.timestamps, dtype=float)
                clock = Clock(stamps=stamps, epoch=mdf.header.start_time.timestamp())
            yield _physical(path, group, channel, raw, clock)


def _physical(path: Path, group: Any, channel: Any, raw: Any, clock: Clock | None) -> Signal:
    conversion = channel.conversion
    unit = channel.unit or (conversion and conversion.unit) or ""
    try:
        values = np.asarray(conversion.convert(raw.samples) if conversion else raw.samples)
    except MemoryError:
        raise
    except Exception as error:  # a formula can fail in any way
        return unscaled(path, raw.name, unit, f"its conversion fails: {error}")
    if values.dtype.kind not in "iuf":
        return unscaled(path, raw.name, unit, "its conversion gives text")
    # asammdf gives the raw numbers for a formula that it cannot evaluate.
    formula = getattr(conversion, "formula", "").strip()
    if formula not in ("", "X", "X1") and np.shares_memory(values, raw.samples):
        return unscaled(path, raw.name, unit, f"its formula {formula} cannot be evaluated")
    if getattr(channel, "flags", 0) & _ALL_INVALID:
        refusal = f"{path}: channel {raw.name} is flagged as invalid throughout. Choose another."
        return Signal(raw.name, unit, np.zeros(0), refusal=refusal)
    if raw.invalidation_bits is not None:
        values = np.where(np.asarray(raw.invalidation_bits), np.nan, values)
    remarks = {
        "its comment": _words(channel.comment),
        "its description": padded_text(getattr(channel, "description", b"")),  # of version 3
        "its group's comment": _words(group.channel_group.comment),
    }
    return Signal(raw.name, unit, values.copy(), clock, remarks=remarks)  # the file's map is closed
