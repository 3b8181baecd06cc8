"""What a run gives."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ._criteria.criterion import Assessment
from ._event import Event
from ._unit_stress import Points, Stations, UnitStresses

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


class Results(dict[str, Any]):
    """The content of summary.json, with arrays beside it.

    `arrays[assessment]` has a row per assessed point: `node`, `element`, `position`,
    `damage_<survival>`, `life_<survival>`, and for welds `weld` and `location`. An infinite life
    is inf there. `unit_stress` has a row per weld station; its stresses have a column
    per channel.
    """

    arrays: dict[str, Arrays]
    unit_stress: Arrays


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
        each.name: places(each.points) | each.fields() for each in outcome.assessments
    }
    stress = {
        name: getattr(stations, name) for name in ("membrane", "bending", "shear", "shear_bending")
    }
    results.unit_stress = places(stations) | stress
    return results
