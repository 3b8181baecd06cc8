"""Jobs and decks with known answers, for the criteria."""

from itertools import product

import numpy as np

import weldlife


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
