"""A deck's text as keyword cards, with its included files in place."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .._base.errors import ModelError
from .includes import Source, read_source

_BLANKS = str.maketrans("", "", ' \t"\xa0\x1a\ufeff')
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:D|(?=[+-]\d+$))")


@dataclass(slots=True)  # not frozen, as that doubles the time to read a deck
class Row:
    """A data line in upper case and without blanks, as ccx reads it."""

    fields: list[str]
    file: Path
    line: int

    def error(self, message: str) -> ModelError:
        return ModelError(f"{self.file}, line {self.line}: {message}")

    def number(self, index: int, default: float | None = None) -> float:
        text = self.fields[index] if index < len(self.fields) else ""
        if not text and default is not None:
            return default
        value = parse_number(text)
        if value is None or not math.isfinite(value):
            raise self.error(f"entry {index + 1} is {text or 'missing'}; write a finite number.")
        return value

    def integer(self, index: int, default: int | None = None) -> int:
        value = self.number(index, default)
        if value != int(value) or abs(value) >= 2**62:
            raise self.error(f"entry {index + 1} is {self.fields[index]}; write a whole number.")
        return int(value)


@dataclass(frozen=True)
class Card:
    """A keyword line and its data lines. `keyword` has no star and no blanks."""

    keyword: str
    parameters: dict[str, str]
    head: Row
    rows: list[Row] = field(default_factory=list)

    def required(self, name: str) -> str:
        if not self.parameters.get(name):
            raise self.head.error(f"*{self.keyword} needs the parameter {name}=.")
        return self.parameters[name]

    def first_row(self) -> Row:
        if not self.rows:
            raise self.head.error(f"*{self.keyword} needs a data line.")
        return self.rows[0]


def parse_number(text: str) -> float | None:
    """Read a number, also in Fortran's forms 1.D3 and 1.-103."""
    if "_" in text:  # Python would skip it
        return None
    try:
        return float(text)
    except ValueError:
        try:
            return float(_FORTRAN_EXPONENT.sub("E", text, count=1))
        except ValueError:
            return None


def normal_name(name: str) -> str:
    """A set name as ccx sees it."""
    return name.translate(_BLANKS).upper()


def read_cards(path: Path, text: str | None = None) -> list[Card]:
    """`text` stands in for the file's content."""
    cards: list[Card] = []
    for row in _rows(read_source(path, text)):
        if row.fields[0].startswith("*"):
            pairs = (entry.partition("=") for entry in row.fields[1:] if entry)
            cards.append(Card(row.fields[0][1:], {key: value for key, _, value in pairs}, row))
        elif cards:
            cards[-1].rows.append(row)
    if not cards:
        raise ModelError(f"{path}: no keyword lines found. Give a CalculiX input deck (.inp).")
    return cards


def _rows(source: Source) -> Iterator[Row]:
    for number, text in enumerate(normal_name(source.text).split("\n"), start=1):
        if number in source.included:
            yield from _rows(source.included[number])
        elif (line := text.rstrip(",")) and not line.startswith("**"):
            yield Row(line.split(","), source.path, number)
