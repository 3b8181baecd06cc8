"""Where a table's data begin, and what the rows above them say.

A table is the rows that share one shape: the same kinds of cell in the same columns. Every other
row is text about it. No program's header is known by name.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import chain, filterfalse, groupby, islice, repeat
from pathlib import Path

import numpy as np

from .._base.errors import InputError, UnknownFormat
from .._base.units import internal_unit, is_unit, name_and_unit, same_unit, without_unit
from .grid import Grid, Row
from .numbers import MISSING, Exact, looks_numeric
from .remarks import number
from .stamps import is_stamp

Cells = list[str]
NUMBER, STAMP = "number", "stamp"
_WITH_UNIT = re.compile(r"([-+\u2212]?[\d.,' ]*\d(?:[eE][-+]?\d+)?) ?([^\d\s.,>].{0,9})")
TOTAL = re.compile(
    r"((grand|sub) ?)?totale?s?|sum|summe|somme|suma|gesamt|average|avg|mean|median|mittelwert|"
    r"st(an)?d(ard)?\.? ?dev(iation)?|\u03a3"
)
STATISTIC = re.compile(rf"{TOTAL.pattern}|(min|max)(imum)?|count")
# Rows: the most of a small table, and the fewest of a record beside it.
_SMALL, _RECORD = 5, 50
_UNIT_LABEL = re.compile(r"(\w+_)?(units?|einheit(en)?)(_\w+)?:?", re.I)


@dataclass(frozen=True, eq=False)
class Layout:
    """`shape` has the kinds of a usual row's cells. The data begin with the row `first`.

    In a table that `is_strict`, no row of data begins with words.
    """

    shape: Cells
    separator: str
    of_samples: bool
    is_strict: bool
    above: list[Cells]
    first: Row
    names: Cells
    units: Cells
    names_line: int

    def is_text(self, row: Row) -> bool:
        """Whether a row is words rather than data, faulty data included."""
        cells, shape, first = row.cells, self.shape, kind(row.cells[0])
        if cells[0] and not first and (self.is_strict or cells[0].endswith(":")):
            return True
        if len(cells) == 1 < len(shape) and MISSING.fullmatch(cells[0]):
            return True  # a rule of stars
        if first and first == shape[0]:
            # Only spaces split "200 samples written" into cells.
            return self.separator == " " and not all(map(kind, cells)) and held(cells, shape) < 0.5
        return not held(cells, shape)


def kind(cell: str) -> str:
    """Empty for text. A faulty or missing number is a number, so that it is reported."""
    if is_stamp(cell):
        return STAMP
    is_number = looks_numeric(cell.lstrip(">=\u2265 ").rstrip("+")) or MISSING.fullmatch(cell)
    return NUMBER if is_number or number_and_unit(cell)[1] else ""


def number_and_unit(cell: str) -> tuple[str, str]:
    """Of a cell such as "7.2 kN"."""
    match = None if isinstance(cell, Exact) else _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and is_unit(match[2]) else (cell, "")


def has_values(row: Row) -> bool:
    return any(map(kind, row.cells))


def held(cells: Cells, shape: Cells) -> float:
    """The share of a usual row's values that these cells have."""
    alike = sum(kind(cell) == usual != "" for cell, usual in zip(cells, shape, strict=False))
    return alike / sum(map(bool, shape))


def lay_out(path: Path, grid: Grid, of_samples: bool) -> Layout:
    """Rows `of_samples` may not have a label here and there, as those of tests may."""
    plain = [row for row in grid.rows if not row.is_comment]
    rows = [row.cells for row in plain]
    shape = _usual_shape(path, rows[-200:])
    first = _first_data_row(rows, shape)
    if of_samples:
        start = grid.rows.index(plain[first])
        start += small_table(grid.rows[start : start + 200], shape, rows[:first])
        first = plain.index(grid.rows[start])
    above, data = grid.rows[: grid.rows.index(plain[first])], rows[first:]
    first_rows = [cells for cells in data[:200] if held(cells, shape)]
    names, units, line = header(above, len(shape), grid.separator)
    if not any(names):
        _refuse_split_decimals(path, grid.separator, rows[:first], first_rows)
        names = [""] * _width(grid.separator, data, shape)
        units = (units + names)[: len(names)]
    units = [_unit(path, first_rows, i, unit) for i, unit in enumerate(units)]
    is_labelled = not shape[0] and 2 * sum(bool(cells[0]) for cells in data) >= len(data)
    is_strict, texts = of_samples and not is_labelled, [row.cells for row in above]
    return Layout(
        shape, grid.separator, of_samples, is_strict, texts, plain[first], names, units, line
    )


def _usual_shape(path: Path, rows: list[Cells]) -> Cells:
    counts = Counter(tuple(map(kind, cells)) for cells in reversed(rows))
    if not (numeric := [shape for shape in counts if NUMBER in shape]):
        raise UnknownFormat(f"{path} has no rows of numbers. Check its format and separators.")
    # In a short file, rows such as "rate,800" may be as many as the data.
    return list(max(numeric, key=lambda own: counts[own] * (sum(map(bool, own)) + bool(own[0]))))


def _first_data_row(rows: list[Cells], shape: Cells) -> int:
    wide = (i for i, cells in enumerate(rows[:1000]) if len(cells) >= len(shape))
    names = next((i for i in wide if not any(map(looks_numeric, rows[i]))), len(rows))
    full = list(islice((i for i, cells in enumerate(rows) if held(cells, shape) == 1), 1000))
    # Where the first column has no values, a row such as "rate,800" looks like data.
    if not any(rows[i][0] for i in full[-2:]):
        full = [i for i in full if not rows[i][0]]
    elif not shape[0] and not any(looks_numeric(cells[0]) for cells in rows[:names]):
        full = [i for i in full if i > names] or full
    first = full[0]
    # A row that is partly data counts as data, so that its fault is reported.
    while first and _is_faulty_data(rows[first - 1], shape, is_named=names < first - 1):
        first -= 1
    return first


def small_table(rows: list[Row], shape: Cells, others: list[Cells], way: int = 1) -> int:
    """How many of these rows come before a long record, as a few rows of settings or results.

    Words set those apart, unless they are the header again, which is among the `others`. So does
    an empty line, if the record's rising first column does not run on through them. With `way` -1,
    the rows run upwards from the file's end.
    """
    plain = [i for i, row in enumerate(rows) if not row.is_comment]
    values = [i for i in plain if held(rows[i].cells, shape) and _begins_well(rows[i], shape)]
    for count in range(min(_SMALL, len(values) - _RECORD), 0, -1):
        last, first, end = values[count - 1], values[count], values[count + _RECORD - 1]
        if abs(rows[end].line - rows[first].line) >= _RECORD:
            continue
        if words := [rows[i].cells for i in plain if last < i < first]:
            is_apart = abs(rows[first].line - rows[first - 1].line) > 1 or way > 0
            return first * (is_apart and not any(cells in others for cells in words))
        times = [number(rows[i].cells[0]) for i in values[: count + _RECORD]]
        rises = way * np.diff(times) > 0
        is_empty = abs(rows[first].line - rows[last].line) > first - last
        if is_empty and rises[count:].all() and not rises.all():
            return first
    return 0


def _begins_well(row: Row, shape: Cells) -> bool:
    return bool(not shape[0] or kind(row.cells[0] or "0"))


def _is_faulty_data(cells: Cells, shape: Cells, is_named: bool) -> bool:
    if cells[0].endswith((":", "=")) or not held(cells, shape):
        return False
    if shape[0] and STATISTIC.fullmatch(cells[0].casefold()):
        return False
    is_wide, begins_well = len(cells) >= len(shape) - 1, kind(cells[0]) == shape[0]
    if is_named:
        return is_wide or (begins_well and len(cells) > 1)
    # Names may be numbers, and a title may be a date.
    return is_wide and begins_well and not all(map(is_stamp, cells))


def header(above: list[Row], width: int, separator: str) -> tuple[Cells, Cells, int]:
    """Names, units and the names' line. That is the last wide one, or the one above the units."""
    rows = [row for row in above if re.search(r"\w|^-$", "".join(row.cells))]
    rows = _last_words(list(filterfalse(is_hidden_data, rows)), width)
    if separator == " ":
        rows = [replace(row, cells=_respaced(row, width)) for row in rows]
        rows = [row for row in rows if len(row.cells) == width]
    if all(len(row.cells) < width or _is_units(row) for row in rows):
        rows = [_with_unnamed(row, width) for row in rows]
    wide = [row for row in rows if len(row.cells) >= width]
    if not wide:
        return [""] * width, [""] * width, 0
    named, stated = list(filterfalse(_is_units, wide)), []
    if named and (unit_rows := list(filter(_is_units, rows))):
        stated = ["" if _UNIT_LABEL.fullmatch(cell) else cell for cell in unit_rows[-1].cells]
        named = _beside_units(named, unit_rows[-1].line, width)
    row = _likeliest(named or wide, separator)
    pairs = zip(row.cells, chain(stated, repeat("")), strict=False)
    names, units = zip(*(name_and_unit(a, b.strip("[]()- ")) for a, b in pairs), strict=True)
    return list(names), list(units), row.line


def _last_words(rows: list[Row], width: int) -> list[Row]:
    """Without rows of values. What stands above those is their header, if another follows."""

    def is_values(row: Row) -> bool:
        label, *values = row.cells
        is_labelled = bool(values and STATISTIC.fullmatch(label.casefold()))
        return (kind(label) == NUMBER or is_labelled) and all(map(kind, values))

    stretches = [list(own) for values, own in groupby(rows, is_values) if not values]
    last = stretches[-1] if stretches else []
    if any(len(row.cells) >= width and not (has_values(row) or _is_units(row)) for row in last):
        return last
    return list(chain(*stretches)) or rows


def _with_unnamed(row: Row, width: int) -> Row:
    """A row of names whose last cells are empty."""
    named = sum(map(bool, row.cells))
    is_names = row.room >= width and named >= max(2, width / 2) and not has_values(row)
    return replace(row, cells=row.cells + [""] * (width - len(row.cells))) if is_names else row


def _beside_units(rows: list[Row], line: int, width: int) -> list[Row]:
    """The rows above the units; but those below, after a row of values or the same names."""
    before = [row for row in rows if row.line < line]
    after = list(filterfalse(has_values, rows[len(before) :]))
    if before and after:
        is_again = 2 * len({*before[-1].cells} & {*after[-1].cells}) > width
        return after if is_again or has_values(before[-1]) else before
    return before or after or rows


def is_hidden_data(row: Row) -> bool:
    return row.is_comment and 2 * list(map(kind, row.cells)).count(NUMBER) >= len(row.cells)


def _is_units(row: Row) -> bool:
    """Some of them may be unknown. Single letters alone are rather names, as in S and N."""
    cells = list(filterfalse(_UNIT_LABEL.fullmatch, filter(None, row.cells)))
    known = [cell for cell in cells if is_unit(cell) and cell not in ("S", "M", "G", "H", "HV")]
    loads = any(map(internal_unit, {*known} - {"N", "n", "bar"}))
    is_labelled = _UNIT_LABEL.fullmatch(row.cells[0]) and row.cells[0].casefold() != "unit"
    is_short = max(map(len, cells), default=99) < 12
    is_mostly = 2 * len(known) > len(cells) and set(known) != {"1"}
    return is_mostly or (is_short and bool(loads or is_labelled))


def _likeliest(rows: list[Row], separator: str) -> Row:
    """The last row; but if that is a comment, it may be a remark below the names."""

    def score(row: Row) -> tuple[bool, int, bool]:
        unit = any(re.search(r"[\[(]", cell) or without_unit(cell)[1] for cell in row.cells)
        words = max(len(re.sub(r"[\[(].*", "", cell).split()) for cell in row.cells)
        return unit, -words, row.is_comment == (separator == " ")

    return max([rows[-1], *[row for row in rows if not row.is_comment][-1:]], key=score)


def _respaced(row: Row, width: int) -> Cells:
    """Splitting at spaces parts "force [kN]" and "wheel force" into two cells."""
    if len(row.cells) <= width:
        return row.cells
    if len(apart := re.split(r"\s{2,}|\t", row.text.strip())) == width:
        return apart
    joined = row.cells[:1]
    for cell in row.cells[1:]:
        if cell.startswith(("[", "(")) or without_unit("x " + cell)[1]:
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined


def _width(separator: str, rows: list[Cells], shape: Cells) -> int:
    """Of a table without names. A row that is wider by spaces, or by decimal commas, is faulty."""
    widest = max(rows, key=lambda cells: len(cells) * bool(kind(cells[0]) or not shape[0]))
    is_faulty = separator == " " or (separator == "," and all(map(kind, widest)))
    return len(shape) if is_faulty else max(len(widest), len(shape))


def _refuse_split_decimals(
    path: Path, separator: str, above: list[Cells], rows: list[Cells]
) -> None:
    is_whole = all(re.fullmatch(r"[-+]?\d+", cell) for cells in rows for cell in cells)
    if separator == "," and above and len(above[-1]) > 1 and is_whole:
        raise InputError(
            f"{path} has {len(above[-1])} names over rows of {max(map(len, rows))} cells. Name "
            "every column; with decimal commas, separate the cells by semicolons."
        )


def _unit(path: Path, rows: list[Cells], index: int, headed: str) -> str:
    """That of a column's first cells, if most have one as "7.2 kN" does."""
    own = [number_and_unit(cells[index])[1] for cells in rows if index < len(cells)][:3]
    found = list(filter(None, own))
    if 2 * len(found) <= len(own):
        return headed
    if headed and not same_unit(headed, found[0]):
        raise InputError(
            f"{path}: column {index + 1} is headed {headed}, but its cells say {found[0]}. "
            "Mend one."
        )
    return found[0]
