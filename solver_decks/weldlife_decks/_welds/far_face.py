"""Toes that have a bead or a sheet under them, on their plate's far face.

That metal takes a part of the load past the section under the toe. It lowers the stress from
bending, and by its offset raises that from tension. So such a toe also gets the section of the bare
plate just ahead, which has the whole load. The stress on the surface lies between the two.
"""

from dataclasses import replace

import numpy as np

from .._base.arrays import dot, norm, unit
from .._mesh.cuts import Cut
from .flanks import Flanks
from .skin import Skin

# In thicknesses, how far ahead the far face's own toe may lie. Any nearer, the two toes face each
# other. Any farther, the metal under the toe is a part of the plate.
_NEAREST, _FARTHEST = 0.05, 3.0
# In thicknesses: how far that toe may lie off the plane of the far face.
_OFF_PLANE = 0.2


def bare_sections(skin: Skin, toes: Flanks, cut: Cut) -> list[Cut]:
    """The cut, moved ahead to the last of these `toes` on its far face; or none."""
    from scipy.spatial import KDTree

    toes = toes.take(skin.body[toes.face] == cut.body)
    if cut.edge or not len(toes):
        return []
    middle, normal, depth = cut.points[1::2], cut.normals[1::2], cut.depth[1::2]
    span = np.diff(cut.points[::2], axis=0)
    reach = (_FARTHEST + 1) * depth + norm(span)
    near = KDTree(toes.middle).query_ball_point(middle, reach)
    own = np.repeat(np.arange(len(middle)), list(map(len, near)))
    far = toes.take(np.concatenate(near).astype(np.int64))
    normal, depth, span = normal[own], depth[own], span[own]
    apart, inward = far.middle - middle[own], unit(np.cross(normal, span))
    is_under = (dot(far.normal, normal) < -0.95) & (dot(far.inward, inward) > 0.8)
    is_under &= np.abs(dot(apart, normal) + depth) < _OFF_PLANE * depth
    is_under &= np.abs(dot(apart, unit(span))) < 0.6 * np.maximum(norm(span), norm(far.span))
    # Square to the far toe, which round a skew tube rises along the line.
    ahead = dot(apart, far.inward) / np.maximum(dot(inward, far.inward), 0.8)
    is_under &= (ahead > cut.ahead + _NEAREST * depth) & (ahead < _FARTHEST * depth)
    return [replace(cut, ahead=float(ahead[is_under].max()))] if is_under.any() else []
