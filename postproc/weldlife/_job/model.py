"""A job's model, ready to solve: decks, and the weld lines to assess in them."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from weldlife_decks._errors import ModelError, SolveError
from weldlife_decks._inp.deck import Deck, read_deck
from weldlife_decks._inp.write import Setup, write_deck
from weldlife_decks._mesh_welds import FoundWelds, find_mesh_welds
from weldlife_decks._meshing import is_cad, mesh_drawing
from weldlife_decks._spec import Drawing, Junction, apply_rules, require_thickness
from weldlife_decks._stress.structural import Toe
from weldlife_decks._weld_zone import weld_nodes
from weldlife_decks._welded_mesh import TOE, WeldedMesh
from weldlife_decks._welds import (
    NamedToe,
    found_toes,
    left_out_warnings,
    named_toe,
    rigid_toe_warnings,
    touched_junctions,
)

from .._arrays import Ints, Mask
from .._errors import InputError, SolverError
from .._unit_stress import Steel
from .job import Job
from .layout import job_layout, weld_rule
from .model_schema import BuiltinModel, DeckModel, MeshedModel
from .schema import Channel, WeldShape
from .steels import deck_steels, in_band, job_steels, steel_named

Progress = Callable[[str], None]
BUILT_DECK = "model.inp"
_OTHER_WELDS = "the job names other welds"
_STARTS_WITH_FILE = re.compile(r"(?:\w:)?[^:(]*\.[A-Za-z]\w{1,4}(?::|, line| has | cannot )")


@dataclass(frozen=True, eq=False)
class Model:
    """`cases` has a deck, a step and that step's load for each channel."""

    cases: list[tuple[Deck, int, float]]
    toes: list[Toe]
    junctions: list[Junction]
    steels: tuple[Steel, ...]
    steel: Ints
    warnings: list[str]
    deck_text: str | None = None  # if weldlife wrote the deck
    welded: Mask | None = None  # the nodes of a user's welds, assessed or not

    @property
    def deck(self) -> Deck:
        return self.cases[0][0]


@contextmanager
def solver_side(source: Path) -> Iterator[None]:
    """Turn the errors of weldlife_decks into ours, naming `source` where they name no file."""
    try:
        yield
    except ModelError as error:
        named = _STARTS_WITH_FILE.match(str(error))
        raise InputError(str(error) if named else f"{source}: {error}") from None
    except SolveError as error:
        raise SolverError(str(error)) from None


def job_channels(job: Job) -> list[Channel]:
    """The job's channels, or else a built-in model's own."""
    channels = job.channels
    if isinstance(job.model, BuiltinModel):
        with solver_side(job.path):
            defaults = job_layout(job, job.model).channels
        own = {
            name: Channel.model_validate({"name": name, "point": p, "direction": d})
            for name, p, d in defaults
        }
        channels = [own.get(c.name, c) if c.model_fields_set == {"name"} else c for c in channels]
        channels = channels or list(own.values())
    if not channels:
        raise InputError(f"{job.path} has no [[channel]]. Add one for each unit load.")
    on_deck = isinstance(job.model, DeckModel)
    for channel in channels:
        with job.table("channel", channel.name):
            foreign = {"point", "direction"} if on_deck else {"step", "step_load", "deck", "unit"}
            if extra := channel.model_fields_set & foreign:
                raise InputError(
                    f"`{min(extra)}` does not go with this kind of [model]. Remove it."
                )
            if on_deck and not (channel.step or channel.deck):
                raise InputError("give the `step` of the deck that applies it, counted from 1.")
            if not on_deck and not (channel.point and channel.direction):
                raise InputError("give its load `point` and its `direction`.")
            if channel.step_load == 0:
                raise InputError("`step_load` is zero. Give the load that the step applies.")
    return channels


def prepare_model(job: Job, channels: list[Channel], progress: Progress) -> Model:
    with solver_side(job.path):
        if isinstance(job.model, DeckModel):
            progress("reading the deck")
            model = _from_decks(job, job.model, channels)
        else:
            progress("meshing")
            model = _from_drawing(job, job.model, channels)
    lengths = {weld.name: weld.end_length for weld in job.welds}
    toes = [replace(toe, end_length=lengths.get(toe.name)) for toe in model.toes]
    return replace(model, toes=toes, warnings=model.warnings + rigid_toe_warnings(model.deck, toes))


def _from_decks(job: Job, table: DeckModel, channels: list[Channel]) -> Model:
    paths = [job.file(channel.deck or str(table.deck)) for channel in channels]
    decks = {path: read_deck(path, solids=True, units=job.units) for path in dict.fromkeys(paths)}
    cases = []
    for path, channel in zip(paths, channels, strict=True):
        if channel.step is None and len(decks[path].steps) > 1:
            raise InputError(
                f"{job.path}, channel {channel.name}: {path.name} has several steps. Give `step`."
            )
        cases.append((decks[path], channel.step or 1, channel.step_load))
        decks[path].used_steps([channel.step or 1])
        _check_same_mesh(cases[0][0], decks[path])
    deck, mesh = cases[0][0], cases[0][0].mesh
    toes, junctions, welded = _welds_or_none(job, deck)
    steels, steel = deck_steels(job, mesh.material, mesh.youngs_modulus, mesh.poisson_ratio)
    warnings = left_out_warnings(junctions, folds=True)
    if len({(id(own), step) for own, step, _ in cases}) < len(cases):
        warnings.append("two channels use the same step of a deck. Check their `step`.")
    return Model(cases, toes, junctions, steels, steel, warnings, welded=welded)


def _welds_or_none(job: Job, deck: Deck) -> tuple[list[Toe], list[Junction], Mask | None]:
    if deck.solids:
        if job.welds or job.gauges:
            raise InputError(
                f"{deck.path}: the deck has no shell elements, and [[weld]] and [[gauge]] need "
                "them. Remove those tables, or mesh the mid-surfaces with S8R and S6."
            )
        return [], [], None
    found = find_mesh_welds(deck.mesh, deck.mesh.thickness)
    toes, junctions = deck_welds(job, deck, found)
    no_weld = {j.label for j in junctions if j.left_out not in ("", _OTHER_WELDS)}
    welds = [i for i, j in enumerate(found.junctions) if j.label not in no_weld]
    sides = [found.toes[np.isin(found.toes[:, 3], welds) & (found.toes[:, 4] == TOE), :2]]
    sides += [toe.sides[:, :2] for toe in toes if toe.location == "toe"]
    return toes, junctions, weld_nodes(deck.mesh, np.vstack(sides))


def _check_same_mesh(first: Deck, other: Deck) -> None:
    a, b = first.mesh, other.mesh
    used = a.connectivity >= 0
    same = np.array_equal(a.element_ids, b.element_ids) and np.array_equal(
        a.element_types, b.element_types
    )
    same = same and np.allclose(
        a.points[a.connectivity[used]], b.points[b.connectivity[used]], 0, 1e-6
    )
    if not (
        same
        and np.allclose(a.thickness, b.thickness)
        and np.allclose(a.youngs_modulus, b.youngs_modulus)
    ):
        raise InputError(
            f"{other.path} has another mesh, thickness or material than {first.path}, so their "
            "stresses cannot be added. Write both decks from one model."
        )


def deck_welds(
    job: Job, deck: Deck, found: FoundWelds | None = None
) -> tuple[list[Toe], list[Junction]]:
    """Welds are found unless every [[weld]] table gives its own sets."""
    toes, rules = [], []
    for weld in job.welds:
        with job.table("weld", weld.name):
            _refuse_shape(weld)
            if not weld.model_fields_set & {"toe", "plate", "face"}:
                rules.append(weld_rule(weld))
            elif not (weld.toe and weld.plate) or weld.model_fields_set & {"at", "drop"}:
                raise InputError("give both `toe` and `plate`, or choose a found weld with `at`.")
            else:
                toes.append(named_toe(deck, NamedToe(weld.name, weld.toe, weld.plate, weld.face)))
    found = found or find_mesh_welds(deck.mesh, deck.mesh.thickness)
    junctions = apply_rules(found.junctions, rules)
    if toes and not rules:
        touched = touched_junctions(deck, found.toes, toes, junctions)
        return toes, [
            replace(j, left_out=j.left_out or _OTHER_WELDS)
            for i, j in enumerate(junctions)
            if i not in touched
        ]
    if twice := {toe.name for toe in toes} & {junction.name for junction in junctions}:
        raise InputError(f"{job.path}, weld {min(twice)}: a found weld has that label. Rename it.")
    return toes + found_toes(junctions, found.toes), junctions


def _refuse_shape(table: WeldShape) -> None:
    if extra := table.model_fields_set & WeldShape.model_fields.keys():
        raise InputError(
            f"`{min(extra)}` shapes a weld that weldlife models, but this mesh is used as it "
            "stands. Remove the key, or start from CAD geometry."
        )


def _from_drawing(job: Job, table: MeshedModel, channels: list[Channel]) -> Model:
    layout = job_layout(job, table)
    drawing = layout.drawing
    if not layout.supports:
        raise InputError(f"{job.path}: the model has no support. Add a [[model.support]].")
    if not is_cad(drawing):
        with job.table("table", "[model]"):
            for shape in (table.welds, *job.welds):
                _refuse_shape(shape)
            if table.element_size or table.max_element_size:
                raise InputError("a mesh is used as it stands. Remove its element sizes.")
    mesh = mesh_drawing(drawing)
    sketch = mesh.sketch
    require_thickness(sketch.face_thickness, sketch.face_names, sketch.face_spots)
    with job.table("table", "[model]"):
        steels, steel = _element_steels(job, table, drawing, mesh)
    elastic = np.array([(s.youngs_modulus, s.poisson_ratio) for s in steels])[steel]
    loads = [(str(channel.point), str(channel.direction)) for channel in channels]
    text = write_deck(
        mesh, Setup(drawing.parts, elastic, layout.supports, layout.load_points, loads)
    )
    deck = read_deck(Path(BUILT_DECK), text)
    cases = [(deck, step + 1, 1.0) for step in range(len(channels))]
    warnings = mesh.warnings + left_out_warnings(
        sketch.junctions, not isinstance(table, BuiltinModel)
    )
    return Model(
        cases,
        found_toes(sketch.junctions, mesh.toes),
        sketch.junctions,
        steels,
        steel,
        warnings,
        text,
    )


def _element_steels(
    job: Job, table: MeshedModel, drawing: Drawing, mesh: WeldedMesh
) -> tuple[tuple[Steel, ...], Ints]:
    """Each element has its own part's steel, changed by its band of the TAZ."""
    named = job_steels(job)
    of_part = {part.name: part.steel for part in table.part}
    bands = {weld.name: weld.taz for weld in job.welds}
    kinds, kind = np.unique(np.c_[mesh.part, mesh.weld, mesh.band], axis=0, return_inverse=True)
    by_kind = []
    for part, weld, band in kinds.tolist():
        steel = steel_named(named, of_part.get(drawing.parts[part].name) or table.steel)
        own = band > 0 and (bands.get(mesh.sketch.junctions[weld].name) or table.welds.taz)
        by_kind.append(in_band(steel, own[band - 1]) if own else steel)
    steels = tuple(dict.fromkeys(by_kind))
    return steels, np.array([steels.index(steel) for steel in by_kind])[kind.ravel()]
