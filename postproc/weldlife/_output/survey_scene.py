"""The picture of a model that has not been solved."""

from typing import Any

import numpy as np

from weldlife_decks import Survey

from .contours import triangles
from .scene import LabelScene


def survey_scene(survey: Survey) -> LabelScene:
    connectivity = survey.topology.connectivity
    parts = [triangles(connectivity[survey.face == face]) for face in np.unique(survey.face)]
    ends, middles = survey.topology.side_nodes.reshape(-1, 2), connectivity[:, 4:].ravel()
    middles = np.where(middles < 0, ends[:, 1], middles)
    edges = np.r_[np.c_[ends[:, 0], middles], np.c_[middles, ends[:, 1]]]
    listing, body = (
        survey.listing(),
        np.array(survey.sketch.face_body or [-1] * len(survey.sketch.face_names)),
    )
    labels = [
        (
            face["name"] + f": {face['thickness'] or 0:g}" * bool(face["thickness"]),
            np.array(face["at"]),
        )
        for face, own in zip(listing["faces"], body, strict=True)
        if own < 0
    ]
    labels += [(_body_label(each), np.array(each["at"])) for each in listing["bodies"]]
    # A body has one colour, and those that are no sheets a negative one.
    faces = np.unique(survey.face)
    colours = np.where(faces < 0, -1, np.where(body[faces.clip(0)] < 0, faces, body[faces.clip(0)]))
    lines = [(j.name, j.middle, j.drawn, not j.left_out) for j in survey.sketch.junctions]
    return LabelScene(
        survey.topology.points,
        np.concatenate(parts),
        np.repeat(colours, [len(part) for part in parts]),
        edges[(edges[:, 0] >= 0) & survey.is_final_mesh],
        labels,
        lines,
    )


def _body_label(body: dict[str, Any]) -> str:
    made = ", ".join(f"{t:g}" for t in body["thickness"]) or body["made"]
    return f"{' '.join([body['name'], *body['also_called'][-1:]])[:30]}: {made}"
