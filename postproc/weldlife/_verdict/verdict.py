"""The one place that decides between pass, fail and not shown."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from .._base.text import format_life
from .._criteria.criterion import AnyAssessment, Assessment, Criterion, Doubt, Estimate
from .._loads.event import Event
from .._stress.unit import UnitStresses
from .metal import wrong_metal
from .order import order_estimates
from .turning import turning_estimates
from .unseen import misalignment_estimates, weld_estimates

PASS, FAIL, NOT_SHOWN = "pass", "fail", "not shown"
# An estimate within this of the criterion's own damage is round-off, and overturns nothing.
_ROUNDING = 1.01
# Duty cycles: a longer life is round-off, or as good as infinite.
_ENDLESS = 1e15
_OTHER_CRACKS = ("toe", "root", "throat shear", "along")


def judged(
    criterion: Criterion,
    stresses: UnitStresses,
    events: Sequence[Event],
    result: AnyAssessment,
    checked_life: float = 0.0,
) -> AnyAssessment:
    """With its verdict in `extra`, if the job requires anything, and with the warnings that follow.

    `checked_life` is the life for which `code` has passed every mode of every weld. Up to it, no
    estimate of those modes is needed.
    """
    entries, warnings = criterion.requirement(stresses, events, result), list(result.warnings)
    meets = entries.get("passed")
    if isinstance(result, Assessment):
        estimates, notes = turning_estimates(result, stresses, events)
        estimates += [*result.estimates, *order_estimates(result, stresses, events)]
        if not 0 < (criterion.required_life or 0) <= checked_life:
            estimates += weld_estimates(criterion, result, stresses, events)
            estimates += misalignment_estimates(result, stresses, events)
        own = float(result.damage[result.highest_survival].max())
        estimates = sorted((e for e in estimates if e.damage > _ROUNDING * own), key=_worst_first)
        required = criterion.required_life if meets else None
        if required and all(result.critical_damage / e.damage >= required for e in estimates):
            estimates = _together(estimates, own) + estimates
        warnings += notes + _weighed(estimates, result, own, required)
        entries["unseen"] = [
            {"mode": e.mode, "place": e.place, "life": result.critical_damage / e.damage}
            for e in estimates
            if e.damage * _ENDLESS > 1
        ]
    metal = wrong_metal(result, stresses)
    warnings = metal + warnings
    if meets is not None:
        reasons = [str(text) for text in warnings if isinstance(text, Doubt)]
        # A curve for another metal shows a failure no more than a pass.
        verdict = NOT_SHOWN if metal or (meets and reasons) else PASS if meets else FAIL
        entries |= _entries(verdict, reasons)
    return replace(result, warnings=warnings, extra=result.extra | entries)


def overall(results: Sequence[AnyAssessment], warnings: Iterable[str]) -> dict[str, Any]:
    """The whole job's entries; none if it requires nothing. `warnings` are those on the whole."""
    verdicts = [each.extra["verdict"] for each in results if "verdict" in each.extra]
    if not verdicts:
        return {}
    reasons = [f"{e.name}: {text}" for e in results for text in e.extra.get("reasons", ())]
    reasons += [str(text) for text in warnings if isinstance(text, Doubt)]
    return _entries(FAIL if FAIL in verdicts else NOT_SHOWN if reasons else PASS, reasons)


def _entries(verdict: str, reasons: list[str]) -> dict[str, Any]:
    reasons = reasons if verdict == NOT_SHOWN else []
    return {"verdict": verdict, "passed": verdict == PASS, "reasons": reasons}


def _worst_first(estimate: Estimate) -> float:
    return -estimate.damage


def _together(estimates: Sequence[Estimate], own: float) -> list[Estimate]:
    """What adds to the damage of one crack acts at once, though each alone may overturn nothing."""
    adding = {each.mode: each for each in reversed(estimates) if each.mode not in _OTHER_CRACKS}
    if len(adding) < 2 or not own:
        return []
    damage = own * math.prod(each.damage / own for each in adding.values())
    remedy = " ".join(each.remedy for each in adding.values())
    place = max(adding.values(), key=lambda each: each.damage).place
    return [Estimate("together", damage, place, f"{' and '.join(adding)} are left out", remedy)]


def _weighed(
    estimates: Sequence[Estimate], result: Assessment, own: float, required: float | None
) -> list[str]:
    """Beside a pass, those that would overturn it. Otherwise, those that change the life much."""
    warnings: list[str] = []
    for each in estimates:
        life = result.critical_damage / each.damage
        stated = format_life(result.critical_damage / own if own * _ENDLESS > 1 else None)
        text = (
            f"{each.fault}. Allowing for that, the life at {result.highest_survival}% is about "
            f"{format_life(life)} at {each.place}, not {stated}. {each.remedy}"
        )
        if required and life < required:
            warnings.append(Doubt(text))
        elif not required and each.damage > each.notable * own and life < _ENDLESS:
            warnings.append(text)
    return warnings
