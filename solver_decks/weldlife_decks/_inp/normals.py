"""Which shells the solver's copy turns over, and which normals it states.

Where two normals are opposed, ccx joins the elements by a knot. On a curved sheet such knots
scatter the stress at a toe by 10% and more.
"""

import numpy as np

from .._base.arrays import Floats, Ints, Mask, angle, dot, unit
from .._base.errors import some
from .._mesh import patches
from .._mesh.topology import ShellMesh, opposed_pairs, orientation_groups
from .deck import Deck
from .surfaces import read_surface

_SMOOTH_ANGLE = 150.0
# Degrees from their mean. ccx finds the first normals in line, and at one thickness averages
# the second.
_IN_LINE, _AVERAGED = 0.2, 10.0


def turned_shells(deck: Deck) -> Mask:
    mesh = deck.mesh
    pinned = _pinned(deck)
    group, flips = orientation_groups(mesh, _smooth_pairs(mesh))
    # Of a group's two orientations, take the one that more of its pinned elements have.
    against = np.bincount(group, pinned * (2 * flips - 1)) > 0
    return (flips != against[group]) & ~pinned


def normal_warnings(deck: Deck, turned: Mask) -> list[str]:
    """Of the normals that are still opposed once these shells are turned over."""
    mesh = deck.mesh
    pairs = _smooth_pairs(mesh)
    first, second = turned[pairs // 4].T
    left = pairs[opposed_pairs(mesh, pairs) != (first != second)]
    if not len(left):
        return []
    return [
        f"{deck.path.name}: elements {some(mesh.element_ids[np.unique(left // 4)])} have normals "
        "opposed to their neighbours'. ccx stiffens such edges, which disturbs the stress near "
        "them. Give each sheet one normal."
    ]


def step_normals(deck: Deck) -> dict[int, Floats]:
    """By node, the one normal of a smooth, curved sheet at a step in its thickness or offset.

    There ccx takes normals over 0.5° apart for a fold, and frees the turn about them. Where they
    differ only because the mesh is faceted, that turn is a hinge in the sheet, or a mechanism.
    """
    mesh = deck.mesh
    if deck.solids or any(card.keyword == "NORMAL" for card in deck.model_cards):
        return {}
    section = np.unique(np.c_[mesh.thickness, deck.offsets], axis=0, return_inverse=True)[1].ravel()
    elements, slots = np.nonzero(mesh.connectivity >= 0)
    node, seen = mesh.connectivity[elements, slots], np.zeros(len(mesh.points), dtype=np.int64)
    seen[node] = section[elements]
    rows = np.flatnonzero(np.isin(node, node[seen[node] != section[elements]]))
    if not len(rows):
        return {}
    normals = patches.normals(mesh, patches.at_slots(mesh, elements[rows], slots[rows]))
    nodes, first, own = np.unique(node[rows], return_index=True, return_inverse=True)
    normals *= np.where(dot(normals, normals[first][own]) < 0, -1, 1)[:, None]
    means = unit(np.stack([np.bincount(own, column) for column in normals.T], axis=1))
    scatter = np.zeros(len(nodes))
    np.maximum.at(scatter, own, angle(normals, means[own]))
    is_smooth = (scatter > _IN_LINE) & (scatter < _AVERAGED)
    return dict(zip(mesh.node_ids[nodes[is_smooth]].tolist(), means[is_smooth], strict=True))


def _smooth_pairs(mesh: ShellMesh) -> Ints:
    pairs = mesh.side_pairs
    inward = mesh.inward.reshape(-1, 3)[pairs]
    alone = mesh.sides_on_edge.ravel()[pairs[:, 0]] == 2
    return pairs[alone & (angle(inward[:, 0], inward[:, 1]) > _SMOOTH_ANGLE)]


def _pinned(deck: Deck) -> Mask:
    """The shells whose offset, axes, faces or temperature gradient follow their node order."""
    entities, ids, heated = deck.entities, [], set()
    tied = [name for link in deck.links if link.card for name in link.card.first_row().fields]
    for card in deck.model_cards:
        if card.keyword == "SHELLSECTION" and "ORIENTATION" in card.parameters:
            ids += entities.element_set(card)
        for row in card.rows:
            if card.keyword == "NORMAL":
                ids += entities.elements_named(row.fields[0], row)
            elif card.keyword == "INITIALCONDITIONS" and row.number(2, 0.0):
                heated.update(entities.nodes_named(row.fields[0], row))
        if card.keyword == "SURFACE" and card.parameters.get("NAME") in tied:
            surface = read_surface(card.required("NAME"), card.head, [card], entities)
            ids += [element for element, _ in surface.faces]
    for step in deck.steps:
        heated.update(node for (node, k), value in step.temperatures.items() if k > 1 and value)
    gradient = np.isin(deck.mesh.connectivity, deck.node_indices(heated)).any(axis=1)
    return np.isin(deck.mesh.element_ids, ids) | gradient | (deck.offsets != 0)
