"""Joints in solid elements, as decks that are turned in space, made without the modeller."""

from dataclasses import dataclass, field

import gmsh
import numpy as np
from scipy.spatial.transform import Rotation

import cad
import solids
from solids import X, Y, Z, box, occ, prism
from weldlife._job.job import read_job
from weldlife._run.pipeline import run_job

# By gmsh's type: ccx's name, and its order of the nodes.
_TYPES = {
    4: ("C3D4", range(4)),
    11: ("C3D10", [*range(8), 9, 8]),
    17: ("C3D20", [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]),
    18: ("C3D15", [*range(6), 6, 9, 7, 12, 14, 13, 8, 10, 11]),
}
_TET_FACES = [(0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)]
WIDTH = 40.0
SKEW = np.array([0.5, 0, 0.75**0.5])


def on(axis, value):
    return lambda points: np.abs(points @ axis - value) < 1e-6


@dataclass
class Joint:
    """`grips` have a test of their nodes and a point. A step has a grip, a force and a moment."""

    held: object
    grips: dict
    steps: list
    poisson: float = 0.0
    tied: object = None  # a test of the nodes of the tied faces
    sets: dict = field(default_factory=dict)
    tied_first: object = None  # the same, if it differs for the first body


def extruded(section, bricks=0):
    """A section in x and z, `WIDTH` wide. `bricks` is their size."""
    corners = [(x, -WIDTH / 2, z) for x, z in section]
    if not bricks:
        return prism(corners, WIDTH * Y)
    points = [occ.addPoint(*corner) for corner in corners]
    lines = [occ.addLine(points[i - 1], points[i]) for i in range(len(points))]
    face = occ.addPlaneSurface([occ.addCurveLoop(lines)])
    occ.extrude([(2, face)], *WIDTH * Y, [round(WIDTH / bricks)], recombine=True)
    occ.synchronize()
    gmsh.model.mesh.setRecombine(2, face)
    return None


def _t_loads(**more):
    grips = {"END": (on(X, 60), (60, 0, -5)), "TOP": (on(Z, 50), (0, 0, 50))}
    steps = [("END", 4e4 * X, 0 * X), ("END", -1e3 * Z, 0 * X), ("TOP", 1e3 * X, 0 * X)]
    return Joint(on(X, -60), grips, [*steps, ("END", 0 * X, 2e5 * Z)], **more)


def t_joint(leg=7.0, tied=False, cross=False, bricks=0, radius=0.0):
    """A plate of 10 mm, and a stem of 8 mm. `radius` rounds the hollow corners."""
    foot = [(-4, leg), (-4 - leg, 0), (4 + leg, 0), (4, leg)] if leg else [(-4, 0), (4, 0)]
    stem = [*foot, (4, 50), (-4, 50)]
    if bricks:
        half = len(foot) // 2
        outline = [(-60, 0), (-60, -10), (60, -10), (60, 0), *stem[half:], *stem[:half]]
        extruded(outline, bricks)
        return _t_loads()
    parts = [box((-60, -WIDTH / 2, -10), (60, WIDTH / 2, 0)), extruded(stem)]
    parts += [extruded([(x, -10 - z) for x, z in stem])] if cross else []
    if not tied:
        ((_, body),), _ = occ.fuse(parts[:1], parts[1:])
        if radius:
            centres = {tag: occ.getCenterOfMass(1, tag) for _, tag in occ.getEntities(1)}
            hollow = [
                t
                for t, (x, y, z) in centres.items()
                if abs(y) < 1e-6 and -1 < z < 9 and abs(x) < 20
            ]
            occ.fillet([body], hollow, [radius])
    return _t_loads(tied=on(Z, 0) if tied else None)


def one_fillet(gap=0.5):
    """A stem of 10 mm that only one fillet holds. Its throat runs from (5, gap) at 45 degrees."""
    stem = [(15, 0), (5, 10), (5, 50), (-5, 50), (-5, gap), (5, gap), (5, 0)]
    extruded([(-60, -10), (60, -10), (60, 0), *stem, (-60, 0)])
    steps = [("TOP", 4e3 * Z, 0 * X), ("TOP", 400 * X, 0 * X)]
    return Joint(on(X, -60), {"TOP": (on(Z, 50), (0, 0, 50))}, steps)


def lap():
    """Two plates of 8 mm, 0.2 mm apart, with one fillet."""
    upper = [(8.2, 0), (0, 8.2), (-80, 8.2), (-80, 0.2), (0, 0.2), (0, 0)]
    extruded([(-25, -8), (60, -8), (60, 0), *upper, (-25, 0)])
    return Joint(on(X, -80), {"END": (on(X, 60), (60, 0, -4))}, [("END", 3200 * X, 0 * X)])


def butt():
    """A plate of 10 mm with a cap of 30 degrees."""
    cap = [(8, 0), (5, 3**0.5), (-5, 3**0.5), (-8, 0)]
    extruded([(-60, -10), (60, -10), (60, 0), *cap, (-60, 0)])
    return Joint(on(X, -60), {"END": (on(X, 60), (60, 0, -5))}, [("END", 4e4 * X, 0 * X)])


def capped(height=1.0):
    """A plate of 10 mm with a round cap, 18 mm wide."""
    radius = (81 + height**2) / (2 * height)
    round_ = (3, occ.addCylinder(0, -WIDTH / 2, height - radius, 0, WIDTH, 0, radius))
    cap = occ.intersect([round_], [box((-20, -WIDTH / 2, 0), (20, WIDTH / 2, 9))])[0]
    occ.fuse([box((-40, -WIDTH / 2, -10), (40, WIDTH / 2, 0))], cap)
    return Joint(on(X, -40), {"END": (on(X, 40), (40, 0, -5))}, [("END", 4e4 * X, 0 * X)])


def short_plate():
    """A stem of 20 mm on a plate of 10 mm, which ends 9 mm past the toes."""
    half = [(26, -10), (26, 0), (17, 0), (10, 7), (10, 50)]
    extruded(half + [(-x, z) for x, z in half[::-1]])
    return Joint(on(X, -26), {"TOP": (on(Z, 50), (0, 0, 50))}, [("TOP", 4e3 * Z, 0 * X)])


def small_lap():
    """Two plates of 10 mm, 0.2 mm apart. One fillet covers half of the upper one's edge."""
    upper = [(5, 0), (0, 5), (0, 10.2), (-60, 10.2), (-60, 0.2), (0, 0.2), (0, 0)]
    extruded([(-25, -10), (45, -10), (45, 0), *upper, (-25, 0)])
    return Joint(on(X, -60), {"END": (on(X, 45), (45, 0, -5))}, [("END", 4e3 * X, 0 * X)])


def slit(gap=0.2):
    """A stem of 10 mm on two fillets, with a gap under it."""
    half = [(40, -10), (40, 0), (12, 0), (5, 7), (5, 45)]
    body = extruded(half + [(-x, z) for x, z in half[::-1]])
    solids.cut(body, box((-5, -WIDTH, 0), (5, WIDTH, gap)))
    return Joint(on(Z, -10), {"TOP": (on(Z, 45), (0, 0, 45))}, [("TOP", 2e4 * Z, 0 * X)])


def skew():
    """A stem of 8 mm at 60 degrees, whose two toes are staggered. A pull and a moment each give it
    100 MPa.
    """
    way, across, foot = np.array([0.5, 0.75**0.5]), np.array([0.75**0.5, -0.5]), 4 / 0.75**0.5
    right, left = ([(s * (foot + 8), 0), (s * foot, 0) + 8 * way, 50 * way + 4 * s * across]
                   for s in (1, -1))  # fmt: skip
    extruded([(-30, 0), (-30, -12), (45, -12), (45, 0), *right, *left[::-1]])
    steps = [("TOP", 800 * WIDTH * SKEW, 0 * X), ("TOP", 0 * X, 100 * WIDTH * 8**2 / 6 * Y)]
    return Joint(on(X, -30), {"TOP": (on(SKEW, 50), 50 * SKEW)}, steps)


def over_a_block():
    """A stem on a plate of 10 mm. Its toe at x = 11 lies over a block of 30 mm on the far face."""
    stem = [(11, 0), (4, 7), (4, 30), (-4, 30), (-4, 7), (-11, 0)]
    block = [(-2, -10), (5, -17), (5, -60), (35, -60), (35, -17), (42, -10)]
    extruded([(-40, 0), (-40, -10), *block, (60, -10), (60, 0), *stem])
    return Joint(on(X, -40), {"END": (on(X, 60), (60, 0, -5))}, [("END", 4e4 * X, 0 * X)])


def doubler(joined):
    """60 x 8 mm on a plate of 10 mm, with a fillet of 5 mm at each end."""
    half = [(35, 0), (30, 5), (30, 8)]
    plate = box((-60, -WIDTH / 2, -10), (60, WIDTH / 2, 0))
    top = extruded(half + [(-x, z) for x, z in half[::-1]])
    joint = Joint(on(X, -60), {"END": (on(X, 60), (60, 0, -5))}, [("END", 4e4 * X, 0 * X)])
    if joined in ("one piece", "gap"):
        (body,), _ = occ.fuse([plate], [top])
        if joined == "gap":
            solids.cut(body, box((-30, -WIDTH, 0), (30, WIDTH, 0.05)))
        return joint
    joint.tied = joint.tied_first = on(Z, 0)
    if joined == "tied beads":
        occ.fragment([top], [(2, occ.addRectangle(-30, -WIDTH / 2, 0, 60, WIDTH))])
        joint.tied = lambda p: on(Z, 0)(p) & (np.abs(p[:, 0]) > 30 - 1e-6)
    if joined == "tied behind its roots":
        solids.cut(top, *(box((x, -WIDTH, 0), (x + 4, WIDTH, 0.3)) for x in (-30, 26)))
    return joint


def tube(wall=8.0):
    """A tube of 80 mm on a disc of 200 x 16 mm that is clamped at its rim; one fillet outside."""
    outer = [
        (3, occ.addCylinder(0, 0, 0, 0, 0, 120, 40)),
        (3, occ.addCone(0, 0, 0, 0, 0, 8, 48, 40)),
    ]
    ring = occ.cut(outer, [(3, occ.addCylinder(0, 0, 0, 0, 0, 120, 40 - wall))])[0]
    occ.fuse([(3, occ.addCylinder(0, 0, -16, 0, 0, 16, 100))], ring)
    steps = [("TOP", 5e4 * Z, 0 * X), ("TOP", 1e4 * X, 0 * X), ("TOP", 0 * X, 2e6 * Z)]
    rim = lambda points: np.hypot(*points.T[:2]) > 100 - 1e-4  # noqa: E731
    return Joint(rim, {"TOP": (on(Z, 120), (0, 0, 120))}, steps, 0.3)


def capped_tube(gap=0.05):
    """A tube of 76 x 6 mm, pulled with 40 kN, on a cap of 9 mm that is held at its bore. One fillet
    of 4.2 mm joins them, and with no `gap` they are one piece.
    """
    leg = 4.2 * 2**0.5
    foot = [(32, gap), (38, gap), (38, 0)] if gap else [(32, 0)]
    section = [(14, -9), (55, -9), (55, 0), (38 + leg, 0), (38, leg), (38, 50), (32, 50), *foot]
    points = [occ.addPoint(r, 0, z) for r, z in (*section, (14, 0))]
    lines = [occ.addLine(points[i - 1], points[i]) for i in range(len(points))]
    face = [(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))]
    occ.revolve(face, 0, 0, 0, 0, 0, 1, 2 * np.pi)
    occ.remove(face)
    bore = lambda points: np.hypot(*points.T[:2]) < 14.01  # noqa: E731
    return Joint(bore, {"TOP": (on(Z, 50), (0, 0, 50))}, [("TOP", 4e4 * Z, 0 * X)], 0.3)


def gussets_eighth(thickness):
    """Of a strip of 100 mm under 100 MPa, with a gusset of 150 x 50 mm in its plane on each edge,
    and fillets of 8 mm at their ends.
    """
    outline = [(0, 0), (200, 0), (200, 50), (83, 50), (75, 58), (75, 100), (0, 100)]
    prism([(x, y, 0) for x, y in outline], thickness / 2 * Z)
    sets = {
        "MY": lambda p: on(Y, 0)(p) & (p[:, 0] < 199),
        "MZ": lambda p: on(Z, 0)(p) & (p[:, 0] < 199),
    }
    sets["TOE"] = lambda p: on(X, 83)(p) & on(Y, 50)(p)
    grips = {"END": (on(X, 200), (200, 25, thickness / 4))}
    return Joint(on(X, 0), grips, [("END", 2500 * thickness * X, 0 * X)], 0.3, sets=sets)


def gusset():
    """100 x 40 x 10 mm on a plate of 300 x 80 x 10 mm, with fillets of 7 mm all round."""
    loops = []
    for a, b, z in ((57, 12, 0), (50, 5, 7)):
        loops.append(occ.getCurveLoops(occ.addRectangle(-a, -b, z, 2 * a, 2 * b))[0][0])
    bead = occ.addThruSections(loops, makeRuled=True)
    occ.fuse([box((-150, -40, -10), (150, 40, 0))], [*bead, box((-50, -5, 7), (50, 5, 40))])
    return Joint(on(X, -150), {"END": (on(X, 150), (150, 0, -5))}, [("END", 8e4 * X, 0 * X)], 0.3)


def edge_gusset():
    """In the plane of a strip of 60 x 10 mm, on both of its edges, with fillets at its ends."""
    half = [(-120, 30), (-37, 30), (-30, 37), (-30, 60), (30, 60), (30, 37), (37, 30), (120, 30)]
    prism([(x, y, 0) for x, y in half + [(x, -y) for x, y in half[::-1]]], 10 * Z)
    return Joint(on(X, -120), {"END": (on(X, 120), (120, 0, 5))}, [("END", 6e4 * X, 0 * X)], 0.3)


def shaft():
    """A bar of 30 mm on a disc, with a sharp shoulder."""
    parts = [(3, occ.addCylinder(0, 0, z, 0, 0, h, r)) for z, h, r in ((-20, 20, 50), (0, 60, 15))]
    occ.fuse(parts[:1], parts[1:])
    steps = [("TOP", 0 * X, 100 * np.pi * 30**3 / 32 * Y)]
    return Joint(on(Z, -20), {"TOP": (on(Z, 60), (0, 0, 60))}, steps)


def section(kind):
    """A length of tube or channel, which has bends and no weld."""
    shape = {"chs": solids.chs(40, 5), "rhs": solids.rhs(40, 40, 5, 10)}.pop(kind)
    occ.remove([face for face in occ.getEntities(2) if face != shape], recursive=True)
    solids.along(shape, (0, 0, 0), Z, 50)
    return Joint(on(Z, 0), {"TOP": (on(Z, 50), (0, 0, 50))}, [("TOP", 1e3 * X, 0 * X)])


@dataclass
class Deck:
    text: str
    turn: np.ndarray
    steps: int


def write(
    draw, size, seed=1, straight=False, order=2, reduced=False, slave=1, turned=True, **options
):
    """`straight` leaves the midside nodes off curved faces."""
    with cad.session():
        joint = draw(**options)
        occ.synchronize()
        settings = {"MeshSizeMax": size, "ElementOrder": order, "RandomSeed": seed}
        settings |= {"SecondOrderLinear": int(straight), "SecondOrderIncomplete": 1}
        for key, value in settings.items():
            gmsh.option.setNumber(f"Mesh.{key}", value)
        volumes = gmsh.model.getEntities(3)
        if joint.tied:  # so that the meshes cannot match
            gmsh.model.mesh.setSize(
                gmsh.model.getBoundary(volumes[1:], recursive=True), 0.77 * size
            )
        gmsh.model.mesh.generate(3)
        tags, places, _ = gmsh.model.mesh.getNodes()
        points = np.zeros((int(tags.max()) + 1, 3))
        points[tags] = places.reshape(-1, 3)
        cells = [
            (part, _TYPES[kind][0], row)
            for part, volume in enumerate(volumes)
            for kind, _, nodes in zip(*gmsh.model.mesh.getElements(*volume), strict=True)
            for row in nodes.reshape(-1, len(_TYPES[kind][1]))[:, _TYPES[kind][1]].astype(int)
        ]
    turn = Rotation.random(random_state=seed).as_matrix() if turned else np.eye(3)
    used, ref = np.unique(np.concatenate([row for _, _, row in cells])), len(points)

    def node(number, point):
        return f"{number}," + ",".join(f"{value:.7f}" for value in turn @ point)

    def node_set(name, test):
        return [f"*NSET,NSET={name}", *map(str, used[test(points[used])])]

    lines = ["*NODE", *(node(number, points[number]) for number in used)]
    for number, (_, kind, row) in enumerate(cells, start=1):
        values = list(map(str, [number, *row]))
        lines += [f"*ELEMENT,TYPE={kind}{'R' * (reduced and kind == 'C3D20')},ELSET=EALL"]
        lines += [",".join(values[:16]) + (",\n" + ",".join(values[16:])) * (len(values) > 16)]
    lines += node_set("HELD", joint.held)
    handles = {name: ref + 2 * i for i, name in enumerate(joint.grips)}
    for name, (test, centre) in joint.grips.items():
        lines += [
            "*NODE",
            *(node(handles[name] + k, centre) for k in (0, 1)),
            *node_set(name, test),
        ]
        lines += [f"*RIGID BODY,NSET={name},REF NODE={handles[name]},ROT NODE={handles[name] + 1}"]
    for name, test in joint.sets.items():
        lines += node_set(name, test)
    for part in (0, 1) if joint.tied else ():
        lines.append(f"*SURFACE,NAME=PART{part}")
        is_tied = joint.tied_first if joint.tied_first and not part else joint.tied
        for number, (own, _, row) in enumerate(cells, start=1):
            faces = [k for k, f in enumerate(_TET_FACES, 1) if is_tied(points[row[list(f)]]).all()]
            lines += [f"{number},S{k}" for k in faces if own == part]
    lines += [f"*TIE,NAME=T,POSITION TOLERANCE=0.05\nPART{slave},PART{1 - slave}"] * bool(
        joint.tied
    )
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"210000,{joint.poisson}", "*DENSITY", "7.85e-9"]
    lines += ["*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL", "*BOUNDARY", "HELD,1,3"]
    for name, *loads in joint.steps:
        lines += ["*STEP", "*STATIC", "*CLOAD,OP=NEW"]
        for own, load in enumerate(loads, start=handles[name]):
            lines += [f"{own},{k},{v:.10e}" for k, v in enumerate(turn @ load, 1) if load.any()]
        lines.append("*END STEP")
    return Deck("\n".join(lines) + "\n", turn, len(joint.steps))


TOES = '[[assessment]]\nname = "a"\ncriterion = "sn"\ncurve = { fat = 90, log_sd = 0.2 }\n'


def write_job(folder, deck, more=TOES, share=0.1):
    """Channel k is step k. The event is a `share` of the first."""
    (folder / "model.inp").write_text(deck.text)
    job = '[model]\ndeck = "model.inp"\nsteel = "S355MC"\n'
    job += "".join(f'[[channel]]\nname = "c{k}"\nstep = {k}\n' for k in range(1, deck.steps + 1))
    job += f'[[event]]\nname = "e"\nbetween = [{{}}, {{ c1 = {share} }}]\n'
    (folder / "job.toml").write_text(job + more)
    return folder / "job.toml"


def solve(folder, deck, more=TOES):
    """The summary, the stations, and their places in the joint's own axes."""
    outcome = run_job(read_job(write_job(folder, deck, more)), lambda _: None)
    stations = outcome.stresses.stations
    return outcome.summary, stations, stations.position @ deck.turn
