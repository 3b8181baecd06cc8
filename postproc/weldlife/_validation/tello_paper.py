"""The Tello-Castejon curve, its steels, and the paper's Weibull fits."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from .._curves.hardness import strength_from_hardness
from .._curves.sn import life_factor
from .._curves.steels import STEELS, fatigue_ductility_coefficient
from .._curves.tello import fatigue_strength_coefficient, refit_tello, tello_curve
from .._fitting.result import line_curve
from .._fitting.weibull import fit_weibull
from .case import Case, Source, Tolerance, rounded_inputs
from .design_codes import named

TELLO = Source("Tello-Castejon", "Tello et al., doi:10.1016/j.engfailanal.2019.104268")
# Table 6: the lives at an amplitude of 5 kN. The first four have a mean load of 25 kN.
FIVE_LIVES = [574794, 782160, 402728, 1671200, 477985]
# The exponent and the range at 2e6 cycles by equations 17 and 18; sf and ef' of Table 4.
_MODEL = {
    "S235JR": ("0.2925", "115.26", "943.37", "0.442"),
    "S355MC": ("0.2077", "146.78", "1039.85", "0.425"),
    "S500MC": ("0.1819", "197.03", "1124.32", "0.37"),
}
# The tested curves, range = coefficient N^-exponent, and their range at 2e6 cycles.
_TESTED = {
    "S235JR": (8220.3, "0.294", "115.45"),
    "S355MC": (2616.5, "0.199", "145.82"),
    "S500MC": (3082.7, "0.189", "198.63"),
}
_HARDNESS = {194: "620.5", 299: "961.75", 199: "636.75", 217.5: "697.5", 208.2: "668.35"}
_HARDNESS |= {222: "711.5"}
_FITTED = "The equations were fitted to these three steels, so this is the fit's residual."
_UNPRINTED = "The paper's fit uses specimens and a section area that it does not print."


def _strengths(name: str) -> tuple[float, float]:
    return STEELS[name].yield_strength or 0.0, STEELS[name].taz_strength or 0.0


def _steel(name: str) -> Iterator[Case]:
    steel, (exponent, fat, sf, ef) = STEELS[name], _MODEL[name]
    coefficient, tested_exponent, tested_fat = _TESTED[name]
    curve, slope = partial(tello_curve, *_strengths(name)), 1 / float(tested_exponent)
    tested = partial(line_curve, slope * np.log10(coefficient), slope, "")
    tensile = steel.tensile_strength or 0.0, steel.youngs_modulus
    strength = partial(fatigue_strength_coefficient, *tensile)
    ductility = partial(fatigue_ductility_coefficient, *tensile, steel.fracture_ductility or 0.0)

    yield TELLO.derived(f"{name}, exponent", exponent, lambda: 1 / curve().slope)
    yield TELLO.derived(f"{name}, range at 2e6 cycles, MPa", fat, lambda: curve().fat)
    yield TELLO.published(
        f"{name}, tested curve at 2e6 cycles, MPa", tested_fat, lambda: tested().stress_range(2e6)
    )
    yield TELLO.context(
        f"{name}, the model beside that test, MPa", tested_fat, lambda: curve().fat, _FITTED
    )
    if name == "S500MC":
        reason = "Table 4 prints a value that the paper's own equation does not give."
        yield TELLO.context(f"{name}, sf as printed, MPa", sf, strength, reason)
        yield TELLO.derived(f"{name}, sf, MPa", "1126.13", strength)
    else:
        inputs = (f"{tensile[0]:.2f}", 0.832), (f"{tensile[1]:.0f}", 0.168)
        yield TELLO.published(f"{name}, sf, MPa", sf, strength, rounded_inputs(sf, *inputs))
    yield TELLO.published(f"{name}, ef'", ef, ductility)


def _refit() -> Iterator[Case]:
    base, taz = zip(*map(_strengths, _TESTED), strict=True)
    slopes = [1 / float(exponent) for _, exponent, _ in _TESTED.values()]
    model = partial(refit_tello, base, taz, slopes, [float(fat) for *_, fat in _TESTED.values()])
    yield TELLO.published("equation 17 refitted, factor", "0.0254", lambda: model().factor)
    yield TELLO.published("equation 17 refitted, power", "-2.066", lambda: model().power)
    yield TELLO.published(
        "equation 17 refitted, R²", "0.972", lambda: (model().r_squared or [0.0])[0]
    )
    yield TELLO.published("equation 18 refitted, gradient", "-0.046", lambda: model().gradient)
    ratios = Tolerance("It is a ratio q, and Table 9 rounds those to three decimals.", 0.0005)
    yield TELLO.published("equation 18 refitted, constant", "1.2022", lambda: model().pole, ratios)


def _weibull() -> Iterator[Case]:
    four = cache(lambda: fit_weibull(FIVE_LIVES[:4]).summary["rank_regression"])
    five = cache(lambda: fit_weibull(FIVE_LIVES))
    yield TELLO.published("Figure 20, slope", "1.3348", lambda: four()["slope"])
    yield TELLO.published("Figure 20, intercept", "-18.487", lambda: four()["intercept"])
    yield TELLO.published("Figure 20, R²", "0.9162", lambda: four()["r_squared"])
    yield TELLO.derived("five lives at 5 kN, Weibull shape", "1.8513", lambda: five().shape)
    yield TELLO.derived("five lives at 5 kN, Weibull scale", "889014", lambda: five().scale)
    yield TELLO.derived(
        "five lives at 5 kN, Anderson-Darling", "0.4636", lambda: five().anderson_darling
    )
    yield TELLO.context("Table 7, shape at 5 kN", "2.3707", lambda: five().shape, _UNPRINTED)
    yield TELLO.context(
        "Figure 21, slope", "2.0163", lambda: five().summary["rank_regression"]["slope"], _UNPRINTED
    )
    yield TELLO.derived(
        "life at 95% over life at 50%, shape 2",
        "0.2720",
        lambda: life_factor(tello_curve(*_strengths("S355MC")), 95),
    )


def _log_intercept(fat: int) -> float:
    return float(np.log10(named(f"iiw:{fat}").cycles(1000) * 1000**3))


def cases() -> Iterator[Case]:
    for name in _MODEL:
        yield from _steel(name)
    yield from _refit()
    table = Tolerance("The table of DIN 50150 is rounded to 5 MPa.", 2.5)
    for hardness, strength in _HARDNESS.items():
        convert = partial(strength_from_hardness, hardness)
        yield TELLO.published(f"strength at {hardness} HV, MPa", strength, convert, table)
    for fat, figure in ((63, "11.699"), (80, "12.010")):
        yield TELLO.published(f"IIW FAT {fat}, log a", figure, partial(_log_intercept, fat))
    yield from _weibull()
