"""From solids to welds and stresses, against the drawn dimensions and beam theory."""

from dataclasses import replace

import numpy as np
import pytest
import tomli_w
import tomllib

import solids
import weldlife
import weldments
from solids import X, Y, Z, along, box, chs, cut, disc, occ, prism, rhs, worst_range
from support import cli, cli_json, edit
from weldlife._job.job import read_job
from weldlife._run.layout import job_layout
from weldlife._run.pipeline import run_job
from weldlife_decks._base.errors import ModelError
from weldlife_decks._base.spec import Drawing, Part
from weldlife_decks._mesh.topology import Topology
from weldlife_decks._modeller.checks import quality_warnings
from weldlife_decks._modeller.process import mesh_drawing

LEFT, RIGHT, TOP = ({"plane": {axis: at}} for axis, at in (("x", -100), ("x", 100), ("z", 60)))


def job_of(folder, draw, support=LEFT, load=TOP, names=(), file="part.step", **keys):
    solids.write_solids(folder / file, draw, names)
    return solids.write_job(folder, support, load, file=file, **keys)


def found(folder, draw, **keys):
    return cli_json("welds", job_of(folder, draw, **keys))


def welds(listing):
    return sorted((weld["kind"], round(weld["length"])) for weld in listing["welds"])


def plate(t=8, width=60):
    return box((-100, -width / 2, -t), (100, width / 2, 0))


def t_joint():
    return plate(), box((-3, -30, 0), (3, 30, 60))


def bead(sign, leg=6, ends=(-30, 30)):
    corners = [(sign * x, ends[0], z) for x, z in ((3, 0), (3 + leg, 0), (3, leg))]
    return prism(corners, (ends[1] - ends[0]) * Y)


def fused(*bodies):
    return occ.fuse(bodies[:1], bodies[1:])


@pytest.mark.parametrize(
    ("file", "draw"),
    [
        ("part.step", t_joint),
        ("part.brep", t_joint),
        ("part.iges", t_joint),
        ("part.step", lambda: fused(*t_joint())),
        ("part.step", lambda: (t_joint(), bead(1), bead(-1))),
        ("part.step", lambda: fused(*t_joint(), bead(1), bead(-1))),
    ],
    ids=["step", "brep", "iges", "fused", "beads", "fused-with-beads"],
)
def test_a_t_joint_has_the_stress_of_beam_theory_however_it_is_exported(tmp_path, file, draw):
    """The web is a cantilever. Its toe lies one leg of about 6 mm above the plate."""
    ends = {"edge": [[-100, 0, -4], [100, 0, -4]]}
    results = weldlife.run(job_of(tmp_path, draw, ends, file=file, force=(500, 0, 0)))
    assert welds(results) == [("T", 60)]
    nominal = 500 * (60 - 6) / (60 * 6**2 / 6)
    # A clamped plate of Poisson's ratio 0.3 carries more than the mean at its middle.
    assert nominal < worst_range(results) < 1.15 * nominal


def test_an_iges_file_in_inches_is_read_in_mm(tmp_path):
    job = job_of(tmp_path, t_joint, file="part.iges")
    edit(tmp_path / "part.iges", "2,2HMM", "1,2HIN")
    assert welds(cli_json("welds", job)) == [("T", 1524)]


def test_drawn_beads_give_the_throat_and_the_side(tmp_path):
    results = weldlife.run(job_of(tmp_path, lambda: (t_joint(), bead(1, leg=8))))
    assert [body["made"] for body in results["bodies"]] == ["sheet", "sheet", "bead"]
    assert results["welds"][0]["throat"] == pytest.approx(8 / 2**0.5, abs=0.02)


def test_a_tack_on_the_back_leaves_a_weld_one_sided(tmp_path):
    def root_life(draw):
        unseen = weldlife.run(job_of(tmp_path, draw))["assessments"]["toes"]["unseen"]
        return next(each["life"] for each in unseen if each["mode"] == "root")

    tacked = root_life(lambda: (t_joint(), bead(1), bead(-1, ends=(-9, 9))))
    assert tacked == pytest.approx(root_life(lambda: (t_joint(), bead(1))), rel=0.03)


def test_a_fused_gusset_ends_where_it_is_drawn(tmp_path):
    def gusset():
        return plate(), box((-40, -3, 0), (40, 3, 40))

    apart, whole = (
        weldlife.run(job_of(tmp_path, draw, load=RIGHT, force=(1e4, 0, 0)))
        for draw in (gusset, lambda: fused(*gusset()))
    )
    assert welds(whole) == [("T", 80)]
    assert worst_range(whole) == pytest.approx(worst_range(apart), rel=0.03)


def test_a_rolled_section_that_is_fused_to_a_plate_keeps_its_weld(tmp_path):
    def draw():
        fused(plate(12, 120), along(solids.i_section(100, 60, 5, 8, 7), (0, 0, 0), Z, 120))

    assert sum(length for _, length in welds(found(tmp_path, draw))) == 60 + 60 + 92


def test_named_bodies_are_parts_and_a_point_chooses_a_whole_body(tmp_path):
    def draw():
        plate()
        along(rhs(40, 30, 3, 6), (0, 0, 0), Z, 60)

    part = {"name": "upright", "bodies": [[20, 0, 30]], "steel": "S235JR"}
    job = job_of(tmp_path, draw, names=["base", "post"], part=[part])
    bodies = cli_json("welds", job)["bodies"]
    assert [(b["also_called"][-1], b["thickness"]) for b in bodies] == [
        ("base", [8]),
        ("post", [3]),
    ]
    weldlife.run(job, tmp_path / "out")
    deck = (tmp_path / "out" / "model.inp").read_text()
    assert "ELSET=PART_BASE" in deck and "ELSET=PART_UPRIGHT" in deck and "PART_POST" not in deck


def with_boss():
    plate()
    along(disc(30), (0, 0, 0), Z, 60)


def test_a_body_that_is_no_sheet_is_never_dropped_silently(tmp_path):
    job = job_of(tmp_path, with_boss, names=["base", "boss"])
    assert [body["made"] for body in cli_json("welds", job)["bodies"]] == ["sheet", "no sheet"]
    with pytest.raises(weldlife.InputError, match=r"boss at .*`rigid`.*`exclude`"):
        weldlife.run(job)


def test_a_rigid_boss_is_welded_and_loaded_at_its_centre(tmp_path):
    keys = {"names": ["base", "boss"], "force": (500, 0, 0), "rigid": ["boss"]}
    results = weldlife.run(job_of(tmp_path, with_boss, load={"on": "boss"}, **keys))
    assert welds(results) == [("T", round(30 * np.pi))]
    assert results["solver"]["steps"][0]["applied"]["my"] == pytest.approx(30)
    nominal = 500 * 34 / (60 * 8**2 / 6) + 500 / (60 * 8)
    assert nominal < worst_range(results) < 2.2 * nominal


def test_an_excluded_body_is_listed_and_has_no_weld(tmp_path):
    def draw():
        t_joint()
        along(disc(20), (60, 0, 0), Z, 40)

    listing = found(tmp_path, draw, exclude=[[60, 0, 20]])
    assert [body["made"] for body in listing["bodies"]] == ["sheet", "sheet", "excluded"]
    assert welds(listing) == [("T", 60)]


def test_a_rolled_section_has_no_weld_and_a_clearance_is_none(tmp_path):
    def draw():
        along(solids.i_section(100, 60, 5, 8, 7), (0, 0, 0), Z, 200)
        box((50.6, -20, 50), (56.6, 20, 150))

    listing = found(tmp_path, draw)
    reasons = " ".join(each["reason"] for each in listing["left_out"])
    assert not listing["welds"] and "rolled" in reasons and "clearance" in reasons


def lap(*holes):
    box((-100, -30, -4), (30, 30, 0))
    cut(box((-30, -30, 0), (100, 30, 4)), *holes)


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda: lap(along(disc(12), (0, 0, -1), Z, 9)), [("plug", 38)]),
        (lambda: lap(along(solids.rounded(30, 12, 5.99), (0, 0, -1), Z, 9)), [("slot", 74)]),
        (lambda: (plate(6), along(chs(42.4, 3.2), (-80, 0, 21.2), X, 160)), [("flare", 160)] * 2),
        (
            lambda: (plate(), box((-40, -30, 0), (40, 30, 5))),
            [("edge", 80)] * 2 + [("overlap", 60)] * 2,
        ),
    ],
    ids=["plug", "slot", "flare", "flush"],
)
def test_kinds_of_weld(tmp_path, draw, expected):
    assert welds(found(tmp_path, draw)) == expected


def test_a_plug_has_toes_in_both_sheets(tmp_path):
    job = job_of(tmp_path, lambda: lap(along(disc(12), (0, 0, -1), Z, 9)), load=RIGHT)
    position = weldlife.run(job).unit_stress["position"]
    for height in (-2, 2):
        ring = position[np.isclose(position[:, 2], height), :2]
        assert len(ring) >= 8 and np.hypot(*ring.T) == pytest.approx(6, rel=0.01)


def girder():
    """A T-section: a flange of 60 x 6, and a web of 60 x 6 on it."""
    box((-300, -30, -6), (300, 30, 0))
    box((-300, -3, 0), (300, 3, 60))


def bent_girder(folder, **keys):
    ends = ({"plane": {"x": x}} for x in (-300, 300))
    job = job_of(folder, girder, *ends, force=(0, 0, 1), **keys)
    job.write_text(job.read_text().replace('"fz"', '"my"'))
    return job


def test_thickened_rows_stiffen_a_girder_no_more_than_its_beads(tmp_path):
    stations = run_job(read_job(bent_girder(tmp_path)), lambda _: None).stresses.stations
    x, y, z = stations.position.T
    on_flange = (np.abs(x) < 100) & (np.abs(y) > 5) & (z < 0)
    # Area, height of its centre, and own second moment: flange, web, and two beads of throat 4.2.
    area, height, own = np.array([(360, -3, 1080), (360, 30, 108000), (35.3, 2, 69)]).T
    centre = area @ height / area.sum()
    expected = centre / (own.sum() + area @ (height - centre) ** 2)
    assert np.abs(stations.along[on_flange, 0]) == pytest.approx(expected, rel=0.05)


def test_stitches_have_their_length_their_ends_and_their_own_class(tmp_path):
    job = bent_girder(tmp_path, welds={"stitch": {"length": 50, "pitch": 150}})
    tables = tomllib.loads(job.read_text())
    tables["assessment"].append({"name": "code", "criterion": "code", "code": "iiw"})
    job.write_text(tomli_w.dumps(tables))
    results = weldlife.run(job)
    assert welds(results) == [("T", 200)]
    assert results["assessments"]["code"]["welds"]["W1"]["modes"]["along"]["class"] == "iiw:80"
    ends = np.array([-225, -75, 75, 225])[:, None] + [-25, 25]
    assert np.abs(results["assessments"]["toes"]["place"]["x"] - ends).min() < 10


def test_beads_that_run_into_each_other_do_not_pass(tmp_path):
    def draw():
        plate()
        for x in (-10, 4):
            box((x, -30, 0), (x + 6, 30, 60))

    job = job_of(tmp_path, draw, load=RIGHT, force=(1000, 0, 0))
    job.write_text("required_life = 1000\n" + job.read_text())
    results = weldlife.run(job)
    assert results["verdict"] == "not shown" and "run into each other" in results["reasons"][-1]


def test_a_tube_that_stands_across_two_plates_is_checked_as_a_ring(tmp_path):
    def draw():
        box((-100, -40, -8), (0, 40, 0))
        box((0, -40, -8), (100, 40, 0))
        along(chs(40, 3), (0, 0, 0), Z, 60)

    job = job_of(tmp_path, draw)
    tables = tomllib.loads(job.read_text())
    tables["assessment"] = [{"name": "code", "criterion": "code", "code": "iiw"}]
    job.write_text(tomli_w.dumps(tables))
    checked = weldlife.run(job)["assessments"]["code"]["welds"].values()
    reasons = [weld["modes"]["root bending"]["reason"] for weld in checked if weld["kind"] == "T"]
    assert len(reasons) == 2 and all("closed weld" in reason for reason in reasons)


def test_a_tube_joint_needs_few_elements(tmp_path):
    def draw():
        along(rhs(80, 80, 4, 8), (-300, 0, -40), X, 600)
        along(rhs(50, 50, 3, 6), (0, 0, 0), Z, 250)

    ends = {"rim": [[x, 0, -2] for x in (-300, 300)]}
    results = weldlife.run(job_of(tmp_path, draw, ends, {"plane": {"z": 250}}))
    assert welds(results) == [("T", round(4 * 38 + 9 * np.pi))]
    assert results["model"]["elements"] < 2500


@pytest.mark.parametrize("seed", [1001, 1003, 1006, 1008, 1010])
def test_seeded_weldments_run_and_keep_every_weld(tmp_path, seed):
    job, lengths = weldments.write_weldment(tmp_path, seed)
    results = weldlife.run(job)
    assert sorted(w["length"] for w in results["welds"]) == pytest.approx(lengths, rel=0.03)
    assert worst_range(results) > 0


@pytest.mark.parametrize(
    ("seed", "change"), [(1014, "turned"), (1002, "split"), (5011, "mirrored"), (7021, "turned")]
)
def test_the_stress_does_not_depend_on_how_a_part_is_drawn(tmp_path, seed, change):
    plain, changed = (
        worst_range(weldlife.run(weldments.write_weldment(tmp_path, seed, own)[0]))
        for own in ("", change)
    )
    assert changed == pytest.approx(plain, rel=0.03)


def test_the_ladder_chassis_finds_its_welds(tmp_path):
    cli("example", "ladder-chassis", tmp_path)
    listing = cli_json("welds", tmp_path / "job.toml")
    assert {body["made"] for body in listing["bodies"]} == {"sheet"}
    # Round the mid-surfaces of the cross members, and along the lugs.
    rings = [round(np.pi * (48.3 - 3.2))] * 2 + [round(2 * (48 + 28) + 9 * np.pi)] * 4
    assert welds(listing) == [("T", length) for length in (70, 70, *rings)]


def box_on_plate():
    return box((-100, -80, -10), (100, 80, 0)), along(rhs(80, 60, 4, 8), (0, 0, 0), Z, 150)


@pytest.mark.parametrize(("model", "least"), [("thickened", 0.95), ("inclined", 0.7)])
def test_a_tube_that_is_welded_from_outside_against_solids(tmp_path, model, least):
    """131 MPa is from benchmarks/shells_against_solids.py."""
    ends, top = {"edge": [[-100, 0, -5], [100, 0, -5]]}, {"plane": {"z": 150}}
    job = job_of(tmp_path, box_on_plate, ends, top, force=(0, 0, 1e4), welds={"model": model})
    results = weldlife.run(job)
    assert least < worst_range(results) / 131 < 1.25
    assert ("below that of a solid" in " ".join(results["warnings"])) == (model == "inclined")


@pytest.mark.parametrize(("squeeze", "words"), [(0.1, "poor at a weld toe"), (0.02, "too poor")])
def test_poor_elements_at_a_toe_are_not_trusted(tmp_path, squeeze, words):
    solids.write_solids(tmp_path / "part.step", t_joint)
    mesh = mesh_drawing(Drawing(tmp_path / "part.step", (Part("all", None),)))
    assert quality_warnings(mesh) == []
    squeezed = Topology(mesh.topology.points * [1, squeeze, 1], mesh.topology.connectivity)
    try:
        (text,) = quality_warnings(replace(mesh, topology=squeezed))
    except ModelError as error:
        text = f"refused: {error}"
    assert words in text and text.startswith("refused") == (squeeze < 0.1)


@pytest.mark.parametrize("model", ["thickened", "inclined"])
def test_a_dropped_weld_still_joins_its_sheets(tmp_path, model):
    def draw():
        solids.box((0, 0, -6), (150, 40, 0))
        solids.box((50, 0, 0), (55, 40, 40))
        solids.box((110, 5, 0), (115, 35, 50))

    def run(*dropped):
        weld = [{"name": name, "drop": True} for name in dropped]
        places = {"plane": {"x": 0}}, {"plane": {"z": 50}}
        return weldlife.run(solids.write_job(tmp_path, *places, weld=weld, welds={"model": model}))

    solids.write_solids(tmp_path / "part.step", draw)
    results = run("W2")
    assert [weld["name"] for weld in results["welds"]] == ["W1"]
    assert solids.worst_range(results) == pytest.approx(solids.worst_range(run()), rel=0.02)
    with pytest.raises(weldlife.InputError, match="no weld"):
        run("W1", "W2")


@pytest.mark.parametrize("turn", [0.3, 2.0])
def test_a_ring_has_nodes_at_its_heel_and_toe_wherever_its_drawing_begins(tmp_path, turn):
    def draw():
        box((-50, -30, -4), (50, 30, 0))
        way = np.array([0.6, 0, 0.8])
        brace = along(chs(30, 3), -30 * way, way, 80)
        occ.rotate([brace], 0, 0, 0, *way, turn)
        cut(brace, box((-99, -99, -99), (99, 99, 0)))

    job = read_job(job_of(tmp_path, draw, {"plane": {"x": -50}}, {"plane": {"x": 50}}))
    mesh = mesh_drawing(job_layout(job, job.model).drawing)
    toes = mesh.topology.points[mesh.topology.side_nodes[mesh.toes[:, 0], mesh.toes[:, 1], 0]]
    in_plane = toes[np.abs(toes[:, 1]) < 0.1]
    assert len(np.unique(in_plane.round(1), axis=0)) == 4


def test_the_root_of_a_ring_weld_against_solids(tmp_path):
    """In solids of 2.6 mm it reaches -83 MPa, on the box's long sides."""
    ends, top = {"edge": [[-100, 0, -5], [100, 0, -5]]}, {"plane": {"z": 150}}
    table = weldlife.run(job_of(tmp_path, box_on_plate, ends, top, force=(0, 0, 1e4))).unit_stress
    root = 1e4 * table["throat_root"]
    assert 1 < root.min() / -83 < 1.5 and root.max() < 2 * 83


def test_the_root_at_the_acute_heel_of_a_sharp_box(tmp_path):
    """Each wall has its bead outside, also where the nearest point of the seam is a corner."""

    def draw():
        way = np.array([1, 0, 1]) / 2**0.5
        box((-70, -50, -10), (70, 50, 0))
        cut(along(rhs(45, 45, 5, 0), -50 * way, way, 130), box((-99, -99, -99), (99, 99, 0)))

    ends, top = {"edge": [[-70, 0, -5], [70, 0, -5]]}, {"rim": [[56.57, 20, 56.57]]}
    stations = run_job(read_job(job_of(tmp_path, draw, ends, top)), print).stresses.stations
    walls = stations.take(stations.position[:, 2] > 0)
    from_axis = walls.position - walls.position[:, 2:] * [1, 0, 1]
    assert np.all(np.sum(walls.axes[:, 2] * from_axis, axis=1) > 15)


def test_the_listing_has_each_welds_throat_and_sides(tmp_path):
    listed = (
        found(tmp_path, t_joint)["welds"] + found(tmp_path, lambda: (*t_joint(), bead(1)))["welds"]
    )
    assert [(weld["throat"], weld["sides"]) for weld in listed] == [
        (pytest.approx(0.7 * 6), 2),
        (pytest.approx(6 / 2**0.5, abs=0.01), 1),
    ]


def test_both_corners_of_a_rounded_brace_have_one_stress(tmp_path):
    """Where the toe turns tightly, its edges are far shorter than the wall is thick."""
    way = np.array([1, 0, 1]) / 2**0.5

    def draw():
        along(rhs(60, 60, 4, 8), (-100, 0, 0), X, 260)
        core = along(solids.rounded(60, 60, 8), (-300, 0, 0), X, 600)
        cut(
            along(rhs(60, 60, 3, 6), (0, 0, 0), way, 160),
            core,
            box((-300, -99, -99), (300, 99, 22)),
        )

    ends, top = {"rim": [[-100, 0, 28], [160, 0, 28]]}, {"rim": [[113.1, 28.5, 113.1]]}
    table = weldlife.run(job_of(tmp_path, draw, ends, top, force=(700, 0, 700))).unit_stress
    stress, y = np.abs((table["membrane"] + table["bending"]).sum(axis=1)), table["position"][:, 1]
    assert stress[y > 1].max() == pytest.approx(stress[y < -1].max(), rel=0.03)
