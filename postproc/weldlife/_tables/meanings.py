"""Finding the columns of a user's table by what they mean, in any order and spelling."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .._base.arrays import Floats
from .._base.errors import InputError, suggest
from .._base.units import internal_unit
from . import TextTable, read_table

CYCLES = r".*cycle.*|.*life.*|lives|nf?|n failure|lastspiele|zyklen|ciclos"
_SCALED_CYCLES = r"(cycles|li[fv]es?) (are |is )?(in (thousands|millions)|x ?10)|kilocycles"
_CYCLE_UNITS = ("", "1", "n", "nf", "cycle", "cycles")


def plain(text: str) -> str:
    """In lower case, with one space between words."""
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _choice(meaning: str, can_choose: bool) -> str:
    if not can_choose:
        return f"Name the right one `{meaning}`, and no other."
    # A column of maxima must not be taken for the stress.
    which = "the column of ranges or amplitudes" if meaning == "stress" else "the right one"
    return f"Choose {which} with --column {meaning}=NAME."


@dataclass(frozen=True, eq=False)
class Sheet:
    """`found` leads from a meaning, such as "cycles", to its column.

    `can_choose` says that the command has --column.
    """

    table: TextTable
    found: dict[str, int]
    can_choose: bool = False

    @staticmethod
    def read(
        path: Path,
        patterns: Mapping[str, str],
        decimal: str | None,
        unnamed: Sequence[str] = (),
        chosen: Sequence[str] | None = None,
    ) -> "Sheet":
        """`unnamed` is the order in a file without names; `chosen` holds "meaning=column"."""
        table, found = read_table(path, decimal), {}
        for choice in chosen or ():
            meaning, _, column = choice.partition("=")
            if meaning not in patterns or not column:
                raise InputError(
                    f"--column {choice}: write MEANING=COLUMN. {suggest(meaning, patterns)}"
                )
            found[meaning] = table.find(column)
        if not any(table.names) and not found and len(table.names) <= len(unnamed):
            found = dict(zip(unnamed, range(len(table.names)), strict=False))
        for meaning, pattern in patterns.items():
            names = {i: plain(n) for i, n in enumerate(table.names) if i not in found.values()}
            fits = [i for i, name in names.items() if re.fullmatch(pattern, name)]
            fits = [i for i in fits if names[i] == meaning] or fits
            if meaning == "stress":  # rather than the load that caused it
                fits = [i for i in fits if "stress" in names[i]] or fits
            if meaning in found or not fits:
                continue
            if len(fits) > 1:
                raise InputError(
                    f"{path}: the columns {' and '.join(map(table.label, fits))} could each be "
                    f"the {meaning}. {_choice(meaning, chosen is not None)}"
                )
            found[meaning] = fits[0]
        return Sheet(table, found, chosen is not None)

    @property
    def path(self) -> Path:
        return self.table.path

    def index(self, meaning: str) -> int:
        if meaning not in self.found:
            has = ", ".join(self.table.names) if any(self.table.names) else "no names"
            raise InputError(
                f"{self.path} needs a column named `{meaning}`; it has {has}. "
                + _choice(meaning, self.can_choose)
            )
        return self.found[meaning]

    def name(self, meaning: str) -> str:
        return plain(f"{self.table.names[self.index(meaning)]} {self.unit(meaning)}")

    def unit(self, meaning: str) -> str:
        """In brackets, in a row of units, or at the end of the name, as in load_kN."""
        index = self.index(meaning)
        _, *last = re.split(r"[\s_/]+", self.table.names[index])
        return self.table.units[index] or (last[-1] if last and internal_unit(last[-1]) else "")

    def cells(self, meaning: str) -> list[str]:
        return self.table.cells(self.index(meaning))

    def values(self, meaning: str, remedy: str = "") -> Floats:
        return self.table.values(self.index(meaning), meaning == "cycles", remedy)

    def complaint(self, meaning: str, row: int, remedy: str) -> InputError:
        return InputError(
            f"{self.path}, line {self.table.lines[row]}: {self.table.label(self.index(meaning))} "
            f"is {self.cells(meaning)[row]!r}. {remedy}"
        )

    def positives(self, meaning: str, zero: bool = False, remedy: str = "") -> Floats:
        values = self.values(meaning, remedy)
        if (bad := values < 0 if zero else values <= 0).any():
            raise self.complaint(meaning, int(bad.argmax()), "Give a positive number.")
        return values

    def cycles(self, meaning: str, zero: bool = False, remedy: str = "") -> Floats:
        name = self.name(meaning)
        scaled = re.search(r"\d\d|\de|\bk|kilo|thousand|million|revers|\blog|\b2n", name)
        if scaled or plain(self.unit(meaning)) not in _CYCLE_UNITS:
            raise InputError(
                f"{self.path}: the column `{name}` does not seem to hold plain cycles. Convert it, "
                "and name it `cycles`."
            )
        return self.positives(meaning, zero, remedy)

    def stress_factor(self, meaning: str) -> float:
        """To MPa, if the column is in a unit of stress."""
        unit = internal_unit(self.unit(meaning))
        return unit[1] if unit and unit[0] == "MPa" else 1.0

    def unused(self) -> list[str]:
        rest = [i for i in range(len(self.table.names)) if i not in self.found.values()]
        names = ", ".join(self.table.label(i) for i in rest if any(self.table.cells(i)))
        unused = [f"{self.path.name}: these columns are not used: {names}."] * bool(names)
        unit = self.table.unapplied_unit(self.found["stress"]) if "stress" in self.found else []
        scaled = [
            f"{self.path.name}, line {line} may scale the cycles, which are read as they stand. "
            "If so, multiply them in the file."
            for line, text in self.table.comments.items()
            if "cycles" in self.found and re.search(_SCALED_CYCLES, plain(text))
        ]
        return self.table.warnings + unit + scaled + unused
