"""Which seams are welds, and why the others are not."""

from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import (
    Floats,
    distance_from,
    dot,
    norm,
    segments_of,
)
from .._base.spec import Drawing, WeldRule
from .._cad.contacts import find_contacts
from .._cad.flares import find_flares
from .._cad.seams import Seam, along_line
from .._cad.sheets import JOINED, Sheet, chains, is_one_piece
from .._cad.sources import Source
from .._mesh import junctions as reasons
from .._mesh.junctions import Junction, apply_rules, closes_in_mirrors, label_junctions
from .creases import creases
from .drawn_beads import with_drawn_beads, with_fused_beads
from .kinds import are_close, as_junction, hole_radius, is_plug, weld_groups
from .stitches import stitched


@dataclass(frozen=True, eq=False)
class Weld:
    """Also a junction that is left out. Its sheets may be `joined` all the same."""

    junction: Junction
    seams: list[Seam]
    rule: WeldRule
    joined: bool
    is_ring: bool  # together with its images in symmetry planes


def find_welds(
    drawing: Drawing, source: Source, sheets: list[Sheet]
) -> tuple[list[Weld], set[int]]:
    """The welds, and those of the file's solids that are their beads."""
    seams = [seam for seam in find_contacts(sheets) if not _only_grazes(seam)]
    seams = _once(sheets, seams + find_flares(sheets))
    seams = [replace(seam, left_out=_reason(source, sheets, seam, seams)) for seam in seams]
    seams, beads = with_drawn_beads(source, _without_echoes(seams))
    seams += creases(source, sheets)
    groups = weld_groups(sheets, [with_fused_beads(source, sheets, seam) for seam in seams])
    found = label_junctions([as_junction(sheets, own) for own in groups])
    # A symmetry plane bounds the model.
    boxes = np.vstack([sheet.box for sheet in sheets])
    bounds = [
        (*np.eye(3)[k], pick(boxes[:, k])) for k in drawing.mirror_axes for pick in (min, max)
    ]
    welds = []
    for own, before, junction in zip(groups, found, apply_rules(found, drawing.rules), strict=True):
        rule = drawing.general_rule
        rule = drawing.rules[junction.rule].over(rule) if junction.rule >= 0 else rule
        # Only its weld joins a sheet that lies on another. Left there, it would relieve the rest.
        stays = before.left_out == reasons.ONE_PIECE or (
            not before.left_out and own[0].kind in ("standing", "meeting", "crease")
        )
        is_ring = closes_in_mirrors(junction.segments, np.reshape(bounds, (-1, 4)))
        weld = Weld(junction, own, rule, stays or not junction.left_out, is_ring)
        if rule.stitch and not junction.left_out:
            parts = stitched(junction.name, own, rule.stitch)
            lines = as_junction(sheets, parts)
            junction = replace(
                junction, segments=lines.segments, length=lines.length, closed=lines.closed
            )
            weld = replace(weld, junction=replace(junction, stitched=True), seams=parts)
        welds.append(weld)
    return _with_rings(welds, sheets), beads


def _with_rings(welds: list[Weld], sheets: list[Sheet]) -> list[Weld]:
    """A tube that stands across two members has a weld to each, and these are one ring."""
    lines: dict[int, list[Floats]] = {}
    for weld in welds:
        for seam in () if weld.junction.left_out else weld.seams:
            lines.setdefault(seam.first, []).append(seam.line_on(seam.first))
            lines.setdefault(seam.second, []).append(seam.line_on(seam.second))
    result = []
    for weld in welds:
        seam, in_ring = weld.seams[0], False
        tube = sheets[seam.first]
        if tube.is_tube and not (weld.junction.left_out or weld.junction.stitched):
            edges = [along_line(edge.points, 2.0)[0] for edge in tube.edges]
            ends = [np.vstack([edges[i] for i, _ in chain]) for chain in chains(edges)]
            end = min(ends, key=lambda own: norm(own - seam.start[0]).min())
            apart = distance_from(end, np.concatenate(lines[seam.first]))
            in_ring = seam.kind == "standing" and bool(np.mean(apart < max(seam.thickness)) > 0.9)
        result.append(replace(weld, junction=replace(weld.junction, in_ring=in_ring)))
    return result


def _only_grazes(seam: Seam) -> bool:
    """As the end of a round tube does on the plate along which it lies."""
    parallel = np.abs(dot(seam.normal, seam.facing)) > 0.9999
    return (
        seam.kind == "lying"
        and seam.share(parallel) < 0.5
        and seam.length < 4 * sum(seam.thickness)
    )


def _once(sheets: list[Sheet], seams: list[Seam]) -> list[Seam]:
    """Of two sheets that find each other along one line, the one that ends there speaks."""
    order = ("standing", "lying", "meeting", "flush", "flare")

    def rank(seam: Seam) -> tuple[bool, int, float, float]:
        area = sum(face.area for face in sheets[seam.first].faces)
        return bool(seam.left_out), order.index(seam.kind), -round(seam.length), round(area)

    kept: dict[frozenset[int], list[Seam]] = {}
    for seam in sorted(seams, key=rank):
        others = kept.setdefault(frozenset((seam.first, seam.second)), [])
        reach = 0.75 * sum(seam.thickness)
        lines = [
            other.line_on(seam.first)
            for other in others
            if other.first != seam.first or seam.runs_on
        ]
        taken = distance_from(seam.start, np.concatenate(lines)) < reach if lines else None
        if taken is None or seam.share(taken) < 0.7:
            others.append(seam)
    return [seam for own in kept.values() for seam in own]


def _without_echoes(seams: list[Seam]) -> list[Seam]:
    """Beside a weld, other edges come near the same sheets. That is no miss."""
    welds, kept = [seam for seam in seams if not seam.left_out], []
    for seam in seams:
        reach = 1.5 * sum(seam.thickness)
        is_miss = seam.left_out in (reasons.GAP, reasons.CLEARANCE, reasons.POINT_CONTACT)
        lines = [
            segments_of(line)
            for weld in welds
            if is_miss and are_close(seam, weld, 2 * reach)
            for line in (weld.start, weld.end)
        ]
        if not lines or seam.share(distance_from(seam.start, np.concatenate(lines)) < reach) < 0.8:
            kept.append(seam)
    return kept


def _reason(source: Source, sheets: list[Sheet], seam: Seam, seams: list[Seam]) -> str:
    if seam.left_out:
        return seam.left_out
    first, second = sheets[seam.first], sheets[seam.second]
    if not (first.is_rigid or second.is_rigid) and is_one_piece(
        source, first.origin[0], second.origin[0], seam.start
    ):
        return reasons.ONE_PIECE
    pair = [s for s in seams if {s.first, s.second} == {seam.first, seam.second} and not s.left_out]
    if seam.kind == "standing" and _is_notch(seam, pair):
        return reasons.NOTCH
    if seam.kind in ("lying", "flare") and second.is_tube:
        outward = second.nearest(seam.end).normal
        if seam.share(dot(outward, seam.facing) < 0) > 0.5 and _is_deep(seam, second):
            return reasons.INSIDE
    if seam.kind == "flush" and hole_radius(seam):
        return reasons.HOLE
    # In a lap, each sheet has an end on the other.
    is_lap = len({s.first for s in pair if s.kind == "lying" and not hole_radius(s)}) == 2
    if is_lap and seam.kind in ("lying", "flush") and not is_plug(seam) and any(map(is_plug, pair)):
        return reasons.PLUGGED
    is_side = seam.kind == "flare" or (seam.kind == "flush" and not seam.runs_on)
    return reasons.LAP_SIDE if is_lap and is_side else ""


def _is_notch(seam: Seam, pair: list[Seam]) -> bool:
    """A sheet that is drawn to the other's mid-surface stops short only where it is cut back."""

    def gap(each: Seam) -> float:
        return float(each.weights @ norm(each.end - each.start))

    reaching = [
        s for s in pair if s.first == seam.first and s.kind == "standing" and gap(s) < JOINED
    ]
    return gap(seam) > 0.4 * seam.thickness[1] and any(
        distance_from(seam.end[[0, -1]], s.line_on(s.second)).min() < seam.thickness[1]
        for s in reaching
    )


def _is_deep(seam: Seam, tube: Sheet) -> bool:
    """Whether no torch reaches it from the tube's end."""
    return bool(distance_from(seam.end, tube.rim).min() > 3 * seam.thickness[1])
