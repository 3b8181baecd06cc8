"""From a sheet of an Excel workbook to rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

from .._base.errors import InputError, UnknownFormat, suggest
from .._base.text import MAX_FILE
from .grid import Grid, Row, tidy, uncommented
from .numbers import Exact, looks_numeric


def split_sheet(name: str) -> tuple[str, str]:
    """The file and the sheet of "book.xlsx#sheet"."""
    match = re.fullmatch(r"(.*\.xls[xm])#([^/\\]+)", name, re.I)
    return (match[1], match[2]) if match else (name, "")


def is_workbook(path: Path, data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path} is an old or an encrypted Excel file. Save it as .xlsx without a password."
        )
    return data.startswith(b"PK\x03\x04")


def sheet_grid(path: Path, data: bytes) -> Grid:
    with _opened(path, data, results=False) as book:
        sheet = _chosen(path, book)
        written = shown = dict(_values(sheet))
        formats = _formats(sheet)
    if any(map(_is_formula, chain.from_iterable(written.values()))):
        with _opened(path, data, results=True) as book:
            shown = dict(_values(book[sheet.title]))
        if not any(_stored(written[line], shown.get(line, ())) for line in written):
            raise InputError(
                f"{path} has formulas without their results. Open it in a spreadsheet and save it."
            )
    rows = []
    for line, values in shown.items():
        if cells := tidy(list(map(_text, values))):
            bare = uncommented(cells[0])
            rows.append(Row(line, tidy([bare, *cells[1:]]) or [""], bare != cells[0]))
    return Grid(rows, formats=formats)


@contextmanager
def _opened(path: Path, data: bytes, results: bool) -> Iterator[Any]:
    """The workbook, with its formulas or else their `results`."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE:
                raise InputError(f"{path} unpacks to over {MAX_FILE / 1e9:g} GB. Split it.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and charts
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
            with closing(book):
                yield book
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise UnknownFormat(
            f"{path} is truncated, damaged or not an .xlsx workbook ({error}). Save it again."
        ) from None


def _chosen(path: Path, book: Any) -> Any:
    """The sheet that the path names, or else the one visible sheet with numbers."""
    if wanted := split_sheet(str(path))[1]:
        for sheet in book.worksheets:
            if sheet.title.casefold() == wanted.casefold():
                return sheet
        raise InputError(f"{path}: there is no such sheet. {suggest(wanted, book.sheetnames)}")
    filled = [s.title for s in book.worksheets if s.sheet_state == "visible" and _has_numbers(s)]
    if len(filled) > 1:
        raise InputError(
            f"{path} has numbers on the sheets {', '.join(filled)}. Choose one by writing the "
            f"file's name as {path.name}#{filled[0]}."
        )
    if not filled:
        raise InputError(f"{path} has no rows of numbers. Check that it is the right file.")
    return book[filled[0]]


def _values(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Of the rows that have any, by line."""
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the sheet short
    rows = enumerate(sheet.iter_rows(values_only=True), start=1)
    return ((line, row) for line, row in rows if row.count(None) < len(row))


def _formats(sheet: Any) -> dict[int, str]:
    """By column. A format can show a unit that is no part of the cell, as 0.0 "kN" does."""
    found: dict[int, set[str]] = {}
    for row in islice(sheet.iter_rows(), 1000):
        for column, cell in enumerate(row):
            if type(cell.value) in (int, float) or _is_formula(cell.value):
                found.setdefault(column, set()).add(cell.number_format.replace("\\", ""))
    return {column: " ".join(sorted(own)) for column, own in found.items()}


def _has_numbers(sheet: Any) -> bool:
    """One number is rather a date or a revision on a cover sheet."""
    rows = _values(sheet)
    numeric = (any(_is_formula(c) or looks_numeric(_text(c)) for c in row) for _, row in rows)
    return len(list(islice(filter(None, numeric), 2))) == 2


def _is_formula(cell: Any) -> bool:
    return isinstance(cell, str) and cell.startswith("=")


def _stored(written: tuple[Any, ...], shown: tuple[Any, ...]) -> bool:
    return any(_is_formula(a) and b is not None for a, b in zip(written, shown, strict=False))


def _text(cell: Any) -> str:
    if type(cell) in (int, float):
        return Exact(repr(cell))
    return "" if cell is None else " ".join(str(cell).split())
