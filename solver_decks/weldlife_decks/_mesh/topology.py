"""A shell mesh and its edge topology."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Ints, Mask, angle, components, cross, distinct, unit
from .._base.errors import place

# Where each type's nodes go in a row of `ShellMesh.connectivity`.
SLOTS = {
    "S3": [0, 1, 2],
    "S4": [0, 1, 2, 3],
    "S6": [0, 1, 2, 4, 5, 6],
    "S8": [0, 1, 2, 3, 4, 5, 6, 7],
    "S8R": [0, 1, 2, 3, 4, 5, 6, 7],
}


@dataclass(frozen=True, eq=False)
class Topology:
    """Triangles and quadrilaterals on points.

    A row of `connectivity` has the corners in slots 0-3 and the midside node of side k in
    slot 4 + k; unused slots are -1. Side k runs from corner k to the next.
    """

    points: Floats
    connectivity: Ints

    @cached_property
    def corner_count(self) -> Ints:
        return np.where(self.connectivity[:, 3] < 0, 3, 4)

    @cached_property
    def side_nodes(self) -> Ints:
        """[E, 4, 2]: first and last node of each side; -1 for a triangle's fourth."""
        corners = self.connectivity[:, :4]
        following = np.take_along_axis(
            corners, (np.arange(4) + 1) % self.corner_count[:, None], axis=1
        )
        return np.stack([corners, np.where(corners < 0, -1, following)], axis=-1)

    @cached_property
    def edge_of_side(self) -> Ints:
        """[E, 4]: a number that the sides on one edge share."""
        ends = np.sort(self.side_nodes, axis=-1)
        keys = ends[..., 0] * len(self.points) + ends[..., 1]
        return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)

    @cached_property
    def _sides_by_edge(self) -> tuple[Ints, Ints]:
        edges = self.edge_of_side.ravel()
        return np.argsort(edges, kind="stable"), np.r_[0, np.cumsum(np.bincount(edges))]

    @cached_property
    def sides_on_edge(self) -> Ints:
        """[E, 4]: how many elements share each side; 0 for a triangle's fourth."""
        counts = np.diff(self._sides_by_edge[1])[self.edge_of_side]
        return np.where(self.connectivity[:, :4] < 0, 0, counts)

    def across(self, element: int, side: int) -> list[tuple[int, int]]:
        """The other (element, side) pairs on the same edge."""
        order, starts = self._sides_by_edge
        edge = self.edge_of_side[element, side]
        pairs = (divmod(int(i), 4) for i in order[starts[edge] : starts[edge + 1]])
        return [pair for pair in pairs if pair[0] != element]

    @cached_property
    def corner_angles(self) -> Floats:
        """[E, 4] in degrees; NaN for a triangle's fourth."""
        sides = np.diff(self.points[self.side_nodes], axis=2)[:, :, 0]
        before = (np.arange(4) - 1) % self.corner_count[:, None]
        previous = np.take_along_axis(sides, before[..., None], axis=1)
        return np.where(self.connectivity[:, :4] < 0, np.nan, angle(sides, -previous))

    @cached_property
    def normals(self) -> Floats:
        """[E, 3] by the right-hand rule; each is as long as its element's area."""
        first, last = (self.points[self.side_nodes[..., k]] for k in (0, 1))
        return cross(first - first[:, :1], last - first[:, :1]).sum(axis=1) / 2

    @cached_property
    def inward(self) -> Floats:
        """[E, 4, 3]: the direction from each side into its element."""
        sides = np.diff(self.points[self.side_nodes], axis=2)[:, :, 0]
        return unit(cross(self.normals[:, None], sides))

    @cached_property
    def side_pairs(self) -> Ints:
        """[n, 2]: every two sides that share an edge, each as 4 * element + side."""
        order = self._sides_by_edge[0]
        order = order[self.connectivity[:, :4].ravel()[order] >= 0]
        edges = self.edge_of_side.ravel()[order]
        pairs = [np.zeros((0, 2), dtype=np.int64)]
        for gap in range(1, int(self.sides_on_edge.max())):
            same = edges[gap:] == edges[:-gap]
            pairs.append(np.stack([order[:-gap][same], order[gap:][same]], axis=1))
        return np.concatenate(pairs)

    def nodes_of(self, elements: Ints | Mask | slice) -> Ints:
        return distinct(self.connectivity[elements])


@dataclass(frozen=True, eq=False)
class Seam:
    """A side on which a sheet ends and is tied to another."""

    element: int
    side: int
    along: Ints  # [n, 2] the other sheet's sides that it follows; none if it crosses elements
    onto: Ints  # the other sheet's elements that it meets
    standing: Floats  # out of the face of the other sheet that it is on; zero if they are level
    lap: bool  # the sheets lie on each other and are tied over their faces


@dataclass(frozen=True, eq=False)
class ShellMesh(Topology):
    """A deck's shells. Connectivity and sets hold indices, not ids; set names are upper case."""

    node_ids: Ints
    element_ids: Ints
    element_types: NDArray[np.str_]
    thickness: Floats
    youngs_modulus: Floats
    poisson_ratio: Floats
    material: NDArray[np.str_]
    node_sets: dict[str, Ints]
    element_sets: dict[str, Ints]
    seams: tuple[Seam, ...] = ()

    def describe_node(self, node: int) -> str:
        return f"node {self.node_ids[node]} at {place(self.points[node])}"


def opposed_pairs(topology: Topology, pairs: Ints) -> Mask:
    """Neighbours with one normal run through their common edge in opposite directions."""
    starts = topology.side_nodes.reshape(-1, 2)[pairs, 0]
    return starts[:, 0] == starts[:, 1]


def orientation_groups(topology: Topology, pairs: Ints) -> tuple[Ints, Mask]:
    """Per element: the group that these pairs of sides join it to, and whether to turn it over."""
    count = len(topology.connectivity)
    clash = opposed_pairs(topology, pairs) * count
    first, second = (pairs // 4).T
    # Each element stands twice, as it is and turned over.
    links = np.r_[np.c_[first, second + clash], np.c_[first + count, second + count - clash]]
    as_is, turned = components(2 * count, links).reshape(2, count)
    return np.minimum(as_is, turned), as_is > turned


def consistent_flips(topology: Topology) -> Mask:
    """Which elements to turn over so that neighbours agree, also across folds."""
    pairs = topology.side_pairs
    return orientation_groups(topology, pairs[topology.sides_on_edge.ravel()[pairs[:, 0]] == 2])[1]


def flipped(connectivity: Ints, flips: Mask) -> Ints:
    result = connectivity.copy()
    triangle = connectivity[:, 3] < 0
    result[flips & ~triangle] = connectivity[flips & ~triangle][:, [0, 3, 2, 1, 7, 6, 5, 4]]
    result[flips & triangle] = connectivity[flips & triangle][:, [0, 2, 1, 3, 6, 5, 4, 7]]
    return result
