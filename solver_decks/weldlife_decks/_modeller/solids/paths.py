"""The lines along which beads are laid, and each bead's section along its line."""

from dataclasses import dataclass, replace

import numpy as np

from ..._base.arrays import Floats, Ints, Mask, angle, arc_lengths, dot, interpolate, norm, unit
from ..._base.errors import ModelError, place
from ..._base.spec import Stitch, WeldRule
from ..._mesh import patches
from ..._mesh.junctions import closes_in_mirrors
from ..._mesh.solids import SOLID_TYPES
from ..._welds.flanks import CREASE, RISER, Flanks, nearest_on_patches
from ..._welds.in_solids import Corners, SolidWeld
from ..._welds.skin import Skin
from ..._welds.toe_lines import along_line, end_tangents, trace_lines
from ..beads import WEDGE

_EDGES = SOLID_TYPES["C3D10"][0][1]
# A section's vertices are the root, three round it, and the first toe, the crown and the other toe.
_TRIANGLES = (0, 1, 2), (0, 2, 3), (1, 2, 4), (2, 4, 5), (2, 3, 6), (2, 5, 6)
_LEGS = (0, 1, 4), (0, 3, 6)
# In legs: the least and the greatest size of the elements round the root.
_CORE = 0.2, 0.7


@dataclass(frozen=True, eq=False)
class Path:
    """A bead's sections, at the ends and middles of its elements. A closed one repeats the first.

    `corners` [n, 4, 3] are the root, the toe on the first face, the crown, and the other toe.
    """

    corners: Floats
    bodies: tuple[int, int]  # of the first face, and of the other
    closed: bool
    core: float  # in legs, the size of the elements round the root

    @property
    def toes(self) -> Floats:
        """[m, 2, 3]: the segments of both."""
        lines = self.corners[:, 1::2]
        return np.stack([lines[:-1], lines[1:]], axis=2).reshape(-1, 2, 3)


def bead_paths(
    corners: Corners, weld: SolidWeld, name: str, rule: WeldRule, throat: float, mirrors: Floats
) -> list[Path]:
    """In the weld's bare corners, on the sides that the rule chooses.

    `mirrors` [m, 4] are the planes that may be of symmetry, as normal and distance.
    """
    skin, flanks = corners.skin, corners.flanks
    edges = np.unique(np.sort(flanks.nodes[:, ::2], axis=1), axis=0, return_inverse=True)[1].ravel()
    is_own = np.isin(edges, edges[np.concatenate([line.rows for line in weld.lines])])
    # Of a crease's two flanks, the one on the smaller patch stands for the corner.
    area = np.bincount(skin.patch, norm(skin.mesh.normals))[skin.patch]
    rank = area.round(3) + 1e-4 * skin.patch / (skin.patch.max() + 1)
    is_first = (flanks.kind == CREASE) & (rank[flanks.face] < rank[flanks.other])
    rows = np.flatnonzero(is_own & (flanks.turn > 0) & (is_first | (flanks.kind == RISER)))
    pair = skin.body[flanks.face] * (skin.body.max() + 1) + skin.body[flanks.other]
    lines = [line.flanks for line in trace_lines(flanks, rows, pair, np.ones(len(pair)))]
    paths = []
    for chain in _chains(skin, _on_chosen_sides(skin, lines, name, rule, mirrors)):
        path = _path(skin, chain, throat)
        paths += _stitches(path, rule.stitch) if rule.stitch else [path]
    return paths


def _on_chosen_sides(
    skin: Skin, lines: list[Flanks], name: str, rule: WeldRule, mirrors: Floats
) -> list[Flanks]:
    if isinstance(rule.side, tuple):
        lean = [float(np.mean(line.normal @ unit(np.array(rule.side)))) for line in lines]
        if max(lean, default=1.0) < 0.02:
            raise ModelError(
                f"weld {name}: its `side` points to neither side at {place(lines[0].middle[0])}. "
                "Point it into the corner that is welded."
            )
        return [line for line, own in zip(lines, lean, strict=True) if own > 0.02]
    ends = np.vstack([np.zeros((0, 3)), *(line.points[[0, -1], [0, 2]] for line in lines)])
    is_reached = (np.abs(ends @ mirrors[:, :3].T - mirrors[:, 3]) < 0.1).any(axis=0)
    inside = [_is_enclosed(skin, line, mirrors[is_reached]) for line in lines]
    if rule.side == "both" or all(inside) or not any(inside):
        return lines
    return [line for line, own in zip(lines, inside, strict=True) if own == (rule.side == "inside")]


def _is_enclosed(skin: Skin, line: Flanks, mirrors: Floats) -> bool:
    """Whether its own body, with its mirror images, stands all round its face, as inside a tube and
    not a channel.
    """
    faces = np.flatnonzero(skin.patch == skin.patch[line.face[0]])
    # By area, as the small faces crowd at the open end.
    area = np.cumsum(norm(skin.mesh.normals[faces]))
    faces = faces[np.searchsorted(area, area[-1] * np.linspace(0.01, 0.99, 40))]
    centres, normals = (own[faces] for own in skin.centres)
    first = unit(np.cross(normals, [0.36, 0.48, 0.8]))
    leans = [0 * first, first, -first, np.cross(normals, first), np.cross(first, normals)]
    start, body = centres + 0.2 * normals, skin.body[faces]
    straight, *leaning = (
        np.mean(_meets_body(skin, start, unit(normals + lean), body, mirrors)) for lean in leans
    )
    is_ring = line.nodes[0, 0] == line.nodes[-1, 2]
    is_ring = is_ring or closes_in_mirrors(line.points[:, ::2], mirrors)
    return bool(straight > 0.7 and (is_ring or np.mean(leaning) > 0.68))


def _meets_body(skin: Skin, start: Floats, way: Floats, body: Ints, mirrors: Floats) -> Mask:
    """A ray meets a body's image where the ray's image meets the body."""
    rays, reach = [(start, way)], 4 * np.ptp(skin.mesh.points)
    for plane in mirrors:
        normal = plane[:3]
        rays += [
            (p - 2 * np.outer(p @ normal - plane[3], normal), w - 2 * np.outer(w @ normal, normal))
            for p, w in rays
        ]
    return np.any([skin.rays.leaving(p, w, reach, body).face >= 0 for p, w in rays], axis=0)


def _chains(skin: Skin, lines: list[Flanks]) -> list[list[Flanks]]:
    """Lines that follow each other round an outside corner, on one face."""
    following: dict[int, int] = {}
    for i, line in enumerate(lines):
        for j, other in enumerate(lines):
            meets = line.nodes[-1, 2] == other.nodes[0, 0]
            meets &= skin.patch[line.other[-1]] == skin.patch[other.other[0]]
            if meets and end_tangents(other)[0][0] @ line.normals[-1, 2] < 0.3:
                is_sharp = line.normals[-1, 2] @ other.normals[0, 0] < -0.6
                following |= {} if is_sharp else {i: j}
    chains, seen = [], set[int]()
    for start in sorted(range(len(lines)), key=lambda i: i in following.values()):
        chain, i = [], start
        while i >= 0 and i not in seen:
            seen.add(i)
            chain.append(lines[i])
            i = following.get(i, -1)
        chains += [chain] if chain else []
    return chains


def _mitred(ways: Floats, closed: bool) -> Floats:
    """Unit vectors [n, 3, 3] at the edges' points, joined so as to keep their reach at corners."""
    mean = along_line(ways, closed)
    return mean / np.maximum(dot(mean, mean), 0.2)[:, None]


def _slides(chain: list[Flanks], closed: bool) -> Floats:
    """[n, 3]: how far the way up each face leans along its line, so that at an outside corner it
    follows the edge between the two faces.
    """
    slides = []
    for i, line in enumerate(chain):
        ends = []
        for end, other in ((0, i - 1), (-1, i + 1)):
            tangent, slide = end_tangents(line)[end][end], 0.0
            if closed or 0 <= other < len(chain):
                across = chain[other % len(chain)].normals[-1 - end, -1 - end]
                if abs(turn := tangent @ across) > 0.3:
                    slide = -unit(np.cross(line.normals[end, end], tangent)) @ across / turn
            ends.append(np.clip(slide, -2, 2))
        along = arc_lengths(line.points.reshape(-1, 3))
        slides.append(np.interp(along, along[[0, -1]], ends).reshape(-1, 3))
    return np.concatenate(slides)


def _evened(chain: list[Flanks], offsets: Floats, closed: bool) -> Floats:
    """[n, 3, 3]: toes of unequal height meet halfway at a corner, and over three legs each side."""
    parts = np.split(offsets.copy(), np.cumsum([len(line) for line in chain])[:-1])
    for i in range(not closed, len(chain)):
        half = (parts[i][0, 0] - parts[i - 1][-1, -1]) / 2
        for k, end, sign in ((i, 0, -1), (i - 1, -1, 1)):
            apart = norm(chain[k].points - chain[k].points[end, end])
            reach = min(3 * norm(parts[k][end, end]), apart.max())
            parts[k] += sign * half * np.maximum(1 - apart / reach, 0)[..., None]
    return np.concatenate(parts)


def _path(skin: Skin, chain: list[Flanks], throat: float) -> Path:
    points, normals, face, other, nodes = (
        np.concatenate([getattr(line, name) for line in chain])
        for name in ("points", "normals", "face", "other", "nodes")
    )
    closed = bool(nodes[0, 0] == nodes[-1, 2])
    first, last = np.concatenate([end_tangents(line) for line in chain], axis=1)
    tangents = np.stack([first, unit(first + last), last], axis=1)
    below = nearest_on_patches(skin, np.repeat(other, 3), points.reshape(-1, 3))
    landing = patches.normals(skin.mesh, below).reshape(-1, 3, 3)
    up, out = np.cross(normals, tangents), unit(np.cross(tangents, landing))
    openings = angle(up, out)[..., None]
    legs = throat / np.cos(np.radians(np.clip(openings, *WEDGE)) / 2)
    opening, leg = along_line(np.dstack([openings, legs]), closed).T.copy()
    edge, root = (
        along_line(points, closed),
        along_line(patches.positions(skin.mesh, below).reshape(-1, 3, 3), closed),
    )
    up = unit(up) + _slides(chain, closed)[..., None] * tangents
    up = along_line(_evened(chain, up * legs, closed), closed) / leg[:, None]
    out = _mitred(out, closed)
    leg *= np.minimum(_room(edge, up * leg[:, None]), _room(root, out * leg[:, None]))
    rise = np.maximum(leg - norm(edge - root), leg / 2)
    toes = []
    for faces, target in ((face, edge + up * rise[:, None]), (other, root + out * leg[:, None])):
        own = np.r_[np.repeat(faces, 2), faces[-1]]
        toes.append(patches.positions(skin.mesh, nearest_on_patches(skin, own, target)))
    middle = (toes[0] + toes[1]) / 2
    outward = unit(unit(along_line(normals, closed)) + unit(along_line(landing, closed)))
    # In a flat corner, a bead is convex to reach its throat.
    lack = np.minimum(throat, leg) - dot(middle - root, outward)
    crown = middle + outward * (np.maximum(lack, 0) * (opening > 100))[:, None]
    bodies = int(skin.body[face[0]]), int(skin.body[other[0]])
    # Their midside nodes are the first that follow the first face, which starts above any gap.
    core = float(np.clip(2 * np.median(norm(edge - root) / leg), *_CORE))
    sections = np.stack([root, toes[0], crown, toes[1]], axis=1)
    return Path(_halved(sections), bodies, closed, core)


def _halved(sections: Floats) -> Floats:
    """An element whose toe is far longer than its root, as across a gusset's end, becomes two.

    The toe's stress peaks between its two mitres.
    """
    root, toe = (norm(np.diff(sections[::2, k], axis=0)) for k in (0, 3))
    shapes = np.array([[3, 6, -1], [0, 8, 0], [-1, 6, 3], [0, 0, 8]]) / 8
    parts = [sections[:1]]
    for i, is_long in enumerate(toe > 1.5 * root):
        own = sections[2 * i : 2 * i + 3]
        parts.append(np.tensordot(shapes, own, 1) if is_long else own[1:])
    return np.concatenate(parts)


def _room(line: Floats, offset: Floats) -> Floats:
    """The share of an offset that leaves it some length inside a tight bend."""
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    steps = np.diff(line, axis=0)
    loss = -dot(np.diff(offset, axis=0), steps) / dot(steps, steps)
    share = 0.6 / np.maximum(np.r_[loss, loss[-1]], 0.6)
    share = uniform_filter1d(minimum_filter1d(share, 7), 5)
    share[[0, -1]] = share[[0, -1]].min() if norm(line[0] - line[-1]) < 1e-6 else share[[0, -1]]
    return share


def _stitches(path: Path, stitch: Stitch) -> list[Path]:
    along = arc_lengths(path.corners[:, 0])
    parts = []
    for low, high in stitch.spans(along[-1], path.closed):
        count = max(1, round((high - low) / np.diff(along).mean() / 2))
        places = np.linspace(low, high, 2 * count + 1)
        own = interpolate(places, along, path.corners.reshape(len(along), -1))
        parts.append(replace(path, corners=own.reshape(-1, 4, 3), closed=False))
    return parts


def as_tetrahedra(path: Path) -> tuple[Floats, Ints, Ints]:
    """The points, the C3D10, and for each point the face that it lies on: 0, 1, or -1 for none.

    The root can follow only one body, the second. So the first is free as far as the next node, and
    small elements round the root keep that from lengthening the slit.
    """
    root, first, crown, second = path.corners.swapaxes(0, 1)
    inner = root[:, None] + path.core * (path.corners[:, 1:] - root[:, None])
    vertices = np.concatenate([root[:, None], inner, path.corners[:, 1:]], axis=1)
    count = len(root) - path.closed
    index: dict[tuple[int, int, int], int] = {}

    def node(a: tuple[int, int], b: tuple[int, int]) -> int:
        key = ((a[0] + b[0]) // 2 % count, min(a[1], b[1]), max(a[1], b[1]))
        return index.setdefault(key, len(index))

    cells = []
    for s in range(0, len(root) - 1, 2):
        for triangle in _TRIANGLES:
            ladder = [(s, k) for k in triangle] + [(s + 2, k) for k in triangle]
            for own in (ladder[k : k + 4] for k in range(3)):
                places = np.array([vertices[vertex] for vertex in own])
                if np.linalg.det(places[1:] - places[0]) < 0:
                    own[:2] = own[1::-1]
                cells.append([node(v, v) for v in own] + [node(own[i], own[j]) for i, j in _EDGES])
    section, a, b = np.array(list(index)).T
    points = (vertices[section, a] + vertices[section, b]) / 2
    # The face is a parabola through the crown.
    bulge = (crown - (first + second) / 2)[section] / 4
    points += bulge * ((a >= 4) & (b == a + 1))[:, None]
    on_first, on_second = (np.isin(a, leg) & np.isin(b, leg) for leg in _LEGS)
    return points, np.array(cells), np.where(on_second, 1, np.where(on_first, 0, -1))
