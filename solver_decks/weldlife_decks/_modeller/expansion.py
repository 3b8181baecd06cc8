"""How thick a curved element can be before the solid that ccx makes of it turns inside out."""

import numpy as np

from .._base.arrays import Floats, cross, dot, unit
from .._mesh.elements import solid
from .._mesh.steps import at_steps, shared_normals
from .._mesh.topology import SLOTS, Topology

# Of an element's mean Jacobian, what each integration point should keep.
SAFE_JACOBIAN = 0.15
# The cosine of 20°, within which ccx averages the normals of shells of one thickness.
_AVERAGED = 0.94
_TYPES = (("S6", 3), ("S8R", 4))


def _slopes(kind: str) -> Floats:
    """[node, 2, node]: the derivatives of a shell's shape functions at its own nodes."""
    shape = solid(kind)
    x, y = shape.nodes[shape.top, :2].T
    powers = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (2, 1), (1, 2)][: len(x)]
    inverse = np.linalg.inv(np.array([x**i * y**j for i, j in powers]).T)
    by_x = np.array([i * x ** max(i - 1, 0) * y**j for i, j in powers]).T
    by_y = np.array([j * x**i * y ** max(j - 1, 0) for i, j in powers]).T
    return np.stack([by_x @ inverse, by_y @ inverse], axis=1)


def _directors(topology: Topology, thickness: Floats, offset: Floats) -> Floats:
    """[E, 8, 3], much as ccx finds them."""
    nodes, own = topology.connectivity, np.zeros((len(thickness), 8, 3))
    for kind, corners in _TYPES:
        at = np.ix_(np.flatnonzero(topology.corner_count == corners), np.array(SLOTS[kind]))
        tangents = np.tensordot(_slopes(kind), topology.points[nodes[at]], (2, 1))
        own[at] = unit(cross(tangents[:, 0], tangents[:, 1])).swapaxes(0, 1)
    order = np.flatnonzero(nodes.ravel() >= 0)
    order = order[np.argsort(nodes.ravel()[order], kind="stable")]
    node, normals = nodes.ravel()[order], own.reshape(-1, 3)[order]
    section = np.unique(thickness + 1j * offset, return_inverse=True)[1][order // 8]
    total = normals.copy()
    for gap in range(1, int(np.bincount(node).max())):
        rows = np.flatnonzero((node[gap:] == node[:-gap]) & (section[gap:] == section[:-gap]))
        rows = rows[dot(normals[rows + gap], normals[rows]) > _AVERAGED]
        total[rows + gap] += normals[rows]
        total[rows] += normals[rows + gap]
    if len(rows := at_steps(node, section)):
        means, is_needed = shared_normals(node[rows], normals[rows])
        total[rows[is_needed]] = means[is_needed]
    own.reshape(-1, 3)[order] = unit(total)
    return own


def least_jacobian(topology: Topology, thickness: Floats, offset: Floats) -> Floats:
    """Each expanded element's, over its mean."""
    directors, least = _directors(topology, thickness, offset), np.ones(len(thickness))
    for kind, corners in _TYPES:
        shape, rows = solid(kind), np.flatnonzero(topology.corner_count == corners)
        at = np.ix_(rows, shape.slot_of_node)
        heights = thickness[rows, None] * shape.nodes[:, 2] / 2 + offset[rows, None]
        places = topology.points[topology.connectivity[at]] + heights[..., None] * directors[at]
        first, second, third = np.tensordot(shape.gradients, places, (1, 1)).transpose(1, 2, 0, 3)
        jacobians = dot(cross(first, second), third)
        least[rows] = jacobians.min(axis=1) / (np.abs(jacobians).mean(axis=1) + 1e-30)
    return least


def bearable_sections(
    topology: Topology, own: Floats, added: Floats, lean: Floats
) -> tuple[Floats, Floats]:
    """Thickness and offset in mm, with as much added as each element's bend can take.

    At a `lean` of 1, all that is added lies on the side of the normal.
    """
    kept = added.copy()
    for _ in range(6):
        least = least_jacobian(topology, own + kept, lean * kept / 2)
        too_thick = (least < SAFE_JACOBIAN) & (kept > 0.1 * added)
        if not too_thick.any():
            break
        kept = np.maximum(kept - too_thick * added / 4, 0)
    return own + kept, lean * kept / 2
