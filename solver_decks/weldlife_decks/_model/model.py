"""A model that is ready to solve: decks, and the weld lines to assess in them."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints, Mask
from .._base.spec import SolverName, Zone
from .._inp.deck import Deck
from .._inp.supports import mirror_normals
from .._mesh.junctions import Junction, closes_in_mirrors, describe_junctions
from .._mesh.topology import ShellMesh
from .._mesh.welded import Body, describe_bodies
from .._stress.structural import Toe
from .fixtures import fixtures
from .solid_toes import free_directions, sliding_planes

_COLUMNS = (
    "connectivity", "element_ids", "element_types", "thickness", "youngs_modulus", "poisson_ratio",
    "material",
)  # fmt: skip


def all_faces(deck: Deck) -> ShellMesh:
    """The shells, and then the outer faces of solids."""
    if not deck.beside:
        return deck.mesh
    shells, skin = deck.mesh, deck.beside[0]
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(shells, name), getattr(skin, name)]) for name in _COLUMNS
    }
    sets = {
        name: np.r_[own, skin.element_sets[name] + len(shells.element_ids)]
        for name, own in shells.element_sets.items()
    }
    return replace(shells, element_sets=sets, **columns)


@dataclass(frozen=True, eq=False)
class Model:
    """`cases` has a deck, a step and that step's load for each unit load."""

    cases: list[tuple[Deck, int, float]]
    toes: list[Toe]
    junctions: list[Junction]
    welded: Mask | None  # the nodes of the welds, assessed or not
    warnings: list[str]
    # If weldlife wrote the deck:
    deck_text: str | None = None
    zones: tuple[Zone, ...] = ()
    zone: Ints | None = None  # [E] into `zones`
    bodies: tuple[Body, ...] = ()
    is_free: bool = False  # inertia balances what its supports leave
    solver: SolverName = "auto"

    @property
    def deck(self) -> Deck:
        return self.cases[0][0]

    @property
    def path(self) -> Path:
        return self.deck.path

    @cached_property
    def mesh(self) -> ShellMesh:
        return all_faces(self.deck)

    @property
    def shells(self) -> ShellMesh:
        """The first rows of `mesh`."""
        return self.deck.mesh

    @property
    def is_solid(self) -> bool:
        return self.deck.solids is not None

    @property
    def element_count(self) -> int:
        return sum(len(part.elements.element_ids) for part in self.deck.parts)

    @property
    def has_unread_solids(self) -> bool:
        kinds = {kind for kind, _ in self.deck.entities.elements.values()}
        return not self.deck.solid_part and any(kind.startswith("C3D") for kind in kinds)

    @property
    def has_welds(self) -> bool:
        """In solids, a set's name may tell of one that has no corner."""
        named = any("WELD" in name for name in self.deck.entities.element_sets)
        return bool(self.toes) or (self.is_solid and named)

    @cached_property
    def _mirrors(self) -> Floats:
        """[m, 4]: the symmetry planes of the first case, as normal and distance."""
        step = self.deck.steps[self.cases[0][1] - 1]
        normals = mirror_normals(self.deck, step)
        planes = np.dstack([normals, np.einsum("nak,nk->na", normals, self.mesh.points)])
        planes = np.unique(planes[normals.any(axis=2)].round(4), axis=0)
        if part := self.deck.solid_part:
            planes = np.r_[planes, sliding_planes(part, free_directions(part, [step]))]
        return planes

    def closes_in_mirrors(self, segments: Floats) -> bool:
        return closes_in_mirrors(segments, self._mirrors)

    def steps_by_deck(self) -> list[tuple[Deck, list[int]]]:
        decks = {id(deck): deck for deck, _, _ in self.cases}.values()
        return [(d, sorted({step for own, step, _ in self.cases if own is d})) for d in decks]

    def listing(self) -> dict[str, list[dict[str, Any]]]:
        return describe_junctions(self.junctions) | {"bodies": describe_bodies(self.bodies)}

    def fixtures(self) -> dict[str, list[dict[str, Any]]]:
        """Its `supports` and `loads`, for a picture."""
        return fixtures(self.cases)

    def with_end_lengths(self, lengths: dict[str, float | None]) -> "Model":
        """By weld, the length over which the stress at its ends is averaged."""
        toes = [replace(toe, end_length=lengths.get(toe.name)) for toe in self.toes]
        return replace(self, toes=toes)
