"""What the face beside a corner of solids is: a plate's face or edge, a bead, or a root's slit."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, Ints, Mask, angle, dot, norm, unit
from .._mesh import patches
from .._mesh.cuts import EDGE_DEPTH
from .flanks import CREASE, LANDING, RISER, ROUNDING, Flanks
from .skin import THICKEST, Skin

# UNKNOWN may be a toe, of a thickness that cannot be told. OTHER is none, as an edge's long side.
PLATE, EDGE, BEAD, HIDDEN, UNKNOWN, OTHER = range(6)
# In thicknesses: the least width of a plate's face, and of a block's.
_PLATE_WIDTH, _BLOCK_WIDTH = 0.9, 0.25
# mm: how far from its corner a face is probed, and the widest gap that counts as a root's.
_STEP, ROOT_GAP = 0.3, 2.5
# mm from toe to toe: a longer slope in a plate's edge is a part of its outline.
_WIDEST_BEAD = 30.0


@dataclass(frozen=True, eq=False)
class Roles:
    """For each flank; and from `is_plate` on, for each patch of the skin."""

    role: Ints
    thickness: Floats  # NaN unless it is a plate's face or edge
    depth: Floats  # of its section
    is_plate: Mask
    is_bead: Mask
    patch_thickness: Floats
    # Its own number if it is a bead; on the edge of a lap's upper plate, that lap's bead; or -1.
    bead: Ints


def judge_flanks(skin: Skin, flanks: Flanks) -> Roles:
    patch, creases = skin.patch[flanks.face], skin.creases
    beside = skin.patch[creases.faces]
    wanted = np.unique(beside[np.isin(beside, patch).any(axis=1)])
    usual = np.full(len(skin.width), np.nan)
    usual[wanted] = skin.patch_thickness(wanted)
    is_plate, whole = skin.width > _PLATE_WIDTH * usual, skin.border(np.ones((1, 2), dtype=bool))
    hidden = is_hidden(skin, flanks)
    sloping = ~hidden & (flanks.turn > 0) & (flanks.turn < 85) & (flanks.kind != LANDING)
    length = norm(flanks.span) * sloping
    toes = np.bincount(patch, length, len(whole))
    rises, stops = (np.bincount(patch, length * own, len(whole)) for own in _beyond(skin, flanks))
    # A butt weld's cap is as wide as a narrow plate, and a narrow plate as a bead.
    is_plate &= ~((rises > 0.5 * whole) & (skin.width < 3 * usual))
    is_ledge = ~is_plate & (stops > toes / 2)
    is_bead = ~is_plate & ~is_ledge & (toes > 0.35 * whole)
    rim = skin.border((creases.turn < 0)[:, None] & is_plate[beside[:, ::-1]])
    is_rim = rim > 0.3 * whole
    # On a thin plate's edge a bead is longer than it is wide: two toes, and the plate's two faces.
    is_across = ~is_plate & ~is_ledge & (toes > 0) & (toes + rim > 0.99 * whole)
    is_across &= rim < 2 * _WIDEST_BEAD
    # The edge between two such beads has the same border, but is longer than they are.
    is_between = (is_across | is_bead)[skin.patch[flanks.other]] & sloping
    is_between &= whole[patch] > whole[skin.patch[flanks.other]]
    is_across[patch[is_between]] = False
    is_bead |= is_across

    role = np.where(is_rim[patch] | (flanks.turn < 25), OTHER, UNKNOWN)
    is_block = ~is_rim & (skin.width > _BLOCK_WIDTH * usual)
    is_corner = (flanks.kind != ROUNDING) & (flanks.turn > 0)
    role[is_block[patch] & is_corner] = PLATE
    thickness, depth = np.full((2, len(role)), np.nan)
    rows = np.flatnonzero(~(is_plate | is_bead)[patch] & ~hidden & is_corner)
    thickness[rows], depth[rows] = _edge_sizes(skin, flanks.take(rows), is_plate)
    role[np.isfinite(thickness)] = EDGE
    role[is_plate[patch]], role[is_bead[patch]], role[hidden] = PLATE, BEAD, HIDDEN
    rows = np.flatnonzero(role == PLATE)
    thickness[rows] = depth[rows] = plate_thickness(skin, flanks.take(rows), usual[patch[rows]])
    bead, other = np.where(is_bead, np.arange(len(whole)), -1), skin.patch[flanks.other]
    on_edge = (role == OTHER) & (flanks.turn > 0) & is_rim[patch] & is_bead[other] & ~is_bead[patch]
    bead[patch[on_edge]] = other[on_edge]
    is_flush = (role == BEAD) & (flanks.kind == RISER) & (flanks.turn == 0)
    bead[skin.patch[flanks.under[is_flush]]] = patch[is_flush]
    return Roles(role, thickness, depth, is_plate, is_bead, usual, bead)


def _beyond(skin: Skin, flanks: Flanks) -> tuple[Mask, Mask]:
    """Whether each face rises from the plate across its corner; and ends at a square edge."""
    start, body = flanks.middle + _STEP * flanks.inward, skin.body[flanks.face]
    far = skin.rays.leaving(start, -flanks.normal, THICKEST, body).normal
    rises = angle(far, -skin.centres[1][flanks.other]) < 0.4 * flanks.turn
    reach = 3 * skin.width[skin.patch[flanks.face]].clip(0, THICKEST)
    end = skin.rays.leaving(start - _STEP * flanks.normal, flanks.inward, reach, body).normal
    return rises, angle(end, flanks.inward) < 15


def is_hidden(skin: Skin, flanks: Flanks) -> Mask:
    """Covered by other metal, or facing it across a root's gap."""
    slack = 0.02 + 0.02 * patches.sizes(skin.mesh, flanks.face)[:, None]
    start = flanks.middle + _STEP * flanks.inward - slack * flanks.normal
    hits = skin.rays.entering(start, flanks.normal, ROOT_GAP + slack[:, 0])
    hidden = (angle(hits.normal, -flanks.normal) < 15) | (flanks.turn > 160)
    # So is the face across the corner, which may be the gap's narrow end.
    edges = np.unique(np.sort(flanks.nodes[:, ::2], axis=1), axis=0, return_inverse=True)[1].ravel()
    return hidden | np.isin(edges, edges[hidden & (flanks.kind != LANDING)])


def plate_thickness(skin: Skin, flanks: Flanks, usual: Floats) -> Floats:
    """Under the toe; but from the faces round about where something stands on the far side."""
    from scipy.spatial import KDTree

    here = skin.under(flanks.middle + _STEP * flanks.inward, flanks.normal, flanks.face)
    patch, near = skin.patch[flanks.face], usual.copy()
    for label in np.unique(patch):
        faces, mine = np.flatnonzero(skin.patch == label), patch == label
        ranks = range(1, min(12, len(faces)) + 1)
        tree = KDTree(skin.centres[0][faces])
        nearest = faces[tree.query(flanks.middle[mine], ranks)[1]]
        own = skin.thickness(nearest.ravel()).reshape(nearest.shape)
        near[mine] = np.fmin.reduce(own, axis=1)
        # What ends within its own depth of the toe is no plate, but stands on a thinner one.
        reach = np.nan_to_num(near[mine])
        around = tree.query_ball_point(flanks.middle[mine], reach)
        least = [np.fmin.reduce(skin.thickness(faces[own]), initial=np.inf) for own in around]
        near[mine] = np.where(least < reach / 1.6, least, near[mine])
    near = np.where(np.isnan(near) | (near > 1.6 * usual), usual, near)
    thickness = np.where(here < 1.25 * near, here, near)
    # The section of a round bar reaches to its axis.
    curvature = (
        dot(flanks.normals[:, 2] - flanks.normals[:, 0], flanks.span) / norm(flanks.span) ** 2
    )
    return np.where(curvature * thickness > 1.5, thickness / 2, thickness)


def _edge_sizes(skin: Skin, flanks: Flanks, is_plate: Mask) -> tuple[Floats, Floats]:
    """Of a toe that runs across a plate's edge: the plate's thickness, and the section's depth."""
    start, body = (
        flanks.middle + 3 * _STEP * (flanks.inward - flanks.normal),
        skin.body[flanks.face],
    )
    thickness = np.zeros(len(flanks))
    for way in (unit(flanks.span), -unit(flanks.span)):
        hits = skin.rays.leaving(start, way, THICKEST, body)
        is_face = is_plate[skin.patch[hits.face]] & (angle(hits.normal, way) < 25)
        thickness += np.where(is_face, hits.distance, np.nan)
    room = skin.rays.leaving(start, -flanks.normal, THICKEST, body).distance
    return thickness, np.minimum(room, EDGE_DEPTH)


def lap_edges(skin: Skin, roles: Roles) -> Mask:
    """The `creases` at which the plate on top of a lap ends, on its bead or above it."""
    creases = skin.creases
    patch = skin.patch[creases.faces]
    other, is_wide = patch[:, ::-1], skin.width > 2.5 * roles.patch_thickness
    is_slight = roles.is_bead[patch] & (creases.turn > -75)[:, None]
    is_bare = (roles.bead[patch] >= 0) & ~roles.is_bead[patch]
    is_bare &= skin.width[patch] < roles.patch_thickness[other]
    joins = ((is_slight & is_wide[other]) | (is_bare & roles.is_plate[other])).any(axis=1)
    return joins & skin.is_sharp & (creases.turn < 0)


def root_flanks(skin: Skin, flanks: Flanks, roles: Roles) -> Flanks:
    """The faces of slits and gaps, but not a gap's narrow end."""
    is_wide = skin.width[skin.patch[flanks.face]] > 0.5 * skin.width[skin.patch[flanks.other]]
    return flanks.take((roles.role == HIDDEN) & (flanks.kind == CREASE) & is_wide)
