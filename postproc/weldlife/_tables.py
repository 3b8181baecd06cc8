"""Tables of numbers in text files: one reader for all that users bring."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ._arrays import Floats
from ._errors import InputError, suggest
from ._text import read_text
from ._units import is_unit

_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|VALUE!|DIV/0!|REF!|NUM!|NAME\?)|//|%|!|\*\*)')
_NUMBER = re.compile(
    r"[-+\u2212]?(?:[.,]?\d[\d.,'\u2019\s]*(?:[ed][-+]?\d+)?|nan|inf(?:inity)?)", re.I
)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_TIDY = str.maketrans(
    {"\u2212": "-", "d": "e", "D": "e"} | dict.fromkeys("'\u2019 \xa0\u202f\u2009")
)


@dataclass(frozen=True, eq=False)
class Columns:
    """The names and units of a file's columns; either may be empty."""

    path: Path
    names: list[str]
    units: list[str]
    interval: float | None = field(default=None, kw_only=True)  # between samples, s
    warnings: list[str] = field(default_factory=list, kw_only=True)

    def has(self, name: str) -> bool:
        return name.strip().casefold() in (own.casefold() for own in self.names)

    def find_named(self, name: str) -> int:
        """In any letter case, unless that leaves a doubt."""
        found = [i for i, own in enumerate(self.names) if own == name]
        key = name.strip().casefold()
        found = found or [i for i, own in enumerate(self.names) if own.casefold() == key]
        if len(found) > 1:
            raise InputError(f"{self.path} has several columns named {name}. Use a number.")
        if not found:
            hint = suggest(name, self.names) if any(self.names) else "Its columns have no names."
            raise InputError(f"{self.path} has no column {name}. {hint}")
        return found[0]

    def find(self, column: str | int) -> int:
        """By name, or by number from 1."""
        if isinstance(column, str) and (self.has(column) or not column.isdecimal()):
            return self.find_named(column)
        if not 1 <= int(column) <= len(self.names):
            raise InputError(f"{self.path} has no column {column}; use 1 to {len(self.names)}.")
        return int(column) - 1

    def label(self, index: int) -> str:
        return self.names[index] or str(index + 1)

    def values(self, index: int) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class TextTable(Columns):
    rows: list[list[str]]
    lines: list[int]
    decimal: str

    def cells(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def values(self, index: int) -> Floats:
        cells = self.cells(index)
        try:
            if self.decimal == ",":
                raise ValueError
            values = np.array(cells, dtype=float)
        except ValueError:
            values = np.array([_parse(cell, self.decimal) for cell in cells])
        if not np.isfinite(values).all():
            row = int(np.argmin(np.isfinite(values)))
            raise InputError(
                f"{self.path}, line {self.lines[row]} (data row {row + 1}): column "
                f"{self.label(index)} is {repr(cells[row]) if cells[row] else 'empty'}, not a "
                "finite number. Mend the value or delete the row."
            )
        return values


def _parse(cell: str, decimal: str) -> float:
    group = "." if decimal == "," else ","
    text = cell.translate(_TIDY)
    if group in text and not _GROUPED[group].fullmatch(text.partition(decimal)[0]):
        return np.nan
    try:
        return float(text.replace(group, "").replace(decimal, "."))
    except ValueError:
        return np.nan


def read_table(path: Path, decimal: str | None = None) -> TextTable:
    """`decimal` is "." or ","; it is needed only where the file leaves it open."""
    lines = read_text(path).split("\n")
    content = [
        i for i, line in enumerate(lines) if line.strip(' \t,;"') and not _COMMENT.match(line)
    ]
    if not content:
        raise InputError(f"{path} has no rows of numbers. Check that it is the right file.")
    separator = _separator(path, [lines[i] for i in content], decimal)
    rows = _split([lines[i] for i in content], separator)
    first = _first_data_row(path, rows)
    width = Counter(map(len, rows[first:])).most_common(1)[0][0]
    preamble = [
        _COMMENT.sub(" ", line, 1) if _COMMENT.match(line) else line
        for line in lines[: content[first]]
    ]
    names, units = _header(
        _split([line for line in preamble if line.strip(' \t,;"')], separator), width
    )
    rows, numbers = rows[first:], [i + 1 for i in content[first:]]
    for row, line in zip(rows, numbers, strict=True):
        # With spaces between the cells, a missing one would shift the rest.
        if len(row) > len(names) or (separator == " " and len(row) != width):
            raise InputError(
                f"{path}, line {line} has {len(row)} cells where {len(names)} are expected. Mend "
                "the row; with decimal commas, separate the cells by semicolons."
            )
    return TextTable(
        path, names, units, rows, numbers, decimal or _decimal(path, rows, numbers, separator)
    )


def _split(lines: list[str], separator: str) -> list[list[str]]:
    if separator == " ":
        return [
            [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
            if '"' in line
            else line.split()
            for line in lines
        ]
    rows = []
    for line in lines:
        cells = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
        )
        row = [cell.strip() for cell in cells]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    return rows


def _separator(path: Path, lines: list[str], decimal: str | None) -> str:
    """Judged by the rows with numbers, as titles hold anything."""
    spread = lines[:50] + lines[50 :: max(1, len(lines) // 200)]
    numeric = [line for line in spread if re.match(r'[\s",;]*[-+\u2212.]*\d', line)] or spread[-1:]
    sample = [re.sub(r'"[^"]*"', "0", line).strip() for line in numeric]

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in sample) > len(sample)

    spaced = r"\d +[-+.]?\d"
    for mark in ";|":
        if mostly(re.escape(mark)):
            return mark
    if mostly("\t") and not mostly(r",\t"):
        mixed = any("\t" not in line or re.search(r"\d  +[-+.]?\d", line) for line in sample)
        return " " if mixed else "\t"
    if not any("," in line for line in sample) or (mostly(spaced) and not mostly(r"\d[:/]\d")):
        # One column's name may hold spaces.
        return " " if any(len(line.split()) > 1 for line in sample[-3:]) else ";"
    # "1,5" on every line is one column or two.
    if all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", line) for line in sample):
        titles = [line for line in spread if line not in numeric]
        if decimal or titles or not all("," in line for line in sample):
            one_column = decimal == "," if decimal else not titles or "," not in titles[-1]
            return ";" if one_column else ","
        raise InputError(
            f"{path}: a line such as {sample[-1]} may be one number or two. Add a row of column "
            'names, or set `decimal` to "," or ".".'
        )
    return ","


def _first_data_row(path: Path, rows: list[list[str]]) -> int:
    """A row that is partly numbers counts as data, so that a fault in it is reported."""
    width = Counter(map(len, rows[-200:])).most_common(1)[0][0]

    def numbers(row: list[str]) -> int:
        return sum(bool(_NUMBER.fullmatch(cell)) for cell in row) if len(row) >= width - 1 else 0

    best = max(map(numbers, rows[:200] + rows[-1:]))
    if not best:
        raise InputError(f"{path} has no rows of numbers. Check its format and separators.")
    first = next(i for i, row in enumerate(rows) if numbers(row) == best)
    for i in range(first):
        # Once numbers have begun, whatever follows is data.
        row = rows[i]
        if numbers(row) and (_NUMBER.fullmatch(row[0]) or all(map(numbers, rows[i:first]))):
            return i
    return first


def _header(rows: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """The names are in the last row that is wide enough; a row of units may follow them."""
    units = []
    if len(rows) > 1 and all(map(is_unit, rows[-1][1:] or rows[-1])):
        rows, units = rows[:-1], [unit.strip("[]()") for unit in rows[-1]]
    joined = (_join_units(row, width) for row in reversed(rows))
    names = next((row for row in joined if len(row) >= width), [""] * width)
    units = (units + [""] * len(names))[: len(names)]
    for i, name in enumerate(names):
        if match := re.fullmatch(r"(.*?)\s*[\[(]([^\[\]()]*)[\])]", name):
            names[i], units[i] = match[1], match[2]
    return names, units


def _join_units(row: list[str], width: int) -> list[str]:
    """Splitting at spaces parts "force [kN]" into two cells."""
    if len(row) <= width:
        return row
    joined = row[:1]
    for cell in row[1:]:
        if cell.startswith(("[", "(")):
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined


def _decimal(path: Path, rows: list[list[str]], lines: list[int], separator: str) -> str:
    """The decimal mark, from the first number that can be read in one way only."""
    doubt = ""
    for row, line in zip(rows, lines, strict=True):
        for cell in row:
            if ("," not in cell and "." not in cell) or not _NUMBER.fullmatch(cell):
                continue
            readable = [mark for mark in ".," if not np.isnan(_parse(cell, mark))]
            if len(readable) == 1:
                return readable[0]
            if readable and ("," in cell or (separator == ";" and len(row) > 1)):
                doubt = doubt or f"line {line}: {cell}"
    if doubt:
        raise InputError(
            f"{path}, {doubt} may have a decimal mark or a thousands separator. Set `decimal` to "
            'the decimal mark, "," or ".".'
        )
    return "."
