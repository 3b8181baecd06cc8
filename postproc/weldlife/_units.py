"""Units of load, as files spell them."""

import re

_POUND = 4.4482216152605
_FORCES = {"N": 1.0, "daN": 10.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "lb": _POUND}
_FORCES |= {"kip": 1e3 * _POUND, "kgf": 9.80665}
_LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4, "ft": 304.8}
_FACTORS = {name.lower(): ("N", factor) for name, factor in _FORCES.items()}
for _force, _newtons in _FORCES.items():
    for _length, _millimetres in _LENGTHS.items():
        _FACTORS[(_force + _length).lower()] = ("N mm", _newtons * _millimetres)
        if _force.startswith(("lb", "kip")):
            _FACTORS[(_length + _force).lower()] = ("N mm", _newtons * _millimetres)
_FACTORS |= dict.fromkeys(("mpa", "n/mm2", "n/mm²"), ("MPa", 1.0))
_FACTORS |= {"pa": ("MPa", 1e-6), "kpa": ("MPa", 1e-3), "gpa": ("MPa", 1e3), "bar": ("MPa", 0.1)}
_FACTORS |= {"psi": ("MPa", _POUND / 25.4**2), "ksi": ("MPa", 1e3 * _POUND / 25.4**2)}
_OTHERS = {"s", "sec", "seconds", "ms", "min", "h", "hz", "g", "m/s2", "m/s²", "deg", "rad", "%"}
_OTHERS |= {"", "1", "cycles", "hv", "µm/m", *_LENGTHS}


def _plain(unit: str) -> str:
    return re.sub(r"[\s*·.^\[\]()_-]", "", unit)


def internal_unit(unit: str) -> tuple[str, float] | None:
    """N, N mm or MPa, and the factor that leads there; None for any other unit."""
    plain = _plain(unit)
    # Case is ignored, but for the one prefix that it decides.
    return None if plain.startswith("mN") else _FACTORS.get(plain.lower())


def is_unit(text: str) -> bool:
    return _plain(text).lower() in _FACTORS.keys() | _OTHERS or bool(
        re.fullmatch(r"\[.*\]|\(.*\)", text)
    )
