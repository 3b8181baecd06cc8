"""Which seams make one weld, and its kind and length."""

from collections import Counter

import numpy as np

from .._base.arrays import (
    Floats,
    angle,
    arc_lengths,
    components,
    distance_from,
    dot,
    norm,
)
from .._cad.seams import Seam
from .._cad.sheets import JOINED, STRAIGHT, Sheet
from .._mesh import junctions as reasons
from .._mesh.junctions import Junction

# In thicknesses: a hole with a larger half-width is not filled, and gets a fillet.
_LARGEST_PLUG = 3.0


def hole_radius(seam: Seam) -> float:
    """Half the width of the hole that a seam runs round; 0 if it runs round none."""
    centre = seam.weights @ seam.start
    is_hole = seam.closed and seam.weights @ dot(seam.outward, seam.start - centre) < 0
    is_flat = norm(seam.weights @ seam.outward) < 0.3
    return float(norm(seam.start - centre).min()) if is_hole and is_flat else 0.0


def is_plug(seam: Seam) -> bool:
    return seam.kind == "lying" and 0 < hole_radius(seam) <= _LARGEST_PLUG * seam.thickness[0]


def is_butt(seam: Seam) -> bool:
    return seam.kind == "meeting" and seam.share(angle(seam.outward, seam.facing) < STRAIGHT) > 0.9


def weld_groups(sheets: list[Sheet], seams: list[Seam]) -> list[list[Seam]]:
    """One weld has the like seams of two sheets that join up, and both halves of a cruciform."""
    by_sheet: dict[int, list[int]] = {}
    for number, seam in enumerate(seams):
        for sheet in {seam.first, seam.second}:
            by_sheet.setdefault(sheet, []).append(number)
    # A face that another cuts in two is two sheets, but its weld to a third is still one.
    drawn = [
        sheet.origin[0] if len(set(sheet.origin)) == 1 and not sheet.is_rigid else -1 - i
        for i, sheet in enumerate(sheets)
    ]
    pairs = []
    for own in by_sheet.values():
        for i in own:
            pairs += [(i, j) for j in own if j > i and _belong_together(seams[i], seams[j], drawn)]
    label = components(len(seams), pairs)
    return [[seams[i] for i in np.flatnonzero(label == each)] for each in np.unique(label)]


def _belong_together(seam: Seam, other: Seam, drawn: list[int]) -> bool:
    kinds = {seam.kind, other.kind}
    alike = len(kinds) == 1 or kinds == {"standing", "meeting"}
    if (
        not alike
        or seam.left_out != other.left_out
        or not are_close(seam, other, 3 * sum(seam.thickness))
    ):
        return False
    if _face_each_other(seam, other):
        return True
    if seam.kind == "crease" and seam.left_out:
        return False
    if {drawn[seam.first], drawn[seam.second]} != {
        drawn[other.first],
        drawn[other.second],
    } or seam.kind == "flare":
        return False
    ends = (other.start if drawn[seam.first] == drawn[other.first] else other.end)[[0, -1]]
    return bool(norm(seam.start[[0, -1], None] - ends).min() < 0.45 * max(seam.thickness))


def _face_each_other(seam: Seam, other: Seam) -> bool:
    alike = seam.kind == other.kind == "standing" and seam.second == other.second
    if not alike or abs(seam.length - other.length) > 0.5:
        return False
    apart = distance_from(seam.end, other.line_on(other.second)).max()
    return bool(
        apart < 0.3 and (seam.weights @ seam.facing) @ (other.weights @ other.facing) < -0.5
    )


def as_junction(sheets: list[Sheet], seams: list[Seam]) -> Junction:
    longest = max(seams, key=lambda seam: seam.length)
    single = [
        seam
        for i, seam in enumerate(seams)
        if not any(_face_each_other(seam, other) for other in seams[:i])
    ]
    ends = Counter(
        tuple(p) for s in single if not s.closed for p in s.start[[0, -1]].round(1).tolist()
    )
    # The line of a weld is drawn where it meets the sheet that it stands on.
    lines = [s.line_on(s.first if s.left_out or s.kind != "standing" else s.second) for s in single]
    return Junction(
        "",
        "cruciform" if len(single) < len(seams) else _kind(sheets, longest),
        np.concatenate(lines),
        round(sum(map(_length, single)), 5),
        all(count % 2 == 0 for count in ends.values()),
        longest.left_out,
        is_drawn=any(seam.throat for seam in seams),
        either_is_cut=len(single) < len(seams) and _either_is_cut(sheets, seams),
    )


def _either_is_cut(sheets: list[Sheet], seams: list[Seam]) -> bool:
    """Of a cruciform. It is plain only if two separate sheets stop short, or stand on one face."""
    seam, through = seams[0], sheets[seams[0].second]
    if through.is_rigid or seam.weights @ norm(seam.end - seam.start) > JOINED:
        return False
    standing = {
        sheets[s.first].origin[i] for s in seams for i in _faces_at(sheets[s.first], s.start)
    }
    beside = np.vstack([seam.end + seam.normal, seam.end - seam.normal])
    is_whole = len({through.origin[i] for i in _faces_at(through, beside)}) == 1
    is_fused = 0 <= through.solid == sheets[seam.first].solid
    return len(standing) == 1 or not is_whole or is_fused


def _faces_at(sheet: Sheet, points: Floats) -> set[int]:
    return set(sheet.nearest(points).face.tolist())


def _length(seam: Seam) -> float:
    """Along the edge, or on the sheet that it touches all along if it is longer there."""
    touches = dot(seam.start - seam.end, seam.facing).max() < 0.65 * seam.thickness[1]
    if seam.kind == "standing" and touches and not seam.left_out:
        return max(float(arc_lengths(seam.end)[-1]), seam.length)
    return seam.length


def _kind(sheets: list[Sheet], seam: Seam) -> str:
    if seam.left_out == reasons.GAP:
        return "gap"
    if is_plug(seam):
        return "plug" if seam.length < 7 * hole_radius(seam) else "slot"
    if seam.kind == "meeting":
        return "butt" if is_butt(seam) else "corner"
    if seam.kind == "crease":
        on_line = [
            f
            for f in sheets[seam.first].folds
            if distance_from(f.points, seam.line_on(seam.first)).max() < 1
        ]
        legs = max((len(fold.sides) for fold in on_line), default=4)
        return (
            "cruciform"
            if seam.first != seam.second
            else {2: "corner", 3: "T"}.get(legs, "cruciform")
        )
    if seam.kind == "standing":
        room = distance_from(seam.end, sheets[seam.second].rim)
        return "corner" if seam.share(room < 0.55 * seam.thickness[0]) > 0.8 else "T"
    return {"lying": "overlap", "flush": "edge", "flare": "flare"}[seam.kind]


def are_close(seam: Seam, other: Seam, reach: float) -> bool:
    return bool(
        np.all(seam.start.min(axis=0) < other.start.max(axis=0) + reach)
        and np.all(other.start.min(axis=0) < seam.start.max(axis=0) + reach)
    )
