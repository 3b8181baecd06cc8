"""The Tello-Castejon curve of a welded steel (doi:10.1016/j.engfailanal.2019.104268)."""

from .._errors import InputError
from .sn import SNCurve

SOURCE = "Tello-Castejon, doi:10.1016/j.engfailanal.2019.104268, equations 17 and 18"
WEIBULL_SHAPE = 2.0
_POLE = 1.2022
_RATIO_RANGE = (0.32, 0.86)
_YIELD_RANGE = (260.0, 960.0)


def tello_curve(
    yield_strength: float, taz_strength: float, weibull_shape: float = WEIBULL_SHAPE
) -> SNCurve:
    """range = S (N / 2e6)^-e in MPa, at 50% survival and zero mean stress, with no knee.

    q = base yield strength / TAZ tensile strength, e = (q / 0.0254)^(-1 / 2.066), and
    S = 63 + 46 / (1.2022 - q). Fitted to overlap joints of three steels, q from 0.32 to 0.86.
    """
    ratio = yield_strength / taz_strength
    if ratio >= _POLE:
        raise InputError(
            f"yield strength over TAZ strength is {ratio:.4g}, and the Tello-Castejon curve does "
            f"not exist from {_POLE} on. Check both strengths, or use another criterion."
        )
    exponent = (ratio / 0.0254) ** (-1 / 2.066)
    return SNCurve(
        63 + 46 / (_POLE - ratio), 1 / exponent, weibull_shape=weibull_shape, source=SOURCE
    )


def validity_warnings(yield_strength: float, taz_strength: float) -> list[str]:
    checks = (
        ("yield strength over TAZ strength", yield_strength / taz_strength, _RATIO_RANGE),
        ("the yield strength", yield_strength, _YIELD_RANGE),
    )
    return [
        f"{what} is {value:.4g}, outside the range {low:g} to {high:g} for which the "
        "Tello-Castejon curve is valid."
        for what, value, (low, high) in checks
        if not low <= value <= high
    ]


def fatigue_strength_coefficient(tensile_strength: float, youngs_modulus: float) -> float:
    """sf = 0.623 E (Rm / E)^0.832 in MPa, by the modified universal slopes for steels."""
    return 0.623 * youngs_modulus * (tensile_strength / youngs_modulus) ** 0.832
