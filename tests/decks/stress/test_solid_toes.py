"""Toe and throat stress in decks of solids, against statics and closed forms."""

import numpy as np
import pytest

import solid_decks as decks
import weldlife
from solid_decks import TOES, WIDTH, solve, write
from weldlife._output.survey_scene import survey_scene
from weldlife._run.survey import survey
from weldlife_decks._base.spec import DeckWelds
from weldlife_decks._inp.deck import read_deck
from weldlife_decks._model.from_decks import deck_welds
from weldlife_decks._model.solid_toes import cut_mesh
from weldlife_decks._solver.solve import solve as solve_deck
from weldlife_decks._stress.solid_toe import cut_stress

PLATE_MODULUS, STEM_MODULUS = WIDTH * 10**2 / 6, WIDTH * 8**2 / 6
BASE = '[[assessment]]\nname = "b"\ncriterion = "base-material"\n'
CODE = '[[assessment]]\nname = "a"\ncriterion = "code"\ncode = "iiw"\nrequired_life = 10\n'


def check_t_joint(stations, places, tolerance):
    """Steps: 100 MPa of pull, 1 kN across the plate's end, 1 kN across the stem's top, and a
    moment in the plate's plane.
    """
    x, y, z = places.T
    on_plate = np.abs(stations.thickness - 10) < 0.01
    assert np.all(on_plate | (np.abs(stations.thickness - 8) < 0.01))
    for side in (x < 0, x > 0):
        assert np.ptp(y[side & on_plate]) == pytest.approx(WIDTH, abs=1e-3)
        assert np.ptp(y[side & ~on_plate]) == pytest.approx(WIDTH, abs=1e-3)
    clamped = on_plate & (x < 0)
    membrane = np.c_[100 * on_plate, 0 * x, 2.5 * clamped, -3.75 * y * on_plate]
    stem = -np.sign(x) * 1e3 * (50 - z) / STEM_MODULUS * ~on_plate
    bending = np.c_[0 * x, 1e3 * (60 - x) / PLATE_MODULUS * on_plate, 82.5 * clamped + stem]
    assert stations.membrane == pytest.approx(membrane, abs=tolerance)
    assert stations.bending[:, :3] == pytest.approx(bending, abs=tolerance)
    assert stations.bending_slope[on_plate, 1] == pytest.approx(
        -1.5 * np.sign(x[on_plate]), abs=0.2
    )


@pytest.mark.parametrize(
    "options",
    [
        {"size": 8, "seed": 1},
        {"size": 7.3, "seed": 2, "leg": 0},
        {"size": 8, "seed": 3, "tied": True},
        {"size": 7.7, "seed": 4, "tied": True, "leg": 0},
        {"size": 8, "seed": 5, "radius": 1.0},
        {"size": 8, "seed": 6, "bricks": 8},
        {"size": 8, "seed": 7, "bricks": 8, "reduced": True},
    ],
    ids=str,
)
def test_a_t_joint_has_the_stress_of_statics_at_every_station(tmp_path, options):
    summary, stations, places = solve(tmp_path, write(decks.t_joint, **options))
    check_t_joint(stations, places, 5.0)
    (weld,) = summary["welds"]
    assert (weld["kind"], weld["length"]) == ("T", pytest.approx(WIDTH))
    assert weld["throat"] == pytest.approx(7 / 2**0.5 if options.get("leg", 7) else 5.6, rel=0.06)
    assert summary["warnings"] == summary["left_out"] == []
    assert np.array_equal(stations.beads, 2 * (stations.thickness < 9))


def test_either_side_of_a_tie_may_be_the_slave(tmp_path):
    check_t_joint(*solve(tmp_path, write(decks.t_joint, 8, tied=True, slave=0))[1:], 5.0)


def test_the_stations_add_up_to_the_resultants(tmp_path):
    _, stations, places = solve(tmp_path, write(decks.t_joint, 8))
    own = np.flatnonzero((places[:, 0] < -10) & (stations.thickness > 9))
    own = own[places[own, 1].argsort()]
    mean = np.trapezoid(stations.structural[own, :3], places[own, 1], axis=0) / WIDTH
    assert mean == pytest.approx([100, 1e3 * 71 / PLATE_MODULUS, 85], rel=1e-3)


def test_a_tube_on_a_plate(tmp_path):
    """97 and 56.9 MPa are from an axisymmetric model in quadratic elements of 1 mm."""
    deck = write(decks.tube, 11)
    summary, stations, places = solve(tmp_path, deck)
    is_toe, on_tube = stations.location == "toe", stations.thickness < 9
    assert stations.thickness[on_tube] == pytest.approx(8, abs=0.02)
    assert stations.structural[is_toe & on_tube, 0] == pytest.approx(97, rel=0.1)
    assert stations.structural[is_toe & ~on_tube, 0] == pytest.approx(56.9, rel=0.05)
    assert stations.membrane[is_toe & on_tube, 0] == pytest.approx(5e4 / (72 * np.pi * 8), rel=0.02)
    assert abs(stations.shear[is_toe & on_tube, 2]) == pytest.approx(30.7, rel=0.03)
    # The bare corner inside the tube is the root.
    assert np.hypot(*places[~is_toe, :2].T) == pytest.approx(32, abs=1e-3)
    assert [(w["kind"], w["closed"]) for w in summary["welds"]] == [("T", True)]

    read = read_deck(tmp_path / "model.inp")
    blocks = solve_deck(read, [1, 2, 3], lambda _: None, lambda: None).stresses.blocks
    ring = next(c for c in deck_welds(read, DeckWelds())[0][0].cuts if c.ending)
    resultant = cut_stress(cut_mesh(read, read.steps, blocks), ring).resultant
    force, moment = -resultant[:, :3] @ deck.turn, -resultant[:, 3:] @ deck.turn
    assert force == pytest.approx(np.array([[0, 0, 5e4], [1e4, 0, 0], [0, 0, 0]]), abs=5)
    assert moment == pytest.approx(np.array([[0, 0, 0], [0, 1.2e6, 0], [0, 0, 2e6]]), abs=200)


def test_the_toes_at_a_gussets_end(tmp_path):
    """124.6 MPa is what the method converges to, and surface extrapolation gives 128.9."""
    summary, stations, places = solve(tmp_path, write(decks.gusset, 10))
    worst = stations.structural[:, 0].argmax()
    assert stations.structural[worst, 0] == pytest.approx(124.6, rel=0.03)
    assert np.abs(places[worst]) == pytest.approx([57, 0, 0], abs=5)
    on_edge = (np.abs(np.abs(places[:, 0]) - 50) < 1e-3) & (
        np.abs(stations.axes[:, 2] @ write(decks.gusset, 10).turn[:, 0]) > 0.99
    )
    assert on_edge.sum() >= 4 and stations.thickness[on_edge] == pytest.approx(10)
    assert len(summary["welds"]) == 1


def test_a_toe_on_a_plates_edge_agrees_with_the_iiw_rule_for_it(tmp_path):
    hot_spot = TOES.replace('"a"', '"b"') + 'stress = "hot-spot"\nhot_spot = "b-coarse"\n'
    summary, stations, _ = solve(tmp_path, write(decks.edge_gusset, 10), TOES + hot_spot)
    assert stations.thickness == pytest.approx(10) and not stations.beads.any()
    ours, theirs = (summary["assessments"][name]["stress_max"] for name in "ab")
    assert ours == pytest.approx(theirs, rel=0.12)
    assert ours > 14  # for a nominal 10


def solve_eighth(folder, thickness, size, more=TOES):
    deck = write(decks.gussets_eighth, size, turned=False, thickness=thickness)
    deck.text = deck.text.replace("HELD,1,3", "HELD,1,1\nMY,2,2\nMZ,3,3")
    return solve(folder, deck, more)


@pytest.mark.parametrize(("thickness", "size"), [(8, 8), (20, 9), (60, 10)])
def test_the_stress_on_an_edge_does_not_depend_on_the_thickness(tmp_path, thickness, size):
    """In elements of 1.3 mm, the edge extrapolates from 4, 8 and 12 mm to 200 MPa."""
    summary, stations, _ = solve_eighth(tmp_path, thickness, size)
    assert stations.on_edge.all() and summary["left_out"] == []
    assert stations.structural.max() == pytest.approx(200, rel=0.1)


def test_a_thick_edge_needs_small_elements(tmp_path):
    summary = solve_eighth(tmp_path, 60, 30, CODE)[0]
    assert "Use 10 mm" in " ".join(summary["warnings"]) and summary["verdict"] == "not shown"


def test_a_named_toe_on_an_edge_has_the_section_of_one(tmp_path):
    named = TOES + '[[weld]]\nname = "mine"\ntoe = "TOE"\nplate = "EALL"\n'
    stations = solve_eighth(tmp_path, 20, 9, named)[1]
    assert stations.structural[stations.on_edge].max() == pytest.approx(200, rel=0.1)


@pytest.mark.parametrize("gap", [0.05, 0.0])
def test_a_rings_root_keeps_the_moment_of_its_offset(tmp_path, gap):
    """An axisymmetric model with elements of 0.08 mm at the root has 257 MPa there, linearised over
    the throat. Coarse elements stiffen the root, and one piece errs further on the safe side.
    """
    summary, stations, _ = solve(tmp_path, write(decks.capped_tube, 9, gap=gap), CODE)
    result = summary["assessments"]["a"]
    assert result["mode"] == "root bending"
    assert 1 < result["stress_max"] / 0.1 / 257 < (1.35 if gap else 3)
    assert ("solids are one piece" in " ".join(summary["warnings"])) == (not gap)
    if gap:
        at_root = stations.structural[(stations.location == "throat") & (stations.face > 0)]
        assert result["stress_max"] / 0.1 == pytest.approx(at_root.max(), rel=0.02)


@pytest.mark.parametrize("size", [8, 5.5])
def test_the_throat_of_a_single_fillet_carries_the_stems_loads(tmp_path, size):
    summary, stations, _ = solve(tmp_path, write(decks.one_fillet, size))
    throat, centre = 9.5 / 2**0.5, np.array([7.375, 2.875])
    assert summary["welds"][0]["throat"] == pytest.approx(throat, rel=0.01)
    at_root = stations.take((stations.location == "throat") & (stations.face > 0))
    forces, moments = np.array([100, -10]), np.array([100 * centre[0], -10 * (50 - centre[1])])
    membrane, bending = forces / 2**0.5 / throat, 6 * np.abs(moments) / throat**2
    assert np.trapezoid(at_root.membrane, at_root.distance, axis=0) / WIDTH == pytest.approx(
        membrane, abs=0.5
    )
    assert np.trapezoid(np.abs(at_root.bending), at_root.distance, axis=0) / WIDTH == pytest.approx(
        bending, rel=0.006
    )
    assert np.abs(at_root.bending / bending - 1).max() < 0.15


def test_a_lap_has_a_toe_on_each_plate(tmp_path):
    summary, stations, places = solve(tmp_path, write(decks.lap, 7))
    upper = (stations.location == "toe") & (places[:, 2] > 8)
    assert summary["welds"][0]["kind"] == "overlap"
    assert stations.beads[upper].all() and not stations.beads[~upper].any()
    assert stations.membrane[upper, 0] == pytest.approx(10, abs=0.5)
    assert stations.bending[upper, 0] == pytest.approx(-6 * 10 * 8.2 / 8, rel=0.05)


@pytest.mark.parametrize(
    ("draw", "options", "kind", "lines"),
    [(decks.butt, {}, "butt", 2), (decks.t_joint, {"cross": True}, "cruciform", 8)],
)
def test_beads_are_not_taken_for_plates(tmp_path, draw, options, kind, lines):
    summary, stations, places = solve(tmp_path, write(draw, 8, **options))
    assert [weld["kind"] for weld in summary["welds"]] == [kind]
    assert len(np.unique(places[:, ::2].round(1) + 0.0, axis=0)) == lines
    assert stations.structural[stations.thickness > 9, 0] == pytest.approx(100, rel=0.02)


@pytest.mark.parametrize("height", [0.7, 2.5])
def test_a_round_cap_has_two_toes_however_low(tmp_path, height):
    summary, stations, places = solve(tmp_path, write(decks.capped, 9, height=height))
    assert [(w["kind"], round(w["length"])) for w in summary["welds"]] == [("butt", 40)]
    assert np.abs(places[:, 0]) == pytest.approx(9, abs=1e-3) and np.ptp(places[:, 0]) > 9
    assert stations.structural[:, 0] == pytest.approx(100, rel=0.03)


def test_a_plate_that_ends_soon_after_its_toe_is_no_bead(tmp_path):
    summary, stations, places = solve(tmp_path, write(decks.short_plate, 8))
    assert summary["welds"][0]["throat"] == pytest.approx(7 / 2**0.5, rel=0.02)
    clamped = stations.bending[places[:, 0] < -16, 0]
    assert clamped.size and clamped == pytest.approx(-4e3 * 17 / PLATE_MODULUS, rel=0.05)


def test_a_small_lap_fillet_carries_the_upper_plates_load(tmp_path):
    summary, stations, places = solve(tmp_path, write(decks.small_lap, 7))
    assert summary["welds"][0]["throat"] == pytest.approx(4.8 / 2**0.5, rel=0.03)
    assert places[stations.beads > 0, 2] == pytest.approx(10.2)
    assert np.mean(stations.membrane[stations.beads > 0, 0]) == pytest.approx(10, rel=0.15)


def test_a_throat_takes_nothing_from_the_slits_other_end(tmp_path):
    for seed in (1, 2):
        stations = solve(tmp_path, write(decks.slit, 8, seed=seed))[1]
        bending = np.abs(stations.bending[stations.location == "throat", 0])
        assert bending.max() < 1.35 * np.median(bending)


def test_the_obtuse_toe_of_a_skew_joint_is_not_below_the_surface_or_the_bare_plate(tmp_path):
    """In bricks of 1.3 mm, the surface extrapolates from 0.4 t and t to 127 and 71 MPa."""
    _, stations, places = solve(tmp_path, write(decks.skew, 8))
    assert set(stations.beads) == {0, 2}
    obtuse = stations.take((stations.beads > 0) & (places[:, 0] < 0))
    bare, under = np.split(obtuse.structural, 2)
    assert bare == pytest.approx(100, rel=0.05)
    assert np.all(np.maximum(bare, under) > [127, 71])
    # The roots take their load from these.
    assert np.split(obtuse.membrane, 2)[0] == pytest.approx(np.tile([100, 0], (6, 1)), abs=3)


def test_a_block_under_a_toe_is_not_its_plate(tmp_path):
    """In bricks of 1.3 mm, the surface extrapolates from 0.4 t and t to 126 MPa."""
    _, stations, places = solve(tmp_path, write(decks.over_a_block, 9))
    own = stations.take(np.abs(places[:, 0] - 11) < 0.01)
    assert own.thickness == pytest.approx(10)
    assert own.structural.max() == pytest.approx(126, rel=0.08)


def test_a_doubler_that_is_tied_by_its_beads_has_the_root_of_one_with_a_gap(tmp_path):
    throats = []
    for joined in ("tied beads", "gap"):
        summary, stations, _ = solve(tmp_path, write(decks.doubler, 8, joined=joined), CODE)
        assert summary["verdict"] == "pass"
        at_root = stations.take((stations.location == "throat") & (stations.face > 0))
        throats.append(at_root.structural.mean())
    assert throats[0] == pytest.approx(throats[1], rel=0.1)


@pytest.mark.parametrize("joined", ["tied all over", "tied behind its roots", "one piece"])
def test_a_lap_with_no_gap_does_not_pass_unless_it_is_solid_metal(tmp_path, joined):
    deck = write(decks.doubler, 8, joined=joined)
    summary, stations, _ = solve(tmp_path, deck, CODE)
    assert [weld["kind"] for weld in summary["welds"]] == ["overlap"] * 2
    assert stations.thickness[stations.beads > 0] == pytest.approx(8, abs=0.31)
    assert "Its root is not assessed" in " ".join(summary["warnings"])
    assert summary["verdict"] == "not shown"
    if joined == "one piece":
        solid = "".join(f'[[weld]]\nname = "W{k}"\npenetration = "full"\n' for k in (1, 2))
        assert solve(tmp_path, deck, CODE + solid)[0]["verdict"] == "pass"


def test_the_picture_has_the_toes_that_are_assessed(tmp_path):
    deck = write(decks.t_joint, 8)
    (tmp_path / "model.inp").write_text(deck.text)
    ((_, _, segments, _),) = survey_scene(survey(tmp_path / "model.inp")).lines
    across = (segments.reshape(-1, 3) @ deck.turn)[:, ::2].round(2)
    assert set(map(tuple, across.tolist())) == {(-11, 0), (-4, 7), (4, 7), (11, 0)}


def test_a_symmetry_plane_along_a_weld_is_no_plates_face(tmp_path):
    def half():
        decks.extruded([(0, -10), (45, -10), (45, 0), (11, 0), (4, 7), (4, 40), (0, 40)])
        sets = {"MIRROR": decks.on(decks.X, 0)}
        grips = {"TOP": (lambda p: decks.on(decks.Z, 40)(p) & (p[:, 0] > 1), (0, 0, 40))}
        return decks.Joint(decks.on(decks.X, 45), grips, [("TOP", decks.Z, 0 * decks.X)], sets=sets)

    deck = write(half, 8, turned=False)
    deck.text = deck.text.replace("HELD,1,3", "HELD,1,3\nMIRROR,1,1")
    assert "Mirror the model in that plane" in " ".join(solve(tmp_path, deck)[0]["warnings"])


def test_the_notch_at_a_plates_edge_has_no_root(tmp_path):
    notch = '[[assessment]]\nname = "a"\ncriterion = "notch"\n'
    summary, stations, _ = solve(tmp_path, write(decks.edge_gusset, 10), notch)
    result = summary["assessments"]["a"]
    assert stations.on_edge.all() and result["place"]["location"] == "toe"
    assert 1.6 < result["stress_max"] / (0.1 * stations.structural.max()) < 3


def test_the_weight_is_in_the_cut(tmp_path):
    deck = write(decks.t_joint, 8)
    down = ",".join(f"{value:.9f}" for value in -deck.turn[:, 2])
    deck.text += f"*STEP\n*STATIC\n*CLOAD,OP=NEW\n*DLOAD\nEALL,GRAV,1e7,{down}\n*END STEP\n"
    deck.steps += 1
    _, stations, places = solve(tmp_path, deck)
    free = (places[:, 0] > 10) & (stations.thickness > 9)
    assert stations.bending[free, 4] == pytest.approx(3 * 7.85e-2 * 49**2 / 10, rel=0.03)


@pytest.mark.parametrize(("kind", "straight"), [("chs", True), ("rhs", False), ("rhs", True)])
def test_the_inside_of_a_bend_is_no_weld(tmp_path, kind, straight):
    summary = solve(tmp_path, write(decks.section, 11, straight=straight, kind=kind), BASE)[0]
    assert summary["welds"] == summary["left_out"] == []


def test_a_machined_shoulder_is_assessed_until_it_is_dropped(tmp_path):
    deck = write(decks.t_joint, 8, leg=0, radius=6.0)
    summary, stations, places = solve(tmp_path, deck)
    check_t_joint(stations, places, 5.0)
    assert summary["welds"][0]["kind"] == "radius"
    summary = solve(tmp_path, deck, BASE + '[[weld]]\nname = "W1"\ndrop = true\n')[0]
    assert (summary["welds"], summary["left_out"][0]["reason"]) == ([], "the job drops it")


def wedge():
    """A stem on a block that tapers, so that no face is parallel to its top."""
    stem = [(11, 0), (4, 7), (4, 50), (-4, 50), (-4, 7), (-11, 0)]
    decks.extruded([(-60, 0), (-60, -90), (60, -10), (60, 0), *stem])
    grips = {"TOP": (decks.on(decks.Z, 50), (0, 0, 50))}
    return decks.Joint(decks.on(decks.X, -60), grips, [("TOP", 1e3 * decks.X, 0 * decks.X)])


def test_a_corner_without_a_thickness_is_named(tmp_path):
    deck = write(wedge, 10)
    summary, stations, _ = solve(tmp_path, deck)
    assert stations.thickness == pytest.approx(8)
    assert "thickness under this corner cannot be told: J1" in " ".join(summary["warnings"])
    with pytest.raises(
        weldlife.InputError, match=r"J1: no face runs parallel.*Give its `thickness`"
    ):
        solve(tmp_path, deck, TOES + '[[weld]]\nname = "J1"\n')
    stations = solve(tmp_path, deck, TOES + '[[weld]]\nname = "J1"\nthickness = 15\n')[1]
    assert stations.thickness[stations.weld == "J1"] == pytest.approx(15)


def test_a_toe_by_its_sets(tmp_path):
    def draw():
        joint = decks.t_joint()
        joint.sets["TOE"] = lambda p: decks.on(decks.X, 11)(p) & decks.on(decks.Z, 0)(p)
        return joint

    named = TOES + '[[weld]]\nname = "mine"\ntoe = "TOE"\nplate = "EALL"\n'
    summary, stations, places = solve(tmp_path, write(draw, 8), named)
    assert places[:, 0] == pytest.approx(11) and set(stations.weld) == {"mine"}
    assert stations.bending[:, 1] == pytest.approx(49e3 / PLATE_MODULUS, rel=0.03)
    assert summary["left_out"] == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"size": 8, "order": 1}, "C3D4 elements are of first order"),
        ({"size": 40, "leg": 0, "bricks": 20}, "Use 8 mm"),
    ],
)
def test_a_mesh_that_is_too_poor_does_not_pass(tmp_path, options, words):
    summary = solve(tmp_path, write(decks.t_joint, **options), CODE)[0]
    assert words in " ".join(summary["warnings"])
    assert summary["verdict"] == "not shown"


def test_shells_and_solids_in_one_deck_are_both_assessed(tmp_path):
    import joint

    deck = write(decks.t_joint, 8)
    writer = joint.Writer(joint.strip())
    shells = writer.model().replace("EALL", "SHELLS").replace("STEEL", "SHEET") + joint.CLAMP
    solids_, loads = _renumbered(deck.text, 1000).split("*STEP", 1)
    first = "*CLOAD,OP=NEW\n"
    deck.text = shells + solids_ + "*STEP" + loads.replace(first, first + writer.tip_force(), 1)
    summary, stations, places = solve(tmp_path, deck, TOES + BASE)
    assert [weld["name"] for weld in summary["welds"]] == ["W1", "W2"]
    assert np.abs(stations.structural[stations.weld == "W1", 0]).max() == pytest.approx(
        100, rel=0.01
    )
    check_t_joint(stations.take(stations.weld == "W2"), places[stations.weld == "W2"], 5.0)
    assert summary["model"]["elements"] == deck.text.count("*ELEMENT")


def _renumbered(text, offset):
    """Of a deck from `write`, whose only whole numbers on these cards are ids."""
    lines, card = [], ""
    for line in text.splitlines():
        values = line.split(",")
        if line.startswith("*"):
            card = values[0]
            values = [
                f"{v.partition('=')[0]}={int(v.partition('=')[2]) + offset}" if " NODE=" in v else v
                for v in values
            ]
        elif card in ("*NODE", "*NSET", "*ELEMENT", "*CLOAD"):
            count = len(values) if card == "*ELEMENT" else 1
            values[:count] = [str(int(value) + offset) for value in values[:count]]
        lines.append(",".join(values))
    return "\n".join(lines) + "\n"


def test_every_criterion_and_output_takes_a_deck_of_solids(tmp_path):
    names = ("code", "calibrated", "volvo", "tello-castejon", "master-curve", "crack-growth")
    names += ("notch",)
    tables = "".join(f'[[assessment]]\nname = "{n}"\ncriterion = "{n}"\n' for n in names)
    tables = tables.replace('criterion = "code"', 'criterion = "code"\ncode = "iiw"')
    deck = write(decks.t_joint, 8)
    at, way = ((deck.turn @ own).tolist() for own in ([35, 3, 0], [1, 0, 0]))
    tables += f'[[gauge]]\nname = "g"\nat = {at}\ndirection = {way}\n'
    job = decks.write_job(tmp_path, deck, tables + TOES, share=1)
    results = weldlife.run(job, tmp_path / "out")
    assert results["assessments"]["a"]["life"]["50"] == pytest.approx(2e6 * 0.9**3, rel=0.04)
    assert all(results["assessments"][name]["life"]["50"] > 0 for name in names)
    strains = results["gauges"]["g"]["unit_microstrain"]
    assert strains["c1"]["0"] == pytest.approx(100 / 0.21, rel=0.02)
    assert strains["c2"]["0"] == pytest.approx(25e3 / PLATE_MODULUS / 0.21, rel=0.05)
    assert (tmp_path / "out" / "report.html").stat().st_size > 1e4
