"""Joining the damage of shear along a weld to that of the stress across it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._arrays import Floats, Ints
from .._event import Event
from .._interaction import combined_damage, interaction_sum, load_covariance, variances
from .._unit_stress import Stations
from .criterion import Assessment

# Above this share of the normal stress, shear may govern a fillet weld.
_NOTABLE_SHEAR = 0.6


def with_shear(
    normal: Assessment,
    shear: Assessment,
    rule: str,
    powers: tuple[float, float],
    limit: Floats,
    required_life: float | None,
) -> Assessment:
    """Both curves are shifted to the highest survival, and lower ones follow the normal curve."""
    key = normal.highest_survival
    shift = normal.life_factors[key] / shear.life_factors[key]
    parts = np.array([normal.event_damage, shear.event_damage * shift])
    apart = parts.sum(axis=2)
    total = combined_damage(apart, powers, limit)
    # Each stress has the share of the damage that its term has of the sum.
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = (apart / total) ** np.array(powers)[:, None] / limit
        weights = np.where(np.isfinite(terms) & (apart > 0), terms * total / apart, 1.0)
    in_use = apart * (required_life or 1) / (normal.life_factors[key] * normal.critical_damage)
    utilisation = interaction_sum(in_use, powers) / limit

    def rescaled(factor: float, rows: Ints) -> Floats:
        assert normal.rescaled and shear.rescaled
        both = np.array([normal.rescaled(factor, rows), shear.rescaled(factor, rows) * shift])
        return combined_damage(both, powers, limit[rows])

    columns = {
        "shear_min": shear.columns["stress_min"],
        "shear_max": shear.columns["stress_max"],
        "normal_damage": normal.damage[key],
        "shear_damage": shear.damage[key],
        "utilisation": utilisation,
    }
    highest = int(utilisation.argmax())
    interaction = {
        "rule": rule,
        "survival": float(key),
        "duty_cycles": required_life or 1.0,
        "utilisation": min(float(utilisation[highest]), 1e30),
        "limit": float(limit[highest]),
    }
    return replace(
        normal,
        event_damage=(parts * weights[..., None]).sum(axis=0),
        method=normal.method | {"shear_curve": shear.method["curve"], "interaction": rule},
        columns=normal.columns | columns,
        warnings=normal.warnings + [f"in shear, {warning}" for warning in shear.warnings],
        extra=normal.extra | {"interaction": interaction},
        rescaled=rescaled,
    )


def ignored_shear(stations: Stations, normal: Floats, events: Sequence[Event]) -> list[str]:
    """A warning if shear that is not assessed rivals the stress [P, C] that is."""
    across, along, _ = variances(normal, stations.surface_shear, load_covariance(events))
    if not along.max() > max(_NOTABLE_SHEAR**2 * across.max(), 1e-12):
        return []
    return [
        f"shear along the weld {stations.weld[along.argmax()]} is over {_NOTABLE_SHEAR:.0%} of the "
        'largest stress across any weld, and is not assessed. Add `interaction = "iiw"` or "ec3".'
    ]
