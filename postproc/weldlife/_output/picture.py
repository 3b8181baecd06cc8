"""Still pictures. They are drawn by a child process, as VTK crashes where there is no OpenGL."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._criteria.criterion import AnyAssessment, Assessment
from .._errors import InputError, SolverError
from .._results import Outcome
from .._unit_stress import Stations
from .contours import GOVERNING, governing_fields, on_nodes, point_fields, triangles, weld_tubes
from .scene import Contour, LifeScene, Scene
from .terminal import describe_location, format_factor, format_life


@dataclass
class Attempt:
    failure: str = ""


@contextmanager
def drawing(path: Path, scene: Scene) -> Iterator[Attempt]:
    """Draw while the block runs. Afterwards, `failure` says why there is no picture."""
    attempt = Attempt()
    with tempfile.TemporaryFile() as request, tempfile.TemporaryFile() as log:
        pickle.dump((path, scene), request)
        request.seek(0)
        child = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.render"],
            stdin=request,
            stdout=log,
            stderr=log,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        try:
            yield attempt
            child.wait()
        finally:
            child.kill()
            child.wait()
        if child.returncode:
            path.unlink(missing_ok=True)
            log.seek(0)
            last = log.read().decode(errors="replace").strip().rpartition("\n")[2][-200:]
            why = last if child.returncode == 1 else "no off-screen OpenGL"
            attempt.failure = f"drawing failed ({why}). `weldlife doctor` has the remedy."


def draw_to(path: Path, scene: Scene) -> None:
    """Draw a picture, and keep an earlier one if that fails."""
    if path.suffix.lower() != ".png":
        raise InputError(f"{path}: the picture's name must end in .png.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            with drawing(Path(folder) / path.name, scene) as attempt:
                pass
            if attempt.failure:
                raise SolverError(attempt.failure)
            (Path(folder) / path.name).replace(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Choose another --out.") from None


@contextmanager
def draw_life(path: Path, outcome: Outcome) -> Iterator[Attempt]:
    mesh = outcome.stresses.mesh
    contours = [_contour(each, outcome) for each in outcome.all_assessments]
    if GOVERNING in outcome.summary:
        contours.append(_governing_contour(outcome))
    with drawing(path, LifeScene(mesh.points, triangles(mesh.connectivity), contours)) as attempt:
        yield attempt


def _contour(each: AnyAssessment, outcome: Outcome) -> Contour:
    stresses, points = outcome.stresses, each.points
    summary, fields = outcome.summary["assessments"][each.name], point_fields(each)
    if isinstance(each, Assessment):
        names = {
            _caption(key, life): f"{each.name}_log10_life_{key}"
            for key, life in summary["life"].items()
        }
    else:
        lowest = format_factor(summary["safety_factor"])
        names = {f"safety factor: lowest {lowest}": f"{each.name}_safety_factor"}
    panels = {text: on_nodes(each, stresses, *fields[name]) for text, name in names.items()}
    if isinstance(points, Stations):
        tubes = weld_tubes(stresses, points)
        positions, faces = tubes.points, tubes.triangles
        panels = {text: values[tubes.node] for text, values in panels.items()}
    else:
        positions = stresses.mesh.points
        faces = triangles(stresses.mesh.connectivity[np.unique(points.element)])
    return Contour(
        each.name if each.name == each.criterion else f"{each.name} ({each.criterion})",
        positions,
        faces,
        panels,
        points.position[each.worst],
        points.axes[each.worst, 2],
        describe_location(summary["place"]),
        not isinstance(each, Assessment),
    )


def _caption(survival: str, life: float | None) -> str:
    return f"{survival}% survival: shortest life {format_life(life)}"


def _governing_contour(outcome: Outcome) -> Contour:
    mesh, entry = outcome.stresses.mesh, outcome.summary[GOVERNING]
    fields = governing_fields(outcome.assessments, outcome.stresses)
    place = entry["place"][max(entry["life"], key=float)]
    return Contour(
        "governing: the shortest life of all assessments",
        mesh.points,
        triangles(mesh.connectivity),
        {
            _caption(key, life): fields[f"{GOVERNING}_log10_life_{key}"]
            for key, life in entry["life"].items()
        },
        np.array([place[axis] for axis in "xyz"]),
        np.array(place["normal"]),
        describe_location(place),
    )
