"""The toes at a standing sheet's ends, in shells against solids."""

import numpy as np
import pytest
from pytest import approx

import solids
import weldlife
from shells import Shells, run_deck
from solids import box
from weldlife._stress.weld_ends import edge_stress

HELD, TOP = {"edge": [[-80, 0, -7.5], [80, 0, -7.5]]}, {"plane": {"z": 60}}


def lug(folder, half_length=30, **model):
    def draw():
        box((-80, -50, -15), (80, 50, 0)), box((-half_length, -3, 0), (half_length, 3, 60))

    solids.write_solids(folder / "part.step", draw)
    return weldlife.run(solids.write_job(folder, HELD, TOP, (0, 0, 1e4), **model))


def test_a_lugs_life_is_that_of_its_edge(tmp_path):
    """Its faces have under half of that stress."""
    solid = solids.worst_range(lug(tmp_path, elements="solid"))
    for model in ("thickened", "inclined"):
        results = lug(tmp_path, welds={"model": model})
        assert 0.92 < solids.worst_range(results) / solid < 1.25
        table = results.unit_stress
        assert table["on_edge"].sum() == 4
        assert not table["throat_normal"][table["on_edge"]].any()


def test_a_rib_as_long_as_its_plate_has_no_fillet_round_its_ends(tmp_path):
    assert not lug(tmp_path, half_length=80).unit_stress["on_edge"].any()


@pytest.mark.parametrize("seed", range(5))
def test_an_edge_has_the_stress_of_a_straight_line_on_any_mesh(seed):
    random = np.random.default_rng(seed)
    distance = np.r_[0, np.cumsum(random.uniform(1, 30, 6))]
    start, slope = random.normal(size=(2, 3))
    found = edge_stress(distance, start + np.outer(distance, slope), (1.3, 2.0))
    assert found == approx(1.3 * start)


@pytest.mark.parametrize("scramble", [False, True])
def test_a_deck_without_rows_has_a_toe_ahead_of_its_gusset(tmp_path, scramble):
    """Solids of this gusset have 17.7 MPa there. Across the side toes there is hardly any."""
    shells, xs = Shells(poisson=0.3), np.linspace(-150, 150, 31)
    shells.patch(lambda u, v: (u, v, 0), xs, np.linspace(-48, 48, 13), 8.0)
    shells.patch(lambda u, v: (u, 0, v), xs[10:21], np.linspace(0, 54, 7), 8.0)
    pull = shells.line_load(lambda x, y, z: x == 150, lambda x, y, z: (1e4 / 96, 0, 0))
    deck = shells.deck([0], [0], shells.where(lambda x, y, z: x == -150), [pull], scramble)
    table = run_deck(tmp_path, deck, 1, weld=None).unit_stress
    stress = np.sort((table["membrane"] + table["bending"])[:, 0])
    assert 0.92 < stress[-2] / 17.7 < 1.25 and stress[-1] == approx(stress[-2], rel=0.05)
    assert stress[-3] < 0.5 * 17.7
