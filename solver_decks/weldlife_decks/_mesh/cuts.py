"""A cut through a solid, along a weld: where its structural stress is taken."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, Ints, norm, segments_of

# mm: the depth of the section under a plate's edge, where the stress does not depend on the plate's
# thickness. This is two elements of the IIW's coarse mesh for such a toe, its type b.
EDGE_DEPTH = 20.0


@dataclass(frozen=True, eq=False)
class Cut:
    """A line of n edges on the skin, and the section that runs from it into the metal.

    The line has 2 n + 1 points: a station at each corner, and the edges' middles between them. The
    last point of a closed line repeats the first.
    """

    nodes: Ints  # [2 n + 1] that stand for the points; -1 where a linear edge has no middle
    faces: Ints  # [n] of the skin, on the side that is assessed
    points: Floats
    normals: Floats  # out of the metal, along the section. The assessed side is normal x tangent.
    depth: Floats  # [2 n + 1] of the section, mm
    body: int  # of the connected solids, the one that is cut
    closed: bool
    ending: bool = False  # its sheet ends at the weld, so that its load crosses the throat
    # On a plate's edge, that plate's thickness. The section then fades out over `EDGE_DEPTH`.
    edge: float = 0.0
    # How far ahead of the line the section lies, to clear an oblique tied end or a far bead.
    ahead: float = 0.0
    # Of a throat, whose line is the root: across the root's slit, towards the assessed side.
    slit: Floats | None = None

    @property
    def is_round_bar(self) -> bool:
        """Whether its sections all meet at an axis."""
        turn, length = (norm(np.diff(own, axis=0)).sum() for own in (self.normals, self.points))
        return bool(not self.edge and turn / length * self.depth.min() > 0.7)

    @property
    def needed_size(self) -> float:
        """Of its elements, mm: one thickness; but less in a round bar, or on a thick edge."""
        if self.edge:
            return min(self.edge, EDGE_DEPTH / 2)
        return float(self.depth.min()) * (0.4 if self.is_round_bar else 1.0)

    @property
    def segments(self) -> Floats:
        """[2 n, 2, 3]"""
        return segments_of(self.points)
