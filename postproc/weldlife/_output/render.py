"""The child process that draws: VTK renders the views, and matplotlib lays out the page."""

import pickle
import sys
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from matplotlib import colormaps, rcParams
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from .._arrays import Floats, Ints
from .contours import LOG_LIFE_RANGE
from .scene import Contour, LabelScene, LifeScene, Scene

_SIZE = (900, 640)
_DPI = 150
_SHEET = "#d3d6da"
_MOST_DECADES = 5
_SAFE_FACTOR = 5.0
# Short life is red. The dark ends of the rainbow would hide the shading.
_COLOURS = ListedColormap(colormaps["turbo_r"](np.linspace(0.08, 0.9, 256)))


def _surface(points: Floats, triangles: Ints) -> Any:
    return pyvista.PolyData.from_regular_faces(points, triangles)


class _Studio:
    def __init__(self, scene: Scene, size: tuple[int, int] = _SIZE) -> None:
        self.size = size
        self.body = _surface(scene.points, scene.triangles)
        self.points = scene.points[np.unique(scene.triangles)]
        self.span = float(np.linalg.norm(np.ptp(self.points, axis=0)))
        self.plotter = pyvista.Plotter(off_screen=True, window_size=list(size))
        self.plotter.set_background("white")
        self.plotter.enable_parallel_projection()
        self.plotter.disable_anti_aliasing()
        outline = self.body.extract_feature_edges(feature_angle=35, manifold_edges=False)
        if outline.n_points:
            self.plotter.add_mesh(outline, color="#4a4f57", line_width=1.2, lighting=False)

    def hidden(self, point: Floats, direction: Floats) -> bool:
        start = point + direction * self.span * 0.012
        return bool(
            len(self.body.ray_trace(start, start + direction * self.span, first_point=True)[1])
        )

    def best_view(self, point: Floats, normal: Floats) -> Floats:
        """An oblique direction that shows the point, and the model's length."""
        plans = [(x * a, y * b) for x, y in ((1, 2), (2, 1)) for a, b in product((1, -1), repeat=2)]
        views = np.array([(*plan, z) for z in (1.3, -1.3, 4, -4) for plan in plans])
        views /= np.linalg.norm(views, axis=1, keepdims=True)
        extent = np.ptp(self.points, axis=0)
        scores = [
            -10 * self.hidden(point, view) + 2 * min(view @ normal, 0.35) + 0.3 * (view[2] > 0)
            - abs(view) @ extent / extent.max() - 0.3 * abs(view[2])
            for view in views
        ]  # fmt: skip
        return views[int(np.argmax(scores))]

    def shoot(self, view: Floats, centre: Floats | None = None) -> tuple[Any, Any]:
        """An image of the whole model or a close-up, and the map from points to its pixels."""
        right = np.cross([0, 0, 1], view)
        right /= np.linalg.norm(right)
        axes = np.array([right, np.cross(view, right)])
        flat = self.points @ axes.T
        width, height = np.ptp(flat, axis=0)
        scale = 0.53 * max(height, width * self.size[1] / self.size[0])
        if centre is None:
            centre = (flat.min(axis=0) + flat.max(axis=0)) / 2 @ axes + view * np.mean(
                self.points @ view
            )
        else:
            scale *= 0.3
        self.plotter.camera_position = [centre + 2 * self.span * view, centre, axes[1]]
        self.plotter.camera.parallel_scale = scale
        self.plotter.reset_camera_clipping_range()
        self.plotter.render()
        per_mm = self.size[1] / (2 * scale) * np.array([1, -1])

        def to_pixels(point: Floats) -> Floats:
            return np.array(self.size) / 2 + axes @ (point - centre) * per_mm

        return self.plotter.screenshot(), to_pixels


def _show(axes: Any, image: Any, to_pixels: Any, caption: str) -> None:
    axes.imshow(image, interpolation="antialiased")
    axes.set_axis_off()
    axes.set_title(caption, fontsize=9.5, pad=3)
    corner = np.array([0.06 * image.shape[1], 0.9 * image.shape[0]])
    arrows = np.array([to_pixels(axis) - to_pixels(np.zeros(3)) for axis in np.eye(3)])
    for name, arrow in zip("xyz", arrows * 32 / np.abs(arrows).max(), strict=True):
        axes.plot(
            *np.array([corner, corner + arrow]).T,
            color="#555555",
            linewidth=0.8,
            scalex=False,
            scaley=False,
        )
        axes.text(
            *(corner + 1.35 * arrow), name, fontsize=7, color="#555555", ha="center", va="center"
        )


def _draw_contour(studio: _Studio, contour: Contour, page: Any) -> None:
    used = np.unique(contour.triangles)
    values = np.array([each[used] for each in contour.panels.values()])
    low = np.floor(np.nanmin(values))
    high = np.clip(np.ceil(np.nanmax(values)), low + 1, low + _MOST_DECADES)
    if low == LOG_LIFE_RANGE[1]:
        low, high = low - 1, low
    if contour.is_safety:
        low = np.floor(2 * np.nanmin(values)) / 2
        high = max(_SAFE_FACTOR, 2 * low)
    surface = _surface(contour.points, contour.triangles)
    surface["life"] = next(iter(contour.panels.values()))
    actor = studio.plotter.add_mesh(
        surface,
        scalars="life",
        cmap=_COLOURS,
        clim=(low, high),
        nan_color=_SHEET,
        show_scalar_bar=False,
        ambient=0.55,
        diffuse=0.5,
    )
    view = studio.best_view(contour.worst, contour.normal)
    shots = [(caption, each, None) for caption, each in contour.panels.items()]
    caption, shortest, _ = shots[int(np.nanmin(values, axis=1).argmin())]
    close_up = [(f"{contour.place}; {caption.partition(':')[0]}", shortest, contour.worst)]
    row = page.subplots(1, len(shots) + 1)
    for axes, (caption, each, centre) in zip(row, shots + close_up, strict=True):
        surface["life"][:] = each
        image, to_pixels = studio.shoot(view, centre)
        _show(axes, image, to_pixels, caption if len(caption) < 72 else caption[:69] + "...")
        axes.plot(
            *to_pixels(contour.worst), "o", markersize=13, markerfacecolor="none", color="black"
        )
    studio.plotter.remove_actor(actor)
    page.suptitle(contour.title[:100], x=0.01, ha="left", fontweight="bold", fontsize=12)
    scale = Normalize(low, high) if contour.is_safety else LogNorm(10**low, 10**high)
    bar = page.colorbar(
        ScalarMappable(scale, _COLOURS),
        ax=row,
        extend="max",
        shrink=0.9,
        pad=0.01,
    )
    if contour.is_safety:
        bar.set_label("safety factor")
        return
    bar.set_ticks(
        10 ** np.arange(low, high + 1),
        labels=[_power_label(p) for p in range(int(low), int(high) + 1)],
    )
    bar.set_label("life in duty cycles")


def _power_label(power: int) -> str:
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def _life_page(scene: LifeScene) -> Figure:
    studio = _Studio(scene)
    sheet = studio.plotter.add_mesh(
        studio.body,
        color=_SHEET,
        ambient=0.45,
        diffuse=0.6,
        smooth_shading=True,
        split_sharp_edges=True,
    )
    # Contours on the sheets lie in this surface, and must win against it.
    sheet.mapper.SetResolveCoincidentTopologyToPolygonOffset()
    sheet.mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(1, 4)
    columns = max(len(contour.panels) for contour in scene.contours) + 1
    figure = Figure((4.3 * columns + 0.9, 3.6 * len(scene.contours) + 0.25), layout="constrained")
    pages = figure.subfigures(len(scene.contours), 1, squeeze=False)
    for contour, (page,) in zip(scene.contours, pages, strict=True):
        _draw_contour(studio, contour, page)
    note = "The ring marks the worst point. Grey is not assessed. Lengths in mm."
    figure.supxlabel(note, fontsize=8, color="#555555")
    return figure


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


def _label_page(scene: LabelScene) -> Figure:
    studio = _Studio(scene, (1200, 900))
    studio.body.cell_data["face"] = scene.face % 9
    sheets = studio.plotter.add_mesh(
        studio.body,
        scalars="face",
        cmap="Pastel1",
        clim=(-0.5, 8.5),
        show_scalar_bar=False,
        ambient=0.45,
        diffuse=0.55,
    )
    sheets.mapper.SetResolveCoincidentTopologyToPolygonOffset()
    if len(scene.edges):
        edges = pyvista.PolyData(
            scene.points, lines=np.c_[np.full(len(scene.edges), 2), scene.edges]
        )
        studio.plotter.add_mesh(edges, color="#666666", line_width=1, lighting=False)
    labels = [(text, at, "#222222") for text, at in scene.face_labels]
    for text, at, segments, is_weld in scene.lines:
        colour = "#c81e1e" if is_weld else "#1e56c8"
        line = pyvista.line_segments_from_points(segments.reshape(-1, 3))
        studio.plotter.add_mesh(line.tube(radius=studio.span / 500), color=colour, lighting=False)
        labels.append((text, at, colour))
    figure = Figure((16, 12.4), layout="constrained")
    views = np.array([(1, -1.6, 1.1), (-1, 1.6, 1.1), (1.6, 1, -1.1), (-1.6, -1, -1.1)])
    views /= np.linalg.norm(views, axis=1, keepdims=True)
    hidden = np.array([[studio.hidden(at, view) for view in views] for _, at, _ in labels])
    for number, (axes, view) in enumerate(zip(figure.subplots(2, 2).ravel(), views, strict=True)):
        image, to_pixels = studio.shoot(view)
        _show(axes, image, to_pixels, "from above" if view[2] > 0 else "from below")
        taken: list[tuple[Floats, float]] = []
        for (text, at, colour), own in zip(labels, hidden, strict=True):
            if not own[number] or (own.all() and number == 0):
                _label(axes, text + " (hidden)" * bool(own[number]), to_pixels(at), colour, taken)
    note = "Black: faces, with thickness in mm. Red: welds. Blue: junctions that are left out."
    figure.supxlabel(note, fontsize=10, color="#555555")
    return figure


def draw(path: Path, scene: Scene) -> None:
    rcParams["text.parse_math"] = False  # names are the user's text
    if isinstance(scene, LifeScene):
        figure = _life_page(scene)
    else:
        assert isinstance(scene, LabelScene)
        figure = _label_page(scene)
    figure.savefig(path, dpi=_DPI, format="png")


if __name__ == "__main__":
    draw(*pickle.load(sys.stdin.buffer))
