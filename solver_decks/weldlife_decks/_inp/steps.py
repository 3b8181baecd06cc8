"""What acts in each step, by CalculiX's rules.

Loads and supports stay in force until a later step gives the same node and direction a new
value, or its first card of that kind says OP=NEW. Within one step, forces add up.
"""

from dataclasses import dataclass, field

from . import keywords
from .cards import Card, Row
from .entities import Entities

Dof = tuple[int, int]


@dataclass(frozen=True)
class Step:
    """A step's cards, and all that is in force in it."""

    number: int
    cards: list[Card]
    held: dict[Dof, float] = field(default_factory=dict)
    forces: dict[Dof, float] = field(default_factory=dict)
    # Loads whose nodal values only ccx knows: (keyword, target, label) to the nodes they touch.
    spread: dict[tuple[str, int | str, str], set[int]] = field(default_factory=dict)
    carried_over: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def procedure(self) -> str:
        return next((c.keyword for c in self.cards if c.keyword in keywords.PROCEDURES), "")

    @property
    def imposed(self) -> dict[Dof, float]:
        return {dof: value for dof, value in self.held.items() if value}


def split_steps(cards: list[Card]) -> tuple[list[Card], list[list[Card]]]:
    """The model's cards, and each step's from its *STEP on, without mesh and output cards."""
    model: list[Card] = []
    steps: list[list[Card]] = []
    inside = False
    for card in cards:
        if card.keyword in keywords.MESH or keywords.is_output(card):
            continue
        if card.keyword == "STEP":
            if inside:
                break
            steps.append([card])
            inside = True
        elif inside and card.keyword == "ENDSTEP":
            inside = False
        elif inside:
            steps[-1].append(card)
        elif steps or card.keyword in (keywords.LOADS | keywords.PROCEDURES) - {"BOUNDARY"}:
            raise card.head.error(f"*{card.keyword} is outside a step. Move it, or add *STEP.")
        else:
            model.append(card)
    if inside:
        raise steps[-1][0].head.error("this step has no *END STEP. Add it, or restore the file.")
    return model, steps


def follow_steps(model: list[Card], steps: list[list[Card]], entities: Entities) -> list[Step]:
    before = Step(0, model)
    _add_supports(model, before, entities)
    result = []
    for number, cards in enumerate(steps, start=1):
        step = Step(number, cards)
        _add_supports(cards, step, entities)
        _add_forces(cards, step, entities)
        _add_spread_loads(cards, step, entities)
        _carry_over(before, step)
        result.append(before := step)
    return result


def check_linear(step: Step, used: bool) -> None:
    """Refuse a step that is used, or that precedes a used one, unless it is linear."""
    head = step.cards[0]
    for card in step.cards:
        keywords.check_card(card)
        if card.keyword in keywords.MODEL - {"AMPLITUDE"}:
            raise card.head.error(f"*{card.keyword} belongs before the first *STEP. Move it.")
    for name in ("NLGEOM", "PERTURBATION"):
        if head.parameters.get(name, "NO") != "NO":
            raise head.head.error(
                f"step {step.number} has {name}, so it is nonlinear or preloaded and "
                f"{keywords.SUPERPOSITION}. Remove {name}."
            )
    if step.procedure != "STATIC" and (used or step.procedure != "FREQUENCY"):
        kind = f"a *{step.procedure} step" if step.procedure else "without a procedure"
        raise head.head.error(
            f"step {step.number} is {kind}. Unit loads need linear *STATIC steps; "
            "put other steps after them."
        )


def _rows(cards: list[Card], keyword: str) -> list[tuple[Card, Row]]:
    return [(card, row) for card in cards if card.keyword == keyword for row in card.rows]


def _renews(step: Step, *kinds: str) -> bool:
    first = next((card for card in step.cards if card.keyword in kinds), None)
    return first is not None and first.parameters.get("OP") == "NEW"


def _add_supports(cards: list[Card], step: Step, entities: Entities) -> None:
    for _, row in _rows(cards, "BOUNDARY"):
        first = row.integer(1)
        last, value = row.integer(2, first), row.number(3, 0.0)
        for node in entities.nodes_named(row.fields[0], row):
            step.held.update({(node, dof): value for dof in range(first, min(last, 6) + 1)})


def _loaded(members: list[int], row: Row, step: Step) -> list[int]:
    if len(set(members)) < len(members):
        step.warnings.append(
            f"{row.file.name}, line {row.line}: set {row.fields[0]} lists some members more than "
            "once, and they are loaded as often. Remove the repeats if that is not meant."
        )
    return members


def _add_forces(cards: list[Card], step: Step, entities: Entities) -> None:
    for card, row in _rows(cards, "CLOAD"):
        dof, value = row.integer(1), row.number(2)
        if not 1 <= dof <= 6:
            raise row.error(f"a force has a direction from 1 to 6, not {dof}.")
        for node in _loaded(entities.nodes_named(row.fields[0], row), row, step):
            step.forces[node, dof] = step.forces.get((node, dof), 0.0) + value
            if card.parameters.keys() - {"OP"}:
                step.spread["CLOAD", node, str(dof)] = {node}


def _add_spread_loads(cards: list[Card], step: Step, entities: Entities) -> None:
    for _, row in _rows(cards, "DLOAD") + _rows(cards, "DSLOAD"):
        name, value = row.fields[0], row.number(2)
        if name.isdecimal() or name in entities.element_sets:
            for element in _loaded(entities.elements_named(name, row), row, step):
                nodes = set(entities.elements[element][1]) if value else set()
                step.spread["DLOAD", element, row.fields[1]] = nodes
        else:
            step.spread["DLOAD", name, row.fields[1]] = set(entities.nodes) if value else set()
    for _, row in _rows(cards, "TEMPERATURE"):
        for node in entities.nodes_named(row.fields[0], row):
            step.spread["TEMPERATURE", node, ""] = {node}


def _carry_over(before: Step, step: Step) -> None:
    """Add to `step` what it inherits, and record the inherited loads."""
    renewed = {
        "CLOAD": _renews(step, "CLOAD"),
        "DLOAD": _renews(step, "DLOAD", "DSLOAD"),
        "TEMPERATURE": _renews(step, "TEMPERATURE"),
    }
    carried = set()
    # In the first step, the model's own *BOUNDARY counts as that step's first.
    if step.number == 1 or not _renews(step, "BOUNDARY"):
        if before.imposed.keys() - step.held.keys():
            carried.add("BOUNDARY")
        step.held.update({**before.held, **step.held})
    for key, nodes in before.spread.items():
        replaced = key[0] == "CLOAD" and (key[1], int(key[2])) in step.forces
        if nodes and not renewed[key[0]] and not replaced and key not in step.spread:
            step.spread[key] = nodes
            carried.add(key[0])
    for dof, value in before.forces.items():
        if value and not renewed["CLOAD"] and dof not in step.forces:
            step.forces[dof] = value
            carried.add("CLOAD")
    step.carried_over.extend(sorted(carried))
