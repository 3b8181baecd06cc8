"""The built-in solver against the real ccx."""

import numpy as np
import pytest
from pytest import approx

import shaking
import shells
import weldlife
from support import cli, cli_json, edit
from weldlife_decks._inp.deck import read_deck
from weldlife_decks._inp.solver_copy import static_copy
from weldlife_decks._solver import engines
from weldlife_decks._solver.builtin.lanczos import lowest_modes
from weldlife_decks._solver.builtin.ordering import dissect
from weldments import write_weldment

PARTS = ("membrane", "bending", "shear", "shear_bending", "along")


def assert_same(job):
    ccx, own = (weldlife.run(job, solver=name) for name in ("calculix", "builtin"))
    assert (ccx["solver"]["name"], own["solver"]["name"]) == ("calculix", "builtin")
    assert own["versions"]["ccx"] is None
    count = sum(not name.startswith("mode ") for name in ccx["channels"])
    first, second = (np.array([r.unit_stress[k][:, :count] for k in PARTS]) for r in (ccx, own))
    assert np.all(np.abs(first - second).max(axis=(0, 1)) <= 1e-5 * np.abs(first).max(axis=(0, 1)))
    for name, entry in ccx["assessments"].items():
        assert own["assessments"][name].get("life") == approx(entry.get("life"), rel=2e-4)
    frequencies = (
        [m["frequency"] for m in r.get("dynamics", {}).get("modes", [])] for r in (ccx, own)
    )
    assert next(frequencies) == approx(next(frequencies), rel=1e-5)
    assert own["warnings"] == ccx["warnings"]
    return own


@pytest.mark.parametrize("name", ["t-joint", "lap-joint", "shaken-bracket"])
def test_the_examples(tmp_path, name):
    cli("example", name, tmp_path)
    assert assert_same(tmp_path / "job.toml")["solver"]["factorisations"] == 1


@pytest.mark.parametrize(("seed", "model"), [(5008, "thickened"), (5011, "inclined")])
def test_generated_weldments(tmp_path, seed, model):
    assert_same(write_weldment(tmp_path, seed, "turned", welds={"model": model})[0])


@pytest.mark.parametrize("seed", range(8))
def test_seeded_decks(tmp_path, seed):
    """Distorted and turned; offsets, pressure, weight, a moment, a mass and a symmetry plane."""
    kind, is_turned = ["S8R", "S6", "S8"][seed % 3], seed % 2
    mesh = shells.t_joint(
        distortion=0.15 * (seed % 4 < 2), kind=kind, mixed=True, poisson=0.3, seed=seed
    )
    if seed % 4 >= 2:
        mesh.patch(lambda u, v: (shells.END + u, v, u * u / 30), [0, 5, 10], [0, 6, 12], 2.0, 0.3)
    push = mesh.line_load(lambda x, y, z: x == shells.END, lambda x, y, z: (1, 0.2, y / 100))
    toe = mesh.where(lambda x, y, z: (x, z) == (shells.TOE_X, 0))
    plate = mesh.elements_where(lambda x, y, z: x > shells.TOE_X)
    text = mesh.deck(toe, plate, mesh.where(lambda x, y, z: x == -24), [push], is_turned)
    top, side = (
        mesh.ids[mesh.where(own)] for own in (lambda x, y, z: z == 30, lambda x, y, z: y == 48)
    )
    more = (
        f"*DENSITY\n7.85e-9\n*ELEMENT,TYPE=MASS,ELSET=M\n999999999,{top[0]}\n*MASS,ELSET=M\n1e-4\n"
    )
    if not is_turned:
        more += "*BOUNDARY\n" + "".join(f"{n},{k},{k}\n" for n in side for k in (2, 4, 6))
    text = text.replace("*SHELL SECTION", more + "*SHELL SECTION", 1)
    moment = "".join(f"{top[1]},{k + 4},{own}\n" for k, own in enumerate(mesh.turn[:, 1].tolist()))
    for load in ("*DLOAD\nPLATE,P,0.1\n,GRAV,1e6,1,2,3\n", f"{moment}*DLOAD,OP=NEW\n"):
        text += f"*STEP\n*STATIC\n*CLOAD,OP=NEW\n{load}*END STEP\n"
    channels = [{"name": f"c{k}", "step": k} for k in (1, 2, 3)]
    event = {"between": [{}, {"c1": 1, "c2": 1, "c3": 1}]}
    assert_same(shaking.write(tmp_path, event, 0.02, text, channel=channels))


def test_a_free_part_with_its_modes(tmp_path):
    deck = shaking.strip_deck(toe=10).replace("*BOUNDARY\nHELD,1,6\n", "")
    event = {"psd": {"frequency": [100, 300], "tip": 1e-3}, "duration": 1}
    free = {"inertia_relief": True}
    assert_same(shaking.write(tmp_path, event, 0.02, deck, free, channel=shaking.CHANNELS[:1]))


def test_a_factor_in_a_file_on_any_number_of_threads(reference, monkeypatch, own_cache):
    def stresses(memory, threads):
        monkeypatch.setenv("WELDLIFE_MEMORY", memory)
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        deck, engine = read_deck(reference / "tjoint_s8r.inp"), engines.Builtin()
        copy = static_copy(deck, deck.steps)
        blocks = engine.static(deck, copy, stages.append).stresses.blocks
        return blocks[0].stress, engine.structure(deck, copy, (), print)[0].factor.spilled

    stages = []
    monkeypatch.setattr("weldlife_decks._solver.builtin.factor._WORK_PER_THREAD", 1)
    (whole, none), (spilt, some) = stresses("1", "1"), stresses("0.0005", "3")
    assert none == 0 < some
    assert spilt == approx(whole, abs=1e-9 * np.abs(whole).max())
    assert any("factorising" in stage and "GB" in stage for stage in stages)


def test_too_little_memory_is_said_before_the_work(reference, monkeypatch, own_cache):
    import psutil

    monkeypatch.setattr(psutil, "virtual_memory", lambda: type("Memory", (), {"available": 1e4}))
    with pytest.raises(weldlife.SolverError, match=r"needs .* GB of memory"):
        weldlife.run(reference / "job.toml", solver="builtin")


def test_a_mechanism_is_named(tmp_path):
    mesh = shells.Shells()
    mesh.patch(lambda u, v: (u, v, 0), [0, 10, 20, 30], [0, 10, 20], 2.0)
    mesh.patch(lambda u, v: (u, v, 0), [30, 40, 50], [20, 30, 40], 2.0)
    push = mesh.line_load(lambda x, y, z: x == 50, lambda *_: (0, 1, 0))
    toe, plate = mesh.where(lambda x, y, z: x == 10), mesh.elements_where(lambda x, y, z: x > 10)
    text = mesh.deck(toe, plate, mesh.where(lambda x, y, z: x == 0), [push])
    job = shaking.write(
        tmp_path, {"between": [{}, {"tip": 1}]}, None, text, channel=shaking.CHANNELS[:1]
    )
    with pytest.raises(
        weldlife.SolverError, match=r"(?=.*mechanism).*node \d+ at \([345]\d, [234]\d, 0\)"
    ):
        weldlife.run(job, solver="builtin")


def test_the_choice_of_solver(reference, monkeypatch, own_cache, tmp_path):
    job = reference / "job.toml"
    assert weldlife.run(job)["solver"]["name"] == "calculix"
    monkeypatch.setattr(engines, "LARGE", 10)
    assert weldlife.run(job)["solver"]["name"] == "builtin"
    assert cli_json("run", job, "--solver", "calculix")["solver"]["name"] == "calculix"
    assert "'builtin'" in cli("run", job, "--solver", "fast").stderr
    edit(job, "tjoint_s8r", "tjoint_s4")
    assert weldlife.run(job)["solver"]["name"] == "calculix"
    with pytest.raises(weldlife.InputError, match="does not take S4 elements"):
        weldlife.run(job, solver="builtin")


def test_pip_alone_is_enough(reference, monkeypatch, own_cache, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("WELDLIFE_CCX", raising=False)
    job = reference / "job.toml"
    assert weldlife.run(job)["solver"]["name"] == "builtin"
    edit(job, "tjoint_s8r", "tjoint_s4")
    with pytest.raises(weldlife.SolverError, match=r"ccx.*not found.*does not take S4.*conda"):
        weldlife.run(job)


@pytest.mark.parametrize("seed", range(3))
def test_lanczos_finds_twins_and_ignores_massless_directions(seed):
    random = np.random.default_rng(seed)
    turn, values = (
        np.linalg.qr(random.normal(size=(90, 90)))[0],
        np.repeat(np.arange(1.0, 31) ** 2, 3),
    )
    mass = turn @ np.diag(np.arange(90) < 80) @ turn.T
    flexibility = turn / values @ turn.T
    squares, modes = lowest_modes(flexibility.__matmul__, mass.__matmul__, 90, 12, 1e-8)
    assert squares == approx(values[:12])
    assert modes.T @ mass @ modes == approx(np.eye(12), abs=1e-8)


def test_the_tree_holds_each_element_once():
    mesh = shells.t_joint(size=3.0, mixed=True)
    sides = np.array([[*middles, -1][:4] for _, middles, _ in mesh.elements])
    tree = dissect(np.array(mesh.points), sides)
    assert sorted(tree.order) == list(range(len(sides)))
    assert (tree.stop - tree.start)[tree.child == 0].sum() == len(sides)


def test_an_offset_step_that_reaches_a_rigid_body(tmp_path):
    """Its knot there is free to drill, so its two normals must be one."""
    mesh = shells.Shells(poisson=0.3)
    for low, thickness in ((0, 3.0), (180, 2.0)):
        turns = np.radians(np.linspace(low, low + 180, 13))
        mesh.patch(
            lambda u, v: (50 * np.cos(u), 50 * np.sin(u), v), turns, [0, 20, 40], thickness, -0.5
        )
    top = "\n".join(map(str, 1 + np.array(mesh.where(lambda x, y, z: z == 40))))
    text = mesh.deck([0], [0], mesh.where(lambda x, y, z: z == 0), [])
    text += f"*NODE\n9001,0,0,40\n9002,0,0,40\n*NSET,NSET=TOP\n{top}\n"
    text += "*RIGID BODY,NSET=TOP,REF NODE=9001,ROT NODE=9002\n"
    shells.run_deck(tmp_path, text + "*STEP\n*STATIC\n*CLOAD\n9002,3,1e6\n*END STEP\n", 1, None)
    assert_same(tmp_path / "job.toml")
