"""Linear equations between the nodes' motions, and their solution for one direction each."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, cross
from .steps import Dof

# The sum of coefficient times motion is zero. Directions 4 to 6 are rotations; all are global.
Equation = dict[Dof, float]
# Always one, so that its term is an equation's constant.
UNITY: Dof = (-1, 1)
# What is left of an equation that repeats others, when coordinates have six digits.
_REPEAT = 2e-5
_ROUND_OFF = 1e-11


class ConflictError(Exception):
    """Equations ask two different motions of a node."""

    def __init__(self, node: int) -> None:
        super().__init__(node)
        self.node = node


@dataclass(frozen=True)
class Reduction:
    """Each dependent direction as a sum over independent ones and UNITY."""

    dependent: dict[Dof, Equation]

    def carried(self, forces: dict[Dof, float]) -> dict[Dof, float]:
        """The forces on independent directions that do the same work. Supports take the rest."""
        result = _substituted(forces, self.dependent)
        result.pop(UNITY, None)
        return {dof: value for dof, value in result.items() if value}


def along(node: int, axis: Floats, rotation: bool = False) -> Equation:
    """A node's motion along an axis, or about it."""
    terms = [((node, k), own) for k, own in enumerate(axis.tolist(), 4 if rotation else 1)]
    return dict(sorted((term for term in terms if abs(term[1]) > 1e-12), key=lambda t: -abs(t[1])))


def combined(*parts: tuple[float, Equation]) -> Equation:
    """The sum of factor times terms."""
    result: Equation = {}
    for factor, terms in parts:
        for dof, value in terms.items() if factor else ():
            result[dof] = result.get(dof, 0.0) + factor * value
    return result


def rigid_motion(node: int, turns: list[Dof], arm: Floats, axis: Floats) -> Equation:
    """axis . (u + theta x arm), for the motion u of `node` and the rotations theta in `turns`."""
    lever = cross(arm, axis).tolist()
    least = _ROUND_OFF * float(np.abs(arm).max())
    return along(node, axis) | {d: v for d, v in zip(turns, lever, strict=True) if abs(v) > least}


def rotations(node: int) -> list[Dof]:
    return [(node, 4), (node, 5), (node, 6)]


def reduce_equations(equations: Iterable[Equation], size: float) -> Reduction:
    """Gaussian elimination. An equation's first term becomes dependent if it still can.

    So a node may be both held and tied, or tied twice, which ccx does not allow. `size` is the
    model's, and makes rotations comparable with lengths.
    """
    dependent: dict[Dof, Equation] = {}
    for equation in equations:
        first = next(iter(equation))
        if equation == {first: 1.0} and first != UNITY and first not in dependent:
            dependent[first] = {}  # most are plain supports
            continue
        terms, largest = _expanded(equation, dependent, size)
        constant = terms.pop(UNITY, 0.0)
        weights = {dof: abs(value) / (size if dof[1] > 3 else 1) for dof, value in terms.items()}
        most = max(weights.values(), default=0.0)
        if most <= _REPEAT * largest[0]:
            if abs(constant) > 1e-4 * largest[1]:
                raise ConflictError(first[0])
            continue
        pivot = (
            first
            if weights.get(first, 0.0) > 1e-4 * most
            else max(weights, key=weights.__getitem__)
        )
        lead = terms.pop(pivot)
        kept = {dof: -v / lead for dof, v in terms.items() if weights[dof] > _ROUND_OFF * most}
        dependent[pivot] = kept | ({UNITY: -constant / lead} if constant else {})
    # A sum names only directions that were independent when it was made.
    final: dict[Dof, Equation] = {}
    for dof in reversed(dependent):
        final[dof] = _substituted(dependent[dof], final)
    return Reduction(dict(reversed(final.items())))


def _substituted(terms: Equation, dependent: dict[Dof, Equation]) -> Equation:
    if dependent.keys().isdisjoint(terms):
        return dict(terms)
    return combined(*((value, dependent.get(dof, {dof: 1.0})) for dof, value in terms.items()))


def _expanded(
    equation: Equation, dependent: dict[Dof, Equation], size: float
) -> tuple[Equation, tuple[float, float]]:
    """The equation in independent directions; and its largest term and constant on the way."""
    terms, largest, constant = dict(equation), 0.0, 0.0
    while True:
        weights = (abs(v) / (size if d[1] > 3 else 1) for d, v in terms.items() if d != UNITY)
        largest = max(largest, max(weights, default=0.0))
        constant = max(constant, abs(terms.get(UNITY, 0.0)))
        if not (known := [dof for dof in terms if dof in dependent]):
            return terms, (largest, constant)
        for dof in known:
            constant = max(constant, abs(terms[dof] * dependent[dof].get(UNITY, 0.0)))
        terms = _substituted(terms, dependent)
