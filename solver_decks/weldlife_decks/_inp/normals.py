"""Which shells the solver's copy turns over, and which normals it states.

Where two normals are opposed, ccx joins the elements by a knot. On a curved sheet such knots
scatter the stress at a toe by 10% and more.
"""

from collections.abc import Sequence

import numpy as np

from .._base.arrays import Floats, Ints, Mask, angle
from .._base.errors import some
from .._mesh import patches
from .._mesh.steps import at_steps, shared_normals
from .._mesh.topology import ShellMesh, opposed_pairs, orientation_groups
from .deck import Deck
from .supports import Fin
from .surfaces import read_surface

_SMOOTH_ANGLE = 150.0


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


def step_normals(deck: Deck, fins: Sequence[Fin]) -> dict[int, Floats]:
    """By node, the normal to state at a step of a curved sheet, unless the deck states its own."""
    mesh = deck.mesh
    if deck.solids:
        return {}
    section = np.unique(mesh.thickness + 1j * deck.offsets, return_inverse=True)[1]
    elements, slots = np.nonzero(mesh.connectivity >= 0)
    node = mesh.connectivity[elements, slots]
    if not len(rows := at_steps(node, section[elements])):
        return {}
    normals = patches.normals(mesh, patches.at_slots(mesh, elements[rows], slots[rows]))
    ids = mesh.node_ids[node[rows]]
    has_fin = np.isin(ids, [own for fin in fins for own in fin.nodes])
    means, is_needed = shared_normals(node[rows], normals, has_fin)
    cards = (card for card in deck.model_cards if card.keyword == "NORMAL")
    stated = [row.integer(1) for card in cards for row in card.rows]
    is_needed &= ~np.isin(ids, stated)
    return dict(zip(ids[is_needed].tolist(), means[is_needed], strict=True))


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
