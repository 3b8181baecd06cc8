import numpy as np
import pytest
import pyvista

import solid_decks
import weldlife
from parts import solid_bar

JOB = """
[model]
deck = "{deck}"
steel = "S355MC"
[[channel]]
name = "load"
step = 1
[[event]]
name = "cycle"
between = [{{ load = -{size} }}, {{ load = {size} }}]
[[assessment]]
name = "dv"
criterion = "dang-van"
a = 0.3
b = 200.0
[[assessment]]
name = "base"
criterion = "base-material"
"""


def run_bar(folder, kind, moved, more="", out=None):
    """`moved` gives the displacements of both end faces."""
    text, points = solid_bar(kind)
    text += "*STEP\n*STATIC\n*BOUNDARY\n"
    for node, point in enumerate(points, start=1):
        if point[0] in (0, 60):
            text += "".join(f"{node},{k},{k},{u:.12e}\n" for k, u in enumerate(moved(*point), 1))
    (folder / "bar.inp").write_text(text + "*END STEP\n")
    (folder / "job.toml").write_text(JOB.format(deck="bar.inp", size=1.0) + more)
    return weldlife.run(folder / "job.toml", out)


def stretched(x, y, z):
    return np.array([x, -0.3 * y, -0.3 * z]) * 300 / 210000


def bent(x, y, z):
    """Pure bending, with a stress of 60 z."""
    return np.array([x * z, -0.3 * y * z, -(x * x + 0.3 * (z * z - y * y)) / 2]) * 60 / 210000


@pytest.mark.parametrize("kind", ["C3D4", "C3D6", "C3D8"])
def test_linear_solids_in_tension(tmp_path, kind):
    results = run_bar(tmp_path, kind, stretched)
    assert results.arrays["dv"]["safety_factor"] == pytest.approx(200 / 180, rel=1e-5)
    assert any("too stiff in bending" in text for text in results["warnings"])


@pytest.mark.parametrize("kind", ["C3D10", "C3D15", "C3D8I", "C3D20", "C3D20R"])
def test_solids_in_bending(tmp_path, kind):
    results = run_bar(tmp_path, kind, bent)
    dv, base = results.arrays["dv"], results.arrays["base"]
    x, y, z = np.abs(dv["position"]).T
    assert ((x == 0) | (x == 60) | (y == 5) | (z == 5)).all()
    assert 200 / dv["safety_factor"] == pytest.approx(0.6 * 60 * z, abs=0.02)
    assert base["stress_max"] == pytest.approx(60 * z, abs=0.02)
    normal = results["assessments"]["dv"]["place"]["normal"]
    place = [results["assessments"]["dv"]["place"][axis] for axis in "xyz"]
    assert np.dot(normal, np.subtract(place, (30, 0, 0))) > 0


def test_pressure_on_the_surface_counts(tmp_path):
    text, points = solid_bar("C3D20R")
    text += "*STEP\n*STATIC\n*BOUNDARY\n"
    for node, point in enumerate(points, start=1):
        text += "".join(f"{node},{k + 1}\n" for k in np.flatnonzero(point == (0, -5, -5)))
    text += "*DLOAD\n" + "".join(f"{element},P2,300\n" for element in range(2, 25, 2))
    (tmp_path / "bar.inp").write_text(text + "*END STEP\n")
    (tmp_path / "job.toml").write_text(JOB.format(deck="bar.inp", size=1.0))
    results = weldlife.run(tmp_path / "job.toml", tmp_path / "out")
    assert results.arrays["dv"]["safety_factor"] == pytest.approx(200 / 180, rel=1e-5)
    assert results.arrays["base"]["stress_max"] == pytest.approx(300, rel=1e-5)
    grid = pyvista.read(tmp_path / "out" / "life.vtu")
    assert grid.area == pytest.approx(2600)
    assert np.array(grid["dv_safety_factor"]) == pytest.approx(200 / 180, rel=1e-5)
    assert results["model"]["elements"] == 24


def test_unit_loads_through_a_rigid_body_share_one_factorisation(tmp_path):
    text, points = solid_bar("C3D20R")
    for name, x in (("ROOT", 0), ("TIP", 60)):
        text += f"*NSET,NSET={name}\n" + "".join(
            f"{i + 1}\n" for i in np.flatnonzero(points[:, 0] == x)
        )
    text += "*NODE\n9001,60,0,0\n9002,60,0,0\n*RIGID BODY,NSET=TIP,REF NODE=9001,ROT NODE=9002\n"
    text += "*BOUNDARY\nROOT,1,3\n"
    for load in ("9001,3,1.", "9001,1,1."):
        text += f"*STEP\n*STATIC\n*CLOAD,OP=NEW\n{load}\n*END STEP\n"
    (tmp_path / "bar.inp").write_text(text)
    job = JOB.format(deck="bar.inp", size=500.0) + '[[channel]]\nname = "pull"\nstep = 2\n'
    (tmp_path / "job.toml").write_text(job)
    results = weldlife.run(tmp_path / "job.toml")
    base = results.arrays["base"]
    middle = (np.abs(base["position"]) == (30, 0, 5)).all(axis=1)
    assert base["stress_max"][middle] == pytest.approx(500 * 30 * 6 / 10**3, rel=0.02)
    assert results["solver"]["factorisations"] == 1
    assert any("beside a support" in text for text in results["warnings"])


def test_what_solids_cannot_give_is_refused(tmp_path):
    with pytest.raises(weldlife.InputError, match="C3D8R elements give no stress"):
        run_bar(tmp_path, "C3D8R", stretched)
    with pytest.raises(weldlife.InputError, match="no weld"):
        run_bar(tmp_path, "C3D10", stretched, '[[assessment]]\nname = "v"\ncriterion = "volvo"')
    text, _ = solid_bar("C3D10")
    hinged = "*BOUNDARY\n1,1,6\n*STEP\n*STATIC\n*CLOAD\n200,3,10.\n*END STEP\n"
    (tmp_path / "bar.inp").write_text(text + hinged)
    (tmp_path / "job.toml").write_text(JOB.format(deck="bar.inp", size=1.0))
    with pytest.raises((weldlife.InputError, weldlife.SolverError), match=r"mechanism|free to"):
        weldlife.run(tmp_path / "job.toml")


def test_freecads_cantilever_matches_the_solvers_own_nodal_stress(shared_data, tmp_path):
    import pyvista_frd

    deck = shared_data / "freecad" / "solid_c3d10_cantilever.inp"
    (tmp_path / "job.toml").write_text(JOB.format(deck=deck.as_posix(), size=1.0))
    base = weldlife.run(tmp_path / "job.toml").arrays["base"]
    grid = pyvista_frd.read(deck.with_suffix(".frd"))
    nearest = [grid.find_closest_point(point) for point in base["position"]]
    xx, yy, zz, *shear = np.array(grid["STRESS"])[nearest].T
    squares = ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * np.square(shear).sum(0)
    assert base["stress_max"] == pytest.approx(squares**0.5, abs=1e-3 * base["stress_max"].max())


def test_a_lap_whose_slit_ends_in_a_node_of_both_plates(tmp_path):
    """The upper plate's section touches the lower one there, whose load is none of its own."""

    def lap():
        upper = [(7, 0), (0, 7), (0, 10), (-60, 10), (-60, 0.1), (0, 0)]
        solid_decks.extruded([(-25, -10), (45, -10), (45, 0), *upper, (-25, 0)], bricks=5)
        grips = {"END": (solid_decks.on(np.eye(3)[0], 45), (45, 0, -5))}
        steps = [("END", np.array([4e3, 0, 0]), np.zeros(3))]
        return solid_decks.Joint(solid_decks.on(np.eye(3)[0], -60), grips, steps)

    stations = solid_decks.solve(tmp_path, solid_decks.write(lap, 5))[1]
    upper = stations.take(stations.beads > 0)
    force = upper.membrane[:, 0] * upper.thickness * solid_decks.WIDTH
    assert force.mean() == pytest.approx(4e3, rel=0.04)
