"""Each toe station's notch stress: its solved sections, and the line loads that drive them."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from weldlife_decks import NotchFactors, NotchSection, solve_notches

from .._base.arrays import Floats
from .._criteria.criterion import Criterion
from .._stress.notch import Notch, Notches, reference_radius
from .._stress.unit import Stations, UnitStresses
from .model import solver_side
from .notch_legs import cross_sections
from .notch_sections import Fit, fit_sections

# A section; the station's leg and face in it; the legs that have stations; the closing leg; and
# its weld's spread.
_Key = tuple[NotchSection, int, int, tuple[int, ...], int | None, float]


def with_notches(stresses: UnitStresses, criteria: Sequence[Criterion], job: Path) -> UnitStresses:
    """Unchanged unless a criterion needs them. Stresses of zero need no section."""
    if not any(each.criterion == "notch" for each in criteria):
        return stresses
    stations = _with_unnamed(stresses)
    radius = np.array([reference_radius(t) for t in stresses.stations.thickness])
    is_stand_in, is_too_acute = np.zeros((2, len(radius)), dtype=bool)
    groups: dict[_Key, list[Fit]] = {}
    is_loaded = stations.membrane.any() or stations.bending.any()
    for row, fit in _fits(stresses, stations) if is_loaded else ():
        radius[row], is_stand_in[row] = fit.section.radius, fit.is_stand_in
        is_too_acute[row] |= fit.is_too_acute
        leg = next(number for number, each in fit.legs.items() if each.row == row)
        spread = stresses.seam(stations.weld[row]).spread
        key = fit.section, leg, fit.legs[leg].face, tuple(sorted(fit.legs)), fit.closing, spread
        groups.setdefault(key, []).append(fit)
    sections = list(dict.fromkeys(key[0] for key in groups))
    with solver_side(job):
        solved = dict(zip(sections, solve_notches(sections), strict=True))
    found = [_notch(solved[k[0]], k[1], fits, stations, k[-1]) for k, fits in groups.items()]
    notches = tuple(each for each in found if len(each.factors))
    return replace(stresses, notches=Notches(notches, radius, is_stand_in, is_too_acute))


def _with_unnamed(stresses: UnitStresses) -> Stations:
    """Beside a named toe, the sheet that stands there has only rough stations. They come last."""
    if stresses.unnamed is None:
        return stresses.stations
    both = stresses.stations, stresses.unnamed
    columns: dict[str, Any] = {
        field.name: np.concatenate([getattr(each, field.name) for each in both])
        for field in fields(Stations)
    }
    return Stations(**columns)


def _fits(stresses: UnitStresses, stations: Stations) -> Iterator[tuple[int, Fit]]:
    is_toe, ends = stations.location == "toe", stresses.segments[:, :2]
    for weld in dict.fromkeys(stations.weld[is_toe].tolist()):
        rows, seam = np.flatnonzero(is_toe & (stations.weld == weld)), stresses.seam(weld)
        own, pairs = stations.take(rows), np.searchsorted(rows, ends[np.isin(ends, rows).all(1)])
        centre = own.position[own.beads == own.beads.max()].mean(axis=0)
        for row, legs in zip(rows.tolist(), cross_sections(own, pairs, seam), strict=True):
            if row < len(stresses.stations):
                legs = [replace(leg, row=int(rows[leg.row])) for leg in legs]
                yield from ((row, fit) for fit in fit_sections(legs, seam, centre))


def _notch(
    solved: NotchFactors, leg: int, fits: Sequence[Fit], stations: Stations, spread: float
) -> Notch:
    """The points that belong to the stations on one leg: their own toe, and their sheet's roots."""
    first, own = fits[0], [fit.legs[leg] for fit in fits]
    rows = np.array([each.row for each in own])
    loads = np.zeros((len(fits), len(solved.resultants), 3, stations.membrane.shape[1]))
    for number in first.legs:
        loads[:, number] = _line_loads(fits, number, stations)
    if first.closing is not None:
        loads = _balanced(solved, loads, first.closing)
    kept = (solved.leg == leg) & (solved.is_root | (solved.face == own[0].face))
    factors, is_root = solved.stress[kept].reshape(-1, 3 * loads.shape[1]), solved.is_root[kept]
    bending = np.zeros((1, loads.shape[1], 3, 1))
    bending[0, leg, 1] = own[0].face * own[0].thickness ** 2 / 6
    directions = solved.resultants[:, :2, 0]
    opposite = int(np.round(directions @ directions[leg], 6).argmin())
    bending_factor = factors @ _balanced(solved, bending, opposite).ravel()
    # A toe gets its station's own bending, as in every other criterion, even where the station lies
    # nearer the joint. The gradient is too rough to earn a lower stress.
    toe = solved.distance[kept & ~solved.is_root][:1].sum()
    beyond = np.array([each.distance - toe for each in own])
    shift = stations.bending_slope[rows] * beyond[:, None]
    return Notch(
        rows,
        np.concatenate([loads.reshape(len(rows), -1, loads.shape[3]), shift[:, None]], axis=1),
        np.c_[factors * np.where(is_root, spread, 1)[:, None], bending_factor * ~is_root],
        is_root,
        bending_factor,
    )


def _line_loads(fits: Sequence[Fit], leg: int, stations: Stations) -> Floats:
    """[P, 3, C]: N = t membrane, V = t^2 / 6 slope, and M = t^2 / 6 bending - V s at the joint."""
    placed = [fit.legs[leg] for fit in fits]
    rows = [each.row for each in placed]
    t, face, distance = np.array([(p.thickness, p.face, p.distance) for p in placed]).T[..., None]
    shear = face * t**2 / 6 * stations.bending_slope[rows]
    moment = face * t**2 / 6 * stations.bending[rows] - shear * distance
    return np.stack([t * stations.membrane[rows], moment, shear], axis=1)


def _balanced(solved: NotchFactors, loads: Floats, leg: int) -> Floats:
    """Loads [P, L, 3, C], with that added on one leg which brings them into equilibrium."""
    total = np.einsum("lij,pljc->pic", solved.resultants, loads)
    balanced = loads.copy()
    balanced[:, leg] -= np.linalg.inv(solved.resultants[leg]) @ total
    return balanced
