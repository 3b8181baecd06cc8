"""From the options of `weldlife crack` to a geometry and a loading."""

import math
from pathlib import Path

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError, suggest
from .._base.units import internal_unit
from .._damage.signal_faults import signal_warnings
from .._damage.spectrum_files import choose_spectrum
from .._fracture.files import read_factors
from .._fracture.geometry import ASPECT_RATIO, LAP_JOINTS, Geometry, ToeCrack, edge_crack, lap_joint
from .._loads.event import Event
from .._loads.formats import read_history
from .._loads.history import lone_signal
from .rainflow import _only_signal

GEOMETRIES = ("toe", "edge", "table", *LAP_JOINTS)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def check_positive(**options: float | None) -> None:
    for name, value in options.items():
        if value is not None and not 1e-6 <= value < 1e30:
            raise InputError(f"{flag(name)} is {value:g}. Give a positive number of a usual size.")


def check_finite(**options: float | None) -> None:
    for name, value in options.items():
        if value is not None and not math.isfinite(value):
            raise InputError(f"{flag(name)} is {value:g}. Give a finite number.")


def refuse_unused(needed: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{flag(name)} only goes with {needed}. Remove it.")


def all_or_none(**options: float | None) -> list[float]:
    given = [value for value in options.values() if value is not None]
    if 0 < len(given) < len(options):
        raise InputError(f"{', '.join(map(flag, options))} belong together. Give all, or none.")
    return given


def read_geometry(
    name: str | None,
    table: Path | None,
    decimal: str | None,
    aspect_ratio: float | None,
    attachment_length: float | None,
    width: float | None,
) -> Geometry:
    name = name or ("table" if table else "toe")
    if name not in GEOMETRIES:
        raise InputError(f"there is no geometry `{name}`. {suggest(name, GEOMETRIES)}")
    if name != "table":
        refuse_unused("--geometry table", table=table)
    if name == "toe":
        return ToeCrack(
            ASPECT_RATIO if aspect_ratio is None else aspect_ratio,
            math.inf if attachment_length is None else attachment_length,
            math.inf if width is None else width,
        )
    shape = {"aspect_ratio": aspect_ratio, "attachment_length": attachment_length, "width": width}
    refuse_unused("--geometry toe", **shape)
    if name != "table":
        return edge_crack() if name == "edge" else lap_joint(name)
    if table is None:
        raise InputError("--geometry table needs its file. Add --table FILE.")
    return read_factors(table, decimal)


def read_stress_history(
    path: Path, channel: str | None, scale: float | None, decimal: str | None
) -> tuple[Event, list[str]]:
    """Without a scale, a column with a unit must be a stress, and is converted to MPa."""
    history = read_history(path, decimal)
    column = _only_signal(history) if channel is None else history.find(channel)
    unit = history.units[column].strip("- ")
    known = internal_unit(unit)
    if scale is None and unit and not (known and known[0] == "MPa"):
        raise InputError(
            f"{path}: column {history.label(column)} is in {unit}, which is no stress. Give the "
            "--scale that leads from it to MPa."
        )
    values, warnings = lone_signal(history, column)
    values = values * ((known[1] if known else 1.0) if scale is None else scale)
    warnings += history.unapplied_unit(column, "MPa") if scale is None else []
    warnings += history.unapplied_factor(column, scale) + history.unapplied_offset(column, None)
    if len(values) < 2:
        raise InputError(f"{path} has only one sample. Give at least two.")
    return Event("history", values[:, None]), warnings + signal_warnings(path.name, values)


def read_blocks(
    stress_range: float | None,
    blocks: str | None,
    decimal: str | None,
    shape: float | None,
    total_cycles: float | None,
    peak_cycles: float | None,
) -> tuple[Floats, Floats, list[str]]:
    """Ranges, counts and warnings. `stress_range` is the only range, or the spectrum's peak."""
    if (blocks, shape, total_cycles, peak_cycles) == (None,) * 4:
        if stress_range is None:
            raise InputError("there is no load. Give --stress-range, --blocks or --history.")
        return np.array([stress_range]), np.ones(1), []
    spectrum = choose_spectrum(shape, total_cycles, peak_cycles, blocks, decimal=decimal)
    # Blocks that reach no more than 1 are fractions of the peak.
    peak = stress_range or (spectrum.peak_range if (spectrum.peak_range or 0) > 1 else None)
    if peak is None:
        raise InputError("the spectrum is relative to its peak. Give that with --stress-range.")
    return peak * spectrum.fractions, spectrum.counts, list(spectrum.warnings)
