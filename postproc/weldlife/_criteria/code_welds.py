"""What `code` says of each weld: its classes, its governing mode, and the throat that it needs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints, Texts
from .._curves.details import Details
from .._damage.load_factor import largest_factor_of_points
from .._loads.event import Event
from .._stress.seam import Seam
from .._stress.throat import has_root
from .._stress.unit import Stations, UnitStresses
from .criterion import Assessment, Doubt
from .weld_classes import KNOWN_KINDS, MODES, choose
from .weld_modes import (
    CHECKS,
    THROAT_CHECKS,
    Basis,
    Counted,
    count_checks,
    details_of,
    misalignment_factor,
    modes_of_weld,
)

# A throat matters if it would govern at about 0.7 of its size.
_NEARLY = 1 / 3
# A root at 0.6 of the stress that would govern.
_RING_MARGIN = 0.2
# Of the yield strength: more compression than this relaxes what peening left.
_PEENED_COMPRESSION = 0.25
# Above this stress ratio, the mean stress has opened what peening closed.
_PEENED_RATIO = 0.4


def governing_modes(joined: dict[str, Floats], alone: dict[str, Counted]) -> Texts:
    """[P]: in the worst check, the stress that does more damage by itself."""
    names = []
    for name in joined:
        shear = CHECKS[name] or name
        by_shear = alone[shear].damage.sum(axis=1) > alone[name].damage.sum(axis=1)
        names.append(np.where(by_shear, shear, name))
    worst = np.argmax([own.sum(axis=1) for own in joined.values()], axis=0)
    return np.array(names)[worst, np.arange(len(worst))]


def weld_warnings(
    stresses: UnitStresses, stations: Stations, joined: dict[str, Floats], alone: dict[str, Counted]
) -> list[str]:
    mesh, warnings = stresses.mesh, []
    worst = max(own.sum(axis=1).max() for own in joined.values())
    in_throat = np.max([joined[name].sum(axis=1) for name in THROAT_CHECKS], axis=0)
    strength = np.array([steel.yield_strength or 355.0 for steel in mesh.steels])
    squeezed = -alone["toe"].least.min(axis=0) / strength[mesh.steel[stations.element]]
    by_text: dict[str, list[str]] = {}
    for weld in dict.fromkeys(stations.weld.tolist()):
        rows, seam, texts = stations.weld == weld, stresses.seam(weld), []
        if seam.assumed and in_throat[rows].max() > _NEARLY * worst:
            texts.append(
                f"the life of the root rests on what was assumed: {', '.join(seam.assumed)}. Give "
                "`throat`, `sides`, `penetration` and `load_carrying` as drawn."
            )
        is_ring = seam.closed and seam.kind != "overlap"
        bent = joined["root bending"][rows].sum(axis=1).max()
        if is_ring and seam.is_one_piece and bent > _NEARLY * worst:
            texts.append(
                "its solids are one piece, so its root is charged with all the moment of its "
                "one-sided throat's offset. A closed weld takes less, and may last far longer. "
                "Model the unfused face, or in CAD keep the parts as separate bodies."
            )
        is_standing = seam.kind in ("T", "cruciform")
        if is_ring and is_standing and not seam.is_offset and bent > _RING_MARGIN * worst:
            texts.append(
                "these shells lack the offset of its one-sided throat. On a plate that bends "
                "easily, the root's stress can then be a sixth too low, or two thirds with "
                "inclined rows. Check it in solids, or from CAD with thickened rows."
            )
        if seam.kind not in KNOWN_KINDS and not {"toe", "root"} <= seam.detail.keys():
            texts.append(
                Doubt(
                    f"no class is known for a {seam.kind} weld, so it is checked as a one-sided "
                    "fillet. Give its `detail`, with `toe` and `root`."
                )
            )
        needed = {"toe", "root"} if in_throat[rows].max() > _NEARLY * worst else {"toe"}
        if "aluminium" in mesh.metal(stations.element[rows]) and not needed <= seam.detail.keys():
            texts.append(
                Doubt(
                    "which of the IIW's curves for aluminium holds for each mode is unconfirmed. "
                    f"Check your copy, and give `detail` with {' and '.join(sorted(needed))}."
                )
            )
        if "peened" in seam.treatment and squeezed[rows].max() > _PEENED_COMPRESSION:
            texts.append(
                Doubt(
                    "compression of over a quarter of the yield strength can undo peening. Remove "
                    "it from `treatment`."
                )
            )
        worst_toe = np.flatnonzero(rows)[alone["toe"].damage[rows].sum(axis=1).argmax()]
        event = alone["toe"].damage[worst_toe].argmax()
        least, greatest = (
            own[event, worst_toe] for own in (alone["toe"].least, alone["toe"].greatest)
        )
        if "peened" in seam.treatment and least > _PEENED_RATIO * greatest > 0:
            texts.append(
                Doubt(
                    f"peening gives no credit at a stress ratio above {_PEENED_RATIO}. Remove it "
                    "from `treatment`."
                )
            )
        for text in texts:
            by_text.setdefault(text, []).append(weld)
    for text, welds in by_text.items():
        warnings.append(type(text)(f"weld {', '.join(welds)}: {text}"))
    return warnings


def describe_welds(
    stresses: UnitStresses,
    events: Sequence[Event],
    basis: Basis,
    result: Assessment,
    allowed: float | None,
) -> dict[str, Any]:
    """Worst first. `allowed` is the damage of a duty cycle that just gives the required life."""
    stations, entries = stresses.weld_stations(("toe",)), {}
    for weld in dict.fromkeys(stations.weld[np.argsort(-result.severity, kind="stable")].tolist()):
        rows = np.flatnonzero(stations.weld == weld)
        own, seam = stations.take(rows), stresses.seam(weld)
        details = details_of(stresses, own, basis.code)
        alone = {name: result.columns[f"{name.replace(' ', '_')}_damage"][rows] for name in MODES}
        modes = modes_of_weld(own, seam, details, basis)
        worst = np.array([result.severity[rows].argmax()])
        is_loaded = bool(has_root(own, seam).any())
        shown = [name for name in MODES if is_loaded or name in ("toe", "shear", "along")]
        if not np.any(own.beads == 1) and is_loaded:
            shown.remove("root bending")
        factor = misalignment_factor(own, seam, basis.misalignment)
        balanced = max(alone[name].max() for name in ("toe", "shear", "along"))
        entries[weld] = {
            "mode": str(governing_modes(*count_checks(modes, events, basis, worst))[0]),
            "life": _life(result, result.severity[rows].max()),
            "utilisation": utilisation(result, rows, allowed) if allowed else None,
            "kind": seam.kind,
            "load_carrying": is_loaded,
            "throat": seam.throat or None,
            "throat_source": seam.throat_source if seam.throat else None,
            "throat_needed": _throat_needed(own, seam, details, basis, events, allowed or balanced),
            "misalignment_factor": float(factor[alone["toe"].argmax()]),
            "treatment": list(seam.treatment),
            "assumed": list(seam.assumed),
            "modes": {
                name: _describe_mode(own, seam, details, name, alone[name], result)
                for name in shown
            },
        }
    return entries


def _describe_mode(
    stations: Stations, seam: Seam, details: Details, name: str, damage: Floats, result: Assessment
) -> dict[str, Any]:
    choice = choose(details, seam, name, bool(has_root(stations, seam)[damage.argmax()]))
    reason = choice.reason
    if name == "toe" and seam.toe_treatments:
        credit = f"strength times {details.treated:g}" if details.treated > 1 else "no credit"
        reason += f"; {seam.toe_treatments[0]}: {credit}"
    return {"class": choice.design.name, "reason": reason, "life": _life(result, damage.max())}


def _life(result: Assessment, damage: float) -> float | None:
    """At the highest survival; None if infinite."""
    life = result.critical_damage / float(damage) if damage else math.inf
    return life if math.isfinite(life) else None


def utilisation(result: Assessment, rows: Ints, allowed: float) -> float:
    """The loads over those at which the weld just lasts the required life."""
    rescaled = result.rescaled
    assert rescaled
    factor = largest_factor_of_points(
        lambda factor, some: rescaled(factor, rows[some]), result.severity[rows], allowed
    )
    return 0.0 if factor is None else 1 / max(factor, 1e-6)


def _throat_needed(
    stations: Stations,
    seam: Seam,
    details: Details,
    basis: Basis,
    events: Sequence[Event],
    allowed: float,
) -> float | None:
    """In mm: the least at which the throat's damage is `allowed`, under the same line loads."""
    if not (allowed and seam.throat and has_root(stations, seam).any()):
        return None

    def damage(factor: float, rows: Ints) -> Floats:
        modes = modes_of_weld(stations, replace(seam, throat=seam.throat / factor), details, basis)
        joined, _ = count_checks(modes, events, basis, rows, THROAT_CHECKS)
        return np.max([own.sum(axis=1) for own in joined.values()], axis=0)

    factor = largest_factor_of_points(damage, damage(1.0, np.arange(len(stations))), allowed)
    return 0.0 if factor is None else seam.throat / factor if factor else None
