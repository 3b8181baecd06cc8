"""Worst structural stress of three joints by element size, beside solid models with their beads.

Run: python benchmarks/mesh_convergence.py [--shells-only]
"""

import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import gmsh
import numpy as np
import pyvista
import pyvista_frd

import weldlife
from weldlife_decks._builtin.builtin import extruded, polygon, tube
from weldlife_decks._solver.ccx import find_ccx

T, THROAT = 6.0, 4.2
LEG = THROAT * 2**0.5
TOE = T / 2 + LEG
HEIGHT, RADIUS, GUSSET = 70.0, 40.0, 50.0
FORCE = 1e4
SIZES = (1, 2, 4)


@dataclass(frozen=True)
class Joint:
    """A plate of these half sizes, clamped at its ends; `axis` 0 pulls it, 2 its attachment."""

    name: str
    half_length: float
    half_width: float
    axis: int


JOINTS = [
    Joint("T-joint", 100, 48, 2),
    Joint("tube on a plate", 110, 110, 2),
    Joint("gusset end", 150, 48, 0),
]


def write_mid_surfaces(joint, path):
    occ, x, y = gmsh.model.occ, joint.half_length, joint.half_width
    extruded(occ, [(-x, -y, 0), (x, -y, 0)], (0, 2 * y, 0))
    if joint.name == "T-joint":
        extruded(occ, [(0, -y, 0), (0, -y, HEIGHT)], (0, 2 * y, 0))
    elif joint.name == "gusset end":
        polygon(occ, [(-GUSSET, 0, 0), (GUSSET, 0, 0), (GUSSET, 0, HEIGHT), (-GUSSET, 0, HEIGHT)])
    else:
        tube(occ, (0, 0, 0), (0, 0, HEIGHT), RADIUS, (0.6, 0.8, 0))
    occ.synchronize()
    gmsh.write(str(path))


def shell_stress(joint, folder, model, size):
    """The worst toe stress under FORCE."""
    x = joint.half_length
    if joint.axis == 0:
        other_end = f'point = [{x}, 0, 0]\nfixed = ["y", "z", "rx", "ry", "rz"]'
        grip = f"x = {x}"
    else:
        other_end, grip = "", f"z = {HEIGHT}"
    (folder / "job.toml").write_text(f"""
[model]
geometry = "joint.brep"
thickness = {T}
element_size = {size}
max_element_size = {max(size, 2 * T)}
welds = {{ model = "{model}", throat = {THROAT} }}
load_point = [{{ name = "grip", plane = {{ {grip} }} }}]
[[model.support]]
name = "left"
plane = {{ x = {-x} }}
[[model.support]]
name = "right"
plane = {{ x = {x} }}
{other_end}
[[channel]]
name = "pull"
point = "grip"
direction = "f{"xyz"[joint.axis]}"
[[event]]
name = "rig"
between = [{{}}, {{ pull = {FORCE} }}]
[[assessment]]
name = "toes"
criterion = "sn"
curve = {{ fat = 100, log_sd = 0.2 }}
""")
    worst = weldlife.run(folder / "job.toml")["assessments"]["toes"]
    return worst["stress_max"] - worst["stress_min"]


def draw_solid(joint):
    """A quarter of the joint; returns paths from its toes, as start and direction."""
    occ, top = gmsh.model.occ, T / 2

    def frustum(x, y, grow_y):
        loops = []
        for z, grow in ((top, LEG), (top + LEG, 0)):
            a, b = x + grow, y + grow * grow_y
            face = polygon(occ, [(0, 0, z), (a, 0, z), (a, b, z), (0, b, z)])
            loops.append(occ.getCurveLoops(face)[0][0])
        return occ.addThruSections(loops, makeRuled=True)

    solids = []
    if joint.name == "T-joint":
        solids += [(3, occ.addBox(0, 0, 0, top, joint.half_width, HEIGHT))]
        solids += frustum(top, joint.half_width, 0)
        paths = [((TOE, y, top), (1, 0, 0)) for y in np.linspace(0, joint.half_width - T, 8)]
    elif joint.name == "gusset end":
        solids += [(3, occ.addBox(0, 0, 0, GUSSET, top, HEIGHT)), *frustum(GUSSET, top, 1)]
        paths = [((GUSSET + LEG, 0, top), (1, 0, 0))]
    else:
        inner, outer = RADIUS - top, RADIUS + top
        outline = [(inner, top), (outer + LEG, top), (outer, TOE), (outer, HEIGHT), (inner, HEIGHT)]
        section = polygon(occ, [(r, 0, z) for r, z in outline])
        solids += [e for e in occ.revolve([(2, section)], 0, 0, 0, 0, 0, 1, np.pi / 2) if e[0] == 3]
        rays = [np.array([np.cos(a), np.sin(a), 0]) for a in np.linspace(0, np.pi / 2, 7)]
        paths = [((outer + LEG) * ray + (0, 0, top), ray) for ray in rays]
        paths += [(outer * ray + (0, 0, TOE), (0, 0, 1)) for ray in rays]
    plate = occ.addBox(0, 0, -top, joint.half_length, joint.half_width, T)
    occ.fuse([(3, plate)], solids)
    occ.synchronize()
    return np.array(paths, dtype=float)


def solid_stress(joint, folder):
    """The worst hot-spot stress, 1.67 s(0.4 t) - 0.67 s(t), with C3D10 of t / 3 along the toes."""
    paths = draw_solid(joint)
    spots = paths[:, 0] + 0.4 * T * paths[:, 1]

    def size(_dim, _tag, x, y, z, _size):
        distance = np.linalg.norm(spots - (x, y, z), axis=1).min()
        return min(T / 3 + 0.35 * max(distance - T, 0), 1.2 * T)

    gmsh.model.mesh.setSizeCallback(size)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.ElementOrder", 2)
    gmsh.model.mesh.generate(3)
    cells = gmsh.model.mesh.getElementsByType(11)[1].reshape(-1, 10)[:, [*range(8), 9, 8]]
    tags, points, _ = gmsh.model.mesh.getNodes()
    used = np.isin(tags, cells)
    tags, points = tags[used], points.reshape(-1, 3)[used]

    def node_set(name, axis, at):
        return [f"*NSET,NSET={name}", *map(str, tags[np.abs(points[:, axis] - at) < 1e-6])]

    lines = [
        "*NODE",
        *(f"{i},{x:.9f},{y:.9f},{z:.9f}" for i, (x, y, z) in zip(tags, points, strict=True)),
    ]
    lines += ["*ELEMENT,TYPE=C3D10,ELSET=ALL"]
    lines += [",".join(map(str, [i, *cell])) for i, cell in enumerate(cells, start=1)]
    lines += node_set("X0", 0, 0) + node_set("Y0", 1, 0) + node_set("END", 0, joint.half_length)
    lines += node_set("GRIP", joint.axis, HEIGHT if joint.axis else joint.half_length)
    lines += ["*MATERIAL,NAME=S", "*ELASTIC", "210000,0.3", "*SOLID SECTION,ELSET=ALL,MATERIAL=S"]
    lines += ["*STEP", "*STATIC", "*BOUNDARY", "X0,1,1", "Y0,2,2", "END,1,3", "GRIP,1,3"]
    lines += [f"GRIP,{joint.axis + 1},{joint.axis + 1},0.1", "*NODE PRINT,NSET=GRIP,TOTALS=ONLY"]
    lines += ["RF", "*EL FILE", "S", "*END STEP"]
    (folder / "solid.inp").write_text("\n".join(lines) + "\n")
    subprocess.run([find_ccx(), "-i", "solid"], cwd=folder, capture_output=True, check=True)
    force = float((folder / "solid.dat").read_text().split()[-3 + joint.axis])
    force *= 4 if joint.axis else 2
    grid = pyvista_frd.read(folder / "solid.frd")

    def along(distance):
        # A hair inside the metal, so that every point finds its element.
        at = paths[:, 0] + distance * paths[:, 1]
        inward = np.where(paths[:, 1, 2:] > 0, -at * [1, 1, 0] / RADIUS, [0, 0, -1])
        probe = pyvista.PolyData(at + 2e-3 * inward + [1e-4, 1e-4, 0]).sample(grid, tolerance=1e-2)
        assert probe["vtkValidPointMask"].all()
        tensors = probe["STRESS"][:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
        return np.einsum("pi,pij,pj->p", paths[:, 1], tensors, paths[:, 1])

    return np.abs(1.67 * along(0.4 * T) - 0.67 * along(T)).max() * FORCE / force


def main():
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    sizes = " | ".join(f"h = {k}t" for k in SIZES)
    print(f"| Joint | Weld model | {sizes} | Spread | Solid | Least / solid |")
    print("|---" * (len(SIZES) + 5) + "|")
    for joint in JOINTS:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            gmsh.clear()
            write_mid_surfaces(joint, folder / "joint.brep")
            gmsh.clear()
            solid = np.nan if "--shells-only" in sys.argv else solid_stress(joint, folder)
            for model in ("thickened", "inclined"):
                stresses = np.array([shell_stress(joint, folder, model, k * T) for k in SIZES])
                cells = [f"{stress:.1f}" for stress in stresses]
                cells += [
                    f"{np.ptp(stresses) / stresses.min():.1%}",
                    f"{solid:.1f}",
                    f"{stresses.min() / solid:.2f}",
                ]
                print(f"| {joint.name} | {model} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
