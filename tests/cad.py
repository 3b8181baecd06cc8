"""Small welded joints as CAD files. In each, the sheet "loaded" is pulled along `axis`."""

import math
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass

import gmsh

from weldlife_decks._builtin.builtin import extruded, outside_cylinder, polygon, tube

T = 4.0


@dataclass(frozen=True)
class Joint:
    draw: Callable
    lengths: tuple[float, ...]  # of its welds
    support: str
    load: str
    loaded: list  # points on the faces of the pulled sheet
    axis: int = 2
    closed: bool = False


def strip(occ, start, end, width=40):
    return extruded(occ, [(x, -width / 2, z) for x, z in (start, end)], (0, width, 0))


def plate(occ, length=100, width=80):
    return strip(occ, (-length / 2, 0), (length / 2, 0), width)


def t_joint(gap=0.0, lean=0.0):
    foot = (gap * lean / 40, gap)
    return lambda occ: (plate(occ, width=40), strip(occ, foot, (lean, 40)))


def cruciform(gap=0.0):
    return lambda occ: (t_joint(gap)(occ), strip(occ, (0, -gap), (0, -40)))


def corner(overhang=0.0, gap=0.0):
    return lambda occ: (strip(occ, (-50, 0), (overhang, 0)), strip(occ, (0, gap), (0, 40)))


def butt(gap=0.0):
    return lambda occ: (strip(occ, (-50, 0), (-gap, 0)), strip(occ, (gap, 0), (50, 0)))


def overlap(occ):
    strip(occ, (-60, 0), (15, 0))
    strip(occ, (-15, T), (60, T))


def gusset(gap=0.0):
    outline = [(-20, 0, gap), (20, 0, gap), (20, 0, 40), (-20, 0, 40)]
    return lambda occ: (plate(occ, width=60), polygon(occ, outline))


def tube_on_plate(gap=0.0):
    return lambda occ: (plate(occ, 80), tube(occ, (0, 0, gap), (0, 0, 40 - gap), 18, (1, 0, 0)))


def box_on_plate(gap=0.0):
    outline = [(x, y, gap) for x, y in ((20, 15), (-20, 15), (-20, -15), (20, -15), (20, 15))]
    return lambda occ: (plate(occ), extruded(occ, outline, (0, 0, 40 - gap)))


def saddle(gap=0.0):
    def draw(occ):
        chord = (-55, 0, -35), (110, 0, 0)
        outside_cylinder(occ, tube(occ, (0, 0, -35), (0, 0, 75), 18, (1, 0, 0)), *chord, 35 + gap)
        tube(occ, *chord, 35, (0, 1, 0) if gap else (0, 0, 1))

    return draw


def _saddle_length(steps=20000):
    turns = [2 * math.pi * i / steps for i in range(steps + 1)]
    line = [(18 * math.cos(a), y := 18 * math.sin(a), math.sqrt(35**2 - y**2)) for a in turns]
    return sum(map(math.dist, line, line[1:]))


_ENDS, _LEFT, _TOP = "edge = [[-50, 0, 0], [50, 0, 0]]", "plane = { x = -50 }", "plane = { z = 40 }"
_WEB, _RING = [[0, 0, 25]], 2 * math.pi * 18
_WALLS = [[20, 0, 25], [-20, 0, 25], [0, 15, 25], [0, -15, 25]]
_RIM, _CHORD = "rim = [40, 0, 0]", "rim = [[-55, 0, 0], [55, 0, 0]]"

JOINTS = {
    "t": Joint(t_joint(), (40,), _ENDS, _TOP, _WEB),
    "t-gap": Joint(t_joint(T / 2), (40,), _ENDS, _TOP, _WEB),
    "cruciform": Joint(cruciform(), (40,), "plane = { z = -40 }", _TOP, _WEB),
    "cruciform-gap": Joint(cruciform(T / 2), (40,), "plane = { z = -40 }", _TOP, _WEB),
    "corner": Joint(corner(), (40,), _LEFT, _TOP, _WEB),
    "corner-gap": Joint(corner(T / 2, T / 2), (40,), _LEFT, _TOP, _WEB),
    "corner-open": Joint(corner(-T / 2, T / 2), (40,), _LEFT, _TOP, _WEB),
    "butt": Joint(butt(), (40,), _LEFT, "plane = { x = 50 }", [[30, 0, 0]], 0),
    "butt-gap": Joint(butt(0.75), (40,), _LEFT, "plane = { x = 50 }", [[30, 0, 0]], 0),
    "overlap": Joint(
        overlap, (40, 40), "plane = { x = -60 }", "plane = { x = 60 }", [[40, 0, T]], 0
    ),
    "gusset": Joint(gusset(), (40,), _ENDS, _TOP, _WEB),
    "gusset-gap": Joint(gusset(T / 2), (40,), _ENDS, _TOP, _WEB),
    "tube": Joint(tube_on_plate(), (_RING,), _RIM, _TOP, [[18, 0, 25]], closed=True),
    "tube-gap": Joint(tube_on_plate(T / 2), (_RING,), _RIM, _TOP, [[18, 0, 25]], closed=True),
    "box": Joint(box_on_plate(), (140,), _ENDS, _TOP, _WALLS, closed=True),
    "box-gap": Joint(box_on_plate(T / 2), (140,), _ENDS, _TOP, _WALLS, closed=True),
    "saddle": Joint(saddle(), (_saddle_length(),), _CHORD, _TOP, [[18, 0, 25]], closed=True),
    "saddle-gap": Joint(
        saddle(T / 2), (_saddle_length(),), _CHORD, _TOP, [[18, 0, 25]], closed=True
    ),
}


@contextmanager
def session():
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        yield gmsh.model.occ
    finally:
        gmsh.finalize()


def write_cad(path, draw):
    with session() as occ:
        draw(occ)
        occ.synchronize()
        gmsh.write(str(path))
    return path


def write_job(folder, joint, welds="", more="", size=8, file="joint.step"):
    """A job that pulls with 1000 N, on a file that is written unless it is there."""
    if not (folder / file).exists():
        write_cad(folder / file, joint.draw)
    (folder / "job.toml").write_text(f"""
[model]
geometry = "{file}"
thickness = {T}
{f"element_size = {size}" if size else ""}
{f"welds = {{ {welds} }}" if welds else ""}

[[model.support]]
name = "base"
{joint.support}

[[model.load_point]]
name = "grip"
{joint.load}

[[channel]]
name = "pull"
point = "grip"
direction = "f{"xyz"[joint.axis]}"

[[event]]
name = "rig"
between = [{{}}, {{ pull = 1000 }}]

[[assessment]]
name = "volvo"
criterion = "volvo"
{more}
""")
    return folder / "job.toml"
