"""A deck's shells as CalculiX expands them: their shape, stresses and mass, from coefficients."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ..._base.arrays import Floats, Ints, Mask, unit
from ..._base.errors import ModelError, some
from ..._inp.deck import Deck
from ..._inp.normals import step_normals
from ..._inp.solver_copy import SolverCopy
from ..._mesh.elements import monomial_slopes, monomials, solid
from ..._mesh.fields import Block
from ..._mesh.topology import SLOTS
from ..masses import densities
from . import kernels


@dataclass(frozen=True, eq=False)
class Functions:
    """Those of u, a and b for one type of shell."""

    slot: Ints  # [F]
    level: Ints  # [F] 0 for u, 1 for a, 2 for b
    at_nodes: Floats  # [N, F] their values at the solid's nodes
    values: Floats  # [I, F] at the integration points
    slopes: Floats  # [I, F, 3]
    weights: Floats  # [I]
    tangents: Floats  # [2, slot, slot] of the mid-surface at each node, from the nodes' places
    mirrored: Ints  # [I] each point's image in the mid-surface


@cache
def functions(kind: str) -> Functions:
    own, slots = solid(kind), np.array(SLOTS[kind])
    slot = np.r_[slots, slots, slots[slots < 4]]
    level = np.repeat([0, 1, 2], [len(slots), len(slots), len(slots) // 2])
    zeta = own.nodes[:, 2:]
    at_nodes = (own.slot_of_node[:, None] == slot) * np.choose(level, [zeta**0, zeta, 1 - zeta**2])
    terms = np.linalg.solve(monomials(own.nodes, own.powers), at_nodes)
    on_middle = monomial_slopes(own.nodes[own.top] * [1, 1, 0], own.powers)
    images = own.points[:, None] * [1, 1, -1]
    return Functions(
        slot,
        level,
        at_nodes,
        monomials(own.points, own.powers) @ terms,
        np.ascontiguousarray(terms.T @ monomial_slopes(own.points, own.powers)),
        own.weights,
        (terms.T @ on_middle)[:, : len(slots), :2].transpose(2, 0, 1),
        np.abs(images - own.points).sum(axis=2).argmin(axis=1),
    )


@dataclass(frozen=True, eq=False)
class Kind:
    """The shells of one type."""

    name: str
    elements: Ints  # rows of the mesh
    rows: Ints  # [e, F] of the table of coefficients
    lame: Floats  # [e, 2]
    density: Floats
    turned: Mask  # its normal opposes those of its groups

    @property
    def functions(self) -> Functions:
        return functions(self.name)


@dataclass(frozen=True, eq=False)
class Shells:
    """In the deck's units. A group is the elements at a node that share a normal and a section.

    Row 3 g + level of the table of coefficients belongs to group g.
    """

    kinds: list[Kind]
    node: Ints  # [G]
    element: Ints  # [G] one that has it
    place: Floats  # [G, 3] of the node
    half: Floats  # [G, 3] from the mid-surface to the positive face
    shift: Floats  # [G, 3] from the node to the mid-surface
    is_knot: Mask  # [node]
    folds: Mask  # [node]
    growth: Floats  # [G] of the thickness, since the unknowns were chosen

    @cached_property
    def shape(self) -> Floats:
        """The table of the places' coefficients."""
        return np.stack([self.place + self.shift, self.half, 0 * self.half], axis=1).reshape(-1, 3)

    def thicker(self, factor: Floats) -> "Shells":
        """By a factor for each element. The groups stay."""
        own = factor[self.element, None]
        return replace(self, half=self.half * own, shift=self.shift * own, growth=own[:, 0])

    def jacobians(self, kind: Kind) -> Floats:
        """[e, I]"""
        own = kind.functions
        out, slopes = np.empty((len(kind.rows), len(own.weights))), np.empty((3, len(own.slot)))
        kernels.jacobians(own.slopes, self.shape, kind.rows, slopes, out)
        return out * np.where(kind.turned, -1, 1)[:, None]

    @cached_property
    def _masses(self) -> list[Floats]:
        return [self.jacobians(k) * k.functions.weights * k.density[:, None] for k in self.kinds]

    def inertia(self, motion: Floats) -> Floats:
        """M times `motion`; both are [3 row + direction, case]."""
        table = np.ascontiguousarray(motion).reshape(len(self.shape), -1)
        out = np.zeros_like(table)
        for kind, masses in zip(self.kinds, self._masses, strict=True):
            kernels.add_inertia(kind.functions.values, masses, kind.rows, table, out)
        return out.reshape(motion.shape)

    def on_nodes(self, kind: Kind, table: Floats) -> Floats:
        """[e, N, 3] from one case's table [row, 3]."""
        values = table[kind.rows]
        values[np.ix_(kind.turned, kind.functions.level == 1)] *= -1
        return kind.functions.at_nodes @ values

    def from_nodes(self, kind: Kind, forces: Floats) -> Floats:
        """[3 row + direction]: what does the same work as these forces [e, N, 3]."""
        values = kind.functions.at_nodes.T @ forces
        values[np.ix_(kind.turned, kind.functions.level == 1)] *= -1
        places = 3 * kind.rows[..., None] + np.arange(3)
        return np.bincount(places.ravel(), values.ravel(), self.shape.size).astype(float)

    def blocks(self, motion: Floats, length: float, stress_unit: float) -> list[Block]:
        """In mm and MPa, from `motion` [3 row + direction, case]."""
        table, blocks = np.ascontiguousarray(motion).reshape(len(self.shape), 3, -1), []
        for kind in self.kinds:
            own = kind.functions
            stress = np.empty((table.shape[2], len(kind.rows), len(own.weights), 6))
            kernels.stresses(
                own.slopes, self.shape, kind.rows, kind.lame * stress_unit, table, stress
            )
            stress[:, kind.turned] = stress[:, kind.turned][:, :, own.mirrored]
            places = self.on_nodes(kind, self.shape) * length
            blocks.append(Block(kind.name, kind.elements, places, stress))
        return blocks


def expand(deck: Deck, copy: SolverCopy) -> Shells:
    mesh, points, count = deck.mesh, deck.points, len(deck.mesh.points)
    element, slot = np.nonzero(mesh.connectivity >= 0)
    order = np.argsort(mesh.connectivity[element, slot], kind="stable")
    element, slot = element[order], slot[order]
    node = mesh.connectivity[element, slot]
    normal = _normals(deck, copy)[element, slot]
    stated = step_normals(deck, copy.constraints.fins) | copy.constraints.normals
    given = np.zeros((count, 3))
    given[deck.node_indices(stated)] = np.reshape(list(stated.values()), (-1, 3))
    rows = np.flatnonzero(given[node].any(axis=1))
    normal[rows] = given[node[rows]] * np.sign(np.sum(given[node[rows]] * normal[rows], 1))[:, None]
    sections = np.c_[mesh.thickness / deck.units.length, deck.offsets]
    section = np.unique(sections.round(10), axis=0, return_inverse=True)[1].ravel()
    seed, folds = np.full(len(node), -1), np.zeros(count, dtype=bool)
    first = np.searchsorted(node, np.arange(count + 1))
    kernels.group_normals(first, normal, section[element], seed, folds)
    seeds, group = np.unique(seed, return_inverse=True)
    mean = unit(np.stack([np.bincount(group, own) for own in normal.T], axis=1))
    thickness, offset = sections[element[seeds]].T[..., None]
    with_fin = deck.node_indices(node for fin in copy.constraints.fins for node in fin.nodes)
    is_knot = np.bincount(node[seeds], minlength=count) > 1
    is_knot[with_fin] = folds[with_fin] = True
    groups = np.zeros(mesh.connectivity.shape, dtype=np.int64)
    groups[element, slot] = group
    shells = Shells(
        [_kind(deck, str(name), groups, copy.turned) for name in np.unique(mesh.element_types)],
        node[seeds],
        element[seeds],
        points[node[seeds]],
        mean * thickness / 2,
        -mean * thickness * offset,
        is_knot,
        folds,
        np.ones(len(seeds)),
    )
    for kind in shells.kinds:
        if len(folded := kind.elements[~(shells.jacobians(kind).min(axis=1) > 0)]):
            raise ModelError(
                f"{deck.path}: elements {some(mesh.element_ids[folded])} have a nonpositive "
                "jacobian: they are distorted, or thicker than their bend allows. Mesh them again."
            )
    return shells


def _normals(deck: Deck, copy: SolverCopy) -> Floats:
    """[E, slot, 3], of each element as ccx gets it."""
    mesh, normals = deck.mesh, np.zeros((*deck.mesh.connectivity.shape, 3))
    for name in map(str, np.unique(mesh.element_types)):
        at = np.ix_(mesh.element_types == name, SLOTS[name])
        first, second = (
            own @ mesh.points[mesh.connectivity[at]] for own in functions(name).tangents
        )
        normals[at] = unit(np.cross(first, second))
    return normals * np.where(copy.turned, -1, 1)[:, None, None]


def _kind(deck: Deck, name: str, groups: Ints, turned: Mask) -> Kind:
    mesh, own = deck.mesh, functions(name)
    elements = np.flatnonzero(mesh.element_types == name)
    poisson = mesh.poisson_ratio[elements]
    shear = mesh.youngs_modulus[elements] / deck.units.stress / (2 + 2 * poisson)
    lame = np.c_[2 * shear * poisson / (1 - 2 * poisson), shear]
    rows = np.ascontiguousarray(3 * groups[elements][:, own.slot] + own.level)
    return Kind(name, elements, rows, lame, densities(deck)[elements], turned[elements])
