"""What a run gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._criteria.criterion import AnyAssessment, Assessment, SafetyAssessment
from .._loads.event import Event
from .._stress.modal import Modes
from .._stress.throat import throat_stress
from .._stress.unit import Points, Stations, UnitStresses

Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that the output files are written from."""

    job_path: Path
    summary: dict[str, Any]
    stresses: UnitStresses
    events: list[Event]
    assessments: list[Assessment]
    deck_text: str | None
    safety: list[SafetyAssessment] = field(default_factory=list)
    modes: Modes | None = None
    given: list[Event] = field(default_factory=list)  # the events without the modes' response
    motion: Floats | None = None  # [node, C, 3] mm
    fixtures: Callable[[], dict[str, list[dict[str, Any]]]] | None = None  # supports and loads
    doubts: list[str] = field(default_factory=list)  # the warnings on the whole that stop a pass

    @property
    def all_assessments(self) -> list[AnyAssessment]:
        """Lives and safety factors, in the job's order."""
        order = list(self.summary["assessments"])
        both: list[AnyAssessment] = [*self.assessments, *self.safety]
        return sorted(both, key=lambda each: order.index(each.name))


class Results(dict[str, Any]):
    """The content of summary.json, with arrays beside it.

    `arrays[assessment]` has a row per assessed point: `node`, `element`, `position`,
    `damage_<survival>`, `life_<survival>`, and for welds `weld` and `location`. An infinite life
    is inf there. Dang Van has `safety_factor` in place of damage and life. `unit_stress` has a
    row per weld station; its stresses have a column per channel.
    """

    arrays: dict[str, Arrays]
    unit_stress: Arrays


def further_stresses(stresses: UnitStresses) -> Arrays:
    """[P, C] at all stations. The throat's stand at the toes of the sheets that end on it."""
    stations = stresses.stations
    normal, root, shear = np.zeros((3, *stations.membrane.shape))
    for weld, seam in stresses.seams.items():
        rows = (stations.weld == weld) & (stations.location == "toe")
        own = throat_stress(stations.take(rows), seam, seam.throat)
        normal[rows], root[rows], shear[rows] = own.normal, own.root, own.shear
    return {
        "along": stations.along,
        "throat_normal": normal,
        "throat_root": root,
        "throat_shear": shear,
    }


def public_results(outcome: Outcome) -> Results:
    mesh, stations = outcome.stresses.mesh, outcome.stresses.stations

    def places(points: Points) -> Arrays:
        arrays: Arrays = {
            "node": mesh.node_ids[points.node],
            "element": mesh.element_ids[points.element],
            "position": points.position,
        }
        if isinstance(points, Stations):
            arrays |= {"weld": points.weld, "location": points.location}
        return arrays

    results = Results(outcome.summary)
    results.arrays = {
        each.name: places(each.points) | each.fields() for each in outcome.all_assessments
    }
    stress = {
        name: getattr(stations, name) for name in ("membrane", "bending", "shear", "shear_bending")
    }
    results.unit_stress = places(stations) | stress | further_stresses(outcome.stresses)
    results.unit_stress["on_edge"] = stations.on_edge
    return results
