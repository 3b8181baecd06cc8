"""Rows that were read, but may not be one whole record."""

from pathlib import Path

import numpy as np

from .._base.arrays import Ints
from .._base.errors import Doubt
from .layout import kind
from .table import TextTable


def empty_rows(path: Path, lines: Ints, asides: list[int]) -> list[str]:
    """Among the samples, and not beside a header or comment. A dropout may be written so."""
    empty = np.diff(lines) - 1
    after = np.searchsorted(lines, asides)
    empty[after[(after > 0) & (after < len(lines))] - 1] = 0
    if empty.sum() < max(3, 0.01 * len(lines)) or empty.min() == empty.max():
        return []
    return [
        f"{path.name} has {empty.sum()} empty rows among its samples, from line "
        f"{lines[np.argmax(empty > 0)] + 1}. If samples are missing there, the life is too long."
    ]


def interleaved(table: TextTable) -> list[str]:
    """Of a table with a row for each time and channel."""
    times = table.cells(0)[:200]
    repeats = [i for i in range(1, len(times)) if times[i] == times[i - 1]]
    if len(repeats) < max(10, len(times) / 3):
        return []
    for index in range(1, len(table.names)):
        cells = table.cells(index)
        if not any(map(kind, cells[:200])) and all(cells[i] != cells[i - 1] for i in repeats):
            text = (
                f"{table.path.name}: rows of one time differ in the column {table.label(index)}, "
                "so they may belong to several channels. Give each channel a column of its own."
            )
            return [Doubt(text)]
    return []
