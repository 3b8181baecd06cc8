"""Structural stress at a weld toe, from the forces that the plate's elements carry there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints, Mask
from .._base.errors import ModelError, Unproven, some
from .._mesh.cuts import Cut
from .._mesh.fields import ShellFields
from .._mesh.junctions import Junction
from .._mesh.topology import Seam, ShellMesh
from .._mesh.welded import BOTH_FACES, FIND_FACE
from .line_loads import EdgeConditions, LineLoads, LineLoadSolver
from .toe_line import Edge, Run, toe_edges, trace_runs
from .weld_face import weld_faces

FACE_CODES = {"auto": FIND_FACE, "positive": 1, "negative": -1, "both": BOTH_FACES}
_GIVEN_FACES = {1: {1}, -1: {-1}, BOTH_FACES: {1, -1}}
END_LENGTH_IN_THICKNESSES = 2.0
_S4_ANGLE_TOLERANCE = 5.0


@dataclass(frozen=True, eq=False)
class Toe:
    """Lines along a weld at which stress is wanted. `location` is toe, root or throat.

    `sides` [n, 3] has the element on the plate side, its side on the line, and a face code
    (FACE_CODES) by that element's normal.
    """

    name: str
    location: str
    sides: Ints
    end_length: float | None = None
    from_sets: bool = False
    # For each side, if known: its sheet ends at the weld, so that its load crosses the throat.
    ending: Mask | None = None
    # If given, `sides` are those of a tied sheet, and the toe is in the elements that they cross.
    crossing: tuple[Seam, ...] = ()
    # In solids, `sides` have the skin's faces, and the stress is taken on these sections.
    cuts: tuple[Cut, ...] = ()
    joint: Junction | None = None  # as it was measured there

    @property
    def faces_on_edges(self) -> Ints:
        """Of solids, those on a plate's edge."""
        on_edge = [bool(cut.edge) for cut in self.cuts for _ in cut.faces]
        return self.sides[np.flatnonzero(on_edge), 0]


def toe_from_sets(
    mesh: ShellMesh, name: str, nodes: Ints, plate: Ints, face: str, attached: Mask
) -> Toe:
    """`attached` marks the nodes on which something other than shells acts."""
    edges = toe_edges(mesh, nodes, plate, attached)
    sides = [(edge.element, edge.side, FACE_CODES[face]) for edge in edges]
    return Toe(name, "toe", np.array(sides), from_sets=True)


@dataclass(frozen=True, eq=False)
class ToeStress:
    """A station for each corner node of the toe and each assessed face."""

    node: Ints
    element: Ints
    face: Ints  # +1 on the side of the element's normal
    distance: Floats  # along the toe, mm
    thickness: Floats
    averaged_length: Floats  # zero away from the ends
    axes: Floats  # [P, 3, 3] rows: into the plate, along the toe, out of the assessed face
    stress: Floats  # [P, case, 4] membrane, bending, shear, and shear from twisting, MPa
    segments: Ints  # [S, 4] two stations, their edge's midside node or -1, and its element
    warnings: list[str]
    # Only solids have these:
    along: Floats | None = None  # [P, case] the stress along the weld
    bending_slope: Floats | None = None  # [P, case] into the plate, MPa/mm
    # Only shells: [P, case, 2] membrane and bending, before the ends are averaged.
    unaveraged: Floats | None = None


def toe_stress(
    mesh: ShellMesh, fields: ShellFields, toe: Toe, conditions: EdgeConditions
) -> ToeStress:
    codes = {(element, side): code for element, side, code in toe.sides.tolist()}
    try:
        runs = trace_runs(mesh, fields, [Edge(*key, forward=True) for key in codes])
    except ModelError as error:
        raise ModelError(f"weld {toe.name}: {error}") from None
    solver = LineLoadSolver(mesh, fields, conditions, runs)
    rows: list[tuple[Any, ...]] = []
    segments, unknown_face, start = [], 0, 0.0
    for run in runs:
        line = solver.solve(run)
        edges = [(i, edge) for i, edge in enumerate(run.edges) if edge.on_toe]
        stress, averaged = _section_stress(line), np.zeros(len(line.distance))
        raw = stress[..., :2].copy()
        if not run.closed:
            span = slice(edges[0][0], edges[-1][0] + 2)
            length = toe.end_length
            if length is None:
                length = END_LENGTH_IN_THICKNESSES * float(line.thickness[span].mean())
            ends = run.edges[0].reversed(), run.edges[-1]
            mirrored = [edge.on_toe and solver.mirror(edge) is not None for edge in ends]
            stress[span], averaged[span] = _average_real_ends(
                line.distance[span], stress[span], length, mirrored
            )
        distance = start + line.distance - line.distance[edges[0][0]]
        stations: dict[tuple[int, int], int] = {}
        for i, edge in edges:
            faces = _GIVEN_FACES.get(codes[edge.element, edge.side]) or weld_faces(
                mesh, fields, edge
            )
            unknown_face += not faces
            nodes = [*edge.nodes(mesh), -1]
            for face in sorted(faces or {1, -1}, reverse=True):
                flip = -face if edge.forward else face
                pair = [i, (i + 1) % len(distance)]
                for at, node in zip(pair, nodes, strict=False):
                    if (at, flip) not in stations:
                        stations[at, flip] = len(rows)
                        axes = line.axes[at] * [[1], [flip], [flip]]
                        rows.append(
                            (node, edge.element, face, distance[at], line.thickness[at],
                             averaged[at], axes, stress[at] * [1, flip, flip, 1],
                             raw[at] * [1, flip])
                        )  # fmt: skip
                segments.append([*(stations[at, flip] for at in pair), nodes[2], edge.element])
        start = max(row[3] for row in rows)
    warnings = _warnings(mesh, toe, runs, unknown_face)
    columns: list[Any] = [np.array(column) for column in zip(*rows, strict=True)]
    node, element, side, along, thickness, window, axes, stress, raw = columns
    found = node, element, side, along, thickness, window, axes, stress
    return ToeStress(*found, np.array(segments), warnings, unaveraged=raw)


def unloaded_toe(mesh: ShellMesh, toe: Toe, cases: int) -> ToeStress:
    """A stand-in without stress, on which settings can be tried before a solve."""
    element, side, _ = toe.sides.T
    rows, zeros = np.arange(len(element)), np.zeros(len(element))
    return ToeStress(
        mesh.connectivity[element, side],
        element,
        np.ones_like(element),
        zeros,
        np.full(len(rows), toe.cuts[0].depth[0]) if toe.cuts else mesh.thickness[element],
        zeros,
        np.tile(np.eye(3), (len(rows), 1, 1)),
        np.zeros((len(rows), cases, 4)),
        np.c_[rows, rows, np.full_like(rows, -1), element],
        [],
    )


def _section_stress(line: LineLoads) -> Floats:
    """[n, case, 4] on the face that the third axis points out of, MPa.

    membrane = -f_n / t, bending = -6 m_t / t^2, shear = -f_t / t, twisting shear = 6 m_n / t^2,
    for line force f (N/mm) and moment m (N) on the plate, n into it and t along the toe.
    In a plate curved along the toe, such as a tube, m_t is taken about the section's centroid,
    curvature t^2 / 12 off the mid-surface, so that a uniform stress has no bending part.
    There m_n carries torque too, so m_n times the curvature counts as shear flow, as in Bredt's.
    Source: "Fatigue Failure Analysis of Trailing Arm Using Numerical Methods", equations 27-28.
    """
    thickness = line.thickness[:, None]
    (f_n, f_t), (m_n, m_t) = line.loads.transpose(2, 3, 0, 1)
    m_t = m_t - f_n * line.curvature[:, None] * thickness**2 / 12
    flow = m_n * line.curvature[:, None]
    parts = [-f_n, -6 * m_t / thickness, flow - f_t, 6 * m_n / thickness - flow]
    return np.stack(parts, axis=-1) / thickness[..., None]


def _average_real_ends(
    distance: Floats, stress: Floats, length: float, mirrored: list[bool]
) -> tuple[Floats, Floats]:
    """An end on a symmetry plane is none: the run is averaged together with its mirror image."""
    if not any(mirrored):
        return average_ends(distance, stress, length)
    if all(mirrored):
        return stress, np.zeros(len(distance))
    order = slice(None, None, 1 if mirrored[0] else -1)
    outward, values = np.abs(distance[order] - distance[order][0]), stress[order]
    image = values[:0:-1] * [1, 1, -1, -1]
    whole, lengths = average_ends(np.r_[-outward[:0:-1], outward], np.r_[image, values], length)
    return whole[len(image) :][order], lengths[len(image) :][order]


def average_ends(distance: Floats, values: Floats, length: float) -> tuple[Floats, Floats]:
    """Give the stations within `length` of an end the mean over that length.

    Only the departure from the run's linear trend is averaged. The trend follows from statics,
    does not depend on the mesh, and would otherwise be cut short exactly where it peaks. The next
    station takes up what keeps the line's resultant. Also returns the length at each station
    that was changed.
    """
    s = distance - distance[0]
    length = min(length, s[-1] / 2)
    changed = np.zeros(len(s), dtype=bool)
    if length <= 0:
        return values, np.zeros(len(s))
    flat = values.reshape(len(s), -1)
    step, centred = np.diff(s), s - s[-1] / 2
    share = (np.r_[step, 0] + np.r_[0, step]) / 2
    arm = share * centred + (np.r_[step**2, 0] - np.r_[0, step**2]) / 6
    trend = np.outer(centred, arm @ flat * 12 / s[-1] ** 3)
    departure = flat - trend
    result = departure.copy()
    for inward in (s, s[-1] - s):
        order = np.argsort(inward)
        knots = np.minimum(inward[order], length)
        sampled = np.stack([np.interp(knots, inward[order], f[order]) for f in departure.T], axis=1)
        mean = np.diff(knots) @ (sampled[1:] + sampled[:-1]) / (2 * length)
        count = int(np.sum(inward < length * (1 - 1e-6)))
        # A station comes in by degrees, or the stress would jump as `length` passes it.
        last, beyond = inward[order[count - 1 : count + 1]]
        weight = min((length - last) / (beyond - last), 1.0) if count > 1 else 1.0
        for own, part in ((count, weight), (count - 1, 1 - weight)):
            near, following = order[:own], order[own]
            excess = part * (departure[near] - mean)
            result[near] -= excess
            result[following] += share[near] @ excess / share[following]
        changed[order[: count + 1]] = True
    return (result + trend).reshape(values.shape), changed * length


def _warnings(mesh: ShellMesh, toe: Toe, runs: list[Run], unknown_face: int) -> list[str]:
    warnings: list[str] = []
    rows = np.unique([element for run in runs for fan in run.fans for element in fan.elements])
    skew = np.nanmax(np.abs(mesh.corner_angles[rows] - 90), axis=1) > _S4_ANGLE_TOLERANCE
    if len(poor := rows[skew & np.isin(mesh.element_types[rows], ["S3", "S4"])]):
        warnings.append(
            Unproven(
                f"weld {toe.name}: the toe has distorted S4 or S3 elements "
                f"({some(mesh.element_ids[poor])}). Their local stress can be wrong by 15% and "
                "much more. Use S8R and S6, or rectangles."
            )
        )
    if unknown_face:
        warnings.append(
            f"weld {toe.name}: on {unknown_face} toe edges the mesh does not show on which face "
            "the weld stands, so the worse face counts. The weld's `face` settles it."
        )
    inside: list[Edge] = []
    for run in runs:
        on_toe = [edge for edge in run.edges if edge.on_toe]
        inside += [on_toe[0].reversed()] * (run.fans[0].kind == "cut" or not run.edges[0].on_toe)
        inside += [on_toe[-1]] * (run.fans[-1].kind == "cut" or not run.edges[-1].on_toe)
    if inside and toe.from_sets:
        warnings.append(
            f"weld {toe.name}: the toe stops inside the plate at "
            f"{some((mesh.describe_node(edge.nodes(mesh)[1]) for edge in inside), 2)}. If the weld "
            "ends there, carry the toe set round its end: cracks often start at that toe."
        )
    return warnings
