"""Unit stresses: all that the fatigue half knows of a model.

Stresses are in MPa per unit of each load channel. P counts points, C channels, E elements.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np

from .._base.arrays import Floats, Ints, Mask, Texts
from .._base.errors import InputError, suggest
from .._curves.steels import Steel, metal_of
from .notch import Notches
from .seam import Seam

Kind = TypeVar("Kind", bound="Points")


@dataclass(frozen=True, eq=False)
class Mesh:
    """A row of `connectivity` has corners in slots 0-3 and midside nodes in 4-7; -1 if unused.

    The rows are shells, or the outer faces of solids, each with its solid's id.
    """

    points: Floats
    connectivity: Ints
    node_ids: Ints
    element_ids: Ints
    element_sets: dict[str, Ints]  # names in upper case
    steels: tuple[Steel, ...]
    steel: Ints  # [E] into `steels`
    sheet: Ints | None = None  # [E] shared by shells with no joint or thickness step between them
    welded: Mask | None = None  # the nodes of the welds themselves
    attached: Mask | None = None  # the nodes on which a support, a load or a link acts
    is_solid: bool = False
    has_named_toes: bool = False  # then `welded` may have other toes, which have no stations
    moduli: Floats | None = None  # by steel: that of the solve, if an assessment names another

    def metal(self, elements: Ints) -> Texts:
        """By Young's modulus: steel, aluminium, or "another metal"."""
        own = [steel.youngs_modulus for steel in self.steels]
        moduli = own if self.moduli is None else self.moduli
        return np.array([metal_of(modulus) for modulus in moduli])[self.steel[elements]]

    def element_set(self, name: str) -> Ints:
        key = name.replace(" ", "").upper()
        if not len(self.element_sets.get(key, ())):
            known = [name for name, members in self.element_sets.items() if len(members)]
            kind = "solids at its surface" if self.is_solid else "shells"
            raise InputError(f"the model has no set of {kind} named {name}. {suggest(key, known)}")
        return self.element_sets[key]


@dataclass(frozen=True, eq=False)
class Points:
    """Places at which stress is known, each on one face of one element."""

    node: Ints
    element: Ints
    face: Ints  # +1 on the side of the element's normal, else -1
    position: Floats  # [P, 3] of the node
    axes: Floats  # [P, 3, 3] rows: the stresses' x and y, and the direction out of the face
    thickness: Floats

    def __len__(self) -> int:
        return len(self.node)

    def take(self: Kind, chosen: Ints | Mask) -> Kind:
        columns: dict[str, Any] = {f.name: getattr(self, f.name) for f in fields(self)}
        return replace(self, **{k: v[chosen] for k, v in columns.items() if v is not None})


@dataclass(frozen=True, eq=False)
class Stations(Points):
    """Structural stress along welds. x points into the plate and y along the weld."""

    weld: Texts
    location: Texts  # toe, root or throat
    distance: Floats  # along the line
    averaged_length: Floats  # over which a weld end's stress is averaged; else zero
    membrane: Floats  # [P, C]
    bending: Floats  # [P, C] positive for tension on the assessed face
    shear: Floats  # [P, C] along the weld, mean through the thickness
    shear_bending: Floats  # [P, C] what twisting adds to it on the assessed face
    along: Floats  # [P, C] the normal stress along the weld, on the assessed face
    root_bending: Floats  # [P, C] `bending`, carried on under the bead to the sheet's end
    secondary: Floats  # [P, C] what misalignment has added to `membrane`
    beads: Ints  # how many throats the sheet's load crosses; 0 if the sheet runs through
    index: Ints  # the row among all of the model's stations
    bending_slope: Floats  # [P, C] the rise of `bending` into the plate, MPa/mm
    depth: Floats  # of mid-thickness under `position`; zero in a shell
    on_edge: Mask  # of its plate, and not on a face

    @property
    def structural(self) -> Floats:
        return self.membrane + self.bending

    @property
    def surface_shear(self) -> Floats:
        return self.shear + self.shear_bending


@dataclass(frozen=True, eq=False)
class SurfacePoints(Points):
    """Each element's own corners, on both faces."""

    tensor: Floats  # [P, C, 3] xx yy xy in `axes`
    out_of_plane: Floats | None = None  # [P, C, 3] zz yz zx, which only solids have

    @property
    def full_tensor(self) -> Floats:
        """[P, C, 6] as xx yy zz xy yz zx."""
        rest = np.zeros_like(self.tensor) if self.out_of_plane is None else self.out_of_plane
        return np.concatenate([self.tensor, rest], axis=2)[..., [0, 1, 3, 2, 4, 5]]


@dataclass(frozen=True, eq=False)
class UnitStresses:
    channels: tuple[str, ...]
    mesh: Mesh
    stations: Stations
    segments: Ints  # [S, 4] two neighbouring stations, their edge's midside node or -1, its element
    surface: SurfacePoints
    seams: dict[str, Seam] = field(default_factory=dict)  # by weld
    # Rough stations on the sheets that end at a named toe's weld, and have no toe of their own.
    unnamed: Stations | None = None
    notches: Notches | None = None  # only if an assessment needs them

    def seam(self, weld: str) -> Seam:
        return self.seams.get(weld) or Seam()

    @property
    def weld_nodes(self) -> Ints:
        own = [] if self.mesh.welded is None else [np.flatnonzero(self.mesh.welded)]
        return np.unique(np.concatenate([self.stations.node, *own]))

    def weld_stations(self, locations: tuple[str, ...]) -> Stations:
        stations = self.stations.take(np.isin(self.stations.location, locations))
        if not len(stations):
            raise InputError(
                f"the model has no weld {' or '.join(locations)} to assess. Name one in a [[weld]] "
                "table; `weldlife welds` lists the junctions."
            )
        return stations

    def segments_of(self, stations: Stations) -> Ints:
        """The segments between these stations, by their rows."""
        row = np.full(len(self.stations), -1)
        row[stations.index] = np.arange(len(stations))
        segments = np.c_[row[self.segments[:, :2]], self.segments[:, 2:]]
        return segments[(segments[:, :2] >= 0).all(axis=1)]
