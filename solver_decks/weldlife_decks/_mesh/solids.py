"""A deck of solid elements, and its outer faces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Ints, components

_Shape = tuple[list[tuple[int, ...]], list[tuple[int, int]]]
# Faces turn anticlockwise seen from outside. Edges are in the order of their midside nodes.
_TETRAHEDRON: _Shape = (
    [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)],
    [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)],
)
_WEDGE: _Shape = (
    [(0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)],
)
_BRICK: _Shape = (
    [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
    [
        (0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4),
        (0, 4), (1, 5), (2, 6), (3, 7),
    ],
)  # fmt: skip
# Shape, corners and nodes.
SOLID_TYPES: dict[str, tuple[_Shape, int, int]] = {
    "C3D4": (_TETRAHEDRON, 4, 4),
    "C3D10": (_TETRAHEDRON, 4, 10),
    "C3D6": (_WEDGE, 6, 6),
    "C3D15": (_WEDGE, 6, 15),
    "C3D8": (_BRICK, 8, 8),
    "C3D8I": (_BRICK, 8, 8),
    "C3D20": (_BRICK, 8, 20),
    "C3D20R": (_BRICK, 8, 20),
}
STIFF_IN_BENDING = ("C3D4", "C3D6", "C3D8")


@dataclass(frozen=True, eq=False)
class Solids:
    element_ids: Ints
    element_types: NDArray[np.str_]
    connectivity: Ints  # [n, 20] node indices in the deck's order; -1 if unused
    youngs_modulus: Floats

    @cached_property
    def body(self) -> Ints:
        """A label for each element, shared by those that hang together by their nodes."""
        rows, slots = np.nonzero(self.connectivity[:, :8] >= 0)
        first = self.connectivity[:, 0]
        pairs = np.c_[first[rows], self.connectivity[rows, slots]]
        label = components(self.connectivity.max() + 1, pairs)[first]
        return np.unique(label, return_inverse=True)[1]

    def body_of(self, element_ids: Ints) -> Ints:
        return self.body[np.searchsorted(self.element_ids, element_ids)]


def face_slots(kind: str, face: int) -> list[int]:
    """The places of a face's nodes in its element. `face` is ccx's number, from 1."""
    (faces, edges), corners, count = SOLID_TYPES[kind]
    own = faces[face - 1]
    middles = [corners + i for i, edge in enumerate(edges) if set(edge) <= set(own)]
    return [*own, *middles] if count > corners else [*own]


def outer_faces(solids: Solids) -> tuple[Ints, Ints]:
    """The faces that no two solids share, laid out as shells are, and each one's solid."""
    tables, owners = [], []
    for kind in map(str, np.unique(solids.element_types)):
        (faces, edges), corners, count = SOLID_TYPES[kind]
        rows = np.flatnonzero(solids.element_types == kind)
        midside = {frozenset(edge): corners + i for i, edge in enumerate(edges)}
        for face in faces:
            table = np.full((len(rows), 8), -1)
            table[:, : len(face)] = solids.connectivity[rows][:, face]
            if count > corners:
                sides = [midside[frozenset(e)] for e in zip(face, np.roll(face, -1), strict=True)]
                table[:, 4 : 4 + len(face)] = solids.connectivity[rows][:, sides]
            tables.append(table)
            owners.append(rows)
    table, owner = np.vstack(tables), np.concatenate(owners)
    # A collapsed brick repeats nodes, and some of its faces are mere lines.
    keys = np.sort(table[:, :4], axis=1)
    keys[:, 1:][np.diff(keys) == 0] = -1
    keys.sort(axis=1)
    _, first, uses = np.unique(keys, axis=0, return_index=True, return_counts=True)
    outer = np.sort(first[(uses == 1) & (keys[first, 1] >= 0)])
    outer = outer[np.argsort(owner[outer], kind="stable")]
    return table[outer], owner[outer]
