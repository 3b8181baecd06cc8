"""A file's texts beside its numbers, and the units, factors and offsets that they state."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from .._base.units import mentioned_units
from .numbers import parse

_NUMBER = r"\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
_NUMBERS = re.compile(rf"[-+]?{_NUMBER}", re.I).findall
# What follows a label: up to two more words, a unit in brackets, and the numbers.
_VALUES = (
    r"(?:[ _]+[^\W\d]+){0,2}(?: ?[\[(][^\])]{0,12}[\])])?[\s:=\"',;]*"
    rf"(?P<all>(?:[-+]?{_NUMBER}[\s,;]*)+)"
)
# Gauge factors and a sensor's full scale are no factors on the samples.
_LABELLED = re.compile(
    r"(?<![^\W_])(?<!full.)(?:scal(?:e|ed|ing)|skalierung\w*|multipl\w+|gain|divided?|divisor|"
    rf"(?:^|scal\w*?|cal\w*?|conver\w+?|umrechnungs)[ _]?fa[ck]tor){_VALUES}",
    re.I,
)
_CALIBRATION = re.compile(
    rf"(?:calibration|kalibrierung|sensitivity|slope|\w+/m?V)\W*?([-+]?{_NUMBER})", re.I
)
_MULTIPLES = {"thousands": "1e3", "millions": "1e6"}
_IN_MULTIPLES = re.compile(r"\bin (thousands|millions)\b", re.I)
_OFFSET = re.compile(
    r"(?:offsets?|(?<![^\W_])(?:tar[ae]|bias|intercept|null(?:punkt|wert)\w*|"
    rf"zero[ _]?(?:value|point|shift|level|balance)|^zero(?=\W*\d))){_VALUES}",
    re.I,
)
_OFFSET_AFTER = re.compile(rf"(?<![\w.,])(?P<all>[-+]?{_NUMBER}) ?[^\W\d]{{1,3}} offset", re.I)
# These are offsets in time or in the file.
_OTHER_OFFSET = re.compile(
    r"(?<![^\W_])(?:time|zeit|zone|utc|gmt|start|trigger|[xt]|byte|bit|data|file|header)"
    r"[ _-]?offset",
    re.I,
)
# After an x, other numbers than powers of ten rather count the channels.
_TENS = r"(?:10+|0[.,]0*1|1e[-+]?\d+)(?![\d^]|[.,]\d)"
_TIMES = re.compile(
    rf"(?:(?<![^\W_])x ?(?={_TENS})|[*\u00d7\u00f7] ?|/ ?(?={_TENS}))(?P<after>{_NUMBER})(?![\d^])"
    rf"|(?<![\w.,])(?P<before>{_TENS}) ?[x\u00d7](?![^\W_])|10\^(?P<power>-?\d\d?)",
    re.I,
)


@dataclass(frozen=True)
class Remark:
    """It is about one `column`, or else any. One that `is_firm` puts a stated unit in doubt.

    One that `is_change` stands among the data, so that it may hold only for those below it.
    `line` is its place in a table.
    """

    place: str
    text: str
    column: int | None = None
    is_firm: bool = False
    is_change: bool = False
    line: int = 0

    def units(self) -> list[str]:
        # Elsewhere, N is too often a count to be taken for the unit.
        newtons = re.findall(r"\bN\b(?! ?[=m])", self.text) if self.is_change else []
        return mentioned_units(self.text) + newtons


def number(text: str) -> float:
    """With either decimal mark, or NaN."""
    return parse(text.replace(",", "."), ".")


def stated_factors(text: str, is_name: bool = False) -> Iterator[float]:
    """Other than 1, as in "Scale factor: 10", or in a name such as "pull x10"."""
    found = [own for match in _LABELLED.finditer(text) for own in _NUMBERS(match["all"])]
    # In prose, 100 x 10 is a size.
    for match in _TIMES.finditer(text if is_name else ""):
        found.append(match["after"] or match["before"] or f"1e{match['power']}")
    found += [_MULTIPLES[word.lower()] for word in _IN_MULTIPLES.findall(text)]
    return (own for own in map(number, found) if 0 < abs(own) < math.inf and own != 1)


def calibrations(text: str) -> list[float]:
    """A sensor's, which are applied already if the column has a unit."""
    match = _CALIBRATION.fullmatch(text)
    return [own for own in [number(match[1]) if match else 0] if own not in (0, 1)]


def stated_offsets(text: str) -> list[float]:
    """Other than 0, as in "Zero offset [N]: -120" or "with 5 kN offset"."""
    text = _OTHER_OFFSET.sub("", text.replace("\u2212", "-"))
    matches = [*_OFFSET.finditer(text), *_OFFSET_AFTER.finditer(text)]
    return [own for match in matches for own in map(number, _NUMBERS(match["all"])) if own]


def is_about_size(remark: Remark) -> bool:
    return bool(remark.units() or any(stated_factors(remark.text)) or stated_offsets(remark.text))


def accounts_for(scale: float, factor: float | None) -> bool:
    """Whether a user's scale can be meant to hold the factor, beside a sign or a load factor."""
    if not scale or factor is None:
        return not 1 / 3 < abs(scale) < 3
    if factor == -1:
        return scale < 0
    return math.log(abs(scale)) / math.log(abs(factor)) > 0.85
