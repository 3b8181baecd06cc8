"""Results as values on the mesh's nodes, and on tubes along the welds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, Ints
from .._criteria.criterion import AnyAssessment, Assessment, SafetyAssessment
from .._stress.sides import sides_of
from .._stress.unit import Stations, UnitStresses
from .scene import LOG_LIFE_RANGE as LOG_LIFE_RANGE

_DAMAGE_CAP = 1e6
_SAFETY_CAP = 100.0
_TUBE_SIDES = 6
GOVERNING = "governing"


def point_fields(each: AnyAssessment) -> dict[str, tuple[Floats, bool]]:
    """By name: capped values per point, and whether the lower of two is the worse."""
    if isinstance(each, SafetyAssessment):
        return {f"{each.name}_safety_factor": (np.minimum(each.safety_factor, _SAFETY_CAP), True)}
    fields = {}
    for key, life in each.life.items():
        with np.errstate(divide="ignore"):
            fields[f"{each.name}_log10_life_{key}"] = (
                np.clip(np.log10(life), *LOG_LIFE_RANGE),
                True,
            )
        fields[f"{each.name}_damage_{key}"] = (np.minimum(each.damage[key], _DAMAGE_CAP), False)
    return fields


def on_nodes(
    each: AnyAssessment, stresses: UnitStresses, values: Floats, low_is_worse: bool
) -> Floats:
    """The worst value at each node, NaN where there is none. Midside nodes are interpolated."""
    mesh, worse = stresses.mesh, np.fmin if low_is_worse else np.fmax
    nodal = np.full(len(mesh.points), np.nan)
    worse.at(nodal, each.points.node, values)
    if isinstance(each.points, Stations):
        segments = stresses.segments_of(each.points)
        edges = np.c_[each.points.node[segments[:, :2]], segments[:, 2]]
    else:
        edges = sides_of(mesh.connectivity[np.unique(each.points.element)])
    edges = edges[edges[:, 2] >= 0]
    nodal[edges[:, 2]] = nodal[edges[:, :2]].mean(axis=1)
    return nodal


def governed(assessments: Sequence[AnyAssessment]) -> tuple[list[Assessment], list[str]]:
    """The lives that one contour joins, and the survivals that they share.

    There are none unless both the base material and the welds are assessed.
    """
    lives = [each for each in assessments if isinstance(each, Assessment)]
    kinds = {each.criterion == "base-material" for each in lives}
    if len(kinds) < 2 or any(each.name == GOVERNING for each in assessments):
        return [], []
    return lives, [key for key in lives[0].life if all(key in each.life for each in lives)]


def governing_fields(
    assessments: Sequence[AnyAssessment], stresses: UnitStresses
) -> dict[str, Floats]:
    """By name, at the nodes: the worst of all lives, and of all damages."""
    members, survivals = governed(assessments)
    own, fields = [point_fields(each) for each in members], {}
    for key in survivals:
        for name, sign in ((f"log10_life_{key}", -1), (f"damage_{key}", 1)):
            layers = [
                sign * on_nodes(each, stresses, *values[f"{each.name}_{name}"])
                for each, values in zip(members, own, strict=True)
            ]
            fields[f"{GOVERNING}_{name}"] = sign * _filled(np.fmax.reduce(layers), stresses)
    return fields


def _filled(nodal: Floats, stresses: UnitStresses) -> Floats:
    """A weld's inner nodes take the highest value of its elements' assessed nodes."""
    nodes = stresses.mesh.connectivity
    corners = np.where(nodes[:, :4] < 0, nodes[:, :1], nodes[:, :4])
    in_weld = np.isin(corners, stresses.weld_nodes)
    toe_or_root = np.isin(corners, stresses.stations.node)
    inner = in_weld
    if stresses.mesh.has_named_toes:  # the other toes stay without a value
        inner = ~np.isin(corners, corners[~in_weld.all(axis=1)])
    for source in (toe_or_root, in_weld, in_weld):
        worst = np.fmax.reduce(np.where(source, nodal[corners], np.nan), axis=1)
        found = np.full_like(nodal, np.nan)
        np.fmax.at(found, corners[inner], np.broadcast_to(worst[:, None], corners.shape)[inner])
        nodal = np.where(np.isnan(nodal), found, nodal)
    edges = sides_of(nodes)
    edges = edges[(edges[:, 2] >= 0) & np.isnan(nodal[edges[:, 2]])]
    nodal[edges[:, 2]] = nodal[edges[:, :2]].mean(axis=1)
    return nodal


def triangle_elements(nodes: Ints) -> Ints:
    """The element of each of the `triangles`. Its number, put in place of its nodes, follows it."""
    return triangles(np.where(nodes < 0, -1, np.arange(len(nodes))[:, None]))[:, 0]


def triangles(nodes: Ints) -> Ints:
    """[n, 3] from elements' nodes, with the midside ones so that curved elements look curved."""
    patterns = {
        (3, False): [[0, 1, 2]],
        (4, False): [[0, 1, 2], [0, 2, 3]],
        (3, True): [[0, 4, 6], [4, 1, 5], [5, 2, 6], [4, 5, 6]],
        (4, True): [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
    }
    corners, curved = np.where(nodes[:, 3] < 0, 3, 4), nodes[:, 4] >= 0
    return np.concatenate(
        [
            nodes[(corners == count) & (curved == is_curved)][:, pattern].reshape(-1, 3)
            for (count, is_curved), pattern in patterns.items()
        ]
    )


@dataclass(frozen=True, eq=False)
class Tubes:
    """Values on a line of nodes alone are invisible in a viewer; on tubes they show."""

    points: Floats
    triangles: Ints
    node: Ints  # of the mesh, for each point


def weld_tubes(stresses: UnitStresses, stations: Stations) -> Tubes:
    mesh = stresses.mesh
    segments = stresses.segments_of(stations)
    nodes = stations.node[segments[:, :2]]
    # Toe, root and both faces share their nodes.
    segments = segments[np.unique(np.sort(nodes, axis=1), axis=0, return_index=True)[1]]
    ends = segments[:, :2]
    radius = min(0.004 * np.ptp(mesh.points, axis=0).max(), 0.8 * np.median(stations.thickness))
    turn = np.linspace(0, 2 * np.pi, _TUBE_SIDES, endpoint=False)
    axes = stations.axes[ends]
    ring = np.cos(turn)[:, None] * axes[:, :, None, 0] + np.sin(turn)[:, None] * axes[:, :, None, 2]
    points = stations.position[ends][:, :, None] + radius * ring
    here = np.arange(_TUBE_SIDES)
    following = np.roll(here, -1)
    wall = np.r_[
        np.c_[here, following, following + _TUBE_SIDES],
        np.c_[here, following + _TUBE_SIDES, here + _TUBE_SIDES],
    ]
    faces = wall + 2 * _TUBE_SIDES * np.arange(len(ends))[:, None, None]
    return Tubes(
        points.reshape(-1, 3),
        faces.reshape(-1, 3),
        np.repeat(stations.node[ends].ravel(), _TUBE_SIDES),
    )
