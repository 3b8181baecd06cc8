"""Replacing the solids of a file by their mid-surfaces."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import gmsh
import numpy as np

from .._base.arrays import Floats, distance_from, norm, unit
from .._base.errors import ModelError, place, suggest
from .._base.spec import Drawing, Point
from .fused_beads import FusedBead
from .midsurface import MidSurface, mid_surface
from .shapes import Entity, Face, Skin


@dataclass(frozen=True, eq=False)
class Solid:
    """`role` is "sheet", "excluded", "rigid", or "lump" for a body that is no sheet.

    `thickness` has the faces that stand for it: its mid-surface, or its whole skin with zeros.
    """

    names: list[str]  # its label first
    spot: Floats
    centre: Floats
    volume: float
    role: str
    fault: str
    thickness: dict[int, float]
    skin: Skin | None
    root_radii: tuple[Floats, ...]
    inertia: list[float]  # of a rigid one
    beads: tuple[FusedBead, ...]

    @property
    def name(self) -> str:
        return self.names[-1]

    def is_rolled_at(self, line: Floats) -> bool:
        """Whether a root radius runs beside this junction of its walls."""
        edges = np.concatenate([np.zeros((0, 2, 3)), *self.root_radii])
        if not len(edges) or abs(unit(edges[0, 1] - edges[0, 0]) @ unit(line[-1] - line[0])) < 0.99:
            return False
        reach = 3 * max(self.thickness.values())
        return bool(np.mean(distance_from(line, edges) < reach) > 0.8)


def chosen_solids(
    choice: str | Point, names: Sequence[list[str]], faces: Sequence[list[Face]], reach: Floats
) -> list[int]:
    """The bodies of a name, or the one at a point, which may lie `reach` off its faces."""
    if isinstance(choice, str):
        found = [i for i, own in enumerate(names) if choice.lower() in map(str.lower, own)]
        if not found:
            raise ModelError(f"no body is called {choice}. {suggest(choice, set().union(*names))}")
        return found
    point = np.array([choice], dtype=float)
    distance = np.array(
        [min((norm(f.nearest(point)[0] - point)[0] for f in own), default=np.inf) for own in faces]
    )
    nearest = int(np.argmin(distance - reach))
    if distance[nearest] > reach[nearest] + 2:
        raise ModelError(f"no body is at {place(choice)}. The nearest is {names[nearest][-1]}.")
    return [nearest]


def convert_solids(drawing: Drawing, named: dict[str, list[Entity]]) -> list[Solid]:
    """Afterwards the model holds faces only."""
    volumes = gmsh.model.getEntities(3)
    names = body_names(volumes, named)
    roles = body_roles(drawing, volumes, names)
    with tempfile.TemporaryDirectory(prefix="weldlife-") as folder:
        files = [str(Path(folder) / f"{number}.brep") for number in range(len(volumes))]
        for volume, file in zip(volumes, files, strict=True):
            _write([volume], file)
        gmsh.model.occ.remove(volumes, recursive=True)
        gmsh.model.occ.synchronize()
        return [_convert(*each) for each in zip(files, names, roles, strict=True)]


def body_names(volumes: list[Entity], named: dict[str, list[Entity]]) -> list[list[str]]:
    """A label, then the name that most bodies share, an assembly's, and each body's own last."""
    by_share = sorted(named, key=lambda name: -len(named[name]))
    return [
        [f"B{number}", *(name for name in by_share if volume in named[name])]
        for number, volume in enumerate(volumes, start=1)
    ]


def body_roles(drawing: Drawing, volumes: list[Entity], names: list[list[str]]) -> list[str]:
    roles = ["sheet"] * len(volumes)
    for key, role in (("rigid", "rigid"), ("exclude", "excluded")):
        for choice in getattr(drawing, key):
            near = (
                [] if isinstance(choice, str) else [faces_near(tag, choice) for _, tag in volumes]
            )
            faces, reach = [own for own, _ in near], np.array([within for _, within in near])
            try:
                for number in chosen_solids(choice, names, faces, reach):
                    roles[number] = role
            except ModelError as error:
                raise ModelError(f"`{key}`: {error}") from None
    return roles


def faces_near(volume: int, point: Point) -> tuple[list[Face], float]:
    """A solid's faces, and how far from them the point may lie: at any distance if it is inside."""
    low, high = np.reshape(gmsh.model.getBoundingBox(3, volume), (2, 3))
    tags = gmsh.model.getAdjacencies(3, volume)[1]
    if np.any(point < low - 2) or np.any(point > high + 2):
        return [Face(int(tags[0]))], 0.0
    return [Face(int(tag)) for tag in tags], 1e9 * gmsh.model.isInside(3, volume, point)


def _write(entities: list[Entity], file: str) -> None:
    gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", 1)
    gmsh.model.setVisibility(gmsh.model.getEntities(), 0)
    gmsh.model.setVisibility(entities, 1, recursive=True)
    gmsh.write(file)
    gmsh.model.setVisibility(gmsh.model.getEntities(), 1)


def _convert(file: str, names: list[str], role: str) -> Solid:
    """In a model of its own, as gmsh's every step takes time in the size of the model."""
    occ, whole = gmsh.model.occ, gmsh.model.getCurrent()
    gmsh.model.add("body")
    (_, volume), *_ = occ.importShapes(file)
    occ.synchronize()
    size, skin = occ.getMass(3, volume), gmsh.model.getAdjacencies(3, volume)[1].tolist()
    spot = Face(max(skin, key=lambda tag: occ.getMass(2, tag))).spot
    middle = np.array(occ.getCenterOfMass(3, volume))
    inertia = list(occ.getMatrixOfInertia(3, volume)) if role == "rigid" else []
    found = mid_surface(volume) if role == "sheet" else MidSurface({})
    thickness = found.thickness or dict.fromkeys(skin, 0.0)
    centres = np.array(
        [(*occ.getCenterOfMass(2, tag), occ.getMass(2, tag) ** 0.5) for tag in thickness]
    )
    occ.remove([(3, volume)])
    occ.remove([each for each in occ.getEntities(2) if each[1] not in thickness], recursive=True)
    occ.synchronize()
    _write([(2, tag) for tag in thickness], file)
    gmsh.model.remove()
    gmsh.model.setCurrent(whole)
    values, by_tag = list(thickness.values()), {}
    for _, tag in occ.importShapes(file):
        centre = (*occ.getCenterOfMass(2, tag), occ.getMass(2, tag) ** 0.5)
        by_tag[tag] = values[int(norm(centres - centre).argmin())]
    role = "lump" if found.fault else role
    return Solid(
        names,
        spot,
        middle,
        size,
        role,
        found.fault,
        by_tag,
        found.skin,
        found.root_radii,
        inertia,
        found.beads,
    )
