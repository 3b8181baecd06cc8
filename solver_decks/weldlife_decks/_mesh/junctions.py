"""The lines on which sheets meet: their labels, and the job's rules for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, distance_to_segments, unit
from .._base.errors import ModelError, place, suggest
from .._base.spec import WeldRule

GAP = "its gap to the next sheet is wider than their thicknesses explain"
FOLD = "it is a sharp fold within one sheet"
CLEARANCE = "there is a clearance between the sheets"
POINT_CONTACT = "the sheets touch only at a point"
NOTCH = "the sheet is cut back there"
LAP_SIDE = "it is the side of a lap that is welded across its ends"
PLUGGED = "plug or slot welds hold this lap"
NO_ROOM = "a bend leaves no room for a fillet"
INSIDE = "it lies inside a tube"
HOLE = "the holes of two sheets line up"
NO_BEAD = "the file has beads along this seam, but none there"
ONE_PIECE = "it lies within one piece of metal, such as a rolled section"
NO_THICKNESS = "the thickness under this corner cannot be told"
OUTLINE = "it is a sharp corner in a plate's outline"
SHOULDER = "it is a shoulder of one round body"
FLARE = "a bend lies on another body, and solids get no bead there unless it is drawn"
# All are listed, and only the first are warned of.
PROBABLY_NO_WELD = (
    GAP,
    FOLD,
    CLEARANCE,
    POINT_CONTACT,
    PLUGGED,
    NO_THICKNESS,
    OUTLINE,
    FLARE,
    SHOULDER,
)
SURELY_NO_WELD = (NOTCH, LAP_SIDE, NO_ROOM, INSIDE, HOLE, NO_BEAD, ONE_PIECE)


@dataclass(frozen=True, eq=False)
class Junction:
    """A connected line on which sheets meet. `left_out` gives the reason if it is not assessed."""

    label: str
    kind: str
    segments: Floats  # [n, 2, 3]
    length: float
    closed: bool
    left_out: str = ""
    name: str = ""
    rule: int = -1  # which of the job's rules applies
    # Known only where weldlife modelled the weld, or measured it in solids:
    throat: float | None = None
    stitched: bool = False
    is_drawn: bool = False  # the file has its beads
    in_ring: bool = False  # with other welds, it runs all round a tube's end
    either_is_cut: bool = False  # the drawing does not show which sheet runs through
    sides: int | None = None  # how many beads join the sheet that ends here, 1 or 2
    is_offset: bool = False  # the rows of its one-sided fillet lie in the throat
    spread: float = 1.0  # the width of its toes in the sheet that ends, over its length
    is_fused: bool = False  # the solids have no root, so its penetration is not known
    toes: Floats | None = None  # [n, 2, 3] of solids: the lines that are assessed

    @property
    def drawn(self) -> Floats:
        """[n, 2, 3]: what a picture shows of it."""
        if self.toes is None or not len(self.toes):
            return self.segments
        # The modeller's process hands them over as lists.
        return np.asarray(self.toes)

    @property
    def middle(self) -> Floats:
        """A point of the line, near its centre."""
        points = self.segments.mean(axis=1)
        return points[np.argmin(np.linalg.norm(points - points.mean(axis=0), axis=1).round(3))]


def closes_in_mirrors(segments: Floats, planes: Floats) -> bool:
    """Whether a line [n, 2, 3] and its images in the planes [m, 4], n . x = d, make a ring.

    All its ends must run square into planes. A line between two facing planes is endless instead.
    """
    # Each segment once, though several sheets may have it.
    middles = segments.mean(axis=1).round(2)
    segments = segments[np.unique(middles, axis=0, return_index=True)[1]]
    points, ways = segments.reshape(-1, 3), unit(segments - segments[:, ::-1]).reshape(-1, 3)
    _, same, count = np.unique(points.round(1), axis=0, return_inverse=True, return_counts=True)
    is_end = count[same.ravel()] == 1
    points, ways = points[is_end], ways[is_end]
    on_plane = np.abs(points @ planes[:, :3].T - planes[:, 3]) < 0.1
    is_square = np.abs(ways @ planes[:, :3].T) > 0.8
    is_mirrored = (on_plane & is_square).any(axis=1)
    return bool(len(points) and is_mirrored.all() and (ways @ ways.T).min() > -0.98)


def label_junctions(
    junctions: Sequence[Junction], before: Sequence[Junction] = ()
) -> list[Junction]:
    """Label welds W1, W2, ... and the junctions left out J1, ..., in the order of position."""
    centres = [(j.segments.min(axis=(0, 1)) + j.segments.max(axis=(0, 1))) / 2 for j in junctions]
    order = sorted(range(len(junctions)), key=lambda i: (*centres[i].round(0), junctions[i].length))
    labelled = list(junctions)
    counts = {letter: sum(j.label[0] == letter for j in before) for letter in "WJ"}
    for i in order:
        letter = "J" if junctions[i].left_out else "W"
        counts[letter] += 1
        label = f"{letter}{counts[letter]}"
        labelled[i] = replace(junctions[i], label=label, name=label)
    return labelled


def apply_rules(junctions: Sequence[Junction], rules: Sequence[WeldRule]) -> list[Junction]:
    """Name and drop junctions. A rule for one that was left out makes it a weld."""
    result = list(junctions)
    for number, rule in enumerate(rules):
        index = _chosen(junctions, rule)
        if result[index].rule >= 0:
            raise ModelError(
                f"welds {result[index].name} and {rule.name} both mean the junction "
                f"{result[index].label}. Merge their tables, or correct `at`."
            )
        reason = "the job drops it" if rule.drop else ""
        result[index] = replace(result[index], name=rule.name, left_out=reason, rule=number)
    # A weld that has moved keeps its name, and the one that now has that label takes a free one.
    taken = {rule.name for rule in rules}
    free = [own.label for own in result if own.rule >= 0 and own.label not in taken]
    for index, own in enumerate(result):
        if own.rule < 0 and own.name in taken:
            result[index] = replace(own, name=free.pop(0))
    return result


def _chosen(junctions: Sequence[Junction], rule: WeldRule) -> int:
    labels = [junction.label for junction in junctions]
    if rule.at is None or not junctions:
        if rule.name not in labels:
            raise ModelError(
                f"weld {rule.name}: no junction has that label. Give `at`, a point on the weld, "
                f"or use a label from `weldlife welds`. {suggest(rule.name, labels)}"
            )
        return labels.index(rule.name)
    distances = [distance_to_segments(np.array(rule.at), j.segments).min() for j in junctions]
    index = int(np.argmin(distances))
    if distances[index] > max(20.0, junctions[index].length / 4):
        raise ModelError(
            f"weld {rule.name}: no junction is near {place(rule.at)}; the nearest is "
            f"{labels[index]} at {place(junctions[index].middle)}. Correct `at`."
        )
    return index


def label_order(junction: Junction) -> tuple[bool, int]:
    return junction.label.startswith("J"), int(junction.label[1:])


def in_order(junctions: Sequence[Junction]) -> list[Junction]:
    return sorted(junctions, key=label_order)


def describe_junctions(junctions: Sequence[Junction]) -> dict[str, list[dict[str, Any]]]:
    lists: dict[str, list[dict[str, Any]]] = {"welds": [], "left_out": []}
    for junction in in_order(junctions):
        entry = {
            "name": junction.name,
            "kind": junction.kind,
            "length": junction.length,
            "closed": junction.closed,
            "at": (junction.middle.round(3) + 0.0).tolist(),
        }
        if junction.left_out:
            lists["left_out"].append(entry | {"reason": junction.left_out})
        else:
            lists["welds"].append(entry | {"throat": junction.throat, "sides": junction.sides})
    return lists
