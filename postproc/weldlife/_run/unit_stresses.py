"""Handing a model's stresses to the fatigue half."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from weldlife_decks import Stresses

from .._job.job import Job
from .._stress.beside import stress_at
from .._stress.unit import Mesh, Stations, SurfacePoints, UnitStresses
from .._stress.weld_ends import with_end_toes
from .model import Prepared
from .seams import with_seams


def unit_stresses(
    job: Job, prepared: Prepared, channels: Sequence[str], solved: Stresses
) -> UnitStresses:
    model, shells, toes = prepared.model, prepared.model.mesh, solved.toes
    mesh = Mesh(
        shells.points,
        shells.connectivity,
        shells.node_ids,
        shells.element_ids,
        shells.element_sets,
        prepared.steels,
        prepared.steel,
        solved.sheet,
        model.welded,
        solved.attached,
        model.is_solid,
        any(toe.from_sets for toe in model.toes),
    )
    sizes = [len(toe.node) for toe in toes]

    def joined(name: str, *shape: int) -> Any:
        return np.concatenate([np.zeros((0, *shape), np.int64), *(getattr(t, name) for t in toes)])

    node, stress = joined("node"), joined("stress", len(channels), 4)
    element, face, axes = joined("element"), joined("face"), joined("axes", 3, 3)
    surface = SurfacePoints(position=mesh.points[solved.surface.node], **vars(solved.surface))
    along = stress_at(surface, node, element, face, axes)[..., 1] if toes else stress[..., 0]
    slope, depth = np.zeros_like(along), np.zeros(len(node))
    unaveraged = stress[..., :2].astype(float)
    starts = np.cumsum([0, *sizes])[:-1]
    for toe, own, first in zip(model.toes, toes, starts, strict=True):
        rows = slice(first, first + len(own.node))
        depth[rows] = own.thickness / 2 * bool(toe.cuts)
        if own.along is not None:
            along[rows], slope[rows] = own.along, own.bending_slope
        if own.unaveraged is not None:
            unaveraged[rows] = own.unaveraged
    on_edges = [toe.faces_on_edges for toe in model.toes]
    stations = Stations(
        node,
        element,
        face,
        mesh.points[node],
        axes,
        joined("thickness"),
        np.repeat(np.array([toe.name for toe in model.toes], dtype=str), sizes),
        np.repeat(np.array([toe.location for toe in model.toes], dtype=str), sizes),
        joined("distance"),
        joined("averaged_length"),
        membrane=stress[..., 0],
        bending=stress[..., 1],
        shear=stress[..., 2],
        shear_bending=stress[..., 3],
        along=along,
        root_bending=stress[..., 1],
        secondary=np.zeros_like(stress[..., 0]),
        beads=np.zeros_like(node),
        index=np.arange(len(node)),
        bending_slope=slope,
        depth=depth,
        on_edge=np.isin(element, np.concatenate([[-1], *on_edges])),
    )
    segments = joined("segments", 4)
    segments[:, :2] += np.repeat(starts, [len(toe.segments) for toe in toes])[:, None]
    whole = with_seams(UnitStresses(tuple(channels), mesh, stations, segments, surface), job, model)
    return with_end_toes(whole, unaveraged)
