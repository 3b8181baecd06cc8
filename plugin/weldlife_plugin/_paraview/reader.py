"""The reader of job files."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from .._engine import WeldlifeError
from .._legend import place_text, value_text
from .common import RUN, add_text, ask_engine, reported
from .legend import set_legends


def read_job(
    algorithm: Any, survival: float, load_scale: float, repeats: float, tubes: int
) -> None:
    with reported(algorithm) as output, tempfile.TemporaryDirectory(prefix="weldlife-") as name:
        if not algorithm.GetProgressText():
            raise WeldlifeError("No job is given. Open a job.toml with File > Open.")
        job, folder = Path(algorithm.GetProgressText()).absolute(), Path(name)
        changes = [f"--load-scale={load_scale!r}", f"--repeats={repeats!r}"]
        changes += [f"--survival={survival!r}"] if survival else []
        answer = ask_engine(
            algorithm, "plugin", "run", job, "--out", folder, "--fields-only", *changes
        )
        output.ShallowCopy(_grid(folder, bool(tubes)))
        summary = answer["summary"]
        shown = _add_shown_arrays(output, answer["layers"])
        add_text(
            output, RUN, json.dumps({"job": str(job), "load_scale": load_scale, "summary": summary})
        )
        set_legends(shown)
        _tell(summary, shown)


def _read(path: Path) -> Any:
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def _grid(folder: Path, with_tubes: bool) -> Any:
    mesh = _read(folder / "life.vtu")
    if not with_tubes or not (folder / "toes.vtu").exists():
        return mesh
    tubes = _read(folder / "toes.vtu")
    # Only arrays that both have survive. A tube is no element.
    ids = mesh.GetCellData().GetArray("element_id").NewInstance()
    ids.SetName("element_id")
    ids.SetNumberOfTuples(tubes.GetNumberOfCells())
    ids.Fill(0)
    tubes.GetCellData().AddArray(ids)
    both = vtkAppendFilter()
    both.AddInputData(mesh)
    both.AddInputData(tubes)
    both.Update()
    return both.GetOutput()


def _add_shown_arrays(output: Any, layers: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The array to show for each assessment, with its layer.

    `<assessment>_life` keeps its name when the survival changes, so the view keeps its colours.
    """
    data, shown = output.GetPointData(), {}
    for name in dict.fromkeys(layer["assessment"] for layer in layers):
        own = [layer for layer in layers if layer["assessment"] == name]
        layer = max(own, key=lambda each: float(each["survival"] or 0))
        if layer["survival"] is None:
            shown[f"{name}_safety_factor"] = layer
            continue
        log_life = vtk_to_numpy(data.GetArray(f"{name}_log10_life_{layer['survival']}"))
        life = numpy_to_vtk(np.power(10.0, log_life), deep=True)
        life.SetName(f"{name}_life")
        data.AddArray(life)
        shown[life.GetName()] = layer
    data.SetActiveScalars(next(iter(shown)))
    return shown


def _tell(summary: dict[str, Any], shown: dict[str, dict[str, Any]]) -> None:
    window = vtkOutputWindow.GetInstance()
    for layer in shown.values():
        entry, survival = layer["worst"][0], layer["survival"]
        what = f"life at {survival}% survival" if survival else "safety factor"
        lowest = value_text(entry["value"], survival)
        window.DisplayText(
            f"weldlife: {layer['assessment']}: the lowest {what} is {lowest}, "
            f"{place_text(entry['place'])}\n"
        )
    for warning in summary["warnings"]:
        window.DisplayWarningText(f"weldlife: {warning}\n")
