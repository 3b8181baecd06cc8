"""Finding where an edge or a sharp fold of one sheet touches another sheet.

Each border is sampled, and each sample judged by the gap between the two sheets' skins. So it does
not matter whether the sheets were drawn to the skin or to the mid-surface, nor how they were split.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from .._base.arrays import (
    Floats,
    Ints,
    arc_lengths,
    cross,
    distance_from,
    dot,
    interpolate,
    nearest_on_segments,
    norm,
    runs,
    unit,
)
from .._mesh.junctions import CLEARANCE, GAP, NO_ROOM
from .seams import Kind, Seam, along_line
from .shapes import Plane
from .sheets import JOINED, Border, Sheet, Side, chains, outside_box

# mm: sheets that lie on each other with more between them have a clearance.
LYING_GAP = 0.25
SHORTEST = 2.0
# The sine of the angle below which two sheets count as parallel.
_PARALLEL = 0.2
_NONE, _NEAR, _FLARING, _TOUCHING = range(4)
_KINDS: tuple[Kind, ...] = ("standing", "lying", "flush", "lying")
_CRAMPED = 3


@dataclass(frozen=True, eq=False)
class _Samples:
    """Along a border. `heel` is the way into the other leg of a fold, and zero on a free edge."""

    point: Floats
    tangent: Floats
    outward: Floats
    normal: Floats
    heel: Floats
    thickness: Floats  # [n, 1]

    def at(self, places: Floats) -> "_Samples":
        """Between the samples, counted from 0."""
        known = np.arange(len(self.point), dtype=float)
        return _Samples(*(interpolate(places, known, getattr(self, f.name)) for f in fields(self)))

    def take(self, rows: Ints) -> "_Samples":
        return _Samples(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class _Landing:
    """What each sample finds."""

    sheet: Ints
    state: Ints
    kind: Ints  # into _KINDS
    distance: Floats
    end: Floats
    facing: Floats
    inward: Floats  # into the other sheet from its edge, where the sample meets that edge
    thickness: Floats

    @property
    def label(self) -> Ints:
        """Shared by the samples of one seam; -1 where there is none."""
        own = 2 * (self.sheet * len(_KINDS) + self.kind) + (self.state > _NEAR)
        return np.where(self.state > _NONE, own, -1)


def reach_between(first: Sheet, second: Sheet) -> float:
    """How far apart two mid-surfaces can be, if their sheets nearly touch."""
    return 1.5 * (first.thickness.max() + second.thickness.max()) + 3


def neighbours(sheets: list[Sheet], number: int) -> list[int]:
    own = sheets[number]
    return [
        i
        for i, other in enumerate(sheets)
        if i != number
        and not (own.is_rigid and other.is_rigid)
        and np.max([own.box[0] - other.box[1], other.box[0] - own.box[1]])
        < reach_between(own, other)
    ]


def find_contacts(sheets: list[Sheet]) -> list[Seam]:
    """Two edges that meet find each other, so some seams come twice."""
    seams = []
    for number, sheet in enumerate(sheets):
        others = neighbours(sheets, number)
        for samples in _borders(sheet) if others else ():
            seams += _seams(sheets, number, others, samples)
    return seams


def _borders(sheet: Sheet) -> list[_Samples]:
    """Each chain of free edges; and each fold twice, as either leg may lie on a sheet."""
    result = []
    for chain in chains([edge.points for edge in sheet.edges]):
        parts = [_sampled(sheet, sheet.edges[i], *sheet.edges[i].sides) for i, _ in chain]
        result.append(
            _Samples(*(np.vstack([getattr(p, f.name) for p in parts]) for f in fields(_Samples)))
        )
    for fold in sheet.folds:
        if len(fold.sides) == 2:
            result += [_sampled(sheet, fold, *fold.sides[::way]) for way in (1, -1)]
    return result


def _sampled(sheet: Sheet, border: Border, side: Side, other: Side | None = None) -> _Samples:
    thickness = sheet.thickness[side.face]
    points, tangents = along_line(border.points, float(np.clip(thickness / 2 or 2, 1.0, 2.0)))
    inward, normals = sheet.leaving(side, points, tangents)
    heel = sheet.leaving(other, points, tangents)[0] if other else np.zeros_like(points)
    return _Samples(points, tangents, -inward, normals, heel, np.full((len(points), 1), thickness))


def _land(sheets: list[Sheet], number: int, others: list[int], samples: _Samples) -> _Landing:
    """On the sheet that each sample touches best."""
    count = len(samples.point)
    sheet, state, kind = np.zeros((3, count), dtype=np.int64)
    end, facing, inward = np.zeros((3, count, 3))
    far = np.full(count, np.inf)
    best = _Landing(sheet, state, kind, far, end, facing, inward, np.zeros(count))

    def score(landing: _Landing) -> Floats:
        # An edge in a corner is welded to the sheet that it runs into.
        # So are two that meet on it, and not to each other.
        distance = landing.distance + 2 * JOINED * landing.inward.any(axis=1)
        return 1e4 * landing.state - 1e3 * landing.kind - np.minimum(distance, 500)

    for other in others:
        reach = reach_between(sheets[number], sheets[other])
        rows = np.flatnonzero(outside_box(samples.point, sheets[other].box) < reach)
        if len(rows):
            found = _land_on(sheets[other], other, samples.take(rows))
            better = (score(found) > score(best)[rows]) & (found.state > _NONE)
            for field in fields(_Landing):
                getattr(best, field.name)[rows[better]] = getattr(found, field.name)[better]
    return best


def _land_on(sheet: Sheet, number: int, samples: _Samples) -> _Landing:
    point, outward, own = samples.point, samples.outward, samples.thickness[:, 0]
    near = sheet.nearest(point)
    other, span = sheet.thickness[near.face], point - near.point
    distance, height = norm(span), dot(span, near.normal)
    aside = norm(span - height[:, None] * near.normal)
    on_rim, segment = nearest_on_segments(near.point, sheet.rim)
    rim_tangent = unit(sheet.rim[segment, 1] - sheet.rim[segment, 0])
    inward = cross(near.normal, rim_tangent)
    along_rim = np.abs(dot(rim_tangent, samples.tangent)) > 0.8
    at_rim = norm(on_rim - near.point) < JOINED
    # On a fold the sheet has no normal of its own.
    on_fold = distance_from(near.point, sheet.creases) < JOINED
    facing = (
        near.normal
        * np.where(distance > JOINED, np.sign(height), -np.sign(dot(outward, near.normal)))[:, None]
    )
    facing[on_fold] = np.where(distance[:, None] > JOINED, unit(span), -outward)[on_fold]
    over = (aside < 0.02) | ~at_rim

    approach, tilt = -dot(outward, facing), np.abs(dot(samples.normal, facing))
    expected = (other + own * tilt) / 2
    gap = distance - expected
    is_flat = np.array([isinstance(face.surface, Plane) for face in sheet.faces])[near.face]
    level = np.abs(dot(samples.tangent, facing)) < np.where(is_flat & ~on_fold, 0.15, 0.75)
    is_free = ~samples.heel.any(axis=1)
    lying = level & (np.abs(approach) <= _PARALLEL) & (tilt > 0.995) & (distance > 0.6 * expected)
    lying &= is_free | (dot(samples.heel, facing) > _PARALLEL)
    room = distance_from(near.point + outward * 0.01, sheet.rim)
    ends = along_rim & (room < own / 2) & (dot(inward, outward) < -0.8)
    lying &= over | (ends & (aside < 0.3 * own) & (np.abs(dot(span, samples.tangent)) < 0.02))
    # No fillet fits where the lower sheet bends up at once, as in the corner of a channel.
    cramped, rows = np.zeros(len(point), dtype=bool), np.flatnonzero(lying & ~ends)
    ahead_of = near.point[rows] + outward[rows] * own[rows, None]
    rise = dot(sheet.nearest(ahead_of).point - near.point[rows], facing[rows])
    cramped[rows] = rise > 0.15 * own[rows]
    touches = (distance < JOINED) & (np.abs(dot(samples.tangent, near.normal)) < 0.15)
    standing = is_free & ~lying & over & ((level & (approach > _PARALLEL)) | touches)
    standing &= ~(at_rim & along_rim)

    state = np.full(len(point), _NONE)
    state[(standing | lying) & (gap <= np.maximum(1.5 * expected, 2.0))] = _NEAR
    state[standing & ~is_flat & (gap <= 0.75 * np.maximum(own, other))] = _FLARING
    thinner = np.where(other > 0, np.minimum(own, other), own)
    state[standing & (gap <= np.maximum(0.25 * expected, 0.3 * thinner))] = _TOUCHING
    state[lying & (gap <= LYING_GAP)] = _TOUCHING

    # Edge to edge: a butt joint or a corner.
    ahead, behind = -dot(span, outward), -dot(span, inward)
    opposed = dot(outward, inward)
    meets = is_free & ~lying & at_rim & along_rim & (np.minimum(ahead, behind) > -0.15 * thinner)
    meets &= (opposed > -0.95) & (np.abs(dot(span, samples.tangent)) < 0.02 + 0.2 * distance)
    meets &= (opposed < 0.87) | (np.abs(height) < 0.45 * (own + other))
    for limit, found in ((2.5, _NEAR), (1.25, _TOUCHING)):
        state[meets & (distance <= limit * np.hypot(own, other) / 2)] = found

    # A standing sheet carries straight on to the other, unless it would only graze it.
    steepness = np.clip((approach - 0.2) / 0.15, 0, 1) * standing * (state > _NONE)
    end, rows = near.point, np.flatnonzero(steepness * (approach < 0.9999))
    if len(rows):
        step = steepness[rows] * distance[rows] / approach[rows]
        landed = sheet.nearest(point[rows] + step[:, None] * outward[rows])
        end[rows] = landed.point
        turned = landed.normal * np.sign(dot(landed.normal, facing[rows]))[:, None]
        facing[rows] = np.where(dot(turned, facing[rows])[:, None] > 0.5, turned, facing[rows])
    facing[meets] = -outward[meets]
    kind = lying * (1 + ends + 2 * cramped)
    sheets = np.full(len(point), number)
    return _Landing(sheets, state, kind, distance, end, facing, inward * meets[:, None], other)


def _seams(sheets: list[Sheet], number: int, others: list[int], samples: _Samples) -> list[Seam]:
    found = _land(sheets, number, others, samples)
    label = found.label
    if label.max() < 0:
        return []
    low, high = _limits(sheets, number, others, samples, label)
    places = [
        np.r_[low[first], np.arange(first, after), high[after - 1]]
        for first, after in runs(label)
        if label[first] >= 0
    ]
    is_loop = norm(samples.point[0] - samples.point[-1]) < JOINED
    if is_loop and len(places) > 1 and label[0] == label[-1] >= 0:
        places = [np.r_[places[-1], places[0]], *places[1:-1]]
    seams = []
    for own in places:
        own = own[np.r_[True, np.abs(np.diff(own)) > 1e-9]]
        part = samples.at(own)
        if arc_lengths(part.point)[-1] >= SHORTEST:
            second = int(found.sheet[int(np.ceil(own[0]))])
            seam = _seam(number, second, part, _land_on(sheets[second], second, part))
            seams.append(replace(seam, closed=bool(is_loop and len(runs(label)) == 1)))
    return seams


def _limits(
    sheets: list[Sheet], number: int, others: list[int], samples: _Samples, label: Ints
) -> tuple[Floats, Floats]:
    """How far back and forward each sample's seam reaches, found by bisection where it ends."""
    low, high = np.arange(len(label), dtype=float), np.arange(len(label), dtype=float)
    steps = norm(np.diff(samples.point, axis=0))
    changes = np.flatnonzero((label[1:] != label[:-1]) & (steps > JOINED))
    if len(changes):
        # Each change is searched from both sides, as a third state may lie between.
        inside, outside = np.r_[changes, changes + 1], np.r_[changes + 1, changes]
        good, bad = inside.astype(float), outside.astype(float)
        for _ in range(3):
            tried = good[:, None] + np.outer(bad - good, np.linspace(0, 1, 13))
            same = _land(sheets, number, others, samples.at(tried.ravel())).label.reshape(-1, 13)
            same = same == label[inside, None]
            same[:, 0], same[:, -1] = True, False
            first_bad = same.argmin(axis=1)
            good, bad = (tried[np.arange(len(good)), first_bad - k] for k in (1, 0))
        high[changes], low[changes + 1] = np.split(good, 2)
    return low, high


def _seam(first: int, second: int, samples: _Samples, found: _Landing) -> Seam:
    # The samples of a corner are set apart, so that values can be interpolated.
    along = arc_lengths(samples.point) + 1e-9 * np.arange(len(samples.point))
    weights = np.gradient(along)
    kind = _KINDS[int(np.bincount(found.kind, weights).argmax())]
    columns: dict[str, Any] = {"outward": unit(samples.outward), "normal": samples.normal}
    # Where the sheets are tangent, only the samples beside tell which way the second faces.
    is_sure = (np.abs(dot(samples.outward, found.facing)) > 0.1) | (found.distance > JOINED)
    is_sure |= not is_sure.any()
    likely = interpolate(along, along[is_sure], found.facing[is_sure])
    columns["facing"] = np.where(is_sure[:, None], found.facing, unit(likely))
    if weights @ found.inward.any(axis=1) > 0.8 * weights.sum():
        known = found.inward.any(axis=1)
        kind, columns["facing"] = "meeting", interpolate(along, along[known], found.inward[known])
    runs_on = bool(samples.heel.any())
    if runs_on:
        # The bead stands against the other leg.
        beside = samples.outward - samples.heel * dot(samples.outward, samples.heel)[:, None]
        columns |= {"outward": -samples.heel, "normal": unit(beside)}
        kind = "standing" if kind == "lying" else kind
    touches = weights @ (found.state == _TOUCHING) > 0
    middle = len(along) // 2
    left_out = NO_ROOM if found.kind[middle] == _CRAMPED else ""
    if not touches or np.median(found.state) <= _NEAR:
        left_out = CLEARANCE if found.kind[middle] else GAP
    return Seam(
        kind,
        first,
        second,
        along,
        samples.point,
        found.end,
        unit(samples.tangent),
        thickness=(float(samples.thickness[middle, 0]), float(found.thickness[middle])),
        runs_on=runs_on,
        left_out=left_out,
        **columns,
    )
