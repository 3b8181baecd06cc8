"""Reading tables of fatigue tests, slopes, steels and hardness."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._base.arrays import Floats, Mask
from .._base.checks import check_positive
from .._base.errors import InputError
from .._base.units import internal_unit
from .._tables.meanings import CYCLES, Sheet, plain
from .runouts import FAILURE, RUNOUT, read_runouts
from .specimens import group_levels

_LOADS = r"stress|strain|range|amplitude|load|force|sigma|spannung|\bs ?max\b"
_ORDINAL = r"level|step|stage|stufe|horizon|class|group|block|index|number|\b(no|nr|num)\b"
# What a stress column's name can say that it holds.
_SYMBOL = r"(s|f|p|sig|sigma|tau|\u03c3|\u03c4|stress|load|force)"
_MEASURES = {
    "amplitude": r"ampl|\bamp\b|alternating|ausschlag|\b(half|semi) ?range|"
    rf"\b{_SYMBOL} ?(a|amp|alt)\b",
    "range": rf"range|schwingbreite|peak to peak|\b(d|\u03b4|delta) ?{_SYMBOL}\b|\b{_SYMBOL} ?r\b",
    "maximum": rf"\b({_SYMBOL} ?)?max(imum)?\b",
}
# In this order, as a name goes to the first meaning that it fits.
_TESTS = {
    "runout": rf"(is )?({RUNOUT})( flag)?",
    "fracture": rf"(is )?({FAILURE})( flag)?",
    "outcome": r"status|result|outcome|state|event",
    "mean": r"(?!.*(life|cycle))(.*\bmean\b.*|meanstress|s ?m|sigma m)",
    "ratio": r"r|(r|stress|load) ratio",
    "cycles": rf"(?!.*(stress|load|range|amplitude|per s))({CYCLES})",
    "stress": r"(?!.*\b(max|min|maximum|minimum|yield|id|upper|lower|ultimate|residual)\b)"
    r"(?!.*(concentration|factor|frequency|\brate\b|\bcase\b|\btype\b))"
    r"(.*(stress|strain|range|amplitude|load|force|sigma|spannung).*"
    r"|(d|δ|delta )?[s\u03c3]( ?[ar])?( mpa)?)",
    "level": r"level",
}


@dataclass(frozen=True, eq=False)
class TestTable:
    """`load_unit` is set if `stresses` are still loads or strains."""

    stresses: Floats
    cycles: Floats
    runout: Mask
    mean: Floats | None
    level: list[str] | None
    load_unit: str
    warnings: list[str]


def read_tests(
    path: Path,
    stress: str | None,
    scale: float | None = None,
    runout_at: float | None = None,
    columns: Sequence[str] = (),
    decimal: str | None = None,
) -> TestTable:
    """`scale` is the stress in MPa per unit of the file's load."""
    if stress not in ("range", "amplitude"):
        raise InputError(
            f"say what the stresses in {path} are: --stress range (maximum less minimum) or "
            "--stress amplitude (half of that)."
        )
    check_positive(scale=scale)
    sheet = Sheet.read(path, _TESTS, decimal, ("stress", "cycles", "runout"), columns)
    if "stress" not in sheet.found and "level" in sheet.found:
        sheet.found["stress"] = sheet.found.pop("level")
    if not any(choice.startswith("stress=") for choice in columns):
        _refuse_guessed_stress(sheet, scale)
    cycles, runout, warnings = read_runouts(sheet, runout_at)
    values = sheet.positives("stress") * (scale or sheet.stress_factor("stress"))
    name, unit = sheet.name("stress"), internal_unit(sheet.unit("stress"))
    load_unit = sheet.unit("stress") if unit and unit[0] != "MPa" else "strain" * ("strain" in name)
    load_unit *= scale is None
    if load_unit:
        warnings.append(
            f"the tests are given in {load_unit}, and so is the curve. For MPa, give --scale, the "
            "stress per unit of that column."
        )
    warnings += _measure_warning(sheet, stress)
    mean = None
    if "mean" in sheet.found:
        own = internal_unit(sheet.unit("mean"))
        factor = own[1] / unit[1] if own and unit else 1
        if own and unit and own[0] != unit[0]:
            raise InputError(f"{path}: the mean and the {stress} differ in kind. Use one unit.")
        mean = sheet.values("mean") * factor * (scale or sheet.stress_factor("stress"))
    elif "ratio" in sheet.found:
        if ((ratio := sheet.values("ratio")) == 1).any():
            raise sheet.complaint("ratio", int((ratio == 1).argmax()), "That is a static load.")
        mean = values / (2 if stress == "range" else 1) * (1 + ratio) / (1 - ratio)
    level = sheet.cells("level") if "level" in sheet.found else None
    warnings += sheet.table.unapplied_factor(sheet.index("stress"), scale)
    return TestTable(values, cycles, runout, mean, level, load_unit, warnings + sheet.unused())


def read_lives(
    path: Path,
    level: float | None = None,
    runout_at: float | None = None,
    columns: Sequence[str] = (),
    decimal: str | None = None,
) -> tuple[Floats, Mask, list[str]]:
    """The lives of one load level, which of them are run-outs, and warnings."""
    sheet = Sheet.read(path, _TESTS, decimal, (), columns)
    table = sheet.table
    if not sheet.found and (len(table.names) == 1 or not any(table.names)):
        flagged = len(table.names) == 2 and not any(c[1:].isdigit() for c in table.cells(1))
        alone = flagged or len(table.names) == 1
        order = ("cycles", "runout") if alone else ("stress", "cycles", "runout")
        sheet.found.update(zip(order, range(len(table.names)), strict=False))
    cycles, runout, warnings = read_runouts(sheet, runout_at)
    kept = np.ones(len(cycles), dtype=bool)
    if "stress" in sheet.found or level is not None:
        stress = sheet.positives("stress")
        groups = group_levels(stress)
        if level is not None:
            kept = np.isclose(stress, level, rtol=0.02, atol=0)
        if not kept.any() or (level is None and groups.any()):
            known = ", ".join(f"{stress[groups == g][0]:g}" for g in np.unique(groups))
            raise InputError(
                f"{path} has the load levels {known}. Choose one with --level, or use `weldlife "
                "fit --scatter weibull` for all."
            )
    for meaning in ("mean", "ratio"):
        if meaning in sheet.found and np.ptp(sheet.values(meaning)[kept]):
            warnings.append(f"the tests differ in their {meaning}, which adds to their scatter.")
    return cycles[kept], runout[kept], warnings + sheet.unused()


def _measure_warning(sheet: Sheet, stress: str) -> list[str]:
    """From the column's name, or else the first title or note that names one measure."""
    texts = {"the column's name": sheet.name("stress")}
    texts |= {f"line {line}": plain(text) for line, text in sheet.table.comments.items()}
    for place, text in texts.items():
        said = [key for key, signs in _MEASURES.items() if re.search(signs, text)]
        # In prose, amplitude is as often constant, and a maximum that of the cycles.
        if place.startswith("line"):
            is_idle = re.search(r"(constant|variable) amplitude", text) or said == ["maximum"]
            said = [] if is_idle or len(said) > 1 else said
        if said:
            warning = f"{place} says {said[0]}, but the stress is read as {stress}, as asked."
            return [warning] * (said[0] != stress)
    return []


def _refuse_guessed_stress(sheet: Sheet, scale: float | None) -> None:
    """A column such as stress_level may hold the stresses, or only number their levels."""
    table, index = sheet.table, sheet.index("stress")
    levels = np.unique(sheet.values("stress"))
    counts_up = len(levels) > 1 and levels[0] <= 1 and (np.diff(levels) == 1).all()
    is_ordinal = re.search(_ORDINAL, plain(table.names[index]))
    others = (table.label(i) for i in range(len(table.names)) if i not in sheet.found.values())
    rivals = [name for name in others if re.search(_LOADS, plain(name))]
    is_measured = internal_unit(sheet.unit("stress")) or (scale and not is_ordinal)
    if not is_measured and (counts_up or (is_ordinal and rivals)):
        rival = f", and {rivals[0]} may be the stress" if rivals else ""
        raise InputError(
            f"{sheet.path}: the column {table.label(index)} may only number the levels{rival}. "
            "Choose the column of ranges or amplitudes with --column stress=NAME."
        )


def read_slopes(path: Path, decimal: str | None = None) -> Floats:
    sheet = Sheet.read(path, {"slope": r".*slope.*|m|k"}, decimal, ("slope",))
    return sheet.positives("slope")


def read_steels(path: Path, decimal: str | None = None) -> tuple[Floats, Floats, Floats, Floats]:
    """Yield strength, TAZ strength, slope, and the range at 2e6 cycles."""
    patterns = {
        "yield_strength": r".*yield.*|re|sy",
        "taz_strength": r"(?!.*(hard|hv)).*(taz|haz).*",
        "slope": r"slope|m|k",
        "exponent": r"exponent|e",
        "fat": r"fat( mpa)?|.*range.*",
    }
    sheet = Sheet.read(path, patterns, decimal)
    exponents = "exponent" in sheet.found and "slope" not in sheet.found
    slope = 1 / sheet.positives("exponent") if exponents else sheet.positives("slope")
    base, taz, fat = (
        sheet.positives(key) * sheet.stress_factor(key)
        for key in ("yield_strength", "taz_strength", "fat")
    )
    return base, taz, slope, fat


def read_traverse(
    path: Path, decimal: str | None = None
) -> tuple[Floats, Floats, list[str] | None]:
    """Position in mm, Vickers hardness, and the zones' names if the file has them."""
    patterns = {
        "hardness": r".*(hardness|vickers).*|hv ?[\d ]*",
        "position": r".*(position|distance).*|[xsd]( mm)?",
        "zone": r"zone|region",
    }
    sheet = Sheet.read(path, patterns, decimal, ("position", "hardness", "zone"))
    if re.search(r"\b(hr[abc]|hbw?|hk|rockwell|brinell|knoop)\b", sheet.name("hardness")):
        raise InputError(f"{path}: the hardness is not Vickers. Convert it to HV.")
    if sheet.unit("position") not in ("", "-", "mm"):
        raise InputError(f"{path}: the positions are in {sheet.unit('position')}. Give mm.")
    zones = sheet.cells("zone") if "zone" in sheet.found else None
    if zones and "" in zones:
        raise sheet.complaint("zone", zones.index(""), "Name the zone of every indent.")
    spelling: dict[str, str] = {}  # HAZ, haz and "HAZ." are one zone
    zones = zones and [spelling.setdefault(zone.casefold().rstrip("."), zone) for zone in zones]
    return sheet.values("position"), sheet.positives("hardness"), zones
