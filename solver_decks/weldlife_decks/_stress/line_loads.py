"""From nodal forces to forces and moments per length along a run of toe.

Nodal loads F are work-equivalent to line loads f that are linear on each edge: F = L f, with L
assembled from l/6 [[2, 1], [1, 2]]. Half of each midside load goes to each corner first, which
is steadier than a quadratic f.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import splu

from .._arrays import Floats, Mask, unit
from .._mesh import ShellMesh
from .fields import ShellFields
from .toe_line import Edge, Fan, Run, edge_shape

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_GAUSS = (_NODES + 1) / 2
_LINEAR = edge_shape(2, _GAUSS)[0]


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
    """`held` [node, 6] marks supported directions."""

    def __init__(self, mesh: ShellMesh, fields: ShellFields, held: Mask, runs: list[Run]) -> None:
        self.mesh, self.fields, self.held = mesh, fields, held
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

    def solve(self, run: Run) -> LineLoads:
        count = len(run.edges) + (not run.closed)
        shapes = [self._shape(edge) for edge in run.edges]
        ends = np.array([[i, (i + 1) % count] for i in range(len(run.edges))])
        share, curvature, axes = np.zeros(count), np.zeros(count), np.zeros((count, 2, 3))
        for pair, shape in zip(ends, shapes, strict=True):
            share[pair] += shape.share[:2]
            axes[pair] += shape.axes[:2]
            curvature[pair] += shape.curvature * shape.share[:2]

        # Each node is seen from the edge that ends in it; the first from the reversed first edge.
        arriving = [run.edges[0].reversed(), *run.edges][:count]
        nodal = np.array(
            [
                _resolve(self._corner_load(edge), axes[i], share[i])
                for i, edge in enumerate(arriving)
            ]
        )
        for pair, edge, shape in zip(ends, run.edges, shapes, strict=True):
            if len(shape.share) == 3:
                load = self.fields.loads[edge.element, 4 + edge.side]
                nodal[pair] += _resolve(load, shape.axes[2], shape.share[2]) / 2

        grams = np.array([shape.gram for shape in shapes])
        entries = (np.repeat(ends, 2, axis=1).ravel(), np.tile(ends, 2).ravel())
        matrix = coo_matrix((grams.ravel(), entries)).tocsc()
        loads = splu(matrix).solve(nodal.reshape(count, -1)).reshape(nodal.shape)
        directors = [self.fields.director[e.element, e.slots(self.mesh)[1]] for e in arriving]
        axes = unit(axes)
        return LineLoads(
            np.r_[0, np.cumsum(grams.sum(axis=(1, 2)))][:count],
            np.concatenate([axes, unit(np.cross(axes[:, :1], axes[:, 1:]))], axis=1),
            np.linalg.norm(directors, axis=1),
            curvature / share,
            loads,
        )

    def _shape(self, edge: Edge) -> _EdgeShape:
        slots = edge.slots(self.mesh)
        values, slopes = edge_shape(len(slots), _GAUSS)
        tangent = slopes @ self.fields.middle[edge.element, slots]
        director = self.fields.director[edge.element, slots] * (-1 if edge.forward else 1)
        speed = np.linalg.norm(tangent, axis=1)
        step = speed * _WEIGHTS / 2
        along = unit(tangent)
        inward = unit(np.cross(along, values @ director))
        weighted = values * step[:, None]
        thickness = np.linalg.norm(director, axis=1).mean()
        stretch = np.sum((slopes @ director) * along, axis=1) / speed
        return _EdgeShape(
            weighted.sum(axis=0),
            np.stack([weighted.T @ inward, weighted.T @ along], axis=1),
            _LINEAR.T @ (_LINEAR * step[:, None]),
            float(stretch @ step / step.sum() / thickness),
        )

    def _fan_load(self, edge: Edge, fan: Fan) -> Floats:
        """[case, 2, 3] on the fan's elements at the edge's last node, about its mid-surface."""
        mesh, fields = self.mesh, self.fields
        rows = np.array(fan.elements)
        slots = np.argmax(mesh.connectivity[rows] == edge.nodes(mesh)[1], axis=1)
        loads = fields.loads[rows, slots].copy()
        arm = fields.middle[rows, slots] - fields.middle[edge.element, edge.slots(mesh)[1]]
        loads[:, :, 1] += np.cross(arm[:, None], loads[:, :, 0])
        return loads.sum(axis=0)

    def _corner_load(self, edge: Edge) -> Floats:
        """The part of the load at the edge's last node that belongs to its run."""
        fan = self.fans[edge]
        total = self._fan_load(edge, fan)
        if fan.kind == "smooth":
            return total
        expected = self._expected(edge)
        if fan.kind == "corner" and fan.beyond:
            # Each leg gets what its own line load explains; they share the rest by length.
            other = fan.beyond.reversed()
            own, others = self._shape(edge).share[1], self._shape(other).share[1]
            return expected + (total - expected - self._expected(other)) * own / (own + others)
        if fan.kind == "free" and fan.beyond:
            # A symmetry plane's reactions reach the end node too, but not through the toe.
            reacting = self.held[fan.beyond.nodes(self.mesh)].all(axis=0)
            return np.where(reacting.reshape(2, 3), expected, total)
        return expected

    def _expected(self, edge: Edge) -> Floats:
        """The load at the edge's last node if its line load were constant."""
        share = self._shape(edge).share
        if len(share) == 3:
            return self.fields.loads[edge.element, 4 + edge.side] * share[1] / share[2]
        back = edge.reversed()
        fan = self.fans[back]
        if fan.kind == "smooth" and fan.beyond:
            return (
                self._fan_load(back, fan) * share[1] / (share[0] + self._shape(fan.beyond).share[0])
            )
        return self._fan_load(back, fan) * (fan.kind == "free")


def _resolve(load: Floats, axes: Floats, share: float) -> Floats:
    """Components [case, 2, 2] of a nodal load, as if the toe were straight.

    On a bent toe a node gathers loads that point in different directions. Dividing by the
    weighted direction's own length undoes that shortening.
    """
    return load @ (axes * share / np.sum(axes**2, axis=1, keepdims=True)).T
