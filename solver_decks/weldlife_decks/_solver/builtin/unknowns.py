"""From the unknowns to the nodes' motions, and from those to the shells' coefficients.

A node has nine directions. A plain one has u, a and b. A knot is a rigid body that can swell: it
has u, a rotation and one expansion. Supports and links make some directions sums of others.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, identity

from ..._base.arrays import Floats, Ints, Mask, distinct, unit
from ..._inp.deck import Deck
from ..._inp.equations import Equation
from ..._inp.solver_copy import SolverCopy
from .shells import Shells

_ALONG_NORMAL = 0.999  # as in ccx


@dataclass(frozen=True, eq=False)
class Unknowns:
    to_nodes: csr_matrix  # [9 node + direction, unknown], in global directions
    node: Ints  # [unknown]


def directions(deck: Deck, terms: Equation) -> Ints:
    nodes, dofs = np.array(list(terms), dtype=np.int64).reshape(-1, 2).T
    return 9 * np.searchsorted(deck.mesh.node_ids, nodes) + dofs - 1


def _matrix(parts: list[tuple[Any, Any, Any]], shape: tuple[int, int]) -> csr_matrix:
    """From rows, columns and values that broadcast."""
    spread = [np.broadcast_arrays(*own) for own in parts]
    rows, columns, values = (np.concatenate([own[k].ravel() for own in spread]) for k in range(3))
    kept = values != 0
    return coo_matrix((values[kept].astype(float), (rows[kept], columns[kept])), shape).tocsr()


def to_coefficients(shells: Shells) -> csr_matrix:
    """[3 row + direction, 9 node + direction]"""
    knot, three = shells.is_knot[shells.node], np.arange(3)
    row, column = 9 * np.arange(len(knot))[:, None], 9 * shells.node[:, None]
    # In a thicker sheet, the same unknowns are to mean the same rotation.
    plain = np.arange(3, 9)
    parts: list[tuple[Any, Any, Any]] = [
        (row + three, column + three, 1),
        (row[~knot] + plain, column[~knot] + plain, shells.growth[~knot, None]),
    ]
    for level, arm in enumerate((shells.shift[knot], shells.half[knot])):
        rows = row[knot] + 3 * level + three
        turned = np.cross(np.eye(3), arm[:, None]).transpose(0, 2, 1)
        parts += [(rows[..., None], column[knot, None] + 3 + three, turned)]
        parts += [(rows, column[knot] + 6, arm)]
    return _matrix(parts, (9 * len(knot), 9 * len(shells.is_knot)))


def find_unknowns(deck: Deck, copy: SolverCopy, shells: Shells) -> Unknowns:
    constraints, table, count = copy.constraints, deck.mesh.connectivity, len(shells.is_knot)
    free = np.zeros((count + 1, 9), dtype=bool)
    free[:, :6] = free[table[:, :4], 6:] = True
    free = free[:-1]
    free[shells.is_knot, 6:] = True, False, False
    # A support also holds a corner at mid-thickness, but not in a node's own directions.
    held = {dof: 0.0 for dof in copy.held if dof[1] <= 3 and dof[0] not in constraints.frames}
    places = directions(deck, held)
    free.flat[places[~shells.is_knot[places // 9]] + 6] = False
    sums = constraints.reduction.dependent
    places = directions(deck, dict.fromkeys(sums, 0.0))
    free.flat[places] = False
    lengths = [len(own) for own in sums.values()]
    terms = [term for own in sums.values() for term in own.items()]
    nodes, dofs = np.array([dof for dof, _ in terms], dtype=np.int64).reshape(-1, 2).T
    masters = 9 * np.searchsorted(deck.mesh.node_ids, nodes) + dofs - 1
    parts = [(np.repeat(places, lengths), masters, np.array([value for _, value in terms]))]
    parts += _held_turns(deck, copy, shells, free)
    own = np.flatnonzero(free)
    matrix = _matrix([*parts, (own, own, 1)], (free.size, free.size))[:, own]
    if frames := constraints.frames:
        first = 9 * deck.node_indices(frames)[:, None, None]
        turns = np.array(list(frames.values())) - np.eye(3)
        change = [(first + np.arange(3), first + np.arange(3)[:, None], turns)]
        matrix = (identity(free.size) + _matrix(change, (free.size, free.size))) @ matrix
    # What moves no shell has no stiffness, and stays at rest.
    on_shell = np.repeat(np.isin(np.arange(count), shells.node), 9)
    used = distinct(matrix[on_shell].indices)
    return Unknowns(matrix[:, used].tocsr(), own[used] // 9)


def _held_turns(
    deck: Deck, copy: SolverCopy, shells: Shells, free: Mask
) -> list[tuple[Any, Any, Any]]:
    """The rotations that ccx holds in its own way, and a knot's about the line that it lies on."""
    normal = np.zeros((len(free), 3))
    normal[shells.node] = unit(shells.half)
    largest = np.abs(normal).argmax(axis=1)
    drill = np.where(
        np.abs(normal).max(axis=1)[:, None] > _ALONG_NORMAL, np.eye(3)[largest], normal
    )
    drills = shells.is_knot & ~shells.folds
    held: dict[int, list[Floats]] = {}
    projected = copy.constraints.projected
    for node, (name, dof) in zip(
        deck.node_indices(n for n, _ in projected), projected, strict=True
    ):
        axis = copy.constraints.frames.get(name, np.eye(3))[dof - 4]
        if shells.is_knot[node]:
            held.setdefault(node, [drill[node]] * int(drills[node])).append(axis)
        elif abs(axis @ normal[node]) <= _ALONG_NORMAL:
            held.setdefault(node, []).append(unit(np.cross(axis, normal[node])))
    drills[list(held)] = False
    nodes = np.flatnonzero(drills)
    gone, first = largest[nodes], 9 * nodes + 3
    free[nodes, 3 + gone] = False
    shares = np.eye(3)[gone] - drill[nodes] / drill[nodes, gone, None]
    parts = [((first + gone)[:, None], first[:, None] + np.arange(3), shares)]
    for node, vectors in held.items():
        _, strength, ways = np.linalg.svd(vectors)
        left = ways[np.sum(strength > 0.01) :]
        free[node, 3:6] = np.arange(3) < len(left)
        # The first directions stand for what is left, so their own unit entries are taken back.
        shares = left.T - np.eye(3)[:, : len(left)]
        parts.append(
            (9 * node + 3 + np.arange(3)[:, None], 9 * node + 3 + np.arange(len(left)), shares)
        )
    return parts
