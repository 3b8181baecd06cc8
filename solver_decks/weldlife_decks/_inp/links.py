"""What joins nodes besides the assessed elements, as linear equations."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._base.arrays import Floats, Ints, unit
from .._base.errors import place, suggest
from .._mesh import patches
from .._mesh.body_loads import face_shares
from .._mesh.solids import SOLID_TYPES
from .._mesh.topology import SLOTS, Seam, ShellMesh
from . import couplings
from .cards import Card, Row
from .couplings import Handle
from .entities import Entities
from .equations import Equation, along, combined, rotations
from .steps import Context, in_global_directions
from .surfaces import FIRST_EDGE, Surface, frame_at, read_surface


@dataclass(frozen=True, eq=False)
class Link:
    """Nodes that pass forces to each other.

    ccx is given the `equations`. It makes other links itself, from an `element` or a `card`. Of
    those, `acts` has the relative motions that they resist, or is None if they may resist any.
    """

    nodes: frozenset[int]
    equations: list[Equation] = field(default_factory=list)
    acts: list[Equation] | None = field(default_factory=list)
    element: int | None = None
    kind: str = ""  # the element's type
    card: Card | None = None
    rigid: bool = False
    handle: Handle | None = None
    was_hinge: bool = False  # it grips a straight row of nodes, whose rotation is tied too
    yields: bool = False  # a support replaces the equation of a direction that it holds
    seams: list[Seam] = field(default_factory=list)
    surfaces: tuple[frozenset[int], ...] = ()  # of a tie of solids: the slave's and master's nodes
    change: str = ""  # how the solver's copy departs from what ccx would make of the deck


@dataclass(frozen=True, eq=False)
class Site:
    """The model that links are read into. `length` is the deck's unit in mm."""

    context: Context
    mesh: ShellMesh
    length: float

    @property
    def entities(self) -> Entities:
        return self.context.entities

    @cached_property
    def turning(self) -> set[int]:
        return turning_nodes(self.entities)

    def points(self, nodes: Iterable[int]) -> Floats:
        return np.array([self.entities.nodes[node] for node in nodes])

    def rows(self, elements: Iterable[int]) -> Ints:
        return np.searchsorted(self.mesh.element_ids, np.fromiter(elements, dtype=np.int64))

    def surface(self, name: str, user: Row) -> Surface:
        return read_surface(name, user, self.context.model, self.entities)


def turning_nodes(entities: Entities) -> set[int]:
    """Those of shells and beams, which have rotations."""
    kinds = entities.elements.values()
    return {node for kind, nodes in kinds if kind in SLOTS or kind[0] == "B" for node in nodes}


def rigid_nodes(links: list[Link], meshed: set[int]) -> set[int]:
    """Those of rigid bodies, also where equations tie all three directions to handles alone."""
    tied = Counter(
        first[0]
        for link in links
        for first, *others in link.equations
        if first[1] <= 3 and meshed.isdisjoint(node for node, _ in others)
    )
    whole = {node for node, count in tied.items() if count >= 3}
    return whole.union(*(link.nodes for link in links if link.rigid))


def where(card: Card) -> str:
    return f"{card.head.file.name}, line {card.head.line}"


def with_handles(cards: list[Card], entities: Entities) -> list[Card]:
    """Gives each rigid body the nodes that ccx would make for it."""
    result = []
    for card in cards:
        if card.keyword == "RIGIDBODY":
            missing = [name for name in ("REFNODE", "ROTNODE") if name not in card.parameters]
            point = entities.nodes[_body_nodes(card, entities)[0]] if missing else (0.0, 0.0, 0.0)
            added = {name: str(entities.add_node(point)) for name in missing}
            card = replace(card, parameters=card.parameters | added)
        result.append(card)
    return result


def read_links(site: Site, assessed: set[int]) -> list[Link]:
    """All but ties."""
    cards, links = site.context.model, _element_links(site, assessed)
    for card, following in zip(cards, [*cards[1:], None], strict=False):
        if card.keyword == "RIGIDBODY":
            links.append(_rigid_body(card, site))
        elif card.keyword == "COUPLING":
            links.append(_coupling(card, following, site))
        elif card.keyword == "DISTRIBUTINGCOUPLING":
            links.append(_weighted_coupling(card, site))
        elif card.keyword == "EQUATION":
            links += _equations(card, site)
    return links


def _element_links(site: Site, assessed: set[int]) -> list[Link]:
    entities = site.entities
    springs = {
        element: card
        for card in site.context.model
        if card.keyword == "SPRING"
        for element in entities.element_set(card)
    }
    links = []
    for element in sorted(entities.elements.keys() - assessed):
        kind, nodes = entities.elements[element]
        acts: list[Equation] | None = None
        if kind == "SPRINGA":
            axis = unit(np.subtract(*site.points(nodes)))
            acts = [combined((1, along(nodes[0], axis)), (-1, along(nodes[1], axis)))]
        elif kind in ("SPRING1", "SPRING2") and element in springs:
            acts = _spring(springs[element], nodes)
        elif kind in ("MASS", "DASHPOTA", "DCOUP3D"):
            acts = []
        # A spring without length resists nothing.
        acts = acts and [own for own in acts if own]
        links.append(Link(frozenset(nodes), acts=acts, element=element, kind=kind))
    return links


def _spring(card: Card, nodes: list[int]) -> list[Equation]:
    row = card.first_row()
    dofs = [row.integer(k) for k in range(len(nodes))]
    if not all(1 <= dof <= 3 for dof in dofs):
        raise row.error(
            "ccx ignores a spring in directions 4 to 6, which leaves a hinge. Tie the nodes to a "
            "*RIGID BODY, and put the spring on directions 1 to 3 of its ROT NODE."
        )
    if "ORIENTATION" in card.parameters:
        return [{(node, dof): 1.0} for node in nodes for dof in (1, 2, 3)]
    ends = [{(node, dof): 1.0} for node, dof in zip(nodes, dofs, strict=True)]
    return [combined(*zip((1, -1), ends, strict=False))]


def _one_node(card: Card, parameter: str, entities: Entities) -> int:
    nodes = set(entities.nodes_named(card.required(parameter), card.head))
    if len(nodes) != 1:
        raise card.head.error(f"{parameter} stands for {len(nodes)} nodes. Name one.")
    return nodes.pop()


def _body_nodes(card: Card, entities: Entities) -> list[int]:
    nodes = entities.nodes_of(entities.element_set(card)) if "ELSET" in card.parameters else set()
    for name in card.parameters.keys() & {"NSET", "TIENSET", "PINNSET"}:
        nodes.update(entities.node_set(card, name))
    if not nodes:
        raise card.head.error("this rigid body has no nodes. Give NSET= or ELSET=.")
    return sorted(nodes)


def _rigid_body(card: Card, site: Site) -> Link:
    entities = site.entities
    reference, rotation = (_one_node(card, name, entities) for name in ("REFNODE", "ROTNODE"))
    if reference == rotation:
        raise card.head.error("REF NODE and ROT NODE are the same node. Give each its own.")
    handle = Handle(reference, [(rotation, k) for k in (1, 2, 3)], site.points([reference])[0])
    nodes = [node for node in _body_nodes(card, entities) if node != rotation]
    pinned = set(entities.node_set(card, "PINNSET")) if "PINNSET" in card.parameters else set()
    link = _rigid(card, handle, nodes, [1, 2, 3], site.turning - pinned, site)
    # Abaqus has moments and held rotations on the reference node.
    turned = {reference} - site.turning
    if "TIENSET" in card.parameters:
        turned |= site.turning.intersection(entities.node_set(card, "TIENSET"))
    equations = link.equations + couplings.turning_equations(handle, sorted(turned), np.eye(3))
    return replace(link, nodes=link.nodes | {rotation}, equations=equations)


def _rigid(
    card: Card, handle: Handle, nodes: list[int], dofs: list[int], turning: set[int], site: Site
) -> Link:
    """`turning` has the nodes whose rotations may be tied."""
    frames = np.array([_orientation(card, node, site) for node in nodes])
    slides, turns = [dof - 1 for dof in dofs if dof <= 3], [dof - 4 for dof in dofs if dof > 3]
    equations = couplings.rigid_equations(handle, nodes, site.points(nodes), frames[:, slides])
    for node, frame in zip(nodes, frames, strict=True):
        equations += couplings.turning_equations(handle, [node] * (node in turning), frame[turns])
    mended = []
    for patch in couplings.patches_of(nodes, site.entities) if dofs == [1, 2, 3] else ():
        hinge = couplings.hinge_axes(site.points(patch))
        mended += couplings.turning_equations(handle, [n for n in patch if n in turning], hinge)
    change = f"{where(card)}: the rigid link is written as equations."
    if mended:
        change += (
            " Where it grips one straight row of nodes, which would be a hinge, their rotation is "
            "tied too."
        )
    return Link(
        frozenset({handle.node, *nodes}),
        equations + mended,
        rigid=dofs[:3] == [1, 2, 3],
        handle=handle,
        was_hinge=bool(mended),
        change=change,
    )


def _coupling(card: Card, kind: Card | None, site: Site) -> Link:
    if kind is None or kind.keyword not in ("KINEMATIC", "DISTRIBUTING"):
        raise card.head.error("*COUPLING needs *KINEMATIC or *DISTRIBUTING after it. Add one.")
    node = _one_node(card, "REFNODE", site.entities)
    handle = Handle(node, rotations(node), site.points([node])[0])
    weights = _node_weights(site.surface(card.required("SURFACE"), card.head), card, site)
    spans = (range(row.integer(0), row.integer(1, row.integer(0)) + 1) for row in kind.rows)
    dofs = sorted({dof for span in spans for dof in range(1, 7) if dof in span})
    if kind.keyword == "KINEMATIC":
        return _rigid(card, handle, list(weights), dofs or [1, 2, 3], site.turning, site)
    fit = couplings.distributing_equations(handle, weights, site.points(weights), site.turning)
    frame = _orientation(card, node, site)
    if "ORIENTATION" in card.parameters:
        # As in ccx, loads on the reference node are in these directions.
        site.context.frames[node] = frame
    axes = frame[[dof - 4 for dof in dofs or (4, 5, 6) if dof > 3]]
    turns = [combined(*zip(axis, fit[3:], strict=True)) for axis in axes]
    change = f"{where(card)}: the distributing coupling is written as equations."
    return Link(frozenset({node, *weights}), fit[:3] + turns, change=change)


def _orientation(card: Card, node: int, site: Site) -> Floats:
    """The directions that a coupling has at a node, as rows."""
    if "ORIENTATION" not in card.parameters:
        return np.eye(3)
    name = card.required("ORIENTATION")
    known = {c.required("NAME"): c for c in site.context.model if c.keyword == "ORIENTATION"}
    if name not in known:
        raise card.head.error(f"there is no orientation {name}. {suggest(name, known)}")
    return frame_at(known[name], site.entities.nodes[node])


def _node_weights(surface: Surface, card: Card, site: Site) -> dict[int, float]:
    """Each node's share of a surface's area. On a surface of nodes they count alike."""
    weights = dict.fromkeys(surface.nodes, 1.0)
    groups: dict[tuple[str, int], list[int]] = {}
    for element, face in surface.faces:
        groups.setdefault((site.entities.elements[element][0], face), []).append(element)
    for (kind, face), elements in groups.items():
        if kind in SLOTS:
            nodes, shares = _shell_shares(site.mesh, site.rows(elements), face)
        elif kind in SOLID_TYPES:
            members = np.array([site.entities.elements[element][1] for element in elements])
            points = site.points(members.ravel().tolist()).reshape(*members.shape, 3)
            columns, shares = face_shares(kind, face, points * site.length)
            nodes = members[:, columns]
        else:
            raise card.head.error(f"the surface has {kind} elements. Give their nodes, TYPE=NODE.")
        for node, share in zip(nodes.ravel().tolist(), shares.ravel().tolist(), strict=True):
            weights[node] = weights.get(node, 0.0) + share
    return weights


def _shell_shares(mesh: ShellMesh, rows: Ints, face: int) -> tuple[Ints, Floats]:
    if face < FIRST_EDGE:
        places, areas = patches.face_rule(mesh, rows)
    else:
        places, areas = patches.side_rule(mesh, np.c_[rows, np.full(len(rows), face - FIRST_EDGE)])
        areas = areas * (mesh.thickness[places.element] if mesh.thickness[rows].all() else 1)
    values = patches.shape_values(mesh, places)
    used = np.abs(values) > 1e-9
    return mesh.node_ids[mesh.connectivity[places.element][used]], (values * areas[:, None])[used]


def _weighted_coupling(card: Card, site: Site) -> Link:
    """As in ccx, a force on the node acts at the weighted centre, wherever the node lies."""
    entities = site.entities
    handles = entities.nodes_of(entities.element_set(card))
    weights: dict[int, float] = {}
    for row in card.rows:
        weights |= dict.fromkeys(entities.nodes_named(row.fields[0], row), row.number(1, 1.0))
    if len(handles) != 1 or sum(weights.values()) <= 0:
        raise card.head.error("give one DCOUP3D element, and nodes whose weights are above zero.")
    node, points = handles.pop(), site.points(weights)
    centre = np.average(points, axis=0, weights=list(weights.values()))
    off_centre = float(np.linalg.norm(site.points([node])[0] - centre))
    if off_centre > 0.01 * np.ptp(points, axis=0).max():
        entities.warnings.append(
            f"{where(card)}: a force on node {node} acts at the centre of the coupled nodes, "
            f"{place(centre * site.length)}, which is {off_centre * site.length:.3g} mm away. Move "
            "the node there, or use *COUPLING with *DISTRIBUTING, which adds the force's moment."
        )
    handle = Handle(node, rotations(node), centre)
    equations = couplings.distributing_equations(handle, weights, points, site.turning)
    change = f"{where(card)}: the distributing coupling is written as equations."
    return Link(frozenset({node, *weights}), equations, change=change)


def _equations(card: Card, site: Site) -> list[Link]:
    groups: list[tuple[Row, list[tuple[list[int], int, float]]]] = []
    for row in card.rows:
        if len(row.fields) == 1:
            groups.append((row, []))
            continue
        if not groups:
            raise row.error("an equation starts with the number of its terms. Add that line.")
        for at in range(0, len(row.fields), 3):
            nodes = site.entities.nodes_named(row.fields[at], row)
            groups[-1][1].append((nodes, row.integer(at + 1), row.number(at + 2)))
    links = []
    for head, terms in groups:
        if len(terms) != head.integer(0) or not terms:
            raise head.error(f"this equation has {len(terms)} terms. Correct their number.")
        # Abaqus repeats an equation for each node of its first set.
        count = len(terms[0][0])
        if any(len(nodes) not in (1, count) for nodes, _, _ in terms):
            raise head.error("this equation's sets differ in size. Make them match.")
        for i in range(count if all(1 <= dof <= 6 for _, dof, _ in terms) else 0):
            local = combined(*((v, {(own[i % len(own)], dof): 1.0}) for own, dof, v in terms))
            if equation := in_global_directions(local, site.context.frames):
                links.append(Link(frozenset(node for node, _ in equation), [equation]))
    return links
