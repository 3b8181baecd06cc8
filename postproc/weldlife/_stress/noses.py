"""The toe on a sheet's edge, where its fillet is led round its end. Shells have no such face."""

from dataclasses import replace

import numpy as np

from .._base.arrays import Floats
from .unit import Stations, UnitStresses

# Solids of six lugs and gussets have 1.3 to 1.7 times the shell's stress there.
EDGE_FACTOR = 1.7
_IN_LINE = 0.9


def nose_stations(stresses: UnitStresses, end_membrane: Floats) -> Stations:
    """The ends of standing sheets' toes past which their weld has a toe on the other sheet.

    Their membrane stress is an estimate, from the shells' `end_membrane` [P, C] before averaging.
    """
    stations, pairs = stresses.stations, stresses.segments[:, :2]
    pairs = np.r_[pairs, pairs[:, ::-1]]
    is_toe = (stations.location == "toe") & (stations.depth == 0)
    is_end = is_toe & (np.bincount(pairs[:, 0], minlength=len(stations)) == 1)
    rows = []
    for end, neighbour in pairs[is_end[pairs[:, 0]]].tolist():
        weld, (inward, along, normal) = stations.weld[end], stations.axes[end]
        if stresses.seam(weld).kind not in ("T", "cruciform"):
            continue
        onward = along * np.sign(along @ (stations.position[end] - stations.position[neighbour]))
        others = np.flatnonzero(is_toe & (stations.weld == weld))
        apart = stations.position[others] - stations.position[end]
        both = stations.thickness[others] + stations.thickness[end]
        is_past = (stations.axes[others, 0] @ onward > _IN_LINE) & (apart @ onward > 0)
        is_past &= np.abs(stations.axes[others, 2] @ inward) > 0.5
        is_past &= (np.linalg.norm(apart, axis=1) < 3 * both) & (np.abs(apart @ normal) < both)
        rows += [end] * bool(is_past.any())
    noses = stations.take(np.array(rows, dtype=np.int64))
    return replace(noses, membrane=EDGE_FACTOR * end_membrane[noses.index])
