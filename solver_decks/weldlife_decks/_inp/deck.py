"""A whole deck: its shell mesh, links and steps."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Ints, Mask
from .._base.errors import ModelError, some, suggest
from .._base.spec import MM, Point, Units
from .._mesh.solids import SOLID_TYPES, STIFF_IN_BENDING, Solids, outer_faces
from .._mesh.topology import SLOTS, ShellMesh
from . import keywords
from .cards import Card, normal_name, parse_number, read_cards
from .dialects import adopt_plane_elements, in_ccx_words
from .entities import Entities, read_entities
from .links import Link, Site, read_links, turning_nodes, with_handles
from .parts import flatten_parts
from .steps import BodyLoad, Context, Step, check_linear, follow_steps, model_supports, split_steps
from .surfaces import read_frames
from .ties import read_ties
from .units import METALS, modulus_fault, thickness_fault

_Section = tuple[float, float, float, str]  # thickness, modulus, Poisson's ratio, material


@dataclass(frozen=True, eq=False)
class Deck:
    """With `solids`, the deck has no shells, and `mesh` has the solids' outer faces.

    `mesh` and `solids` are in mm and MPa. The cards, entities and steps are in the deck's `units`.
    """

    path: Path
    entities: Entities
    model_cards: list[Card]
    steps: list[Step]
    links: list[Link]
    mesh: ShellMesh
    solids: Solids | None
    units: Units
    frames: dict[int, Floats]  # by node with a *TRANSFORM: its directions, as rows
    offsets: Floats  # [E] of the shells, in thicknesses
    changes: list[str]  # how the solver's copy departs from the deck
    beside: tuple[ShellMesh, Solids] | None = None  # a deck of shells' solids, after their skin

    @cached_property
    def solid_part(self) -> "Deck | None":
        """The deck as one of solids, if it has any whose stresses are read."""
        if self.beside:
            return replace(self, mesh=self.beside[0], solids=self.beside[1], beside=None)
        return self if self.solids else None

    @property
    def parts(self) -> list["Deck"]:
        """Its shells, and then its solids."""
        return [self] * (not self.solids) + [part for part in [self.solid_part] if part]

    @property
    def elements(self) -> ShellMesh | Solids:
        """Those whose stresses are read."""
        return self.solids or self.mesh

    @cached_property
    def assessed_nodes(self) -> Ints:
        """Those of the elements whose stresses are read."""
        nodes = np.unique(np.concatenate([p.elements.connectivity.ravel() for p in self.parts]))
        return nodes[nodes >= 0]

    def node_indices(self, ids: Iterable[int]) -> Ints:
        return np.searchsorted(self.mesh.node_ids, np.fromiter(ids, dtype=np.int64))

    def used_steps(self, numbers: list[int]) -> list[Step]:
        """The numbered steps, after checking that they exist and are linear."""
        if max(numbers) > len(self.steps):
            raise ModelError(
                f"{self.path}: there is no step {max(numbers)}; the deck has {len(self.steps)}. "
                "Correct the channel's `step`, which counts from 1."
            )
        written = [number for number in numbers if self.steps[number - 1].cards]
        for step in self.steps[: max(written, default=0)]:
            check_linear(step, used=step.number in numbers)
        return [self.steps[number - 1] for number in numbers]

    def accelerated(self, like: int, acceleration: Point) -> "Deck":
        """With a further step, in which all mass has this weight, in mm/s2, and nothing else acts.

        Its supports are those of the step `like`.
        """
        source = self.steps[like - 1] if like <= len(self.steps) else None
        if source and source.fault:
            raise source.fault
        if not source and like > 1:
            self.used_steps([like])
        context = Context(self.model_cards, self.entities, self.frames, {})
        held = dict.fromkeys(source.held if source else model_supports(context), 0.0)
        massless = ("SPRING", "DASHPOT", "DCOUP")
        kinds = self.entities.elements.items()
        elements = tuple(sorted(i for i, (kind, _) in kinds if not kind.startswith(massless)))
        size = math.hypot(*acceleration)
        load = BodyLoad(elements, tuple(own / size for own in acceleration))
        step = Step(len(self.steps) + 1, [], held, bodies={load: size / self.units.length})
        return replace(self, steps=[*self.steps, step])

    @property
    def points(self) -> Floats:
        """The nodes' places in the deck's units."""
        return self.mesh.points / self.units.length

    @cached_property
    def size(self) -> float:
        """Of the meshed model, in the deck's units."""
        return float(np.ptp(self.points[self.assessed_nodes], axis=0).max())

    @cached_property
    def turning(self) -> set[int]:
        return turning_nodes(self.entities)

    @cached_property
    def meshed(self) -> set[int]:
        """The nodes of all elements."""
        return self.entities.nodes_of(list(self.entities.elements))

    def attached_nodes(self) -> Mask:
        """The nodes on which a support, a load or a link acts."""
        ids = {node for step in self.steps for node, _ in (*step.held, *step.forces)}
        return np.isin(self.mesh.node_ids, list(ids.union(*(link.nodes for link in self.links))))


def read_deck(
    path: Path,
    text: str | None = None,
    units: Units = MM,
    thickness: Mapping[str, float] | None = None,
) -> Deck:
    """`thickness` in mm replaces that of the shell sections of these element sets."""
    cards, notes = in_ccx_words(read_cards(path, text))
    cards, more = flatten_parts(cards)
    for card in cards:
        if card.keyword == "STEP":
            break
        keywords.check_card(card)
    model, steps = split_steps(cards)
    entities = read_entities(cards)
    notes += more + adopt_plane_elements(model, entities)
    entities.warnings.extend(f"{path.name}: {note}" for note in notes)
    model = _with_thickness(path, with_handles(model, entities), thickness or {}, units)
    kinds = {kind for kind, _ in entities.elements.values()}
    solid_kinds, beside = {kind for kind in kinds if kind.startswith("C3D")}, None
    if solid_kinds and not kinds & SLOTS.keys():
        mesh, body = _solid_mesh(path, entities, model, units)
    else:
        mesh, body = _shell_mesh(path, entities, model, units), None
        if solid_kinds and solid_kinds <= SOLID_TYPES.keys():
            beside = _solid_mesh(path, entities, model, units)
    if fault := thickness_fault(mesh.thickness.max()):
        raise ModelError(f"{path}: {fault}")
    if (modulus := mesh.youngs_modulus.max()) < METALS[0]:
        entities.warnings.append(
            f"{path.name}: Young's modulus is {modulus:g} MPa, which is no structural metal's. If "
            "the deck is in other units, such as inches and ksi, give [model] its `units`."
        )
    by_element = zip(
        mesh.element_ids.tolist(), (mesh.thickness / units.length).tolist(), strict=True
    )
    context = Context(model, entities, read_frames(model, entities), dict(by_element))
    site, offsets = Site(context, mesh, units.length), _offsets(model, entities, mesh)
    assessed = np.r_[(body or mesh).element_ids, beside[1].element_ids if beside else []]
    links = read_links(site, set(assessed.astype(int).tolist())) + read_ties(site, offsets)
    if seams := tuple(seam for link in links for seam in link.seams):
        mesh = replace(mesh, seams=seams)
    followed = follow_steps(steps, context)
    changes = [f"{path.name}: {note}" for note in notes] + [k.change for k in links if k.change]
    return Deck(
        path,
        entities,
        model,
        followed,
        links,
        mesh,
        body,
        units,
        context.frames,
        offsets,
        changes,
        beside,
    )


def _with_thickness(
    path: Path, cards: list[Card], given: Mapping[str, float], units: Units
) -> list[Card]:
    cards = list(cards)
    sections = {c.required("ELSET"): i for i, c in enumerate(cards) if c.keyword == "SHELLSECTION"}
    for name, value in given.items():
        at = sections.get(normal_name(name))
        if at is None or "NODALTHICKNESS" in cards[at].parameters:
            raise ModelError(
                f"{path} has no *SHELL SECTION of one thickness for {name}. "
                + suggest(normal_name(name), sections)
            )
        row = replace(cards[at].first_row(), fields=[repr(value / units.length)])
        cards[at] = replace(cards[at], rows=[row])
    return cards


def _offsets(cards: list[Card], entities: Entities, mesh: ShellMesh) -> Floats:
    offsets = np.zeros(len(mesh.element_ids))
    for card in cards:
        if card.keyword == "SHELLSECTION":
            offset = parse_number(card.parameters.get("OFFSET") or "0")
            if offset is None:
                raise card.head.error("OFFSET is no number. Give it in thicknesses, such as 0.5.")
            offsets[np.isin(mesh.element_ids, entities.element_set(card))] = offset
    return offsets


def material_property(cards: list[Card], keyword: str) -> dict[str, Card]:
    """By material, its card of this kind."""
    found, material = {}, ""
    for card in cards:
        if card.keyword == "MATERIAL":
            material = card.required("NAME")
        elif card.keyword == keyword:
            found[material] = card
    return found


def _solid_mesh(
    path: Path, entities: Entities, cards: list[Card], units: Units
) -> tuple[ShellMesh, Solids]:
    ids = sorted(i for i, (kind, _) in entities.elements.items() if kind.startswith("C3D"))
    types = np.array([entities.elements[i][0] for i in ids])
    if unfit := set(types.tolist()) - SOLID_TYPES.keys():
        raise ModelError(
            f"{path}: {min(unfit)} elements give no stress at the surface. Use C3D10 or C3D20R."
        )
    if stiff := set(types.tolist()) & set(STIFF_IN_BENDING):
        entities.warnings.append(
            f"{path.name}: {min(stiff)} elements are too stiff in bending and can give far too "
            "low a stress at the surface. Use C3D10 or C3D20R."
        )
    sections = _sections(cards, entities, "SOLIDSECTION", units)
    if bare := [i for i in ids if i not in sections]:
        raise ModelError(f"{path}: elements {some(bare)} have no material. Add a *SOLID SECTION.")
    node_ids = np.array(sorted(entities.nodes), dtype=np.int64)
    connectivity = np.full((len(ids), 20), -1, dtype=np.int64)
    for kind in np.unique(types):
        rows = np.flatnonzero(types == kind)
        nodes = np.array([entities.elements[ids[row]][1] for row in rows])
        connectivity[rows, : nodes.shape[1]] = np.searchsorted(node_ids, nodes)
    solids = Solids(np.array(ids), types, connectivity, np.array([sections[i][1] for i in ids]))
    faces, owner = outer_faces(solids)
    return _mesh(entities, faces, solids.element_ids[owner], types[owner], sections, units), solids


def _shell_mesh(path: Path, entities: Entities, cards: list[Card], units: Units) -> ShellMesh:
    node_ids = np.array(sorted(entities.nodes), dtype=np.int64)
    shells = sorted(i for i, (kind, _) in entities.elements.items() if kind in SLOTS)
    if not shells:
        raise ModelError(
            f"{path}: the deck has no shells or solids. Mesh it with S8R and S6, or with C3D10."
        )
    element_ids = np.array(shells, dtype=np.int64)
    types = np.array([entities.elements[i][0] for i in shells])
    connectivity = np.full((len(shells), 8), -1, dtype=np.int64)
    for kind in np.unique(types):
        rows = np.flatnonzero(types == kind)
        nodes = np.array([entities.elements[shells[row]][1] for row in rows])
        connectivity[rows[:, None], SLOTS[kind]] = np.searchsorted(node_ids, nodes)
    sections = _sections(cards, entities, "SHELLSECTION", units)
    if bare := [i for i in shells if i not in sections]:
        raise ModelError(f"{path}: elements {some(bare)} have no thickness. Add a *SHELL SECTION.")
    return _mesh(entities, connectivity, element_ids, types, sections, units)


def _mesh(
    entities: Entities,
    connectivity: Ints,
    element_ids: Ints,
    types: NDArray[np.str_],
    sections: dict[int, _Section],
    units: Units,
) -> ShellMesh:
    node_ids = np.array(sorted(entities.nodes), dtype=np.int64)
    own = (sections[i] for i in element_ids.tolist())
    thickness, modulus, poisson, material = zip(*own, strict=True)
    return ShellMesh(
        np.array([entities.nodes[i] for i in node_ids.tolist()]) * units.length,
        connectivity,
        node_ids,
        element_ids,
        types,
        np.array(thickness),
        np.array(modulus),
        np.array(poisson),
        np.array(material),
        {
            name: np.unique(np.searchsorted(node_ids, ids))
            for name, ids in entities.node_sets.items()
        },
        {
            name: np.flatnonzero(np.isin(element_ids, ids))
            for name, ids in entities.element_sets.items()
        },
    )


def _sections(
    cards: list[Card], entities: Entities, keyword: str, units: Units
) -> dict[int, _Section]:
    """By element. The last section wins, as in ccx."""
    elastic = material_property(cards, "ELASTIC")
    sections: dict[int, _Section] = {}
    for card in cards:
        if card.keyword != keyword:
            continue
        if "COMPOSITE" in card.parameters:
            raise card.head.error("a composite shell has no weld stress. Use one layer of metal.")
        name = card.required("MATERIAL")
        if name not in elastic:
            raise card.head.error(f"there is no elastic material {name}. {suggest(name, elastic)}")
        row = elastic[name].first_row()
        if fault := modulus_fault(row.number(0), units):
            raise row.error(fault)
        is_shell = keyword == "SHELLSECTION"
        thickness = card.first_row().number(0) if is_shell else 0.0
        if is_shell and thickness <= 0 and "NODALTHICKNESS" not in card.parameters:
            raise card.rows[0].error("give a shell thickness above zero.")
        members = entities.element_set(card)
        section = (thickness * units.length, row.number(0) * units.stress, row.number(1, 0.0), name)
        sections.update(dict.fromkeys(members, section))
    return sections
