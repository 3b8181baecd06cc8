"""A meshed assembly with its welds, before it has materials, supports and loads."""

from dataclasses import dataclass

import numpy as np

from ._arrays import Floats, Ints, Mask, components
from ._mesh import Topology
from ._spec import Junction

LOCATIONS = ("toe", "root", "throat")
TOE, ROOT, THROAT = range(3)
# A face code is one of these, or +1 or -1 by the element's normal.
FIND_FACE, BOTH_FACES = 0, 2


@dataclass(frozen=True, eq=False)
class Sketch:
    """What was found in a geometry: for listing it, and for labelling a picture of it."""

    face_names: list[list[str]]
    face_spots: list[Floats]
    face_thickness: list[float | None]
    junctions: list[Junction]


@dataclass(frozen=True, eq=False)
class WeldedMesh:
    """Per element: its drawn face and part, its weld or -1, and its band.

    Band -1 is plain sheet, 0 the weld itself, and 1-4 the TAZ. A row of `toes` is element, side,
    face code, weld, and an index into LOCATIONS. `weld` indexes `sketch.junctions`.
    """

    topology: Topology
    thickness: Floats
    face: Ints
    part: Ints
    weld: Ints
    band: Ints
    toes: Ints
    named_nodes: dict[str, Ints]
    sketch: Sketch
    warnings: list[str]


def consistent_flips(topology: Topology) -> Mask:
    """Which elements to turn over so that neighbours agree on their normals."""
    count = len(topology.connectivity)
    pairs = topology.side_pairs
    pairs = pairs[topology.sides_on_edge.ravel()[pairs[:, 0]] == 2]
    starts = topology.side_nodes.reshape(-1, 2)[pairs, 0]
    # Neighbours that agree run through their common edge in opposite directions.
    clash = (starts[:, 0] == starts[:, 1]) * count
    first, second = (pairs // 4).T
    links = np.r_[np.c_[first, second + clash], np.c_[first + count, second + count - clash]]
    label = components(2 * count, links)
    return label[:count] > label[count:]


def flipped(connectivity: Ints, flips: Mask) -> Ints:
    result = connectivity.copy()
    triangle = connectivity[:, 3] < 0
    result[flips & ~triangle] = connectivity[flips & ~triangle][:, [0, 3, 2, 1, 7, 6, 5, 4]]
    result[flips & triangle] = connectivity[flips & triangle][:, [0, 2, 1, 3, 6, 5, 4, 7]]
    return result
