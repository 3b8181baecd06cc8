"""Views of a model, rendered by VTK. Only the drawing process imports this.

It uses VTK's own classes, as loading pyvista's plotter takes longer than all the drawing.
"""

from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw, ImageFont
from vtkmodules import vtkCommonCore as common
from vtkmodules import vtkCommonDataModel as data
from vtkmodules import vtkFiltersCore as filters
from vtkmodules import vtkRenderingCore as rendering
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy

from .._base.arrays import Floats, Ints
from .scene import Scene

GREY = "#555555"
Colours = NDArray[np.uint8]  # [n, 3]


@cache
def font(pixels: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    """matplotlib's, without loading that."""
    package = find_spec("matplotlib")
    assert package and package.origin
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    name = f"DejaVuSans{'-Bold' * bold}.ttf"
    # A distribution's matplotlib leaves its fonts to the system, where Pillow looks by name.
    return ImageFont.truetype(str(folder / name) if (folder / name).is_file() else name, pixels)


def colours(*names: str) -> Colours:
    return np.array([ImageColor.getrgb(name) for name in names], dtype=np.uint8)


def shape(points: Floats, cells: Ints) -> Any:
    """Triangles [n, 3] or segments [n, 2]."""
    result, places, table = data.vtkPolyData(), common.vtkPoints(), data.vtkCellArray()
    places.SetData(numpy_to_vtk(np.ascontiguousarray(points, dtype=float), deep=True))
    table.SetData(cells.shape[1], numpy_to_vtkIdTypeArray(cells.astype(np.int64).ravel(), True))
    result.SetPoints(places)
    (result.SetPolys if cells.shape[1] == 3 else result.SetLines)(table)
    return result


def paint(mesh: Any, values: NDArray[Any], on_cells: bool = False) -> None:
    own = mesh.GetCellData() if on_cells else mesh.GetPointData()
    own.SetScalars(numpy_to_vtk(np.ascontiguousarray(values, dtype=float), deep=True))


def _filtered(step: Any, mesh: Any) -> Any:
    step.SetInputData(mesh)
    step.Update()
    return step.GetOutput()


def smoothed(mesh: Any) -> Any:
    return _filtered(filters.vtkPolyDataNormals(), mesh)


def tubes(segments: Floats, radius: float) -> Any:
    step = filters.vtkTubeFilter()
    step.SetRadius(radius)
    step.SetNumberOfSides(8)
    ends = np.arange(2 * len(segments)).reshape(-1, 2)
    return _filtered(step, shape(segments.reshape(-1, 3), ends))


class Studio:
    def __init__(self, size: tuple[int, int]) -> None:
        self.size = size
        self.window, self.stage = rendering.vtkRenderWindow(), rendering.vtkRenderer()
        self.window.SetOffScreenRendering(True)
        self.window.SetMultiSamples(0)
        self.window.SetSize(*size)
        self.window.AddRenderer(self.stage)
        self.stage.SetBackground(1, 1, 1)
        self.stage.GetActiveCamera().ParallelProjectionOn()
        rendering.vtkLightKit().AddLightsToRenderer(self.stage)
        rendering.vtkMapper.SetResolveCoincidentTopologyToPolygonOffset()

    def set_up(self, scene: Scene) -> None:
        """Put the model's outline on the stage."""
        self.body = shape(scene.points, scene.triangles)
        self.points = scene.points[np.bincount(scene.triangles.ravel()).nonzero()]
        self.span = float(np.linalg.norm(np.ptp(self.points, axis=0)))
        self._finder = data.vtkStaticCellLocator()
        self._finder.SetDataSet(self.body)
        self._finder.BuildLocator()
        edges = filters.vtkFeatureEdges()
        edges.SetFeatureAngle(35)
        edges.ColoringOff()
        edges.ManifoldEdgesOff()
        self.add(_filtered(edges, self.body), "#4a4f57").GetProperty().SetLineWidth(1.2)

    def add(self, mesh: Any, colour: str, light: tuple[float, float] | None = None) -> Any:
        """`light` is the ambient and the diffuse share. Without it, the colour is flat."""
        actor, mapper = rendering.vtkActor(), rendering.vtkPolyDataMapper()
        mapper.SetInputData(mesh)
        mapper.ScalarVisibilityOff()
        actor.SetMapper(mapper)
        style = actor.GetProperty()
        style.SetColor(*colours(colour)[0] / 255)
        style.SetLighting(bool(light))
        if light:
            style.SetAmbient(light[0])
            style.SetDiffuse(light[1])
        self.stage.AddActor(actor)
        return actor

    def add_painted(
        self, mesh: Any, scale: Colours, limits: tuple[float, float], blank: str, ambient: float
    ) -> Any:
        """Coloured by the values that `paint` gives it; `blank` is for NaN."""
        actor, table = self.add(mesh, blank, (ambient, 1.03 - ambient)), common.vtkLookupTable()
        table.SetNumberOfTableValues(len(scale))
        for i, (red, green, blue) in enumerate((scale / 255).tolist()):
            table.SetTableValue(i, red, green, blue, 1)
        table.SetNanColor([*colours(blank)[0] / 255, 1])
        mapper = actor.GetMapper()
        mapper.SetLookupTable(table)
        mapper.SetScalarRange(*limits)
        mapper.ScalarVisibilityOn()
        mapper.InterpolateScalarsBeforeMappingOn()
        return actor

    def remove(self, actor: Any) -> None:
        self.stage.RemoveActor(actor)

    def hidden(self, point: Floats, direction: Floats) -> bool:
        start, hits = point + direction * self.span * 0.012, common.vtkPoints()
        end, cells = start + direction * self.span, common.vtkIdList()
        self._finder.IntersectWithLine([*start], [*end], 0.0, hits, cells, data.vtkGenericCell())
        return hits.GetNumberOfPoints() > 0

    def best_view(self, point: Floats, normal: Floats) -> Floats:
        """An oblique direction that shows the point, and the model's length."""
        plans = [(x * a, y * b) for x, y in ((1, 2), (2, 1)) for a, b in product((1, -1), repeat=2)]
        views = np.array([(*plan, z) for z in (1.3, -1.3, 4, -4) for plan in plans])
        views /= np.linalg.norm(views, axis=1, keepdims=True)
        extent = np.ptp(self.points, axis=0)
        scores = [
            -10 * self.hidden(point, view) + 2 * min(abs(view @ normal), 0.35) + 0.3 * (view[2] > 0)
            - abs(view) @ extent / extent.max() - 0.7 * abs(view[2])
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
        camera = self.stage.GetActiveCamera()
        camera.SetPosition(*centre + 2 * self.span * view)
        camera.SetFocalPoint(*centre)
        camera.SetViewUp(*axes[1])
        camera.SetParallelScale(scale)
        self.stage.ResetCameraClippingRange()
        per_mm = self.size[1] / (2 * scale) * np.array([1, -1])

        def to_pixels(point: Floats) -> Floats:
            return np.array(self.size) / 2 + axes @ (point - centre) * per_mm

        image = self._render()
        _draw_axes(image, axes.T * [1, -1])
        return image, to_pixels

    def _render(self) -> Image.Image:
        self.window.Render()
        grab = rendering.vtkWindowToImageFilter()
        grab.SetInput(self.window)
        grab.ShouldRerenderOff()
        grab.ReadFrontBufferOff()
        grab.Update()
        pixels = vtk_to_numpy(grab.GetOutput().GetPointData().GetScalars())
        return Image.fromarray(pixels.reshape(self.size[1], self.size[0], 3)[::-1])


def _draw_axes(image: Image.Image, arrows: Floats) -> None:
    pen, corner = ImageDraw.Draw(image), np.array(image.size) * [0.08, 0.89]
    halo: dict[str, Any] = {"stroke_width": 1, "stroke_fill": "white"}
    for name, arrow in zip("xyz", arrows * 36 / np.abs(arrows).max(), strict=True):
        pen.line([*corner, *(corner + arrow)], "white", 4)
        pen.line([*corner, *(corner + arrow)], GREY, 2)
        beyond = arrow * (1 + 14 / max(np.hypot(*arrow), 1))
        pen.text(tuple(corner + beyond), name, GREY, font(20), "mm", **halo)
