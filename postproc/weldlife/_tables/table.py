"""A table's cells, and the numbers in them."""

import re
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError
from .columns import Columns
from .layout import number_and_unit
from .numbers import Exact, evidence, parse, parse_all


@dataclass(frozen=True, eq=False)
class TextTable(Columns):
    """`decimal` is the mark that the user gave, if any."""

    rows: list[list[str]]
    lines: list[int]
    decimal: str | None
    separator: str
    comments: dict[int, str]  # the rows that are neither data nor the names, by line

    def cells(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def values(self, index: int, counts: bool = False, remedy: str = "") -> Floats:
        """`counts` says that the numbers are mostly whole, so that 152.000 is suspect."""
        cells, mark = self.cells(index), self.mark(index, counts)
        values = parse_all(cells, mark)
        if not np.isfinite(values).all():
            row = int(np.argmin(np.isfinite(values)))
            raise InputError(
                f"{self.path}, line {self.lines[row]} (data row {row + 1}): column "
                f"{self.label(index)} is {spelling(cells[row], mark)}. "
                + (remedy or "Mend the value or delete the row.")
            )
        return values

    def mark(self, index: int, counts: bool = False) -> str:
        """A column's decimal mark: from its own cells, or else from the other columns."""
        own, doubt = evidence(cells := self.cells(index))
        if self.decimal or doubt is None:
            return self.decimal or own or "."
        seen = "," if "," in cells[doubt] else "."
        others = {mark for i in range(len(self.names)) if (mark := evidence(self.cells(i))[0])}
        whole = [abs(int(c)) for c in cells if re.fullmatch(r"[-+]?\d{1,18}", c)]
        if max(whole, default=0) >= 1000 or (seen, self.separator) == (".", ","):
            return seen
        if len(others) == 1 and not (counts and seen in others):
            return others.pop()
        # A program that writes 7.200 for 7.2 also writes 150.000 for 150.
        dotted = [c for c in cells if seen in c and not isinstance(c, Exact)]
        grouped = bool(whole) and (
            any(cell.endswith("0") for cell in dotted)
            or all(abs(parse(cell, seen)) < max(whole) for cell in dotted)
        )
        # Commas in a comma-separated file were quoted by a program, and programs are consistent.
        if self.separator == "," and not others and (counts or grouped):
            return "."
        if seen == "." and not (counts or grouped or others or self.separator == ";"):
            return seen
        raise InputError(
            f"{self.path}, line {self.lines[doubt]}: {cells[doubt]} may have a decimal mark or a "
            'thousands separator. Set `decimal` (--decimal) to the decimal mark, "," or ".".'
        )


def spelling(cell: str, mark: str) -> str:
    """What is wrong with a cell that is no number."""
    if unit := number_and_unit(cell)[1]:
        return f"{cell!r}, but the column is not in {unit}"
    other = np.isfinite(parse(cell, "," if mark == "." else "."))
    hint = f' with the decimal mark "{mark}"' if other else ""
    return f"{repr(cell[:60]) if cell else 'empty'}, not a finite number{hint}"
