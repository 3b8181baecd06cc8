"""A step's supports and links as equations, in a form that ccx solves as they are meant.

A shell's node has no rotations of its own in ccx, unless sheets meet there in a knot. ccx ignores
them in equations, and holds a rotation by projecting its axis into the shell's plane. Two such
axes, as on a symmetry plane across a sloping sheet, then lock the node.

So a smooth sheet is held about the one axis in its plane that is meant. On a symmetry plane it gets
a normal in that plane, so that a global axis projects onto the edge; elsewhere, a frame of its own.
Any other node whose rotation matters is made a knot, by a fin that stands on the sheet and is too
soft to carry anything. Fins would not do for a symmetry plane, as a row of knots stiffens a sheet
that bends along it. Nor would soft beams do for fins: ccx lets a beam's knot shear if its plane
passes through the origin.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from .._base.arrays import Floats, Mask, unit
from .._base.errors import ModelError
from .._mesh import patches
from .._mesh.topology import SLOTS
from .deck import Deck
from .equations import UNITY, ConflictError, Equation, Reduction, along, reduce_equations
from .steps import Dof, Step, in_global_directions

# Cosines. ccx makes a knot for certain where normals differ by twice its limit of 20 degrees.
_FOLDED, _SMOOTH = np.cos(np.radians(41)), np.cos(np.radians(9))
_SQUARE = 1 - 1e-9
_ALONG_NORMAL = 0.999  # as in ccx
# A sheet that meets a symmetry plane at more than this sine has a knot there in the whole model.
_SLANTED = np.sin(np.radians(10))


@dataclass(frozen=True, eq=False)
class Fin:
    """A square shell on two nodes."""

    nodes: tuple[int, int]
    rise: Floats  # from them to its other two corners


@dataclass(frozen=True, eq=False)
class Constraints:
    """All that holds or ties the nodes in a step."""

    supports: list[Equation]  # what the supports may react to
    links: list[Equation]
    # The directions that the fields below are in: the solver's axes, or a node's own frame.
    axes: Floats
    frames: dict[int, Floats]
    reduction: Reduction  # of the links, and of the supports but for `projected`
    projected: list[Dof]  # the rotations that ccx holds at zero in its own way
    fins: list[Fin]
    normals: dict[int, Floats]  # that ccx is to give the shells at these nodes

    def local(self, terms: Equation) -> Equation:
        return _in_own_directions(terms, self.axes, self.frames)


@dataclass(frozen=True, eq=False)
class _Sheet:
    """The shells at a node."""

    normal: Floats
    folded: bool
    smooth: bool


def constraints_of(deck: Deck, steps: list[Step], probed: bool = False) -> Constraints:
    """The steps share their supports. `probed` makes every loaded rotation fit for equations."""
    links = _link_equations(deck, steps[0])
    tied = {node for own in links for node, dof in own if dof > 3}
    supports: list[Equation] = []
    axes = _solver_axes(deck, steps[0])
    usual = [_snapped(axis, axes) for axis in np.eye(3)]
    turns: dict[int, list[tuple[Floats, float]]] = {}
    for (node, dof), value in sorted(steps[0].held.items()):
        frame = deck.frames.get(node)
        axis = usual[(dof - 1) % 3] if frame is None else _snapped(frame[(dof - 1) % 3], axes)
        if dof > 3 and node in deck.turning:
            turns[node] = [*turns.get(node, []), (axis, value)]
        elif dof <= 3 or node in tied:
            supports.append(_held(node, axis, value, dof > 3))
    supports += _mirrored_bodies(deck, steps[0])
    sheets = _sheets(deck, set(turns))
    plain_axes = {node: _plain_axes(own, sheets.get(node)) for node, own in turns.items()}

    wanted = tied | {node for node, own in plain_axes.items() if own is None}
    twisted = {node for step in steps for node, dof in step.forces if dof > 3}
    wanted |= twisted if probed else _sheets(deck, twisted).keys()
    # ccx moves an offset shell's node with its mid-surface, but a knot where it stands.
    offset = deck.mesh.node_ids[deck.mesh.nodes_of(deck.offsets != 0)].tolist()
    wanted |= {node for own in links for node, _ in own}.intersection(offset)
    wanted &= deck.turning
    fins = _fins(deck, wanted)
    knots = wanted.union(*(fin.nodes for fin in fins))

    exact, meant = list(supports), list(supports)
    for node, own in turns.items():
        equations = [
            _held(node, axis, value, True) for axis, value in _effective(own, sheets.get(node))
        ]
        meant += equations
        exact += equations if node in knots else []
    frames, normals, left = {}, {}, []
    has_normals = any(card.keyword == "NORMAL" for card in deck.model_cards)
    for node, plain in plain_axes.items():
        if plain is None or node in knots:
            continue
        plain = plain if len(plain) == 3 else plain @ axes.T
        if np.abs(plain).max(axis=1).min(initial=1.0) < 1 - 1e-12:
            held = [axes @ axis for axis, _ in turns[node]]
            free = np.cross(held[0], held[-1])
            if np.abs(free).max() > _SQUARE and not has_normals:
                normals[node] = np.cross(plain[0], free.round()) @ axes
            else:
                frame = _frame(plain[0], held)
                frames[node], plain = frame @ axes, plain @ frame.T
        left += [(node, int(dof)) for dof in np.abs(plain).argmax(axis=1) + 4]
    local = exact + links
    if frames or axes.trace() != 3:
        local = [_in_own_directions(own, axes, frames) for own in local]
    reduction = reduced(deck, steps[0], local)
    return Constraints(meant, links, axes, frames, reduction, left, fins, normals)


def slipping_nodes(deck: Deck, step: Step) -> Mask:
    """Those on a symmetry plane that ccx holds only in the mean of both faces.

    It gives a quadratic shell's corner a node at mid-thickness, and holds that only in global
    directions. A knot would hold it, but would stiffen the sheet.
    """
    normals = mirror_normals(deck, step)
    if not normals.any():
        return np.zeros(len(normals), dtype=bool)
    constraints = constraints_of(deck, [step])
    largest = np.abs(normals @ constraints.axes.T).max(axis=2)
    has_frame = np.isin(deck.mesh.node_ids, list(constraints.frames))[:, None]
    return ((largest > 0) & (has_frame | (largest < _SQUARE))).any(axis=1)


def _solver_axes(deck: Deck, step: Step) -> Floats:
    """The axes in which ccx gets the model, as rows: square to its symmetry planes if it can be.

    Cards that state directions are passed on as they are, so they forbid a turn.
    """
    normals = mirror_normals(deck, step)[deck.mesh.nodes_of(deck.mesh.connectivity[:, 4] >= 0)]
    normals = normals[normals.any(axis=2)]
    kinds = {kind for kind, _ in deck.entities.elements.values()}
    has_directions = bool(kinds - {*SLOTS, "MASS", "DCOUP3D", "SPRINGA"}) or any(
        card.keyword in ("NORMAL", "ORIENTATION")
        or (card.keyword == "ELASTIC" and card.parameters.get("TYPE", "ISO")[:3] != "ISO")
        for card in deck.model_cards
    )
    if has_directions or np.abs(normals).max(axis=1).min(initial=1.0) > _SQUARE:
        return np.eye(3)
    first = normals[0]
    square = normals[np.abs(normals @ first) < 1e-5]
    other = square[0] if len(square) else np.eye(3)[np.abs(first).argmin()]
    third = unit(np.cross(first, other))
    return _near_global(np.array([first, np.cross(third, first), third]))


def _snapped(direction: Floats, axes: Floats) -> Floats:
    """One of the axes, if only the deck's few digits set the direction apart from it."""
    parts = axes @ direction
    k = np.abs(parts).argmax()
    return axes[k] * np.sign(parts[k]) if abs(parts[k]) > _SQUARE else direction


def _link_equations(deck: Deck, step: Step) -> list[Equation]:
    """Where a support holds a tie's slave, the tie gives way, as in ccx. It would otherwise also
    hold the master's nodes round about.
    """
    held = {dof for dof in step.held if dof[0] not in deck.frames}
    return [
        equation
        for link in deck.links
        for equation in link.equations
        if not (link.yields and next(iter(equation)) in held)
    ]


def _mirrored_bodies(deck: Deck, step: Step) -> list[Equation]:
    """A rigid body that reaches a symmetry plane is one with its image, and cannot tilt out."""
    normals, equations = mirror_normals(deck, step), []
    for link in deck.links:
        if link.rigid and link.handle:
            own = normals[deck.node_indices(link.nodes & deck.turning)].reshape(-1, 3)
            for normal in np.unique(own[own.any(axis=1)].round(12), axis=0):
                in_plane = np.linalg.svd(normal[None])[2][1:]
                equations += [link.handle.turn(axis) for axis in in_plane]
    return equations


def _in_own_directions(terms: Equation, axes: Floats, frames: dict[int, Floats]) -> Equation:
    """Forces, or an equation's terms, from global directions."""
    nodes = {node for node, _ in terms} - {UNITY[0]}
    nodes = nodes & frames.keys() if axes.trace() == 3 else nodes
    turned = {node: frames.get(node, axes).T for node in nodes}
    if not turned:
        return terms
    local = in_global_directions(terms, turned)
    # The first term stays first, as it is to be the dependent one.
    return {dof: local[dof] for dof in list(terms)[:1] if dof in local} | local


def reduced(deck: Deck, step: Step, equations: list[Equation]) -> Reduction:
    try:
        return reduce_equations(equations, deck.size)
    except ConflictError as error:
        node = deck.mesh.describe_node(int(deck.node_indices([error.node])[0]))
        raise ModelError(
            f"{deck.path}: in step {step.number}, supports and links ask two different motions of "
            f"{node}. Impose the motion on the link's reference node alone."
        ) from None


def _held(node: int, axis: Floats, value: float, rotation: bool) -> Equation:
    return along(node, axis, rotation) | ({UNITY: -value} if value else {})


def _effective(
    held: list[tuple[Floats, float]], sheet: _Sheet | None
) -> list[tuple[Floats, float]]:
    """The axes and values to hold at a knot, where a sheet is free to turn about its normal."""
    if sheet is None or sheet.folded or len(held) == 3:
        return held
    normal = sheet.normal
    if len(held) == 2 and abs(np.cross(held[0][0], held[1][0]) @ normal) < _ALONG_NORMAL:
        return held
    tilts = [(axis, value, float(axis @ normal)) for axis, value in held]
    return [
        (axis - tilt * normal, value * (1 - tilt**2))
        for axis, value, tilt in tilts
        if abs(tilt) < _ALONG_NORMAL
    ]


def _plain_axes(held: list[tuple[Floats, float]], sheet: _Sheet | None) -> Floats | None:
    """[n, 3]: the axes that ccx holds as is meant without a knot; None if there are none."""
    axes = np.array([axis for axis, _ in held])
    if any(value for _, value in held):
        return None
    if len(held) == 3:
        return np.eye(3)
    if sheet is None:
        return axes if np.abs(axes).max(axis=1).min() > 1 - 1e-12 else None
    if not sheet.smooth:
        return None
    normal = sheet.normal
    if len(held) == 1:
        tilt = axes[0] @ normal
        return axes[:0] if abs(tilt) >= _ALONG_NORMAL else unit(axes - tilt * normal)
    free = np.cross(axes[0], axes[1])
    if abs(free @ normal) >= _ALONG_NORMAL:
        return np.eye(3)
    return None if abs(free @ normal) > _SLANTED else unit(np.cross(normal, free))[None]


def _frame(axis: Floats, held: list[Floats]) -> Floats:
    """Directions with this axis and a symmetry plane's normal."""
    other = np.cross(held[0], held[1]) if len(held) == 2 else np.eye(3)[np.abs(axis).argmin()]
    third = unit(np.cross(axis, other))
    return _near_global(np.array([axis, np.cross(third, axis), third]))


def _near_global(rows: Floats) -> Floats:
    """These directions, each near to the global one of its number, as ccx solves it for that."""
    frame = max(
        (rows[list(own)] for own in permutations(range(3))), key=lambda f: abs(f.diagonal().prod())
    )
    frame = frame * np.sign(frame.diagonal())[:, None]
    return np.array([frame[0], frame[1], np.cross(frame[0], frame[1])])


def _sheets(deck: Deck, nodes: set[int]) -> dict[int, _Sheet]:
    """For those of the nodes that are on shells."""
    mesh = deck.mesh
    if deck.solids or not nodes:
        return {}
    elements, slots = np.nonzero(np.isin(mesh.connectivity, deck.node_indices(nodes)))
    normals = patches.normals(mesh, patches.at_slots(mesh, elements, slots))
    found, first, own = np.unique(
        mesh.connectivity[elements, slots], return_index=True, return_inverse=True
    )
    agreement = np.sum(normals * normals[first][own], axis=1)
    mean, least = np.zeros((len(found), 3)), np.ones(len(found))
    np.add.at(mean, own, normals * np.sign(agreement)[:, None])
    np.minimum.at(least, own, np.abs(agreement))
    sections = np.c_[mesh.thickness, deck.offsets][elements]
    stepped = np.bincount(own, (sections != sections[first][own]).any(axis=1), len(found)) > 0
    beams = (
        m for kind, m in deck.entities.elements.values() if kind not in SLOTS and kind[0] == "B"
    )
    on_beam = np.isin(mesh.node_ids[found], [node for members in beams for node in members])
    folded, smooth = (least < _FOLDED) | on_beam, (least > _SMOOTH) & ~stepped & ~on_beam
    sheets = map(_Sheet, unit(mean), folded.tolist(), smooth.tolist())
    return dict(zip(mesh.node_ids[found].tolist(), sheets, strict=True))


def _fins(deck: Deck, knots: set[int]) -> list[Fin]:
    """One at each node that is no knot yet, if possible to another that has to be one."""
    sheets = _sheets(deck, knots)
    nodes = knots - {node for node, sheet in sheets.items() if sheet.folded}
    partners: dict[int, list[int]] = {node: [] for node in sorted(nodes)}
    for kind, members in deck.entities.elements.values() if nodes else ():
        if kind in SLOTS or kind[0] == "B":
            for node in nodes.intersection(members):
                partners[node] += [other for other in members if other != node]
    places, fins, done = deck.entities.nodes, [], set[int]()
    for node, others in partners.items():
        if node in done:
            continue
        spans = np.subtract([places[other] for other in others], places[node])
        lengths = np.linalg.norm(spans, axis=1)
        best = np.lexsort((lengths.round(9), [other not in knots for other in others]))[0]
        span = spans[best]
        out = sheets[node].normal if node in sheets else np.eye(3)[np.abs(span).argmin()]
        fins.append(Fin((node, others[best]), np.cross(span, unit(np.cross(out, span)))))
        done.update(fins[-1].nodes)
    return fins


def acted_on(deck: Deck, step: Step) -> Mask:
    """[element, slot, 6]: where a support, a link or a nodal load acts, in global directions."""
    acted = np.zeros((len(deck.mesh.points), 6), dtype=bool)
    dofs = [*step.held, *step.forces]
    acted[deck.node_indices(node for node, _ in dofs), [dof - 1 for _, dof in dofs]] = True
    local = deck.frames.keys() & {node for node, _ in step.held}
    acted[deck.node_indices(local.union(*(link.nodes for link in deck.links)))] = True
    return acted[deck.mesh.connectivity]


def mirror_normals(deck: Deck, step: Step) -> Floats:
    """[node, 3, 3]: for each of a node's directions, its axis if the node is held as on a symmetry
    plane across it, and else zero.
    """
    normals = np.zeros((len(deck.mesh.points), 3, 3))
    unturned = {node for node, dof in step.held if dof > 3}
    for node, dof in step.held:
        if dof > 3 or node not in unturned:
            continue
        turns = [k + 3 for k in (1, 2, 3) if k != dof]
        if any(step.held.get((node, k)) != 0 for k in (dof, *turns)):
            continue
        if not all((node, k) in step.held for k in (1, 2, 3)):
            normals[deck.node_indices([node]), dof - 1] = deck.frames.get(node, np.eye(3))[dof - 1]
    return normals
