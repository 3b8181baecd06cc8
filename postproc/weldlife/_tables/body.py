"""A table's data. Text among them must be the header again; text below them is a footer."""

import re
from itertools import groupby, takewhile
from pathlib import Path

from .._base.errors import InputError
from .asides import left_out, remarks, text_column
from .grid import Grid, Row
from .layout import STATISTIC, TOTAL, Layout, header, kind, number_and_unit, small_table
from .remarks import Remark
from .table import TextTable


def body(
    path: Path, grid: Grid, layout: Layout, decimal: str | None, is_end: bool = True
) -> TextTable:
    """`grid` may be a later part of the file."""
    rows = [row for row in grid.rows if row.line >= layout.first.line and not row.is_comment]
    footer = (_small_end(grid, layout) or _footer(rows, layout)) if is_end else []
    rows = _without(rows, footer)
    rows = _without(rows, _headers_again(rows, layout))
    last = rows[-1].line if rows else 0
    if last == grid.open_line and _is_cut(rows[-41:]):
        raise InputError(
            f"{path} seems truncated: its last line, {last}, breaks off. Copy it again, "
            "or else end that line."
        )
    for row in rows:
        _check(path, row, layout)
    asides = _without(grid.rows, rows)
    formats = [Remark("its cells' format", text, i, True) for i, text in grid.formats.items()]
    texts = (i for i in range(len(layout.names)) if not any(layout.shape[i : i + 1]))
    in_cells = [
        remark
        for i in texts
        for remark in text_column(layout, i, [row.cells[i] for row in rows if i < len(row.cells)])
    ]
    return TextTable(
        path,
        layout.names,
        layout.units,
        [_without_units(row.cells, layout.units) for row in rows],
        [row.line for row in rows],
        decimal,
        grid.separator,
        {row.line: " ".join(row.cells) for row in asides if row.line != layout.names_line},
        warnings=list(left_out(path, asides, footer, layout)),
        remarks=[*formats, *remarks(asides, layout, last), *in_cells],
    )


def _without(rows: list[Row], others: list[Row]) -> list[Row]:
    known = set(others)
    return [row for row in rows if row not in known]


def _small_end(grid: Grid, layout: Layout) -> list[Row]:
    upwards = [row for row in grid.rows[:-200:-1] if row.line >= layout.first.line]
    count = small_table(upwards, layout.shape, layout.above, -1) if layout.of_samples else 0
    return [row for row in upwards[:count] if not row.is_comment]


def _footer(rows: list[Row], layout: Layout) -> list[Row]:
    """The words, totals and statistics at the end, from the last row up."""

    def label(row: Row) -> str:
        return next(filter(None, row.cells)).casefold().strip(": ")

    def is_aside(row: Row) -> bool:
        return layout.is_text(row) or bool(STATISTIC.fullmatch(label(row)))

    end = list(takewhile(is_aside, reversed(rows)))
    words = list(filter(layout.is_text, end))
    # Words that outnumber the data are rather data that were not understood.
    if 2 * len(words) > len(rows):
        return []
    # Blocks of a spectrum may be called "min", "mean" and "max".
    has_total = any(TOTAL.fullmatch(label(row)) for row in _without(end, words))
    is_footer = has_total or layout.of_samples or layout.shape[0]
    return end if is_footer and len(end) < len(rows) else words


def _headers_again(rows: list[Row], layout: Layout) -> list[Row]:
    """The stretches of text that give the same names, and no other units."""
    again = []
    for stretch in (list(own) for is_text, own in groupby(rows, layout.is_text) if is_text):
        names, units, _ = header(stretch, len(layout.shape), layout.separator)
        if any(names) and names == layout.names and (units == layout.units or not any(units)):
            again += stretch
    return again


def _check(path: Path, row: Row, layout: Layout) -> None:
    first, count, width = row.cells[0], len(row.cells), len(layout.names)
    if layout.is_strict and first and not kind(first):
        raise InputError(
            f"{path}, line {row.line} begins with {first[:60]!r}. It is no sample, and no part of "
            "a header with the same names and units as the first. Mend it, or split the file."
        )
    # With spaces between the cells, a missing one would shift the rest.
    if count > width or (layout.separator == " " and count != width):
        raise InputError(
            f"{path}, line {row.line} has {count} cells where {width} are expected. Mend the row"
            + ("; with decimal commas, use semicolons." if layout.separator == "," else ".")
        )


def _is_cut(rows: list[Row]) -> bool:
    """Whether the last row lacks cells or decimals that all before it have."""
    *before, last = (row.cells for row in rows)
    if len(before) < 2 or not all(kind(cells[-1]) for cells in before):
        return False
    *others, own = (len(re.sub(r"^[^.,]*", "", row.cells[-1])) for row in rows)
    lacks_decimals = len(before) >= 20 and len(set(others)) == 1 and own < others[0]
    return len(last) < min(map(len, before)) or lacks_decimals


def _without_units(cells: list[str], units: list[str]) -> list[str]:
    """A cell in another unit than its column's stays as it is, and so is a fault."""
    parted = zip(cells, map(number_and_unit, cells), units, strict=False)
    return [number if own == unit else cell for cell, (number, own), unit in parted]
