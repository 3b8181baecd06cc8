"""The toes on the sheets' edges where a butt weld ends in a hollow corner, as at a flat gusset."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._base.arrays import Floats
from .hot_spot import HOT_SPOT_RULES, extrapolate
from .sides import free_sides
from .unit import Mesh, Stations, UnitStresses

# Degrees of metal round a node. A flush butt has 180.
_HOLLOW = 210.0


def butt_end_toes(stresses: UnitStresses) -> Stations:
    """The IIW's hot-spot stress of type b along both edges, from 5 and 15 mm past the corner.

    Each has the `index` of the nearest station of its weld.
    """
    stations, mesh = stresses.stations, stresses.mesh
    butts = [name for name, seam in stresses.seams.items() if seam.kind == "butt"]
    toes = stations.take(np.isin(stations.weld, butts) & (stations.depth == 0))
    found = []
    for node, element, way in _hollow_corners(mesh, toes):
        apart = np.linalg.norm(toes.position - mesh.points[node], axis=1)
        for face in (1, -1):
            point = np.argmax(
                (stresses.surface.element == element) & (stresses.surface.face == face)
            )
            found.append((apart.argmin(), node, element, face, way, point))
    if not found:
        return toes.take(np.zeros(0, dtype=np.int64))
    rows, nodes, elements, faces, ways, points = map(np.array, zip(*found, strict=True))
    out = stresses.surface.axes[points, 2]
    own = replace(
        toes.take(rows),
        node=nodes,
        element=elements,
        face=faces,
        position=mesh.points[nodes],
        axes=np.stack([ways, np.cross(out, ways), out], axis=1),
        thickness=stresses.surface.thickness[points],
    )
    tensor, on_sheet = extrapolate(stresses, own, HOT_SPOT_RULES["b-coarse"])
    stress, zeros = tensor[..., 0], np.zeros_like(own.shear)
    mean = np.repeat(stress[::2] + stress[1::2], 2, axis=0) / 2
    own = replace(own, membrane=mean, bending=stress - mean, beads=0 * own.beads)
    own = replace(own, shear=zeros, shear_bending=zeros, along=zeros, on_edge=own.beads == 0)
    return own.take(on_sheet)


def _hollow_corners(mesh: Mesh, toes: Stations) -> Iterator[tuple[int, int, Floats]]:
    """Near these toes: a weld's node, and the element and direction of each free edge from it."""
    if mesh.welded is None or not len(toes):
        return
    ends, element, is_free = free_sides(mesh.connectivity)
    for node in np.unique(ends[is_free][mesh.welded[ends[is_free]]]).tolist():
        is_near = np.linalg.norm(toes.position - mesh.points[node], axis=1) < 2 * toes.thickness
        if not is_near.any():
            continue
        # Each element there has two sides at the node, one after the other in this list.
        sides = np.flatnonzero((ends == node).any(axis=1))
        ways = mesh.points[ends[sides].sum(axis=1) - node] - mesh.points[node]
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        angles = np.degrees(np.arccos(np.sum(ways[::2] * ways[1::2], axis=1).clip(-1, 1)))
        is_flat = np.abs(ways @ toes.axes[is_near.argmax(), 2]).max() < 0.3
        if is_flat and angles.sum() > _HOLLOW:
            for k in np.flatnonzero(is_free[sides]).tolist():
                yield node, int(element[sides[k]]), ways[k]
