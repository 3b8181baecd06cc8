"""What the segments of a TDMS file say in turn. npTDMS keeps only the last word."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np

from .._tables import Clock
from .arrays import since_1970

UNITS = ("unit_string", "ni_unitdescription", "unit", "units")
# Of the block before it: a start that is no further out of step is a clock's jitter.
_JITTER = 0.25

# A channel's properties as they stand, by the sample from which they hold. Keys are in lower case.
Stages = dict[int, dict[str, Any]]


def stages_of(nptdms: Any, stream: BinaryIO) -> Mapping[str, Stages]:
    """By the path of each channel."""
    stages: dict[str, Stages] = defaultdict(dict)
    counts: dict[str, int] = {}

    class Reader(nptdms.reader.TdmsReader):  # type: ignore[misc]
        def _update_object_properties(self, objects: Any, *_: Any) -> None:
            for path, properties in (objects or {}).items():
                own = stages[path]
                before = own[next(reversed(own))] if own else {}
                now = before | {key.casefold(): _plain(value) for key, value in properties}
                if now != before:
                    own[counts.get(path, 0)] = now
            counts.update((path, own.num_values) for path, own in self.object_metadata.items())

    stream.seek(0)
    Reader(stream).read_metadata()
    return stages


def _plain(value: Any) -> Any:
    return since_1970(value.as_datetime64()) if hasattr(value, "as_datetime64") else value


def change_of_size(stages: Stages, count: int) -> str:
    """Words for the first unit or scale that replaces another among the samples, if any does."""
    seen: dict[str, Any] = {}
    for sample, properties in stages.items():
        for key, value in properties.items():
            is_size = key in UNITS or key.startswith("ni_scale[")
            if is_size and seen.setdefault(key, value) != value and sample < count:
                return f"its {key} changes from {seen[key]} to {value} at sample {sample + 1}"
    return ""


def piecewise_clock(stages: Stages, count: int, seconds: float) -> Clock | None:
    """If the segments state several starts or steps. `seconds` is the unit of offset and step."""
    keys = ("wf_start_time", "wf_start_offset", "wf_increment")
    stated = {at: [own.get(key, 0.0) for key in keys] for at, own in stages.items() if at < count}
    stated = {at: own for at, own in stated.items() if own[2] > 0}
    if 0 not in stated or all(own == stated[0] for own in stated.values()):
        return None
    stamps, epoch, said = np.empty(count), stated[0][0], None
    start = block = 0.0
    for first, end in pairwise([*stated, count]):
        date, offset, step = np.multiply(stated[first], [1, seconds, seconds])
        # A start that is only repeated lets time run on.
        if (own := date - epoch + offset) != said and abs(own - start) > _JITTER * block:
            start = own
        stamps[first:end] = start + step * np.arange(end - first)
        said, block = own, step * (end - first)
        start += block
    return Clock(stamps=stamps, epoch=epoch or None)
