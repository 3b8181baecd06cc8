"""The numbers of the report's charts: along the worst welds, and at the worst places."""

from typing import Any

import numpy as np

from ..._base.arrays import Ints
from ..._criteria.criterion import Assessment
from ..._stress.unit import Stations, UnitStresses
from ..contours import LOG_LIFE_RANGE
from ..outcome import Outcome
from ..tables import at_stations
from .places import listed, worst_places
from .text import Duty

_WELDS = 12
# A life that changes by less along a weld is told by one number.
_EVEN = 1.05
# Times the shortest life: a weld that lasts longer is of no interest.
_FAR = 1e3


def chart_data(outcome: Outcome, duty: Duty) -> dict[str, Any]:
    assessments = [
        {"name": each.name, "places": worst_places(each, outcome)}
        if isinstance(each, Assessment)
        else {"name": each.name, "places": [], "diagram": _diagram(each.extra)}
        for each in outcome.all_assessments
    ]
    return {"welds": _along_welds(outcome, duty), "assessments": assessments}


def _diagram(extra: dict[str, Any]) -> dict[str, Any]:
    return {key: extra[key] for key in ("a", "b", "path", "instant")}


def _along_welds(outcome: Outcome, duty: Duty) -> list[dict[str, Any]]:
    """For the worst welds, a line for each assessment and location."""
    stresses, found = outcome.stresses, []
    for each in outcome.assessments if len(stresses.stations) else ():
        stations, points = at_stations(each, stresses)
        # A log axis has no place for zero or infinity.
        life = np.clip(each.life[each.highest_survival][points], *10.0 ** np.array(LOG_LIFE_RANGE))
        # A code's station is a toe or a root by what governs there, and its line runs through both.
        location = stresses.stations.location[stations.index]
        for weld, where in dict.fromkeys(zip(stations.weld, location, strict=True)):
            rows = np.flatnonzero((stations.weld == weld) & (location == where))
            if min(life[rows].max() / _EVEN, _FAR * life.min()) > life[rows].min():
                found.append((str(weld), each, str(where), stations.take(rows), life[rows]))
    names = dict.fromkeys(own[0] for own in sorted(found, key=lambda own: own[-1].min()))
    welds: dict[str, list[dict[str, Any]]] = {name: [] for name in list(names)[:_WELDS]}
    for weld, each, where, stations, life in (own for own in found if own[0] in welds):
        line: dict[str, Any] = {"distance": [], "life": [], "node": []}
        for rows in _pieces(stresses, stations):
            line["distance"] += [
                *listed(stations.distance[rows] - stations.distance[rows[0]]),
                None,
            ]
            line["life"] += [*listed(life[rows] * duty.length), None]
            line["node"] += [*stresses.mesh.node_ids[stations.node[rows]].tolist(), None]
        where = "any mode" if "mode" in each.extra else where
        about = {"assessment": each.name, "location": where, "survival": each.highest_survival}
        welds[weld].append(about | line)
    return [{"name": name, "lines": lines} for name, lines in welds.items()]


def _pieces(stresses: UnitStresses, stations: Stations) -> list[Ints]:
    """Each toe's stations, in order along it."""
    following: dict[int, int] = dict(stresses.segments_of(stations)[:, :2].tolist())
    left, pieces = dict.fromkeys(np.argsort(stations.distance, kind="stable").tolist()), []
    while left:
        row, piece = next(iter(left)), []
        while row in left:
            del left[row]
            piece.append(row)
            last, row = row, following.get(row, -1)
            # A closed line comes back to its start, where the distance begins again.
            if row >= 0 and stations.distance[row] < stations.distance[last]:
                break
        # A toe on an edge stands alone, and is drawn up from its neighbour.
        pieces.append(np.array(piece + [row] * (len(piece) == 1 and row >= 0)))
    return pieces
