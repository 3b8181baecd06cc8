"""The faces by which ties join solids, and the roots that lie where such a face ends."""

from collections.abc import Sequence

import numpy as np

from .._base.arrays import Floats, Mask, angle, unit
from .._mesh import patches
from .._mesh.cuts import Cut
from .flanks import CREASE, Flanks, of_sides
from .roles import ROOT_GAP, is_hidden
from .skin import THICKEST, Skin


def joined_faces(skin: Skin, surfaces: Sequence[tuple[Mask, Mask]], gap: Floats) -> Mask:
    """Those that lie on a face of their tie's other surface, within their `gap` in mm."""
    joined = np.zeros(len(skin.body), dtype=bool)
    for own, other in surfaces:
        faces = np.flatnonzero(own)
        centres, normals = (each[faces] for each in skin.centres)
        reach = gap[faces] + 0.02 * patches.sizes(skin.mesh, faces)
        start = centres - normals * reach[:, None]
        hits = skin.rays.entering(start, normals, 2 * reach)
        lies_on = (angle(hits.normal, -normals) < 35) & (hits.face >= 0) & other[hits.face]
        joined[faces[lies_on]] = joined[hits.face[lies_on]] = True
    return joined


def tie_roots(skin: Skin, listed: Mask, joined: Mask) -> Flanks:
    """Where a tie's surface stops, and the face goes on over the other body: behind a bead that is
    one with its plate. `listed` are the faces of all such surfaces.
    """
    faces = skin.creases.faces
    is_free = ~listed[faces] & (listed & joined)[faces[:, ::-1]] & ~skin.is_sharp[:, None]
    sides, other = skin.creases.sides[is_free], faces[:, ::-1][is_free]
    flanks = of_sides(skin, sides, other, np.zeros(len(sides)), CREASE)
    return flanks.take(is_hidden(skin, flanks))


def ends_free(skin: Skin, joined: Mask, cut: Cut) -> bool:
    """Whether a toe's plate ends on a slit or gap, so that only its beads hold it."""
    normal, depth = cut.normals[1::2], cut.depth[1::2]
    back = unit(np.cross(np.diff(cut.points[::2], axis=0), normal))
    body, is_free = np.full(len(depth), cut.body), np.zeros(len(depth), dtype=bool)
    # What two beads leave unfused is in the middle, and what one leaves is at the far face.
    for share in (0.5, 0.9):
        start = cut.points[1::2] - (share * normal + 0.2 * back) * depth[:, None]
        end = skin.rays.leaving(start, back, THICKEST, body)
        rows = np.flatnonzero((end.face >= 0) & ~joined[end.face])
        out, reach = end.normal[rows], np.maximum(depth[rows] / 2, ROOT_GAP)
        inside = start[rows] + back[rows] * end.distance[rows, None] - 0.1 * out
        is_free[rows] |= angle(skin.rays.entering(inside, out, reach).normal, -out) < 35
    return bool(is_free.mean() > 0.5)


def lies_joined(skin: Skin, joined: Mask, cut: Cut) -> bool:
    """Whether the far face of a toe's plate is tied, one thickness ahead of that toe."""
    normal, depth = cut.normals[1::2], cut.depth[1::2]
    inward = np.cross(normal, np.diff(cut.points[::2], axis=0))
    inward *= (depth / np.linalg.norm(inward, axis=1))[:, None]
    start, body = cut.points[1::2] + inward, np.full(len(depth), cut.body)
    hits = skin.rays.leaving(start, -normal, 1.5 * depth, body)
    return bool(np.mean((hits.face >= 0) & joined[hits.face]) > 0.25)
