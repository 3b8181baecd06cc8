"""Finding welds in a mesh of solids, from the hollow corners of its skin."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._base.arrays import Floats, Ints, Mask, angle, components, dot, norm, unit
from .._mesh.cuts import EDGE_DEPTH, Cut
from .._mesh.junctions import FOLD, NO_THICKNESS, OUTLINE, Junction
from . import flanks as flank
from .far_face import bare_sections
from .flanks import CREASE, ROUNDING, Flanks
from .joined import ends_free, joined_faces, lies_joined, tie_roots
from .roles import (
    EDGE,
    PLATE,
    UNKNOWN,
    Roles,
    judge_flanks,
    lap_edges,
    plate_thickness,
    root_flanks,
)
from .skin import Skin
from .toe_lines import ToeLine, end_tangents, throat_cut, toe_cut, trace_lines

# Degrees within which two toes' faces are parallel, as across a butt or a lap.
_LEVEL = 25.0
# Degrees: a step that rises more steeply is a lap's fillet.
_STEEP = 25.0


@dataclass(frozen=True, eq=False)
class Bonds:
    """The nodes that ties or equations join to other solids."""

    tied: Mask
    following: Mask  # those that an equation makes dependent
    gap: Floats  # for each face: how far it may lie from the solid that it is joined to, mm
    flare: Floats | None = None  # the same for the rest of an end that touches in part
    surfaces: tuple[tuple[Mask, Mask], ...] = ()  # the nodes of each tie's slave and master


@dataclass(frozen=True, eq=False)
class SolidWeld:
    """`cuts` are by location. Without a thickness, a weld has only `lines`."""

    junction: Junction
    cuts: dict[str, list[Cut]]
    lines: list[ToeLine]
    beads: Ints  # the faces of its beads


@dataclass(frozen=True, eq=False)
class Corners:
    skin: Skin
    flanks: Flanks
    roles: Roles
    roots: Flanks
    joined: Mask  # the faces that are tied to another body

    @property
    def bead(self) -> Ints:
        """For each flank, the patch of the bead across its corner, or -1."""
        return self.roles.bead[self.skin.patch[self.flanks.other]]

    @cached_property
    def on_plates(self) -> Flanks:
        return self.flanks.take((self.roles.role == PLATE) & (self.flanks.turn > 0))

    def with_bare_sections(self, cuts: list[Cut]) -> list[Cut]:
        """Those come first, so that the other legs of a joint take their line loads from them."""
        bare = [own for cut in cuts for own in bare_sections(self.skin, self.on_plates, cut)]
        return bare + cuts


def find_corners(skin: Skin, bonds: Bonds) -> Corners:
    def whole(nodes: Mask) -> Mask:
        return np.r_[nodes, True][skin.mesh.connectivity].all(axis=1)

    creases, tied = skin.creases, whole(bonds.tied)
    parts = [flank.of_creases(skin, skin.is_sharp & (creases.turn > 0)), flank.of_roundings(skin)]
    if tied.any():
        rims = flank.find_rims(skin, tied, bonds.gap, bonds.flare)
        rims = flank.joined([rims, flank.landings(skin, rims)])
        is_tied = whole(bonds.following)[np.where(rims.kind == flank.RISER, rims.face, rims.other)]
        parts.append(rims.take(~is_tied))
    flanks = flank.joined(parts)
    roles = judge_flanks(skin, flanks)
    if (laps := lap_edges(skin, roles)).any():
        flanks = flank.joined([flanks, flank.of_creases(skin, laps)])
        roles = judge_flanks(skin, flanks)
    # A bead that is a body of its own has its root between its two tied faces.
    is_bead = ~np.isin(skin.body, skin.body[flanks.face[roles.role == PLATE]]) & tied
    legs = flank.of_creases(skin, is_bead[creases.faces].all(axis=1) & (creases.turn < -25))
    surfaces = [(whole(slave), whole(master)) for slave, master in bonds.surfaces]
    surfaces += [pair[::-1] for pair in surfaces]
    # An equation may follow any face.
    surfaces.append((whole(bonds.following), np.ones_like(tied)))
    joined = joined_faces(skin, surfaces, bonds.gap)
    listed = np.any([own for own, _ in surfaces], axis=0)
    roots = [root_flanks(skin, flanks, roles), legs, tie_roots(skin, listed, joined)]
    return Corners(skin, flanks, roles, flank.joined(roots), joined)


def find_solid_welds(corners: Corners) -> list[SolidWeld]:
    """Also the corners that are left out. None has a label yet."""
    flanks, roles = corners.flanks, corners.roles
    kind = 2 * (8 * corners.skin.body[flanks.face] + roles.role) + (corners.bead >= 0)
    lines = trace_lines(flanks, np.flatnonzero(roles.role <= EDGE), kind, roles.depth)
    pairs, welds = _across(corners, lines), []
    for own in _groups(lines, _links(corners, lines, pairs)):
        rows = np.concatenate([line.rows for line in own])
        weld = _weld(corners, own, pairs[np.isin(pairs, rows).all(axis=1)])
        welds += [weld] if weld else []
    # A block's own corner is named. One with a plate has that plate's toe.
    is_unknown = (roles.role == UNKNOWN) & (flanks.kind != ROUNDING)
    is_unknown &= (corners.bead >= 0) | np.isin(flanks.other, flanks.face[is_unknown])
    lines = trace_lines(flanks, np.flatnonzero(is_unknown), kind, np.ones(len(kind)))
    for own in _groups(lines, _sharing([line.flanks.nodes[:, ::2].ravel() for line in lines])):
        junction = replace(_junction("corner", own), left_out=NO_THICKNESS)
        welds.append(SolidWeld(junction, {}, own, np.zeros(0, dtype=np.int64)))
    return welds


def with_thickness(skin: Skin, weld: SolidWeld, thickness: float) -> SolidWeld:
    """The job's own depth of section."""
    if not weld.cuts:
        cuts = [toe_cut(skin, own, np.full(len(own.rows), thickness), False) for own in weld.lines]
        return replace(weld, cuts={"toe": cuts})
    toes = []
    for cut in weld.cuts["toe"]:
        depth = min(thickness, EDGE_DEPTH) if cut.edge else thickness
        toes.append(replace(cut, depth=np.full_like(cut.depth, depth)))
    return replace(weld, cuts=weld.cuts | {"toe": toes})


def named_cuts(corners: Corners, nodes: Ints, faces: Ints, thickness: float | None) -> list[Cut]:
    """Along the edges between these nodes, on these faces."""
    skin, found = corners.skin, corners.flanks
    sides = (
        np.isin(skin.mesh.side_nodes, nodes).all(axis=2)
        & np.isin(np.arange(len(skin.body)), faces)[:, None]
    )
    own = np.flatnonzero(sides.ravel())
    plain = flank.of_sides(skin, own, own // 4, np.zeros(len(own)), CREASE)
    is_named = np.isin(found.nodes[:, ::2], nodes).all(axis=1) & np.isin(found.face, faces)
    flanks = flank.joined([plain, found.take(is_named & (found.kind == flank.LANDING))])
    flanks = flanks.take(~corners.roles.is_bead[skin.patch[flanks.face]])
    if thickness:
        depth = np.full(len(flanks), thickness)
    else:
        patch, which = np.unique(skin.patch[flanks.face], return_inverse=True)
        depth = plate_thickness(skin, flanks, skin.patch_thickness(patch)[which])
    lines = trace_lines(flanks, np.flatnonzero(depth > 0), skin.body[flanks.face], depth)
    cuts = [toe_cut(skin, line, depth[line.rows], False) for line in lines]
    return corners.with_bare_sections([_across_edge(corners, cut) for cut in cuts])


def _across_edge(corners: Corners, cut: Cut) -> Cut:
    """A named toe on a plate's edge has that edge's section, not one through the plate's width."""
    flanks, roles = corners.flanks, corners.roles
    is_own = np.isin(flanks.nodes[:, ::2], cut.nodes).all(axis=1) & np.isin(flanks.face, cut.faces)
    rows = np.flatnonzero(is_own & (roles.role == EDGE))
    if len(rows) <= len(cut.faces) / 2:
        return cut
    depth = np.minimum(cut.depth, np.median(roles.depth[rows]).round(3))
    return replace(cut, depth=depth, edge=float(np.median(roles.thickness[rows])))


def _across(corners: Corners, lines: list[ToeLine]) -> Ints:
    """[n, 2]: flanks that lie back to back across one joint, both ways round."""
    from scipy.spatial import KDTree

    rows = np.concatenate([np.zeros(0, dtype=np.int64), *(line.rows for line in lines)])
    if not len(rows):
        return np.zeros((0, 2), dtype=np.int64)
    own, t, bead = corners.flanks.take(rows), corners.roles.thickness[rows], corners.bead[rows]
    size = np.where(bead >= 0, corners.skin.width[bead], 0.0)
    length, way, inward = norm(own.span), unit(own.span), own.inward
    near = KDTree(own.middle).query_ball_point(own.middle, 3 * t + 1.5 * size + length)
    i, j = np.repeat(np.arange(len(rows)), list(map(len, near))), np.concatenate(near).astype(int)
    apart, slack = own.middle[j] - own.middle[i], 0.3 * np.minimum(t[i], t[j])
    along = np.abs(dot(apart, way[i]))
    is_pair = (np.abs(dot(way[i], way[j])) > 0.8) & (along < 0.6 * np.maximum(length[i], length[j]))
    is_pair &= (dot(apart, inward[i]) < slack) & (-dot(apart, inward[j]) < slack)
    is_pair &= (dot(inward[i], inward[j]) < 0.9) | (dot(own.normal[i], own.normal[j]) < 0.9)
    reach = 1.2 * (t[i] + t[j]) + 1.5 * np.maximum(size[i], size[j])
    is_pair &= norm(apart) ** 2 - along**2 < reach**2
    pairs = rows[np.c_[i, j][is_pair]]
    return np.unique(np.r_[pairs, pairs[:, ::-1]], axis=0)


def _sharing(members: list[Ints]) -> list[tuple[int, int]]:
    """Pairs of the lists that have a member in common."""
    first: dict[int, int] = {}
    return [(first.setdefault(m, i), i) for i, own in enumerate(members) for m in own.tolist()]


def _links(corners: Corners, lines: list[ToeLine], pairs: Ints) -> list[tuple[int, int]]:
    """Lines of one bead, across one joint, or round an outside corner of one face."""
    line_of, bead = np.full(len(corners.flanks), -1), corners.bead
    for number, line in enumerate(lines):
        line_of[line.rows] = number
    links = _sharing([np.setdiff1d(bead[line.rows], -1) for line in lines])
    row, other = np.unique(np.c_[pairs[:, 0], line_of[pairs[:, 1]]], axis=0).T
    both, count = np.unique(np.c_[line_of[row], other], axis=0, return_counts=True)
    # A long bare corner, as inside a tube, is no part of a short weld on the wall's other face.
    is_bare = [bead[own.rows[0]] < 0 and own.flanks.kind[0] <= ROUNDING for own in lines]
    for (i, j), n in zip(both.tolist(), count, strict=True):
        is_longer = is_bare[j] and lines[j].length > 2 * lines[i].length
        links += [(i, j)] * bool(n > len(lines[i].rows) / 2 and not is_longer)
    starts: dict[int, list[int]] = {}
    for number, line in enumerate(lines):
        starts.setdefault(int(line.flanks.nodes[0, 0]), []).append(number)
    for number, line in enumerate(lines):
        for other in starts.get(int(line.flanks.nodes[-1, 2]), ()):
            onward = lines[other].flanks
            is_level = line.flanks.normal[-1] @ onward.normal[0] > 0.7
            is_outside = end_tangents(onward)[0][0] @ line.flanks.inward[-1] < 0.3
            links += [(number, other)] * bool(is_level and is_outside)
    return links


def _groups(lines: list[ToeLine], links: list[tuple[int, int]]) -> list[list[ToeLine]]:
    label = components(len(lines), links)
    return [[lines[i] for i in np.flatnonzero(label == own)] for own in np.unique(label)]


def _weld(corners: Corners, lines: list[ToeLine], pairs: Ints) -> SolidWeld | None:
    """None for the inside of a bend, and for the side of a tied bead."""
    skin, flanks, roles, bead = corners.skin, corners.flanks, corners.roles, corners.bead
    rows = np.concatenate([line.rows for line in lines])
    ending = [_ends(corners, line, pairs) for line in lines]
    on_faces = [bool(roles.role[line.rows[0]] == PLATE) for line in lines]
    has_bead, is_round = bool((bead[rows] >= 0).any()), bool((flanks.kind[rows] == ROUNDING).all())
    reason = "" if has_bead or any(on_faces) else OUTLINE
    is_level = np.ptp(np.log(roles.thickness[rows])) < 0.25
    if not has_bead and is_level and len(lines) > 1 and all(ending) and flanks.kind[rows].max() < 2:
        if is_round or flanks.turn[rows].max() < 60:
            return None
        reason = FOLD
    cuts: dict[str, list[Cut]] = {"toe": [], "root": [], "throat": []}
    toes, by_bead = [], dict[int, list[tuple[bool, Cut]]]()
    for line, ends, on_face in zip(lines, ending, on_faces, strict=True):
        edge = 0.0 if on_face else float(np.median(roles.thickness[line.rows]))
        cut = toe_cut(skin, line, roles.depth[line.rows], ends, edge)
        # The bare corner behind a bead is its root.
        backed = np.isin(line.rows, pairs[bead[pairs[:, 1]] >= 0, 0]) & (bead[line.rows] < 0)
        is_root = bool(backed.mean() > 0.5 and line.flanks.kind[0] != ROUNDING)
        cuts["root" if is_root else "toe"].append(cut)
        toes += [(line, ends)] * (on_face and not is_root)
        if on_face and (own := int(np.median(bead[line.rows]))) >= 0:
            by_bead.setdefault(own, []).append((not ends, cut))
    for own, options in by_bead.items():
        # A bead may run round a corner, where its toe is several lines.
        for is_through, cut in options:
            if is_through == max(o[0] for o in options):
                throat = throat_cut(skin, cut, own, corners.roots)
                cuts["throat"] += [throat] if throat and _is_new(throat, cuts["throat"]) else []
    ends_at = np.concatenate([np.zeros(0, np.int64), *(line.rows for line, ends in toes if ends)])
    on_toes = np.concatenate([np.zeros(0, np.int64), *(line.rows for line, _ in toes)])
    toe_pairs = pairs[np.isin(pairs, on_toes).all(axis=1)]
    kind = "radius" if is_round and not has_bead else _kind(corners, on_toes, toe_pairs, ends_at)
    # A fillet on two plates' edges is tied flush with their faces.
    if kind == "overlap" and not flanks.turn[rows].any():
        return None
    # Beyond the other fillet of a short lap, the upper plate has the load of both.
    on_top = [cut for cut in cuts["toe"] if cut.ending and kind == "overlap"]
    others = corners.with_bare_sections([cut for cut in cuts["toe"] if cut not in on_top])
    cuts["toe"] = others + [_above_lower_plate(corners, cut, toe_pairs) for cut in on_top]
    chosen = [line for line, ends in toes if ends] or [line for line, _ in toes] or lines
    throats = [cut.depth for cut in cuts["throat"]]
    is_fused = not throats or any(lies_joined(skin, corners.joined, cut) for cut in on_top)
    # A bead that is a body of its own has a throat even where the metal behind it is fused.
    if not is_fused and kind != "overlap":
        standing = [cut for cut in cuts["toe"] if cut.ending]
        is_fused = bool(standing) and not any(ends_free(skin, corners.joined, c) for c in standing)
    junction = replace(
        _junction(kind, chosen),
        left_out=reason,
        throat=float(np.median(np.concatenate(throats))) if throats else _throat(corners, rows),
        sides=_sides(corners, ends_at if len(ends_at) else on_toes) if has_bead else None,
        is_fused=is_fused,
        toes=np.concatenate([np.zeros((0, 2, 3)), *(cut.segments for cut in cuts["toe"])]),
    )
    beads = np.flatnonzero(np.isin(skin.patch, bead[rows]))
    return SolidWeld(junction, {key: own for key, own in cuts.items() if own}, lines, beads)


def _above_lower_plate(corners: Corners, cut: Cut, pairs: Ints) -> Cut:
    """In a lap of one piece, the upper plate is as thick as the step that it makes."""
    flanks = corners.flanks
    own, lower = pairs[np.isin(flanks.face[pairs[:, 0]], cut.faces)].T
    steps = dot(flanks.middle[own] - flanks.middle[lower], flanks.normal[own])
    step = float(np.median(steps)) if len(steps) else 0.0
    is_fused = 0.1 < step / cut.depth.min() < 0.9
    return replace(cut, depth=np.full_like(cut.depth, round(step, 3))) if is_fused else cut


def _is_new(cut: Cut, others: list[Cut]) -> bool:
    middle = cut.points[len(cut.points) // 2]
    return all(norm(other.points - middle).min() > cut.depth.max() / 2 for other in others)


def _ends(corners: Corners, line: ToeLine, pairs: Ints) -> bool:
    """Whether a plate leaves the metal behind its toe, and not by its own faces."""
    skin, flanks, own = corners.skin, corners.flanks, line.flanks
    if corners.roles.role[line.rows[0]] != PLATE:
        return False
    # The edge of a lap's upper plate, also where the lower one is fused to it.
    if np.all(own.turn < 0):
        return True
    t = corners.roles.thickness
    first, second = pairs[np.isin(pairs[:, 0], line.rows)].T
    behind = dot(flanks.middle[first] - flanks.middle[second], flanks.inward[first])
    # A plate that reaches a toe of its own on the joint's other side runs through.
    is_own = dot(flanks.inward[first], flanks.inward[second]) < -0.9
    is_own &= np.abs(dot(flanks.middle[first] - flanks.middle[second], flanks.normal[first])) < 0.1
    reach = np.max(behind + 2.5 * t[second], initial=t[line.rows].max())
    if np.isin(line.rows, first[is_own]).mean() > 0.5:
        reach = np.median(behind[is_own])
    start = own.middle + (0.5 * own.inward - own.normal * t[line.rows, None]) / 2
    hits = skin.rays.leaving(start, -own.inward, reach, skin.body[own.face])
    grazes = (skin.patch[hits.face] == skin.patch[own.face]) & (dot(hits.normal, own.inward) > -0.8)
    return bool(np.mean((hits.face >= 0) & ~grazes) > 0.5)


def _kind(corners: Corners, rows: Ints, pairs: Ints, ending: Ints) -> str:
    if not len(rows):
        return "T"
    flanks, (first, second) = corners.flanks, pairs.T
    between = angle(flanks.normal[first], flanks.normal[second])
    is_angled = (between > _LEVEL) & (between < 180 - _LEVEL)
    opposed = dot(flanks.inward[first], flanks.inward[second]) < -0.9
    if len(np.unique(first[is_angled])) < 0.3 * len(rows):
        step = np.abs(dot(flanks.middle[first] - flanks.middle[second], flanks.normal[first]))
        is_level = opposed & (between < _LEVEL) & (step < 0.5 * corners.roles.thickness[first])
        # A cap has a hollow toe on each side, and a taper is flat. A lap rises steeply to an edge.
        turns = flanks.turn[pairs]
        is_level &= ~((turns.min(axis=1) < 0) & (np.abs(turns).max(axis=1) > _STEEP))
        return "butt" if is_level.any() else "overlap"
    if not len(ending) or (opposed & np.isin(pairs, ending).all(axis=1)).any():
        return "cruciform"
    return "corner" if len(ending) > 0.9 * len(rows) else "T"


def _throat(corners: Corners, rows: Ints) -> float | None:
    """The height of the triangle that a bead's two edges make with the faces beside them."""
    from scipy.spatial import KDTree

    flanks, patch = corners.flanks, corners.skin.patch
    bead = np.where(corners.roles.is_bead[patch[flanks.other]], patch[flanks.other], -1)
    found = [np.zeros((0, 2), dtype=np.int64)]
    for own, face in {*zip(bead[rows].tolist(), patch[flanks.face[rows]].tolist(), strict=True)}:
        ours = rows[(bead[rows] == own) & (patch[flanks.face[rows]] == face)]
        theirs = np.flatnonzero((bead == own) & (patch[flanks.face] != face))
        if own >= 0 and len(theirs):
            nearest = KDTree(flanks.middle[theirs]).query(flanks.middle[ours])[1]
            found.append(np.c_[ours, theirs[nearest]])
    first, second = np.concatenate(found).T
    chord, way = flanks.middle[second] - flanks.middle[first], unit(flanks.span[first])
    chord -= way * dot(chord, way)[:, None]
    slopes = np.radians([angle(chord, -flanks.inward[first]), angle(chord, flanks.inward[second])])
    if not len(first):
        return None
    height = norm(chord) / np.sum(1 / np.tan(np.maximum(slopes, 1e-3)), axis=0)
    # A lap's fillet has one toe above its root.
    is_lap = flanks.turn[first] * flanks.turn[second] < 0
    height[is_lap] = (norm(chord) * np.sin(2 * slopes[0]) / 2)[is_lap]
    return round(float(np.median(height)), 2) if np.median(height) > 0.1 else None


def _sides(corners: Corners, rows: Ints) -> int:
    """Whether the plate of these flanks has beads on both faces. A skew joint staggers them."""
    from scipy.spatial import KDTree

    own = rows[corners.bead[rows] >= 0]
    flanks, t = corners.flanks.take(own), corners.roles.thickness[own]
    backs = flanks.middle - flanks.normal * t[:, None]
    near = KDTree(flanks.middle).query_ball_point(backs, 1.5 * t + norm(flanks.span) / 2)
    opposed = [
        np.any(flanks.normal[others] @ normal < -0.9)
        for others, normal in zip(near, flanks.normal, strict=True)
    ]
    return 1 + int(sum(opposed) > len(rows) / 2)


def _junction(kind: str, lines: list[ToeLine]) -> Junction:
    """Its length is that of the longest lines that join up."""
    # Both faces of a bare corner have a line on the same edges.
    lines = list({frozenset(line.flanks.nodes.ravel().tolist()): line for line in lines}.values())
    chains = _groups(lines, _sharing([line.flanks.nodes[[0, -1], [0, 2]] for line in lines]))
    longest = max(chains, key=lambda chain: sum(line.length for line in chain))
    ends = np.concatenate([line.flanks.nodes[:, ::2].ravel() for line in longest])
    closed = not np.any(np.bincount(ends) % 2)
    segments: Floats = np.concatenate([line.flanks.points[:, ::2] for line in lines])
    return Junction("", kind, segments, sum(line.length for line in longest), closed)
