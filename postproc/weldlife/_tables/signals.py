"""Columns of samples, as the reader of every format hands them on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Ints
from .._base.errors import InputError
from .._base.units import without_unit
from .columns import Columns
from .remarks import Remark

# Instruments report an overload as 9.9e37, and programs as the largest float.
_OVERFLOW = 1e30


@dataclass(frozen=True, eq=False)
class Clock:
    """When the samples were taken, in s: at `start` and every `step` after it, or at `stamps`.

    `epoch` is the date of time zero in s since 1970, if the file has one. Unless it `has_date`,
    that is only a time of day. One that `is_nominal` is only a rate, and yields to a time column.
    """

    start: float = 0.0
    step: float = 0.0
    stamps: Floats | None = None
    epoch: float | None = None
    has_date: bool = True
    is_nominal: bool = False

    def seconds(self, count: int) -> Floats:
        return self.start + self.step * np.arange(count) if self.stamps is None else self.stamps


@dataclass(frozen=True, eq=False)
class Signal:
    """`values` are physical ones, and NaN where missing; `spellings` describe some of those.

    A signal with a `refusal` cannot be a load; the message is kept until it is asked for. One that
    `is_dates` is only there for its `clock`. `group` is the struct or the like that holds it, and
    `remarks` are the texts about it, by their place.
    """

    name: str
    unit: str
    values: NDArray[Any]
    clock: Clock | None = None
    refusal: str = ""
    is_dates: bool = False
    spellings: dict[int, str] = field(default_factory=dict)
    group: str = ""
    remarks: dict[str, str] = field(default_factory=dict)


def dates(path: Path, name: str, clock: Clock) -> Signal:
    assert clock.stamps is not None
    refusal = f"{path}: the column {name} holds dates or times. Choose another."
    return Signal(name, "", clock.stamps, clock, refusal, is_dates=True)


@dataclass(frozen=True, eq=False)
class Signals(Columns):
    """`lines` are those of a table's samples. From `fill` on, a file may hold only padding."""

    signals: Sequence[Signal]
    lines: Ints | None = None
    fill: int | None = None

    @staticmethod
    def of(
        path: Path, signals: Sequence[Signal], remarks: Sequence[Remark] = (), **more: Any
    ) -> "Signals":
        """A signal without a unit takes the one in its name, as a table's column does."""
        if not signals:
            raise InputError(f"{path} has no channel of numbers. Check that it is the right file.")
        units = [each.unit.strip() or without_unit(each.name)[1] for each in signals]
        own = [Remark(*pair, i) for i, each in enumerate(signals) for pair in each.remarks.items()]
        names = [each.name for each in signals]
        return Signals(path, names, units, signals, remarks=[*own, *remarks], **more)

    def place(self, sample: int) -> str:
        if self.lines is None:
            return f"sample {sample + 1}"
        return f"line {self.lines[sample]} (data row {sample + 1})"

    def values(self, index: int, samples: slice = slice(0, None)) -> Floats:
        signal = self.signals[index]
        if signal.refusal:
            raise InputError(signal.refusal)
        values = np.ascontiguousarray(signal.values[samples], dtype=float)
        if not (good := np.abs(values) < _OVERFLOW).all():
            own = int(good.argmin())
            sample = samples.start + own
            fault = "invalid or NaN" if np.isnan(values[own]) else f"{values[own]:g}, an overflow"
            raise InputError(
                f"{self.path}, {self.place(sample)}: column {self.label(index)} is "
                f"{signal.spellings.get(sample, fault)}. Mend the value, or cut that stretch out."
            )
        return values
