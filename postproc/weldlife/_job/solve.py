"""Solving a model, and handing its stresses to the fatigue half as plain arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weldlife_decks._solver.solve import solve
from weldlife_decks._stress.fields import Block, ShellFields, empty_fields, shell_fields
from weldlife_decks._stress.solids import skin_stress
from weldlife_decks._stress.structural import ToeStress, toe_stress, unloaded_toe
from weldlife_decks._weld_zone import sheets

from .._errors import InputError
from .._unit_stress import Mesh, Stations, SurfacePoints, UnitStresses
from .model import Model, Progress, solver_side


@dataclass(frozen=True, eq=False)
class Solved:
    stresses: UnitStresses
    solver: dict[str, Any]
    warnings: list[str]


def solve_model(
    model: Model,
    channels: Sequence[str],
    progress: Progress,
    try_out: Callable[[UnitStresses], None],
) -> Solved:
    """`try_out` gets stresses of zero before ccx starts, so that bad settings cost no solve."""
    mesh, count = model.deck.mesh, len(channels)

    def before_ccx() -> None:
        if model.deck.solids:
            try_out(_unit_stresses(model, channels, [], []))
            return
        fields = empty_fields(len(mesh.element_ids), count)
        fields.director[:] = (
            mesh.normals[:, None] / np.linalg.norm(mesh.normals, axis=1)[:, None, None]
        )
        fields.director[:] *= mesh.thickness[:, None, None]
        try_out(
            _unit_stresses(
                model, channels, fields, [unloaded_toe(mesh, t, count) for t in model.toes]
            )
        )

    decks = list({id(deck): deck for deck, _, _ in model.cases}.values())
    steps = {id(d): sorted({step for own, step, _ in model.cases if own is d}) for d in decks}
    with solver_side(model.deck.path):
        solutions = {id(deck): solve(deck, steps[id(deck)], progress, before_ccx) for deck in decks}
        progress("weld stresses")
        blocks = []
        for number, first in enumerate(solutions[id(model.deck)].blocks):
            stress = []
            for deck, step, load in model.cases:
                block: Block = solutions[id(deck)].blocks[number]
                if not np.allclose(block.coordinates, first.coordinates, 0, 1e-5):
                    raise InputError(
                        f"{deck.path} has other shell offsets or thicknesses than "
                        f"{model.deck.path}. Write both decks from one model."
                    )
                stress.append(block.stress[steps[id(deck)].index(step)] / load)
            blocks.append(replace(first, stress=np.array(stress)))
        if model.deck.solids:
            toes: list[ToeStress] = []
            stresses = _unit_stresses(model, channels, blocks, toes)
        else:
            fields = shell_fields(blocks)
            held = np.stack([deck.acted_on(step) for deck, step, _ in model.cases], axis=2)
            toes = [toe_stress(mesh, fields, toe, held) for toe in model.toes]
            stresses = _unit_stresses(model, channels, fields, toes)
    results = list(solutions.values())
    solver = {
        "ccx_version": results[0].ccx_version,
        "from_cache": all(result.from_cache for result in results),
        "factorisations": sum(result.factorisations for result in results),
        "largest_imbalance": max(result.imbalance for result in results),
    }
    warnings = [text for result in results for text in result.warnings]
    warnings += [text for toe in toes for text in toe.warnings]
    return Solved(stresses, solver, warnings)


def _unit_stresses(
    model: Model, channels: Sequence[str], fields: ShellFields | list[Block], toes: list[ToeStress]
) -> UnitStresses:
    """A deck of solids gives its blocks in place of fields."""
    shells, welded = model.deck.mesh, model.welded
    if model.deck_text:
        own = shells.nodes_of(shells.element_sets.get("WELD", np.zeros(0, np.int64)))
        welded = np.isin(np.arange(len(shells.points)), own)
    mesh = Mesh(
        shells.points,
        shells.connectivity,
        shells.node_ids,
        shells.element_ids,
        shells.element_sets,
        model.steels,
        model.steel,
        None if model.deck.solids else sheets(shells),
        welded,
        model.deck.attached_nodes(),
        model.deck.solids is not None,
        any(toe.from_sets for toe in model.toes),
    )
    sizes = [len(toe.node) for toe in toes]

    def joined(name: str, *shape: int) -> Any:
        return np.concatenate([np.zeros((0, *shape), np.int64), *(getattr(t, name) for t in toes)])

    node, stress = joined("node"), joined("stress", len(channels), 4)
    stations = Stations(
        node,
        joined("element"),
        joined("face"),
        mesh.points[node],
        joined("axes", 3, 3),
        joined("thickness"),
        np.repeat(np.array([toe.name for toe in model.toes], dtype=str), sizes),
        np.repeat(np.array([toe.location for toe in model.toes], dtype=str), sizes),
        joined("distance"),
        joined("averaged_length"),
        membrane=stress[..., 0],
        bending=stress[..., 1],
        shear=stress[..., 2],
        shear_bending=stress[..., 3],
        index=np.arange(len(node)),
    )
    segments = joined("segments", 4)
    starts = np.cumsum([0, *sizes])[:-1]
    segments[:, :2] += np.repeat(starts, [len(toe.segments) for toe in toes])[:, None]
    if isinstance(fields, ShellFields):
        surface = _surface(mesh, fields)
    else:
        surface = _skin(model, fields, len(channels))
    return UnitStresses(tuple(channels), mesh, stations, segments, surface)


def _skin(model: Model, blocks: list[Block], channels: int) -> SurfacePoints:
    """Without blocks, the stresses are zero."""
    assert model.deck.solids
    face, node, axes, stress = skin_stress(model.deck.mesh, model.deck.solids, blocks, channels)
    position, no_thickness = model.deck.mesh.points[node], np.zeros(len(node))
    return SurfacePoints(
        node, face, np.ones_like(face), position, axes, no_thickness, *np.split(stress, 2, axis=2)
    )


def _surface(mesh: Mesh, fields: ShellFields) -> SurfacePoints:
    element, corner, side = np.nonzero(np.repeat(mesh.connectivity[:, :4, None] >= 0, 2, axis=2))
    face, node = 1 - 2 * side, mesh.connectivity[element, corner]
    # Turning the axes over for the negative face turns the sign of its shear stress.
    ones = np.ones_like(face)
    return SurfacePoints(
        node,
        element,
        face,
        mesh.points[node],
        fields.axes[element, corner] * np.c_[ones, face, face][..., None],
        fields.thickness[element, corner],
        fields.surface[element, corner, side] * np.c_[ones, ones, face][:, None],
    )
