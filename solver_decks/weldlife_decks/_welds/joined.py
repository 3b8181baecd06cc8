"""The faces by which ties join solids, and the roots that lie where such a face ends."""

from collections.abc import Sequence

import numpy as np

from .._base.arrays import Floats, Mask, angle
from .._mesh import patches
from .._mesh.cuts import Cut
from .flanks import CREASE, Flanks, of_sides
from .roles import is_hidden
from .skin import Skin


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


def lies_joined(skin: Skin, joined: Mask, cut: Cut) -> bool:
    """Whether the far face of a toe's plate is tied, one thickness ahead of that toe."""
    normal, depth = cut.normals[1::2], cut.depth[1::2]
    inward = np.cross(normal, np.diff(cut.points[::2], axis=0))
    inward *= (depth / np.linalg.norm(inward, axis=1))[:, None]
    start, body = cut.points[1::2] + inward, np.full(len(depth), cut.body)
    hits = skin.rays.leaving(start, -normal, 1.5 * depth, body)
    return bool(np.mean((hits.face >= 0) & joined[hits.face]) > 0.25)
