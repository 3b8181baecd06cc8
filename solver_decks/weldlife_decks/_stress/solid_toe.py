"""Structural stress in solids, by virtual work on the nodal forces across a cut.

s runs along the toe, n into the plate and z from mid-thickness to the toe. Five virtual motions of
the section (stretch, turn, slide, twist, lift) are weighted along s, and do work on the forces
that the plate's side carries. The stress is the one, linear through the thickness, that does the
same work on the same interpolated motions. So it keeps the cut's resultants on any mesh, and takes
no notice of the notch's singular peak.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.arrays import Floats, angle, arc_lengths, dot, interpolate, unit
from .._mesh.cuts import Cut
from .cut_forces import CutForces, CutMesh, Frames

# In thicknesses: how far along the toe a station's weight reaches. Half of it doubles the scatter.
_REACH = 2.0
# Nor does it reach further round a corner than this, which would mix the directions of stress.
_TURN = np.radians(45)
_SAMPLES_PER_EDGE = 8


@dataclass(frozen=True, eq=False)
class CutStress:
    """At each corner of a cut's line."""

    distance: Floats
    axes: Floats  # [n, 3, 3] rows: into the plate, along the toe, out of the face
    # [n, case, 5] membrane, bending, shear, shear from twisting and transverse shear, MPa
    stress: Floats
    resultant: Floats  # [case, 6] on the plate's side, in N and N mm about the origin
    element_size: float  # mm


def cut_stress(mesh: CutMesh, cut: Cut) -> CutStress:
    line = _Line(cut)
    forces = mesh.forces(cut, line.locate, line.middle, line.limits)
    at_stations = line.at(line.stations)
    stress = _Fit(line, forces, mesh.section(forces, *line.section(forces))).stress(at_stations)
    if cut.edge:
        stress = np.stack([stress[..., 0] + stress[..., 1], 0 * stress[..., 1]], axis=-1)
        stress = np.pad(stress, ((0, 0), (0, 0), (0, 3)))
    # In a curved wall the outer fibres are longer, so a part of the linear stress is its mean.
    shift = (line.curvature(line.stations) * at_stations.depth / 6)[:, None, None]
    moved = shift * stress[..., [1, 3]]
    stress[..., [0, 2]] += moved
    stress[..., [1, 3]] -= moved
    stress[..., 1] -= 6 * stress[..., 4] * cut.ahead / at_stations.depth[:, None]
    moment = np.cross(forces.points[:, None], forces.force).sum(axis=0)
    resultant = np.c_[forces.force.sum(axis=0), moment]
    return CutStress(line.stations, at_stations.axes, stress, resultant, forces.element_size)


class _Line:
    """The middle of a cut's section, finely sampled. An open one runs straight on at both ends."""

    def __init__(self, cut: Cut) -> None:
        from scipy.spatial import KDTree

        self.cut, depth = cut, _sampled(cut.depth[:, None])[:, 0]
        out = unit(_sampled(cut.normals))
        self.middle = _sampled(cut.points) - out * depth[:, None] / 2
        along = arc_lengths(self.middle)
        tangent = np.gradient(self.middle, axis=0, edge_order=2)
        if cut.closed:
            tangent[[0, -1]] = unit(tangent[0]) + unit(tangent[-1])
        inward = unit(np.cross(out, tangent))
        tangent = np.cross(inward, out)
        self.middle = self.middle + cut.ahead * inward
        # `phase` rises by one over a station's reach.
        turns = np.radians(angle(tangent[1:], tangent[:-1]))
        bend = _running_mean(turns, 2 * _SAMPLES_PER_EDGE + 1) / _TURN
        phase = np.r_[0, np.cumsum(np.maximum(np.diff(along) / (_REACH * depth[1:]), bend))]
        self.stations, self.length = along[::_SAMPLES_PER_EDGE], along[-1]
        self._table = np.c_[self.middle, inward, tangent, out, depth, phase]
        self._along, self._tree = along, KDTree(self.middle)
        goes_on = not (cut.closed or cut.edge) and cut.slit is None
        beyond = _REACH * depth[[0, -1]] * goes_on
        self.limits = -beyond[0], self.length + beyond[1]
        self.period = phase[-1] if cut.closed else np.inf

    def at(self, along: Floats) -> Frames:
        row = interpolate(along, self._along, self._table)
        axes, past = unit(row[:, 3:12].reshape(-1, 3, 3)), along - along.clip(0, self.length)
        middle = row[:, :3] + past[:, None] * axes[:, 1]
        phase = row[:, 13] + past / (_REACH * row[:, 12])
        return Frames(along, phase, middle, axes, row[:, 12])

    def curvature(self, along: Floats) -> Floats:
        """Of the plate along the toe, 1/mm; positive if the toe is on its outside."""
        step = np.diff(self._along).mean()
        if not self.cut.closed:
            along = along.clip(step, self.length - step)
        before, after = (along + own for own in (-step, step))
        if self.cut.closed:
            before, after = before % self.length, after % self.length
        change = self.at(after).axes[:, 2] - self.at(before).axes[:, 2]
        return dot(change, self.at(along).axes[:, 1]) / (2 * step)

    def locate(self, points: Floats) -> Frames:
        """The sections in which these points lie."""
        along = self._along[self._tree.query(points)[1]]
        longest = np.diff(self._along).max()
        for _ in range(3):
            own = self.at(along)
            step = dot(points - own.middle, own.axes[:, 1])
            is_end = (np.minimum(along, self.length - along) <= 0) & (not self.cut.closed)
            along = along + np.where(is_end, step, step.clip(-longest, longest))
            along = along % self.length if self.cut.closed else along
        return self.at(along)

    def section(self, forces: CutForces) -> tuple[Frames, Floats, Floats]:
        """Integration points wherever the forces' nodes reach: their sections, z and areas."""
        margin = 0.0 if self.cut.closed else 2 * forces.element_size
        step = min(forces.element_size, self._table[:, 12].min()) / 3
        breaks = np.unique([self.limits[0] - margin, 0, self.length, self.limits[1] + margin])
        bounds = np.concatenate(
            [
                np.linspace(low, high, int(np.ceil((high - low) / step)), endpoint=False)
                for low, high in pairwise(breaks)
            ]
            + [breaks[-1:]]
        )
        gauss = (1 + np.array([-1, 1]) / 3**0.5) / 2
        along = (bounds[:-1, None] + np.diff(bounds)[:, None] * gauss).ravel()
        z, share = np.polynomial.legendre.leggauss(4)
        if forces.goes_deeper:
            rings = 2 * forces.element_size / self._table[:, 12].min()
            outer = 1.25 + 0.5 * np.arange(np.ceil(4 * rings))
            z, share = np.r_[z, outer, -outer], np.r_[share, np.full(2 * len(outer), 0.5)]
        along, width = np.repeat(along, len(z)), np.repeat(np.diff(bounds) / 2, 2 * len(z))
        frames = self.at(along)
        height = np.tile(z, len(along) // len(z)) * frames.depth / 2
        stretch = 1 + height * self.curvature(along)
        area = np.tile(share, len(along) // len(z)) * frames.depth / 2 * width
        return frames, height, area * np.maximum(stretch, 0)


def _sampled(values: Floats) -> Floats:
    """From the ends and middles of a line's edges, by their parabolas."""
    x = np.arange(_SAMPLES_PER_EDGE) / _SAMPLES_PER_EDGE
    shapes = np.c_[(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)]
    edges = np.stack([values[:-1:2], values[1::2], values[2::2]], axis=1)
    return np.vstack([*(shapes @ edges), values[-1:]])


def _running_mean(values: Floats, count: int) -> Floats:
    return np.convolve(np.pad(values, count // 2, "edge"), np.full(count, 1 / count), "valid")


class _Fit:
    """The stress is a trend, linear in space, and the local mean of what that leaves.

    The trend follows from statics, and a mean alone would cut it short at the line's ends.
    """

    def __init__(self, line: _Line, forces: CutForces, section: tuple[Frames, Floats, Any]) -> None:
        self.line, self.nodes = line, line.locate(forces.points)
        self.centre = line.middle.mean(axis=0)
        _, spread, ways = np.linalg.svd(line.middle - self.centre, full_matrices=False)
        # A line that is nearly straight or flat has no trend across itself.
        kept = spread > 0.15 * spread[0]
        self.ways = ways[kept] / spread[kept, None] * len(line.middle) ** 0.5
        self.force, self.motions = -forces.force, self._motions(forces)
        frames, height, to_nodes = section
        z = np.clip(2 * height / frames.depth, -1, 1)[:, None]
        inward, along, out = frames.axes.swapaxes(0, 1)
        tractions = np.stack([inward, z * inward, along, z * along, 1.5 * (1 - z * z) * out], 1)
        unit_loads = self._terms(frames)[:, :, None, None] * tractions[:, None]
        # [node, term, part, 3]: the nodal forces of each part of the stress, for each term
        self.model = (to_nodes @ unit_loads.reshape(len(z), -1)).reshape(-1, *unit_loads.shape[1:])
        inside = (frames.along > 0) & (frames.along < line.length) & (np.abs(z[:, 0]) < 1)
        areas = np.asarray(to_nodes.sum(axis=0)).ravel()
        self.is_whole = areas[~inside].sum() < 0.01 * areas.sum()

    def _terms(self, frames: Frames) -> Floats:
        return np.c_[np.ones(len(frames.along)), (frames.middle - self.centre) @ self.ways.T]

    def _motions(self, forces: CutForces) -> Floats:
        """[2, node, 5, 3]: what multiplies the weight, and its slope along the line.

        The second keeps the plate from shearing, so that the elements' shape hardly matters.
        """
        nodes = self.nodes
        inward, along, out = nodes.axes.swapaxes(0, 1)
        n, z = (dot(forces.points - nodes.middle, axis)[:, None] for axis in (inward, out))
        half = nodes.depth[:, None] / 2
        motions = np.zeros((2, len(n), 5, 3))
        motions[0] = np.stack(
            [inward, (z * inward - n * out) / half, along, z / half * along, out], 1
        )
        motions[1, :, 0] = -n * along
        if self.line.cut.edge:
            motions *= _bell((half - z) / (2 * half))[..., None]
        return motions @ forces.free

    def _work(self, weights: Floats, slopes: Floats, loads: Floats) -> Floats:
        """[weight, 5, load] of the loads [node, load, 3], for the weights [weight, node]."""
        work = (self.motions @ loads.swapaxes(1, 2)).reshape(2, len(loads), -1)
        return (weights @ work[0] + slopes @ work[1]).reshape(len(weights), 5, -1)

    def stress(self, stations: Frames) -> Floats:
        line, nodes = self.line, self.nodes
        taper = _bell(nodes.phase - nodes.phase.clip(0, stations.phase[-1]))
        weights = self._terms(nodes).T * taper
        slopes = np.vstack([0 * taper, self.ways @ nodes.axes[:, 1].T]) * taper
        model = self.model.reshape(len(taper), -1, 3)
        matrix = self._work(weights, slopes, model).reshape(-1, model.shape[1])
        work = self._work(weights, slopes, self.force).reshape(len(matrix), -1)
        trend = np.linalg.lstsq(matrix, work, rcond=1e-6)[0]
        terms = self._terms(stations)
        stress = np.tensordot(terms, trend.reshape(terms.shape[1], 5, -1), 1)
        if not line.cut.edge:
            rest = self._local(stations, self.force - np.einsum("nmk,mc->nck", model, trend))
            stress += _without_resultant(stations, terms, rest) if self.is_whole else rest
        return stress.swapaxes(1, 2)

    def _local(self, stations: Frames, force: Floats) -> Floats:
        nodes, period = self.nodes, self.line.period
        ahead = self.line.at(nodes.along + 1e-3)
        rate, parts = (ahead.phase - nodes.phase) / 1e-3, []
        for first in range(0, len(stations.phase), 200):
            apart = nodes.phase - stations.phase[first : first + 200, None]
            if self.line.cut.closed:
                apart = (apart + period / 2) % period - period / 2
            slopes = -np.pi / 2 * np.sin(np.pi * apart.clip(-1, 1)) * rate
            matrix = self._work(_bell(apart), slopes, self.model[:, 0])
            parts.append(np.linalg.pinv(matrix, 1e-3) @ self._work(_bell(apart), slopes, force))
        return np.concatenate(parts)


def _bell(x: Floats) -> Floats:
    return np.cos(np.pi / 2 * x.clip(-1, 1)) ** 2


def _without_resultant(stations: Frames, terms: Floats, values: Floats) -> Floats:
    """Means of an uneven mesh keep the resultant only nearly. The trend has all of it."""
    steps = np.diff(stations.along)[:, None]
    weighted = np.zeros_like(terms)
    weighted[:-1] += steps * (2 * terms[:-1] + terms[1:]) / 6
    weighted[1:] += steps * (terms[:-1] + 2 * terms[1:]) / 6
    flat = values.reshape(len(terms), -1)
    left = np.linalg.lstsq(weighted.T @ terms, weighted.T @ flat, rcond=1e-9)[0]
    return values - (terms @ left).reshape(values.shape)
