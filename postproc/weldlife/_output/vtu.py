"""life.vtu and toes.vtu."""

import html
import re
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import Floats
from .._results import Outcome
from .contours import governing_fields, on_nodes, point_fields, weld_tubes

_CELL_TYPES = {3: 5, 4: 9, 6: 22, 8: 23}


def write_vtu(folder: Path, outcome: Outcome) -> None:
    import pyvista

    stresses, mesh = outcome.stresses, outcome.stresses.mesh
    fields: dict[str, Floats] = {
        name: on_nodes(each, stresses, *field)
        for each in outcome.all_assessments
        for name, field in point_fields(each).items()
    } | governing_fields(outcome.assessments, stresses)
    used = np.unique(mesh.connectivity[mesh.connectivity >= 0])
    counts = np.sum(mesh.connectivity >= 0, axis=1)
    table = np.c_[
        counts, np.where(mesh.connectivity >= 0, np.searchsorted(used, mesh.connectivity), -1)
    ]
    types = np.array([_CELL_TYPES[count] for count in counts.tolist()], dtype=np.uint8)
    grid = pyvista.UnstructuredGrid(table[table >= 0], types, mesh.points[used])
    grid.cell_data.set_array(mesh.element_ids, "element_id")
    _save(grid, folder / "life.vtu", {**fields, "node_id": mesh.node_ids}, used)
    if len(stresses.stations):
        tubes = weld_tubes(stresses, stresses.stations)
        grid = pyvista.UnstructuredGrid({5: tubes.triangles}, tubes.points)
        _save(grid, folder / "toes.vtu", {**fields, "node_id": mesh.node_ids}, tubes.node)


def _save(grid: Any, path: Path, fields: dict[str, Any], nodes: Any) -> None:
    # VTK writes an array's name into the XML unescaped, so the names go in afterwards.
    for number, values in enumerate(fields.values()):
        grid.point_data.set_array(values[nodes], f"field {number}")
    grid.save(path)
    text = path.read_bytes()
    # Nor does it report a full disk.
    if not text.rstrip().endswith(b"</VTKFile>"):
        raise OSError(f"{path.name} is incomplete")
    names = [f'"{html.escape(name)}"'.encode() for name in fields]
    path.write_bytes(re.sub(rb'"field (\d+)"', lambda match: names[int(match[1])], text))
