"""The toes that shells lack where a fillet is led round a standing sheet's end.

One is on that sheet's edge. Without weld rows, there is none on the plate ahead of it either.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Floats, Ints
from .butt_ends import butt_end_toes
from .hot_spot import HOT_SPOT_RULES, extrapolate
from .sides import free_sides
from .unit import Mesh, Stations, UnitStresses

# mm: how far from the edge its stress is taken, as in solids.
_DEPTH = 20.0
_HAIR = 1e-4


@dataclass(frozen=True, eq=False)
class _End:
    line: Ints  # the stations of the standing sheet's toe, from its free edge
    under: int  # the nearest station on the plate
    onward: Floats
    ahead: int  # the plate's element there that reaches farthest onward


def with_end_toes(stresses: UnitStresses, unaveraged: Floats) -> UnitStresses:
    """`unaveraged` [P, C, 2] has the membrane and bending stress before a toe's ends are averaged.

    A segment joins each further station to the one beside it.
    """
    old = stresses.stations
    lines = (line for run in _open_runs(stresses) for line in (run, run[::-1]))
    parts = [butt_end_toes(stresses)]
    if ends := [end for line in lines if (end := _free_end(stresses, line))]:
        parts.append(_on_edges(stresses, ends, unaveraged))
    bare = [end for end in ends if old.node[end.line[0]] == old.node[end.under]]
    if bare := list({(end.under, end.ahead): end for end in bare}.values()):
        parts.append(_on_plates(stresses, bare))
    if not any(map(len, parts)):
        return stresses
    every = Stations(*(np.concatenate([vars(s)[key] for s in (old, *parts)]) for key in vars(old)))
    new = np.arange(len(old), len(every))
    links = np.c_[new, every.index[new], np.full(len(new), -1), every.element[new]]
    every = replace(every, index=np.arange(len(every)))
    return replace(stresses, stations=every, segments=np.vstack([stresses.segments, links]))


def edge_stress(distance: Floats, stress: Floats, factors: tuple[float, float]) -> Floats:
    """[C] in MPa, from a toe's `stress` [n, C] at a `distance` in mm from a sheet's edge.

    With s, the straight line that fits all of it, and w, the one that fits it within 20 mm under
    the bell that solids use, both taken at the edge: edge = factors[0] s + factors[1] (w - s).
    """

    def at_edge(length: float, weights: Floats) -> Floats:
        places = np.linspace(0, length, len(weights))
        values = np.array([np.interp(places, distance, column) for column in stress.T])
        return np.polyfit(places, values.T, 1, w=weights)[1]

    whole = at_edge(distance[-1], np.ones(201))
    near = at_edge(min(_DEPTH, distance[-1]), np.cos(np.linspace(0, np.pi / 2, 41)))
    return factors[0] * whole + factors[1] * (near - whole)


def _factors(stations: Stations, end: _End) -> tuple[float, float, float]:
    """Two for the membrane stress and one for bending.

    They are fitted to solids of lugs and gussets 2 to 16 mm thick, on plates of 4 to 43 mm.
    Thickened rows have no fillet round the end, and spread the end's peak over their height.
    """
    first = end.line[0]
    if stations.node[first] == stations.node[end.under]:
        return 1.0, 1.0, 1.0
    if np.any((stations.weld == stations.weld[first]) & (stations.location == "throat")):
        return 1.0, 1.2, 1.1
    own, other = stations.thickness[[first, end.under]]
    return 1.1 + own / 20, 1 + other / 15, 1 + own / 35


def _beyond(stations: Stations, rows: list[int], ends: list[_End]) -> Stations:
    """A hair past these, so that they add nothing to an integral along the line."""
    own, onward = stations.take(np.array(rows)), _HAIR * np.array([end.onward for end in ends])
    ways = [np.sign(np.subtract(*stations.distance[end.line[:2]])) for end in ends]
    distance = own.distance + _HAIR * np.array(ways)
    return replace(own, position=own.position + onward, distance=distance)


def _on_edges(stresses: UnitStresses, ends: list[_End], unaveraged: Floats) -> Stations:
    """The end's own station has the throat, and what acts along the weld."""
    stations, membrane, bending = stresses.stations, [], []
    for end in ends:
        distance = np.abs(stations.distance[end.line] - stations.distance[end.line[0]])
        raw, (whole, near, bent) = unaveraged[end.line], _factors(stations, end)
        membrane.append(edge_stress(distance, raw[..., 0], (whole, near)))
        bending.append(edge_stress(distance, raw[..., 1], (bent, bent)))
    own = _beyond(stations, [end.line[0] for end in ends], ends)
    zeros = np.zeros_like(own.shear)
    own = replace(own, shear=zeros, shear_bending=zeros, along=zeros, beads=0 * own.beads)
    own = replace(own, membrane=np.array(membrane), bending=np.array(bending))
    return replace(own, on_edge=np.ones(len(own), dtype=bool))


def _on_plates(stresses: UnitStresses, ends: list[_End]) -> Stations:
    """The IIW's hot-spot stress at the junction's end, from 0.5 t and 1.5 t ahead on both faces."""
    own, surface = _beyond(stresses.stations, [end.under for end in ends], ends), stresses.surface
    element, out = np.array([end.ahead for end in ends]), own.axes[:, 2]
    onward = np.array([end.onward for end in ends])
    onward -= out * np.sum(onward * out, axis=1, keepdims=True)
    onward /= np.linalg.norm(onward, axis=1, keepdims=True)
    first = [int(np.argmax(surface.element == each)) for each in element]
    face = surface.face[first] * np.where(np.sum(surface.axes[first, 2] * out, axis=1) > 0, 1, -1)
    own = replace(
        own, element=element, face=face, axes=np.stack([onward, np.cross(out, onward), out], axis=1)
    )
    both = own, replace(own, axes=own.axes * [[1], [-1], [-1]])
    near, far = (extrapolate(stresses, each, HOT_SPOT_RULES["a-coarse"])[0] for each in both)
    mean = (near + far * [1, 1, -1]) / 2
    bending = near[..., 0] - mean[..., 0]
    return replace(
        own,
        membrane=mean[..., 0],
        bending=bending,
        shear=mean[..., 2],
        shear_bending=near[..., 2] - mean[..., 2],
        along=near[..., 1],
        root_bending=bending,
        bending_slope=0 * bending,
        beads=0 * own.beads,
        averaged_length=0 * own.averaged_length,
    )


def _open_runs(stresses: UnitStresses) -> Iterator[Ints]:
    """The stations of each open toe in a shell that stands on another, in order."""
    stations = stresses.stations
    tees = [name for name, seam in stresses.seams.items() if seam.kind in ("T", "cruciform")]
    is_own = np.isin(stations.weld, tees) & (stations.beads > 0) & (stations.depth == 0)
    following = dict(stresses.segments[is_own[stresses.segments[:, 0]], :2].tolist())
    for start in sorted(following.keys() - following.values()):
        run = [start]
        while run[-1] in following:
            run.append(following.pop(run[-1]))
        yield np.array(run)


def _free_end(stresses: UnitStresses, line: Ints) -> _End | None:
    """If the toe starts on its sheet's free edge, and the plate goes on past that."""
    stations, mesh, first = stresses.stations, stresses.mesh, line[0]
    at, own = stations.position[first], stations.thickness[first]
    inward, along, _ = stations.axes[first]
    if not _is_on_free_edge(mesh, stations.node[first]):
        return None
    apart = np.linalg.norm(stations.position - at, axis=1)
    is_near = (apart < 3 * (own + stations.thickness)) & (stations.weld == stations.weld[first])
    is_near &= (stations.location == "toe") & (stations.axes[:, 2] @ inward > 0.5)
    if not len(rows := np.flatnonzero(is_near)):
        return None
    under = int(rows[apart[rows].argmin()])
    onward = along * np.sign(along @ (at - stations.position[line[1]]))
    elements = np.flatnonzero((mesh.connectivity == stations.node[under]).any(axis=1))
    nodes = mesh.connectivity[elements, :4]
    beyond = np.where(nodes >= 0, (mesh.points[nodes] - at) @ onward, 0.0)
    if beyond.max() < own / 3:
        return None
    return _End(line, under, onward, int(elements[beyond.sum(axis=1).argmax()]))


def _is_on_free_edge(mesh: Mesh, node: int) -> bool:
    """Whether a side that starts there belongs to only one element."""
    around = mesh.connectivity[(mesh.connectivity[:, :4] == node).any(axis=1)]
    ends, _, is_free = free_sides(around)
    return node in ends[is_free]
