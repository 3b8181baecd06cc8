"""The damage of the ways of failing that a criterion does not see, estimated by the IIW's rules."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.arrays import Floats, Ints
from .._criteria.code import Code
from .._criteria.criterion import Assessment, Criterion, Estimate, WeldCriterion
from .._criteria.weld_modes import (
    THROAT_CHECKS,
    Basis,
    Counted,
    Mode,
    count_checks,
    count_mode,
    weld_modes,
    with_interaction,
)
from .._damage.interaction import load_covariance
from .._loads.event import Event
from .._stress.misalignment import misaligned, usual_factor
from .._stress.seam import UNKNOWN
from .._stress.unit import Stations, UnitStresses
from .screening import deviation, event_covariances, highest

_USE_CODE = 'Check it with `criterion = "code"`'
_TEXTS = {
    "toe": ("the stress across the toe is not assessed", f"{_USE_CODE}."),
    "shear": ("shear along the weld is not assessed", f"{_USE_CODE}, or `sn` with `interaction`."),
    "along": ("stress along the weld is not assessed", f"{_USE_CODE}."),
    "throat shear": ("shear in the throat is not assessed", f"{_USE_CODE}."),
    "root": (
        "cracking from the root through the throat is not assessed",
        f"{_USE_CODE}, which gives the throat needed, or give `throat` or `penetration`.",
    ),
}
_NAME_THE_TOE = (
    "Name a toe on the sheet that ends there too, or choose the weld with `at`. If it is fully "
    'fused, give `penetration = "full"`.'
)
# Under this share of a curve's knee, ranges last beyond 3e8 cycles. Unless a life is required,
# they are worth no warning.
_HARMLESS = 0.5


def weld_estimates(
    criterion: Criterion, result: Assessment, stresses: UnitStresses, events: Sequence[Event]
) -> list[Estimate]:
    toes = stresses.stations.take(stresses.stations.location == "toe")
    if result.sees is None or not len(toes):
        return []
    covariance = load_covariance(events, by_cycles=True)
    survival = min(max(float(result.highest_survival), 1.0), 99.9999)
    offset = criterion.misalignment if isinstance(criterion, WeldCriterion) else None
    basis = Basis("iiw", survival, covariance, criterion.residue, misalignment=offset)
    if isinstance(criterion, Code):
        basis = criterion.basis(events)
    else:
        # A class that the job gives may be another code's.
        seams = {
            name: replace(s, detail=_iiw_detail(s.detail)) for name, s in stresses.seams.items()
        }
        stresses = replace(stresses, seams=seams)
    own = np.zeros((len(stresses.stations), len(events)))
    if isinstance(result.points, Stations):
        own[result.points.index] = (
            result.event_damage / result.life_factors[result.highest_survival]
        )
    unseen = [name for name in _TEXTS if name not in result.sees]
    if "root" in unseen:  # whose checks include it
        unseen = [name for name in unseen if name != "throat shear"]
    adds_to = {"shear": own[toes.index]}
    if result.criterion == "notch":
        # It has each crack's own damage, and each has its own shear.
        total = np.maximum(adds_to["shear"].sum(axis=1), np.finfo(float).tiny)
        adds_to = {
            mode: own[toes.index] * (result.columns[column] / total)[:, None]
            for mode, column in (("shear", "toe_damage"), ("throat shear", "root_damage"))
        }
    estimates = _estimates(stresses, toes, unseen, adds_to, events, basis)
    if (unnamed := stresses.unnamed) is not None:
        nothing = {"shear": np.zeros((len(unnamed), len(events)))}
        found = _estimates(stresses, unnamed, ["root"], nothing, events, basis)
        estimates += [replace(each, remedy=_NAME_THE_TOE) for each in found]
    return estimates


def _iiw_detail(detail: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """Only the classes that are named as the IIW's."""
    named = {
        key: tuple(c for c in own if c.lower().startswith("iiw")) for key, own in detail.items()
    }
    return {key: own for key, own in named.items() if own}


def _estimates(
    stresses: UnitStresses,
    toes: Stations,
    unseen: Sequence[str],
    adds_to: dict[str, Floats],
    events: Sequence[Event],
    basis: Basis,
) -> list[Estimate]:
    """`adds_to` has, for a mode of shear, the criterion's damage [P, events] that it adds to."""
    if not unseen:
        return []
    modes, covariances = weld_modes(stresses, toes, basis), event_covariances(events)
    estimates = []
    for name in unseen:
        checks = THROAT_CHECKS if name == "root" else (name,)
        involved = [*checks, "throat shear"] if name == "root" else [name]
        scores = [
            deviation(modes[mode].stress, each) / _knee(modes[mode])
            for mode in involved
            for each in covariances
        ]
        own = adds_to.get(name, adds_to["shear"])
        rows = highest([*scores, own.sum(axis=1)])
        if name == "root":
            joined, alone = count_checks(modes, events, basis, rows, checks)
            damage = np.max([each.sum(axis=1) for each in joined.values()], axis=0)
        else:
            normal = "toe" if name == "shear" else "root"
            counted = (name, normal) if name in adds_to else checks
            alone = {mode: count_mode(modes[mode], events, basis, rows) for mode in counted}
            by_event = alone[name].damage
            if name in adds_to:
                parts = np.array([own[rows], by_event])
                by_event = with_interaction(modes[normal], modes[name], parts, events, basis, rows)
            damage = by_event.sum(axis=1)
        if damage.max() > 0:
            worst = int(damage.argmax())
            estimate = Estimate(
                name, float(damage[worst]), *_words(stresses, toes, rows[worst], name)
            )
            harmless = all(_is_harmless(modes[key], each, rows) for key, each in alone.items())
            estimates.append(replace(estimate, notable=np.inf) if harmless else estimate)
    return estimates


def _words(stresses: UnitStresses, toes: Stations, row: int, name: str) -> tuple[str, str, str]:
    weld = str(toes.weld[row])
    place = f"weld {weld}"
    if name in ("root", "throat shear") and (assumed := stresses.seam(weld).assumed):
        place += f" (assumed: {', '.join(assumed)})"
    return place, *_TEXTS[name]


def _knee(mode: Mode) -> Floats:
    """[P]: the range at which the last slope starts."""
    return np.where(mode.curves[..., 0] > 0, mode.curves[..., 0], np.inf).min(axis=1)


def _is_harmless(mode: Mode, counted: Counted, rows: Ints) -> bool:
    return bool(np.all(counted.greatest - counted.least < _HARMLESS * _knee(mode)[rows]))


def misalignment_estimates(
    result: Assessment, stresses: UnitStresses, events: Sequence[Event]
) -> list[Estimate]:
    """On a class that leaves misalignment out, for the welds of which the job gives none."""
    stations = result.points
    if not (result.needs_misalignment and isinstance(stations, Stations) and result.recount):
        return []
    factor = np.ones(len(stations))
    for weld in np.unique(stations.weld).tolist():
        if (seam := stresses.seam(weld)).misalignment is None:
            factor[stations.weld == weld] = usual_factor(stations, seam)[stations.weld == weld]
    covariance = load_covariance(events, by_cycles=True)
    added = misaligned(stations, factor, covariance).membrane - stations.membrane
    forms = result.forms + added[:, None]
    rows = highest([result.severity, *(deviation(forms, c) for c in event_covariances(events))])
    # The difference, so that what shear adds to the criterion's damage stays in.
    extra = result.recount(rows, events, forms[rows]) - result.recount(rows, events)
    with np.errstate(invalid="ignore"):
        damage = np.nan_to_num(result.severity[rows] + extra.sum(axis=1))
    worst = rows[damage.argmax()]
    return [
        Estimate(
            "misalignment",
            float(damage.max()) / result.life_factors[result.highest_survival],
            f"weld {stations.weld[worst]}",
            f"this class leaves out misalignment, which as a rule adds {factor[worst] - 1:.0%} to "
            "the membrane stress",
            "Give `misalignment`, the plates' offset in mm; 0 if it is in the model.",
            # Where the mesh shows no joint, the factor is a guess, and only stands against a pass.
            np.inf
            if stresses.seam(str(stations.weld[worst])).kind == UNKNOWN
            else Estimate.notable,
        )
    ]
