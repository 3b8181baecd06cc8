"""One reader for every table that users bring, as text or as a workbook."""

from pathlib import Path

from .._base.errors import InputError
from .._base.text import decode, decoded_pieces, opened, read_bytes
from .body import body
from .columns import Columns
from .grid import text_grid
from .layout import lay_out
from .samples import PIECE, samples_of_grid, samples_of_text
from .signals import Clock, Signal, Signals
from .table import TextTable
from .workbook import is_workbook, sheet_grid, split_sheet

__all__ = [
    "Clock",
    "Columns",
    "Signal",
    "Signals",
    "TextTable",
    "read_samples",
    "read_table",
    "split_sheet",
]


def read_table(path: Path, decimal: str | None = None) -> TextTable:
    """`decimal` is "." or ","; it is needed only where the file leaves it open.

    A path such as book.xlsx#name chooses a sheet.
    """
    file = _file(path, decimal)
    data = read_bytes(file)
    if is_workbook(file, data):
        grid = sheet_grid(path, data)
    else:
        grid = text_grid(path, decode(file, data), decimal)
    return body(path, grid, lay_out(path, grid, of_samples=False), decimal)


def read_samples(path: Path, decimal: str | None = None) -> Signals:
    """A table whose rows are samples. It may be long, and only its numbers and times are wanted."""
    file = _file(path, decimal)
    with opened(file) as stream:
        if is_workbook(file, stream.peek(8)):
            return samples_of_grid(path, sheet_grid(path, stream.read()), decimal)
        return samples_of_text(path, decoded_pieces(file, stream, PIECE), decimal)


def _file(path: Path, decimal: str | None) -> Path:
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is {decimal!r}; use . or ,")
    return Path(split_sheet(str(path))[0])
