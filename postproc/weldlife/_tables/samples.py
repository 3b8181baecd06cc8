"""Tables of samples, of any length. They are read in blocks, of which only numbers are kept.

The first block gives the layout. A later one goes through numpy if it is plain, and else cell by
cell like the first, which takes several times as long.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.errors import InputError
from .asides import text_column
from .body import body
from .grid import STARTS_WITH_NUMBER, Grid, is_comment, text_grid
from .layout import NUMBER, STAMP, lay_out
from .numbers import Exact, parse_all
from .remarks import Remark
from .signals import Signal, Signals, dates
from .stamps import STAMP_TYPE, parse_stamps, stamped_clocks
from .suspect_rows import empty_rows, interleaved
from .table import TextTable, spelling

PIECE, _TAIL = 300_000, 20_000  # characters
_AFTER_SAMPLES = re.compile(rf"\n(?:{STARTS_WITH_NUMBER.pattern}.*\n){{3}}")
_OTHER_MARK = str.maketrans(".,", ",.")


def samples_of_grid(path: Path, grid: Grid, decimal: str | None) -> Signals:
    reading = _Reading(path, grid, decimal)
    reading.add_cells(grid, is_end=True)
    return reading.signals()


def samples_of_text(path: Path, pieces: Iterable[str], decimal: str | None) -> Signals:
    blocks = _blocks(pieces)
    text, is_end = next(blocks)
    grid = text_grid(path, text, decimal)
    reading = _Reading(path, grid, decimal)
    reading.add_cells(grid, is_end)
    line = 1 + text.count("\n")
    for text, is_end in blocks:
        if is_end or not reading.add_plain(text, line):
            reading.add_cells(text_grid(path, text, decimal, grid.separator, line), is_end)
        line += text.count("\n")
    return reading.signals()


def _blocks(pieces: Iterable[str]) -> Iterator[tuple[str, bool]]:
    """Each, and whether it is the last. None ends within a header, and the last has any footer."""
    rest = ""
    for piece in pieces:
        rest += piece
        if len(rest) > PIECE:
            start = len(rest) - _TAIL
            samples = _AFTER_SAMPLES.search(rest, start, start + _TAIL // 2)
            cut = samples.end() if samples else rest.rfind("\n", 0, start) + 1 or len(rest)
            yield rest[:cut], False
            rest = rest[cut:]
    yield rest, True


class _Reading:
    """The numbers so far. A column keeps the decimal mark that it first shows."""

    def __init__(self, path: Path, first: Grid, decimal: str | None) -> None:
        self._path, self._decimal = path, decimal
        self._layout = lay_out(path, first, of_samples=True)
        width = len(self._layout.names)
        self._kinds = [*self._layout.shape, *[""] * width][:width]
        self._parts: dict[int, list[Floats]] = defaultdict(list)
        self._spellings: dict[int, dict[int, str]] = defaultdict(dict)
        self._marks: dict[int, str] = {}
        self._refusals: dict[int, str] = {}
        self._lines: list[Ints] = []
        self._warnings: list[str] = []
        self._remarks: list[Remark] = []
        self._asides: list[int] = []

    def add_cells(self, grid: Grid, is_end: bool) -> None:
        table = body(self._path, grid, self._layout, self._decimal, is_end)
        self._warnings += table.warnings
        self._remarks += table.remarks
        self._asides += table.comments
        if not self._lines:
            self._warnings += interleaved(table)
        if table.rows:
            for index in range(len(self._kinds)):
                self._parts[index].append(self._column(table, index))
            self._lines.append(np.array(table.lines))

    def _column(self, table: TextTable, index: int) -> Floats:
        cells = table.cells(index)
        if self._kinds[index] == STAMP:
            return parse_stamps(np.array([cell.encode() for cell in cells]))
        has_marks = any("." in c or "," in c for c in cells if not isinstance(c, Exact))
        if has_marks and index not in self._marks and index not in self._refusals:
            try:
                self._marks[index] = table.mark(index)
            except InputError as error:
                self._refusals[index] = str(error)
        mark = self._marks.get(index, ".")
        values = parse_all(cells, mark)
        if not np.isfinite(values).all():
            row = int(np.isfinite(values).argmin())
            self._spellings[index][sum(map(len, self._lines)) + row] = spelling(cells[row], mark)
        return values

    def add_plain(self, text: str, first_line: int) -> bool:
        """Whether the block is nothing but usual rows, and so was read."""
        kinds, separator = self._layout.shape, self._layout.separator
        marks = {mark for index, mark in self._marks.items() if self._kinds[index] == NUMBER}
        if marks == {","} and separator != ",":
            text = text.translate(_OTHER_MARK)
        elif marks != {"."} and (marks or ("." in text and separator != ",")):
            return False
        if separator in (",", ";", "\t"):
            text = text.replace(separator + "\n", "\n")
        lines = text.split("\n")
        numbers = first_line + np.flatnonzero(np.fromiter(map(bool, lines), bool))
        if not len(numbers) or (kinds[0] != NUMBER and any(map(is_comment, lines))):
            return False
        types = [("", {NUMBER: "f8", STAMP: STAMP_TYPE}.get(kind, "U40")) for kind in kinds]
        delimiter = None if separator == " " else separator or ";"
        try:
            rows = np.loadtxt(lines, types, None, delimiter, ndmin=1, quotechar='"')
        except ValueError:
            return False
        if len(rows) != len(numbers):
            return False
        for index, kind in enumerate(self._kinds):
            own = rows[f"f{index}"].copy() if kind else np.full(len(rows), np.nan)
            self._parts[index].append(parse_stamps(own) if kind == STAMP else own)
            if not kind and index < len(kinds):
                self._remarks += text_column(self._layout, index, rows[f"f{index}"].tolist())
        self._lines.append(numbers)
        return True

    def _take(self, index: int) -> Floats:
        return np.concatenate(self._parts.pop(index))

    def signals(self) -> Signals:
        path, layout, signals = self._path, self._layout, []
        if not self._lines:
            raise InputError(f"{path} has no rows of numbers. Check that it is the right file.")
        stamped = (index for index, kind in enumerate(self._kinds) if kind == STAMP)
        clocks = stamped_clocks({index: self._take(index) for index in stamped})
        for index, (name, unit) in enumerate(zip(layout.names, layout.units, strict=True)):
            refusal, spellings = self._refusals.get(index, ""), self._spellings[index]
            if index in clocks:
                signals.append(dates(path, name, clocks[index]))
            else:
                values = self._take(index)
                signals.append(Signal(name, unit, values, refusal=refusal, spellings=spellings))
        lines = np.concatenate(self._lines)
        empty = empty_rows(path, lines, self._asides)
        return Signals.of(
            path,
            signals,
            lines=lines,
            warnings=self._warnings[:2] + self._warnings[2:][-2:] + empty,
            remarks=list(dict.fromkeys(self._remarks)),
        )
