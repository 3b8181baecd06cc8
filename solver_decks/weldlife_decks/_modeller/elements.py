"""The model's elements while it is put together, and their last step to a second-order mesh."""

from dataclasses import dataclass, field

import numpy as np

from .._base.arrays import Floats, Ints, components, cross, distinct, dot, norm, unit
from .._mesh.topology import Topology, consistent_flips, flipped
from .._mesh.welded import BOTH_FACES
from .triangles import Edge, key

_FAIR = 0.3


@dataclass(frozen=True, eq=False)
class Element:
    nodes: tuple[int, ...]
    face: int  # the drawn one
    thickness: float
    band: int = -1
    bead: int = -1
    root: int = 0  # in which of the bead's sheets it lies
    along: float = 0.0  # on the bead's seam
    added: float = 0.0
    stiffness: float = 1.0
    up: Floats | None = None  # out of the face that has the added thickness, times how much of it


@dataclass(frozen=True, eq=False)
class Station:
    """An edge on which stress is wanted, in one element. `up` is zero for both faces."""

    edge: Edge
    element: Element
    up: Floats
    bead: int
    location: int
    ending: bool = False


@dataclass(frozen=True, eq=False)
class Rim:
    """An edge of a weld's rows: a toe, with the `plate` beyond it, or the sheet's own edge."""

    edge: Edge
    bead: int
    root: int
    side: int
    plate: Element | None
    under: Element | None
    up: Floats


@dataclass(frozen=True, eq=False)
class Assembly:
    points: Floats
    bulges: dict[Edge, list[float]]
    elements: list[Element] = field(default_factory=list)
    rims: list[Rim] = field(default_factory=list)


def sides_of(nodes: tuple[int, ...]) -> list[Edge]:
    return [key(a, b) for a, b in zip(nodes, (*nodes[1:], nodes[0]), strict=True)]


def without_loose_rows(elements: list[Element]) -> list[Element]:
    """Bits of weld that hang by a node alone would be mechanisms."""
    first: dict[Edge, int] = {}
    pairs = [
        (i, first.setdefault(e, i)) for i, each in enumerate(elements) for e in sides_of(each.nodes)
    ]
    label = components(len(elements), pairs)
    held = {label[i] for i, each in enumerate(elements) if each.band != 0}
    return [each for each, own in zip(elements, label, strict=True) if own in held]


def second_order(
    points: Floats, bulges: dict[Edge, list[float]], elements: list[Element]
) -> tuple[Topology, Ints]:
    """The mesh, and each old node's new number, or -1."""
    corners = np.array([(*each.nodes, -1)[:4] for each in elements])
    used, number = distinct(corners), np.full(len(points), -1)
    number[used] = np.arange(len(used))
    ends = np.sort(Topology(points, corners).side_nodes[corners >= 0], axis=1)
    _, first, edge = np.unique(ends @ [len(points), 1], return_index=True, return_inverse=True)
    connectivity = np.full((len(elements), 8), -1, dtype=np.int64)
    connectivity[:, :4][corners >= 0] = number[corners[corners >= 0]]
    connectivity[:, 4:][corners >= 0] = len(used) + edge
    moved = [bulges.get((a, b), (0.0, 0.0, 0.0)) for a, b in ends[first].tolist()]
    added = points[ends[first]].mean(axis=1) + moved
    topology = Topology(np.vstack([points[used], added]), connectivity)
    topology = _eased(topology)
    return Topology(topology.points, flipped(connectivity, consistent_flips(topology))), number


def element_quality(topology: Topology) -> Floats:
    """Each element's least inverse condition number at its corners: 1 if regular, 0 if flat."""
    points, count = topology.points, topology.corner_count[:, None]
    ends, middles = points[topology.side_nodes], points[topology.connectivity[:, 4:]]
    leaving = 4 * middles - 3 * ends[:, :, 0] - ends[:, :, 1]
    back = 4 * middles - 3 * ends[:, :, 1] - ends[:, :, 0]
    back = np.take_along_axis(back, ((np.arange(4) - 1) % count)[..., None], axis=1)
    area = cross(leaving, back)
    signed = norm(area) * np.sign(dot(area, topology.normals[:, None]))
    squares = dot(leaving, leaving) + dot(back, back) + 1e-30
    own = np.where(
        count == 4, 2 * signed / squares, 3**0.5 * signed / (squares - dot(leaving, back))
    )
    return np.where(topology.connectivity[:, :4] < 0, 1, own).min(axis=1)


def _eased(topology: Topology) -> Topology:
    """With the edges of poor elements made straighter in their plane, where that mends them."""
    whole = topology.connectivity
    before = element_quality(topology)
    # Only the poor elements change, and a few rings of their neighbours.
    near = before < _FAIR
    for _ in range(3):
        nodes = whole[near, 4:]
        near = np.isin(whole[:, 4:], nodes[nodes >= 0]).sum(axis=1) > 0
    topology, before, sides = Topology(topology.points, whole[near]), before[near], whole[near, 4:]
    for _ in range(4):
        for k in range(4):
            rows = np.flatnonzero((before < _FAIR) & (sides[:, k] >= 0))
            if not len(rows):
                continue
            nodes, normals = sides[rows, k], unit(topology.normals[rows])
            bulge = topology.points[nodes] - topology.points[topology.side_nodes[rows, k]].mean(
                axis=1
            )
            points = topology.points.copy()
            points[nodes] -= (bulge - normals * dot(bulge, normals)[:, None]) / 2
            after = element_quality(Topology(points, topology.connectivity))
            harmed = sides[(after < before - 0.01) & (after < _FAIR)]
            kept = np.union1d(
                nodes[after[rows] < before[rows] + 0.01], np.intersect1d(nodes, harmed)
            )
            points[kept] = topology.points[kept]
            topology = Topology(points, topology.connectivity)
            before = element_quality(topology)
    return Topology(topology.points, whole)


def leans(topology: Topology, elements: list[Element]) -> Floats:
    """Each element's offset along its normal, over half of its added thickness."""
    ups = np.array([np.zeros(3) if each.up is None else each.up for each in elements])
    return np.sign(dot(topology.normals, ups)) * norm(ups).round(3)


def station_table(
    topology: Topology,
    number: Ints,
    elements: list[Element],
    stations: list[Station],
    weld: list[int],
) -> Ints:
    """Rows as in `WeldedMesh.toes`. `weld` is each bead's."""
    row_of = {id(each): row for row, each in enumerate(elements)}
    table = [(row_of[id(s.element)], weld[s.bead], s.location, *s.edge) for s in stations]
    rows, welds, location, *ends = np.array(table, dtype=np.int64).reshape(-1, 5).T
    wanted = np.sort(number[np.array(ends).T])[:, None]
    side = (np.sort(topology.side_nodes[rows]) == wanted).all(axis=2).argmax(axis=1)
    lean = dot(unit(topology.normals[rows]), np.reshape([s.up for s in stations], (-1, 3)))
    face = np.where(np.abs(lean) < 0.1, BOTH_FACES, np.sign(lean)).astype(np.int64)
    return np.c_[rows, side, face, welds, location]
