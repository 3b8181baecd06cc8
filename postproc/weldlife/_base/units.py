"""Units of load and time, as files spell them."""

import re
import unicodedata

GRAVITY = 9806.65  # mm/s2
_POUND = 4.4482216152605
_FORCES = {"N": 1.0, "daN": 10.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "lb": _POUND}
_FORCES |= {"kip": 1e3 * _POUND, "kips": 1e3 * _POUND, "kgf": 9.80665, "kp": 9.80665, "tf": 9806.65}
_FORCES |= {"lbs": _POUND, "newton": 1.0, "newtons": 1.0, "kilonewton": 1e3, "kilonewtons": 1e3}
_LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4, "ft": 304.8}
_FACTORS = {name.lower(): ("N", factor) for name, factor in _FORCES.items()}
for _force, _newtons in _FORCES.items():
    for _length, _millimetres in _LENGTHS.items():
        _FACTORS[(_force + _length).lower()] = ("N mm", _newtons * _millimetres)
        if _force.startswith(("lb", "kip")):
            _FACTORS[(_length + _force).lower()] = ("N mm", _newtons * _millimetres)
_FACTORS |= dict.fromkeys(("mpa", "n/mm2"), ("MPa", 1.0))
_FACTORS |= {"pa": ("MPa", 1e-6), "kpa": ("MPa", 1e-3), "gpa": ("MPa", 1e3), "bar": ("MPa", 0.1)}
_FACTORS |= {"n/m2": ("MPa", 1e-6), "kn/m2": ("MPa", 1e-3), "kn/cm2": ("MPa", 10.0)}
_FACTORS |= {"kn/mm2": ("MPa", 1e3), "kgf/mm2": ("MPa", 9.80665)}
_FACTORS |= {"н": ("N", 1.0), "кн": ("N", 1e3), "мпа": ("MPa", 1.0)}
_FACTORS |= {"psi": ("MPa", _POUND / 25.4**2), "ksi": ("MPa", 1e3 * _POUND / 25.4**2)}
_SECONDS = dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek"), 1.0)
_SECONDS |= dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3)
_SECONDS |= dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6)
_SECONDS |= {"ns": 1e-9, "min": 60.0, "minutes": 60.0, "h": 3600.0, "hours": 3600.0}
_OTHERS = {*_SECONDS, "hz", "g", "m/s2", "deg", "rad", "%"}
_OTHERS |= {"", "1", "cycles", "hv", "μm/m", "um/m", "μm", "°c", "°", "v", "km/h", "m/s", *_LENGTHS}
# Without brackets, only these end a name as its unit: in F_lb and tie_bar, the rest do not.
_ENDING = re.compile(
    r"(.*?\w)(?:\s+in\s+|[\s_/,]+)"
    r"((?:[kK]N|kn|daN|MN|N)(?:[ _.*·]?mm?)?|nmm|nm|lbf|kips?|ksi|[kMG]?Pa|mpa|N/mm\^?2)"
)
_BRACKETS = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
# Letter case counts only where the unit would else be a word or a name, as in Dan and pa.
_MENTION = re.compile(
    r"(?:(?<![^\W\d_])(?:(?i:kn(?: ?mm?)?|k?lbf|k?lbs|kips?|kgf|[kp]si|[kmg]pa|tonnes?"
    r"|(?:kilo|mega)newtons?)|(?:da|M)N(?: ?m)?|N ?m|NM|Pa)|kNm?|(?<=[a-z])KN)(?![^\W\d_])"
)
# These are no units of load. A vehicle's kg or a supply's V says nothing of the samples.
_RAW = r"kg|tons?|mV(?:/V)?|[Vv]olts?|% ?FS"
_SAID_RAW = re.compile(
    rf"\b(?:in|(?i:units?)\b[^:=]{{0,20}}[:=])\s*({_RAW}|t|V|counts)(?![^\W_])"
    rf"|(?:_|[^\W\d] |^)({_RAW})\s*$"
)


def _plain(unit: str) -> str:
    return re.sub(r"[\s*·⋅.^\[\]()_-]", "", unicodedata.normalize("NFKC", unit))


def internal_unit(unit: str) -> tuple[str, float] | None:
    """N, N mm or MPa, and the factor that leads there; None for any other unit."""
    plain = _plain(unit)
    # Case is ignored, but for the one prefix that it decides.
    return None if plain.startswith("mN") else _FACTORS.get(plain.lower())


def acceleration_in(unit: str) -> float | None:
    """In mm/s2."""
    plain = _plain(unit).lower().replace("sec", "s").replace("/s/s", "/s2")
    lengths = {f"{name}{per}": size for name, size in _LENGTHS.items() for per in ("/s2", "s2")}
    return (lengths | dict.fromkeys(("g", "gn", "g's"), GRAVITY)).get(plain)


def same_unit(first: str, second: str) -> bool:
    return _plain(first).lower() == _plain(second).lower()


def seconds_in(unit: str) -> float | None:
    return _SECONDS.get(_plain(unit).lower())


def without_unit(name: str) -> tuple[str, str]:
    """Part a name such as "force_kN", "force in kN" or "force [kN] raw" from its unit of load."""
    name = name[:300]
    for match in reversed(list(_BRACKETS.finditer(name))):
        if internal_unit(match[1]):
            return " ".join(name.replace(match[0], " ").split()), match[1].strip()
    ending = _ENDING.fullmatch(name)
    return (ending[1], ending[2]) if ending else (name, "")


def name_and_unit(heading: str, stated: str = "") -> tuple[str, str]:
    """Brackets at the end of a heading hold its unit, be that known or not.

    A unit that is `stated` elsewhere comes first. A heading that contradicts it stays whole, so
    that this is seen.
    """
    name, unit = heading, without_unit(heading)[1]
    last = next((m for m in _BRACKETS.finditer(heading[:300]) if m.end() == len(heading)), None)
    if last and unit in ("", last[1].strip()):
        name, unit = heading[: last.start()].strip(), last[1].strip("- ")
    is_contradicted = stated and internal_unit(unit) and not same_unit(unit, stated)
    return heading if is_contradicted else name, stated or unit


def mentioned_units(text: str) -> list[str]:
    """Units anywhere in a text, as in PULL_KN_RAW, pull_kg or "all forces in volts"."""
    return _MENTION.findall(text) + ["".join(own) for own in _SAID_RAW.findall(text)]


def is_unit(text: str) -> bool:
    return _plain(text).lower() in _FACTORS.keys() | _OTHERS or bool(
        re.fullmatch(r"\[.*\]|\(.*\)", text)
    )
