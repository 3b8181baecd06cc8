"""The picture of a model's faces and welds, with their names."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rcParams
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from .._base.arrays import Floats
from .._base.writing import MAKER
from .scene import LabelScene
from .studio import GREY, Studio, colours, paint, shape, tubes

_NO_SHEET = "#707070"


def _label(
    axes: Any, text: str, at: Floats, colour: str, taken: list[tuple[Floats, float]]
) -> None:
    """Put a label as near to its point as the earlier ones allow, with a line to it."""
    half = 5.0 * len(text) + 6
    steps = sorted(product(range(-8, 9), repeat=2), key=lambda step: np.hypot(step[0], step[1]))
    for step in steps:
        spot = at + 24.0 * np.array(step)
        if all(abs(spot - p)[0] > half + h or abs(spot - p)[1] > 22 for p, h in taken):
            break
    taken.append((spot, half))
    axes.annotate(
        text,
        at,
        spot,
        color=colour,
        fontsize=7.5,
        ha="center",
        va="center",
        bbox={"facecolor": "white", "edgecolor": colour, "pad": 1.5, "linewidth": 0.5},
        arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.6, "shrinkB": 0},
    )


def draw_labels(path: Path, scene: LabelScene) -> None:
    rcParams["text.parse_math"] = False  # names are the user's text
    studio = Studio((1200, 900))
    studio.set_up(scene)
    paint(studio.body, np.where(scene.face < 0, 8, scene.face % 8), on_cells=True)
    scale = colours(*map(to_hex, colormaps["Pastel1"](range(8))), _NO_SHEET)
    studio.add_painted(studio.body, scale, (-0.5, 8.5), _NO_SHEET, 0.45)
    if len(scene.edges):
        studio.add(shape(scene.points, scene.edges), "#666666")
    labels = [(text, at, "#222222") for text, at in scene.face_labels]
    for text, at, segments, is_weld in scene.lines:
        colour = "#c81e1e" if is_weld else "#1e56c8"
        studio.add(tubes(segments, studio.span / 500), colour)
        labels.append((text, at, colour))
    figure = Figure((16, 12.4), layout="constrained")
    views = np.array([(1, -1.6, 1.1), (-1, 1.6, 1.1), (1.6, 1, -1.1), (-1.6, -1, -1.1)])
    views /= np.linalg.norm(views, axis=1, keepdims=True)
    hidden = np.array([[studio.hidden(at, view) for view in views] for _, at, _ in labels])
    for number, (axes, view) in enumerate(zip(figure.subplots(2, 2).ravel(), views, strict=True)):
        image, to_pixels = studio.shoot(view)
        axes.imshow(image, interpolation="antialiased")
        axes.set_axis_off()
        axes.set_title("from above" if view[2] > 0 else "from below", fontsize=9.5, pad=3)
        taken: list[tuple[Floats, float]] = []
        for (text, at, colour), own in zip(labels, hidden, strict=True):
            if not own[number] or (own.all() and number == 0):
                _label(axes, text + " (hidden)" * bool(own[number]), to_pixels(at), colour, taken)
    note = (
        "Black: bodies or faces, with thickness in mm. Red: welds. Blue: junctions left out. "
        "Dark grey: bodies that are no sheets."
    )
    figure.supxlabel(note, fontsize=10, color=GREY)
    figure.savefig(path, dpi=150, format="png", metadata={"Software": MAKER})
