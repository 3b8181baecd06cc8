"""Looking at a model without solving it: its faces and its welds."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from weldlife_decks._inp.deck import Deck, read_deck
from weldlife_decks._mesh import Topology
from weldlife_decks._mesh_welds import find_mesh_welds, panel_spots, panels
from weldlife_decks._meshing import is_cad, mesh_drawing, survey_drawing
from weldlife_decks._spec import ASSUMED_THICKNESS, Drawing, Part
from weldlife_decks._welded_mesh import Sketch

from .._arrays import Ints
from .._output.contours import triangles
from .._output.scene import LabelScene
from .._output.summary import describe_junctions
from .job import read_job
from .layout import job_layout
from .model import deck_welds, solver_side
from .model_schema import DeckModel


@dataclass(frozen=True, eq=False)
class Survey:
    sketch: Sketch
    topology: Topology
    face: Ints
    is_final_mesh: bool
    warnings: list[str]

    def listing(self) -> dict[str, Any]:
        sketch = self.sketch
        faces = [
            {
                "name": names[0],
                "also_called": names[1:],
                "at": (spot.round(3) + 0.0).tolist(),
                "thickness": t,
            }
            for names, spot, t in zip(
                sketch.face_names, sketch.face_spots, sketch.face_thickness, strict=True
            )
        ]
        return {**describe_junctions(sketch.junctions), "faces": faces, "warnings": self.warnings}

    def scene(self) -> LabelScene:
        connectivity = self.topology.connectivity
        parts = [triangles(connectivity[self.face == face]) for face in np.unique(self.face)]
        ends, middles = self.topology.side_nodes.reshape(-1, 2), connectivity[:, 4:].ravel()
        middles = np.where(middles < 0, ends[:, 1], middles)
        edges = np.r_[np.c_[ends[:, 0], middles], np.c_[middles, ends[:, 1]]]
        labels = [
            (
                face["name"] + f": {face['thickness'] or 0:g}" * bool(face["thickness"]),
                np.array(face["at"]),
            )
            for face in self.listing()["faces"]
        ]
        lines = [(j.name, j.middle, j.segments, not j.left_out) for j in self.sketch.junctions]
        return LabelScene(
            self.topology.points,
            np.concatenate(parts),
            np.repeat(np.unique(self.face), [len(part) for part in parts]),
            edges[(edges[:, 0] >= 0) & self.is_final_mesh],
            labels,
            lines,
        )


def survey(path: Path, thickness: float | None = None, final_mesh: bool = False) -> Survey:
    with solver_side(path):
        if path.suffix.lower() == ".inp":
            return _of_deck(read_deck(path))
        if path.suffix.lower() != ".toml":
            return _of_drawing(Drawing(path, (Part("all", thickness),)), final_mesh)
        job = read_job(path)
        if not isinstance(job.model, DeckModel):
            return _of_drawing(job_layout(job, job.model).drawing, final_mesh)
        deck = read_deck(job.file(job.model.deck or str(job.channels[0].deck)), units=job.units)
        found = _of_deck(deck)
        if any(weld.toe for weld in job.welds):
            return found
        return replace(found, sketch=replace(found.sketch, junctions=deck_welds(job, deck)[1]))


def _of_deck(deck: Deck) -> Survey:
    mesh = deck.mesh
    face = panels(mesh, mesh.thickness)
    first = np.unique(face, return_index=True)[1]
    sketch = Sketch(
        [[f"F{i + 1}"] for i in range(len(first))],
        panel_spots(mesh, face),
        mesh.thickness[first].tolist(),
        find_mesh_welds(mesh, mesh.thickness).junctions,
    )
    return Survey(sketch, mesh, face, True, deck.entities.warnings)


def _of_drawing(drawing: Drawing, final_mesh: bool) -> Survey:
    mesh = mesh_drawing(drawing) if final_mesh else survey_drawing(drawing)
    warnings = list(mesh.warnings)
    if is_cad(drawing) and None in mesh.sketch.face_thickness:
        warnings.append(
            f"gaps were closed as for sheets {ASSUMED_THICKNESS:g} mm thick. Give --thickness, or "
            "the job file, to see the welds that a run will find."
        )
    return Survey(
        mesh.sketch, mesh.topology, mesh.face, final_mesh or not is_cad(drawing), warnings
    )
