"""What every criterion takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from .._arrays import Floats
from .._event import Event
from .._settings import Name, Positive, Survival, Table
from .._unit_stress import Points, UnitStresses

Residue = Literal["repeat", "half"]
Survivals = Annotated[
    tuple[Survival, ...],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
    Field(min_length=1),
]
Locations = Annotated[tuple[Literal["toe", "root", "throat"], ...], Field(min_length=1)]


def survival_key(survival: float) -> str:
    return f"{survival:.10g}"


@dataclass(frozen=True, eq=False)
class Assessment:
    """Damage at each point. Static failure is infinite damage.

    `event_damage` [P, events] includes the repeats. Dividing it by a survival's life factor gives
    the damage at that survival. `forms` [P, K, C] give the assessed stress as the kernel reads
    them, and `columns` are further values per point for the tables. `curves` has, for each event,
    the S-N segments [S, 3] or [P, S, 3] that the damage was read from, if there are any.
    `extra` is merged into the assessment's summary.
    """

    name: str
    criterion: str
    points: Points
    forms: Floats
    event_damage: Floats
    life_factors: dict[str, float]
    critical_damage: float
    method: dict[str, Any]
    columns: dict[str, Floats] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    curves: Sequence[Floats] = ()
    extra: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def damage(self) -> dict[str, Floats]:
        total = self.event_damage.sum(axis=1)
        return {key: total / factor for key, factor in self.life_factors.items()}

    @cached_property
    def life(self) -> dict[str, Floats]:
        """In duty cycles."""
        with np.errstate(divide="ignore", over="ignore"):
            return {key: self.critical_damage / damage for key, damage in self.damage.items()}

    @cached_property
    def worst(self) -> int:
        return int(self.event_damage.sum(axis=1).argmax())

    def fields(self) -> dict[str, Floats]:
        """Every value per point, by its name in the tables."""
        damage = {f"damage_{key}": values for key, values in self.damage.items()}
        return damage | {f"life_{key}": values for key, values in self.life.items()} | self.columns


class Criterion(Table):
    """An [[assessment]] table."""

    name: Name
    criterion: str
    survival: Survivals = (50.0, 95.0)
    residue: Residue = "repeat"
    critical_damage: Positive = 1.0

    def assess(self, stresses: UnitStresses, events: Sequence[Event]) -> Assessment:
        """Also called before the solve, with zero stresses, so that bad settings fail early."""
        raise NotImplementedError
