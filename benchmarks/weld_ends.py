"""Lugs and gussets of seeded sizes: the worst toe stress of shells over that of solids.

    python benchmarks/weld_ends.py [FIRST_SEED] [SEEDS]

Their worst toe is often on their edge, for which shells have a fitted formula. It was fitted to
other joints than these. "Plain" is a finished mesh of shells, with no rows for its weld.
"""

import sys
import tempfile
from pathlib import Path

import gmsh
import numpy as np
from shells_against_solids import Joint, Y, box, occ, plane, prism, solids, worst_stresses


def seeded(seed):
    """Thicknesses of the lug and the plate, the throat, the lug's outline, and the plate's size."""
    random = np.random.default_rng(seed)
    own = round(random.uniform(2, 16), 1)
    other = round(max(own * random.uniform(0.8, 3), 4), 1)
    throat = round(min(own, other) * random.choice([0.5, 0.7, 0.7, 0.9]), 1)
    half = round(own * random.uniform(2.5, 6) + 10)
    top = round(half * random.uniform(1.2, 2))
    outline = [(-half, 0), (half, 0), (half, top), (-half, top)]
    if seed % 3 == 2:
        nose = 2 * throat + random.uniform(3, 15)
        outline[2:] = [(half, nose), (half / 4, nose + half), (-half / 4, nose + half)]
        outline.append((-half, nose))
    return own, other, throat, outline, (half + 4 * own + 30, 3 * own + 25)


def loaded(seed):
    """A lug is loaded at its top, and a gusset through its plate."""
    own, other, _, outline, (length, _) = seeded(seed)
    thinner, held = min(own, other), [plane("x", -length), plane("x", length)]
    if seed % 3:
        return Joint(thinner, held[:1], held[1], {"pull": {"fx": 1e4}, "bend": {"my": 1e5}})
    loads = {"pull": {"fz": 1e4}, "push": {"fx": 1e4}, "side": {"fy": 1e3}}
    return Joint(thinner, held, plane("z", outline[2][1]), loads)


def draw(seed):
    own, other, _, outline, (length, width) = seeded(seed)
    box((-length, -width, -other), (length, width, 0))
    prism([(x, -own / 2, z) for x, z in outline], own * Y)


def write_plain(path, seed):
    """Its parts, for the job."""
    own, other, _, outline, (length, width) = seeded(seed)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    plate = occ.addRectangle(-length, -width, -other / 2, 2 * length, 2 * width)
    points = [occ.addPoint(x, 0, z or -other / 2) for x, z in outline]
    lines = [occ.addLine(a, b) for a, b in zip(points, np.roll(points, -1), strict=True)]
    lug = occ.addPlaneSurface([occ.addCurveLoop(lines)])
    pieces = occ.fragment([(2, plate)], [(2, lug)])[1]
    occ.synchronize()
    for name, faces in zip(("plate", "lug"), pieces, strict=True):
        gmsh.model.addPhysicalGroup(2, [tag for _, tag in faces], name=name)
    for name in ("Mesh.MeshSizeMin", "Mesh.MeshSizeMax"):
        gmsh.option.setNumber(name, 1.5 * min(own, other))
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path))
    gmsh.finalize()
    return [{"name": n, "faces": [n], "thickness": t} for n, t in (("plate", other), ("lug", own))]


def ratios(folder, seed):
    """[route, load]"""
    joint, welds = loaded(seed), {"throat": seeded(seed)[2]}
    solids.write_solids(folder / "joint.step", lambda: draw(seed))
    size = min(0.7 * joint.thinner, 8)
    solid = worst_stresses(folder, joint, elements="solid", element_size=size, welds=welds)
    shells = [
        worst_stresses(folder, joint, welds=welds | {"model": m}) for m in ("thickened", "inclined")
    ]
    parts = write_plain(folder / "plain.msh", seed)
    shells.append(worst_stresses(folder, joint, geometry="plain.msh", part=parts))
    return np.array(shells) / solid


def main(folder, first=200, count=30):
    found = []
    for seed in range(first, first + count):
        found.append(ratios(folder, seed))
        print(seed, *seeded(seed)[:3], *found[-1].round(2), flush=True)
    for name, own in zip(("thickened", "inclined", "plain"), np.hstack(found), strict=True):
        within = np.sum((own >= 0.92) & (own <= 1.25))
        print(f"{name}: {own.min():.2f} to {own.max():.2f}, median {np.median(own):.2f};", end=" ")
        print(f"{within} of {len(own)} between 0.92 and 1.25")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), *map(int, sys.argv[1:]))
