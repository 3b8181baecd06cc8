"""Stress in the throat of a weld, from the line loads of the sheet that ends on it."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, Mask
from .seam import Seam
from .unit import Stations


@dataclass(frozen=True, eq=False)
class ThroatStress:
    """[P, C] in MPa per unit load; zero where no load crosses a throat."""

    normal: Floats  # the force across the weld, over the throat
    root: Floats  # of a one-sided weld: with the throat's own bending, at its root
    shear: Floats  # along the weld


def has_root(stations: Stations, seam: Seam) -> Mask:
    """Where load crosses a weld that leaves part of the sheet unfused."""
    fused = np.maximum(stations.beads, 1) * seam.penetration
    return (stations.beads > 0) & (fused < stations.thickness * (1 - 1e-9))


def throat_stress(stations: Stations, seam: Seam, throat: float) -> ThroatStress:
    """For the stations of one weld, with a throat a in mm and a penetration p.

    The sheet of thickness t brings the line force f (N/mm), the moment m (N, positive for tension
    on the bead's face), the shear flow q and the twisting moment m_t. Each throat is w = a + p
    wide. Folded about its root onto the sheet's end, its centre lies e = (t + a - p) / 2 from the
    mid-surface; in a lap joint, whose root is on the far face, e = (w - t) / 2.

        two beads: normal = (f / 2 + m / 2e) / w     shear = (q / 2 + m_t / 2e) / w
        one bead:  normal = f / w                    shear = q / w
                   root = f / w + 6 (f e - m) / w^2

    Round a closed weld, f e is left out unless the model has that offset. Elastic statics; shear
    through the sheet's thickness is not in it.
    `normal` and `shear` are the nominal weld stresses of EN 1993-1-9, 5(6).
    """
    loaded = has_root(stations, seam)[:, None]
    if not loaded.any():
        return ThroatStress(*np.zeros((3, *stations.membrane.shape)))
    t, two = stations.thickness[:, None], stations.beads[:, None] > 1
    force, flow = stations.membrane * t, stations.shear * t
    moment, twist = stations.root_bending * t**2 / 6, stations.shear_bending * t**2 / 6
    width = max(throat + seam.penetration, 1e-9)
    offset = (t + throat - seam.penetration) / 2
    normal = np.where(two, force / 2 + moment / (2 * offset), force) / width
    shear = np.where(two, flow / 2 + twist / (2 * offset), flow) / width
    if seam.kind == "overlap":
        moment = np.where(_faces_other_sheet(stations)[:, None], -moment, moment)
    root = force / width + 6 * (force * seam.offset(t, throat) - moment) / width**2
    factor = loaded * seam.spread
    return ThroatStress(normal * factor, root * factor * ~two, shear * factor)


def bending_from_throats(toes: Stations, throats: Stations) -> tuple[Mask, Floats]:
    """Which toes of a one-sided weld have a meshed throat beside them, and their `root_bending`.

    It is that for which `throat_stress` gives the stress s at that throat's root, for the usual
    throat a: m = f (t + a) / 2 - (s - f / a) a^2 / 6. So another can be tried under the same loads.
    """
    from scipy.spatial import KDTree

    roots = throats.take(throats.face > 0)
    if not (len(roots) and len(toes)):
        return np.zeros(len(toes), dtype=bool), toes.bending[:0]
    ranks = range(1, min(len(roots), 12) + 1)
    apart, nearest = KDTree(roots.position).query(toes.position, ranks)
    # At a box's corner, the other wall's throat is as near.
    apart[np.abs(np.sum(roots.axes[nearest, 1] * toes.axes[:, None, 1], axis=2)) < 0.6] = np.inf
    t, a = toes.thickness[:, None], float(np.median(roots.thickness))
    roots = roots.take(nearest[np.arange(len(toes)), apart.argmin(axis=1)])
    # The two toes of a fillet are two throats apart, and its stations about a thickness.
    is_beside = apart.min(axis=1) < 4 * roots.thickness + 2 * toes.thickness
    force = toes.membrane * t
    moment = force * (t + a) / 2 - (roots.structural - force / a) * a**2 / 6
    return is_beside, (6 * moment / t**2)[is_beside]


def _faces_other_sheet(stations: Stations) -> Mask:
    """Of a lap joint's stations, those on the face that lies on the sheet that runs through."""
    from scipy.spatial import KDTree

    others = stations.position[stations.beads == 0]
    if not len(others):
        return np.zeros(len(stations), dtype=bool)
    towards = others[KDTree(others).query(stations.position)[1]] - stations.position
    return np.sum(towards * stations.axes[:, 2], axis=1) > 0
