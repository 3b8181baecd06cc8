"""`elements = "solid"`: CAD bodies in C3D10, joined by beads."""

import numpy as np
import pytest
import tomli_w
import tomllib

import solids
import weldlife
from solids import X, Y, Z, along, box, chs, occ, prism
from support import edit
from weldlife._job.job import read_job
from weldlife._run.pipeline import run_job
from weldlife._run.survey import survey

LEG = 0.7 * 8 * 2**0.5


def plate():
    return box((-60, -20, -10), (60, 20, 0))


def stem(foot=0.0, half=20):
    return box((-4, -half, foot), (4, half, 50))


def write(folder, draw, weld=(), force=(1000, 0, 0), load=None, support=None, **model):
    solids.write_solids(folder / "part.step", draw)
    places = support or {"plane": {"x": -60}}, load or {"plane": {"z": 50}}
    return solids.write_job(folder, *places, force, weld=weld, elements="solid", **model)


def solve(folder, draw, **settings):
    outcome = run_job(read_job(write(folder, draw, **settings)), lambda _: None)
    return outcome.summary, outcome.stresses.stations


def check_stem(stations, toe):
    """Under 1 N across its top."""
    own = stations.take((stations.location == "toe") & (stations.position[:, 2] > 1))
    assert own.position[:, 2] == pytest.approx(toe, abs=0.05)
    expected = -np.sign(own.position[:, 0]) * (50 - toe) / (40 * 8**2 / 6)
    assert np.median(own.bending[:, 0] / expected) == pytest.approx(1, abs=0.04)


def with_beads():
    plate(), stem()
    for sign in (1, -1):
        prism([(4 * sign, -20, 0), (10 * sign, -20, 0), (4 * sign, -20, 6)], 40 * Y)


@pytest.mark.parametrize(
    ("draw", "toe", "has_root"),
    [
        (lambda: (plate(), stem()), LEG, True),
        (lambda: (plate(), stem(1.0)), LEG, True),
        (lambda: occ.fuse([plate()], [stem()]), LEG, False),
        (lambda: (plate(), stem(-5.0)), LEG, False),
        (with_beads, 6, True),
    ],
    ids=["touching", "gap", "fused", "overlapping", "drawn beads"],
)
def test_a_t_joint_however_it_is_drawn(tmp_path, draw, toe, has_root):
    summary, stations = solve(tmp_path, draw)
    (weld,) = summary["welds"]
    assert (weld["kind"], weld["length"]) == ("T", pytest.approx(40))
    assert weld["throat"] == pytest.approx(toe / 2**0.5, rel=0.03)
    assert summary["left_out"] == []
    check_stem(stations, toe)
    assert "throat" in stations.location or not has_root
    assert ("no penetration" in weld["assumed"]) != has_root


def test_bodies_are_joined_by_their_bead_alone(tmp_path):
    """So one fillet takes the whole pull, and the moment of its offset."""
    weld = [{"name": "one", "at": [0, 0, 0], "side": [1, 0, 0], "throat": 5.0}]
    summary, stations = solve(tmp_path, lambda: (plate(), stem()), weld=weld, force=(0, 0, 1000))
    assert summary["welds"][0]["name"] == "one" and stations.position[:, 0].min() > 0
    drawn = survey(tmp_path / "job.toml", final_mesh=True).sketch.junctions[0].drawn
    toes = np.unique(drawn.reshape(-1, 3)[:, ::2].round(2), axis=0)
    assert toes == pytest.approx(np.array([[4, 7.07], [11.07, 0]]))
    own = stations.take((stations.location == "throat") & (stations.face > 0))
    mean = np.trapezoid(np.c_[own.membrane, own.bending], own.distance, axis=0)
    assert mean == pytest.approx([1 / 2**0.5 / 5, 6 * (4 + 2.5 / 2**0.5) / 25], rel=0.02)


def test_stitches_leave_the_bodies_free_between_them(tmp_path):
    def draw():
        box((-60, -50, -8), (60, 50, 0)), stem(half=50)

    summary, stations = solve(tmp_path, draw, welds={"stitch": [25, 60]})
    y = np.abs(stations.position[:, 1])
    assert (y.min(), y.max()) == pytest.approx((17.5, 42.5), abs=0.05)
    assert summary["welds"][0]["length"] == pytest.approx(50, abs=0.1)


def test_a_boss_needs_no_rigid_and_a_tube_gets_no_bead_inside(tmp_path):
    def draw():
        box((-60, -30, -8), (70, 30, 0)), occ.addCylinder(-25, 0, 0, 0, 0, 30, 12)
        along(chs(32, 6), (35, 0, 0), Z, 50)

    summary, stations = solve(tmp_path, draw)
    assert [weld["closed"] for weld in summary["welds"]] == [True, True]
    assert [w["length"] for w in summary["welds"]] == pytest.approx(
        [24 * np.pi, 32 * np.pi], rel=0.01
    )
    on_tube = stations.take(stations.weld == "W2")
    assert np.linalg.norm(on_tube.position[:, :2] - [35, 0], axis=1).min() > 15.9


def test_a_quarter_of_a_ring_weld_has_the_life_of_the_whole(tmp_path):
    """It gets no bead inside, and is checked as a ring."""

    def life(mirrors):
        def draw():
            box((-35, -35, -8), (35, 35, 0)), along(chs(40, 6), (0, 0, 0), Z, 35)
            for body in occ.getEntities(3) if mirrors else ():
                occ.intersect([body], [box((0, 0, -50), (50, 50, 50))])

        top, force = {"plane": {"z": 35}, "point": [0, 0, 35]}, (0, 0, 2e4 / 2 ** len(mirrors))
        path = write(tmp_path, draw, force=force, load=top, support={"plane": {"z": -8}})
        job = tomllib.loads(path.read_text())
        job["model"]["support"] += [{"name": a, "plane": {a: 0}, "symmetry": True} for a in mirrors]
        job["assessment"] = [{"name": "a", "criterion": "code", "code": "iiw"}]
        path.write_text(tomli_w.dumps(job))
        result = weldlife.run(path)["assessments"]["a"]
        assert result["place"]["location"] == "root"
        return result["life"]["50"]

    # That is 5% in stress, by which a throat's stations differ from mesh to mesh.
    assert life("xy") == pytest.approx(life(""), rel=0.15)


def test_a_laid_bead_holds_a_tube_as_a_fused_one_does(tmp_path):
    """An axisymmetric model has 208 MPa at the tube's toe and 242 MPa at the root, for 100 kN."""

    def draw():
        box((-50, -50, -15), (50, 50, 0)), along(chs(76, 6), (0, 0, 0), Z, 70)
        for body in occ.getEntities(3):
            occ.intersect([body], [box((0, 0, -50), (60, 60, 80))])

    top = {"plane": {"z": 70}, "point": [0, 0, 70]}
    path = write(tmp_path, draw, force=(0, 0, 1), load=top, support={"plane": {"z": -15}})
    job = tomllib.loads(path.read_text())
    job["model"]["support"] += [{"name": a, "plane": {a: 0}, "symmetry": True} for a in "xy"]
    path.write_text(tomli_w.dumps(job))
    stations = run_job(read_job(path), lambda _: None).stresses.stations
    stress = 25e3 * stations.structural[:, 0]
    assert np.median(stress[stations.beads > 0]) == pytest.approx(208, rel=0.08)
    at_root = (stations.location == "throat") & (stations.face > 0)
    assert np.median(stress[at_root]) == pytest.approx(242, rel=0.1)


def test_a_shafts_shoulder_is_no_weld_and_its_foot_is_meshed_finely_enough(tmp_path):
    def draw():
        box((-60, -50, -16), (60, 50, 0))
        steps = [(3, occ.addCylinder(0, 0, z, 0, 0, 60, r)) for z, r in ((0, 25), (60, 18))]
        occ.fuse(steps[:1], steps[1:])

    summary, stations = solve(tmp_path, draw, load={"plane": {"z": 120}})
    assert len(summary["welds"]) == 1 and stations.position[:, 2].max() < 20
    assert "shoulder" in summary["left_out"][0]["reason"]
    assert "mm at the toes" not in " ".join(summary["warnings"])


def test_the_edge_of_a_thick_lug_is_meshed_finely_enough(tmp_path):
    def draw():
        box((-60, -40, -25), (60, 40, 0)), box((-25, -11, 0), (25, 11, 70))

    summary, stations = solve(tmp_path, draw, load={"plane": {"z": 70}})
    assert stations.on_edge.any() and "mm at the toes" not in " ".join(summary["warnings"])


def test_flush_ends_are_a_butt_weld(tmp_path):
    def draw():
        box((-60, -20, 0), (0, 20, 8)), box((0, -20, 0), (60, 20, 8))

    summary, stations = solve(tmp_path, draw, load={"edge": [60, 0, 4]})
    assert [weld["kind"] for weld in summary["welds"]] == ["butt"]
    assert stations.structural == pytest.approx(1 / 320, rel=0.03)
    assert len(np.unique(stations.axes[:, [0, 2]].round(2) + 0.0, axis=0)) == 4


def test_what_is_not_joined_is_listed_or_refused(tmp_path):
    job = write(tmp_path, lambda: (plate(), stem(3.5)))
    assert "gap" in survey(job).listing()["left_out"][0]["reason"]
    with pytest.raises(weldlife.InputError, match="is loose"):
        weldlife.run(job)
    job = write(tmp_path, lambda: (plate(), along(chs(30, 4), (-40, 0, 15), X, 80)))
    listing = survey(job).listing()
    assert listing["welds"] == [] and "flare weld may be missing" in listing["warnings"][0]


def test_keys_that_do_not_go_with_solids(tmp_path):
    job = write(tmp_path, lambda: (plate(), stem()), welds={"model": "inclined"})
    with pytest.raises(weldlife.InputError, match="`model` is for shells"):
        weldlife.run(job)
    job = write(tmp_path, lambda: occ.addRectangle(0, 0, 0, 10, 10))
    with pytest.raises(weldlife.InputError, match="needs solids only"):
        weldlife.run(job)


def test_each_fillet_of_a_lap_carries_the_plate_whose_edge_it_is_on(tmp_path):
    def lap():
        return box((-60, -20, -12), (20, 20, 0)), box((-20, -20, 0), (60, 20, 8))

    summary, stations = solve(tmp_path, lap, load={"plane": {"x": 60}})
    assert [(weld["kind"], weld["assumed"]) for weld in summary["welds"]] == [("overlap", [])] * 2
    assert set(stations.position[stations.beads > 0, 2].round(3)) == {-12, 8}


def test_a_butt_of_two_thicknesses_is_fused(tmp_path):
    def butt():
        return box((-60, -20, 0), (0, 20, 16)), box((0, -20, 0), (50, 20, 10))

    summary, stations = solve(tmp_path, butt, load={"plane": {"x": 50}})
    assert summary["welds"][0]["kind"] == "butt" and set(stations.location) == {"toe"}
    assert stations.structural[stations.thickness < 11, 0] == pytest.approx(1 / 400, rel=0.05)


def test_a_throat_is_as_thick_at_a_lugs_ends_as_between_them(tmp_path):
    def lug():
        return box((-60, -30, -12), (60, 30, 0)), box((-25, -5, 0), (25, 5, 50))

    stations = solve(tmp_path, lug, force=(0, 0, 1000))[1]
    throat = stations.take(stations.location == "throat")
    assert throat.thickness == pytest.approx(7, rel=0.02)
    assert np.abs(throat.structural).max() < np.abs(stations.structural).max()


def test_the_corners_of_a_sharp_skew_box(tmp_path):
    """The toes there agree with shells, and the roots with the meshed throats beside them."""

    def draw():
        way = np.array([1, 0, 1]) / 2**0.5
        brace = along(solids.rhs(36, 36, 5, 0), -50 * way, way, 110)
        box((-60, -35, -8), (60, 35, 0)), solids.cut(brace, box((-99, -99, -99), (99, 99, 0)))

    job = write(tmp_path, draw, force=(700, 0, 700), load={"rim": [[42.43, 15.5, 42.43]]})
    table = weldlife.run(job).unit_stress
    stress = np.abs((table["membrane"] + table["bending"]).sum(axis=1))
    edit(job, 'elements = "solid"', "")
    shells = weldlife.run(job).unit_stress
    in_shells = np.abs((shells["membrane"] + shells["bending"]).sum(axis=1))
    assert 0.92 < in_shells.max() / stress[table["location"] == "toe"].max() < 1.25
    roots = np.abs(table["throat_root"].sum(axis=1))
    assert 0.3 < roots.max() / stress[table["location"] == "throat"].max() < 1.05


def test_the_toe_across_a_gussets_end_has_a_station_at_its_peak(tmp_path):
    def draw():
        return box((-60, -30, -10), (60, 30, 0)), box((-25, -4, 0), (25, 4, 30))

    stations = solve(tmp_path, draw, load={"plane": {"x": 60}})[1]
    toes = stations.take(stations.location == "toe")
    assert abs(toes.position[toes.structural[:, 0].argmax(), 1]) < 0.1


def test_a_flat_gusset_in_solids_and_in_shells(tmp_path):
    """Its worst toe is on the strip's edge, and no load crosses the fillets at its ends alone."""

    def draw():
        return box((-60, -20, 0), (60, 20, 6)), box((-20, 20, 0), (20, 45, 6))

    job = write(tmp_path, draw, load={"plane": {"x": 60}})
    solid = weldlife.run(job)
    assert not solid.unit_stress["throat_root"].any()
    edit(job, 'elements = "solid"', "")
    assert 0.85 < solids.worst_range(weldlife.run(job)) / solids.worst_range(solid) < 1.25
