"""Contours for viewers that draw plain triangles: the report and the FreeCAD workbench."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from .._results import Outcome
from .._unit_stress import Stations
from .contours import LOG_LIFE_RANGE, on_nodes, point_fields, triangles, weld_tubes

_MOST_DECADES = 5
_HIGHEST_FACTOR = 5.0


@dataclass(frozen=True, eq=False)
class Layer:
    """`values` has log10 life per point, or the safety factor if there is no `survival`.

    They are NaN where the assessment does not apply. `limits` are the ends of the legend.
    """

    assessment: str
    survival: str | None
    values: Floats
    limits: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Layers:
    """The first `sheet_count` triangles are the model's, and the rest are tubes along welds."""

    points: Floats
    triangles: Ints
    sheet_count: int
    layers: list[Layer]


def all_assessments(outcome: Outcome) -> list[Any]:
    """Lives and safety factors, in the job's order."""
    by_name = {each.name: each for each in (*outcome.assessments, *getattr(outcome, "safety", ()))}
    return [by_name[name] for name in outcome.summary["assessments"]]


def contour_layers(outcome: Outcome) -> Layers:
    stresses, mesh = outcome.stresses, outcome.stresses.mesh
    node, sheet = np.unique(triangles(mesh.connectivity), return_inverse=True)
    sheet = sheet.reshape(-1, 3)
    points, faces, count = mesh.points[node], sheet, len(node)
    if len(stresses.stations):
        tubes = weld_tubes(stresses, stresses.stations)
        points, faces = np.r_[points, tubes.points], np.r_[sheet, tubes.triangles + count]
        node = np.r_[node, tubes.node]
    on_tube = np.arange(len(node)) >= count

    layers = []
    for each in all_assessments(outcome):
        fields, entry = point_fields(each), outcome.summary["assessments"][each.name]
        shown = on_tube if isinstance(each.points, Stations) else ~on_tube
        names = {key: f"log10_life_{key}" for key in entry.get("life", ())}
        values = {
            key: np.where(
                shown, on_nodes(each, stresses, *fields[f"{each.name}_{name}"])[node], np.nan
            )
            for key, name in (names or {None: "safety_factor"}).items()
        }
        limits = (_life_limits if names else _factor_limits)(np.array(list(values.values())))
        layers += [Layer(each.name, key, own, limits) for key, own in values.items()]
    return Layers(points, faces, len(sheet), layers)


def _life_limits(log_life: Floats) -> tuple[float, float]:
    low = min(np.floor(np.nanmin(log_life)), LOG_LIFE_RANGE[1] - 1)
    return float(low), float(np.clip(np.ceil(np.nanmax(log_life)), low + 1, low + _MOST_DECADES))


def _factor_limits(factor: Floats) -> tuple[float, float]:
    low = np.floor(2 * np.nanmin(factor)) / 2
    return float(low), float(max(_HIGHEST_FACTOR, 2 * low))
