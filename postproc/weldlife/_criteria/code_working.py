"""The check of `code` that governs at one station, laid open."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.arrays import Floats
from .._curves.mean_stress import NO_RULE, closure
from .._damage.interaction import comparison_values, main_direction
from .._loads.event import Event
from .._stress.seam import Seam
from .._stress.throat import has_root
from .._stress.unit import Stations, UnitStresses
from .weld_classes import choose
from .weld_modes import (
    CHECKS,
    THROAT_CHECKS,
    Basis,
    Mode,
    count_checks,
    count_mode,
    details_of,
    misalignment_factor,
    modes_of_weld,
)
from .working import Term, Working


def code_working(
    stresses: UnitStresses, stations: Stations, basis: Basis, events: Sequence[Event], point: int
) -> Working:
    same = stations.weld == stations.weld[point]
    weld, row = stations.take(same), np.array([same[:point].sum()])
    here, seam = weld.take(row), stresses.seam(stations.weld[point])
    details = details_of(stresses, weld, basis.code)
    modes = modes_of_weld(weld, seam, details, basis)
    joined, alone = count_checks(modes, events, basis, row)
    check = max(joined, key=lambda name: joined[name].sum())

    def term(name: str, mode: Mode) -> Term:
        design = choose(details, seam, name, bool(has_root(here, seam)[0])).design
        stress, share = mode.stress[row], mode.compression[row]
        parts, formula = _parts(name, here, seam, stress[0], basis)
        if "shear" in name and (weight := details.shear_weights[name != "shear"]) != 1:
            formula += f" The code weighs it by {weight:.4g}."
        note = (
            f"Class {design.name} has {design.curve.fat:.4g} MPa at 2e6 cycles and "
            f"{design.curve.survival:g}% survival. The curve below is for {basis.survival:g}%, "
            f"with any size effect and treatment, and a partial factor of "
            f"{basis.partial_factor:g}."
        )
        if name == "toe" and seam.toe_treatments:
            note += f" The toe is {seam.toe_treatments[0]}, a factor of {details.treated:g}."
        rule = closure(share, "stress relief") if share[0] < 1 else NO_RULE
        curves = [mode.curves[row[0]]] * len(events)
        return Term(name, stress, curves, rule, 1.0, parts, formula, note)

    normal, other = modes[check], CHECKS[check]
    if not other or not alone[other].damage.any():
        return Working([term(check, normal)])
    shear = modes[other]
    terms = [term(check, normal), term(other, shear)]
    if details.interaction == "sum":
        return Working(terms, (1.0, 1.0))
    powers, limit = [2 / float(each.slope[row[0]]) for each in (normal, shear)], 1.0
    if details.interaction == "quadratic":
        damage = alone[check].damage + alone[other].damage
        limit = float(comparison_values(normal.stress[row], shear.stress[row], events, damage)[0])
    else:
        both = main_direction(np.stack([normal.stress, shear.stress], axis=1), basis.covariance)
        exact = count_mode(replace(normal, stress=both), events, basis, row).damage
        if exact.sum() >= joined[check].sum() * (1 - 1e-9):
            parts = {f"{each.name} stress (MPa)": each.forms[0] for each in terms}
            formula = "The resultant of the two, with the code's weight on shear in it already."
            name = f"{check} with {other}"
            return Working(
                [replace(terms[0], name=name, forms=both[row], parts=parts, formula=formula)]
            )
    return Working(terms, powers, limit)


def _parts(
    name: str, here: Stations, seam: Seam, stress: Floats, basis: Basis
) -> tuple[dict[str, Floats], str]:
    """As in `modes_of_weld` and `throat_stress`."""
    t, membrane = float(here.thickness[0]), here.membrane[0]
    if name == "toe":
        factor = misalignment_factor(here, seam, basis.misalignment)[0]
        parts = {"membrane (MPa)": membrane, "bending (MPa)": here.bending[0]}
        if factor > 1:
            parts[f"misalignment, {factor - 1:.3g} of the membrane (MPa)"] = (
                stress - here.structural[0]
            )
        return parts, f"The stress is the sum of these parts, in a sheet of {t:.4g} mm."
    if name not in (*THROAT_CHECKS, "throat shear"):
        return {}, f"It is in a sheet of {t:.4g} mm."
    w, e = seam.throat + seam.penetration, (t + seam.throat - seam.penetration) / 2
    f, m = membrane * t, here.root_bending[0] * t**2 / 6
    labels = "line force f (N/mm)", "line moment m (N mm/mm)"
    if name == "throat shear":
        f, m = here.shear[0] * t, here.shear_bending[0] * t**2 / 6
        labels = "shear flow f (N/mm)", "twisting moment m (N mm/mm)"
    f, m = f * seam.spread, m * seam.spread
    if name == "root bending":
        formula = "f / w + 6 (f e - m) / w²"
        e = float(seam.offset(here.thickness, seam.throat)[0])
        # On a lap's other face the moment has the other sign.
        m = min(m, -m, key=lambda own: np.abs(f / w + 6 * (f * e - own) / w**2 - stress).max())
    elif here.beads[0] > 1:
        formula = "(f / 2 + m / (2 e)) / w"
    else:
        return {labels[0]: f}, f"The stress is f / w, with the throat w = {w:.4g} mm."
    sizes = f"the throat w = {w:.4g} mm and its offset e = {e:.4g} mm"
    text = f"The stress is {formula}, with {sizes}."
    if name == "root bending" and seam.has_meshed_root:
        text += " Beside a meshed throat, m is the moment that gives that throat's own stress."
    return {labels[0]: f, labels[1]: m}, text
