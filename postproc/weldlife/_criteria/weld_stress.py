"""The stress that `sn` reads at each station: structural, hot-spot or nominal."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .._base.arrays import Floats, Mask
from .._base.errors import InputError
from .._damage.surface import critical_angle, plane_forms
from .._stress.hot_spot import HOT_SPOT_RULES, Rule, element_lengths, extrapolate, straight_line
from .._stress.unit import Stations, UnitStresses

# In thicknesses from the toe.
_NOMINAL_PATH = (3.0, 6.0)
_LENGTH_ALLOWANCE = 1.25


@dataclass(frozen=True, eq=False)
class PathStress:
    """`tensor` [P, C, 3] has x square to the weld. `rule` names a hot-spot rule."""

    tensor: Floats
    description: str
    rule: str = ""
    warnings: list[str] = field(default_factory=list)


def hot_spot_stress(stresses: UnitStresses, stations: Stations, name: str) -> PathStress:
    """With "auto", the rule for type a that suits the mesh at most stations."""
    lengths = element_lengths(stresses, stations)

    def too_long(rule: Rule) -> Mask:
        allowed = rule.element_length * (stations.thickness if rule.relative else 1)
        return lengths > _LENGTH_ALLOWANCE * allowed

    if name == "auto":
        name = "a-coarse" if too_long(HOT_SPOT_RULES["a-fine"]).mean() > 0.5 else "a-fine"
    rule = HOT_SPOT_RULES[name]
    tensor, warnings = _read(stresses, stations, rule)
    # A shell has no surface on its edge to read.
    on_edge = stations.on_edge & (stations.depth == 0)
    tensor[on_edge] = stations.structural[on_edge, :, None] * [1, 0, 0]
    unit = "t" if rule.relative else "mm"
    if (coarse := too_long(rule)).any():
        warnings.append(
            f"the hot-spot rule {name} needs elements of {rule.element_length:g} {unit} at the "
            f"toe, and they are longer at {_some(stresses, stations, coarse)}. A steep rise to "
            "the toe is then underestimated. Refine the mesh, or use structural stress."
        )
    if name.endswith("coarse") and (stresses.mesh.connectivity[stations.element, 4] < 0).any():
        warnings.append(
            f"the hot-spot rule {name} needs quadratic elements. Use those, or structural stress."
        )
    where = " and ".join(f"{distance:g}" for distance in rule.distances)
    text = f"hot-spot stress by the IIW rule {name}, from the surface at {where} {unit}"
    return PathStress(tensor, text, name, warnings)


def hot_spot_angle(tensor: Floats, damage: Callable[[Floats], Floats]) -> Floats:
    """[P] in radians from the weld's normal; `damage` takes forms.

    The IIW takes the largest principal stress if it is within 60 degrees of the normal, and else
    the worse of the normal stress and the other principal stress. Where the principal directions
    turn, the most damaging direction stands for the largest one's.
    """
    angle = critical_angle(tensor, damage)
    other = angle - np.copysign(np.pi / 2, angle)
    other *= damage(plane_forms(tensor, other)) > damage(plane_forms(tensor, 0 * other))
    return np.where(np.abs(angle) <= np.pi / 3, angle, other)


def nominal_stress(
    stresses: UnitStresses, stations: Stations, path: tuple[float, float] | None
) -> PathStress:
    """`path` is in mm from the toe."""
    start, end = path or _NOMINAL_PATH
    if start >= end:
        raise InputError("`nominal_path` runs away from the toe. Give the smaller distance first.")
    tensor, warnings = _read(stresses, stations, straight_line(start, end, path is None))
    # A linear element's stress is nearly constant, and a line through two steps is no trend.
    span = (end - start) * (1 if path else stations.thickness)
    linear = stresses.mesh.connectivity[stations.element, 4] < 0
    if (coarse := linear & (element_lengths(stresses, stations) > span / 2)).any():
        warnings.append(
            f"the path of the nominal stress spans too few linear elements at "
            f"{_some(stresses, stations, coarse)}. Use S8R, or a longer `nominal_path`."
        )
    where = f"{start:g} to {end:g} {'mm' if path else 't'}"
    text = f"nominal stress normal to the weld, by a straight line through the surface from {where}"
    return PathStress(tensor, text, warnings=warnings)


def _read(stresses: UnitStresses, stations: Stations, rule: Rule) -> tuple[Floats, list[str]]:
    if (stations.location != "toe").any():
        raise InputError('surface stress is extrapolated to toes only. Use `locations = ["toe"]`.')
    tensor, on_sheet = extrapolate(stresses, stations, rule)
    tensor[..., 0] += stations.secondary
    if on_sheet.all():
        return tensor, []
    tensor[~on_sheet] = 0.0
    tensor[~on_sheet, :, 0] = stations.structural[~on_sheet]
    return tensor, [
        f"the path from the toe leaves its sheet at {_some(stresses, stations, ~on_sheet)}. "
        "Structural stress stands in there."
    ]


def _some(stresses: UnitStresses, stations: Stations, chosen: Mask) -> str:
    node = stresses.mesh.node_ids[stations.node[np.argmax(chosen)]]
    return f"{chosen.sum()} of {len(chosen)} stations, such as node {node}"
