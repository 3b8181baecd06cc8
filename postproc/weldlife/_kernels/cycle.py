"""The damage of one stress cycle."""

import math

from .._arrays import Floats
from . import compiled

NONE, GOODMAN, GERBER, SWT, FKM, MORROW_LIFE = range(6)


@compiled
def _fkm_amplitude(amplitude: float, mean: float, slopes: Floats) -> float:
    """Follow the Haigh diagram to R = -1. Slopes: R > 1, R < 0, R up to 0.5, R over 0.5."""
    m1, m2, m3, m4 = slopes[0], slopes[1], slopes[2], slopes[3]
    if mean < -amplitude:
        return max(amplitude + m1 * mean, 0.0) * (1 - m2) / (1 - m1)
    if mean <= amplitude:
        return amplitude + m2 * mean
    if mean <= 3 * amplitude:
        return (amplitude + m3 * mean) * (1 + m2) / (1 + m3)
    return (amplitude + m4 * mean) * (1 + m2) / (1 + m3) * (1 + 3 * m3) / (1 + 3 * m4)


@compiled
def _power(base: float, exponent: float) -> float:
    if exponent == 3.0:
        return base * base * base
    if exponent == 5.0:
        return base * base * base * base * base
    return math.pow(base, exponent)


@compiled
def cycle_damage(first: float, second: float, curve: Floats, rule: int, values: Floats) -> float:
    """1 / N for a cycle between two stresses in MPa; infinite for static failure.

    `curve` is as `_curves.sn.segments` gives it. With mean m, and strength s = values[0]:
    Goodman: range / (1 - m / s). Gerber: range / (1 - (m / s)^2).
    Smith-Watson-Topper: 2 sqrt(max amplitude). Morrow on life: N (1 - m / s)^values[2].
    A compressive mean counts as zero for Goodman, Gerber and Morrow, unless values[1] is set.
    """
    stress_range, mean, life_factor = abs(first - second), (first + second) / 2, 1.0
    if stress_range == 0:
        return 0.0
    if rule == SWT:
        stress_range = math.sqrt(2 * stress_range * max(first, second, 0.0))
    elif rule == FKM:
        stress_range = 2 * _fkm_amplitude(stress_range / 2, mean, values)
    elif rule != NONE and (mean > 0 or values[1]):
        share = mean / values[0]
        if share >= 1:
            return math.inf
        if rule == MORROW_LIFE:
            life_factor = _power(1 - share, values[2])
        else:
            stress_range /= 1 - (share if rule == GOODMAN else share * share)
    for segment in range(len(curve)):
        if stress_range >= curve[segment, 0]:
            return _power(stress_range / curve[segment, 1], curve[segment, 2]) / life_factor
    return 0.0
