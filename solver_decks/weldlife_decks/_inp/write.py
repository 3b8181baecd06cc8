"""Writing a meshed assembly as an ordinary CalculiX deck, with a step for each unit load."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, Ints, Mask, components, dot
from .._base.errors import ModelError, place, suggest
from .._base.spec import DIRECTIONS, LoadPoint, Part, Point, Support
from .._mesh.topology import Topology
from .._mesh.welded import Filling, WeldedMesh
from .copy_writer import equation_lines, wrap
from .couplings import Handle, hinge_axes, rigid_equations
from .equations import combined
from .regions import select, with_bodies
from .steps import Dof

_FLAT = 0.05  # mm
_LARGEST_GYRATION = 5000.0  # mm


@dataclass(frozen=True, eq=False)
class Setup:
    """`elastic` [E, 3] has Young's modulus, Poisson's ratio and density."""

    parts: Sequence[Part]
    elastic: Floats
    supports: Sequence[Support]
    load_points: Sequence[LoadPoint]
    loads: Sequence[tuple[str, str] | Point]  # points and directions, or weights in mm/s2
    is_finished: bool  # the mesh is the user's
    rigid_density: float = 0.0  # of the rigid bodies, which have no elements among shells


def write_deck(mesh: WeldedMesh, setup: Setup) -> str:
    """Nodes and elements keep their order, and count from 1."""
    topology = mesh.topology
    handles = _Handles(mesh, setup.is_finished)
    held: set[Dof] = set()
    supported, mirrors = [], []
    for support in setup.supports:
        owner = f"support {support.name}"
        nodes, centre = with_bodies(
            mesh, select(mesh, setup.parts, support.region, owner), support.symmetry is None
        )
        supported.append(nodes)
        if support.symmetry is not None:
            _check_flat(topology.points[nodes], support.symmetry, owner)
        if support.point or centre:
            handle = handles.add(nodes, support.point or centre, owner)
            held.update(_handle_dof(handle, dof) for dof in support.dofs)
            continue
        held.update(
            (node + 1, dof)
            for node in nodes.tolist()
            for dof in support.dofs
            if dof <= 3 or not mesh.filling
        )
        if support.symmetry is None:
            handles.claim(nodes, owner, shared=True)
        else:
            mirrors.append((nodes, support.dofs))
    load_nodes = {}
    for point in setup.load_points:
        owner = f"load point {point.name}"
        nodes, centre = with_bodies(mesh, select(mesh, setup.parts, point.region, owner))
        load_nodes[point.name] = handles.add(nodes, point.point or centre, owner)
    for label, nodes in mesh.rigid.items():
        if not any(np.isin(nodes, group).all() for group in handles.groups):
            handles.add(nodes, None, f"the rigid body {label}")
    _check_connected(mesh, setup.parts, supported, handles.groups)
    # A body that reaches a symmetry plane is one with its mirror image.
    for handle, group in handles.bodies():
        crossed = (dofs for nodes, dofs in mirrors if np.isin(group, nodes).any())
        held.update(_handle_dof(handle, dof) for dofs in crossed for dof in dofs)

    lines = ["** Written by weldlife. Units: mm, N, MPa, t.", "*NODE"]
    points = np.vstack([topology.points, *np.repeat(handles.points, 2, axis=0)]).round(9) + 0.0
    lines += [f"{i},{x:.12g},{y:.12g},{z:.12g}" for i, (x, y, z) in enumerate(points.tolist(), 1)]
    lines += _solid_lines(mesh, mesh.filling, setup) if mesh.filling else _shell_lines(mesh, setup)
    for number, (handle, group) in enumerate(handles.bodies(), start=1):
        lines += [f"*NSET,NSET=HANDLE{number}", *wrap((group + 1).tolist())]
        lines += [f"** Node {handle + 1} moves this body, and node {handle + 2} turns it."]
        lines += ["*EQUATION", *rigid_body_lines(points, group, handle, held)]
        lines += _unhinging_lines(topology, points, group, handle, held)
    lines += _mass_lines(_masses(mesh, setup, handles, load_nodes), points, len(setup.elastic))
    lines += ["*BOUNDARY", *_held_lines(held)]
    for load in setup.loads:
        lines += ["*STEP", "*STATIC", *_load_lines(load, load_nodes)]
        lines += ["*NODE FILE,OUTPUT=3D", "U", "*EL FILE", "S", "*END STEP"]
    return "\n".join(lines) + "\n"


def _held_lines(held: set[tuple[int, int]]) -> list[str]:
    """A line for each run of a node's directions."""
    lines = []
    for node, first in sorted(held):
        if (node, first - 1) not in held:
            last = next(dof for dof in range(first, 7) if (node, dof + 1) not in held)
            lines.append(f"{node},{first},{last}")
    return lines


def _load_lines(load: tuple[str, str] | Point, load_nodes: dict[str, int]) -> list[str]:
    if len(load) == 3:
        size = math.hypot(*load)
        numbers = ",".join(f"{x:.12g}" for x in (size, *np.divide(load, size) + 0.0))
        return ["*CLOAD,OP=NEW", "*DLOAD,OP=NEW", f"EALL,GRAV,{numbers}"]
    name, direction = load
    if name not in load_nodes:
        raise ModelError(f"there is no load point {name}. {suggest(name, load_nodes)}")
    node, dof = _handle_dof(load_nodes[name], DIRECTIONS.index(direction) + 1)
    return ["*DLOAD,OP=NEW", "*CLOAD,OP=NEW", f"{node},{dof},1."]


def _masses(
    mesh: WeldedMesh, setup: Setup, handles: "_Handles", load_nodes: dict[str, int]
) -> list[tuple[int, Floats, float]]:
    """Those of load points and rigid bodies, each with the handle that it follows and its place."""
    masses = []
    for point in (own for own in setup.load_points if own.mass):
        handle = load_nodes[point.name]
        centre = handles.points[(handle - len(mesh.topology.points)) // 2]
        if (radius := math.sqrt(max(point.inertia) / point.mass)) > _LARGEST_GYRATION:
            raise ModelError(
                f"load point {point.name}: its `inertia` puts its mass {radius / 1000:.3g} m from "
                "the point. Give it in kg m2."
            )
        places = equal_masses(centre, np.diag(point.inertia) / point.mass)
        masses += [(handle, place, point.mass / len(places)) for place in places]
    for body in mesh.sketch.bodies:
        density, nodes = setup.rigid_density, mesh.named_nodes.get(body.names[0])
        if density and body.role == "rigid" and nodes is not None:
            handle = next(h for h, group in handles.bodies() if np.isin(nodes, group).all())
            inertia = np.reshape(body.inertia, (3, 3)) / body.volume
            places = equal_masses(np.array(body.centre), inertia)
            masses += [(handle, place, density * body.volume / len(places)) for place in places]
    return masses


def equal_masses(centre: Floats, inertia: Floats) -> Floats:
    """The places of masses that have this centre, and this tensor of inertia per unit mass."""
    spread, axes = np.linalg.eigh(np.trace(inertia) / 2 * np.eye(3) - inertia)
    arms = (axes * np.sqrt(3 * np.maximum(spread, 0))).T
    return centre + (np.vstack([arms, -arms]) if arms.any() else np.zeros((1, 3)))


def _mass_lines(masses: list[tuple[int, Floats, float]], points: Floats, count: int) -> list[str]:
    """They follow the mesh's `count` elements. EALL is the set of all."""
    lines, places = [], np.vstack([points, *(at for _, at, _ in masses)]).round(9) + 0.0
    for i, (handle, _, mass) in enumerate(masses):
        node, name = len(points) + i, f"MASS{i + 1}"
        lines += ["*NODE", ",".join([str(node + 1), *(f"{x:.12g}" for x in places[node])])]
        lines += [f"*ELEMENT,TYPE=MASS,ELSET={name}", f"{count + i + 1},{node + 1}"]
        lines += [f"*MASS,ELSET={name}", f"{mass:.12g}"]
        lines += ["*EQUATION", *rigid_body_lines(places, np.array([node]), handle, set())]
    return [*lines, "*ELSET,ELSET=EALL,GENERATE", f"1,{count + len(masses)}"]


def _shell_lines(mesh: WeldedMesh, setup: Setup) -> list[str]:
    topology, lines = mesh.topology, []
    for kind, corners in (("S8R", 4), ("S6", 3)):
        if len(rows := np.flatnonzero(topology.corner_count == corners)):
            nodes = topology.connectivity[rows]
            table = np.c_[rows, nodes[nodes >= 0].reshape(len(rows), -1)] + 1
            lines += [f"*ELEMENT,TYPE={kind}", *(",".join(map(str, row)) for row in table.tolist())]
    lines += _set_lines(mesh, setup.parts, mesh.part, mesh.weld, mesh.band)
    return lines + _sections(np.c_[mesh.thickness, setup.elastic, mesh.offset])


def _solid_lines(mesh: WeldedMesh, filling: Filling, setup: Setup) -> list[str]:
    table = np.c_[np.arange(len(filling.part)), filling.tetrahedra] + 1
    lines = ["*ELEMENT,TYPE=C3D10", *(",".join(map(str, row)) for row in table.tolist())]
    lines += _set_lines(mesh, setup.parts, filling.part, filling.weld, np.minimum(filling.weld, 0))
    lines += _sections(np.pad(setup.elastic, ((0, 0), (1, 1))))
    lines += [
        "** Each bead, and each fused face, follows the bodies that it joins.",
        "*EQUATION",
    ] * bool(len(filling.tied))
    for node, masters, weights in zip(
        filling.tied.tolist(), filling.masters.tolist(), filling.weights.tolist(), strict=True
    ):
        terms = [(node, 1.0), *((m, -w) for m, w in zip(masters, weights, strict=True) if w)]
        for dof in (1, 2, 3):
            lines += equation_lines([((own + 1, dof), value) for own, value in terms])
    return lines


def rigid_body_lines(points: Floats, nodes: Ints, handle: int, held: set[Dof]) -> list[str]:
    """The equations that tie the nodes to the handle, but for the directions that are `held`.

    Nodes are rows of `points`. The node after the handle has the body's rotations.
    """
    body = Handle(handle + 1, [_handle_dof(handle, dof) for dof in (4, 5, 6)], points[handle])
    equations = rigid_equations(body, (nodes + 1).tolist(), points[nodes])
    free = (list(equation.items()) for equation in equations if next(iter(equation)) not in held)
    return [line for terms in free for line in equation_lines(terms)]


def _unhinging_lines(
    topology: Topology, points: Floats, nodes: Ints, handle: int, held: set[Dof]
) -> list[str]:
    """One straight row would be a hinge. So the sheet's mean slope beside it follows the handle.

    A rigid row of elements would do too, but its ragged edge would disturb the stress.
    """
    axes = hinge_axes(points[nodes])
    leaving = np.isin(topology.side_nodes, nodes).sum(axis=2) == 1
    middles = topology.connectivity[:, 4:]
    leaving &= (middles >= 0) & ~np.isin(middles, nodes)
    beside, first = np.unique(middles[leaving], return_index=True)
    if not (len(axes) and len(beside)):
        return []
    ends = topology.side_nodes[leaving][first]
    far = ends[~np.isin(ends, nodes)]
    body = Handle(handle + 1, [_handle_dof(handle, dof) for dof in (4, 5, 6)], points[handle])
    order = np.argsort(points[beside] @ axes[0], kind="stable")
    along, span = points[beside[order]] @ axes[0], points[nodes] @ axes[0]
    bounds = np.r_[span.min(), (along[1:] + along[:-1]) / 2, span.max()]
    share = np.diff(bounds.clip(span.min(), span.max())) / np.ptp(span)
    # The chords to a side's middle and to its far end give the slope at the edge itself.
    beside, share = np.r_[beside[order], far[order]], np.r_[2 * share, -share]
    swing = np.cross(axes[0], points[beside] - points[nodes].mean(axis=0))
    slopes = swing * (share / np.maximum(dot(swing, swing), 0.1))[:, None]
    each = rigid_equations(body, (beside + 1).tolist(), points[beside], slopes[:, None])
    terms = combined(*((1, equation) for equation in each)).items()
    # ccx solves for the first term.
    ordered = sorted(terms, key=lambda t: (t[0] in held or t[0][0] > handle, -abs(t[1])))
    return equation_lines([term for term in ordered if abs(term[1]) > 1e-12])


def _handle_dof(handle: int, dof: int) -> Dof:
    return handle + 1 + (dof > 3), (dof - 1) % 3 + 1


def _check_flat(points: Floats, axis: int, owner: str) -> None:
    if np.ptp(points[:, axis]) > _FLAT:
        low, high = (place(points[pick(points[:, axis])]) for pick in (np.argmin, np.argmax))
        raise ModelError(
            f"{owner}: its nodes at {low} and {high} are not in one plane across {'xyz'[axis]}. "
            "Choose them with `plane`."
        )


def _set_lines(
    mesh: WeldedMesh, parts: Sequence[Part], part: Ints, weld: Ints, bands: Ints
) -> list[str]:
    """WELD, TAZ, TAZ1 to TAZ4, PART_<name>, and WELD_<name> and TAZ<k>_<name> per weld."""
    sets = {"WELD": bands == 0, "TAZ": bands > 0}
    sets |= {f"TAZ{band}": bands == band for band in range(1, 5)}

    def add(prefix: str, name: str, members: Mask) -> None:
        key = f"{prefix}_{re.sub('[^A-Z0-9]', '_', name.upper())[:60]}"
        while key in sets:
            key += "_"
        sets[key] = members

    for number, own in enumerate(parts):
        add("PART", own.name, part == number)
    for number, junction in enumerate(mesh.sketch.junctions):
        for band in range(5):
            add(
                f"TAZ{band}" if band else "WELD",
                junction.name,
                (weld == number) & (bands == band),
            )
    lines = []
    for name, members in sets.items():
        if members.any():
            lines += [f"*ELSET,ELSET={name}", *wrap((np.flatnonzero(members) + 1).tolist())]
    return lines


def _sections(properties: Floats) -> list[str]:
    """Rows of thickness, modulus, Poisson's ratio, density and offset. Solids have no thickness."""
    kinds, kind = np.unique(properties, axis=0, return_inverse=True)
    lines = []
    for number, (thickness, modulus, poisson, density, offset) in enumerate(kinds.tolist()):
        name = f"SECTION{number + 1}"
        lines += [f"*ELSET,ELSET={name}", *wrap((np.flatnonzero(kind == number) + 1).tolist())]
        lines += [f"*MATERIAL,NAME={name}", "*ELASTIC", f"{modulus:.12g},{poisson:.12g}"]
        lines += ["*DENSITY", f"{density:.12g}"] * bool(density)
        if not thickness:
            lines.append(f"*SOLID SECTION,ELSET={name},MATERIAL={name}")
            continue
        lines += [
            f"*SHELL SECTION,ELSET={name},MATERIAL={name}"
            + f",OFFSET={-offset / thickness:.9g}" * bool(offset),
            f"{thickness:.12g}",
        ]
    return lines


class _Handles:
    """Rigid bodies. Each has two nodes after the mesh's, for its motion and its rotation."""

    def __init__(self, mesh: WeldedMesh, is_finished: bool) -> None:
        self.topology, self.is_finished = mesh.topology, is_finished
        self.points: list[Floats] = []
        self.groups: list[Ints] = []
        self.claims: list[tuple[Ints, str, bool]] = []

    def bodies(self) -> list[tuple[int, Ints]]:
        """Each one's handle, and the nodes that it ties."""
        return [(len(self.topology.points) + 2 * i, own) for i, own in enumerate(self.groups)]

    def claim(self, nodes: Ints, owner: str, shared: bool = False) -> None:
        for others, other, also_shared in self.claims:
            if not (shared and also_shared) and len(common := np.intersect1d(nodes, others)):
                raise ModelError(
                    f"{owner} and {other} both hold the node at "
                    f"{place(self.topology.points[common[0]])}. Move them apart."
                )
        self.claims.append((nodes, owner, shared))

    def add(self, nodes: Ints, point: Point | None, owner: str) -> int:
        at = np.array(point) if point else self._centre(nodes)
        # In a finished mesh, its maker chose the row beside a straight edge.
        if len(nodes) < 3 or (self.is_finished and len(hinge_axes(self.topology.points[nodes]))):
            touching = np.isin(self.topology.connectivity, nodes).any(axis=1)
            nodes = self.topology.nodes_of(np.flatnonzero(touching))
        for (handle, others), other_at in zip(self.bodies(), self.points, strict=True):
            # A load on a guided end shares the guide's handle.
            if np.array_equal(nodes, others) and np.allclose(at, other_at, atol=1e-6):
                return handle
        self.points.append(at)
        self.claim(nodes, owner)
        self.groups.append(nodes)
        return self.bodies()[-1][0]

    def _centre(self, nodes: Ints) -> Floats:
        """The centroid of the faces, or else edges, that these nodes span; not mesh-dependent."""
        topology = self.topology
        inside = np.isin(topology.connectivity, nodes)
        whole = (inside | (topology.connectivity < 0)).all(axis=1)
        if whole.any():
            first, last = (topology.points[topology.side_nodes[whole][..., k]] for k in (0, 1))
            weights = np.linalg.norm(np.cross(first - first[:, :1], last - first[:, :1]), axis=2)
            return np.average(
                (first + last + first[:, :1]) / 3,
                axis=(0, 1),
                weights=weights[..., None] * np.ones(3),
            )
        sides = inside[:, 4:] & np.isin(topology.side_nodes, nodes).all(axis=2)
        if not sides.any():
            return topology.points[nodes].mean(axis=0)
        ends, middles = (
            topology.points[topology.side_nodes[sides]],
            topology.points[topology.connectivity[:, 4:][sides]],
        )
        lengths = np.linalg.norm(ends - middles[:, None], axis=2).sum(axis=1)
        return np.average((ends.sum(axis=1) + 4 * middles) / 6, axis=0, weights=lengths)


def _check_connected(
    mesh: WeldedMesh, parts: Sequence[Part], supported: list[Ints], rigid: list[Ints]
) -> None:
    topology = mesh.topology
    rows, slots = np.nonzero(topology.connectivity >= 0)
    pairs = [np.c_[topology.connectivity[rows, 0], topology.connectivity[rows, slots]]]
    pairs += [np.c_[nodes[:-1], nodes[1:]] for nodes in rigid]
    if filling := mesh.filling:
        pairs += [
            np.c_[filling.tied, filling.masters[:, 0]],
            filling.tetrahedra[:, :2],
            filling.tetrahedra[:, 1:3],
            filling.tetrahedra[:, 2:4],
        ]
    label = components(len(topology.points), np.vstack(pairs))
    own = label[topology.connectivity[:, 0]]
    # Without supports, the largest piece is the part.
    loose = ~np.isin(
        own, label[np.concatenate(supported)] if supported else np.bincount(own).argmax()
    )
    if loose.any():
        face = mesh.face[loose][0]
        raise ModelError(
            f"face {mesh.sketch.face_names[face][0]} of part {parts[mesh.part[loose][0]].name}, at "
            f"{place(mesh.sketch.face_spots[face])}, is loose: it is not joined to a supported "
            "part. Move it up to its neighbour, name their junction in a [[weld]] table, support "
            "it, or `exclude` it. `weldlife welds` lists what was left out."
        )
