"""Beads that the file has as bodies, against their drawn sizes and statics."""

import gmsh
import numpy as np
import pytest

import solids
import weldlife
from solids import Y, Z, along, box, chs, cut, disc, occ, prism, rhs
from weldlife._job.job import read_job
from weldlife._run.layout import job_layout
from weldlife_decks._modeller.build import model_welds

FORCE = 1e4


def tee():
    box((-40, -70, -16), (40, 70, 0)), box((-5, -60, 0), (5, 60, 50))


def bead(side, legs=(5, 5), ends=(-60, 60)):
    corners = [(side * x, ends[0], z) for x, z in ((5, 0), (5 + legs[0], 0), (5, legs[1]))]
    return prism(corners, (ends[1] - ends[0]) * Y)


def job(folder, draw, **keys):
    solids.write_solids(folder / "part.step", draw)
    held, top = {"plane": {"z": -16}}, {"plane": {"z": 50}}
    return solids.write_job(folder, held, top, force=(0, 0, FORCE), **keys)


def junctions(folder, draw):
    read = read_job(job(folder, draw))
    found = model_welds(job_layout(read, read.model).drawing).sketch.junctions
    return [own for own in found if not own.left_out]


def hollow():
    return tee(), cut(bead(1, (7, 7)), along(disc(14), (12, -61, 7), Y, 122))


def ring():
    box((-40, -40, -16), (40, 40, 0)), along(chs(20, 3), (0, 0, 0), Z, 50)
    points = [occ.addPoint(x, 0, z) for x, z in ((10, 0), (15, 0), (10, 5))]
    loop = occ.addCurveLoop([occ.addLine(points[i - 1], points[i]) for i in range(3)])
    occ.revolve([(2, face := occ.addPlaneSurface([loop]))], 0, 0, 0, 0, 0, 1, 2 * np.pi)
    occ.synchronize()
    if not len(gmsh.model.getAdjacencies(2, face)[0]):
        occ.remove([(2, face)], True)


def lap():
    box((-60, -30, -16), (60, 30, 0)), box((-20, -30, 0), (60, 30, 8))
    prism([(-20, -30, 0), (-28, -30, 0), (-20, -30, 4)], 60 * Y)


@pytest.mark.parametrize(
    ("draw", "throat"),
    [
        (lambda: (tee(), bead(1, (4, 8))), 32 / 80**0.5),
        (lambda: (tee(), bead(1, (8, 8)), bead(-1, (4, 4))), 4 / 2**0.5),
        (hollow, 7 * 2**0.5 - 7),
        (ring, 5 / 2**0.5),
        (lap, 32 / 80**0.5),
    ],
    ids=["unequal legs", "unequal sides", "hollow", "round a small tube", "lap"],
)
def test_the_throat_is_the_least_that_is_drawn(tmp_path, draw, throat):
    assert min(own.throat for own in junctions(tmp_path, draw)) == pytest.approx(throat, abs=0.02)


@pytest.mark.parametrize(
    "spans", [[(-50, 50)], [(-60, -45), (-8, 7), (45, 60)], [(-60, -5), (5, 60)]], ids=str
)
def test_the_throats_carry_the_load_where_the_beads_are(tmp_path, spans):
    def draw():
        return tee(), [bead(side, ends=own) for side in (1, -1) for own in spans]

    results, length = weldlife.run(job(tmp_path, draw)), np.diff(spans).sum()
    assert sum(weld["length"] for weld in results["welds"]) == pytest.approx(length, abs=0.1)
    mean = FORCE / (2 * length * 5 / 2**0.5)
    assert mean < FORCE * results.unit_stress["throat_normal"].max() < 1.35 * mean


def test_declared_stitches_carry_all_the_load(tmp_path):
    welds = {"throat": 3.0, "stitch": {"length": 20, "pitch": 50}}
    table = weldlife.run(job(tmp_path, tee, welds=welds)).unit_stress
    assert table["throat_normal"].max() == pytest.approx(1 / (2 * 60 * 3.0), rel=0.05)


def test_a_weld_is_one_sided_where_its_back_bead_stops(tmp_path):
    table = weldlife.run(
        job(tmp_path, lambda: (tee(), bead(1), bead(-1, ends=(-60, 20))))
    ).unit_stress
    is_bent = table["throat_root"][:, 0] != 0
    assert table["position"][is_bent, 1].min() > 19 and is_bent.sum() >= 3


def test_a_ring_with_beads_on_two_faces(tmp_path):
    def draw():
        box((-50, -50, -16), (50, 50, 0)), along(rhs(40, 40, 3, 6), (0, 0, 0), Z, 50)
        for side in (1, -1):
            prism([(side * x, -14, z) for x, z in ((20, 0), (24, 0), (20, 4))], 28 * Y)

    assert [own.length for own in junctions(tmp_path, draw)] == pytest.approx([28, 28], abs=0.5)


def test_a_larger_throat_lowers_the_stress_at_a_tubes_root(tmp_path):
    def post():
        box((-50, -50, -16), (50, 50, 0)), along(rhs(60, 40, 3, 6), (0, 0, 0), Z, 50)

    def stress(throat):
        results = weldlife.run(job(tmp_path, post, welds={"throat": throat}), solver="builtin")
        return np.abs(results.unit_stress["throat_root"]).max()

    assert 0.85 < stress(4.0) / stress(3.8) < 1
