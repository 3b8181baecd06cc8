"""A case: one expected number, how close the product must come, and how to compute it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, SupportsFloat

Compute = Callable[[], SupportsFloat]
Origin = Literal["published", "derived"]
Solve = Literal["none", "small", "large"]


@dataclass(frozen=True)
class Tolerance:
    """`basis` says where it comes from, which is never the product's own result."""

    basis: str
    absolute: float = 0.0
    relative: float = 0.0


EXACT = Tolerance("A count, so it must be exact.")
_LAST_DIGIT = "Half a unit of the expected value's last digit."


@dataclass(frozen=True)
class Case:
    """`figure` is the expected value as printed. A case with a `reason` is context: it has no
    tolerance, and no `compute` if the source lacks the inputs. `solve` is what it asks of ccx.
    """

    name: str
    source: "Source"
    figure: str
    origin: Origin
    compute: Compute | None
    tolerance: float | None = None
    tolerance_basis: str | None = None
    reason: str | None = None
    solve: Solve = "none"

    @property
    def expected(self) -> float:
        return float(self.figure)


@dataclass(frozen=True)
class Source:
    """Its methods make its cases. `label` starts each case's name."""

    label: str
    citation: str
    solve: Solve = "none"

    def published(
        self, name: str, figure: str, compute: Compute, tolerance: Tolerance | None = None
    ) -> Case:
        """The source prints this figure."""
        return self._judged(name, figure, "published", compute, tolerance)

    def derived(
        self, name: str, figure: str, compute: Compute, tolerance: Tolerance | None = None
    ) -> Case:
        """The figure follows from the source's inputs, and was computed without the product."""
        return self._judged(name, figure, "derived", compute, tolerance)

    def context(
        self, name: str, figure: str, compute: Compute | None, reason: str, solve: Solve = "none"
    ) -> Case:
        """The source prints this figure, but not all that is needed to reproduce it."""
        title = f"{self.label}: {name}"
        return Case(title, self, figure, "published", compute, reason=reason, solve=solve)

    def _judged(
        self, name: str, figure: str, origin: Origin, compute: Compute, given: Tolerance | None
    ) -> Case:
        rule = given or Tolerance(_LAST_DIGIT, half_digit(figure))
        allowed = rule.absolute + rule.relative * abs(float(figure))
        title = f"{self.label}: {name}"
        return Case(title, self, figure, origin, compute, allowed, rule.basis, solve=self.solve)


def half_digit(figure: str) -> float:
    """What rounding can hide: 0.005 for "1.20", and 50 for "7.27e4"."""
    return float(Decimal(5).scaleb(int(Decimal(figure).as_tuple().exponent) - 1))


def rounded_inputs(figure: str, *inputs: tuple[str, float]) -> Tolerance:
    """For a product of printed inputs, each given with its power; to first order."""
    share = math.fsum(abs(power) * half_digit(text) / float(text) for text, power in inputs)
    basis = "Half a unit of the last digit, plus what the same rounding of the inputs can add."
    return Tolerance(basis, half_digit(figure), share)
