"""Channels of a binary file."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._tables import Columns


@dataclass(frozen=True, eq=False)
class Signals(Columns):
    signals: list[Floats]

    def values(self, index: int) -> Floats:
        signal = self.signals[index]
        if not np.isfinite(signal).all():
            raise InputError(
                f"{self.path}: channel {self.label(index)} is NaN or infinite at sample "
                f"{np.argmin(np.isfinite(signal)) + 1}, counted from 1. Mend the gap or cut it out."
            )
        return signal


def padded_text(data: bytes) -> str:
    return data.partition(b"\0")[0].decode("latin-1").strip()
