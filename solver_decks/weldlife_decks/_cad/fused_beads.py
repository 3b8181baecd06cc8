"""The beads of a fused weldment: narrow faces that rise from two walls across their corner."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, dot, norm, segments_of
from .shapes import Face, faces_by_curve


@dataclass(frozen=True, eq=False)
class FusedBead:
    throat: float
    toes: Floats  # [n, 2, 3] segments of both


def fused_beads(faces: list[Face], walls: Collection[int], widest: float) -> list[FusedBead]:
    """`walls` are the tags of the faces that bound a sheet."""
    by_curve, beads = faces_by_curve(faces), []
    for face in faces:
        if face.tag in walls or face.width > widest:
            continue
        toes: dict[Face, list[Floats]] = {}
        for curve, line in face.lines.items():
            for other in (faces[i] for i in by_curve[curve] if faces[i] is not face):
                if np.median(_heights(other, face.spots)) > 0.02:
                    toes.setdefault(other, []).append(segments_of(line))
        lines = {other: np.concatenate(own) for other, own in toes.items()}
        longest = sorted(lines, key=lambda other: -_length(lines[other]))[:2]
        if len(longest) < 2 or not any(other.tag in walls for other in longest):
            continue
        first, second = longest
        both = np.r_[lines[first], lines[second]]
        throat = _throat(face, first, second, lines[first].mean(axis=1), lines[second].mean(axis=1))
        if throat > 0.1 and _length(both) > 0.35 * _length(face.segments):
            beads.append(FusedBead(throat, both))
    return beads


def _length(segments: Floats) -> float:
    return float(norm(segments[:, 1] - segments[:, 0]).sum())


def _heights(wall: Face, points: Floats) -> Floats:
    feet, normals = wall.project(points)
    return dot(points - feet, normals)


def _throat(face: Face, first: Face, second: Face, on_first: Floats, on_second: Floats) -> float:
    """The height of the triangle of root and toes, or the distance to a hollow face, in mm.

    A point at heights p and q over two walls, whose normals have the cosine c and the sine s, lies
    sqrt(p^2 + q^2 - 2 p q c) / s from their root.
    """
    cosines = dot(first.project(face.spots)[1], second.project(face.spots)[1])
    cosine = float(np.median(cosines))
    sine = (1 - min(cosine**2, 1.0)) ** 0.5
    a, b = np.median(_heights(first, on_second)), np.median(_heights(second, on_first))
    if sine < 0.3 or min(a, b) <= 0:
        return 0.0
    triangle = a * b / (a * a + b * b + 2 * a * b * cosine) ** 0.5
    p, q = _heights(first, face.spots), _heights(second, face.spots)
    nearest = np.sqrt((p * p + q * q - 2 * p * q * cosines) / np.maximum(1 - cosines**2, 0.01))
    return round(float(min(triangle, nearest.min())), 2)
