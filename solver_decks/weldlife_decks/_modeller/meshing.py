"""Plain triangles on every sheet, by gmsh: fine at the welds and holes, and coarse elsewhere."""

from dataclasses import dataclass

import gmsh
import numpy as np

from .._base.arrays import Floats, Ints, angle, arc_lengths, cross, distance_from, dot, norm, unit
from .._base.errors import ModelError, place
from .._cad.shapes import Entity, Face, Plane, faces_by_curve
from .._cad.sheets import JOINED, Sheet, chains
from .triangles import Tie, Triangles, key

# By this share of the distance, elements grow away from a weld.
_GROWTH = 0.35
_SIZE_PER_RADIUS = 0.6
_ELEMENTS_ROUND_A_HOLE = 14
_CORNER = 20.0
# In thicknesses: a narrower face is a sliver, and its borders need not be kept.
_SLIVER = 0.3
# gmsh's algorithms.
ADAPTIVE, FRONTAL, RIGHT_ANGLED = 1, 6, 8
_LINE, _TRIANGLE = 1, 2


@dataclass(frozen=True, eq=False)
class Refinement:
    """Elements are of this size up to `reach` from the points."""

    points: Floats
    size: float
    reach: float = 0.0


def triangulate(
    sheets: list[Sheet], largest: list[float], fine: list[Refinement], algorithm: int
) -> None:
    """`largest` is each sheet's size away from all that is `fine`."""
    sizes = {}
    for sheet, size in zip(sheets, largest, strict=True):
        for face, thickness in zip(sheet.faces, sheet.thickness, strict=True):
            sizes[2, face.tag] = min(size, size_by_curvature(face, thickness))
            # gmsh's right-angled triangles pair up best, but it makes them well on planes only.
            is_flat = isinstance(face.surface, Plane)
            own = algorithm if is_flat or algorithm != RIGHT_ANGLED else FRONTAL
            gmsh.model.mesh.setAlgorithm(2, face.tag, own)
    generate(sizes, max(largest), fine, _GROWTH)


def generate(
    sizes: dict[Entity, float], largest: float, fine: list[Refinement], growth: float
) -> None:
    """Mesh these faces, and volumes if there are any, each with elements up to its size.

    By the share `growth` of the distance, elements grow away from what is `fine`.
    """
    mesh, fields = gmsh.model.mesh, []
    mesh.clear()
    for tag in mesh.field.list():
        mesh.field.remove(tag)
    by_size: dict[tuple[int, float], list[int]] = {}
    for (dim, tag), size in sizes.items():
        by_size.setdefault((dim, _rounded(size)), []).append(tag)
    for (dim, size), tags in by_size.items():
        fields.append(mesh.field.add("Constant"))
        mesh.field.setNumbers(fields[-1], "SurfacesList" if dim == 2 else "VolumesList", tags)
        mesh.field.setNumber(fields[-1], "VIn", size)
    spots: dict[tuple[float, float], list[int]] = {}
    for each in fine:
        tags = [gmsh.model.addDiscreteEntity(0) for _ in each.points]
        for tag, point in zip(tags, each.points, strict=True):
            gmsh.model.setCoordinates(tag, *point)
        spots.setdefault((_rounded(each.size), _rounded(each.reach + 0.01)), []).extend(tags)
    for (size, reach), tags in spots.items():
        distance, grading = mesh.field.add("Distance"), mesh.field.add("Threshold")
        mesh.field.setNumbers(distance, "PointsList", tags)
        far = 2 * max(largest, size)
        settings = {"InField": distance, "SizeMin": size, "SizeMax": far, "DistMin": reach}
        for name, value in (settings | {"DistMax": reach + (far - size) / growth}).items():
            mesh.field.setNumber(grading, name, value)
        fields.append(grading)
    least = mesh.field.add("Min")
    mesh.field.setNumbers(least, "FieldsList", fields)
    mesh.field.setAsBackgroundMesh(least)
    options = {
        "MeshSizeMax": 1e22, "MeshSizeMin": 0, "MeshSizeFactor": 1, "MeshSizeFromPoints": 0,
        "MeshSizeFromCurvature": 0, "MeshSizeExtendFromBoundary": 0, "MinimumCirclePoints": 8,
        "Algorithm": FRONTAL, "RecombineAll": 0, "SubdivisionAlgorithm": 0, "ElementOrder": 1,
        "Smoothing": 1, "LcIntegrationPrecision": 1e-3, "MeshOnlyVisible": 1,
    }  # fmt: skip
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.setVisibility(gmsh.model.getEntities(), 0)
    gmsh.model.setVisibility(list(sizes), 1, True)
    try:
        mesh.generate(max(dim for dim, _ in sizes))
    except Exception as error:
        raise ModelError(f"gmsh cannot mesh the part ({error}). Export the part again.") from None
    finally:
        gmsh.model.removeEntities([(0, tag) for tags in spots.values() for tag in tags])


def _rounded(size: float) -> float:
    """To one of few values, as each costs gmsh a search."""
    return float(1.1 ** np.round(np.log(size) / np.log(1.1)))


def size_by_curvature(face: Face, thickness: float) -> float:
    """The narrow strip of a tight bend takes long elements, each of which spans it."""
    if isinstance(face.surface, Plane):
        return np.inf
    radius = face.radius
    if np.isinf(radius):
        points = np.vstack([face.spots, face.segments[:: 1 + len(face.segments) // 200, 0]])
        normals = face.project(points)[1]
        apart, turned = norm(points[:, None] - points), norm(normals[:, None] - normals)
        radius = float(np.min(apart / (turned + 1e-9), where=apart > 0.1, initial=1e9))
    is_strip = radius < 6 * thickness and face.width < 1.75 * radius and face.area > 6 * radius**2
    return np.inf if is_strip else max(_SIZE_PER_RADIUS * radius, 0.5 * thickness, 0.5)


def round_holes(sheet: Sheet) -> list[Refinement]:
    holes = []
    for chain in chains([edge.points for edge in sheet.edges]):
        points = np.vstack([sheet.edges[i].points for i, _ in chain])
        steps, middles = np.diff(points, axis=0), (points[1:] + points[:-1]) / 2
        if (
            norm(points[0] - points[-1]) < JOINED
            and np.ptp(points, axis=0).max() < 40 * sheet.thickness.max()
        ):
            inward = cross(sheet.nearest(middles).normal, steps)
            length = float(arc_lengths(points)[-1])
            spread = dot(inward, middles - points.mean(axis=0)).sum()
            if spread > 0 and norm(inward.sum(axis=0)) < 0.3 * length:
                holes.append(
                    Refinement(
                        points[:: 1 + len(points) // 20], max(length / _ELEMENTS_ROUND_A_HOLE, 2.0)
                    )
                )
    return holes


def face_triangles(face: Face) -> tuple[Ints, Floats, Ints]:
    """The tags and places of a face's nodes, and its triangles by their rows."""
    corners = gmsh.model.mesh.getElementsByType(_TRIANGLE, face.tag)[1].astype(np.int64)
    if not len(corners):
        raise ModelError(
            f"gmsh cannot mesh the face at {place(face.spot)}. Look for a sliver there."
        )
    places = gmsh.model.mesh.getNodesByElementType(_TRIANGLE, face.tag, False)[1].reshape(-1, 3)
    tags, first, rows = np.unique(corners, return_index=True, return_inverse=True)
    return tags, face.moved(places[first]), rows.reshape(-1, 3)


def sheet_triangles(sheet: Sheet, keep: Floats) -> Triangles:
    """Vertices at corners, and at the points `keep` [n, 3], are fixed."""
    parts = [face_triangles(face) for face in sheet.faces]
    tags = np.unique(np.concatenate([own for own, _, _ in parts]))
    points, normals, corners = np.zeros((len(tags), 3)), np.zeros((len(tags), 3)), []
    for face, flip, (own, places, rows) in zip(sheet.faces, sheet.flips, parts, strict=True):
        index, normal = np.searchsorted(tags, own), face.project(places)[1] * flip
        is_new = dot(unit(normals[index]), normal) < 0.9
        points[index] = places
        normals[index[is_new]] += normal[is_new]
        a, b, c = places[rows].swapaxes(0, 1)
        is_turned = dot(cross(b - a, c - a), normal[rows].sum(axis=1)).sum() < 0
        corners += index[rows[:, :: -1 if is_turned else 1]].tolist()
    mesh = Triangles(*([(x, y, z) for x, y, z in own.tolist()] for own in (points, unit(normals))))
    for a, b, c in corners:
        if len({a, b, c}) == 3:
            mesh.add((a, b, c))
    borders, ends = {border.curve for border in sheet.edges + sheet.folds}, set()
    for curve, own_faces in faces_by_curve(sheet.faces).items():
        is_sliver = any(sheet.faces[i].width < _SLIVER * sheet.thickness[i] for i in own_faces)
        is_drawn = len({sheet.origin[i] for i in own_faces}) > 1
        if curve in borders or (is_drawn and not is_sliver):
            edges = np.searchsorted(tags, gmsh.model.mesh.getElementsByType(_LINE, curve)[1])
            tie = Tie.BORDER if curve in borders else Tie.SPLIT
            mesh.ties |= {key(a, b): tie for a, b in edges.reshape(-1, 2).tolist() if a != b}
            ends |= set(edges.tolist())
    mesh.fixed |= _corners(sheet, points, sorted(ends))
    if len(keep):
        mesh.fixed |= set(
            np.flatnonzero(distance_from(points, np.stack([keep, keep], 1)) < JOINED).tolist()
        )
    return mesh


def _corners(sheet: Sheet, points: Floats, vertices: list[int]) -> set[int]:
    """The vertices at which a border turns, branches or ends."""
    leaving: dict[int, list[Floats]] = {}
    for border in sheet.edges + sheet.folds:
        for line in (border.points, border.points[::-1]):
            vertex = vertices[int(norm(points[vertices] - line[0]).argmin())]
            leaving.setdefault(vertex, []).append(line[1] - line[0])
    return {
        v for v, ways in leaving.items() if len(ways) != 2 or angle(ways[0], -ways[1]) > _CORNER
    }
