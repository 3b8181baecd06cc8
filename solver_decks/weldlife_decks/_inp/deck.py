"""A whole deck: its shell mesh, links and steps."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .._arrays import Ints, Mask
from .._errors import ModelError, some, suggest
from .._mesh import SLOTS, ShellMesh
from . import keywords
from .cards import Card, read_cards
from .entities import Entities, read_entities
from .links import Link, read_links
from .steps import Step, check_linear, follow_steps, split_steps

# Metals lie inside this range in MPa, and outside it in Pa, psi and GPa.
_MODULUS_RANGE = (1e3, 1e6)
_Section = tuple[float, float, float, str]  # thickness, modulus, Poisson's ratio, material


@dataclass(frozen=True, eq=False)
class Deck:
    path: Path
    entities: Entities
    model_cards: list[Card]
    steps: list[Step]
    links: list[Link]
    mesh: ShellMesh

    def node_indices(self, ids: Iterable[int]) -> Ints:
        return np.searchsorted(self.mesh.node_ids, np.fromiter(ids, dtype=np.int64))

    def used_steps(self, numbers: list[int]) -> list[Step]:
        """The numbered steps, after checking that they exist and are linear."""
        if max(numbers) > len(self.steps):
            raise ModelError(
                f"{self.path}: there is no step {max(numbers)}; the deck has {len(self.steps)}. "
                "Correct the channel's `step`, which counts from 1."
            )
        for step in self.steps[: max(numbers)]:
            check_linear(step, used=step.number in numbers)
        return [self.steps[number - 1] for number in numbers]

    def held_directions(self, steps: list[Step]) -> Mask:
        """[node, 6]: the global directions that all these steps hold."""
        common = set(steps[0].held).intersection(*(step.held for step in steps))
        local = self.transformed_nodes
        dofs = [(node, dof - 1) for node, dof in common if 1 <= dof <= 6 and node not in local]
        held = np.zeros((len(self.mesh.points), 6), dtype=bool)
        held[self.node_indices(node for node, _ in dofs), [dof for _, dof in dofs]] = True
        return held

    def attached_nodes(self) -> Mask:
        """The nodes on which a support, a load or a link acts."""
        ids = {node for step in self.steps for node, _ in (*step.held, *step.forces)}
        return np.isin(self.mesh.node_ids, list(ids.union(*(link.nodes for link in self.links))))

    @cached_property
    def transformed_nodes(self) -> set[int]:
        """Nodes whose loads and supports are in local directions."""
        cards = (card for card in self.model_cards if card.keyword == "TRANSFORM")
        return {n for c in cards for n in self.entities.nodes_named(c.required("NSET"), c.head)}


def read_deck(path: Path, text: str | None = None) -> Deck:
    cards = read_cards(path, text)
    for card in cards:
        if card.keyword == "STEP":
            break
        keywords.check_card(card)
    model, steps = split_steps(cards)
    entities = read_entities(cards)
    mesh = _shell_mesh(path, entities, model)
    links = read_links(model, entities)
    return Deck(path, entities, model, follow_steps(model, steps, entities), links, mesh)


def _shell_mesh(path: Path, entities: Entities, cards: list[Card]) -> ShellMesh:
    node_ids = np.array(sorted(entities.nodes), dtype=np.int64)
    shells = sorted(i for i, (kind, _) in entities.elements.items() if kind in SLOTS)
    if not shells:
        raise ModelError(
            f"{path}: the deck has no shell elements. Mesh the mid-surfaces with S8R and S6."
        )
    element_ids = np.array(shells, dtype=np.int64)
    types = np.array([entities.elements[i][0] for i in shells])
    connectivity = np.full((len(shells), 8), -1, dtype=np.int64)
    for kind in np.unique(types):
        rows = np.flatnonzero(types == kind)
        nodes = np.array([entities.elements[shells[row]][1] for row in rows])
        connectivity[rows[:, None], SLOTS[kind]] = np.searchsorted(node_ids, nodes)
    sections = _sections(cards, entities)
    if bare := [i for i in shells if i not in sections]:
        raise ModelError(f"{path}: elements {some(bare)} have no thickness. Add a *SHELL SECTION.")
    thickness, modulus, poisson, material = zip(*(sections[i] for i in shells), strict=True)
    return ShellMesh(
        np.array([entities.nodes[i] for i in node_ids.tolist()]),
        connectivity,
        node_ids,
        element_ids,
        types,
        np.array(thickness),
        np.array(modulus),
        np.array(poisson),
        np.array(material),
        {name: np.searchsorted(node_ids, ids) for name, ids in entities.node_sets.items()},
        {
            name: np.flatnonzero(np.isin(element_ids, ids))
            for name, ids in entities.element_sets.items()
        },
    )


def _sections(cards: list[Card], entities: Entities) -> dict[int, _Section]:
    """By element. The last section wins, as in ccx."""
    elastic: dict[str, Card] = {}
    material = ""
    for card in cards:
        if card.keyword == "MATERIAL":
            material = card.required("NAME")
        elif card.keyword == "ELASTIC":
            elastic[material] = card
    sections: dict[int, _Section] = {}
    for card in cards:
        if card.keyword != "SHELLSECTION":
            continue
        if "COMPOSITE" in card.parameters:
            raise card.head.error("a composite shell has no weld stress. Use one layer of metal.")
        name = card.required("MATERIAL")
        if name not in elastic:
            raise card.head.error(f"there is no elastic material {name}. {suggest(name, elastic)}")
        row = elastic[name].first_row()
        if not _MODULUS_RANGE[0] <= row.number(0) <= _MODULUS_RANGE[1]:
            raise row.error(
                f"Young's modulus is {row.number(0):g}, which is no metal's in MPa. "
                "Write the deck in the units mm, N and MPa."
            )
        thickness = card.first_row().number(0)
        if thickness <= 0 and "NODALTHICKNESS" not in card.parameters:
            raise card.rows[0].error("give a shell thickness above zero.")
        members = entities.elements_named(card.required("ELSET"), card.head)
        sections.update(
            dict.fromkeys(members, (thickness, row.number(0), row.number(1, 0.0), name))
        )
    return sections
