"""What a result of `notch` has to say about itself."""

import numpy as np

from .._base.arrays import Floats
from .._base.text import format_life
from .._stress.notch import Notches
from .._stress.seam import UNKNOWN
from .._stress.throat import has_root
from .._stress.unit import Stations, UnitStresses
from .criterion import Assessment, Doubt, Estimate

_HAVE_SECTIONS = ("T", "cruciform", "corner", "butt", "overlap", UNKNOWN)
# Shares of the worst damage. A stand-in matters if it would govern at twice its stress, and a root
# if it would at about 0.7 of its throat.
_NOTABLE, _NEARLY = 1 / 8, 1 / 3
# Times the damage. Where the mesh shows no joint, the factor is a guess, and only stands against a
# pass. A butt weld's mild notch has no margin in which to hide it.
_NOTABLE_MISALIGNMENT = {UNKNOWN: np.inf, "butt": 1.5}


def misalignment_estimate(
    stresses: UnitStresses, stations: Stations, damage: Floats, factor: Floats
) -> Estimate:
    worst = int(damage.argmax())
    weld = str(stations.weld[worst])
    return Estimate(
        "misalignment",
        float(damage[worst]),
        f"weld {weld}",
        f"the notch stress leaves out misalignment, which as a rule adds {factor[worst] - 1:.0%} "
        "to the membrane stress",
        "Give `misalignment`, the plates' offset in mm; 0 if it is in the model.",
        _NOTABLE_MISALIGNMENT.get(stresses.seam(weld).kind, Estimate.notable),
    )


def weld_warnings(
    stresses: UnitStresses, stations: Stations, notches: Notches, by_place: Floats
) -> list[str]:
    """`by_place` [P, 2] is the damage of each toe and root."""
    worst = by_place.max()
    is_notable = by_place.max(axis=1) > _NOTABLE * worst
    has_keyhole = np.zeros(len(stresses.stations), dtype=bool)
    for notch in notches.sections:
        has_keyhole[notch.stations] |= notch.is_root.any()
    by_text: dict[str, list[str]] = {}
    for weld in dict.fromkeys(stations.weld.tolist()):
        rows, seam = stations.weld == weld, stresses.seam(weld)
        texts: list[str] = []
        if seam.kind not in _HAVE_SECTIONS and is_notable[rows].any():
            texts.append(
                Doubt(
                    f"`notch` has no section for {seam.kind} welds, so a fillet stands in. Check "
                    'it with `criterion = "code"` and its `detail`.'
                )
            )
        if np.any(rows & is_notable & notches.is_too_acute[stations.index]):
            texts.append(
                Doubt(
                    "the sheets meet at under 22 degrees, and a section of 30 degrees stands in. "
                    'Check it with `criterion = "code"`.'
                )
            )
        if worst and np.any(rows & has_root(stations, seam) & ~has_keyhole[stations.index]):
            texts.append(
                Doubt(
                    "a sheet is said to end at the weld, but runs through its section, which so "
                    'has no root for it. Check it with `criterion = "code"`.'
                )
            )
        if seam.assumed and by_place[rows, 1].max() > _NEARLY * worst:
            texts.append(
                f"the life of the root rests on what was assumed: {', '.join(seam.assumed)}. Give "
                "`throat`, `sides`, `penetration` and `load_carrying` as drawn."
            )
        for text in texts:
            by_text.setdefault(text, []).append(weld)
    return [type(text)(f"weld {', '.join(welds)}: {text}") for text, welds in by_text.items()]


def ring_warnings(
    stresses: UnitStresses, stations: Stations, result: Assessment, toe_damage: float
) -> list[str]:
    """A tube's wall takes part of a one-sided throat's eccentric moment, which no section shows.

    `toe_damage` is the worst toe's, at the highest survival.
    """
    weld = str(stations.weld[result.worst])
    seam, damage = stresses.seam(weld), result.damage[result.highest_survival][result.worst]
    is_ring = seam.closed and seam.kind != "overlap" and stations.beads[result.worst] == 1
    if not (is_ring and damage > Estimate.notable * toe_damage > 0):
        return []
    remedy = 'Compare with `criterion = "code"`, which has the stress of the meshed throat.'
    if not seam.has_meshed_root:
        remedy = "Solids with the unfused face show how much it takes."
    return [
        f"the root of weld {weld} is charged with all the moment of its one-sided throat's offset. "
        "A closed weld takes less, so the life may be longer, up to the toes' "
        f"{format_life(result.critical_damage / toe_damage)} at {result.highest_survival}%. "
        + remedy
    ]
