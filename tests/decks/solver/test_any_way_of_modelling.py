"""One joint's toe stress does not depend on how it is modelled."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from joint import (
    CLAMP,
    DENSITY,
    FORCE,
    JOINT,
    LENGTH,
    SECTION_MODULUS,
    THICKNESS,
    WIDTH,
    Writer,
    about_y,
    at_x,
    numbers,
    run,
    step,
    strip,
    surface,
    turn_over,
)
from shells import Shells, run_deck

LINKS = (
    "nodes", "rigid", "rigid row", "kinematic", "kinematic row", "distributing face",
    "distributing row", "weighted", "equations",
)  # fmt: skip
GRAVITY = 2e5  # mm/s², which adds a sixteenth to the stress


@dataclass(frozen=True)
class Way:
    turn: str = "none"
    mirrored: bool = False
    half: bool = False
    flipped: bool = False
    reordered: bool = False
    restated: bool = False
    link: str = "nodes"
    weight: bool = False
    seed: int = 0


def link_cards(writer, kind, width):
    """Cards for the model, and the lines that load the tip with its share of FORCE."""
    shells, force = writer.shells, (0, 0, -FORCE * width / WIDTH)
    if kind == "nodes":
        return "", writer.tip_force()

    def grip(x, y, z):
        return x > LENGTH - (0.1 if "row" in kind or kind == "weighted" else 7.6)

    cards = writer.handle((LENGTH, width / 2, 0)) + writer.nodes("GRIP", grip)
    coupling = "*COUPLING,REF NODE=9001,SURFACE=S,CONSTRAINT NAME=C\n"
    if kind.startswith("rigid"):
        cards += "*RIGID BODY,NSET=GRIP,REF NODE=9001,ROT NODE=9002\n"
    elif kind.startswith("kinematic"):
        cards += f"*SURFACE,NAME=S,TYPE=NODE\nGRIP\n{coupling}*KINEMATIC\n1,3\n"
    elif kind == "distributing face":
        cards += writer.faces("S", shells.elements_where(grip)) + f"{coupling}*DISTRIBUTING\n1,6\n"
    elif kind == "distributing row":
        cards += writer.edges("S", at_x(LENGTH)) + f"{coupling}*DISTRIBUTING\n1,6\n"
    elif kind == "weighted":
        cards += (
            "*ELEMENT,TYPE=DCOUP3D,ELSET=D\n9001,9001\n*DISTRIBUTING COUPLING,ELSET=D\nGRIP,1\n"
        )
    else:
        cards += "*EQUATION\n"
        for node in shells.where(grip):
            arm = writer.turn @ (shells.points[node] - (LENGTH, width / 2, 0))
            for k, lever in enumerate(np.cross(np.eye(3), arm), 1):
                terms = "\n".join(f"9002,{j},{value:.12g}" for j, value in enumerate(lever, 1))
                cards += f"5\n{node + 1},{k},1,9001,{k},-1\n{terms}\n"
    return cards, writer.force(9001, force)


def toe_stresses(folder, way):
    """At the clamped side's toe, from the free edge to the middle; less the weight's own share."""
    random = np.random.default_rng(way.seed)
    width = WIDTH / 2 if way.half else WIDTH
    shells = strip(7.5, width=(0, width), poisson=0.3)
    if way.flipped:
        turn_over(shells, np.flatnonzero(random.random(len(shells.elements)) < 0.5))
    turn = {
        "none": np.eye(3),
        "sloping": about_y(random.uniform(3, 87)),
        "any": Rotation.random(random_state=way.seed).as_matrix(),
    }[way.turn] @ np.diag([-1 if way.mirrored else 1, 1, 1])
    writer = Writer(shells, turn)
    cards, load = link_cards(writer, way.link, width)
    text, supports = writer.model() + cards, "*BOUNDARY\nROOT,1,6\n"
    if way.half:
        text += writer.nodes("MIDDLE", lambda x, y, z: y == width)
        supports += "MIDDLE,2,2\nMIDDLE,4,4\nMIDDLE,6,6\n"
        if way.turn == "any":
            # Loads and the user's equations would be in local directions too, so leave their nodes.
            text += writer.nodes("LOCAL", lambda x, y, z: y == width)
            text += f"*TRANSFORM,NSET=LOCAL\n{numbers(turn[:, :2].T.ravel())}\n"
            if way.link == "nodes":
                own = shells.line_load(at_x(LENGTH), lambda *_: (0, 0, -FORCE / WIDTH))
                local = np.array([turn[:, 0], turn[:, 1], np.cross(turn[:, 0], turn[:, 1])])
                load = "".join(
                    writer.force(
                        n + 1, turn.T @ local @ turn @ f if shells.points[n][1] == width else f
                    )
                    for n, f in own.items()
                )
    restate = "*BOUNDARY,OP=NEW\n" + supports if way.restated else ""
    weight = writer.gravity(GRAVITY) if way.weight else ""
    pull = writer.gravity(GRAVITY, (1, 0, 0))
    steps = [
        step(restate, "*CLOAD,OP=NEW\n", load, "*DLOAD,OP=NEW\n", weight),
        step(restate, "*CLOAD,OP=NEW\n*DLOAD,OP=NEW\n", pull),
    ]
    text += supports * (not way.restated) + "".join(steps[:: -1 if way.reordered else 1])
    results = run(folder, text, 2)
    assert results["warnings"] == []

    table, stress = results.unit_stress, surface(results)[:, int(way.reordered)]
    x, y, z = (table["position"] @ turn).T
    rows = np.searchsorted(np.arange(1, len(shells.elements) + 1), table["element"])
    clamped = np.isin(rows, shells.elements_where(lambda x, y, z: x < JOINT - 1))
    own = clamped & (y < WIDTH / 2 + 1e-6)
    assert np.c_[x, z][own] == pytest.approx(np.tile([JOINT, 0], (3, 1)), abs=1e-6)
    moment = DENSITY * GRAVITY * THICKNESS * WIDTH * (LENGTH - JOINT) ** 2 / 2
    return stress[own][y[own].argsort()] / (1 + way.weight * moment / SECTION_MODULUS / 100)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    stress = toe_stresses(tmp_path_factory.mktemp("plain"), Way())
    # Poisson's ratio moves stress to the middle; statics fixes the mean.
    assert stress @ [1, 2, 1] / 4 == pytest.approx(100, rel=1e-3)
    return stress


def random_way(seed):
    random = np.random.default_rng(seed)
    turn = str(random.choice(["none", "sloping", "any"]))
    mirrored, half, flipped, reordered, restated, weight = (random.random(6) < 0.5).tolist()
    way = Way(turn, mirrored, half, flipped, reordered, restated, LINKS[seed % 9], weight, seed)
    # Equations on transformed nodes would have to be written in their local directions.
    return replace(way, turn="sloping") if half and way.link == "equations" else way


@pytest.mark.parametrize("seed", range(18))
def test_the_toe_stress_is_the_same(tmp_path, plain, seed):
    way = random_way(seed)
    assert toe_stresses(tmp_path, way) == pytest.approx(plain, rel=0.01), way


def test_a_step_in_thickness_across_a_faceted_ridge_is_no_mechanism(tmp_path):
    """The normals at the ridge are 10° apart, and their mean is the z axis on both sides."""
    shells, slope = Shells(poisson=0.0), np.tan(np.radians(5))
    for xs, thickness in (([0, 30, 60], 4.0), ([60, 90, 120], 2.0)):
        shells.patch(lambda u, v: (u, v, -slope * abs(v)), xs, [-20, -10, 0, 10, 20], thickness)
    writer = Writer(shells)
    pull = step("*CLOAD\n", writer.line_force(at_x(120), (200, 0, 0)))
    membrane = run(tmp_path, writer.model() + CLAMP + pull).unit_stress["membrane"]
    assert np.sort(membrane[:, 0]) == pytest.approx([50] * 10 + [100] * 10, rel=0.02)


@pytest.mark.parametrize("stated", ["", "*NORMAL\n1,1,0,-1,0\n"])
def test_a_step_in_the_thickness_of_a_coarse_tube_is_no_hinge(tmp_path, stated):
    """Tube, supports and load are axisymmetric, so the stress is the same all round."""

    def bending(degrees):
        shells = Shells(poisson=0.3, mixed=True)
        for xs, thickness in ((np.linspace(0, 24, 5), 6.0), (np.linspace(24, 36, 4), 3.0)):
            shells.patch(
                lambda u, v: (u, 30 * np.cos(v), 30 * np.sin(v)), xs, np.radians(degrees), thickness
            )
        toe, plate = shells.where(at_x(24)), shells.elements_where(lambda x, y, z: x > 24)
        ring = shells.line_load(at_x(36), lambda x, y, z: (0, y, z))
        deck = shells.deck(toe, plate, shells.where(at_x(0)), [ring])
        deck = deck.replace("*MATERIAL", stated + "*MATERIAL")
        weld = 'toe = "toe"\nplate = "plate"\nface = "positive"'
        return run_deck(tmp_path, deck, 1, weld).unit_stress["bending"][:, 0]

    fine = bending(np.linspace(0, 360, 37))
    assert bending(np.cumsum([0, *[40, 20] * 6])) == pytest.approx(fine.mean(), rel=0.03)
