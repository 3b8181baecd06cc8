"""`sn`: structural stress on a given S-N curve."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from .._arrays import Floats
from .._curves.mean_stress import (
    FKM_SLOPES,
    NO_RULE,
    SMITH_WATSON_TOPPER,
    MeanStressRule,
    fkm,
    gerber,
    goodman,
)
from .._curves.sn import SNCurve, describe, segments
from .._errors import InputError
from .._event import Event
from .._settings import NonNegative, Number, Positive, Survival, Table
from .._unit_stress import Mesh, Points, UnitStresses
from .counting import STRUCTURAL_STRESS, Recipe, count_damage
from .criterion import Assessment, Criterion, Locations

_Slope = Annotated[Number, Field(ge=0, lt=1)]
FkmSlopes = tuple[_Slope, _Slope, _Slope, _Slope]


class CurveTable(Table):
    fat: Positive
    slope: Positive = 3.0
    knee_cycles: Positive | None = None
    slope2: Positive | None = None
    knee2_cycles: Positive | None = None
    slope3: Positive | None = None
    survival: Survival = 50.0
    log_sd: Positive | None = None
    weibull_shape: Positive | None = None
    source: str = "given in the job"


class PlainSN(Criterion):
    curve: CurveTable
    stress: Literal["structural"] = "structural"
    locations: Locations = ("toe",)
    mean_stress: Literal["none", "goodman", "gerber", "swt", "fkm"] = "none"
    tensile_strength: Positive | None = None
    compression_credit: bool = False
    fkm_slopes: FkmSlopes = FKM_SLOPES
    reference_thickness: Positive = 25.0
    thickness_exponent: NonNegative = 0.0

    def assess(self, stresses: UnitStresses, events: Sequence[Event]) -> Assessment:
        curve = SNCurve(**self.curve.model_dump())
        stations = stresses.weld_stations(self.locations)
        factor = thickness_factor(
            stations.thickness, self.reference_thickness, self.thickness_exponent
        )
        curves = segments(curve) * np.stack([factor, factor, np.ones_like(factor)], axis=1)[:, None]
        method = {
            "stress": STRUCTURAL_STRESS,
            "locations": list(self.locations),
            "curve": describe(curve),
            "thickness": describe_thickness(self.reference_thickness, self.thickness_exponent),
        }
        rule = self._rule(stresses.mesh, stations)
        forms = stations.structural[:, None]
        recipe = Recipe(stations, forms, [curves] * len(events), curve, rule, method)
        return count_damage(self, recipe, stresses.mesh, events)

    def _rule(self, mesh: Mesh, points: Points) -> MeanStressRule:
        if self.mean_stress in ("none", "swt", "fkm"):
            return {"none": NO_RULE, "swt": SMITH_WATSON_TOPPER, "fkm": fkm(self.fkm_slopes)}[
                self.mean_stress
            ]
        by_steel = [
            self.tensile_strength or steel.tensile_strength or np.nan for steel in mesh.steels
        ]
        strength = np.array(by_steel)[mesh.steel[points.element]]
        if np.isnan(strength).any():
            raise InputError(f"the {self.mean_stress} rule needs a `tensile_strength`. Add it.")
        if self.mean_stress == "gerber":
            return gerber(strength)
        return goodman(strength, self.compression_credit)


def thickness_factor(thickness: Floats, reference: float, exponent: float) -> Floats:
    """What multiplies the strength: (reference / thickness)^exponent above the reference, mm."""
    return np.minimum(reference / thickness, 1.0) ** exponent


def describe_thickness(reference: float, exponent: float) -> str:
    rule = f"strength times ({reference:g} mm / t)^{exponent:.4g} above {reference:g} mm"
    return rule if exponent else "no correction"
