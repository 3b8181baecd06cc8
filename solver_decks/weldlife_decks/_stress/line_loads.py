"""From nodal forces to forces and moments per length along a run of toe.

Nodal loads F are work-equivalent to line loads f that are linear on each edge: F = L f, with L
assembled from l/6 [[2, 1], [1, 2]]. Half of each midside load goes to each corner first, which
is steadier than a quadratic f.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import splu

from .._base.arrays import Floats, Mask, cross, norm, unit
from .._mesh.fields import ShellFields
from .._mesh.topology import ShellMesh
from .toe_line import Edge, Fan, Run, edge_shape

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_GAUSS = (_NODES + 1) / 2
_LINEAR = edge_shape(2, _GAUSS)[0]


# The cosine of half the angle at which a toe and its mirror image would make a corner.
_SQUARE = np.cos(np.radians(20))


@dataclass(frozen=True, eq=False)
class EdgeConditions:
    """What acts on the nodes of each element, besides other shells."""

    held: Mask  # [element, slot, case, 6] the directions in which supports, links or loads act
    mirrors: Floats  # [element, slot, 3, 3] the normals of symmetry planes there, or zeros


@dataclass(frozen=True, eq=False)
class LineLoads:
    """At the corner nodes of a run. A closed run's first node is not repeated."""

    distance: Floats  # [n] along the run, mm
    axes: Floats  # [n, 3, 3] rows: into the plate, along the toe, and their cross product
    thickness: Floats  # [n]
    curvature: Floats  # [n] of the plate along the toe, 1/mm; positive if the third axis is outward
    loads: Floats  # [n, case, 2, 2] force (N/mm), moment (N); on the first two axes


@dataclass(frozen=True, eq=False)
class _EdgeShape:
    share: Floats  # [node]: the integral of its shape function
    axes: Floats  # [node, 2, 3]: the same, weighted with the directions in and along
    gram: Floats  # [2, 2]
    curvature: float


class LineLoadSolver:
    def __init__(
        self, mesh: ShellMesh, fields: ShellFields, conditions: EdgeConditions, runs: list[Run]
    ) -> None:
        self.mesh, self.fields, self.conditions = mesh, fields, conditions
        # The fan at the last node of each edge, in both directions.
        self.fans: dict[Edge, Fan] = {}
        for run in runs:
            for i, edge in enumerate(run.edges):
                ahead, behind = run.fans[i + 1], run.fans[i]
                if ahead.kind == "smooth":
                    ahead = replace(ahead, beyond=run.edges[(i + 1) % len(run.edges)])
                if behind.kind == "smooth":
                    behind = replace(behind, beyond=run.edges[i - 1].reversed())
                self.fans[edge], self.fans[edge.reversed()] = ahead, behind
        self.fan_loads = dict(zip(self.fans, self._fan_loads(), strict=True))
        self.shapes = self._shapes(list(self.fans))

    def solve(self, run: Run) -> LineLoads:
        count = len(run.edges) + (not run.closed)
        shapes = [self.shapes[edge] for edge in run.edges]
        ends = np.array([[i, (i + 1) % count] for i in range(len(run.edges))])
        share, curvature, axes = np.zeros(count), np.zeros(count), np.zeros((count, 2, 3))
        shares = np.array([shape.share[:2] for shape in shapes])
        np.add.at(share, ends, shares)
        np.add.at(axes, ends, [shape.axes[:2] for shape in shapes])
        np.add.at(curvature, ends, shares * [[shape.curvature] for shape in shapes])

        # Each node is seen from the edge that ends in it; the first from the reversed first edge.
        arriving = [run.edges[0].reversed(), *run.edges][:count]
        nodal = _resolve(np.array([self._corner_load(edge) for edge in arriving]), axes, share)
        if rows := [i for i, shape in enumerate(shapes) if len(shape.share) == 3]:
            middles = _resolve(
                np.array(
                    [self.fields.loads[run.edges[i].element, 4 + run.edges[i].side] for i in rows]
                ),
                np.array([shapes[i].axes[2] for i in rows]),
                np.array([shapes[i].share[2] for i in rows]),
            )
            np.add.at(nodal, ends[rows], middles[:, None] / 2)

        grams = np.array([shape.gram for shape in shapes])
        entries = (np.repeat(ends, 2, axis=1).ravel(), np.tile(ends, 2).ravel())
        ties = _ties_of_slivers(self.mesh, run, grams.sum(axis=(1, 2)))
        matrix = coo_matrix(((grams + ties).ravel(), entries)).tocsc()
        loads = splu(matrix).solve(nodal.reshape(count, -1)).reshape(nodal.shape)
        directors = [self.fields.director[e.element, e.slots(self.mesh)[1]] for e in arriving]
        axes = unit(axes)
        return LineLoads(
            np.r_[0, np.cumsum(grams.sum(axis=(1, 2)))][:count],
            np.concatenate([axes, unit(cross(axes[:, :1], axes[:, 1:]))], axis=1),
            np.linalg.norm(directors, axis=1),
            curvature / share,
            loads,
        )

    def mirror(self, edge: Edge) -> Floats | None:
        """The normal of the symmetry plane at the edge's last node, if the toe goes on in its
        mirror image.
        """
        fan = self.fans[edge]
        if fan.kind != "free" or fan.beyond is None:
            return None
        normals = self.conditions.mirrors[fan.beyond.element, fan.beyond.slots(self.mesh)[:2]]
        along = unit(self.shapes[edge].axes[1, 1])
        square = (np.abs(normals @ along) > _SQUARE).all(axis=0)
        return normals[0, square.argmax()] if square.any() else None

    def _shapes(self, edges: list[Edge]) -> dict[Edge, _EdgeShape]:
        slots = [edge.slots(self.mesh) for edge in edges]
        shapes: dict[Edge, _EdgeShape] = {}
        for count in {len(own) for own in slots}:
            rows = [i for i, own in enumerate(slots) if len(own) == count]
            at = np.array([[edges[i].element] for i in rows]), np.array([slots[i] for i in rows])
            sign = np.array([[[-1 if edges[i].forward else 1]] for i in rows])
            parts = _edge_integrals(self.fields.middle[at], self.fields.director[at] * sign)
            shapes.update(zip((edges[i] for i in rows), map(_EdgeShape, *parts), strict=True))
        return shapes

    def _share(self, edge: Edge) -> Floats:
        return self.shapes[edge].share

    def _fan_loads(self) -> Floats:
        """[fan, case, 2, 3] on each fan's elements at its edge's last node, about the edge's
        mid-surface.
        """
        mesh, fields = self.mesh, self.fields
        members = [
            (number, edge.element, last, row)
            for number, (edge, fan) in enumerate(self.fans.items())
            for last in [edge.slots(mesh)[1]]
            for row in fan.elements
        ]
        fan, element, last, rows = np.array(members, dtype=np.int64).reshape(-1, 4).T
        slots = np.argmax(mesh.connectivity[rows] == mesh.connectivity[element, last, None], axis=1)
        loads = fields.loads[rows, slots]
        arm = fields.middle[rows, slots] - fields.middle[element, last]
        loads[:, :, 1] += cross(arm[:, None], loads[:, :, 0])
        totals = np.zeros((len(self.fans), *loads.shape[1:]))
        np.add.at(totals, fan, loads)
        return totals

    def _corner_load(self, edge: Edge) -> Floats:
        """The part of the load at the edge's last node that belongs to its run."""
        fan, total = self.fans[edge], self.fan_loads[edge]
        if fan.kind == "smooth":
            return total
        expected = self._expected(edge)
        if fan.kind == "corner" and fan.beyond:
            # Each leg gets what its own line load explains; they share the rest by length.
            other = fan.beyond.reversed()
            own, others = self._share(edge)[1], self._share(other)[1]
            return expected + (total - expected - self._expected(other)) * own / (own + others)
        if fan.kind == "free" and fan.beyond:
            # What acts on the free edge, as a symmetry plane does, is not the toe's load.
            if (normal := self.mirror(edge)) is not None:
                force, moment = (expected - total).swapaxes(0, 1)
                across = np.outer(normal, normal)
                return total + np.stack([force @ across, moment - moment @ across], axis=1)
            held = self.conditions.held[fan.beyond.element, fan.beyond.slots(self.mesh)]
            reacting = held.all(axis=0)
            return np.where(reacting.reshape(-1, 2, 3), expected, total)
        return expected

    def _expected(self, edge: Edge) -> Floats:
        """The load at the edge's last node if its line load were constant."""
        share = self._share(edge)
        if len(share) == 3:
            return self.fields.loads[edge.element, 4 + edge.side] * share[1] / share[2]
        back = edge.reversed()
        fan = self.fans[back]
        if fan.kind == "smooth" and fan.beyond:
            return self.fan_loads[back] * share[1] / (share[0] + self._share(fan.beyond)[0])
        return self.fan_loads[back] * (fan.kind == "free")


def _ties_of_slivers(mesh: ShellMesh, run: Run, lengths: Floats) -> Floats:
    """[edge, 2, 2] that evens out the line load across the short ends of slender elements.

    Their nodal forces scatter with the mesh. The terms sum to zero, so the resultant stays.
    """
    elements = [edge.element for edge in run.edges]
    corners = mesh.connectivity[elements, :4]
    places = mesh.points[np.where(corners < 0, corners[:, :1], corners)]
    longest = norm(places - np.roll(places, 1, axis=1)).max(axis=1)
    slender = np.clip(10 * (0.55 - lengths / longest), 0, 1)
    least = np.minimum(mesh.thickness[elements], 0.5 * np.quantile(lengths, 0.75))
    stiffness = slender * np.maximum(least**2 - lengths**2, 0) / (4 * lengths)
    return stiffness[:, None, None] * [[1, -1], [-1, 1]]


def _edge_integrals(middle: Floats, director: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The fields of `_EdgeShape` for many edges, from their nodes' values [edge, node, 3]."""
    values, slopes = edge_shape(middle.shape[1], _GAUSS)
    tangent = slopes @ middle
    speed = np.linalg.norm(tangent, axis=2)
    step = speed * _WEIGHTS / 2
    along = unit(tangent)
    inward = unit(cross(along, values @ director))
    weighted = values.T * step[:, None]
    thickness = np.linalg.norm(director, axis=2).mean(axis=1)
    stretch = np.sum((slopes @ director) * along, axis=2) / speed
    return (
        weighted.sum(axis=2),
        np.stack([weighted @ inward, weighted @ along], axis=2),
        _LINEAR.T @ (_LINEAR * step[..., None]),
        np.sum(stretch * step, axis=1) / step.sum(axis=1) / thickness,
    )


def _resolve(load: Floats, axes: Floats, share: Floats) -> Floats:
    """Components [..., case, 2, 2] of nodal loads, as if the toe were straight.

    On a bent toe a node gathers loads that point in different directions. Dividing by the
    weighted direction's own length undoes that shortening.
    """
    scaled = axes * share[..., None, None] / np.sum(axes**2, axis=-1, keepdims=True)
    return load @ scaled.swapaxes(-1, -2)[..., None, :, :]
