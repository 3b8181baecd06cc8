"""From the rims of the weld rows to stations, and to inclined rows between two sheets' toes."""

from dataclasses import replace

import numpy as np

from .._base.arrays import Floats, dot, interpolate, norm
from .._base.errors import some
from .._cad.sheets import Sheet
from .._mesh.welded import ROOT, THROAT, TOE
from .beads import Bead
from .elements import Assembly, Element, Rim, Station, sides_of, without_loose_rows
from .levels import Line
from .pairing import skew
from .triangles import Edge, key

_BOTH = np.zeros(3)


def weld_rows(
    assembly: Assembly, beads: list[Bead], sizes: list[float]
) -> tuple[list[Element], list[Station]]:
    """Where an inclined row finds no toe to stand on, the rows stay thickened."""
    rims: dict[int, list[Rim]] = {}
    for rim in assembly.rims:
        rims.setdefault(rim.bead, []).append(rim)
    added: list[Element] = []
    stations: list[Station] = []
    spans: dict[int, list[tuple[float, float]]] = {}
    joined: set[Edge] = set()
    for number, own in rims.items():
        bead = beads[number]
        own = [
            rim
            for rim in own
            if bead.inclined and (rim.plate or _runs_along(assembly.points, bead, rim))
        ]
        for side in sorted({rim.side for rim in own if rim.root == 1}):
            upper = [rim for rim in own if rim.root == 0]
            lower = [rim for rim in own if rim.root == 1 and rim.side == side]
            for element, edges, span in _fillet(
                assembly.points, number, bead, upper, lower, sizes[number]
            ):
                added.append(element)
                stations += [Station(edge, element, _BOTH, number, THROAT) for edge in edges]
                spans.setdefault(number, []).append(span)
                joined.update(edges)
    changed = {
        id(e): _under_rows(e, beads[e.bead], spans[e.bead])
        for e in assembly.elements
        if e.band == 0 and e.bead in spans
    }
    elements = [kept for e in assembly.elements if (kept := changed.get(id(e), e))]
    elements = without_loose_rows(elements + added) if added else elements
    bridges = {
        edge: e for e in elements if e.band == 0 and e.bead in spans for edge in sides_of(e.nodes)
    }
    for rim in assembly.rims:
        if rim.plate is None:
            continue
        ending = beads[rim.bead].roots[rim.root].ends
        stations.append(Station(rim.edge, rim.plate, rim.up, rim.bead, TOE, ending))
        under = changed.get(id(rim.under), rim.under) if rim.under else bridges.get(rim.edge)
        if rim.edge in joined and under:
            stations.append(Station(rim.edge, under, rim.up, rim.bead, ROOT, ending))
        elif rim.edge in joined and rim.up.any():
            stations.append(Station(rim.edge, rim.plate, -rim.up, rim.bead, ROOT, ending))
    present = set(map(id, elements))
    return elements, [station for station in stations if id(station.element) in present]


def low_inclined_rows(beads: list[Bead], sheets: list[Sheet], names: list[str]) -> list[str]:
    """One row is a hinge beside the bead that it stands for, and spares a tube's wall."""
    low = {
        names[bead.weld]
        for bead in beads
        if bead.inclined
        and bead.sides == 1
        and bead.seam.kind == "standing"
        and (bead.seam.closed or sheets[bead.seam.first].is_tube)
    }
    return [
        "at the end of a tube, inclined rows give a toe stress up to a quarter below that of a "
        f'solid model: {some(sorted(low))}. Check the toes with `model = "thickened"`.'
    ] * bool(low)


def _runs_along(points: Floats, bead: Bead, rim: Rim) -> bool:
    """Where a toe would lie off the sheet, the sheet's edge stands for it."""
    ends = points[list(rim.edge)]
    found = Line(bead, bead.roots[rim.root]).levels(ends)
    return bool(np.ptp(found.along) > 0.7 * norm(ends[1] - ends[0]) and found.level.min() > -0.8)


def _under_rows(element: Element, bead: Bead, spans: list[tuple[float, float]]) -> Element | None:
    """A standing sheet ends at its toe, so that the rows carry all its load."""
    if not any(low - 1e-2 <= element.along <= high + 1e-2 for low, high in spans):
        return element
    if element.root == 0 and bead.seam.kind == "standing" and not bead.seam.runs_on:
        return None
    return replace(element, added=0.0, stiffness=1.0)


def _in_order(points: Floats, line: Line, rims: list[Rim]) -> tuple[list[int], Floats]:
    """A rim's nodes along the seam, and how far along it each lies."""
    seam, nodes = line.bead.seam, np.array(sorted({v for rim in rims for v in rim.edge}))
    found = line.levels(points[nodes])
    along = found.along
    if seam.closed:
        along = np.where(along > seam.along[-1] - 0.02, seam.along[0], along)
    # The nodes of a fan share their place on the seam, and differ in how far they lie past it.
    ends = np.c_[along - 0.02, along + 0.02]
    if seam.closed:
        ends = seam.along[0] + (ends - seam.along[0]) % seam.length
    tangents = np.sum([interpolate(own, seam.along, seam.tangent) for own in ends.T], axis=0)
    order = np.argsort(along + 1e-2 * dot(points[nodes] - found.foot, tangents))
    if seam.closed:
        return nodes[np.r_[order, order[0]]].tolist(), np.r_[
            along[order], along[order[0]] + seam.length
        ]
    return nodes[order].tolist(), along[order]


def _fillet(
    points: Floats, number: int, bead: Bead, upper: list[Rim], lower: list[Rim], size: float
) -> list[tuple[Element, list[Edge], tuple[float, float]]]:
    """The elements of one inclined row, each with its two toe edges and its stretch of seam."""
    if not upper or not lower:
        return []
    lines = [Line(bead, root) for root in bead.roots]
    nodes, along = zip(
        *(_in_order(points, *each) for each in zip(lines, (upper, lower), strict=True)), strict=True
    )
    edges = [{rim.edge for rim in own} for own in (upper, lower)]
    longest = (
        sum(line.reach for line in lines)
        + float(norm(bead.seam.end - bead.seam.start).max())
        + size
    )
    at, steps = [0, 0], []
    while at[0] + 1 < len(nodes[0]) or at[1] + 1 < len(nodes[1]):
        middles = [
            own[i : i + 2].mean() if i + 1 < len(own) else np.inf
            for own, i in zip(along, at, strict=True)
        ]
        k = int(middles[1] < middles[0])
        (a, b), apex = nodes[k][at[k] : at[k] + 2], nodes[1 - k][at[1 - k]]
        span = float(along[k][at[k]]), float(along[k][at[k] + 1])
        is_facing = span[0] - 1.2 * size < along[1 - k][at[1 - k]] < span[1] + 1.2 * size
        if (
            key(a, b) in edges[k]
            and is_facing
            and norm(points[[a, b]] - points[apex]).max() < longest
        ):
            steps.append((k, a, b, apex, span))
        at[k] += 1
    # A bead takes the steel of the thinner sheet.
    thinner = (upper, lower)[int(np.argmin(bead.seam.thickness))][0]
    beside = thinner.plate or thinner.under
    assert beside
    row, result = Element((), beside.face, bead.throat, 0, number), []
    while steps:
        k, a, b, apex, span = steps.pop(0)
        corners, own = (a, b, apex), [key(a, b)]
        if steps and steps[0][0] != k and (steps[0][1], steps[0][3]) == (apex, b):
            quad = (a, b, steps[0][2], apex)
            if skew(points[list(quad)]) < 60:
                corners, own = quad, [*own, key(*quad[2:])]  # type: ignore[assignment]
                other = steps.pop(0)[4]
                span = min(span[0], other[0]), max(span[1], other[1])
        result.append((replace(row, nodes=corners), own, span))
    return result
