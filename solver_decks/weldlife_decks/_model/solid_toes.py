"""The welds of a deck's solids, as lines to assess, and their stress."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from .._base.arrays import Floats, Ints, Mask, distance_from, dot, unit
from .._base.errors import ModelError, Unproven, place
from .._base.spec import NamedToe, WeldRule
from .._inp.cards import parse_number
from .._inp.deck import Deck
from .._inp.links import rigid_nodes
from .._inp.steps import Step
from .._mesh.cuts import Cut
from .._mesh.fields import Block
from .._mesh.junctions import SHOULDER, Junction, label_order
from .._mesh.solids import STIFF_IN_BENDING
from .._stress.cut_forces import CutMesh
from .._stress.solid_toe import CutStress, cut_stress
from .._stress.structural import Toe, ToeStress
from .._welds.in_solids import (
    Bonds,
    Corners,
    SolidWeld,
    find_corners,
    find_solid_welds,
    named_cuts,
    with_thickness,
)
from .._welds.skin import Skin
from .toes import members

# In depths of the section. At these sizes the stress is off by up to 10%, and by more.
_COARSE, _TOO_COARSE = 1.35, 1.8
# mm: tied faces are those that the modeller joined, so any gap that it bridges may count.
_BUILT_GAP = 1.5
# In depths of the section: a symmetry plane that is nearer to a toe cuts through its joint.
_BESIDE_MIRROR = 2.5


@lru_cache(maxsize=1)
def skin_of(deck: Deck) -> Skin:
    assert deck.solids
    return Skin(deck.mesh, deck.solids.body_of(deck.mesh.element_ids))


def corners_of(deck: Deck, gap: float = 0.05) -> Corners:
    """`deck` is one of solids. Tied faces are within `gap` mm, or a tie's tolerance."""
    ties = [link for link in deck.links if link.card]
    for card in (link.card for link in ties if link.card):
        tolerance = parse_number(card.parameters.get("POSITIONTOLERANCE") or "0") or 0.0
        gap = max(gap, tolerance * deck.units.length)
    following = set(_masters(deck))
    tied = following.union(*(link.nodes for link in ties))

    def marked(nodes: Collection[int]) -> Mask:
        return np.isin(deck.mesh.node_ids, list(nodes))

    surfaces = tuple((marked(t.surfaces[0]), marked(t.surfaces[1])) for t in ties if t.surfaces)
    gaps = np.full(len(deck.mesh.thickness), gap)
    return find_corners(skin_of(deck), Bonds(marked(tied), marked(following), gaps, None, surfaces))


def _masters(deck: Deck) -> dict[int, int]:
    """For each node that an equation ties to meshed ones, one of those."""
    equations = (
        list(link.equations[0])
        for link in deck.links
        if len(link.equations) == 1 and link.nodes <= deck.meshed
    )
    return {dofs[0][0]: dofs[-1][0] for dofs in equations}


def weld_toes(
    skin: Skin, weld: SolidWeld, junction: Junction, rules: Sequence[WeldRule], first_face: int
) -> list[Toe]:
    """`first_face` is the row of the skin's first face in the model's mesh."""
    if junction.rule >= 0 and (thickness := rules[junction.rule].thickness):
        weld = with_thickness(skin, weld, thickness)
    if not weld.cuts:
        raise ModelError(
            f"weld {junction.name}: no face runs parallel under its toe at "
            f"{place(junction.middle)}. Give its `thickness`, the depth that a crack may reach."
        )
    toes = [_toe(junction.name, key, cuts, first_face) for key, cuts in weld.cuts.items()]
    return [replace(toe, joint=junction) for toe in toes]


def built_toes(deck: Deck, junctions: list[Junction]) -> tuple[list[Toe], list[Junction], Mask]:
    """The toes of a model that was built, each under the name of the nearest of its `junctions`."""
    from scipy.spatial import KDTree

    numbers = [i for i, own in enumerate(junctions) if not own.left_out]
    welds = find_solid_welds(corners_of(deck, _BUILT_GAP)) if numbers else []
    points = [junctions[i].segments.mean(axis=1) for i in numbers]
    tree = KDTree(np.vstack([np.zeros((0, 3)), *points]))
    owner = np.repeat(numbers, list(map(len, points)))
    unwelded = [
        j.segments for j in junctions if j.left_out == SHOULDER or (j.left_out and j.rule >= 0)
    ]
    unwanted = np.concatenate([np.full((1, 2, 3), 1e9), *unwelded])
    cuts: dict[int, dict[str, list[Cut]]] = {}
    joints: dict[int, Junction] = {}
    for weld in sorted(welds, key=lambda own: -own.junction.length):
        for location, cut in ((key, cut) for key, own in weld.cuts.items() for cut in own):
            # On a thick bar, a shoulder may lie within a weld's reach.
            if np.median(distance_from(cut.points, unwanted)) < 0.1 * cut.depth.min():
                continue
            apart, nearest = tree.query(cut.points)
            number = int(np.bincount(owner[nearest]).argmax())
            is_near = np.median(apart) < 2 * cut.depth.max() + 3 * (weld.junction.throat or 0)
            if is_near and (not weld.junction.left_out or junctions[number].rule >= 0):
                cuts.setdefault(number, {}).setdefault(location, []).append(cut)
                joints.setdefault(number, weld.junction)
    toes, result = [], list(junctions)
    for number, junction in sorted(enumerate(junctions), key=lambda pair: label_order(pair[1])):
        if junction.left_out:
            continue
        if "toe" not in cuts.get(number, {}):
            raise ModelError(
                f"weld {junction.name} at {place(junction.middle)} has no toe on a face with a "
                "thickness. Drop it, or give a smaller `element_size`."
            )
        own = joints[number]
        result[number] = replace(
            junction, throat=own.throat, sides=own.sides, is_fused=own.is_fused
        )
        joint = replace(result[number], kind=own.kind, closed=junction.closed)
        toes += [
            replace(_toe(junction.name, *each, 0), joint=joint) for each in cuts[number].items()
        ]
    return toes, result, welded_nodes(deck, [w for w in welds if not w.junction.left_out], toes)


def named_solid_toe(deck: Deck, corners: Corners, given: NamedToe, first_face: int) -> Toe:
    try:
        nodes = members(deck.mesh.node_sets, given.toe, "node")
        faces = members(deck.mesh.element_sets, given.plate, "element")
        if not (cuts := named_cuts(corners, nodes, faces, given.thickness)):
            raise ModelError(
                f"no edge between nodes of {given.toe} lies on a face of {given.plate} that has a "
                "thickness. Put both ends of each edge into the set, or give its `thickness`."
            )
    except ModelError as error:
        raise ModelError(f"{deck.path}: weld {given.name}: {error}") from None
    return replace(_toe(given.name, "toe", cuts, first_face), from_sets=True)


def as_found(toes: list[Toe], weld: SolidWeld) -> list[Toe] | None:
    """The toes, where those that lie on this weld know its joint; None if none does."""
    nodes = np.concatenate([line.flanks.nodes[:, ::2].ravel() for line in weld.lines])
    ending = np.concatenate([[-1], *(c.faces for c in weld.cuts.get("toe", ()) if c.ending)])
    result = list(toes)
    for i, toe in enumerate(toes):
        if any(np.isin(cut.nodes[::2], nodes).sum() > 1 for cut in toe.cuts):
            faces = np.concatenate([cut.faces for cut in toe.cuts])
            result[i] = replace(toe, joint=weld.junction, ending=np.isin(faces, ending))
    return None if all(a is b for a, b in zip(toes, result, strict=True)) else result


def _toe(name: str, location: str, cuts: list[Cut], first_face: int) -> Toe:
    faces = np.concatenate([cut.faces for cut in cuts]) + first_face
    ending = np.concatenate([np.full(len(cut.faces), cut.ending) for cut in cuts])
    sides = np.c_[faces, np.zeros_like(faces), np.ones_like(faces)]
    return Toe(name, location, sides, ending=ending, cuts=tuple(cuts))


def welded_nodes(deck: Deck, welds: Sequence[SolidWeld], toes: Sequence[Toe]) -> Mask:
    """Those of toes and beads, and of roots and other hollow corners of these welds."""
    nodes = [cut.nodes for toe in toes for cut in toe.cuts]
    nodes += [deck.mesh.nodes_of(weld.beads) for weld in welds]
    nodes += [line.flanks.nodes.ravel() for weld in welds for line in weld.lines]
    return np.isin(np.arange(len(deck.mesh.points)), np.concatenate([[-1], *nodes]))


def free_directions(deck: Deck, steps: Sequence[Step]) -> Floats:
    """[node, 3, 3] projects onto the directions that no support or rigid body holds."""
    free = np.tile(np.eye(3), (len(deck.mesh.points), 1, 1))
    held = sorted({dof for step in steps for dof in step.held if dof[1] <= 3})
    for row, (node, dof) in zip(deck.node_indices(n for n, _ in held), held, strict=True):
        axis = deck.frames.get(node, np.eye(3))[dof - 1]
        free[row] -= np.outer(axis, axis)
    free[deck.node_indices(rigid_nodes(deck.links, deck.meshed))] = 0
    return free


def sliding_planes(deck: Deck, free: Floats) -> Floats:
    """[m, 4] as normal and distance: where faces are held only across, as by symmetry."""
    corners, normals = deck.mesh.connectivity[:, :3], unit(deck.mesh.normals)
    free = free[corners]
    slides = np.einsum("fnii->fn", free).max(axis=1) > 1.5
    faces = np.flatnonzero(slides & (np.abs(free @ normals[:, None, :, None]).max((1, 2, 3)) < 0.1))
    planes = np.c_[normals[faces], dot(normals[faces], deck.mesh.points[corners[faces, 0]])]
    return planes[np.unique(planes.round(2) + 0.0, axis=0, return_index=True)[1]]


def cut_mesh(deck: Deck, steps: Sequence[Step], blocks: list[Block]) -> CutMesh:
    """A support's reaction is no force across a cut, so held directions do no work."""
    assert deck.solids
    free = free_directions(deck, steps)
    body, master = np.full((2, len(free) + 1), -1)
    body[deck.solids.connectivity] = deck.solids.body[:, None]
    masters = _masters(deck)
    master[deck.node_indices(masters)] = body[deck.node_indices(masters.values())]
    return CutMesh(deck.solids, deck.mesh.points, blocks, free, master)


def solid_toe_stress(deck: Deck, mesh: CutMesh, toe: Toe, strain: Floats) -> ToeStress:
    """`strain` [node, case, 3, 3] is at the skin's corners, times Young's modulus."""
    try:
        solved = [cut_stress(mesh, cut) for cut in toe.cuts]
    except ModelError as error:
        raise ModelError(f"{deck.path}: weld {toe.name}: {error}") from None
    first_face = toe.sides[0, 0] - toe.cuts[0].faces[0]
    columns, segments, count, start = [], [], 0, 0.0
    for cut, own in zip(toe.cuts, solved, strict=True):
        rows = np.arange(len(cut.faces) + (not cut.closed))
        face = cut.faces[np.minimum(rows, len(cut.faces) - 1)]
        depth = cut.depth[::2][rows]
        # A throat is assessed at its root and on its face.
        for flip in (1, -1)[: 1 + (cut.slit is not None)]:
            axes = own.axes[rows] * [[1], [-flip], [flip]]
            stress = own.stress[rows] * [1, flip, -flip, -1, flip]
            along = _along(deck, face, cut.points[::2][rows], axes[:, 1], strain)
            along += deck.mesh.poisson_ratio[face, None] * stress[..., :2].sum(axis=2)
            columns.append(
                (cut.nodes[::2][rows], face + first_face, np.full(len(rows), flip),
                 start + own.distance[rows], 0 * depth + cut.edge if cut.edge else depth,
                 axes, stress[..., :4], along, 6 * stress[..., 4] / depth[:, None])
            )  # fmt: skip
            edges = np.arange(len(cut.faces))
            ends = count + np.c_[edges, (edges + 1) % len(rows)]
            segments.append(np.c_[ends, cut.nodes[1::2], cut.faces + first_face])
            count += len(rows)
        start += own.distance[-1]
    node, element, side, distance, thickness, axes, stress, along, slope = map(
        np.concatenate, zip(*columns, strict=True)
    )
    warnings = []
    if toe.location == "toe":
        warnings = _mesh_warnings(deck, toe, solved) + _mirror_warnings(deck, mesh, toe)
    return ToeStress(
        node, element, side, distance, thickness, 0 * distance, axes, stress, np.vstack(segments),
        warnings, along, slope,
    )  # fmt: skip


def _along(deck: Deck, face: Ints, points: Floats, way: Floats, strain: Floats) -> Floats:
    """[P, case]: E times the strain along the toe, which the notch does not raise."""
    corners = deck.mesh.connectivity[face, :4]
    apart = np.linalg.norm(deck.mesh.points[corners] - points[:, None], axis=2)
    node = corners[np.arange(len(face)), np.where(corners < 0, np.inf, apart).argmin(axis=1)]
    return np.einsum("pi,pcij,pj->pc", way, strain[node], way)


def _mirror_warnings(deck: Deck, mesh: CutMesh, toe: Toe) -> list[str]:
    """A symmetry plane along a weld halves a plate, or hides the sheet on its other side."""
    for plane in sliding_planes(deck, mesh.free):
        for cut in toe.cuts:
            is_near = np.abs(cut.points @ plane[:3] - plane[3]) < _BESIDE_MIRROR * cut.depth
            runs_along = np.abs(unit(np.gradient(cut.points, axis=0)) @ plane[:3]) < 0.3
            if np.mean(is_near & runs_along) > 0.5:
                return [
                    Unproven(
                        f"weld {toe.name}: a symmetry plane or sliding face runs along its toe at "
                        f"{place(cut.points[len(cut.points) // 2])}, so the plates' thickness and "
                        "the kind of joint may be misread. Mirror the model in that plane."
                    )
                ]
    return []


def _mesh_warnings(deck: Deck, toe: Toe, solved: list[CutStress]) -> list[str]:
    kinds = set(deck.mesh.element_types[np.concatenate([cut.faces for cut in toe.cuts])].tolist())
    thickness = [cut.needed_size for cut in toe.cuts]
    if stiff := kinds & set(STIFF_IN_BENDING):
        return [
            Unproven(
                f"weld {toe.name}: its {min(stiff)} elements are of first order, and far too stiff "
                f"in bending. Use C3D10 or C3D20R of {min(thickness):.3g} mm at the toes."
            )
        ]
    ratios = [own.element_size / t for own, t in zip(solved, thickness, strict=True)]
    if ratios[worst := int(np.argmax(ratios))] < _COARSE:
        return []
    is_doubtful = ratios[worst] > _TOO_COARSE
    text = (
        f"weld {toe.name}: its elements at {place(toe.cuts[worst].points[0])} are "
        f"{solved[worst].element_size:.3g} mm long, so the stress may be off by "
        f"{'more than' if is_doubtful else 'up to'} 10%. Use {thickness[worst]:.3g} mm at the toes."
    )
    return [Unproven(text) if is_doubtful else text]
