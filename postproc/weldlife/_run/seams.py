"""Each weld's size and kind: from the job, from the modeller, from the mesh, or assumed."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from weldlife_decks import Model, Unproven

from .._base.arrays import Floats, Ints
from .._base.errors import InputError
from .._job.job import Job
from .._job.model_schema import MeshedModel
from .._job.schema import WeldFacts
from .._stress.beside import bending_slope, stress_at
from .._stress.seam import UNKNOWN, Seam
from .._stress.throat import bending_from_throats
from .._stress.unit import Stations, UnitStresses
from .deck_joints import STRAIGHT, Side, look_behind

_THROAT_PER_THICKNESS = 0.7
_SIDES = ("a bead on one side", "beads on both sides")


def with_seams(stresses: UnitStresses, job: Job, model: Model) -> UnitStresses:
    stations, seams = stresses.stations, {}
    if not len(stations):
        return stresses
    beads, leg = np.zeros_like(stations.beads), np.zeros(len(stations))
    standing: dict[Side, str] = {}
    crossings = _crossings(model)
    for name in dict.fromkeys(toe.name for toe in model.toes if toe.location == "toe"):
        rows = np.flatnonzero((stations.weld == name) & (stations.location == "toe"))
        with job.table("weld", name):
            seam, beads[rows], unnamed = _seam(model, name, _facts(job, name), stations, rows)
        seams[name] = seam
        standing |= dict.fromkeys(unnamed, name)
        if seam.kind in ("T", "cruciform", "corner"):
            # A toe on the line where the mid-surfaces meet is beyond the root already.
            at_joint = np.isin(stations.node[rows], crossings)
            has_rows = any(j.name == name and j.throat for j in model.junctions)
            has_rows |= bool(np.any((stations.weld == name) & (stations.location == "throat")))
            if joint := next(toe.joint for toe in model.toes if toe.name == name):
                at_joint = np.full(len(rows), joint.throat is None)
            leg[rows] = seam.throat * 2**0.5 * (has_rows | ~at_joint)
    slope = stations.bending_slope.copy()
    if len(own := stations.take((stations.location == "toe") & (stations.depth == 0))):
        rough = bending_slope(stresses.surface, model.mesh.points, own.element, own.face, own.axes)
        slope[own.index] = _smoothed(rough, stresses.segments_of(own)[:, :2])
    bending = stations.bending - slope * (leg * (beads > 0))[:, None]
    for name, seam in seams.items():
        if seam.has_meshed_root:
            toes = stations.take((stations.weld == name) & (beads == 1))
            throats = stations.take((stations.weld == name) & (stations.location == "throat"))
            found, values = bending_from_throats(toes, throats)
            bending[toes.index[found]] = values
    return replace(
        stresses,
        stations=replace(stations, beads=beads, root_bending=bending, bending_slope=slope),
        seams=seams,
        unnamed=_unnamed(stresses, model, standing, seams) if standing else None,
    )


def seam_warnings(stresses: UnitStresses) -> list[str]:
    """The faces of a lap of one piece carry load that in truth only its fillets do."""
    welds = [
        name
        for name, seam in stresses.seams.items()
        if seam.kind == "overlap" and seam.is_one_piece and math.isfinite(seam.penetration)
    ]
    return [
        Unproven(
            f"weld {', '.join(welds)}: the plates of this lap are one piece, or tied all over, so "
            "the model does not show what each fillet carries. Its root is not assessed: a life "
            "that is given for it may be far too long or too short. Leave a gap between the "
            "plates, tie only the beads, or in CAD keep the plates as separate bodies. If the step "
            'is solid metal, give `penetration = "full"`.'
        )
    ] * bool(welds)


def _crossings(model: Model) -> Ints:
    """The nodes at which sheets meet at an angle."""
    mesh = model.shells
    first, second = mesh.inward.reshape(-1, 3)[mesh.side_pairs.T]
    angled = np.abs(np.sum(first * second, axis=1)) < STRAIGHT
    return np.unique(mesh.side_nodes.reshape(-1, 2)[mesh.side_pairs[angled, 0]])


def _smoothed(values: Floats, pairs: Ints) -> Floats:
    """Averaged with the neighbours along the weld, as one element's gradient is rough."""
    own, other = np.r_[pairs, pairs[:, ::-1]].T
    total = values.copy()
    np.add.at(total, own, values[other])
    return total / (1 + np.bincount(own, minlength=len(values)))[:, None]


def _facts(job: Job, name: str) -> WeldFacts:
    """A weld's own table over [model.welds]."""
    tables: list[WeldFacts] = [job.model.welds] if isinstance(job.model, MeshedModel) else []
    tables += [weld for weld in job.welds if weld.name == name]
    keys = WeldFacts.model_fields.keys()
    given = {key: getattr(own, key) for own in tables for key in own.model_fields_set & keys}
    return WeldFacts.model_construct(**given)


def _seam(
    model: Model, name: str, facts: WeldFacts, stations: Stations, rows: Ints
) -> tuple[Seam, Ints, list[Side]]:
    """Also each toe station's beads, and the sides of sheets that end here but have no toe."""
    toe = next(toe for toe in model.toes if (toe.name, toe.location) == (name, "toe"))
    junction = next((j for j in model.junctions if j.name == name and not toe.from_sets), None)
    own, assumed = stations.take(rows), []
    if not toe.cuts:
        nodes = model.mesh.side_nodes[toe.sides[:, 0], toe.sides[:, 1]].ravel()
        closed = junction.closed if junction else not np.any(np.bincount(nodes) % 2)
        line = junction.segments if junction else model.mesh.points[nodes.reshape(-1, 2)]
        closed = closed or bool(junction and junction.in_ring) or model.closes_in_mirrors(line)
    else:
        found = toe.joint or toe.cuts[0]
        is_stitched = bool(toe.joint and toe.joint.stitched)
        closed = found.closed or (not is_stitched and model.closes_in_mirrors(found.segments))
    standing: list[Side] = []
    if toe.cuts and toe.ending is not None:
        joint, ending = toe.joint, toe.ending
        kind = joint.kind if joint and joint.kind != "radius" else UNKNOWN
        measured, beads_seen = (joint.throat, joint.sides) if joint else (None, None)
        sides = facts.sides or beads_seen or (2 if kind in ("T", "cruciform") and not closed else 1)
        throat = facts.throat or measured or _assumed_throat(stations, name, np.zeros(0))
        source = "given" if facts.throat else "modelled" if measured else "assumed"
        is_open = kind == UNKNOWN and bool(facts.throat or facts.sides)
        is_unclear = kind not in (UNKNOWN, "butt") and not ending.any() and not toe.from_sets
        is_open |= is_unclear and not own.on_edge.all()
        if kind not in (UNKNOWN, "butt") or is_open or facts.load_carrying:
            assumed += [f"a throat of {throat:.3g} mm"] * (source == "assumed")
            assumed += [_SIDES[sides - 1]] * (not (facts.sides or beads_seen))
            is_fused = not joint or joint.is_fused
            assumed += ["no penetration"] * (is_fused and facts.penetration is None)
    elif junction and junction.throat and toe.ending is not None:
        if facts.sides:
            raise InputError("`sides` describes a finished mesh. Here `side` places the beads.")
        kind, ending, sides = junction.kind, toe.ending, junction.sides or 1
        throat, source = junction.throat, "given" if facts.throat else "modelled"
        is_open = junction.either_is_cut or (kind != "butt" and not ending.any())
        sides = 2 if is_open and kind == "cruciform" else sides
    else:
        behind = [
            look_behind(model.shells, element, side) for element, side, _ in toe.sides.tolist()
        ]
        kind = _kind([(each.ends, each.kind) for each in behind])
        ending = np.array([each.ends for each in behind])
        sides = facts.sides or (2 if kind in ("T", "cruciform") and not closed else 1)
        if toe.from_sets and not ending.any():
            standing = [side for each in behind for side in each.standing]
        others = model.mesh.thickness[[element for element, _ in standing]]
        throat = facts.throat or _assumed_throat(stations, name, others)
        source = "given" if facts.throat else "assumed"
        is_open = kind == "cruciform" or (kind == UNKNOWN and bool(facts.throat or facts.sides))
        if kind != UNKNOWN or is_open or facts.load_carrying:
            assumed += [f"a throat of {throat:.3g} mm"] * (not facts.throat)
            assumed += [_SIDES[sides - 1]] * (not facts.sides)
    penetration = math.inf if facts.penetration == "full" else facts.penetration
    is_butt = kind == "butt" or (kind == UNKNOWN and not (is_open or facts.load_carrying))
    if is_butt:
        # Without a fillet, the penetration is all the throat there is.
        throat, penetration = 0.0, math.inf if penetration is None else penetration
        assumed += ["full penetration"] * (facts.penetration is None)
        if not penetration:
            raise InputError("a butt weld with no `penetration` joins nothing. Give it in mm.")
    if facts.load_carrying is False:
        ending, standing = np.zeros_like(ending), []
    elif is_butt or is_open or (facts.load_carrying and not ending.any()):
        ending = np.ones_like(ending)
        assumed += ["every sheet ends at the weld"] * (is_open and not facts.load_carrying)
    beads = np.isin(own.element, toe.sides[ending, 0]) * sides
    if junction and junction.sides and not toe.cuts:
        # A stretch that has a toe on one face only has one bead.
        _, place, faces = np.unique(own.node, return_inverse=True, return_counts=True)
        beads = np.minimum(beads, faces[place])
    is_solid = bool(toe.cuts)
    has_slit = bool(is_solid and toe.joint and not toe.joint.is_fused)
    seam = Seam(
        kind,
        throat,
        source,  # type: ignore[arg-type]
        penetration or 0.0,
        sides,
        closed,
        facts.misalignment,
        facts.treatment,
        facts.detail.model_dump(exclude_defaults=True) if facts.detail else {},
        tuple(assumed),
        bool(junction and junction.stitched),
        is_offset=is_solid or bool(junction and junction.is_offset),
        is_one_piece=bool(is_solid and not has_slit and beads.any()),
        has_meshed_root=has_slit and kind != "overlap",
        spread=junction.spread if junction else 1.0,
    )
    return seam, beads, standing


def _kind(found: list[tuple[bool, str]]) -> str:
    """The commonest. The sheet that ends tells more than the one that runs through."""
    kinds = [kind for ends, kind in found if ends] or [k for _, k in found if k != UNKNOWN]
    return Counter(kinds).most_common(1)[0][0] if kinds else UNKNOWN


def _assumed_throat(stations: Stations, name: str, others: Floats) -> float:
    """No more than an inclined row is thick. `others` are thicknesses of sheets without a toe."""
    own = stations.weld == name
    sheets = np.r_[stations.thickness[own & (stations.location == "toe")], others]
    rows = stations.thickness[own & (stations.location == "throat")]
    return float(rows.min(initial=_THROAT_PER_THICKNESS * sheets.min()))


def _unnamed(
    stresses: UnitStresses, model: Model, standing: dict[Side, str], seams: dict[str, Seam]
) -> Stations:
    """Stations on both faces at both ends of each side, with the elements' own stress."""
    mesh = model.mesh
    element, side = np.repeat(list(standing), 4, axis=0).T
    weld = np.repeat(list(standing.values()), 4)
    face, end = np.tile([[1, 1, -1, -1], [0, 1, 0, 1]], len(standing))
    node, inward = mesh.side_nodes[element, side, end], mesh.inward[element, side]
    normal = mesh.normals[element] / np.linalg.norm(mesh.normals[element], axis=1, keepdims=True)
    out = normal * face[:, None]
    axes = np.stack([inward, np.cross(out, inward), out], axis=1)
    near, far = (stress_at(stresses.surface, node, element, own, axes) for own in (face, -face))
    mean, rest, zeros = (near + far) / 2, (near - far) / 2, np.zeros(len(node))
    return Stations(
        node,
        element,
        face,
        mesh.points[node],
        axes,
        mesh.thickness[element],
        weld,
        np.full(len(node), "toe"),
        zeros,
        zeros,
        membrane=mean[..., 0],
        bending=rest[..., 0],
        shear=mean[..., 2],
        shear_bending=rest[..., 2],
        along=near[..., 1],
        root_bending=rest[..., 0],
        secondary=0 * mean[..., 0],
        beads=np.array([seams[name].sides for name in weld]),
        index=np.full(len(node), -1),
        bending_slope=0 * mean[..., 0],
        depth=zeros,
        on_edge=zeros > 0,
    )
