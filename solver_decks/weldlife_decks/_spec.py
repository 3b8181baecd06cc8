"""What a model is built from: parts, weld rules, supports and load points. Lengths in mm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ._arrays import Floats, distance_to_segments
from ._errors import ModelError, place, some, suggest

Point = tuple[float, float, float]
DIRECTIONS = ("fx", "fy", "fz", "mx", "my", "mz")
# For faces without a thickness, gaps are closed as if they had this one.
ASSUMED_THICKNESS = 10.0
GAP = "its gap to the next sheet is wider than their thicknesses explain"
FOLD = "it is a sharp fold within one sheet"


@dataclass(frozen=True)
class Part:
    """Faces, by label, name or a point on them, that share a thickness; no faces means the rest.

    `one_sheet` says that no weld joins these faces to each other.
    """

    name: str
    thickness: float | None
    faces: tuple[str | Point, ...] = ()
    one_sheet: bool = False


@dataclass(frozen=True)
class WeldRule:
    """Settings for the junction that is nearest to `at`, or else has the label `name`.

    None leaves a setting to the model's own rule, and then to the default.
    """

    name: str = ""
    at: Point | None = None
    drop: bool = False
    model: Literal["thickened", "inclined"] | None = None
    throat: float | None = None
    added_thickness: float | None = None
    side: Literal["both", "outside", "inside"] | Point | None = None
    taz_widths: tuple[float, ...] | None = None

    def over(self, general: "WeldRule") -> "WeldRule":
        given: dict[str, Any] = {k: v for k, v in vars(self).items() if v is not None}
        return replace(general, **given)


@dataclass(frozen=True)
class Region:
    """The nodes that meet every condition given."""

    on: tuple[str, ...] = ()  # any of these parts, faces or named groups
    box: tuple[Point, Point] | None = None
    plane: tuple[int, float] | None = None  # axis and coordinate
    edge: tuple[Point, ...] = ()  # the free edges nearest to these points, between their corners
    rim: tuple[Point, ...] = ()  # the whole free boundaries nearest to these points


@dataclass(frozen=True)
class Support:
    """Holds `dofs` (1-6) of each node, or of a rigid body with its handle at `point`."""

    name: str
    region: Region
    dofs: tuple[int, ...] = (1, 2, 3, 4, 5, 6)
    point: Point | None = None


@dataclass(frozen=True)
class LoadPoint:
    """Tied rigidly to its region; at the region's centre if `point` is None."""

    name: str
    region: Region
    point: Point | None = None


@dataclass(frozen=True)
class Drawing:
    """Mid-surfaces, and all that decides their mesh.

    `source` is a file, or a function that draws with gmsh's OpenCASCADE kernel and returns the
    faces by name.
    """

    source: Path | Callable[[Any], dict[str, list[int]]]
    parts: tuple[Part, ...]
    general_rule: WeldRule = field(default_factory=WeldRule)
    rules: tuple[WeldRule, ...] = ()
    element_size: float | None = None
    max_element_size: float | None = None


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

    @property
    def middle(self) -> Floats:
        """A point of the line, near its centre."""
        points = self.segments.mean(axis=1)
        return points[np.argmin(np.linalg.norm(points - points.mean(axis=0), axis=1).round(3))]


def label_junctions(junctions: Sequence[Junction]) -> list[Junction]:
    """Label welds W1, W2, ... and the junctions left out J1, ..., in the order of position."""
    centres = [(j.segments.min(axis=(0, 1)) + j.segments.max(axis=(0, 1))) / 2 for j in junctions]
    order = sorted(range(len(junctions)), key=lambda i: (*centres[i].round(0), junctions[i].length))
    labelled, counts = list(junctions), {"W": 0, "J": 0}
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
        if result[index].left_out == GAP and not rule.drop:
            raise ModelError(f"weld {rule.name} cannot be made, as {GAP}. Correct the geometry.")
        reason = "the job drops it" if rule.drop else ""
        result[index] = replace(result[index], name=rule.name, left_out=reason, rule=number)
    names = [junction.name for junction in result]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ModelError(f"weld {twice[0]}: another junction has that label. Choose another name.")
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


def assign_parts(
    parts: Sequence[Part], names: list[list[str]], nearest: Callable[[Point], tuple[int, float]]
) -> list[int]:
    """Each face's part, or -1. `nearest` gives the face nearest to a point, and the distance."""
    owner = [-1] * len(names)
    for number, part in enumerate(parts):
        for choice in part.faces:
            if isinstance(choice, str):
                faces = [i for i, own in enumerate(names) if choice.lower() in map(str.lower, own)]
                problem = f"no face is called {choice}. {suggest(choice, set().union(*names))}"
            else:
                face, distance = nearest(choice)
                faces = [face] if distance <= max(part.thickness or 0, 2.0) else []
                problem = f"no face is at {place(choice)}. The nearest is {names[face][0]}."
            if not faces:
                raise ModelError(f"part {part.name}: {problem}")
            for face in faces:
                if owner[face] not in (-1, number):
                    raise ModelError(
                        f"face {names[face][0]} is in the parts {parts[owner[face]].name} and "
                        f"{part.name}. Take it out of one."
                    )
                owner[face] = number
    rest = next((number for number, part in enumerate(parts) if not part.faces), -1)
    return [number if number >= 0 else rest for number in owner]


def require_thickness(
    thickness: Sequence[float | None], names: list[list[str]], spots: Sequence[Floats]
) -> None:
    bare = [f"{names[i][0]} at {place(spots[i])}" for i, t in enumerate(thickness) if t is None]
    if bare:
        raise ModelError(
            f"these faces have no thickness: {some(bare)}. List them in a [[model.part]], or give "
            "[model] a `thickness` for all the rest. `weldlife show` labels the faces."
        )
