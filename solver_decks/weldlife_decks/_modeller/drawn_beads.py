"""Beads that the file has: where they cover a seam, on which side, and their throat."""

from dataclasses import replace

import numpy as np

from .._base.arrays import (
    Floats,
    Ints,
    Mask,
    cross,
    distance_from,
    dot,
    nearest_of,
    norm,
    runs,
    unit,
)
from .._cad.contacts import SHORTEST
from .._cad.seams import Seam
from .._cad.shapes import Face
from .._cad.sheets import Sheet
from .._cad.sources import Source
from .._mesh.junctions import NO_BEAD

# In the sum of both thicknesses: all of a bead is nearer than this to its seam.
_BEAD_REACH = 2.0
# In throats: a bead that only crosses a seam covers less of it.
_CROSSING = 3.0
# In the thinner sheet's thickness: a shorter bare stretch is a flaw of the drawing, and a shorter
# bead on a weld's back is a tack.
_FLAW, _TACK = 0.6, 4.0
_SECTIONS = 7
# What a seam has at each sample; the first two are bits.
_FRONT, _BACK, _BOTH, _BARE = 1, 2, 3, 0


def with_drawn_beads(source: Source, seams: list[Seam]) -> tuple[list[Seam], set[int]]:
    """The seams, cut to the beads that the file has as bodies, and those bodies."""
    lumps = [i for i in source.skins if source.solids[i].role == "lump"]
    welds = [seam for seam in seams if not seam.left_out]
    skins = {i: source.skins[i] for i in lumps if welds and _is_bead(source.skins[i], welds)}
    covers = [{i: _alongside(skin, seam) for i, skin in skins.items()} for seam in welds]
    lengths = {
        i: np.array([s.share(own[i] > 0) * s.length for s, own in zip(welds, covers, strict=True)])
        for i in skins
    }
    # A fillet's section is about its throat squared.
    sizes = {
        i: (source.solids[i].volume / max(own.sum(), 1.0)) ** 0.5 for i, own in lengths.items()
    }
    result = [seam for seam in seams if seam.left_out]
    for k, (seam, cover) in enumerate(zip(welds, covers, strict=True)):
        mine = [
            i for i, own in lengths.items() if 0 < own[k] >= min(_CROSSING * sizes[i], own.max())
        ]
        if not mine:
            result.append(seam)
            continue
        throat = min(_throat(skins[i], seam, cover[i], sizes[i]) for i in mine)
        state = np.bitwise_or.reduce([cover[i] for i in mine])
        # In a corner, a crossing bead fills the seam's end.
        is_filled = np.any([own > 0 for own in cover.values()], axis=0)
        ends = np.concatenate([_ends(skins[i], seam, cover[i]) for i in mine])
        result += _parts(replace(seam, throat=round(throat, 2)), state, is_filled, ends)
    return result, set(skins)


def with_fused_beads(source: Source, sheets: list[Sheet], seam: Seam) -> Seam:
    """With the throat of the beads that are one body with both its sheets, and their `side`."""
    solid = sheets[seam.first].solid
    if solid < 0 or solid != sheets[seam.second].solid or seam.throat:
        return seam
    line, throats, length, sides = seam.line_on(seam.first), [], 0.0, set()
    for bead in source.solids[solid].beads:
        middles, spans = bead.toes.mean(axis=1), bead.toes[:, 1] - bead.toes[:, 0]
        near = nearest_of(middles, seam.start)
        is_beside = distance_from(middles, line) < max(seam.thickness) + 2.5 * bead.throat
        is_beside &= np.abs(dot(unit(spans), seam.tangent[near])) > 0.8
        if seam.kind == "standing":
            is_beside &= dot(middles - seam.end[near], seam.facing[near]) > 0
        if (own := float(norm(spans[is_beside]).sum()) / 2) > _CROSSING * bead.throat:
            throats.append(bead.throat)
            length += own
            lean = dot(middles - seam.start[near], seam.normal[near])[is_beside]
            sides.add(1 if lean.mean() > 0 else -1)
    if not throats:
        return seam
    side = {"standing": sum(sides), "crease": int(length < 1.5 * seam.length)}.get(seam.kind, 0)
    return replace(seam, throat=min(throats), side=side)


def _parts(seam: Seam, state: Ints, is_filled: Mask, ends: Floats) -> list[Seam]:
    """A part for each stretch with beads on the same sides, and for each bare one.

    `ends` are those of the beads, by distance along the seam.
    """
    thinner = min(t for t in seam.thickness if t)
    state = _levelled(seam, state, (state == _BARE) & is_filled, np.inf)
    state = _levelled(seam, state, state == _BARE, max(_FLAW * thinner, SHORTEST))
    state = _levelled(seam, state, state == _BOTH, _TACK * thinner)
    state = _levelled(seam, state, (state == _FRONT) | (state == _BACK), _FLAW * thinner)
    spans = runs(state)
    changes = [seam.along[first - 1 : first + 1].mean() for first, _ in spans[1:]]
    changes = [[*ends[np.abs(ends - own) < SHORTEST], own][0] for own in changes]
    bounds = [seam.along[0], *changes, seam.along[-1]]
    stretches = [(bounds[i], bounds[i + 1], state[first]) for i, (first, _) in enumerate(spans)]
    if seam.closed and len(spans) > 1 and state[0] == state[-1]:
        # The ring's start lies within a stretch.
        seam, shift = seam.starting_at(bounds[1]), bounds[1]
        stretches = [(low - shift, high - shift, own) for low, high, own in stretches[1:]]
        stretches[-1] = stretches[-1][0], seam.along[-1], state[0]
    parts = []
    for low, high, own in stretches:
        part = seam if len(spans) == 1 else seam.between(low, high)
        if own == _BARE:
            part = replace(part, left_out=NO_BEAD)
        elif seam.kind == "standing":
            part = replace(part, side={_FRONT: 1, _BACK: -1, _BOTH: 0}[own])
        parts += [part] * bool(high - low >= SHORTEST)
    return parts


def _levelled(seam: Seam, state: Ints, chosen: Mask, longest: float) -> Ints:
    """Chosen stretches that are shorter than this become like a welded neighbour."""
    state = state.copy()
    for first, after in runs(chosen):
        beside = [state[i] for i in (first - 1, after) if 0 <= i < len(state) and state[i]]
        if chosen[first] and beside and seam.weights[first:after].sum() * seam.length < longest:
            state[first:after] = min(beside)
    return state


def _is_bead(skin: list[Face], welds: list[Seam]) -> bool:
    points = np.vstack([own for face in skin for own in (face.spots, face.segments[:, 0])])
    near = [
        distance_from(points, seam.line_on(seam.first)) < _BEAD_REACH * sum(seam.thickness)
        for seam in welds
        if norm(seam.start - points[0]).min() < 2 * np.ptp(points, axis=0).max() + 50
    ]
    return bool(near) and bool(np.any(near, axis=0).all())


def _nearest(skin: list[Face], points: Floats) -> Floats:
    feet = np.array([face.nearest(points)[0] for face in skin])
    return feet[norm(feet - points).argmin(axis=0), np.arange(len(points))]


def _root(seam: Seam, side: int) -> Floats:
    """Where the skins meet on this side of a standing sheet; else the seam itself."""
    if seam.kind != "standing":
        return seam.start
    own, other = seam.thickness
    beside = seam.start + side * seam.normal * own / 2
    height = dot(beside - seam.end, seam.facing) - other / 2
    approach = np.maximum(-dot(seam.outward, seam.facing), 0.3)
    return beside + seam.outward * (height / approach)[:, None]


def _alongside(skin: list[Face], seam: Seam) -> Ints:
    """For each sample, the sides of the first sheet on which this bead lies."""
    state, reach = np.zeros(len(seam.along), dtype=np.int64), 0.8 * sum(seam.thickness)
    boxes = np.array([face.box for face in skin])
    low, high = boxes[:, 0].min(axis=0) - 2 * reach, boxes[:, 1].max(axis=0) + 2 * reach
    rows = np.flatnonzero(((seam.start > low) & (seam.start < high)).all(axis=1))
    sides = {1: _FRONT, -1: _BACK} if seam.kind == "standing" else {1: _FRONT}
    for side, bit in sides.items() if len(rows) else ():
        span = _nearest(skin, _root(seam, side)[rows]) - seam.start[rows]
        is_beside = (norm(span) < reach) & (np.abs(dot(span, seam.tangent[rows])) < 0.5)
        if seam.kind == "standing":
            is_beside &= side * dot(span, seam.normal[rows]) > 0
            # Not on the far face of the sheet that it stands on.
            is_beside &= dot(span + (seam.start - seam.end)[rows], seam.facing[rows]) > 0
        state[rows] |= bit * is_beside
    return state


def _ends(skin: list[Face], seam: Seam, cover: Ints) -> Floats:
    """By distance along the seam, from the samples just past the bead."""
    changes = np.flatnonzero(np.diff(cover > 0))
    rows = changes + (cover[changes] > 0)
    points = seam.start[rows]
    return seam.along[rows] + dot(_nearest(skin, points) - points, seam.tangent[rows])


def _throat(skin: list[Face], seam: Seam, cover: Ints, size: float) -> float:
    """Of a fillet, on its thinner side, in mm. Any other bead keeps the `size` from its volume."""
    if seam.kind not in ("standing", "lying"):
        return size
    throats = []
    for side, bit in ((1, _FRONT), (-1, _BACK)):
        if len(rows := np.flatnonzero(cover & bit)):
            rows = rows[((np.arange(_SECTIONS) + 0.5) * len(rows) / _SECTIONS).astype(int)]
            throats.append(float(np.median(_heights(skin, seam, rows, side, 6 * size))))
    # A bead that does not lie in the corner has no such triangle.
    return min(throats) if min(throats) > 0.3 * size else size


def _heights(skin: list[Face], seam: Seam, rows: Ints, side: int, far: float) -> Floats:
    """Of the triangle of root and toes; or the distance to a hollow face, if that is less."""
    facing = seam.facing[rows]
    if seam.kind == "standing":
        corner, rising = _root(seam, side)[rows], -seam.outward[rows]
        away = side * seam.normal[rows]
    else:
        corner, rising = seam.end[rows] + facing * seam.thickness[1] / 2, facing
        away = seam.normal[rows] if seam.runs_on else seam.outward[rows]
    away = unit(away - facing * dot(away, facing)[:, None])
    root = _nearest(skin, corner)
    first, second = (_nearest(skin, root + far * way) - root for way in (rising, away))
    heights = norm(cross(first, second)) / np.maximum(norm(first - second), 1e-9)
    for face in skin:
        foot, normal = face.nearest(root)
        way, distance = unit(foot - root), norm(foot - root)
        is_across = np.abs(dot(way, seam.tangent[rows])) < 0.5
        is_face = is_across & (np.abs(dot(way, normal)) > 0.95) & (distance > 0.2 * heights)
        heights = np.where(is_face, np.minimum(heights, distance), heights)
    return heights
