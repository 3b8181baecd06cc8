"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from .._base.arrays import Floats

SPACES = " \xa0\u202f\u2009"
_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2013", "-"))
_LOOKS_NUMERIC = re.compile(
    r"[-+\u2212\u2013(]?(?:[.,]?\d[\d.,'\u2019\s]*(?:[ed][-+\u2212]?\d+)?[-)]?|nan|inf(?:inity)?)",
    re.I,
)
# What programs write in place of a number that they do not have, or that does not fit.
MISSING = re.compile(
    r"[-+]?(?:\*{3,24}|#{2,24}|[!?]{3,24}|#N[/.]?[A-Z]|#[^\s#,;|!?a-z]{2,24}[!?]|1[.,]#[A-Z]+\d*|"
    r"[#!*<]* ?(?i:(?:over|under)(?:flow|load|range)?|ov[flr]|err|n/a)[!*>]*)"
)
_GRAMMAR = {
    mark: re.compile(
        rf"([-+]?)([1-9]\d{{0,2}}(?P<by>[{other}'\u2019{SPACES}])\d{{3}}(?:(?P=by)\d{{3}})*|\d*)"
        rf"(?:[{mark}](\d*))?(?:[eEdD]([-+]?\d+))?"
    )
    for mark, other in (".,", ",.")
}


class Exact(str):
    """A cell that a workbook stores as a number, so that no decimal mark applies to it."""

    __slots__ = ()


def looks_numeric(cell: str) -> bool:
    """Also true of numbers that are faulty, so that they are reported and not taken for names."""
    return bool(_LOOKS_NUMERIC.fullmatch(cell))


def parse(cell: str, decimal: str) -> float:
    """NaN unless the cell is one number, with its thousands in threes if they are grouped."""
    if isinstance(cell, Exact):
        return float(cell)
    if cell.endswith(("-", ")")) and (negative := re.fullmatch(r"\((\d.*)\)|(\d.*)-", cell)):
        cell = "-" + (negative[1] or negative[2])  # as accountants write it
    match = _GRAMMAR[decimal].fullmatch(cell.translate(_SIGNS))
    if not match or not (match[2] or match[4]):
        return math.nan
    sign, whole, by, fraction, exponent = match.groups("")
    # No one groups the thousands before an exponent: 1,250E3 has a decimal comma.
    if by and exponent:
        return math.nan
    return float(f"{sign}{whole.replace(by, '')}.{fraction}e{exponent or 0}")


def parse_all(cells: list[str], decimal: str) -> Floats:
    text = "\n".join(cells)
    if cells and not re.search(rf"[^-+0-9eE{decimal}\n]", text):
        with suppress(ValueError):
            return np.array(text.replace(decimal, ".").split("\n"), dtype=float)
    return np.array([parse(cell, decimal) for cell in cells])


def readings(cell: str) -> list[str]:
    """The decimal marks with which the cell is one number."""
    return [mark for mark in ".," if not math.isnan(parse(cell, mark))]


def evidence(cells: Iterable[str]) -> tuple[str | None, int | None]:
    """The decimal mark, from the first number that can be read in one way only.

    If there is none, the place of the first that can be read in two, such as 1.250.
    """
    doubt = None
    for place, cell in enumerate(cells):
        if ("," in cell or "." in cell) and not isinstance(cell, Exact):
            readable = readings(cell)
            if len(readable) == 1:
                return readable[0], None
            if readable and doubt is None:
                doubt = place
    return None, doubt
