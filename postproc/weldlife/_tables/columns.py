"""Named columns and their units, whatever file they come from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .._base.errors import Doubt, InputError, suggest
from .._base.text import legacy_spellings
from .._base.units import internal_unit, same_unit, without_unit
from .remarks import Remark, accounts_for, calibrations, stated_factors, stated_offsets
from .time_names import speaks_of_time

_SPLIT = "If the samples change there, split the file; or else remove that line."


def _key(name: str) -> str:
    return re.sub(r"[\s_\[\](){}]", "", unicodedata.normalize("NFKC", name).casefold())


@dataclass(frozen=True, eq=False)
class Columns:
    """The names and units of a file's columns; either may be empty."""

    path: Path
    names: list[str]
    units: list[str]
    warnings: list[str] = field(default_factory=list, kw_only=True)
    remarks: Sequence[Remark] = field(default=(), kw_only=True)

    def _matches(self, name: str) -> list[int]:
        """As written; or else in any case and spacing, with or without the unit or code page."""
        key, spellings = _key(name), legacy_spellings(name)
        for fits in (
            lambda own, _: own == name,
            lambda own, unit: key in (_key(own), _key(own + unit)),
            lambda own, _: key == _key(without_unit(own)[0]),
            lambda own, _: spellings & legacy_spellings(own),
        ):
            pairs = enumerate(zip(self.names, self.units, strict=True))
            if found := [i for i, (own, unit) in pairs if own and fits(own, unit)]:
                return found
        return []

    def has(self, name: str) -> bool:
        return bool(self._matches(name))

    def find_named(self, name: str) -> int:
        found = self._matches(name)
        if len(found) > 1:
            numbers = " or ".join(str(i + 1) for i in found)
            raise InputError(f"{self.path} has several columns named {name}. Use {numbers}.")
        if not found:
            named = list(filter(None, self.names))
            # Time is no likely stand-in for a load.
            named = [n for n in named if speaks_of_time(name) or not speaks_of_time(n)] or named
            hint = (
                suggest(name, named)
                if named
                else f"Its {len(self.names)} columns have no names: no row has a name for each."
            )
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

    def remarks_on(self, index: int) -> list[Remark]:
        return [remark for remark in self.remarks if remark.column in (None, index)]

    def unapplied_unit(self, index: int, taken: str | None = None, scale: float = 1) -> list[str]:
        """A warning, if the file mentions another unit than the column is read in.

        That is its own, or else `taken`. The user's `scale` may be what converts it.
        """
        unit, name = self.units[index], self.names[index]
        read_in = internal_unit(unit or taken or "")
        own = Remark("its name", without_unit(name)[1] if unit else name, index, is_firm=True)
        for remark in (each for each in (own, *self.remarks_on(index)) if each.is_firm or not unit):
            for other in remark.units():
                known = internal_unit(other)
                is_alike = known and read_in and known[0] == read_in[0]
                factor = known[1] / read_in[1] if known and read_in and is_alike else None
                # A pressure in a title says nothing of a force.
                is_apart = remark.column is None and known and read_in and not is_alike
                if is_apart or factor == 1 or same_unit(other, unit or taken or ""):
                    continue
                if accounts_for(scale, factor) and not remark.is_change:
                    continue
                remedy = _SPLIT if remark.is_change else _remedy(other, factor)
                state = f"is read in {unit}" if unit else "has no unit and is not converted"
                text = (
                    f"column {self.label(index)} of {self.path.name} {state}, but {remark.place} "
                    f"mentions {other}. {remedy}"
                )
                return [text if unit and remark is own else Doubt(text)]
        return []

    def unapplied_factor(self, index: int, scale: float | None) -> list[str]:
        """A warning, if the file states a factor that the user's `scale` does not answer."""
        name = self.names[index]
        if name.rpartition("/")[0] + "/1" in self.names:
            name = ""  # a matrix's column
        own = Remark("its name", f"{name} {self.units[index]}")
        for remark in (own, *self.remarks_on(index)):
            factors = list(stated_factors(remark.text, is_name=remark is own))
            if remark.column == index and not self.units[index]:
                factors += calibrations(remark.text)
            # Files do not say whether to multiply or to divide.
            either = (each for factor in factors for each in (factor, 1 / factor))
            is_answered = scale == 1 or any(accounts_for(scale or 1, each) for each in either)
            if factors and (remark.is_change or not is_answered):
                remedy = "Give the `scale` that is meant, which is 1 if the numbers are final."
                return [Doubt(self._stated(index, remark, f"a factor of {factors[0]:g}", remedy))]
        return []

    def unapplied_offset(
        self, index: int, offset: float | None, factors: Sequence[float] = (1,)
    ) -> list[str]:
        """A warning, if the file states an offset that the user's `offset` does not answer.

        One of the `factors` leads from the file's unit to that of `offset`.
        """
        # A column may itself be called "offset 2".
        name = re.sub(r"^[^\W_]+", "", f"{self.names[index]} {self.units[index]}")
        for remark in (Remark("its name", name), *self.remarks_on(index)):
            stated = stated_offsets(remark.text)
            # Files do not say whether to add or to subtract.
            sizes = [0, *(abs(own * factor) for own in stated for factor in factors)]
            is_answered = offset is not None and np.isclose(abs(offset), sizes, 0.01, 0).any()
            if stated and (remark.is_change or not is_answered):
                remedy = (
                    "Give the event the `offset` that is meant, in the channel's unit, which is 0 "
                    "if the numbers are final; or else apply it in the file and remove that text."
                )
                text = self._stated(index, remark, f"an offset of {stated[0]:g}", remedy)
                # Another offset may hold this one beside a steady load.
                return [Doubt(text) if offset is None or remark.is_change else text]
        return []

    def _stated(self, index: int, remark: Remark, what: str, remedy: str) -> str:
        return (
            f"column {self.label(index)} of {self.path.name}: {remark.place} states {what}, which "
            f"is not applied. {_SPLIT if remark.is_change else remedy}"
        )


def _remedy(unit: str, factor: float | None) -> str:
    """Unlike brackets, an ending can be part of a variable's name."""
    scale = (
        f"a `scale` that holds the factor {factor:g}" if factor else "the `scale` that converts it"
    )
    ending = "load_" + unit.replace(" ", "")
    if without_unit(ending)[1]:
        return f"End its name in its true unit, as in `{ending}`, or give {scale}."
    return f"Correct that, or give {scale}."
