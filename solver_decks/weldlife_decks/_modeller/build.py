"""The modeller's steps in order. They run in the process that `process` starts."""

from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Floats, Ints, distance_from, interpolate, segments_of
from .._base.errors import ModelError, some
from .._base.spec import ASSUMED_THICKNESS, Drawing
from .._cad.parts import require_thickness
from .._cad.shapes import Face, session
from .._cad.sheets import JOINED, Sheet, find_sheets
from .._cad.sources import Source, load
from .._mesh.topology import Topology
from .._mesh.welded import Body, Sketch, WeldedMesh
from .assembly import assemble
from .beads import Bead, plan_beads, toe_overhang
from .checks import covered_toes, merit, quality_warnings, refuse_lumps
from .elements import leans, second_order, station_table
from .expansion import bearable_sections
from .joints import Weld, find_welds
from .levels import Line
from .meshing import (
    ADAPTIVE,
    FRONTAL,
    RIGHT_ANGLED,
    Refinement,
    face_triangles,
    round_holes,
    triangulate,
)
from .rigid import rigid_bodies
from .rows import low_inclined_rows, weld_rows
from .stations import element_length, place_stations
from .thickened import as_beads

_LARGEST_PER_THICKNESS = 8.0
# gmsh's algorithm, and what multiplies the element length of the welds near a poor element.
_ATTEMPTS = ((RIGHT_ANGLED, 1.0), (FRONTAL, 0.8), (RIGHT_ANGLED, 0.8), (ADAPTIVE, 0.75))


@dataclass(frozen=True, eq=False)
class _Found:
    source: Source
    sheets: list[Sheet]
    welds: list[Weld]
    sketch: Sketch


def _find(drawing: Drawing, source: Source) -> _Found:
    sheets = find_sheets(source, [value or ASSUMED_THICKNESS for value in source.thickness])
    welds, beads = find_welds(drawing, source, sheets)
    bodies = [
        Body(
            solid.names,
            (solid.spot.round(3) + 0.0).tolist(),
            (solid.centre.round(6) + 0.0).tolist(),
            "bead" if number in beads else solid.role.replace("lump", "no sheet"),
            sorted(set(solid.thickness.values()) - {0.0}),
            "" if number in beads else solid.fault,
            solid.volume,
            solid.inertia,
        )
        for number, solid in enumerate(source.solids)
    ]
    junctions, parts = [weld.junction for weld in welds], [part.name for part in source.parts]
    sketch = Sketch(
        source.names, source.spots, source.thickness, junctions, parts, bodies, source.solid
    )
    return _Found(source, sheets, welds, sketch)


def survey(drawing: Drawing) -> WeldedMesh:
    """The bodies, faces and welds, meshed plainly. Body k that is no sheet is face -1 - k."""
    with session():
        found = _find(drawing, load(drawing))
        sheets = [sheet for sheet in found.sheets if not sheet.is_rigid]
        sheets += [_skin_sheet(number, skin) for number, skin in found.source.skins.items()]
        topology, faces = _plain_mesh(sheets)
        beads = plan_beads(found.welds, found.sheets) if all(found.source.thickness) else []
        sketch = _with_sizes(found.sketch, beads, found.sheets)
    none, ones = np.full(len(faces), -1), np.ones(len(faces))
    return WeldedMesh(
        topology,
        ones,
        faces,
        none,
        none,
        none,
        np.zeros((0, 5), dtype=np.int64),
        {},
        sketch,
        [],
        ones,
        0 * ones,
        {},
        np.zeros(0, bool),
    )


def _skin_sheet(number: int, skin: list[Face]) -> Sheet:
    signs, thickness = np.ones(len(skin), int), np.zeros(len(skin))
    return Sheet(skin, signs, [-1 - number] * len(skin), thickness, [], [], False, number)


def _plain_mesh(sheets: list[Sheet]) -> tuple[Topology, Ints]:
    """Triangles that share no nodes between faces, and the face of each."""
    size = float(np.ptp([sheet.box for sheet in sheets], axis=(0, 1)).max())
    triangulate(sheets, [size / 25] * len(sheets), [], FRONTAL)
    points: list[list[float]] = []
    rows, faces = [], []
    for sheet in sheets:
        for face, origin in zip(sheet.faces, sheet.origin, strict=True):
            _, places, corners = face_triangles(face)
            rows.append(np.pad(corners + len(points), ((0, 0), (0, 5)), constant_values=-1))
            points += places.tolist()
            faces += [origin] * len(corners)
    return Topology(np.array(points), np.vstack(rows)), np.array(faces)


def model_welds(drawing: Drawing) -> WeldedMesh:
    with session():
        source = load(drawing)
        require_thickness(source.thickness, source.names, source.spots)
        found = _find(drawing, source)
        refuse_lumps(found.sketch.bodies)
        beads = as_beads(plan_beads(found.welds, found.sheets), found.sheets)
        sizes = [element_length(bead, drawing.element_size) for bead in beads]
        mesh, merit_of_worst = _best_mesh(drawing, found, beads, sizes)
        names = [weld.junction.name for weld in found.welds]
        warnings = covered_toes(found.sheets, beads, names)
        warnings += quality_warnings(mesh) if merit_of_worst < 1 else []
        warnings += low_inclined_rows(beads, found.sheets, names)
    unwelded = [
        b.names[-1]
        for b in found.sketch.bodies
        if b.role == "rigid" and b.names[0] not in mesh.named_nodes
    ]
    if unwelded:
        warnings.append(
            f"these rigid bodies are welded to no sheet, and carry nothing: {some(unwelded)}. "
            "`exclude` them."
        )
    return replace(mesh, warnings=warnings)


def _best_mesh(
    drawing: Drawing, found: _Found, beads: list[Bead], sizes: list[float]
) -> tuple[WeldedMesh, float]:
    """The first attempt without a poor element, or else the least poor; and its least merit."""
    results: list[tuple[WeldedMesh, float]] = []
    faults, poor = [], None
    for algorithm, factor in _ATTEMPTS:
        sizes = [
            size * (factor if _is_near(bead, size, poor) else 1)
            for bead, size in zip(beads, sizes, strict=True)
        ]
        try:
            mesh = _mesh(drawing, found, beads, sizes, algorithm)
        except ModelError as error:
            faults.append(error)
            continue
        own = merit(mesh)
        results.append((mesh, own.min()))
        poor = mesh.topology.points[mesh.topology.connectivity[own < 1, 0]]
        if not len(poor):
            break
    if not results:
        raise faults[0]
    return max(results, key=lambda result: result[1])


def _is_near(bead: Bead, size: float, points: Floats | None) -> bool:
    if points is None or not len(points):
        return points is None
    return bool(distance_from(points, segments_of(bead.seam.start)).min() < 6 * size)


def _mesh(
    drawing: Drawing, found: _Found, beads: list[Bead], sizes: list[float], algorithm: int
) -> WeldedMesh:
    source, stations = found.source, place_stations(beads, sizes)
    sheets = [sheet for sheet in found.sheets if not sheet.is_rigid]
    fine = [hole for sheet in sheets for hole in round_holes(sheet)]
    for bead, own, size in zip(beads, stations, sizes, strict=True):
        reach = max((Line(bead, root).reach for root in bead.roots if root.flanks), default=0.0)
        fine.append(Refinement(interpolate(own, bead.seam.along, bead.seam.end), size, reach))
    triangulate(sheets, [_largest(drawing, sheet) for sheet in sheets], fine, algorithm)
    keep = [line[[0, -1]] for lines in source.named_lines.values() for line in lines]
    names = [weld.junction.name for weld in found.welds]
    assembly, rigid = assemble(
        found.sheets, beads, stations, sizes, names, np.reshape(keep, (-1, 3))
    )
    elements, toes = weld_rows(assembly, beads, sizes)
    topology, number = second_order(assembly.points, assembly.bulges, elements)
    face, band, bead_of = np.array([(e.face, e.band, e.bead) for e in elements]).T
    own, added = np.array([(e.thickness, e.added) for e in elements]).T
    thickness, offset = bearable_sections(topology, own, added, leans(topology, elements))
    weld = [bead.weld for bead in beads]
    table = station_table(topology, number, elements, toes, weld)
    tied, of_body = rigid_bodies(
        source, topology, {found.sheets[i].solid: number[own] for i, own in rigid.items()}
    )
    return WeldedMesh(
        topology,
        thickness,
        face,
        np.array(source.part)[face],
        np.array([*weld, -1])[bead_of],
        band,
        table,
        _named_nodes(source, topology) | of_body,
        _with_sizes(found.sketch, beads, found.sheets),
        [],
        np.array([element.stiffness for element in elements]),
        offset,
        tied,
        np.array([station.ending for station in toes], dtype=bool),
    )


def _largest(drawing: Drawing, sheet: Sheet) -> float:
    size = drawing.element_size
    if drawing.max_element_size or size:
        return max(drawing.max_element_size or 3 * (size or 0), size or 0)
    return min(
        _LARGEST_PER_THICKNESS * sheet.thickness.min(),
        max(np.ptp(sheet.box, axis=0).max() / 6, sheet.thickness.min()),
    )


def _named_nodes(source: Source, topology: Topology) -> dict[str, Ints]:
    named = {}
    for name, lines in source.named_lines.items():
        gaps = distance_from(topology.points, np.concatenate([segments_of(line) for line in lines]))
        named[name] = np.flatnonzero(gaps < JOINED)
    return named


def _with_sizes(sketch: Sketch, beads: list[Bead], sheets: list[Sheet]) -> Sketch:
    junctions, by_weld = list(sketch.junctions), dict[int, list[Bead]]()
    for bead in beads:
        if bead.widths:
            by_weld.setdefault(bead.weld, []).append(bead)
    for weld, own in by_weld.items():
        overhang = sum(toe_overhang(bead, beads, sheets[bead.seam.first]) for bead in own)
        junctions[weld] = replace(
            junctions[weld],
            throat=min(bead.throat for bead in own),
            sides=max(bead.sides for bead in own),
            is_offset=all(bead.is_offset and not bead.inclined for bead in own),
            spread=round(1 + overhang / sum(bead.seam.length for bead in own), 3),
        )
    return replace(sketch, junctions=junctions)
