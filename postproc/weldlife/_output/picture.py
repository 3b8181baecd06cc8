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

from .._criteria.criterion import Assessment
from .._errors import InputError, SolverError
from .._results import Outcome
from .._unit_stress import Stations
from .contours import on_nodes, point_fields, triangles, weld_tubes
from .scene import Contour, LifeScene, Scene
from .terminal import describe_location, format_life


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
    contours = [_contour(each, outcome) for each in outcome.assessments]
    with drawing(path, LifeScene(mesh.points, triangles(mesh.connectivity), contours)) as attempt:
        yield attempt


def _contour(each: Assessment, outcome: Outcome) -> Contour:
    stresses, points = outcome.stresses, each.points
    if isinstance(points, Stations):
        tubes = weld_tubes(stresses, points)
        positions, faces, nodes = tubes.points, tubes.triangles, tubes.node
    else:
        positions, nodes = stresses.mesh.points, np.arange(len(stresses.mesh.points))
        faces = triangles(stresses.mesh.connectivity[np.unique(points.element)])
    summary, fields = outcome.summary["assessments"][each.name], point_fields(each)
    panels = {
        f"{key}% survival: shortest life {format_life(life)}": on_nodes(
            each, stresses, *fields[f"{each.name}_log10_life_{key}"]
        )[nodes]
        for key, life in summary["life"].items()
    }
    title = each.name if each.name == each.criterion else f"{each.name} ({each.criterion})"
    return Contour(
        title,
        positions,
        faces,
        panels,
        points.position[each.worst],
        points.axes[each.worst, 2],
        describe_location(summary["place"]),
    )
