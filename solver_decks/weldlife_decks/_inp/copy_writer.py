"""The lines of the solver's copy: its mesh, cards, links, supports and loads."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ModelError
from .._mesh.topology import SLOTS, flipped
from .cards import Card, Row, parse_number
from .deck import Deck
from .equations import UNITY, Equation
from .keywords import id_kind
from .normals import step_normals, turned_shells
from .steps import Dof, Step
from .supports import Constraints
from .surfaces import FIRST_EDGE, NEGATIVE, POSITIVE

OWN = "WELDLIFE_"
_SPELT_OUT = {
    "AMPLITUDE", "BOUNDARY", "COUPLING", "DISTRIBUTING", "DISTRIBUTINGCOUPLING", "EQUATION",
    "KINEMATIC", "RIGIDBODY", "SURFACE", "TIE", "TRANSFORM",
}  # fmt: skip
# Of the model's modulus: far below the seven digits of a stress, and far above round-off.
_SOFT = 1e-9
_ZERO: Dof = (UNITY[0], 2)


def is_thermal(deck: Deck, step: Step) -> bool:
    """Whether the step has temperatures, or the initial ones choose a material's stiffness."""
    cards = deck.model_cards
    tabled = any(card.keyword == "ELASTIC" and len(card.rows) > 1 for card in cards)
    initial = any(card.keyword == "INITIALCONDITIONS" for card in cards)
    return bool(step.temperatures) or (tabled and initial)


def number_text(value: float) -> str:
    """ccx reads only the first 20 characters of a number."""
    text = repr(float(value))
    return text if len(text) <= 20 else f"{value:.12e}"


def wrap(ids: list[int]) -> list[str]:
    return [",".join(map(str, ids[start : start + 16])) for start in range(0, len(ids), 16)]


def equation_lines(terms: list[tuple[Dof, float]]) -> list[str]:
    """The data lines of one equation. Its first term is the dependent one."""
    texts = [f"{node},{dof},{number_text(value)}" for (node, dof), value in terms]
    return [str(len(texts)), *(",".join(texts[at : at + 3]) for at in range(0, len(texts), 3))]


def _solver_ids(ids: list[int]) -> dict[int, int]:
    """Keep the user's ids unless they are sparse: ccx allocates up to the largest."""
    ids = sorted(ids)
    keep = ids[0] > 0 and ids[-1] <= 100_000 + 4 * len(ids)
    return {old: old if keep else new for new, old in enumerate(ids, start=1)}


class Writer:
    def __init__(self, deck: Deck, steps: list[Step], constraints: Constraints) -> None:
        self.deck, self.steps, self.constraints = deck, steps, constraints
        self.nodes = _solver_ids(list(deck.entities.nodes))
        self.elements = _solver_ids(list(deck.entities.elements))
        self.shells = [
            self.elements[i] for part in deck.parts for i in part.elements.element_ids.tolist()
        ]
        mesh = deck.mesh
        self.turned = turned_shells(deck) & (deck.solids is None)
        rows = flipped(mesh.connectivity, self.turned)[self.turned]
        self.turned_nodes = {
            int(element): mesh.node_ids[row[row >= 0]].tolist()
            for element, row in zip(mesh.element_ids[self.turned], rows, strict=True)
        }
        # A direction that no element has needs no equation: its loads go to those that it follows.
        dependent = constraints.reduction.dependent
        sums = {dof: own for dof, own in dependent.items() if self._is_meshed(dof)}
        # ccx holds a shell's node more stiffly than it ties one, so a tied node stays tied.
        supported = {dof for own in constraints.supports for dof in constraints.local(own)}
        self.held = {
            dof: own.get(UNITY, 0.0)
            for dof, own in sums.items()
            if own.keys() <= {UNITY} and (dof in supported or dof[1] > 3)
        }
        self.equations = {
            dof: own or {_ZERO: 1.0} for dof, own in sums.items() if dof not in self.held
        }
        self.followed = {dof for own in self.equations.values() for dof in own}
        # Further nodes hold UNITY and zero, and in directions 1 to 3 the rotations of handles.
        lacking = {node for node, dof in self.followed if dof > 3 and node not in deck.turning}
        first = max(self.nodes.values()) + 1
        self.further = {node: first + i for i, node in enumerate([UNITY[0], *sorted(lacking)])}
        self.definitions: list[str] = []  # the sets and surfaces that the loads need

    def _is_meshed(self, dof: Dof) -> bool:
        return dof[0] in (self.deck.turning if dof[1] > 3 else self.deck.meshed)

    def _dof(self, dof: Dof) -> Dof:
        node, direction = dof
        if dof in (UNITY, _ZERO) or (direction > 3 and node in self.further):
            return self.further[node], (direction - 1) % 3 + 1
        return self.nodes[node], direction

    def text(self, steps: list[str]) -> str:
        lines = self._mesh() + self._cards() + self._fins() + self._mass_springs()
        lines += self._frames() + self._normals() + self._links()
        return "\n".join(lines + self.definitions + steps) + "\n"

    def _turned(self, vectors: ArrayLike) -> list[Any]:
        """In the solver's axes."""
        return (np.asarray(vectors) @ self.constraints.axes.T + 0.0).tolist()

    def _mesh(self) -> list[str]:
        entities = self.deck.entities
        lines = ["*NODE"]
        places = self._turned([entities.nodes[old] for old in self.nodes])
        for new, place in zip(self.nodes.values(), places, strict=True):
            lines.append(f"{new}," + ",".join(map(number_text, place)))
        lines += [f"{node},0,0,0" for node in self.further.values()]
        previous = ""
        for old, new in self.elements.items():
            kind, nodes = entities.elements[old]
            nodes = self.turned_nodes.get(old, nodes)
            if kind != previous:
                lines.append(f"*ELEMENT,TYPE={(previous := kind)}")
            lines.append(",\n".join(wrap([new, *(self.nodes[node] for node in nodes)])))
        for name, members in entities.node_sets.items():
            lines += [f"*NSET,NSET={name}", *wrap([self.nodes[i] for i in members])]
        for name, members in entities.element_sets.items():
            lines += [f"*ELSET,ELSET={name}", *wrap([self.elements[i] for i in members])]
        return [*lines, f"*ELSET,ELSET={OWN}SHELLS", *wrap(self.shells)]

    def _cards(self) -> list[str]:
        """The user's own, with the ties that are left to ccx and their surfaces."""
        ties = [link.card for link in self.deck.links if link.card]
        names = {name for tie in ties for name in tie.first_row().fields}
        unused = set() if is_thermal(self.deck, self.steps[0]) else {"INITIALCONDITIONS"}
        kept = [
            card
            for card in self.deck.model_cards
            if card.keyword not in _SPELT_OUT | unused
            or (card.keyword == "SURFACE" and card.parameters.get("NAME") in names)
        ]
        lines = []
        for card in kept + ties:
            pairs = (
                f"{name}={value}" if value else name for name, value in card.parameters.items()
            )
            lines.append(",".join([f"*{card.keyword}", *pairs]))
            lines += [own for row in card.rows for own in self._rows(card, row)]
        return lines

    def _rows(self, card: Card, row: Row) -> list[str]:
        fields, entities = list(row.fields), self.deck.entities
        firsts = [fields[0]]
        for index, text in enumerate(fields):
            if (value := parse_number(text)) is None:
                continue
            if kind := id_kind(card, row, index):
                named = entities.nodes_named if kind == "node" else entities.elements_named
                ids = self.nodes if kind == "node" else self.elements
                # This may be a set that is named by a number.
                members = [str(ids[i]) for i in named(str(row.integer(index)), row)]
                fields[index], firsts = members[0], firsts if index else members
            elif len(text) > 20 or not np.isfinite(value):
                fields[index] = number_text(row.number(index))
                firsts = firsts if index else fields[:1]
        return [",".join([first, *fields[1:]]) for first in firsts]

    def _fins(self) -> list[str]:
        if not (fins := self.constraints.fins):
            return []
        deck, node = self.deck, max(self.further.values())
        nodes, elements = [f"*NODE,NSET={OWN}FINS"], [f"*ELEMENT,TYPE=S4,ELSET={OWN}FINS"]
        for number, fin in enumerate(fins, start=max(self.elements.values()) + 1):
            for foot in fin.nodes:
                node += 1
                corner = self._turned(deck.entities.nodes[foot] + fin.rise)
                nodes.append(",".join([str(node), *map(number_text, corner)]))
            elements += wrap([number, *(self.nodes[foot] for foot in fin.nodes), node, node - 1])
        # Thin enough for any angle between two fins, whose normals ccx averages.
        thickness = 0.1 * min(float(np.linalg.norm(fin.rise)) for fin in fins)
        thickness = min(thickness, deck.mesh.thickness.max() / deck.units.length or thickness)
        modulus = _SOFT * deck.mesh.youngs_modulus.min() / deck.units.stress
        lines = [f"*MATERIAL,NAME={OWN}FINS", "*ELASTIC", f"{modulus:.6e},0.", "*DENSITY", "1e-30"]
        lines += [f"*SHELL SECTION,ELSET={OWN}FINS,MATERIAL={OWN}FINS", f"{thickness:.6e}"]
        if is_thermal(deck, self.steps[0]):
            lines += ["*INITIAL CONDITIONS,TYPE=TEMPERATURE", f"{OWN}FINS,0."]
        return nodes + elements + lines

    def _mass_springs(self) -> list[str]:
        """ccx leaves no room in its matrix for a mass on a tied node, but for a spring."""
        kinds = self.deck.entities.elements.values()
        nodes = {own[0] for kind, own in kinds if kind == "MASS"} & {n for n, _ in self.equations}
        first, lines = max(self.elements.values()) + len(self.constraints.fins) + 1, []
        for number, node in enumerate(sorted(nodes), start=first):
            lines.append(f"{number},{self.nodes[node]}")
        name = f"{OWN}SPRINGS"
        head, tail = f"*ELEMENT,TYPE=SPRING1,ELSET={name}", [f"*SPRING,ELSET={name}", "1", "1.e-20"]
        return [head, *lines, *tail] if lines else []

    def _frames(self) -> list[str]:
        users: dict[str, list[int]] = {}
        for node, frame in self.constraints.frames.items():
            axes = ",".join(map(number_text, np.round(self._turned(frame[:2]), 13).ravel() + 0.0))
            users.setdefault(axes, []).append(self.nodes[node])
        lines = []
        for number, (axes, nodes) in enumerate(users.items()):
            name = f"{OWN}FRAME{number}"
            lines += [f"*NSET,NSET={name}", *wrap(nodes), f"*TRANSFORM,NSET={name}", axes]
        return lines

    def _normals(self) -> list[str]:
        mesh, lines = self.deck.mesh, []
        normals = step_normals(self.deck, self.constraints.fins) | self.constraints.normals
        rows, slots = np.nonzero(np.isin(mesh.connectivity, self.deck.node_indices(normals)))
        facing = mesh.normals[rows] * np.where(self.turned[rows], -1, 1)[:, None]
        nodes = mesh.node_ids[mesh.connectivity[rows, slots]].tolist()
        for row, node, own in zip(rows, nodes, facing, strict=True):
            normal = self._turned(normals[node] * np.sign(normals[node] @ own))
            ids = self.shells[row], self.nodes[node]
            lines.append(",".join([*map(str, ids), *map(number_text, normal)]))
        return ["*NORMAL", *lines] if lines else []

    def _links(self) -> list[str]:
        lines = []
        for dof, own in self.equations.items():
            terms = [(self._dof(other), -value) for other, value in own.items()]
            lines += equation_lines([(self._dof(dof), 1.0), *terms])
        return ["*EQUATION", *lines] if lines else []

    def supports(self) -> list[str]:
        held = self.held | dict.fromkeys(self.constraints.projected, 0.0)
        held |= {dof: value for dof, value in ((UNITY, 1.0), (_ZERO, 0.0)) if dof in self.followed}
        lines = ["*BOUNDARY"]
        for (node, dof), value in sorted((self._dof(dof), value) for dof, value in held.items()):
            lines.append(f"{node},{dof},{dof},{number_text(value)}")
        return lines

    def carried(self, step: Step) -> dict[Dof, float]:
        """The step's nodal loads, on the directions that ccx keeps as unknowns."""
        forces = self.constraints.reduction.carried(self.constraints.local(step.forces))
        least = 1e-9 * max(map(abs, step.forces.values()), default=0.0)
        for (node, dof), value in list(forces.items()):
            if self._is_meshed((node, dof)) or (node, dof) in self.followed:
                continue
            if abs(value) > least:
                place = self.deck.mesh.describe_node(int(self.deck.node_indices([node])[0]))
                raise ModelError(
                    f"{self.deck.path}: step {step.number} loads {place} in direction {dof}, in "
                    f"which it is not joined to any {'solid' if self.deck.solids else 'shell'}. "
                    "Couple it to the model in that direction, or load another node."
                )
            del forces[node, dof]
        return forces

    def add_probes(self, probes: list[Equation]) -> str:
        """Three on each further node. Gives the name of those nodes' set."""
        first, lines = max(self.further.values()) + 1, []
        for number, forces in enumerate(probes):
            self.further[-2 - number // 3] = node = first + number // 3
            carried = self.carried(replace(self.steps[0], forces=forces))
            if terms := [(self._dof(dof), -value) for dof, value in carried.items()]:
                lines += equation_lines([((node, number % 3 + 1), 1.0), *terms])
        self.definitions += ["*EQUATION", *lines] * bool(lines)
        return self._define("*NSET,NSET=", wrap(list(range(first, node + 1))))

    def forces(self, head: str, forces: dict[Dof, float]) -> list[str]:
        places = ((self._dof(dof), value) for dof, value in forces.items())
        return [head, *(f"{node},{dof},{number_text(value)}" for (node, dof), value in places)]

    def temperatures(self, step: Step) -> list[str]:
        lines = []
        for node in sorted({node for node, _ in step.temperatures}):
            values = (number_text(step.temperatures[node, column]) for column in (1, 2, 3))
            lines.append(",".join([str(self.nodes[node]), *values]))
        return ["*TEMPERATURE,OP=NEW", *lines] if lines else []

    def _define(self, head: str, lines: list[str]) -> str:
        name = f"{OWN}{len(self.definitions)}"
        self.definitions += [head + name, *lines]
        return name

    def spread_loads(self, step: Step) -> list[str]:
        lines = ["*DLOAD,OP=NEW"]
        for load, value in step.bodies.items():
            name = self._define("*ELSET,ELSET=", wrap([self.elements[i] for i in load.elements]))
            point = self._turned(load.point) if load.point else ()
            numbers = map(number_text, (value, *point, *self._turned(load.axis)))
            lines.append(",".join([name, "CENTRIF" if load.point else "GRAV", *numbers]))
        surfaces: dict[float, list[str]] = {}
        for (element, face), value in step.pressures.items():
            (kind, nodes), own = self.deck.entities.elements[element], self.elements[element]
            if element in self.turned_nodes:
                corners = 3 if len(nodes) % 3 == 0 else 4
                mirrored = 2 * FIRST_EDGE + corners - 1 if face >= FIRST_EDGE else 3
                face = mirrored - face
            if kind not in SLOTS:
                lines.append(f"{own},P{face},{number_text(value)}")
            elif face == NEGATIVE:
                lines.append(f"{own},P,{number_text(value)}")
            else:
                # Only a surface names a shell's other faces.
                label = "SPOS" if face == POSITIVE else f"S{face}"
                surfaces.setdefault(value, []).append(f"{own},{label}")
        for value, faces in surfaces.items():
            lines += ["*DSLOAD", f"{self._define('*SURFACE,NAME=', faces)},P,{number_text(value)}"]
        return lines
