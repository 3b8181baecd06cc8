"""Colours and wording that both hosts share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

# From the worst value to the best.
COLOURS = (
    (0.75, 0.08, 0.05),
    (0.97, 0.47, 0.10),
    (0.95, 0.85, 0.20),
    (0.40, 0.85, 0.35),
    (0.15, 0.72, 0.88),
    (0.25, 0.38, 0.85),
)
NOT_ASSESSED: tuple[float, ...] = (0.83, 0.84, 0.85)


def colour(share: float) -> tuple[float, ...]:
    position = min(max(share, 0.0), 1.0) * (len(COLOURS) - 1)
    index = min(int(position), len(COLOURS) - 2)
    return tuple(a + (b - a) * (position - index) for a, b in zip(*COLOURS[index : index + 2]))  # noqa: B905


def life_text(life: float | None) -> str:
    if life is None:
        return "infinite"
    if 100 <= life < 1e7:
        return f"{float(f'{life:.3g}'):,.0f}"
    return f"{life:.3g}".replace("e+0", "e").replace("e+", "e")


def ticks(limits: Sequence[float], is_life: bool) -> list[tuple[float, str]]:
    """Values on a legend, which for life are its log10, and their labels."""
    low, high = limits
    if not is_life:
        return [(value, f"{value:.3g}") for value in (low + (high - low) * i / 5 for i in range(6))]
    steps = (1, 2, 5) if high - low <= 2 else (1,)
    lives = [step * 10.0**decade for decade in range(int(low), int(high)) for step in steps]
    return [(math.log10(life), life_text(life)) for life in (*lives, 10.0**high)]


def point_text(place: dict[str, Any]) -> str:
    return ", ".join(f"{round(place[axis], 1) + 0.0:g}" for axis in "xyz")


def place_text(place: dict[str, Any]) -> str:
    where = f"{place['weld']}, {place['location']}" if place["weld"] else place["location"]
    return f"{where} at ({point_text(place)})"


def value_text(value: float | None, survival: str | None) -> str:
    """A life, or without a survival a safety factor."""
    return life_text(value) if survival or value is None else f"{value:.3g}"
