"""What a name says about time."""

import re

from .._base.units import seconds_in

_TIME = r"time ?(stamps?)?|zeit(stempel)?|messzeit|temps|tiempo|tempo|tijd|tid|czas|время|时间|時間"
_ONLY_TIME = re.compile(
    r"((elapsed|running|relative|rel|absolute|abs|total|test|sample|unix|epoch) ?)?"
    rf"({_TIME})( ?\d.*| elapsed)?|x value( \d+)?|elapsed"
)
_TIME_WORD = re.compile(rf"\w*(time|zeit)\w*|{_TIME}|stamps?|clock|elapsed|tt?|ts", re.I)
# Rows of a header that give a column its start and its step.
START = re.compile(r"[xt]_?0:? (\S+)", re.I)
STEP = re.compile(r"(?:d|delta[ _]?)[xt]:? (\S+)", re.I)


def words(name: str) -> list[str]:
    """Also those of liftTime and t1."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


def is_only_time(text: str) -> bool:
    """Of a name in lower case, without its unit."""
    return bool(_ONLY_TIME.fullmatch(text))


def speaks_of_time(name: str) -> bool:
    # T is as often a torque or a temperature.
    return any(word != "T" and _TIME_WORD.fullmatch(word) for word in words(name))


def subject(name: str) -> set[str]:
    """The words that say whose time it is, as lift does in lift_time_ms."""
    rest = (word for word in words(name) if not (_TIME_WORD.fullmatch(word) or seconds_in(word)))
    return set(map(str.casefold, rest))
