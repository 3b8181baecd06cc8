"""Solving a model, and its stresses per unit load as plain arrays."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints, Mask, unit
from .._base.errors import ModelError, SolveError, Unproven, some
from .._base.spec import DIRECTIONS, Progress, WantedModes
from .._inp.deck import Deck
from .._inp.solver_copy import step_groups
from .._inp.supports import acted_on, mirror_normals, slipping_nodes
from .._mesh.fields import Block, ElementStresses, ShellFields, empty_fields
from .._mesh.solid_fields import skin_stress
from .._solver.engines import Engines
from .._solver.solution import Balance
from .._solver.solve import solve
from .._stress.crossed_toe import crossed_toe_stress
from .._stress.line_loads import EdgeConditions
from .._stress.structural import Toe, ToeStress, toe_stress, unloaded_toe
from .._welds.zone import sheets
from .model import Model, all_faces
from .modes import ModeTable, find_modes, lowest_frequency, one_structure
from .solid_toes import cut_mesh, skin_of, solid_toe_stress


@dataclass(frozen=True, eq=False)
class Surface:
    """Each element's own corners, on every face that is free."""

    node: Ints
    element: Ints
    face: Ints  # +1 on the side of the element's normal
    axes: Floats  # [P, 3, 3] rows: x, y and out of the face
    thickness: Floats
    tensor: Floats  # [P, case, 3] xx yy xy, MPa
    out_of_plane: Floats | None = None  # [P, case, 3] zz yz zx, which only solids have


@dataclass(frozen=True, eq=False)
class Stresses:
    """Per unit of each of the model's loads. `toes` are in the order of the model's."""

    toes: list[ToeStress]
    surface: Surface
    sheet: Ints  # [E] shared by faces with no joint, crease or thickness step between them
    attached: Mask  # the nodes on which a support, a load or a link acts
    solver: dict[str, Any]
    warnings: list[str]
    motion: Floats | None = None  # [node, case, 3] mm
    modes: ModeTable | None = None  # then each is a further case
    first_frequency: float | str | None = None  # Hz, or why it is not known


# A deck's solution, the case in it, and the load that the case applies.
_Case = tuple[ElementStresses, int, float]


def solve_model(
    model: Model,
    progress: Progress,
    try_out: Callable[[Stresses], None] | None = None,
    wanted: WantedModes | None = None,
    with_frequency: bool = False,
) -> Stresses:
    """`try_out` gets stresses of zero before the solver starts, so that a caller can fail early."""

    def before() -> None:
        if try_out:
            try_out(_unloaded(model))

    engines = Engines(model.solver)
    shaken = one_structure(model) if wanted else []
    steps = {id(deck): own for deck, own in model.steps_by_deck()}
    solutions = {
        id(d): solve(d, own, progress, before, engines, model.is_free)
        for d, own in model.steps_by_deck()
    }
    modes = find_modes(model, shaken, wanted, engines, progress) if wanted else None
    frequency: float | str | None = None
    try:
        frequency = lowest_frequency(model, engines, progress) if with_frequency else None
    except (ModelError, SolveError) as error:
        frequency = str(error)
    engines.builtin.release()
    progress("weld stresses")
    cases: list[_Case] = []
    for deck, step, load in model.cases:
        cases.append((solutions[id(deck)].stresses, steps[id(deck)].index(step), load))
        for own, first in zip(cases[-1][0].blocks, cases[0][0].blocks, strict=True):
            if not np.allclose(own.coordinates, first.coordinates, 0, 1e-5):
                raise ModelError(
                    f"{deck.path} has other shell offsets or thicknesses than {model.path}. "
                    "Write both decks from one model."
                )
    motion = [
        _on_first_deck(model, deck, solutions[id(deck)].motion[steps[id(deck)].index(step)]) / load
        for deck, step, load in model.cases
    ]
    if modes:
        cases += [(modes.solution.stresses, i, 1.0) for i in range(len(modes.table.frequency))]
        motion += list(modes.solution.motion[: len(modes.table.frequency)])
    stresses = stresses_of(model, cases)
    results = [*solutions.values(), *([modes.solution] if modes else [])]
    balances = [(d, own) for d, _ in model.steps_by_deck() for own in solutions[id(d)].balances]
    solver = {
        "name": "calculix" if (version := max(own.version for own in results)) else "builtin",
        "ccx_version": version or None,
        "from_cache": all(result.from_cache for result in results),
        "factorisations": sum(result.factorisations for result in results),
        "largest_imbalance": max(balance.imbalance for _, balance in balances),
        "largest_reaction_error": max(balance.reaction_error for _, balance in balances),
        "steps": [_describe(deck, balance) for deck, balance in balances],
        "changes": list(dict.fromkeys(text for result in results for text in result.changes)),
    }
    warnings = [text for result in results for text in result.warnings] + _support_warnings(model)
    warnings += stresses.warnings
    if modes:
        warnings += modes.warnings
        solver["largest_modal_imbalance"] = max(own.imbalance for own in modes.solution.balances)
    return replace(
        stresses,
        solver=solver,
        warnings=warnings,
        motion=np.stack(motion, axis=1),
        modes=modes.table if modes else None,
        first_frequency=frequency,
    )


def stresses_of(model: Model, cases: list[_Case]) -> Stresses:
    solved: dict[int, ToeStress] = {}
    surfaces, doubts = [], []
    if not model.is_solid:
        fields, edges = _unit_fields(cases), _edge_conditions(model, len(cases))
        lines = [toe for toe in model.toes if not toe.cuts]
        solved = {id(toe): _toe_stress(model, fields, toe, edges) for toe in lines}
        surfaces.append(_shell_surface(model, fields))
        doubts = _turned_mirror_warnings(model, fields, edges, lines, list(solved.values()))
    if part := model.deck.solid_part:
        blocks = _unit_blocks(cases)
        surfaces.append(_skin(model, blocks))
        if lines := [toe for toe in model.toes if toe.cuts]:
            used = [deck.steps[step - 1] for deck, step, _ in model.cases]
            mesh, strain = cut_mesh(part, used, blocks), _strain(model, surfaces[-1])
            solved |= {id(toe): solid_toe_stress(part, mesh, toe, strain) for toe in lines}
    toes = [solved[id(toe)] for toe in model.toes]
    warnings = [text for toe in toes for text in toe.warnings] + doubts
    return replace(_stresses(model, toes, surfaces), warnings=warnings)


def _on_first_deck(model: Model, deck: Deck, motion: Floats) -> Floats:
    """Decks of one mesh may number their nodes differently."""
    if deck is model.deck:
        return motion
    result, used = np.zeros_like(model.mesh.points), model.mesh.connectivity >= 0
    result[model.mesh.connectivity[used]] = motion[all_faces(deck).connectivity[used]]
    return result


def _describe(deck: Deck, balance: Balance) -> dict[str, Any]:
    resultants = {
        name: dict(zip(DIRECTIONS, values.tolist(), strict=True))
        for name, values in (("applied", balance.applied), ("reaction", balance.reaction))
    }
    return {"deck": deck.path.name, **vars(balance), **resultants}


def _support_warnings(model: Model) -> list[str]:
    def supports(deck: Deck, step: int) -> set[tuple[float, ...]]:
        """By place, as two decks need not number their nodes alike."""
        held = np.array(list(deck.steps[step - 1].held), dtype=np.int64).reshape(-1, 2)
        places = deck.points[deck.node_indices(held[:, 0].tolist())].round(6)
        return set(map(tuple, np.c_[places, held[:, 1]].tolist()))

    first, *others = (supports(deck, step) for deck, step, _ in model.cases)
    if all(own == first for own in others):
        return []
    names = ", ".join(deck.path.name for deck, _ in model.steps_by_deck())
    return [
        f"{names}: the supports differ between the steps. Their sum is a real load case only if "
        "one structure, held in one way, carries them all."
    ]


def _edge_conditions(model: Model, count: int) -> EdgeConditions:
    """The cases after the model's own are modes."""
    steps = [(deck, deck.steps[step - 1]) for deck, step, _ in model.cases]
    steps += [(model.deck, replace(steps[0][1], forces={}))] * (count - len(steps))
    held = np.stack([acted_on(deck, step) for deck, step in steps], axis=2)
    mirrors = None
    for deck, numbers in model.steps_by_deck():
        for group in step_groups(deck, deck.used_steps(numbers)):
            own = mirror_normals(deck, group[0])[deck.mesh.connectivity]
            agree = mirrors is None or np.isclose(mirrors, own).all(axis=-1, keepdims=True)
            mirrors = own * agree
    assert mirrors is not None
    return EdgeConditions(held, mirrors)


def _turned_mirror_warnings(
    model: Model,
    fields: ShellFields,
    edges: EdgeConditions,
    lines: list[Toe],
    toes: list[ToeStress],
) -> list[str]:
    deck, step, _ = model.cases[0]
    slips = slipping_nodes(deck, deck.steps[step - 1])[model.shells.connectivity]
    is_turned = edges.mirrors.any(axis=3) & slips[..., None]
    is_turned &= model.shells.connectivity[:, 4, None, None] >= 0
    names = {}
    for toe, solved in zip(lines, toes, strict=True):
        rows, corner, axis = np.nonzero(is_turned[toe.sides[:, 0], :4])
        at = toe.sides[rows, 0], corner
        x, y = np.einsum("nik,nk->in", fields.axes[at][:, :2], edges.mirrors[at[0], corner, axis])
        membrane = fields.surface[at].mean(axis=1)
        through = np.einsum("nlj,jn->nl", membrane, [x * x, y * y, 2 * x * y])
        own = np.abs(solved.stress[..., :2]).sum(axis=2).max(axis=0)
        if np.any(np.abs(through) / 4 > 0.01 * own + 1e-9 * own.max()):
            names[toe.name] = True
    return [
        Unproven(
            f"weld {some(names)}: it ends on a symmetry plane that is not square to an axis or to "
            "the other planes, which ccx holds only in the mean. The stress there can be "
            "wrong by a quarter of the stress along the weld. Mirror the model in that plane."
        )
    ] * bool(names)


def _toe_stress(model: Model, fields: ShellFields, toe: Toe, edges: EdgeConditions) -> ToeStress:
    if toe.crossing:
        return crossed_toe_stress(model.shells, fields, toe)
    return toe_stress(model.shells, fields, toe, edges)


def _stresses(model: Model, toes: list[ToeStress], surfaces: list[Surface]) -> Stresses:
    labels = [] if model.is_solid else [sheets(model.shells)]
    if part := model.deck.solid_part:
        first = labels[0].max() + 1 if labels else 0
        labels.append(
            first + skin_of(part).patch if model.toes else np.full(len(part.mesh.thickness), first)
        )
    surface = surfaces[0]
    if len(surfaces) > 1:
        own = replace(surface, out_of_plane=np.zeros_like(surface.tensor)), surfaces[1]
        surface = Surface(*(np.concatenate([vars(s)[key] for s in own]) for key in vars(surface)))
    return Stresses(toes, surface, np.concatenate(labels), model.deck.attached_nodes(), {}, [])


def _unloaded(model: Model) -> Stresses:
    shells, count, surfaces = model.shells, len(model.cases), []
    if not model.is_solid:
        fields = empty_fields(len(shells.element_ids), count)
        fields.director[:] = (unit(shells.normals) * shells.thickness[:, None])[:, None]
        surfaces.append(_shell_surface(model, fields))
    if model.deck.solid_part:
        surfaces.append(_skin(model, []))
    return _stresses(model, [unloaded_toe(model.mesh, t, count) for t in model.toes], surfaces)


def _unit_fields(cases: list[_Case]) -> ShellFields:
    first = cases[0][0]
    if cases == [(first, i, 1.0) for i in range(len(first.blocks[0].stress))]:
        return first.fields
    return replace(
        cases[0][0].fields,
        loads=np.stack([own.fields.loads[:, :, i] / load for own, i, load in cases], axis=2),
        surface=np.stack([own.fields.surface[:, :, :, i] / load for own, i, load in cases], axis=3),
    )


def _unit_blocks(cases: list[_Case]) -> list[Block]:
    """Of the solids."""
    blocks = []
    for k, first in enumerate(cases[0][0].solids):
        own = [(stresses.solids[k], i, load) for stresses, i, load in cases]
        stress = np.array([block.stress[i] / load for block, i, load in own])
        spread = None
        if any(block.spread is not None for block, _, _ in own):
            none = np.zeros_like(first.coordinates)
            spread = np.array([none if b.spread is None else b.spread[i] / f for b, i, f in own])
        blocks.append(replace(first, stress=stress, spread=spread))
    return blocks


def _skin(model: Model, blocks: list[Block]) -> Surface:
    """Without blocks, the stresses are zero."""
    part = model.deck.solid_part
    assert part and part.solids
    count = len(blocks[0].stress) if blocks else len(model.cases)
    face, node, axes, stress = skin_stress(part.mesh, part.solids, blocks, count)
    in_plane, out_of_plane = np.split(stress, 2, axis=2)
    element = face + len(model.mesh.thickness) - len(part.mesh.thickness)
    return Surface(
        node, element, np.ones_like(face), axes, np.zeros(len(node)), in_plane, out_of_plane
    )


def _strain(model: Model, skin: Surface) -> Floats:
    """[node, case, 3, 3] at the skin's corners, times Young's modulus."""
    assert skin.out_of_plane is not None
    nodes, rows = np.unique(skin.node, return_index=True)
    local = np.dstack([skin.tensor[rows], skin.out_of_plane[rows]])[
        ..., [[0, 2, 5], [2, 1, 4], [5, 4, 3]]
    ]
    stress = np.einsum("pki,pckl,plj->pcij", skin.axes[rows], local, skin.axes[rows], optimize=True)
    poisson = model.mesh.poisson_ratio[skin.element[rows], None, None, None]
    trace = np.einsum("pcii->pc", stress)[..., None, None]
    strain = np.zeros((len(model.mesh.points), *stress.shape[1:]))
    strain[nodes] = (1 + poisson) * stress - poisson * trace * np.eye(3)
    return strain


def _shell_surface(model: Model, fields: ShellFields) -> Surface:
    connectivity = model.shells.connectivity
    element, corner, side = np.nonzero(np.repeat(connectivity[:, :4, None] >= 0, 2, axis=2))
    face = 1 - 2 * side
    # Turning the axes over for the negative face turns the sign of its shear stress.
    ones = np.ones_like(face)
    return Surface(
        connectivity[element, corner],
        element,
        face,
        fields.axes[element, corner] * np.c_[ones, face, face][..., None],
        fields.thickness[element, corner],
        fields.surface[element, corner, side] * np.c_[ones, ones, face][:, None],
    )
