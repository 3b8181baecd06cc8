"""The worst toe stress of weldments as shells, over that of fine solids with their beads.

    python benchmarks/shells_against_solids.py [NAME ...]

Each joint is one file of solids and one job; only `elements` and the weld model change. The
published factors of the tubular joints are Efthymiou's for fixed chord ends (DNV-RP-C203, table
B-1), and van Wingerde's for the chord (CIDECT design guide 8). They are fitted equations.
"""

import sys
import tempfile
from dataclasses import dataclass, field
from math import cos, exp, pi, radians, sin
from pathlib import Path

import numpy as np
import tomli_w

import weldlife

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import solids
from solids import X, Y, Z, along, box, chs, cut, occ, prism, rhs

DIRECTIONS = ("fx", "fy", "fz", "mx", "my", "mz")
# In the thinner wall: the solids' elements at the welds.
SOLID_SIZE = 0.65


@dataclass
class Joint:
    """`loads` are by name, in DIRECTIONS at the grip. `published` has the same names."""

    thinner: float
    supports: list
    grip: dict
    loads: dict
    published: dict = field(default_factory=dict)


def plane(axis, at, **more):
    return {"plane": {axis: at}, **more}


def t_joint():
    box((-100, -48, -8), (100, 48, 0)), box((-3, -48, 0), (3, 48, 70))
    loads = {"pull": {"fz": 1e4}, "bend": {"fx": 1e3}}
    return Joint(6, [plane("x", -100), plane("x", 100)], plane("z", 70), loads)


def _strip(thinner, half=150):
    """Clamped at one end, and pulled or bent at the other."""
    loads = {"pull": {"fx": 1e4}, "bend": {"my": 1e5}}
    return Joint(thinner, [plane("x", -half)], plane("x", half), loads)


def cruciform():
    box((-5, -40, -50), (5, 40, 50))
    box((-120, -40, -4), (-5, 40, 4)), box((5, -40, -4), (120, 40, 4))
    return _strip(8, 120)


def gusset():
    box((-150, -48, -8), (150, 48, 0)), box((-50, -4, 0), (50, 4, 50))
    return _strip(8)


def lug():
    """Its worst toe is on its edge, for which shells have a formula."""
    box((-80, -50, -15), (80, 50, 0)), box((-30, -3, 0), (30, 3, 60))
    loads = {"pull": {"fz": 1e4}, "push": {"fx": 1e4}}
    return Joint(6, [plane("x", -80), plane("x", 80)], plane("z", 60), loads)


def cover_plate():
    box((-150, -50, -8), (150, 50, 0)), box((-60, -30, 0), (60, 30, 6))
    return _strip(6)


def girder():
    """Welded, with a stiffener between its flanges on one side."""
    box((-200, -50, 70), (200, 50, 80)), box((-200, -50, -80), (200, 50, -70))
    box((-200, -3, -70), (200, 3, 70)), box((-4, 3, -70), (4, 40, 70))
    return Joint(6, [plane("x", -200)], plane("x", 200), {"bend": {"my": 1e7}})


def tube_on_plate():
    box((-110, -110, -10), (110, 110, 0)), along(chs(86, 6), (0, 0, 0), Z, 150)
    loads = {"pull": {"fz": 1e4}, "bend": {"fx": 1e3}}
    return Joint(6, [plane("x", -110), plane("x", 110)], plane("z", 150), loads)


def box_on_plate():
    box((-100, -80, -10), (100, 80, 0)), along(rhs(80, 60, 4, 8), (0, 0, 0), Z, 150)
    loads = {"pull": {"fz": 1e4}, "bend": {"fx": 1e3}}
    return Joint(4, [plane("x", -100), plane("x", 100)], plane("z", 150), loads)


def bracket():
    """A tube on a plate, with a gusset between them."""
    box((-60, -50, -4), (100, 50, 4)), along(chs(44, 4), (0, 0, 4), Z, 116)
    outline = [(20, 4), (70, 4), (70, 12), (28, 60), (20, 60)]
    cut(prism([(x, -2, z) for x, z in outline], 4 * Y), (3, occ.addCylinder(0, 0, 0, 0, 0, 99, 22)))
    loads = {"push": {"fx": 1e3}, "pull": {"fz": 3e3}}
    return Joint(4, [plane("x", -60), plane("x", 100)], plane("z", 120), loads)


def efthymiou(b, g, t, angle, a=16):
    """The worst of chord and brace, at saddle and crown."""
    s = sin(angle)
    saddle = (0.187 - 1.25 * b**1.1 * (b - 0.96)) * s ** (2.7 - 0.01 * a)
    across = g * t * b * (1.7 - 1.05 * b**3) * s**1.6
    return {
        "axial": max(
            g * t**1.1 * (1.11 - 3 * (b - 0.52) ** 2) * s**1.6,
            g**0.2 * t * (2.65 + 5 * (b - 0.65) ** 2) + t * b * (a / 4 - 3) * s,
            1.3 + g * t**0.52 * a**0.1 * saddle,
            3 + g**1.2 * (0.12 * exp(-4 * b) + 0.011 * b * b - 0.045) + b * t * (a / 10 - 1.2),
        ),
        "in-plane": max(
            1.45 * b * t**0.85 * g ** (1 - 0.68 * b) * s**0.7,
            1 + 0.65 * b * t**0.4 * g ** (1.09 - 0.77 * b) * s ** (0.06 * g - 1.16),
        ),
        "out-of-plane": across * max(1, t**-0.54 * g**-0.05 * (0.99 - 0.47 * b + 0.08 * b**4)),
    }


def van_wingerde(b, g2, t):
    """The worst of the chord's lines B, C and D."""

    def worst(*lines):
        values = [
            (np.polyval(c[::-1], b) + k * g2) * g2 ** np.polyval(e[::-1], b) for c, k, e in lines
        ]
        return max(values) * t**0.75

    return {
        "axial": worst(
            ((0.143, -0.204, 0.064), 0, (1.377, 1.715, -1.103)),
            ((0.077, -0.129, 0.061), -0.0003, (1.565, 1.874, -1.028)),
            ((0.208, -0.387, 0.209), 0, (0.925, 2.398, -1.881)),
        ),
        "in-plane": worst(
            ((-0.011, 0.085, -0.073), 0, (1.722, 1.151, -0.697)),
            ((0.952, -3.062, 2.382), 0.0228, (-0.690, 5.817, -4.685)),
            ((-0.054, 0.332, -0.258), 0, (2.084, -1.062, 0.527)),
        ),
    }


def round_tubes(chord, wall, brace, own, degrees=90):
    """Each load gives 1 MPa in the brace, so the stresses are the factors."""
    angle, length = radians(degrees), 8 * chord
    way, reach = cos(angle) * X + sin(angle) * Z, chord / 2 / sin(angle) + 3.5 * brace
    along(chs(chord, wall), -length / 2 * X, X, length)
    core = (3, occ.addCylinder(-length / 2, 0, 0, length, 0, 0, chord / 2))
    cut(along(chs(brace, own), (0, 0, 0), way, reach), core)
    area, modulus = pi * (brace - own) * own, pi * (brace**4 - (brace - 2 * own) ** 4) / 32 / brace
    loads = {
        "axial": {"fx": area * cos(angle), "fz": area * sin(angle)},
        "in-plane": {"my": modulus},
        "out-of-plane": {"mx": modulus * sin(angle), "mz": -modulus * cos(angle)},
    }
    grip = {"rim": (reach * way + (brace - own) / 2 * Y).tolist(), "point": (reach * way).tolist()}
    ends = [plane("x", -length / 2), plane("x", length / 2)]
    published = efthymiou(brace / chord, chord / 2 / wall, own / wall, angle)
    return Joint(min(wall, own), ends, grip, loads, published)


def square_tubes(chord, wall, brace, own):
    """The equations leave out the chord's own bending, so its far face is held."""
    along(rhs(chord, chord, wall, 2 * wall), -2.5 * chord * X, X, 5 * chord)
    along(rhs(brace, brace, own, 2 * own), chord / 2 * Z, Z, 3.5 * brace)
    modulus = (brace**4 - (brace - 2 * own) ** 4) / 6 / brace
    loads = {"axial": {"fz": 4 * (brace - own) * own}, "in-plane": {"my": modulus}}
    supports = [plane("x", -2.5 * chord), plane("x", 2.5 * chord)]
    supports.append(plane("z", -chord / 2, fixed=["z"]))
    published = van_wingerde(brace / chord, chord / wall, own / wall)
    return Joint(min(wall, own), supports, plane("z", chord / 2 + 3.5 * brace), loads, published)


JOINTS = {
    "T-joint": t_joint,
    "cruciform": cruciform,
    "gusset": gusset,
    "lug": lug,
    "cover plate": cover_plate,
    "girder": girder,
    "tube on a plate": tube_on_plate,
    "box on a plate": box_on_plate,
    "bracket": bracket,
    "CHS 240x10, 120x5": lambda: round_tubes(240, 10, 120, 5),
    "CHS 240x10, 192x10": lambda: round_tubes(240, 10, 192, 10),
    "CHS 400x10, 120x6": lambda: round_tubes(400, 10, 120, 6),
    "CHS 500x10, 250x10": lambda: round_tubes(500, 10, 250, 10),
    "CHS 280x10, 140x6, 45°": lambda: round_tubes(280, 10, 140, 6, 45),
    "SHS 200x10, 100x5": lambda: square_tubes(200, 10, 100, 5),
    "SHS 200x8, 120x8": lambda: square_tubes(200, 8, 120, 8),
}


def write_job(folder, joint, **model):
    used = [own for own in DIRECTIONS if any(own in load for load in joint.loads.values())]
    job = {
        "model": {
            "geometry": "joint.step",
            "support": [{"name": f"s{i}", **own} for i, own in enumerate(joint.supports)],
            "load_point": [{"name": "grip", **joint.grip}],
            **model,
        },
        "channel": [{"name": own, "point": "grip", "direction": own} for own in used],
        "event": [{"name": "one", "between": [{}, {used[0]: 1}]}],
        "assessment": [{"name": "sn", "criterion": "sn", "curve": "iiw:90"}],
    }
    (folder / "job.toml").write_text(tomli_w.dumps(job))
    loads = [[load.get(own, 0) for own in used] for load in joint.loads.values()]
    return folder / "job.toml", np.array(loads)


def worst_stresses(folder, joint, **model):
    """For each of the joint's loads."""
    job, loads = write_job(folder, joint, **model)
    table = weldlife.run(job).unit_stress
    stress = (table["membrane"] + table["bending"])[table["location"] == "toe"]
    return np.abs(stress @ loads.T).max(axis=0)


def main(folder, names):
    print("| Joint | Load | Solid, MPa | Thickened / solid | Inclined / solid | Published |")
    print("|---|---|--:|--:|--:|--:|")
    for name in names:
        joint = solids.write_solids(folder / "joint.step", JOINTS[name])
        size = SOLID_SIZE * joint.thinner
        solid = worst_stresses(folder, joint, elements="solid", element_size=size)
        shells = [
            worst_stresses(folder, joint, welds={"model": m}) for m in ("thickened", "inclined")
        ]
        for load, own, *others in zip(joint.loads, solid, *shells, strict=True):
            cells = [name, load, f"{own:.3g}", *(f"{other / own:.2f}" for other in others)]
            cells.append(f"{joint.published[load]:.3g}" if joint.published else "")
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), sys.argv[1:] or JOINTS)
