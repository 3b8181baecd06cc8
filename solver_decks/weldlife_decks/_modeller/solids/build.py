"""The solid modeller's steps in order. They run in the process that `process` starts."""

from dataclasses import replace

import numpy as np

from ..._base.arrays import Floats, Ints, components, norm
from ..._base.errors import place, some
from ..._base.spec import Drawing
from ..._cad.shapes import session
from ..._mesh import junctions as reasons
from ..._mesh.solids import Solids, outer_faces
from ..._mesh.topology import Topology
from ..._mesh.welded import Filling, Sketch, WeldedMesh
from ..._welds.skin import Skin
from ..meshing import Refinement
from .bodies import Meshed, Volume, fuse_overlaps, load_volumes, mesh_volumes, untangled
from .joining import Joint, find_joints, tie_terms
from .paths import as_tetrahedra

# In throats: the size of the elements at a drawn bead's root.
_AT_ROOT = 0.4


def model_solids(drawing: Drawing, filled: bool) -> WeldedMesh:
    """Unless it is `filled`, the mesh has only the bodies' faces."""
    with session():
        volumes, bodies, parts = load_volumes(drawing)
        coarse = mesh_volumes(volumes, drawing.max_element_size, [], False)
        apart = volumes if len(bodies) > 1 else []
        if (fused := fuse_overlaps(volumes, coarse.skin)) is not volumes:
            volumes, coarse = fused, mesh_volumes(fused, drawing.max_element_size, [], False)
        thickness = np.array([volume.thickness for volume in volumes])
        is_part = np.array([volume in apart for volume in volumes])
        first = find_joints(replace(drawing, rules=()), coarse.skin, thickness, is_part, False)
        fine = [
            refinement
            for joint in first
            if joint.thinner and (drawing.rules or not joint.junction.left_out)
            for refinement in _refinements(drawing, joint)
        ]
        meshed = mesh_volumes(volumes, drawing.max_element_size, fine, filled)
        faces = [(i, face) for i, volume in enumerate(volumes) for face in volume.faces]
        spots = [face.spot for _, face in faces]
    joints = find_joints(drawing, meshed.skin, thickness, is_part, filled)
    labels = [body.names[0] for body in bodies]
    sketch = Sketch(
        [[f"F{k + 1}", *volumes[i].body.names] for k, (i, _) in enumerate(faces)],
        spots,
        [None] * len(faces),
        [joint.junction for joint in joints],
        [part.name for part in parts],
        bodies,
        [labels.index(volumes[i].body.names[0]) for i, _ in faces],
    )
    return _with_beads(meshed, volumes, joints, sketch)


def _refinements(drawing: Drawing, joint: Joint) -> list[Refinement]:
    """Elements of one thickness reach past the toes, and smaller ones where a toe needs them."""
    # A drawn bead is tied on by its own nodes, so it needs some across its legs.
    size = drawing.element_size or min(joint.thinner, joint.junction.throat or np.inf)
    throat = max(rule.throat or 0.0 for rule in (drawing.general_rule, *drawing.rules))
    leg = max(1.5 * throat, joint.thinner)
    fine = [_along(joint.junction.segments, size, leg + 0.5 * joint.thinner)]
    for cut in () if drawing.element_size else joint.toes:
        if (cut.edge or cut.is_round_bar) and cut.needed_size < 0.99 * size:
            fine.append(_along(cut.segments, cut.needed_size, leg + cut.needed_size))
    # A root follows one body only, and the other is free as far as the next node. That would soften
    # a single bead, which has to carry a moment.
    if len(joint.roots) and joint.junction.sides == 1 and joint.junction.throat:
        fine.append(_along(joint.roots, min(size, _AT_ROOT * joint.junction.throat), 0.0))
    return fine


def _along(segments: Floats, size: float, reach: float) -> Refinement:
    counts = np.ceil(norm(segments[:, 1] - segments[:, 0]) / size).astype(int) + 1
    points = np.vstack([np.linspace(a, b, n) for (a, b), n in zip(segments, counts, strict=True)])
    kept = np.unique((2 * points / size).round(), axis=0, return_index=True)[1]
    return Refinement(points[kept], size, reach)


def _with_beads(
    meshed: Meshed, volumes: list[Volume], joints: list[Joint], sketch: Sketch
) -> WeldedMesh:
    skin, of_body = meshed.skin, np.array([volume.part for volume in volumes])
    points, cells = [skin.mesh.points], [meshed.tetrahedra]
    bonds = [np.zeros((0, 2), dtype=np.int64), *(joint.bonds for joint in joints)]
    part, weld = [of_body[meshed.volume]], [np.full(len(meshed.volume), -1)]
    for number, joint in enumerate(joints):
        for path in joint.paths:
            own, tetrahedra, side = as_tetrahedra(path)
            first, tied = sum(map(len, points)), np.flatnonzero(side >= 0)
            bonds.append(np.c_[first + tied, np.array(path.bodies)[side[tied]]])
            points.append(untangled(own, tetrahedra))
            cells.append(first + tetrahedra)
            part.append(np.full(len(tetrahedra), of_body[path.bodies[0]]))
            weld.append(np.full(len(tetrahedra), number))
    places, filling = np.vstack(points), None
    topology, face = Topology(places, skin.mesh.connectivity), meshed.face
    if len(meshed.tetrahedra):
        ties = tie_terms(places, _solids(meshed.tetrahedra), meshed.volume, np.vstack(bonds))
        beads = np.vstack([np.zeros((0, 10), dtype=np.int64), *cells[1:]])
        outer = outer_faces(_solids(beads))[0] if len(beads) else np.zeros((0, 8), dtype=np.int64)
        topology = Topology(places, np.vstack([skin.mesh.connectivity, outer]))
        edge, rim = (np.pad(own, (0, len(outer)), constant_values=-1) for own in _ends(skin))
        filling = Filling(
            np.vstack(cells), np.concatenate(part), np.concatenate(weld), *ties, edge, rim
        )
        face = np.r_[face, face[_nearest_faces(skin, places[outer[:, 0]])]]
    rigid = {
        volume.body.names[0]: skin.mesh.nodes_of(skin.body == i)
        for i, volume in enumerate(volumes)
        if volume.body.role == "rigid"
    }
    flares = [
        f"{j.name} at {place(j.middle)}" for j in sketch.junctions if j.left_out == reasons.FLARE
    ]
    warnings = [
        f"a flare weld may be missing, so the joint is too weak or too soft: {some(flares)}. Draw "
        "its bead as a body, remove `elements`, or `drop` it."
    ] * bool(flares)
    body = np.array([i for i, volume in enumerate(volumes) for _ in volume.faces])[face]
    none, ones = np.full(len(face), -1), np.ones(len(face))
    no_toes = np.zeros((0, 5), dtype=np.int64)
    return WeldedMesh(
        topology, 0 * ones, face, of_body[body], none, none, no_toes, dict(rigid), sketch, warnings,
        ones, 0 * ones, rigid, np.zeros(0, bool), filling,
    )  # fmt: skip


def _solids(tetrahedra: Ints) -> Solids:
    count, table = len(tetrahedra), np.pad(tetrahedra, ((0, 0), (0, 10)), constant_values=-1)
    return Solids(np.arange(count), np.full(count, "C3D10"), table, np.ones(count))


def _nearest_faces(skin: Skin, points: Floats) -> Ints:
    from scipy.spatial import KDTree

    return KDTree(skin.centres[0]).query(points)[1].astype(np.int64)


def _ends(skin: Skin) -> tuple[Ints, Ints]:
    """For the faces of the plates' edges, labels as far as their corners and all round; else -1."""
    every = np.arange(len(skin.width))
    is_edge = ~(skin.width > 0.9 * skin.patch_thickness(every))[skin.patch]
    faces = skin.creases.faces
    rim = components(len(is_edge), faces[is_edge[faces].all(axis=1)])
    return np.where(is_edge, skin.patch, -1), np.where(is_edge, rim, -1)
