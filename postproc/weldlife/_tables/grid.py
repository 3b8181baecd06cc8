"""From text to rows of cells."""

import csv
import re
import unicodedata
from dataclasses import dataclass, field
from itertools import filterfalse
from pathlib import Path
from statistics import mode

import numpy as np

from .._base.errors import InputError, UnknownFormat
from .._base.units import without_unit
from .numbers import MISSING, Exact, looks_numeric, parse, readings

MAX_LINE = 100_000
_COMMENT = re.compile(r'\s*"?(?:#|//|%|!|\*\*(?!\w[^*]*\*\*)|```)')  # but no **bold** name
# A mark for a missing value that is a cell of its own, or stars among nothing but numbers.
_NO_COMMENT = re.compile(
    rf'\s*"?(?:(?:{MISSING.pattern}|#)"?\s*(?:[,;|\t]|$)'
    rf"|(?:{MISSING.pattern})\s+[-+.]?\d[^A-DF-Za-df-z]*$"
    r"|\*{3}[-+.,;|\dEeDd\s*]*$)"
)
_BLANK = ' \t,;|"\xa0\f'
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # East Asian keyboards
_QUOTED = re.compile(r'"[^"]*"')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t]) *"[^"]*$')
_AFTER_TIME = r"^[^,]*:\d\d([.,]\d+)?( +-?(0|[1-9]\d*),\d+([eE][-+]?\d+)?)+$"
STARTS_WITH_NUMBER = re.compile(r'[\s",;|]*[-+\u2212.]*\d')
# A no-break space between digits groups thousands.
_WORD = re.compile(r'"[^"]*"|(?:\S|(?<=\d)[\xa0\u202f\u2009](?=\d{3}))+')


@dataclass(frozen=True, eq=False)
class Row:
    """`line` counts from 1. `cells` lack empty ones at their end; `text` is before splitting.

    The row has `room` for so many cells, those empty ones included.
    """

    line: int
    cells: list[str]
    is_comment: bool
    text: str = ""
    room: int = MAX_LINE


@dataclass(frozen=True, eq=False)
class Grid:
    """`separator` is " " for any run of blanks, and empty for a workbook or a single column.

    A row on the `open_line` has no line end. `formats` are a workbook's, by column.
    """

    rows: list[Row]
    separator: str = ""
    open_line: int | None = None
    formats: dict[int, str] = field(default_factory=dict)


def uncommented(line: str) -> str:
    """Without the mark that makes it a comment, if it has one."""
    start = _COMMENT.match(line)
    return line[start.end() :] if start and not _NO_COMMENT.match(line) else line


def is_comment(line: str) -> bool:
    return uncommented(line) != line


def tidy(cells: list[str]) -> list[str]:
    row = [cell if isinstance(cell, Exact) else cell.strip() for cell in cells]
    row = [c if c.isascii() else unicodedata.normalize("NFC", c).translate(_NARROW) for c in row]
    while row and not row[-1]:
        row.pop()
    return row


def text_grid(
    path: Path, text: str, decimal: str | None, separator: str | None = None, first_line: int = 1
) -> Grid:
    """The `separator` is found, unless it is known from earlier lines of the file."""
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE:
        raise UnknownFormat(
            f"{path} has a line of over {MAX_LINE} characters. Give a table with a row per line."
        )
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I):
        lines[0], separator = "", declared[1]
    _join_quoted_breaks(lines)
    filled = {i: line for i, line in enumerate(lines, first_line) if line.strip(_BLANK)}
    if separator is None:
        separator = _separator(path, list(filled.values()), decimal)
    rows = []
    for number, line in filled.items():
        bare = uncommented(line)
        if cells := _split(bare, separator):
            rows.append(Row(number, cells, bare != line, bare, 1 + bare.count(separator or "\n")))
    return Grid(rows, separator, first_line + len(lines) - 1)


def _join_quoted_breaks(lines: list[str]) -> None:
    """A spreadsheet quotes a cell that holds a line break. The lines keep their numbers."""
    for i, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not is_comment(line):
            ends = (j for j in range(i + 1, min(i + 9, len(lines))) if '"' in lines[j])
            end = next(ends, None)
            if end and re.match(r'[^"]*"\s*(?:[,;\t]|$)', lines[end]):
                lines[i : end + 1] = [" ".join(lines[i : end + 1]), *[""] * (end - i)]


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return tidy([cell.strip('"') for cell in _WORD.findall(line)])
    if not separator:
        return tidy([line.strip(_BLANK)])
    if '"' in line:
        return tidy(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    return tidy(line.split(separator))


def _sample(lines: list[str]) -> list[str]:
    """Some rows of data, as titles and footers hold anything."""
    spread = lines[:50] + lines[50 :: max(1, len(lines) // 200)]
    with_digits = [line for line in spread if re.search(r"\d", line)]
    numbered = list(filter(STARTS_WITH_NUMBER.match, with_digits))
    last = with_digits[-3:] or spread[-1:]
    if 2 * len(numbered) > len(with_digits) or set(numbered) & set(last[-2:]):
        last = numbered
    return [_QUOTED.sub("0", line).strip(" ") for line in last]


def _separator(path: Path, lines: list[str], decimal: str | None) -> str:
    """The first mark that most rows have, and that is no part of their numbers."""
    content = list(filterfalse(is_comment, lines))
    if not (sample := _sample(content)):
        return ""

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in sample) > len(sample)

    for mark in ";|":
        if mostly(re.escape(mark)):
            return mark
    if mostly(r"\t") and not mostly(r",\t") and any("\t" in line.rstrip() for line in sample):
        cells = "\t".join(sample).split("\t")
        return " " if any(map(_is_several_numbers, cells)) else "\t"
    # Commas and spaces may as well lie within numbers, so the names have a say.
    above = lines[: lines.index(next(filter(STARTS_WITH_NUMBER.match, content), content[-1]))]
    sample = list(map(str.strip, sample))
    commas = mode(line.rstrip(", ").count(",") for line in sample)
    if commas and decimal != "," and _is_headed(above, commas, sample):
        return ","
    single = list(filter(readings, sample))
    if len(single) >= len(sample) - (not commas and len(sample) > 2):
        return _one_or_two(path, single, "".join(above[-1:]), decimal)
    # A date may hold spaces, but those after a time of day part it from the numbers.
    is_spaced = mostly(r"\d +[-+.]?\d") and (not mostly(r"\d[:/]\d") or mostly(_AFTER_TIME))
    if "," in "".join(sample) and not is_spaced:
        return ","
    # One column's name may hold spaces.
    return " " if mostly(r"\S\s+\S") else ""


def _is_several_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(looks_numeric, words)) and not readings(cell.strip())


def _is_headed(above: list[str], commas: int, sample: list[str]) -> bool:
    """Whether a line close above has the data's commas, and is no prose above the real names."""
    titles = [_bare(line) for line in above[-3:]]
    if not any(title.count(",") == commas and not _has_unit(title) for title in titles):
        return False
    last_plain = next(filterfalse(is_comment, reversed(above)), "")
    is_spaced = all(re.search(r",\d+ +[-+]?\d+,", line) for line in sample[-2:])
    is_prose = "," not in _bare(last_plain) + titles[-1] or (is_spaced and ", " in titles[-1])
    # A spreadsheet pads every row to one width.
    return above[-1].rstrip().endswith(",") or not is_prose


def _bare(title: str) -> str:
    return _QUOTED.sub("x", uncommented(title)).strip(_BLANK)


def _has_unit(title: str) -> bool:
    """Whether the comma is that of "force, kN"."""
    unit = without_unit(title)[1]
    return unit not in ("", "N") and title.partition(",")[2].strip() == unit


def _one_or_two(path: Path, sample: list[str], title: str, decimal: str | None) -> str:
    """Each line can be read as one number, as 1,5 and 1 250 can. The `title` is above them."""
    text = "\n".join(sample)
    mark = " " if " " in text else ","
    counts = {line.count(mark) for line in sample}
    # Columns would be as many in each line, and have no leading zeros.
    if len(counts) > 1 or counts == {0} or re.search(mark + r"0\d", text):
        return ""
    name = _bare(title)
    if mark == " ":
        return "" if len(without_unit(name.partition("[")[0].strip())[0].split()) == 1 else " "
    if decimal == ",":
        return ""
    steps = np.diff([parse(line.partition(",")[0], ".") for line in sample[:40]])
    if len(steps) > 1 and steps.max() == steps.min() > 0:
        return ","
    if name and not is_comment(title) and not looks_numeric(name):
        return ""
    if decimal:
        return ","
    raise InputError(
        f"{path}: a line such as {sample[-1]} may be one number or two. Add a row of column "
        'names, or set `decimal` (--decimal) to "," or ".".'
    )
