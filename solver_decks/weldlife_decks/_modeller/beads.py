"""Where a weld's beads stand, how far from its seam their toes lie."""

from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Floats, Mask, angle, distance_from, dot, norm, unit
from .._base.errors import ModelError, place
from .._base.spec import WeldRule
from .._cad.seams import Seam
from .._cad.sheets import Sheet
from .joints import Weld
from .kinds import hole_radius, is_butt, is_plug

THROAT_PER_THICKNESS = 0.7
TAZ_WIDTH = 3.0
# Degrees: a narrower or a flatter wedge has its toes where one of these would.
WEDGE = (20.0, 120.0)


@dataclass(frozen=True, eq=False)
class Flank:
    """One side of a seam, in one of its sheets. A row for each of the seam's samples."""

    way: Floats  # from the seam into the sheet
    toe: Floats  # its distance from the seam; NaN where there is no bead
    up: Floats  # out of the face on which the bead stands; zero for both faces


@dataclass(frozen=True, eq=False)
class Root:
    """A seam's line in one of its sheets.

    With `across`, which points to the first of two flanks, each has its own side. Without it, the
    first flank's toe holds all round, and the others only show where the sheet goes.
    """

    sheet: int
    points: Floats
    flanks: tuple[Flank, ...]
    across: Floats | None = None
    ends: bool = True  # the sheet ends here, so that its load crosses the throat
    stiffness: float = 1.0  # of its thickened rows, where they run along a member


@dataclass(frozen=True, eq=False)
class Bead:
    """A seam as it is modelled. One that only joins its sheets has roots without flanks."""

    weld: int
    seam: Seam
    roots: tuple[Root, Root]
    throat: float = 0.0
    added: float = 0.0
    widths: tuple[float, ...] = ()  # of the TAZ bands
    sides: int = 1
    inclined: bool = False
    # For each of the seam's samples, from 0 to 1: how far its rows are softened, and moved.
    softened: Floats | None = None
    eccentric: Floats | None = None
    is_plain_fillet: bool = False  # it has an unfused root, and the job leaves its rows to us
    # Of a standing sheet's rows: their offset over half of `added`, and their most stiffness.
    lean: float = 1.0
    hinge: float = 1.0
    is_offset: bool = False  # they lie in its one throat

    def share(self, values: Floats | None, along: float) -> float:
        """In few steps, as each makes a section of the deck."""
        return (
            0.0
            if values is None
            else round(2 * float(np.interp(along, self.seam.along, values))) / 2
        )

    def moved(self, root: int, along: float) -> float:
        """How far a thickened row lies towards its bead's face. At 1, its other face is flush.

        A sheet that is welded on one face passes its load through that face. Rows about its middle
        would leave a third of the bending out of a tube's wall.
        """
        if root == 0:
            return self.lean * (self.seam.kind == "standing" and bool(self.roots[0].flanks))
        return self.share(self.eccentric, along)

    def stiffness(self, root: int, along: float) -> float:
        """What multiplies Young's modulus in a thickened row."""
        own = 1 - self.share(self.softened, along) * (1 - self.roots[root].stiffness)
        return own if root else min(own, self.hinge)


def plan_beads(welds: list[Weld], sheets: list[Sheet]) -> list[Bead]:
    beads = []
    for number, weld in enumerate(welds):
        for found in weld.seams if weld.joined else ():
            seam = _from_landmark(_mitred(found, sheets[found.second]))
            if not weld.junction.left_out:
                beads.append(_bead(number, weld, seam, sheets))
            elif seam.kind != "crease" or seam.first != seam.second:
                roots = Root(seam.first, seam.start, ()), Root(seam.second, seam.end, ())
                beads.append(Bead(number, seam, roots))
    return beads


def _mitred(seam: Seam, second: Sheet) -> Seam:
    mitred = seam.mitred()
    return seam if mitred is seam else replace(mitred, end=second.nearest(mitred.end).point)


def _from_landmark(seam: Seam) -> Seam:
    """A ring has a node at its start, which must not depend on how its faces were drawn."""
    if not seam.closed:
        return seam
    marks = [*seam.corners, *seam.bends(0.15 / min(t for t in seam.thickness if t))]
    marks += seam.crowns_and_saddles.tolist()
    return seam.starting_at(marks[0]) if marks else seam


def _bead(number: int, weld: Weld, seam: Seam, sheets: list[Sheet]) -> Bead:
    rule, thinner = weld.rule, min(t for t in seam.thickness if t)
    throat = rule.throat or seam.throat or THROAT_PER_THICKNESS * thinner
    added = throat if rule.added_thickness is None else rule.added_thickness
    sides = 1
    if seam.kind == "standing":
        roots, sides = _standing(weld, seam, sheets, throat)
    elif seam.kind == "meeting":
        roots = _meeting(seam, throat)
        added = (rule.added_thickness or 0.0) if is_butt(seam) else added
    elif seam.kind == "crease":
        roots = _crease(seam, throat)
        sides = 1 if weld.junction.kind == "corner" or seam.side else 2
    else:
        roots = _lying(seam, throat, rule)
    has_fillet = seam.kind in ("standing", "meeting", "lying", "flare") and not is_butt(seam)
    inclined = rule.model == "inclined" and has_fillet and not is_plug(seam) and all(seam.thickness)
    widths = rule.taz_widths or (TAZ_WIDTH,)
    bead = Bead(number, seam, roots, throat, added, widths, sides, inclined)
    return replace(bead, is_plain_fillet=not rule.is_fused and rule.added_thickness is None)


def _flank(way: Floats, toe: Floats | float, up: Floats | None = None) -> Flank:
    return Flank(way, toe + np.zeros(len(way)), np.zeros_like(way) if up is None else up)


def toe_distance(opening: Floats, own: float, other: float, throat: float) -> tuple[Floats, Floats]:
    """From where two mid-surfaces meet to a fillet's toe on the first, and its leg, in mm.

    For sheets at an angle a, the skins meet (t_other + t_own cos a) / (2 sin a) from there, and the
    leg is throat / cos(a / 2).
    """
    turn = np.radians(np.clip(opening, *WEDGE))
    leg = throat / np.cos(turn / 2)
    return np.maximum((other + own * np.cos(turn)) / (2 * np.sin(turn)), 0) + leg, leg


def _evened(seam: Seam, toe: Floats) -> Floats:
    """A bead does not change its size at once, as the angle does at a corner."""
    if np.ptp(toe) < 1e-6:
        return toe
    apart = np.abs(seam.along[:, None] - seam.along)
    apart = np.minimum(apart, seam.length - apart) if seam.closed else apart
    weights = np.maximum(1 - apart / toe.mean(), 0) * (seam.weights + 1e-12)
    return weights @ toe / weights.sum(axis=1)


def _standing(
    weld: Weld, seam: Seam, sheets: list[Sheet], throat: float
) -> tuple[tuple[Root, Root], int]:
    own, other = seam.thickness
    beside = unit(np.cross(seam.tangent, seam.facing))
    beside *= np.sign(seam.weights @ dot(beside, seam.normal)) or 1
    # Where the second sheet goes on either side: flat, round a bend or a fold, or nowhere.
    reach = own / 2 + throat * 2**0.5
    spans = [
        sheets[seam.second].nearest(seam.end + reach * (sign * beside - 0.3 * seam.facing)).point
        - seam.end
        for sign in (1, -1)
    ]
    room = np.array([norm(span) > min(0.55 * own + 0.02, 0.9 * reach) for span in spans])
    ways = [
        np.where(own_room[:, None], unit(span), sign * beside)
        for own_room, span, sign in zip(room, spans, (1, -1), strict=True)
    ]
    wanted = _sides(weld, seam, sheets, ways)
    # At a corner, the mid-surfaces do not tell whether it is welded inside or outside.
    is_corner = ~(room[0] & room[1])
    has_bead = room & (wanted[:, None] | is_corner)
    has_bead[:, ~room.any(axis=0)] = wanted[:, None]
    flanks, own_toe = [], np.zeros(len(seam.along))
    for way, sign, present in zip(ways, (1, -1), has_bead, strict=True):
        opening = angle(-seam.outward, way)
        toe, leg = toe_distance(opening, own, other, throat)
        own_toe = np.maximum(own_toe, present * np.maximum(toe - seam.gap, leg / 2))
        up = unit(
            seam.facing * dot(way, sign * beside)[:, None]
            - sign * beside * dot(way, seam.facing)[:, None]
        )
        toe = _evened(seam, toe_distance(opening, other, own, throat)[0])
        flanks.append(_flank(way, np.where(present, toe, np.nan), up * ~is_corner[:, None]))
    face = (has_bead[0] * 1.0 - has_bead[1]) * ~is_corner
    first = Root(
        seam.first,
        seam.start,
        (_flank(-seam.outward, _evened(seam, own_toe), seam.normal * face[:, None]),),
    )
    first = _one_leg(seam, first) if seam.runs_on else first
    second = Root(
        seam.second, seam.end, tuple(flanks), unit(ways[0] - ways[1]), seam.share(is_corner) > 0.8
    )
    return (first, second), 2 if seam.share(has_bead[0] & has_bead[1]) > 0.5 else 1


def _one_leg(seam: Seam, root: Root) -> Root:
    """The sheet's other leg lies under the bead's root, and has no toe."""
    flanks = root.flanks[0], _flank(seam.outward, np.nan)
    return replace(root, flanks=flanks, across=unit(0.5 * seam.normal - seam.outward))


def _sides(weld: Weld, seam: Seam, sheets: list[Sheet], ways: list[Floats]) -> Mask:
    """Whether a bead stands on the side of the first sheet's normal, and on the other."""
    side, is_tube = weld.rule.side, sheets[seam.first].is_tube
    if seam.runs_on:
        return np.array([True, False])
    if isinstance(side, tuple):
        # What the two beads have in common, such as the web's direction, does not choose.
        lean = seam.weights @ (ways[0] - ways[1]) @ side / np.linalg.norm(side)
        if abs(lean) < 0.02:
            raise ModelError(
                f"weld {weld.junction.name}: its `side` points to neither side at "
                f"{place(weld.junction.middle)}. Point it into the corner that is welded."
            )
        return np.array([lean > 0, lean < 0])
    if side is None and seam.side:
        return np.array([seam.side > 0, seam.side < 0])
    bulge = seam.weights @ dot(seam.normal, seam.start - seam.weights @ seam.start)
    side = side or ("outside" if is_tube or weld.is_ring else "both")
    if side == "both" or (not is_tube and abs(bulge) < 0.1):
        return np.array([True, True])
    outside = is_tube or bulge > 0
    return np.array([outside, not outside]) == (side == "outside")


def _meeting(seam: Seam, throat: float) -> tuple[Root, Root]:
    """A butt joint or a corner. Both faces are assessed, as the bead's side is not known."""
    ways, lines = (-seam.outward, seam.facing), (seam.start, seam.end)
    opening, roots = angle(*ways), []
    for k, sheet in enumerate((seam.first, seam.second)):
        toe, leg = toe_distance(opening, seam.thickness[k], seam.thickness[1 - k], throat)
        # A gap starts the sheet farther out than where the mid-surfaces would meet.
        short = np.maximum(dot(lines[k] - lines[1 - k], ways[k]), 0)
        toe = np.full_like(toe, throat) if is_butt(seam) else np.maximum(toe - short, leg / 2)
        roots.append(Root(sheet, lines[k], (_flank(unit(ways[k]), _evened(seam, toe)),)))
    return roots[0], roots[1]


def _crease(seam: Seam, throat: float) -> tuple[Root, Root]:
    toe = max(seam.thickness) / 2 + throat * 2**0.5
    ways = (seam.outward, -seam.outward, seam.normal, -seam.normal)
    flanks = tuple(_flank(way, toe) for way in ways)
    second = Root(seam.second, seam.end, flanks if seam.first != seam.second else ())
    return Root(seam.first, seam.start, flanks), second


def _lying(seam: Seam, throat: float, rule: WeldRule) -> tuple[Root, Root]:
    """An overlap's fillet covers the upper sheet's edge, so that this edge is its toe."""
    leg, facing = throat * 2**0.5, seam.facing
    if seam.kind == "flare":
        first = Root(seam.first, seam.start, (_flank(-seam.outward, leg / 2, seam.normal),))
        way = unit(seam.normal - facing * dot(seam.normal, facing)[:, None])
        flanks = _flank(way, leg, facing), _flank(-way, np.nan)
        return _one_leg(seam, first), Root(seam.second, seam.end, flanks, way, False)
    way = seam.normal if seam.runs_on else seam.outward
    up = facing if rule.model == "inclined" and seam.kind == "lying" and not is_plug(seam) else None
    first = Root(seam.first, seam.start, (_flank(-seam.outward, 0.0, up),))
    if seam.kind == "flush":
        return first, Root(seam.second, seam.end, (_flank(-way, 0.0),))
    flanks = _flank(way, leg, facing), _flank(-way, np.nan)
    if is_plug(seam):
        # The weld fills the hole, and the lower sheet cracks round it.
        flanks = _flank(way, 2 * hole_radius(seam)), _flank(-way, 0.0)
    return first, Root(seam.second, seam.end, flanks, way, False)


def toe_overhang(bead: Bead, beads: list[Bead], sheet: Sheet) -> float:
    """By how many mm the toe in a standing sheet reaches past the bead's ends.

    It curls round an end where the sheet's edge goes on unwelded. The load that crosses the toe
    there passes through the bead too.
    """
    seam, root = bead.seam, bead.roots[0]
    if seam.closed or seam.kind != "standing" or not root.flanks:
        return 0.0
    toe = np.nan_to_num(root.flanks[0].toe[[0, -1]])
    wanted = seam.start[[0, -1]] + seam.tangent[[0, -1]] * (toe * [-1, 1])[:, None]
    reach = toe - norm(sheet.nearest(wanted).point - wanted)
    for other in beads:
        if other is not bead and seam.first in (other.seam.first, other.seam.second):
            apart = distance_from(seam.start[[0, -1]], other.seam.line_on(seam.first))
            reach = np.minimum(reach, apart / 2)
    return float(reach[reach > 0.2 * toe].sum())
