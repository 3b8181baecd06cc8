"""The nodal forces that cross a cut through solids, and the nodes' shares of its section."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints, Mask, components, dot, norm
from .._base.errors import ModelError, place
from .._mesh.cuts import Cut
from .._mesh.fields import Block, nodal_forces
from .._mesh.solid_fields import solid_shape
from .._mesh.solid_places import basis, corner_basis, fine_rule
from .._mesh.solids import Solids

# In depths of the section: a node that is this near to it lies on it.
_ON = 2e-3
_CANDIDATES = 16
# In elements: by this much a curved face may miss a point of its section.
_NEARLY_INSIDE = 0.005


@dataclass(frozen=True, eq=False)
class Frames:
    """Sections of a cut."""

    along: Floats  # mm
    phase: Floats
    middle: Floats
    axes: Floats  # [n, 3, 3] rows: into the plate, along the toe, out of the face
    depth: Floats


@dataclass(frozen=True, eq=False)
class CutForces:
    """At the nodes of the elements that a cut crosses."""

    nodes: Ints
    points: Floats
    force: Floats  # [node, case, 3] on the metal ahead of the cut, N
    free: Floats  # [node, 3, 3] projects onto the directions in which nothing else acts
    crossed: Ints  # the elements
    element_size: float
    goes_deeper: bool  # some of them lie above or below the section


class CutMesh:
    """Solved solids. By node, `free` is as in `CutForces`, and `master` is the body that an
    equation makes it follow, or -1.
    """

    def __init__(
        self, solids: Solids, points: Floats, blocks: Sequence[Block], free: Floats, master: Ints
    ) -> None:
        from scipy.spatial import KDTree

        self.solids, self.points, self.blocks, self.free = solids, points, blocks, free
        self.master = master
        self.centres, self.radii = np.zeros((len(solids.body), 3)), np.zeros(len(solids.body))
        for block in blocks:
            centre = block.coordinates.mean(axis=1)
            self.centres[block.elements] = centre
            self.radii[block.elements] = norm(block.coordinates - centre[:, None]).max(axis=1)
        # One tree for each size, as a large element reaches a cut from afar.
        size = np.ceil(np.log2(self.radii))
        classes = (np.flatnonzero(size == own) for own in np.unique(size))
        self._trees = [(own, KDTree(self.centres[own])) for own in classes]

    def _near(self, line: Floats, reach: float, body: int) -> Ints:
        found = [np.zeros(0, dtype=np.int64)]
        for own, tree in self._trees:
            lists = tree.query_ball_point(line, reach + 2 * self.radii[own].max())
            found.append(own[np.unique(np.concatenate(lists)).astype(np.int64)])
        elements = np.concatenate(found)
        return np.sort(elements[self.solids.body[elements] == body])

    def _parts(self, elements: Ints) -> Iterator[tuple[Block, Ints, Ints]]:
        """For each type of these elements: their block, their rows among them, and their nodes."""
        for block in self.blocks:
            rows = np.flatnonzero(self.solids.element_types[elements] == block.shell_type)
            if len(rows):
                own = np.searchsorted(block.elements, elements[rows])
                part = replace(
                    block,
                    elements=elements[rows],
                    coordinates=block.coordinates[own],
                    stress=block.stress[:, own],
                    spread=None if block.spread is None else block.spread[:, own],
                )
                count = part.coordinates.shape[1]
                yield part, rows, self.solids.connectivity[part.elements, :count]

    def forces(
        self,
        cut: Cut,
        locate: Callable[[Floats], Frames],
        line: Floats,
        limits: tuple[float, float],
    ) -> CutForces:
        """`limits` bound the cut, by distance along its `line`."""
        elements = self._near(line[::4], cut.depth.max() / 2 - limits[0], cut.body)
        table = self.solids.connectivity[elements]
        nodes, slot = np.unique(np.where(table < 0, table[:, :1], table), return_inverse=True)
        slot = slot.reshape(table.shape)
        frames = locate(self.points[nodes])
        ahead = _ahead(cut, frames, self.points[nodes])
        reaches = ahead[slot].max(axis=1) > 0
        crosses = reaches & (ahead[slot].min(axis=1) <= 0)
        own = locate(self.centres[elements])
        n, _, z = np.einsum("pik,pk->ip", own.axes, self.centres[elements] - own.middle)
        radius = self.radii[elements]
        in_depth = np.abs(z) < own.depth / 2
        # Far from the line, a jump from one stretch of it to another is no crossing.
        crosses &= np.abs(n) < 1.5 * radius
        core = crosses & (own.along > limits[0]) & (own.along < limits[1])
        # A throat's cut goes on round the tip of its root, but not as far as the slit's other end.
        is_near = dot(self.points[nodes] - frames.middle, frames.axes[:, 2]) < frames.depth
        at_root = (cut.slit is not None) & ((ahead < 0) & is_near)[slot].any(axis=1)
        core &= in_depth | (at_root & (np.abs(z) < own.depth / 2 + 1.5 * radius))
        if not core.any():
            raise ModelError(
                f"no solid lies under its toe at {place(cut.points[0])}. Check its `thickness`, or "
                "use smaller elements there."
            )
        wanted = np.isin(np.arange(len(nodes)), slot[core])
        used = np.flatnonzero(reaches & wanted[slot].any(axis=1))
        if cut.slit is None:
            used = _joined_ahead(used, slot, ahead > 0, core)
        force = np.zeros((len(nodes), len(self.blocks[0].stress), 3))
        for block, rows, members in self._parts(elements[used]):
            own_slots = slot[used[rows], : members.shape[1]]
            np.add.at(force, own_slots, _forces_ahead(block, ahead[own_slots]))
        if cut.slit is not None:
            # A tied bead takes its load at nodes beside its throat, and only a part crosses that.
            share = _share_ahead(ahead, self.master[nodes])[:, None, None]
            touching = np.flatnonzero(wanted[slot].any(axis=1))
            for block, rows, members in self._parts(elements[touching]):
                own_slots = slot[touching[rows], : members.shape[1]]
                whole = _forces_ahead(block, np.ones(own_slots.shape))
                np.add.at(force, own_slots, -whole * share[own_slots])
        crossed = used[crosses[used]]
        return CutForces(
            nodes[wanted],
            self.points[nodes[wanted]],
            force[wanted],
            self.free[nodes[wanted]],
            elements[crossed],
            # As gmsh's size, for which a tetrahedron's radius is about 0.75.
            float(np.median(radius[core])) / 0.75,
            cut.slit is None and not in_depth[crossed].all(),
        )

    def section(
        self, forces: CutForces, frames: Frames, height: Floats, area: Floats
    ) -> tuple[Frames, Floats, Any]:
        """These points of a section, and the sparse [node, point] of each node's share of their
        areas. A point outside the metal has none.
        """
        from scipy.sparse import coo_matrix
        from scipy.spatial import KDTree

        inward, _, out = frames.axes.swapaxes(0, 1)
        points = frames.middle + out * height[:, None] + inward * frames.depth[:, None] * 2 * _ON
        least = np.full(len(points), _NEARLY_INSIDE)
        shares, owners = np.zeros((len(points), 20)), np.full((len(points), 20), -1)
        for block, _, members in self._parts(forces.crossed):
            shape, centres = basis(block.shell_type), self.centres[block.elements]
            ranks = range(1, min(_CANDIDATES, len(centres)) + 1)
            distance, nearest = KDTree(centres).query(points, ranks)
            for apart, element in zip(distance.T, nearest.T, strict=True):
                rows = np.flatnonzero((least > 0) & (apart < self.radii[block.elements[element]]))
                natural = shape.place_of(points[rows], block.coordinates[element[rows]])
                better = (outside := shape.outside(natural)) < least[rows]
                rows, count = rows[better], members.shape[1]
                least[rows], shares[rows] = outside[better], 0.0
                shares[rows, :count] = shape.values(natural[better])
                owners[rows, :count] = members[element[rows]]
        point, slot = np.nonzero(np.isin(owners, forces.nodes))
        entries = np.searchsorted(forces.nodes, owners[point, slot]), point
        size = len(forces.nodes), len(points)
        return (
            frames,
            height,
            coo_matrix((shares[point, slot] * area[point], entries), size).tocsr(),
        )


def _ahead(cut: Cut, frames: Frames, points: Floats) -> Floats:
    """How far each point lies ahead of the cut, in mm; zero if it is on it."""
    offset = points - frames.middle
    ahead = dot(offset, frames.axes[:, 0])
    if cut.slit is not None:
        from scipy.spatial import KDTree

        # Beyond the root, the slit parts the two sides.
        from_root = offset - frames.axes[:, 2] * frames.depth[:, None] / 2
        slit = cut.slit[KDTree(cut.points).query(points)[1]]
        is_beyond = dot(from_root, frames.axes[:, 2]) > _ON * frames.depth
        ahead = np.where(is_beyond, dot(from_root, slit), ahead)
    return np.where(np.abs(ahead) < _ON * frames.depth, 0.0, ahead)


def _joined_ahead(elements: Ints, slot: Ints, is_ahead: Mask, core: Mask) -> Ints:
    """Those that hang together with the `core` ahead of the cut, and not only on it.

    Under a lap's upper plate, the lower one shares just the root's nodes.
    """
    rows, columns = np.nonzero(is_ahead[slot[elements]])
    links = np.c_[rows, len(elements) + slot[elements[rows], columns]]
    label = components(len(elements) + len(is_ahead), links)[: len(elements)]
    return elements[np.isin(label, label[core[elements]])]


def _share_ahead(ahead: Floats, master: Ints) -> Floats:
    """Of each node's outer load. On the cut, that goes by the side of the body that it follows."""
    side = np.sign(ahead)
    for body in np.unique(master[master >= 0]):
        side[(master == body) & (ahead == 0)] = np.sign(side[master == body].sum())
    return (1 + side) / 2


def _forces_ahead(block: Block, ahead: Floats) -> Floats:
    """[e, N, case, 3]: the nodal forces of that part of each element which lies ahead of a cut."""
    shape = solid_shape(block.shell_type)
    forces = nodal_forces(block, shape.gradients, shape.weights)
    rows = np.flatnonzero(ahead.min(axis=1) < 0)
    own, (points, weights) = basis(block.shell_type), fine_rule(block.shell_type)
    to_points = corner_basis(block.shell_type).values(points) @ shape.to_corners
    for piece in np.array_split(rows, 1 + len(rows) // 256) if len(rows) else ():
        inside = ahead[piece] @ own.values(points).T > 0
        stress = to_points @ block.stress[:, piece] * inside[..., None]
        spread = block.spread
        if spread is not None:
            spread = spread[:, piece] * (ahead[piece] > 0)[..., None]
        part = Block(block.shell_type, piece, block.coordinates[piece], stress, spread)
        forces[piece] = nodal_forces(part, own.gradients(points), weights)
    return forces
