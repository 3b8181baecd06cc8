"""Meshing every sheet with its welds, and joining the sheets along their seams.

Where two mid-surfaces meet, their nodes are merged. Where they stop short of each other, a strip of
weld bridges the gap.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.arrays import (
    Floats,
    Ints,
    arc_lengths,
    centres,
    components,
    cross,
    dot,
    interpolate,
    norm,
    segments_of,
    unit,
)
from .._cad.sheets import Sheet
from .beads import Bead
from .cutting import Cut, cut_bands, cut_seam, prepare
from .elements import Assembly, Element, Rim, sides_of
from .levels import Levels, Line, levels_of
from .meshing import sheet_triangles
from .pairing import bulges, paired, skew
from .polish import polish
from .triangles import Edge, Tie, key

# In the thinner sheet's thickness: nodes of a seam that are closer than this are one.
_SNAP = 0.3

# For each of a bead's roots, the vertices along its seam. A rigid body has none.
Chains = list[list[int]]


def assemble(
    sheets: list[Sheet],
    beads: list[Bead],
    stations: list[Floats],
    sizes: list[float],
    names: list[str],
    keep: Floats,
) -> tuple[Assembly, dict[int, Ints]]:
    """The joined sheets, and by sheet, the nodes that are welded to each rigid body."""
    roots: dict[int, list[tuple[int, int]]] = {i: [] for i in range(len(sheets))}
    for number, bead in enumerate(beads):
        for k, root in enumerate(bead.roots):
            if k == 0 or root.sheet != bead.roots[0].sheet:
                roots[root.sheet].append((number, k))
    lines = {i: [(n, k) for n, k in own if beads[n].roots[k].flanks] for i, own in roots.items()}
    cuts = {}
    for i, sheet in enumerate(sheets):
        if not sheet.is_rigid:
            own = [Line(beads[n], beads[n].roots[k]) for n, k in lines[i]]
            cuts[i] = Cut(sheet, sheet_triangles(sheet, keep), own, [sizes[n] for n, _ in lines[i]])
            near = [(beads[n].roots[k].points, sizes[n]) for n, k in roots[i]]
            near += [
                (line.root.points, line.reach + 0.8 * size)
                for line, size in zip(own, cuts[i].sizes, strict=True)
            ]
            prepare(cuts[i], near)
    chains = _cut_seams(cuts, beads, stations, sizes, names)
    for i, cut in cuts.items():
        cut_bands(cut, [stations[n] for n, _ in lines[i]])
        polish(cut)

    first = dict(
        zip(
            cuts,
            np.cumsum([0, *(len(cut.mesh.points) for cut in cuts.values())]).tolist(),
            strict=False,
        )
    )
    chains = [
        [
            [first[root.sheet] + v for v in chain]
            for root, chain in zip(bead.roots, own, strict=True)
        ]
        for bead, own in zip(beads, chains, strict=True)
    ]
    points, node = _merged(
        np.vstack([cut.mesh.points for cut in cuts.values()]), beads, chains, sizes
    )
    assembly = Assembly(points, {})
    for i, cut in cuts.items():
        seams = [segments_of(beads[n].roots[k].points) for n, k in roots[i]]
        own_node = node[first[i] : first[i] + len(cut.mesh.points)].tolist()
        for (a, b), bulge in bulges(cut, np.concatenate([cut.sheet.rim[:0], *seams])).items():
            assembly.bulges.setdefault(key(own_node[a], own_node[b]), bulge)
        _add_sheet(assembly, cut, own_node, lines[i])
    rigid: dict[int, Ints] = {}
    for number, (bead, own_chains) in enumerate(zip(beads, chains, strict=True)):
        ours, theirs = (node[chain].tolist() for chain in own_chains)
        if ours and theirs:
            assembly.elements.extend(
                _bridge(number, bead, sheets[bead.seam.first], points, ours, theirs)
            )
        for root in bead.roots:
            if sheets[root.sheet].is_rigid:
                rigid[root.sheet] = np.r_[rigid.get(root.sheet, []), ours, theirs].astype(np.int64)
    return assembly, rigid


def _snap(bead: Bead, size: float) -> float:
    return min(_SNAP * min(t for t in bead.seam.thickness if t), 0.2 * size)


def _cut_seams(
    cuts: dict[int, Cut],
    beads: list[Bead],
    stations: list[Floats],
    sizes: list[float],
    names: list[str],
) -> list[Chains]:
    paths = []
    for bead, own, size in zip(beads, stations, sizes, strict=True):
        roots = bead.roots[: 1 + (bead.seam.first != bead.seam.second)]
        paths.append(
            {
                root.sheet: cut_seam(
                    cuts[root.sheet],
                    interpolate(own, bead.seam.along, root.points),
                    _snap(bead, size),
                    names[bead.weld],
                )
                for root in roots
                if root.sheet in cuts
            }
        )
    # A node that one sheet gained, where its seam crosses another line, needs a twin in the other.
    for _ in range(10):
        changed = False
        for own_paths in paths:
            for sheet, steps in own_paths.items():
                for path in steps:
                    path[1:] = [
                        v for edge in pairwise(path) for v in cuts[sheet].mesh.pieces(*edge)[1:]
                    ]
            if len(own_paths) == 2:
                (one, ours), (other, theirs) = own_paths.items()
                for pair in zip(ours, theirs, strict=True):
                    changed |= _twin(cuts[one], *pair, cuts[other]) | _twin(
                        cuts[other], *pair[::-1], cuts[one]
                    )
        if not changed:
            break
    return [_chains(bead, own) for bead, own in zip(beads, paths, strict=True)]


def _twin(cut: Cut, path: list[int], model: list[int], other: Cut) -> bool:
    """Split this path's edges until it has as many vertices as the model."""
    if not 1 < len(path) < len(model):
        return False
    wanted = arc_lengths(other.places(model))
    while len(path) < len(model):
        own = arc_lengths(cut.places(path))
        shares = wanted * own[-1] / wanted[-1]
        place = shares[np.abs(shares[:, None] - own).min(axis=1).argmax()]
        i = int(np.clip(np.searchsorted(own, place), 1, len(path) - 1))
        share = float(np.clip((place - own[i - 1]) / (own[i] - own[i - 1]), 0.05, 0.95))
        path.insert(i, cut.mesh.split_edge(path[i - 1], path[i], share))
        cut.mesh.fixed.add(path[i])
        cut.level[path[i]] = -1.0
    return True


def _chains(bead: Bead, paths: dict[int, list[list[int]]]) -> Chains:
    counts = [max(map(len, steps)) for steps in zip(*paths.values(), strict=True)]
    chains: Chains = []
    for k, root in enumerate(bead.roots):
        steps = paths.get(root.sheet, []) if k == 0 or root.sheet != bead.seam.first else []
        # Stations that fell together stand for all that lies between them in the other sheet.
        padded = [
            path + path[-1:] * (count - len(path))
            for path, count in zip(steps, counts, strict=False)
        ]
        chains.append(
            [v for path in padded for v in path[:-1]] + [path[-1] for path in padded[-1:]]
        )
    return chains


def _merged(
    points: Floats, beads: list[Bead], chains: list[Chains], sizes: list[float]
) -> tuple[Floats, Ints]:
    """The points, and the node that stands for each. The sheet that is met keeps its shape."""
    pairs = np.zeros((0, 2), dtype=np.int64)
    for bead, (ours, theirs), size in zip(beads, chains, sizes, strict=True):
        snap = 1.01 * _snap(bead, size)
        # Where seams meet, two of their nodes can come to lie all but on each other.
        steps = np.array([*pairwise(ours), *pairwise(theirs)], dtype=np.int64).reshape(-1, 2)
        pairs = np.r_[steps[norm(points[steps[:, 0]] - points[steps[:, 1]]) < 0.7 * snap], pairs]
        if ours and theirs:
            own = np.c_[ours, theirs]
            meets = norm(bead.seam.end - bead.seam.start).max() <= snap
            pairs = np.r_[pairs, own[meets | (norm(points[ours] - points[theirs]) <= snap)]]
    label = components(len(points), pairs)
    node = np.unique(label, return_index=True)[1][label]
    moved = points.copy()
    moved[node[pairs[:, 1]]] = points[pairs[:, 1]]
    return moved, node


def _ring(nodes: list[int]) -> tuple[int, ...]:
    """Without the nodes that were merged into their neighbours; nothing if no area is left."""
    if len(set(nodes)) == len(nodes):
        return tuple(nodes)
    ring = tuple(v for v, before in zip(nodes, (nodes[-1], *nodes), strict=False) if v != before)
    return ring if len(set(ring)) == len(ring) > 2 else ()


def _add_sheet(assembly: Assembly, cut: Cut, node: list[int], roots: list[tuple[int, int]]) -> None:
    """`roots` has the bead and the root of each of the cut's lines."""
    sheet, pieces = cut.sheet, paired(cut.mesh)
    near = sheet.nearest(centres(np.array(cut.mesh.points), [corners for corners, _ in pieces]))
    found = levels_of(cut.lines, near.point)
    by_edge: dict[Edge, list[Element]] = {}
    on_lines = {v for edge in cut.mesh.ties for v in edge}
    thickness, faces, along = sheet.thickness.tolist(), near.face.tolist(), found.along.tolist()
    for i, (corners, band) in enumerate(pieces):
        if not (nodes := _ring([node[v] for v in corners])):
            continue
        weld: dict[str, Any] = {}
        if band >= 0:
            line, (bead, root) = cut.lines[found.line[i]], roots[found.line[i]]
            band = min(band, len(line.bead.widths))
            weld = {"band": band, "bead": bead, "root": root, "along": along[i]}
        if band == 0:
            weld |= {"added": line.bead.added, "stiffness": line.bead.stiffness(root, along[i])}
            if share := line.bead.moved(root, along[i]):
                weld["up"] = share * line.up(found.side[[i]], found.along[[i]])[0]
        assembly.elements.append(
            Element(nodes, sheet.origin[faces[i]], thickness[faces[i]], **weld)
        )
        for edge in () if on_lines.isdisjoint(corners) else sides_of(corners):
            if edge in cut.mesh.ties:
                by_edge.setdefault(edge, []).append(assembly.elements[-1])
    if cut.lines:
        assembly.rims.extend(_rims(cut, node, roots, by_edge, assembly.points))


def _rims(
    cut: Cut,
    node: list[int],
    roots: list[tuple[int, int]],
    by_edge: dict[Edge, list[Element]],
    points: Floats,
) -> list[Rim]:
    wanted: list[tuple[Edge, Element | None, Element | None]] = []
    for edge, sharing in by_edge.items():
        rows, plates = [e for e in sharing if e.band == 0], [e for e in sharing if e.band != 0]
        if node[edge[0]] == node[edge[1]]:
            continue
        if all(cut.level.get(v) == -1 for v in edge) and cut.mesh.ties[edge] is not Tie.LEVEL:
            wanted += [(edge, plate, None) for plate in plates if plate.band > 0]
        elif rows and (plates or len(sharing) == 1):
            wanted += [(edge, plate, rows[0]) for plate in plates] or [(edge, None, rows[0])]
    if not wanted:
        return []
    middles = centres(np.array(cut.mesh.points), [edge for edge, _, _ in wanted])
    # A little way into the element that tells whose rim it is.
    owners = [owner for _, plate, under in wanted if (owner := under or plate)]
    inside = centres(points, [owner.nodes for owner in owners])
    # On a seam that is farther, as a curved one bulges past its edges.
    depth = np.array([[0.1 if under else 0.5] for _, _, under in wanted])
    places = cut.sheet.nearest(middles + depth * (inside - middles)).point
    found, rims = levels_of(cut.lines, places), []
    ups, twins = _faces(cut, places, found)
    for i, (edge, plate, under) in enumerate(wanted):
        is_toe = (
            found.toe[i] == 0
            if under is None
            else plate is None or plate.band > 0 or abs(found.level[i]) < 0.2
        )
        if is_toe:
            nodes = key(node[edge[0]], node[edge[1]])
            own = [(int(found.line[i]), int(found.side[i]), ups[i]), *twins.get(i, ())]
            rims += [Rim(nodes, *roots[line], side, plate, under, up) for line, side, up in own]
    return rims


def _faces(
    cut: Cut, places: Floats, found: Levels
) -> tuple[Floats, dict[int, list[tuple[int, int, Floats]]]]:
    """Out of the face that has the toe. Where rows from both faces merge, either may have it.

    But another weld whose own toe lies there on the far face keeps that toe: by place, this also
    gives its line, flank and face.
    """
    ups, twins = np.zeros_like(places), {}
    for number, line in enumerate(cut.lines):
        rows = np.flatnonzero(found.line == number)
        ups[rows] = line.up(found.side[rows], found.along[rows])
    normals, is_either = cut.sheet.nearest(places).normal, np.zeros(len(places), dtype=bool)
    weld = np.array([line.bead.weld for line in cut.lines])[found.line]
    for number, line in enumerate(cut.lines):
        low, high = line.root.points.min(axis=0), line.root.points.max(axis=0)
        is_near = np.all((places > low - 2 * line.reach) & (places < high + 2 * line.reach), axis=1)
        if len(rows := np.flatnonzero(is_near & (found.line != number))):
            other = line.levels(places[rows])
            up = line.up(other.side, other.along)
            merges = dot(up, normals[rows]) * dot(ups[rows], normals[rows]) < -0.5
            merges &= norm(places[rows] - other.foot) < other.toe + found.toe[rows]
            is_twin = merges & (np.abs(other.level - found.level[rows]) < 0.1)
            is_twin &= weld[rows] != line.bead.weld
            is_either[rows[merges & ~is_twin]] = True
            for k in np.flatnonzero(is_twin).tolist():
                twins[int(rows[k])] = [(number, int(other.side[k]), unit(up[k]))]
    return unit(ups) * ~is_either[:, None], twins


def _bridge(
    number: int, bead: Bead, sheet: Sheet, points: Floats, ours: list[int], theirs: list[int]
) -> list[Element]:
    face = sheet.origin[int(sheet.nearest(points[ours[len(ours) // 2]][None]).face[0])]
    along = arc_lengths(points[ours])
    along = bead.seam.along[0] + along * bead.seam.length / along[-1]
    strip = Element((), face, bead.seam.thickness[0])
    if bead.widths:
        strip = replace(strip, band=0, bead=number, added=bead.added)
    return [
        replace(strip, nodes=nodes, along=at, stiffness=bead.stiffness(0, at), up=_up(bead, at))
        for i, at in enumerate(((along[1:] + along[:-1]) / 2).tolist())
        for nodes in _fairly(points, _ring([ours[i], ours[i + 1], theirs[i + 1], theirs[i]]))
    ]


def _up(bead: Bead, along: float) -> Floats | None:
    """Of a strip, which goes on from the first sheet's rows."""
    share = bead.moved(0, along)
    return (
        share * Line(bead, bead.roots[0]).up(np.array([0]), np.array([along]))[0] if share else None
    )


def _fairly(points: Floats, nodes: tuple[int, ...]) -> list[tuple[int, ...]]:
    """A quadrilateral that is very skew or twisted does better as two triangles."""
    if len(nodes) < 4:
        return [nodes] * bool(nodes)
    corners = points[list(nodes)]
    normals = unit(
        cross(np.roll(corners, -1, axis=0) - corners, np.roll(corners, 1, axis=0) - corners)
    )
    if skew(corners) < 65 and (normals @ normals.T).min() > 0.7:
        return [nodes]
    # The better diagonal leaves its two halves more nearly in one plane; or else it is the shorter.
    flat = [
        normals[k + 1] @ normals[k - 1]
        - norm(corners[k] - corners[k + 2]) / norm(corners - corners[0]).sum()
        for k in (0, 1)
    ]
    a, b, c, d = nodes if flat[0] >= flat[1] else (*nodes[1:], nodes[0])
    return [(a, b, c), (a, c, d)]
