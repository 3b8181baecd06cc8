"""Beads that a file has, and welds that lie back to back on one sheet."""

import numpy as np
import pytest
from pytest import approx

import solids
import weldlife
from solids import Y, Z, along, box, chs, occ, prism
from support import cli_json

LEFT, RIGHT = {"plane": {"x": -100}}, {"plane": {"x": 100}}


def job_of(folder, draw, load=RIGHT, **keys):
    solids.write_solids(folder / "part.step", draw)
    return solids.write_job(folder, LEFT, load, (48e3, 0, 0), **keys)


def fuse_all():
    bodies = occ.getEntities(3)
    occ.fuse(bodies[:1], bodies[1:])


def ribs(faces=(1, -1), sides=(1, -1), legs=(5, 5)):
    box((-100, -40, -6), (100, 40, 6))
    for face in faces:
        box((-6, -40, min(6 * face, 50 * face)), (6, 40, max(6 * face, 50 * face)))
        for side in sides:
            corners = [(6, 6), (6 + legs[0], 6), (6, 6 + legs[1])]
            prism([(side * x, -40, face * z) for x, z in corners], 80 * Y)


@pytest.mark.parametrize("is_fused", [False, True])
@pytest.mark.parametrize(
    ("faces", "sides", "legs"), [((1, -1), (1, -1), (5, 5)), ((1,), (1,), (8, 6))]
)
def test_drawn_beads_give_their_throat(tmp_path, is_fused, faces, sides, legs):
    job = job_of(tmp_path, lambda: (ribs(faces, sides, legs), is_fused and fuse_all()))
    (weld,) = cli_json("welds", job)["welds"]
    assert weld["throat"] == approx(np.prod(legs) / np.hypot(*legs), abs=0.02)
    assert weld["sides"] == len(sides)


def test_a_ring_bead_in_a_fused_body(tmp_path):
    def draw():
        box((-100, -50, -8), (100, 50, 0)), along(chs(50, 5), (0, 0, 0), Z, 80)
        solids.cut((3, occ.addCone(0, 0, 0, 0, 0, 4, 29, 25)), along(solids.disc(50), -Z, Z, 9))
        fuse_all()

    (weld,) = cli_json("welds", job_of(tmp_path, draw))["welds"]
    assert (weld["throat"], weld["sides"]) == (approx(4 / 2**0.5, abs=0.02), 1)


def test_ribs_on_both_faces_do_not_bend_their_plate(tmp_path):
    table = weldlife.run(job_of(tmp_path, lambda: ribs(sides=()))).unit_stress
    assert np.abs(table["bending"]).max() < 0.01 * np.abs(table["membrane"]).max()


def test_both_straps_of_a_joint_have_one_root_stress(tmp_path):
    def draw():
        box((0, -30, -8), (100, 30, 8))
        box((-100, -30, 8), (50, 30, 18)), box((-100, -30, -18), (50, 30, -8))

    listed = cli_json("welds", job_of(tmp_path, draw))["welds"]
    others = [{"name": w["name"], "drop": True} for w in listed if abs(w["at"][0] - 50) > 1]
    table = weldlife.run(job_of(tmp_path, draw, weld=others)).unit_stress
    roots = [np.abs(table["throat_root"][table["weld"] == w]).max() for w in set(table["weld"])]
    assert len(roots) == 2 and roots[0] == approx(roots[1], rel=0.01)


def test_a_weld_without_a_bead_among_drawn_ones_is_named(tmp_path):
    job = job_of(tmp_path, lambda: (ribs((1,)), box((50, -40, 6), (56, 40, 40))))
    assert "has beads, but none at W2," in " ".join(weldlife.run(job)["warnings"])


def test_a_rim_that_runs_on_to_a_weld(tmp_path):
    def draw():
        return box((-100, -40, -6), (100, 40, 6)), box((-3, -20, 6), (3, 20, 50))

    job = job_of(tmp_path, draw, {"rim": [[0, 0, 50]]})
    assert "the `rim` of grip follows" in " ".join(weldlife.run(job)["warnings"])
