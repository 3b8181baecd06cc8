"""Which bodies are welded where, and the ties that join them there and nowhere else."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..._base.arrays import Floats, Ints, Mask, angle, components, distance_from, norm
from ..._base.spec import Drawing
from ..._cad.contacts import LYING_GAP
from ..._mesh import junctions as reasons
from ..._mesh import patches
from ..._mesh.cuts import Cut
from ..._mesh.junctions import Junction, apply_rules, label_junctions
from ..._mesh.rays import curved_faces
from ..._mesh.solid_places import basis
from ..._mesh.solids import Solids, outer_faces
from ..._mesh.topology import Topology
from ..._welds.flanks import RISER, Flanks, find_rims
from ..._welds.in_solids import Bonds, Corners, SolidWeld, find_corners, find_solid_welds
from ..._welds.skin import Skin
from ..beads import THROAT_PER_THICKNESS
from .bodies import faces_near_others
from .paths import Path, bead_paths

# In thicknesses: the widest gap under a standing end, and beside a tube's rounded corner.
_GAP, _FLARE = 0.3, 1.25


@dataclass(frozen=True, eq=False)
class Joint:
    """`bonds` [n, 2] has nodes that are fused to another body, and that body.

    `toes` are the sections at its corners, before any bead is laid. `roots` [n, 2, 3] are those of
    its beads that are bodies of their own.
    """

    junction: Junction
    thinner: float
    paths: list[Path]
    bonds: Ints
    toes: tuple[Cut, ...] = ()
    roots: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))


def find_joints(
    drawing: Drawing, skin: Skin, thickness: Floats, is_part: Mask, laid: bool
) -> list[Joint]:
    """`thickness` is each body's, and `is_part` marks those that are one of a file's several.

    Beads and bonds are only worked out if they are to be `laid`.
    """
    t = thickness[skin.body]
    is_end = skin.width[skin.patch] < 2 * t
    gap, every = np.where(is_end, _GAP * t, LYING_GAP), np.ones(len(skin.mesh.points), dtype=bool)
    corners = find_corners(skin, Bonds(every, ~every, gap, _FLARE * t * is_end))
    welds = [weld for weld in find_solid_welds(corners) if not _only_grazes(corners, weld)]
    found = [_as_drawn(corners, weld, is_part) for weld in welds]
    lines = np.concatenate([np.full((1, 2, 3), 1e9), *(own.segments for own in found)])
    found += _near_misses(skin, t, gap, lines) + _flares(skin, t, lines)
    junctions = apply_rules(label_junctions(found), drawing.rules)
    # A symmetry plane bounds the model.
    bounds = [
        (*np.eye(3)[k], pick(skin.mesh.points[:, k]))
        for k in set(drawing.mirror_axes)
        for pick in (np.min, np.max)
    ]
    mirrors = np.reshape(bounds, (-1, 4))
    joints, none = [], np.zeros((0, 2), dtype=np.int64)
    for junction, weld in zip(junctions, welds, strict=False):
        rule = drawing.general_rule
        rule = drawing.rules[junction.rule].over(rule) if junction.rule >= 0 else rule
        rows = np.concatenate([line.rows for line in weld.lines])
        sheets = np.r_[corners.roles.thickness[rows], _edge_heights(corners, rows)]
        thinner = float(np.nanmin(sheets, initial=np.inf))
        thinner = thinner if np.isfinite(thinner) else float(t[corners.flanks.face[rows]].min())
        paths, bonds = [], none
        if laid and not junction.left_out:
            is_bare = not len(weld.beads) and junction.kind not in ("radius", "butt")
            throat = rule.throat or THROAT_PER_THICKNESS * thinner
            if is_bare:
                paths = bead_paths(corners, weld, junction.name, rule, throat, mirrors)
            toes = [path.toes for path in paths]
            junction = replace(junction, toes=np.concatenate(toes)) if toes else junction
            bonds = _bonds(corners, weld, bool(rule.is_fused), t, gap)
        if rule.stitch:
            spans = rule.stitch.spans(junction.length, junction.closed)
            length = sum(high - low for low, high in spans)
            junction = replace(junction, stitched=True, length=length, closed=False)
        cuts = tuple(weld.cuts.get("toe", ()))
        joints.append(Joint(junction, thinner, paths, bonds, cuts, _drawn_roots(corners, weld)))
    # A rule cannot make a weld of what has no corner to lay a bead in.
    rest = zip(junctions[len(welds) :], found[len(welds) :], strict=True)
    return joints + [
        Joint(replace(j, left_out=j.left_out or own.left_out), 0.0, [], none) for j, own in rest
    ]


def _drawn_roots(corners: Corners, weld: SolidWeld) -> Floats:
    """[n, 2, 3]: the edges between the two faces by which a bead lies on other bodies."""
    skin, flanks = corners.skin, corners.flanks
    legs = flanks.under[(flanks.kind == RISER) & np.isin(flanks.face, weld.beads)]
    is_root = np.isin(skin.patch[skin.creases.faces], skin.patch[legs]).all(axis=1) & skin.is_sharp
    return skin.mesh.points[skin.mesh.side_nodes.reshape(-1, 2)[skin.creases.sides[is_root, 0]]]


def _edge_heights(corners: Corners, rows: Ints) -> Floats:
    """Of the sheets that lie on a weld's plates: the usual thickness of their lying faces."""
    under = corners.flanks.under[rows]
    patch = np.unique(corners.skin.patch[under[under >= 0]])
    thickness = corners.skin.patch_thickness(patch)
    return thickness[corners.skin.width[patch] > thickness]


def _only_grazes(corners: Corners, weld: SolidWeld) -> bool:
    """As the end of a round tube does on the plate along which it lies."""
    rows = np.concatenate([line.rows for line in weld.lines])
    under = corners.flanks.under[rows]
    is_short = weld.junction.length < 8 * np.nanmin(corners.roles.thickness[rows], initial=1e3)
    is_round = curved_faces(corners.skin.mesh)[under] & (under >= 0)
    wide = corners.skin.width[corners.skin.patch[under]] > weld.junction.length
    return bool(is_short and (is_round & wide).mean() > 0.5)


def _as_drawn(corners: Corners, weld: SolidWeld, is_part: Mask) -> Junction:
    junction = weld.junction
    if junction.kind == "radius":
        return replace(junction, left_out=reasons.ONE_PIECE)
    # Two bodies that touch are welded, whatever their thickness.
    is_contact = any((line.flanks.under >= 0).any() for line in weld.lines)
    if not is_contact and _is_shoulder(corners, weld, is_part):
        return replace(junction, left_out=reasons.SHOULDER)
    return replace(junction, left_out="") if is_contact and weld.cuts else junction


def _is_shoulder(corners: Corners, weld: SolidWeld, is_part: Mask) -> bool:
    """A bare corner of one part, between a round bar and a face that is narrower than the bar."""
    bars = [cut for cut in weld.cuts.get("toe", ()) if cut.is_round_bar and is_part[cut.body]]
    if not bars or len(weld.beads):
        return False
    skin = corners.skin
    faces = np.concatenate([np.r_[line.flanks.face, line.flanks.other] for line in weld.lines])
    beside = np.setdiff1d(skin.patch[faces], skin.patch[bars[0].faces])
    return bool(np.all(skin.width[beside] < 2 * bars[0].depth.max()))


def _listed(
    points: Floats, reach: Floats, segments: Floats, kind: str, reason: str
) -> list[Junction]:
    """A junction for each cluster of these points."""
    from scipy.spatial import KDTree

    near = KDTree(points).query_ball_point(points, reach) if len(points) else []
    label = components(len(points), [(i, j) for i, own in enumerate(near) for j in own])
    clusters = [np.flatnonzero(label == own) for own in np.unique(label)]
    lengths = [float(norm(np.ptp(segments[own], axis=(0, 1)))) for own in clusters]
    return [
        Junction("", kind, segments[own], length, False, reason)
        for own, length in zip(clusters, lengths, strict=True)
        if length > reach[own].min()
    ]


def _near_misses(skin: Skin, t: Floats, gap: Floats, welds: Floats) -> list[Junction]:
    rims = find_rims(skin, np.ones(len(t), dtype=bool), np.maximum(3 * gap, 2.0))
    rims = rims.take(
        (rims.turn > 0)
        & (distance_from(rims.middle, welds) > 3 * np.maximum(t[rims.face], t[rims.other]))
    )
    reach = 1.5 * norm(rims.span) + 2 * t[rims.face]
    return _listed(rims.middle, reach, rims.points[:, ::2], "gap", reasons.GAP)


def _flares(skin: Skin, t: Floats, welds: Floats) -> list[Junction]:
    """Where a bend lies on another body, and no edge does."""
    faces = faces_near_others(skin, t.max())
    faces = faces[curved_faces(skin.mesh)[faces] & (skin.width[skin.patch[faces]] > 2 * t[faces])]
    centres, normals = (own[faces] for own in skin.centres)
    hits = skin.rays.entering(centres, normals, 1.5 * t[faces], but=skin.body[faces])
    tilt = angle(hits.normal, -normals)
    faces = faces[(hits.face >= 0) & (tilt > 8) & (tilt < 55)]
    faces = faces[distance_from(skin.centres[0][faces], welds) > 3 * t[faces]]
    reach = 2 * patches.sizes(skin.mesh, faces) + 2 * t[faces]
    edges = skin.mesh.points[skin.mesh.connectivity[faces, :2]]
    return _listed(skin.centres[0][faces], reach, edges, "flare", reasons.FLARE)


def _bonds(corners: Corners, weld: SolidWeld, is_fused: bool, t: Floats, gap: Floats) -> Ints:
    """A drawn bead is fused all over its legs, and a flush joint through its wall."""
    skin, flanks = corners.skin, corners.flanks
    rows = np.concatenate([line.rows for line in weld.lines])
    is_own = np.isin(flanks.nodes[:, 1], flanks.nodes[rows, 1])
    risers: Flanks = flanks.take(
        (flanks.kind == RISER) & (is_own | np.isin(flanks.face, weld.beads))
    )
    is_bead = corners.roles.is_bead[skin.patch[risers.face]]
    # Of two ends that meet, the smaller follows the other.
    area = np.bincount(skin.patch, norm(skin.mesh.normals))[skin.patch].round(1)
    rank = area + 1e-3 * skin.body / (skin.body.max() + 1)
    is_flush = (risers.turn == 0) & ~is_bead & (rank[risers.under] < rank[risers.other])
    whole = is_bead | (is_fused & (risers.turn > 0))
    faces = np.flatnonzero(np.isin(skin.patch, skin.patch[risers.under[whole]]))
    ends = np.flatnonzero(np.isin(skin.patch, skin.patch[risers.under[is_flush]]))
    if len(ends):
        apart = distance_from(skin.centres[0][ends], risers.points[is_flush][:, ::2])
        faces = np.union1d(faces, ends[apart < 1.5 * t[ends]])
    centres, normals = (own[faces] for own in skin.centres)
    reach = gap[faces] + 0.02 * patches.sizes(skin.mesh, faces)
    hits = skin.rays.entering(
        centres - normals * reach[:, None], normals, 2 * reach, skin.body[faces]
    )
    table = skin.mesh.connectivity[faces[hits.face >= 0]]
    other = np.repeat(skin.body[hits.face[hits.face >= 0]], (table >= 0).sum(axis=1))
    return np.c_[table[table >= 0], other]


def tie_terms(points: Floats, solids: Solids, body: Ints, bonds: Ints) -> tuple[Ints, Ints, Floats]:
    """Each node of `bonds` once, and the ten nodes and weights by which it follows its body.

    They are the shape functions of the nearest element, which hold for a rigid turn across a gap.
    """
    nodes, first = np.unique(bonds[:, 0], return_index=True)
    faces, owner = outer_faces(solids)
    skin, masters = Topology(points, faces), np.zeros((len(nodes), 10), dtype=np.int64)
    for other in np.unique(bonds[:, 1]):
        mine = bonds[first, 1] == other
        if mine.any():
            own = np.flatnonzero(body[owner] == other)
            near = patches.nearest_on_faces(skin, own, points[nodes[mine]], 0.0)
            masters[mine] = solids.connectivity[owner[near.element], :10]
    shape = basis("C3D10")
    weights = shape.values(shape.place_of(points[nodes], points[masters]))
    # Whatever the search left, the weights must give the node's own place.
    weights[np.abs(weights) < 1e-4] = 0
    offsets = np.dstack([np.ones(masters.shape), points[masters] - points[nodes][:, None]])
    miss = np.eye(4)[0] - np.einsum("pn,pnk->pk", weights, offsets)
    miss[np.abs(miss).max(axis=1) < 1e-7] = 0
    return nodes, masters, weights + (miss[:, None] @ np.linalg.pinv(offsets))[:, 0]
