"""A model that is meshed here. It is written as a deck and read back, as a user's would be."""

from collections.abc import Callable, Sequence
from dataclasses import astuple
from pathlib import Path

import numpy as np

from .._base.arrays import Ints, unit
from .._base.errors import Unproven, some
from .._base.spec import BUILT_DECK, Layout, LoadPoint, Metal, Part, Point, Support, Zone
from .._cad.parts import require_thickness
from .._inp.deck import read_deck
from .._inp.regions import select
from .._inp.write import Setup, write_deck
from .._mesh.junctions import Junction
from .._mesh.welded import Sketch, WeldedMesh
from .._modeller.process import mesh_drawing
from .._solver.masses import require_density
from .._stress.structural import Toe
from .model import Model
from .solid_toes import built_toes
from .toes import found_toes, left_out_warnings, rigid_toe_warnings


def build_model(
    layout: Layout,
    loads: Sequence[tuple[str, str] | Point],
    metal_in: Callable[[Zone], Metal],
    is_free: bool = False,
) -> Model:
    """`loads` are load points and directions, or the weight of all mass in mm/s2."""
    drawing = layout.drawing
    mesh = mesh_drawing(drawing)
    sketch = mesh.sketch
    if filling := mesh.filling:
        table = np.c_[filling.part, filling.weld, np.minimum(filling.weld, 0)]
    else:
        require_thickness(sketch.face_thickness, sketch.face_names, sketch.face_spots)
        table = np.c_[mesh.part, mesh.weld, mesh.band]
    kinds, zone = np.unique(table, axis=0, return_inverse=True)
    zones = tuple(
        Zone(sketch.part_names[part], sketch.junctions[weld].name if band > 0 else "", max(band, 0))
        for part, weld, band in kinds.tolist()
    )
    elastic = np.array([astuple(metal_in(each)) for each in zones])[zone.ravel()]
    elastic[:, 0] *= 1.0 if filling else mesh.stiffness
    parts = [Part(name, None) for name in sketch.part_names]
    has_lumps = not filling and any(body.role == "rigid" for body in sketch.bodies)
    lumps = metal_in(Zone("", "", 0)).density if has_lumps else 0.0
    setup = Setup(
        parts, elastic, layout.supports, layout.load_points, loads, not drawing.is_cad, lumps
    )
    text = write_deck(mesh, setup)
    deck = read_deck(Path(BUILT_DECK), text)
    cases = [(deck, step + 1, 1.0) for step in range(len(loads))]
    if any(len(load) == 3 for load in loads):
        require_density(deck, "gravity or a base acceleration")
    zone, junctions = zone.ravel(), sketch.junctions
    if filling:
        toes, junctions, welded = built_toes(deck, junctions)
        zones, zone = _with_taz(zones, zone[deck.mesh.element_ids - 1], toes)
    else:
        toes = found_toes(junctions, mesh.toes, mesh.ending if drawing.is_cad else None)
        rows = deck.mesh.element_sets.get("WELD", np.zeros(0, np.int64))
        welded = np.isin(np.arange(len(deck.mesh.points)), deck.mesh.nodes_of(rows))
    warnings = left_out_warnings(junctions, isinstance(drawing.source, Path))
    warnings += map(Unproven, mesh.warnings)
    warnings += rigid_toe_warnings(deck, toes) + _clamp_warnings(mesh, parts, layout.supports)
    warnings += _rim_warnings(mesh, parts, [*layout.supports, *layout.load_points])
    warnings += _undrawn_warnings(sketch, junctions)
    bodies = tuple(sketch.bodies)
    return Model(cases, toes, junctions, welded, warnings, text, zones, zone, bodies, is_free)


def _with_taz(
    zones: tuple[Zone, ...], zone: Ints, toes: list[Toe]
) -> tuple[tuple[Zone, ...], Ints]:
    """In solids, the faces at a toe have the first band's strength, and their part's stiffness."""
    every, zone = list(zones), zone.copy()
    for toe in toes:
        faces = toe.sides[:, 0]
        for own in np.unique(zone[faces]).tolist():
            every.append(Zone(every[own].part, toe.name, 1))
            zone[faces[zone[faces] == own]] = len(every) - 1
    return tuple(every), zone


def _rim_warnings(
    mesh: WeldedMesh, parts: list[Part], places: Sequence[Support | LoadPoint]
) -> list[str]:
    """An open section's free edges run from its end along its flanges."""
    toes = mesh.topology.side_nodes[mesh.toes[:, 0], mesh.toes[:, 1]]
    names = [
        own.name
        for own in places
        if own.region.rim and np.isin(toes, select(mesh, parts, own.region, own.name)).any()
    ]
    return [
        Unproven(
            f"the `rim` of {some(names)} follows free edges as far as a weld's toe, and takes load "
            "past that weld. Choose the end alone, by `edge` or `plane`."
        )
    ] * bool(names)


def _undrawn_warnings(sketch: Sketch, junctions: list[Junction]) -> list[str]:
    has_beads = any(body.role == "bead" for body in sketch.bodies)
    names = [j.name for j in junctions if not (j.left_out or j.is_drawn) and j.rule < 0]
    return [
        f"the file has beads, but none at {some(names)}, which are taken as welded all the same. "
        "Name each in a [[weld]] table, with `drop = true` if it is not."
    ] * bool(has_beads and names)


def _clamp_warnings(mesh: WeldedMesh, parts: list[Part], supports: Sequence[Support]) -> list[str]:
    """A shell's edge that is held in place can still turn, but a solid's edge face cannot."""
    names = []
    for support in supports if mesh.filling else ():
        if mesh.filling and not support.point and max(support.dofs) <= 3:
            nodes = select(mesh, parts, support.region, support.name)
            inside = np.isin(mesh.topology.connectivity, [*nodes, -1]).all(axis=1)
            normals = unit(mesh.topology.normals[inside & (mesh.filling.edge >= 0)])
            names += [support.name] * bool(
                np.any(np.abs(normals[:, np.subtract(support.dofs, 1)]) > 0.5)
            )
    return [
        f"support {some(names)}: in solids it holds the whole face of a plate's edge, and so is a "
        "clamp. If a pin is meant, give its `point`."
    ] * bool(names)
