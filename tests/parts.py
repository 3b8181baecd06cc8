"""Unit stresses and decks with known answers, for the criteria."""

from itertools import product

import numpy as np

import weldlife
from weldlife._criteria import CRITERIA
from weldlife._event import Event
from weldlife._unit_stress import Mesh, Stations, Steel, SurfacePoints, UnitStresses

NO_STEEL = Steel("plain")


def coupon(tensor=None, weld=None, thickness=10.0, steel=NO_STEEL):
    """One surface point with plane stress [C, 3], and one station with [C, 3] as membrane,
    bending and shear.
    """
    tensor = np.array(weld if tensor is None else tensor, dtype=float)[None]
    weld = np.array(tensor[0] if weld is None else weld, dtype=float)[None]
    zero = np.zeros(1, dtype=np.int64)
    connectivity = np.array([[0, 1, 2, -1, -1, -1, -1, -1]])
    mesh = Mesh(np.eye(3), connectivity, np.arange(3) + 1, zero + 1, {}, (steel,), zero)
    place = zero, zero + 1, np.zeros((1, 3)), np.eye(3)[None], np.array([thickness])
    names = np.array(["W1"]), np.array(["toe"]), np.zeros(1), np.zeros(1)
    stations = Stations(zero, *place, *names, *weld.transpose(2, 0, 1), 0 * weld[..., 0], zero)
    channels = tuple(f"c{i}" for i in range(tensor.shape[1]))
    surface = SurfacePoints(zero + 1, *place, tensor)
    return UnitStresses(channels, mesh, stations, np.zeros((0, 4), np.int64), surface)


def cycles(*rows):
    """An event of counted cycles; a row is the first loads, the second loads and the count."""
    loads = np.array([np.atleast_1d(state) for row in rows for state in row[:2]], dtype=float)
    return Event("cycles", loads, counts=np.array([row[2] for row in rows], dtype=float))


def history(loads):
    return Event("history", np.array(loads, dtype=float).reshape(len(loads), -1))


def settings(criterion, **keys):
    return CRITERIA[criterion](name="it", criterion=criterion, **keys)


def assess(criterion, stresses, *events, **keys):
    return settings(criterion, **keys).assess(stresses, events)


def with_assessments(job, out=None, top="", **tables):
    """Run this job with these [[assessment]] tables, by name, in place of its own."""
    text = top + "\n" + job.read_text().partition("[[assessment]]")[0]
    for name, keys in tables.items():
        text += f'\n[[assessment]]\nname = "{name}"\n{keys}\n'
    path = job.with_name("changed.toml")
    path.write_text(text)
    return weldlife.run(path, out)


_CUBE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
_PIECES = {
    4: ([(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
        "01 12 20 03 13 23"),
    6: ([(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)], "01 12 20 34 45 53 03 14 25"),
    8: ([range(8)], "01 12 23 30 45 56 67 74 04 15 26 37"),
}  # fmt: skip
_CORNERS = {"C3D4": 4, "C3D10": 4, "C3D6": 6, "C3D15": 6}
BAR = np.array([60.0, 10.0, 10.0])


def solid_bar(kind):
    """A steel bar along x, without its steps, and its nodes' places."""
    pieces, edges = _PIECES[_CORNERS.get(kind, 8)]
    nodes, elements = {}, []
    for cell, piece in product(product(range(6), range(2), range(2)), pieces):
        places = [(np.add(cell, _CUBE[i]) / (6, 2, 2) - (0, 0.5, 0.5)) * BAR for i in piece]
        if kind in ("C3D10", "C3D15", "C3D20", "C3D20R"):
            places += [(places[int(a)] + places[int(b)]) / 2 for a, b in edges.split()]
        elements.append(
            [nodes.setdefault(tuple(p.round(9).tolist()), len(nodes) + 1) for p in places]
        )
    lines = ["*NODE,NSET=NALL", *(f"{i},{x},{y},{z}" for (x, y, z), i in nodes.items())]
    lines.append(f"*ELEMENT,TYPE={kind},ELSET=BAR")
    for number, own in enumerate(elements, start=1):
        row = [str(i) for i in (number, *own)]
        lines.append(",\n".join(filter(None, (",".join(row[:16]), ",".join(row[16:])))))
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", "210000,0.3"]
    lines.append("*SOLID SECTION,ELSET=BAR,MATERIAL=STEEL")
    return "\n".join(lines) + "\n", np.array(list(nodes))
