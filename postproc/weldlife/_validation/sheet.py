"""A deck of one curved sheet of S8R elements. It shares no code with the modeller."""

from collections.abc import Callable, Sequence
from itertools import pairwise, product

import numpy as np

Vector = tuple[float, float, float]
THICKNESS = 3.0
_NODES = (0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)


def sheet_deck(
    place: Callable[[float, float], Vector],
    rows: Sequence[float],
    columns: int,
    toe: int,
    pull: Callable[[float], Vector],
    poisson_ratio: float = 0.0,
) -> str:
    """`place` maps u and v to a point. `rows` are the u of the elements' edges, and v runs from 0
    to 1. The first edge is clamped, edge number `toe` is the set TOE with the set PLATE beyond
    it, and the last carries the force `pull(v)` per unit of v.
    """
    us = np.interp(np.arange(2 * len(rows) - 1) / 2, np.arange(len(rows)), rows)
    vs = np.linspace(0, 1, 2 * columns + 1)
    ids: dict[tuple[float, ...], int] = {}

    def node(i: int, j: int) -> int:
        """Equal points merge, which closes a ring."""
        point = np.round(place(us[i], vs[j]), 9) + 0.0
        return ids.setdefault(tuple(point.tolist()), len(ids) + 1)

    def edge(i: int) -> list[str]:
        return list(dict.fromkeys(str(node(i, j)) for j in range(len(vs))))

    cells = product(range(0, len(us) - 1, 2), range(0, len(vs) - 1, 2))
    elements = [[node(i + a, j + b) for a, b in _NODES] for i, j in cells]
    forces = np.zeros((len(ids) + 1, 3))
    for first, last in pairwise(range(0, len(vs), 2)):
        for j, share in ((first, 1 / 6), (first + 1, 2 / 3), (last, 1 / 6)):
            forces[node(-1, j)] += np.multiply(pull(vs[j]), share / columns)
    lines = ["*NODE", *(f"{i},{x},{y},{z}" for (x, y, z), i in ids.items())]
    lines += ["*ELEMENT,TYPE=S8R,ELSET=SHEET"]
    lines += [",".join(map(str, [i, *own])) for i, own in enumerate(elements, start=1)]
    lines += ["*ELSET,ELSET=PLATE,GENERATE", f"{toe * columns + 1},{len(elements)}"]
    lines += ["*NSET,NSET=TOE", *edge(2 * toe), "*NSET,NSET=HELD", *edge(0)]
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"210000,{poisson_ratio}"]
    lines += ["*SHELL SECTION,ELSET=SHEET,MATERIAL=STEEL", str(THICKNESS)]
    lines += ["*BOUNDARY", "HELD,1,6", "*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{i},{k + 1},{forces[i, k]:.10g}" for i, k in np.argwhere(np.abs(forces) > 1e-9)]
    return "\n".join([*lines, "*END STEP", ""])
