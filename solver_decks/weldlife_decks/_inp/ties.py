"""*TIE. Between shells it is written as equations that tie rotations too.

ccx's own tie acts on the expanded faces. It loads the inside of the elements beside a joint, whose
nodal forces then show a part of the toe's, and it leaves out every corner of a folded sheet.
"""

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.errors import some
from .._mesh import patches
from .._mesh.solids import SOLID_TYPES, face_slots
from .._mesh.ties import Tie, TiedSurface, tie_shells
from .._mesh.topology import SLOTS
from .cards import Card, parse_number
from .equations import Equation
from .links import Link, Site, where
from .surfaces import FIRST_EDGE, Surface


def read_ties(site: Site, offsets: Floats) -> list[Link]:
    """`offsets` are the shells', in thicknesses."""
    depth = site.mesh.thickness * (0.5 + np.abs(offsets))
    cards = [card for card in site.context.model if card.keyword == "TIE"]
    return [link for card in cards for link in _tie(card, site, depth)]


def _tie(card: Card, site: Site, depth: Floats) -> list[Link]:
    row, entities, mesh = card.first_row(), site.entities, site.mesh
    if extra := card.parameters.keys() & {"CYCLICSYMMETRY", "MULTISTAGE"}:
        raise card.head.error(f"a tie with {min(extra)} is not read. Model the whole part.")
    if len(row.fields) < 2:
        raise row.error("*TIE needs the slave and the master surface. Name both.")
    slave, master = (site.surface(name, row) for name in row.fields[:2])
    sides = [_shell_surfaces(surface, site) for surface in (slave, master)]
    if sides[0] is None or sides[1] is None:
        if sides[0] or sides[1]:
            entities.warnings.append(
                f"{where(card)}: this tie joins shells to other elements, so the joint is not "
                "assessed. If it is a weld, name a toe one element away from it."
            )
        elements = [element for own in (slave, master) for element, _ in own.faces]
        nodes = entities.nodes_of(elements).union(slave.nodes, master.nodes)
        surfaces = _solid_nodes(slave, site), _solid_nodes(master, site)
        return [Link(frozenset(nodes), acts=None, card=card, surfaces=surfaces)]

    tolerance = parse_number(card.parameters.get("POSITIONTOLERANCE") or "0")
    if tolerance is None or not 0 <= tolerance < np.inf:
        raise card.head.error("POSITION TOLERANCE is no length. Give the widest gap to tie.")
    # Of a master with faces and edges, the whole elements stand for both.
    target = sides[1][0] if len(sides[1]) == 1 else TiedSurface(_elements(sides[1]))
    if np.intersect1d(_elements(sides[0]), target.elements).size:
        raise row.error("the two surfaces share elements. Give each sheet its own surface.")
    ties = [tie_shells(mesh, own, target, tolerance * site.length, depth) for own in sides[0]]
    tied = np.concatenate([tie.node for tie in ties])
    if not len(tied):
        raise card.head.error(
            f"this ties nothing: no node of {row.fields[0]} is within the tolerance of "
            f"{row.fields[1]}. Raise POSITION TOLERANCE, or make the ending sheet's edge the slave."
        )
    if len(untied := np.setdiff1d(np.concatenate([tie.untied for tie in ties]), tied)):
        entities.warnings.append(
            f"{where(card)}: the slave's nodes {some(mesh.node_ids[untied])} reach beyond the "
            "master or its tolerance, and are not tied. Check that the joint is as meant, and trim "
            "the surfaces to it."
        )
    links = []
    for tie in ties:
        equations = _equations(tie, mesh.node_ids, site.length)
        nodes = {node for equation in equations for node, _ in equation}
        change = f"{where(card)}: the tie is written as equations, with rotations."
        links.append(Link(frozenset(nodes), equations, yields=True, seams=tie.seams, change=change))
    return links


def _solid_nodes(surface: Surface, site: Site) -> frozenset[int]:
    nodes = set(surface.nodes)
    for element, face in surface.faces:
        kind, members = site.entities.elements[element]
        if kind in SOLID_TYPES:
            nodes.update(members[slot] for slot in face_slots(kind, face))
    return frozenset(nodes)


def _elements(surfaces: list[TiedSurface]) -> Ints:
    return np.unique(np.concatenate([surface.elements for surface in surfaces]))


def _shell_surfaces(surface: Surface, site: Site) -> list[TiedSurface] | None:
    """Its edges and its faces; None unless it is all of shells."""
    mesh, elements = site.mesh, site.entities.elements
    if mesh.element_types[0] not in SLOTS:
        return None
    if surface.faces:
        if any(elements[element][0] not in SLOTS for element, _ in surface.faces):
            return None
        rows = site.rows(element for element, _ in surface.faces)
        side = np.array([face for _, face in surface.faces]) - FIRST_EDGE
        faces, sides = np.unique(rows[side < 0]), np.c_[rows, side][side >= 0]
    else:
        chosen = np.r_[np.isin(mesh.node_ids, surface.nodes), True]
        faces = np.flatnonzero(chosen[mesh.connectivity].all(axis=1))
        sides = patches.sides_of(mesh, np.setdiff1d(np.arange(len(mesh.thickness)), faces))
        element, side = sides.T
        free = mesh.sides_on_edge[element, side] == 1
        sides = sides[free & chosen[mesh.side_nodes[element, side]].all(axis=1)]
        if not len(faces) and not len(sides):
            return None
    found = [TiedSurface(np.unique(sides[:, 0]), sides), TiedSurface(faces)]
    return [own for own in found if len(own.elements)]


def _equations(tie: Tie, ids: Ints, length: float) -> list[Equation]:
    """u = sum w N (u_m + theta_m x arm) and theta = sum w N theta_m, over points and masters m."""
    point, slot = np.nonzero(np.abs(tie.shapes) > 1e-9)
    share = tie.weight[point] * tie.shapes[point, slot]
    pairs, pair = np.unique(
        np.c_[tie.node[point], tie.masters[point, slot]], axis=0, return_inverse=True
    )
    sums = np.zeros((len(pairs), 4))
    np.add.at(sums, pair.ravel(), np.c_[share, share[:, None] * tie.arm[point] / length])
    # [pair, tied node's direction, master's direction]
    gain = np.eye(6) * sums[:, :1, None]
    gain[:, :3, 3:] = -np.cross(np.eye(3), sums[:, None, 1:])
    gain[np.abs(gain) < 1e-10] = 0
    equations: dict[tuple[int, int], Equation] = {}
    # A node that the sheets share needs no tie.
    shared = set(pairs[pairs[:, 0] == pairs[:, 1], 0].tolist())
    for i, k, j in zip(*(part.tolist() for part in np.nonzero(gain)), strict=True):
        if pairs[i, 0] not in shared:
            node, master = ids[pairs[i]].tolist()
            equation = equations.setdefault((node, k), {(node, k + 1): 1.0})
            equation[master, j + 1] = -float(gain[i, k, j])
    return list(equations.values())
