"""Hand-made shell decks with closed-form answers. They share no code with the modeller."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

import weldlife

ASSESSMENT = """
[[assessment]]
name = "a"
criterion = "sn"
curve = { fat = 90, log_sd = 0.2 }
"""


@dataclass
class Shells:
    """Patches on a grid. `place` maps grid coordinates to points, and equal points merge."""

    kind: str = "S8R"
    mixed: bool = False
    poisson: float = 0.0
    seed: int = 0
    points: list = field(default_factory=list)
    elements: list = field(default_factory=list)  # corner nodes, midside nodes, section
    index: dict = field(default_factory=dict)
    sections: dict = field(default_factory=dict)

    def node(self, point):
        key = tuple(np.round(point, 6) + 0.0)
        if key not in self.index:
            self.index[key] = len(self.points)
            self.points.append(np.array(point, dtype=float))
        return self.index[key]

    def patch(self, place, us, vs, thickness, offset=0.0, jitter=None):
        """`jitter` moves a grid point, and must agree with neighbouring patches."""
        section = self.sections.setdefault((thickness, offset), len(self.sections))
        random = np.random.default_rng(self.seed + len(self.elements))
        for u0, u1 in pairwise(us):
            for v0, v1 in pairwise(vs):
                quad = [np.array(p, float) for p in ((u0, v0), (u1, v0), (u1, v1), (u0, v1))]
                quad = [jitter(*p) for p in quad] if jitter else quad
                split = self.kind in ("S3", "S6") or (self.mixed and random.random() < 0.4)
                for cell in [quad[:3], [quad[0], *quad[2:]]] if split else [quad]:
                    corners = [self.node(place(*p)) for p in cell]
                    sides = zip(cell, cell[1:] + cell[:1], strict=True)
                    curved = self.kind not in ("S3", "S4")
                    middles = [self.node(place(*(a + b) / 2)) for a, b in sides] if curved else []
                    self.elements.append((corners, middles, section))

    def where(self, test):
        return [i for i, point in enumerate(self.points) if test(*point)]

    def elements_where(self, test):
        centres = (np.mean([self.points[n] for n in e[0]], axis=0) for e in self.elements)
        return [i for i, centre in enumerate(centres) if test(*centre)]

    def line_load(self, test, force_per_length):
        """Consistent nodal forces on the edges whose nodes pass the test."""
        forces, seen = {}, set()
        for corners, middles, _ in self.elements:
            for k, (a, b) in enumerate(zip(corners, corners[1:] + corners[:1], strict=True)):
                if (
                    test(*self.points[a])
                    and test(*self.points[b])
                    and frozenset((a, b)) not in seen
                ):
                    seen.add(frozenset((a, b)))
                    nodes = [a, b, *middles[k : k + 1]]
                    for x, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True):
                        if middles:
                            shape, slope = (
                                [x * (x - 1) / 2, x * (x + 1) / 2, 1 - x * x],
                                [x - 0.5, x + 0.5, -2 * x],
                            )
                        else:
                            shape, slope = [(1 - x) / 2, (1 + x) / 2], [-0.5, 0.5]
                        at = np.array([self.points[n] for n in nodes])
                        load = np.array(force_per_length(*(shape @ at))) * np.linalg.norm(
                            slope @ at
                        )
                        for node, share in zip(nodes, shape, strict=True):
                            forces[node] = forces.get(node, 0) + load * share * weight
        return forces

    def deck(self, toe, plate, held, steps, scramble=False, dofs="1,6"):
        """With `scramble`: turned in space, sparse ids in any order, any normals and node order."""
        random = np.random.default_rng(self.seed)
        count = len(self.points)
        turn, ids, element_ids = np.eye(3), np.arange(count) + 1, np.arange(len(self.elements)) + 1
        if scramble:
            turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
            turn *= np.linalg.det(turn)
            ids = random.choice(10**8, count, replace=False) + 1
            element_ids = random.choice(10**8, len(self.elements), replace=False) + 1
        self.turn, self.ids = turn, ids
        lines = ["*NODE"]
        lines += [
            f"{i}," + ",".join(map(repr, (turn @ p).tolist()))
            for i, p in zip(ids, self.points, strict=True)
        ]
        for number, (corners, middles, section) in zip(element_ids, self.elements, strict=True):
            if scramble:
                shift = random.integers(len(corners))
                corners, middles = (list(np.roll(x, shift)) for x in (corners, middles))
                if random.random() < 0.5:
                    corners, middles = corners[:1] + corners[:0:-1], middles[::-1]
            kind = {3: "S3", 4: "S4", 6: "S6"}.get(len(corners + middles), self.kind)
            lines += [
                f"*ELEMENT,TYPE={kind},ELSET=T{section}",
                ",".join(map(str, [number, *ids[corners + middles]])),
            ]
        lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"210000,{self.poisson}"]
        for (thickness, offset), section in self.sections.items():
            lines += [
                f"*SHELL SECTION,ELSET=T{section},MATERIAL=STEEL,OFFSET={offset}",
                str(thickness),
            ]
        lines += [
            "*NSET,NSET=TOE",
            *map(str, ids[toe]),
            "*ELSET,ELSET=PLATE",
            *map(str, element_ids[plate]),
        ]
        lines += ["*NSET,NSET=HELD", *map(str, ids[held]), "*BOUNDARY", f"HELD,{dofs}"]
        for forces in steps:
            lines += ["*STEP", "*STATIC", "*CLOAD,OP=NEW"]
            for node, force in forces.items():
                lines += [
                    f"{ids[node]},{k + 1},{f!r}" for k, f in enumerate((turn @ force).tolist()) if f
                ]
            lines.append("*END STEP")
        return "\n".join(lines) + "\n"


def run_deck(folder, text, steps, weld='toe = "toe"\nplate = "plate"', more=ASSESSMENT):
    """Channel k is step k. `weld=None` leaves the welds to be found."""
    (folder / "model.inp").write_text(text)
    job = '[model]\ndeck = "model.inp"\n'
    job += "".join(f'[[channel]]\nname = "c{k}"\nstep = {k}\n' for k in range(1, steps + 1))
    job += '[[event]]\nname = "e"\nbetween = [{}, { c1 = 1 }]\n'
    if weld:
        job += f'[[weld]]\nname = "w"\n{weld}\n'
    (folder / "job.toml").write_text(job + more)
    return weldlife.run(folder / "job.toml")


T, WIDTH, TOE_X, END = 3.0, 48.0, 6.0, 54.0


def t_joint(size=6.0, distortion=0.0, row="thickened", skew=0.0, **settings):
    """A plate in z = 0 from x = -24 to END, with a web at x = 0 and its toe at x = TOE_X."""
    shells = Shells(**settings)
    ys = np.linspace(0, WIDTH, round(WIDTH / size) + 1)
    xs = np.linspace(TOE_X, END, round((END - TOE_X) / size) + 1)

    def jitter(u, v):
        noise = np.random.default_rng([shells.seed, round(abs(u) * 100), round(v * 100)]).uniform(
            -1, 1, 2
        )
        return np.array([u, v]) + distortion * size * noise * [TOE_X < u < END, 0 < v < WIDTH]

    def along(u, v):
        return np.array([u, jitter(TOE_X, v)[1]])

    def flat(u, v):
        return (
            u + skew * (v - WIDTH / 2) * np.interp(u, [-24, -TOE_X, TOE_X, END], [0, 1, 1, 0]),
            v,
            0,
        )

    def upright(u, v):
        return skew * (v - WIDTH / 2), v, u

    shells.patch(flat, xs, ys, T, jitter=jitter)
    shells.patch(flat, [-24, -15, -TOE_X], ys, T, jitter=along)
    shells.patch(flat, [-TOE_X, 0, TOE_X], ys, 2 * T if row == "thickened" else T, jitter=along)
    shells.patch(upright, [0, TOE_X, 30], ys, T, jitter=along)
    if row == "inclined":
        for sign in (1, -1):
            shells.patch(
                lambda u, v, s=sign: (s * u, v, TOE_X - u), [0, TOE_X], ys, 2.1, jitter=along
            )
    return shells


def t_joint_deck(shells, scramble=False, skew=0.0, toe_test=None):
    """A cantilever. Steps: 100 MPa of tension, of bending at the toe, and in-plane bending."""

    def beyond(x, y):
        return x - TOE_X - skew * (y - WIDTH / 2)

    def tip(x, y, z):
        return abs(x - END) < 1e-6

    steps = [
        shells.line_load(tip, lambda *_: (100 * T, 0, 0)),
        shells.line_load(tip, lambda *_: (0, 0, -100 * T**2 / 6 / (END - TOE_X))),
        shells.line_load(tip, lambda x, y, z: (100 * T * (2 * y / WIDTH - 1), 0, 0)),
    ]
    toe = shells.where(toe_test or (lambda x, y, z: abs(beyond(x, y)) < 1e-6 and z == 0))
    plate = shells.elements_where(lambda x, y, z: beyond(x, y) > 0 and z == 0)
    return shells.deck(toe, plate, shells.where(lambda x, y, z: x < -14), steps, scramble, "1,3")
