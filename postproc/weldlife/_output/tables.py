"""unit_stress.csv and welds.csv."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arrays import Ints
from .._criteria.criterion import AnyAssessment
from .._stress.unit import Stations, UnitStresses
from .outcome import Outcome, further_stresses

_PLACE = [
    "location",
    "node",
    "element",
    "distance",
    "thickness",
    "normal_x",
    "normal_y",
    "normal_z",
]


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value + 0.0:.9g}"
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def _places(stations: Stations, stresses: UnitStresses) -> list[tuple[Any, ...]]:
    mesh = stresses.mesh
    columns = (
        stations.location,
        mesh.node_ids[stations.node],
        mesh.element_ids[stations.element],
        stations.distance,
        stations.thickness,
        *stations.axes[:, 2].round(6).T,
    )
    return list(zip(*(column.tolist() for column in columns), strict=True))


def write_unit_stress(path: Path, outcome: Outcome) -> None:
    stresses, stations = outcome.stresses, outcome.stresses.stations
    names = ["membrane", "bending", "shear", "shear_bending"]
    stress = np.stack([getattr(stations, name) for name in names], axis=2).tolist()
    further = further_stresses(stresses)
    more = np.stack(list(further.values()), axis=2).tolist()
    columns = (
        stations.weld.tolist(),
        stations.position.tolist(),
        stations.averaged_length.tolist(),
        stations.on_edge.astype(int).tolist(),
    )
    rows = (
        (weld, *position, channel, *values, *place, averaged, *others, on_edge)
        for weld, position, averaged, on_edge, place, own, rest in zip(
            *columns, _places(stations, stresses), stress, more, strict=True
        )
        for channel, values, others in zip(stresses.channels, own, rest, strict=True)
    )
    header = ["weld", "x", "y", "z", "channel", *names, *_PLACE, "averaged_length", *further]
    write_csv(path, [*header, "on_edge"], rows)


def at_stations(each: AnyAssessment, stresses: UnitStresses) -> tuple[Stations, Ints]:
    """The stations that an assessment covers, and its point for each.

    For an assessment of surfaces, that is the worst of its points on the station's node.
    """
    if isinstance(each.points, Stations):
        return each.points, np.arange(len(each.points))
    order = np.argsort(each.severity, kind="stable")
    worst = np.full(len(stresses.mesh.points), -1)
    worst[each.points.node[order]] = order
    stations = stresses.stations
    stations = stations.take((worst[stations.node] >= 0) & (stations.location == "toe"))
    return stations, worst[stations.node]


def write_welds(path: Path, outcome: Outcome) -> None:
    fields = [each.fields() for each in outcome.all_assessments]
    names = list(dict.fromkeys(name for own in fields for name in own))
    rows = []
    for each, own in zip(outcome.all_assessments, fields, strict=True):
        stations, points = at_stations(each, outcome.stresses)
        values = [
            own[name][points].tolist() if name in own else [""] * len(points) for name in names
        ]
        places = _places(stations, outcome.stresses)
        for weld, position, place, *row in zip(
            stations.weld.tolist(), stations.position.tolist(), places, *values, strict=True
        ):
            rows.append((weld, *position, each.name, *row, *place))
    write_csv(path, ["weld", "x", "y", "z", "assessment", *names, *_PLACE], rows)
