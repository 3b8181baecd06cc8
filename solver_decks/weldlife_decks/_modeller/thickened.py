"""Making thickened rows act as the beads that they stand for.

Rows that are thicker by the throat have about four times the beads' section, and have it on both
faces. At a weld's ends and corners that stiffness stands for the joint's own. Elsewhere it would
stiffen the member, so the rows are softened and moved to the beads' face.
"""

from dataclasses import replace

import numpy as np

from .._base.arrays import Floats, Mask, angle, distance_from, dot, nearest_of, norm
from .._cad.seams import Seam
from .._cad.sheets import Sheet
from .beads import Bead
from .kinds import are_close

# A row that is softer than this would no longer clamp the sheets across the weld.
_LEAST_STIFFNESS = 0.4
# A softer one would no longer carry its share along the weld.
_SOFTEST_THROAT = 0.1
# In widths of a row: how far the effect of an end reaches, and the radius below which a weld turns.
_LOCAL, _TIGHT = 3.0, 15.0


def as_beads(beads: list[Bead], sheets: list[Sheet]) -> list[Bead]:
    return [
        _as_bead(bead, beads, sheets[bead.seam.second]) if bead.added else bead for bead in beads
    ]


def _as_bead(bead: Bead, beads: list[Bead], sheet: Sheet) -> Bead:
    seam = bead.seam
    width = seam.thickness[0] / 2 + bead.throat * 2**0.5
    others = [
        other.seam.line_on(seam.second)
        for other in beads
        if other is not bead and seam.second in (other.seam.first, other.seam.second)
    ]
    # A weld that runs out at the sheet's edge, or into another weld, has no end of its own.
    has_end = distance_from(seam.end[[0, -1]], np.concatenate([sheet.rim, *others])) > 0.6 * width
    is_short = seam.length < _TIGHT * width
    first, second = (
        replace(root, stiffness=_stiffness(bead, k)) for k, root in enumerate(bead.roots)
    )
    is_t = seam.kind == "standing" and not second.ends
    softened = _away_from_ends(seam, width, has_end | is_short)
    # Also across a member: the beads on one face bend the sheet, as they do in a solid model.
    eccentric = None
    if is_t:
        eccentric = _away_from_ends(seam, width, has_end) * ~_is_backed(bead, beads, width)
    bead = replace(bead, roots=(first, second), softened=softened, eccentric=eccentric)
    return _through_throat(bead) if _is_one_sided(bead) else bead


def _is_backed(bead: Bead, beads: list[Bead], width: float) -> Mask:
    """For each of its samples: whether another sheet stands on the far face there."""
    seam, is_backed = bead.seam, np.zeros(len(bead.seam.along), dtype=bool)
    for other in (each.seam for each in beads if each is not bead and each.added):
        if other.second == seam.second and are_close(seam, other, 3 * sum(seam.thickness) + width):
            nearest = nearest_of(seam.end, other.end)
            is_near = norm(other.end[nearest] - seam.end) < width
            is_backed |= is_near & (dot(other.facing[nearest], seam.facing) < -0.5)
    return is_backed


def _is_one_sided(bead: Bead) -> bool:
    seam, flanks = bead.seam, bead.roots[0].flanks
    is_standing = bead.is_plain_fillet and seam.kind == "standing" and not seam.runs_on
    return is_standing and seam.share(norm(flanks[0].up) > 0) > 0.8


def _through_throat(bead: Bead) -> Bead:
    """With one unfused fillet, all of a sheet's load passes through the throat.

    For a sheet t and a throat a, in mm, the throat's centre lies t / 2 + a / (2 sqrt 2) off the
    mid-surface, and so do the rows. They bend like a sheet as thick as the fillet's leg,
    E' (t + a)^3 = E (a sqrt 2)^3. Elastic statics of a square joint with equal legs.
    """
    own, throat = bead.seam.thickness[0], bead.throat
    offset = own / 2 + throat / 8**0.5
    hinge = np.clip((throat * 2**0.5 / (own + bead.added)) ** 3, _SOFTEST_THROAT, 1)
    lean = 2 * offset / bead.added
    return replace(bead, lean=lean, hinge=round(float(hinge), 2), is_offset=True)


def _away_from_ends(seam: Seam, width: float, ends: Mask) -> Floats:
    """0 near these of its ends and near its corners, and 1 well away from them."""
    turning = np.radians(angle(seam.tangent[1:], seam.tangent[:-1]))
    marks = seam.along[1:][turning > 1e-3 + np.diff(seam.along) / (_TIGHT * width)].tolist()
    marks += seam.along[[0, -1]][ends & (not seam.closed)].tolist()
    if seam.closed:
        marks += seam.corners.tolist()
        marks += [mark + sign * seam.length for mark in marks for sign in (1, -1)]
    apart = np.abs(seam.along[:, None] - np.array([*marks, np.inf])).min(axis=1)
    return np.clip(apart / (_LOCAL * width) - 1, 0, 1)


def _stiffness(bead: Bead, k: int) -> float:
    """The share of Young's modulus at which a root's rows add only the beads' section.

    Along the weld, rows of width w have the stiffness E' (t + added) w. The metal there has
    E (t w - overlap + n a² / 2): each sheet takes half of the n fillets of throat a, and a standing
    sheet overlaps half of the other's thickness.
    """
    seam, root, own = bead.seam, bead.roots[k], bead.seam.thickness[k]
    flanks = root.flanks if root.across is not None or seam.kind == "crease" else root.flanks[:1]
    width = sum(float(seam.weights @ np.nan_to_num(flank.toe)) for flank in flanks)
    overlap = 0.0
    if k == 0:
        gap = float(seam.weights @ seam.gap)
        width += gap
        overlap = own * {"standing": seam.thickness[1] / 2, "meeting": 0}.get(seam.kind, gap)
    if not (width and own):
        return 1.0
    share = (own * width - overlap + bead.sides * bead.throat**2 / 2) / ((own + bead.added) * width)
    return round(float(np.clip(share, _LEAST_STIFFNESS, 1)), 2)
