"""Every kind of joint, from a STEP file to lives."""

import gmsh
import numpy as np
import pytest

import cad
from cad import JOINTS, T
from weldlife._job.job import read_job
from weldlife._run.pipeline import run_job


def outcome_of(job):
    return run_job(read_job(job), lambda _: None)


def carried_force(stresses, chosen, axis):
    """Integrate the membrane and shear line forces over the chosen stations, on one face."""
    stations = stresses.stations.take(chosen)
    segments = stresses.segments_of(stations)
    segments = segments[np.unique(segments[:, 2:], axis=0, return_index=True)[1]]
    ends = stations.position[segments[:, :2]]
    middles = stresses.mesh.points[segments[:, 2]]
    halves = np.linalg.norm(ends - middles[:, None], axis=2).sum(axis=1)
    lengths = halves + (halves - np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)) / 3
    stress = stations.membrane[:, 0] * stations.axes[:, 0, axis]
    stress += stations.shear[:, 0] * stations.axes[:, 1, axis]
    return lengths @ (stress * stations.thickness)[segments[:, :2]].mean(axis=1)


def loaded_toe(stresses, joint):
    """The toe that all of the load crosses: the last one on the way to the grip."""
    stations = stresses.stations
    facing = (stations.axes[:, 0, joint.axis] > 0.7) & (stations.location == "toe")
    facing &= ~stations.on_edge
    return facing & (stations.position[:, joint.axis] > (0 if joint.axis == 0 else -5))


def least_quality_at_toes(stresses):
    """By gmsh, which shares no code with the modeller's inclined rows or its own check."""
    mesh = stresses.mesh
    rows = mesh.connectivity[np.isin(mesh.connectivity, stresses.stations.node).any(axis=1)]
    with cad.session():
        surface = gmsh.model.addDiscreteEntity(2)
        gmsh.model.mesh.addNodes(2, surface, np.arange(len(mesh.points)) + 1, mesh.points.ravel())
        for kind, own in ((9, rows[rows[:, 3] < 0]), (16, rows[rows[:, 3] >= 0])):
            gmsh.model.mesh.addElementsByType(surface, kind, [], own[own >= 0] + 1)
        return gmsh.model.mesh.getElementQualities(
            np.concatenate(gmsh.model.mesh.getElements(2)[1]), "minSICN"
        ).min()


INCLINED = ["t", "cruciform-gap", "corner", "overlap", "gusset", "tube-gap", "box", "saddle"]


@pytest.mark.parametrize(
    ("name", "model"), [(n, "thickened") for n in JOINTS] + [(n, "inclined") for n in INCLINED]
)
def test_joint_goes_from_step_to_lives(tmp_path, name, model):
    joint = JOINTS[name]
    outcome = outcome_of(cad.write_job(tmp_path, joint, f'model = "{model}"'))
    summary, stresses = outcome.summary, outcome.stresses

    assert [w["length"] for w in summary["welds"]] == pytest.approx(joint.lengths, rel=2e-3)
    assert {weld["closed"] for weld in summary["welds"]} == {joint.closed}
    assert carried_force(stresses, loaded_toe(stresses, joint), joint.axis) == pytest.approx(
        1, rel=5e-3
    )
    assert least_quality_at_toes(stresses) >= 0.3
    life = summary["assessments"]["volvo"]["life"]
    assert 0 < life["95"] < life["50"]
    too_thick = summary["assessments"]["volvo"]["place"]["location"] != "throat"
    assert any("sheet of 1 to 3 mm" in text for text in summary["warnings"]) == too_thick
    expected = {"toe", "root", "throat"} if model == "inclined" else {"toe"}
    assert set(stresses.stations.location) == expected


def test_fillets_of_a_cruciform_carry_the_load_through_their_throats(tmp_path):
    """Two rows at 45° each carry F / (2 cos 45°), less what their bending takes."""
    outcome = outcome_of(
        cad.write_job(tmp_path, JOINTS["cruciform"], 'model = "inclined", throat = 3')
    )
    stations = outcome.stresses.stations
    throat = stations.take(stations.location == "throat")
    truss = 1 / (2 * np.cos(np.pi / 4) * 40 * 3)
    assert throat.thickness == pytest.approx(3)
    assert 1 / (2 * 40 * 3) < throat.membrane.mean() < truss
    # The toe lies half a sheet and a leg from the junction.
    assert np.abs(throat.position[:, [0, 2]]).max(axis=1) == pytest.approx(T / 2 + 3 * 2**0.5)
