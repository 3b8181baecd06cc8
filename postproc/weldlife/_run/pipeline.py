"""The main job, from its file to its results."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from weldlife_decks import Stresses, Unproven, solve_model, spec

from .._base.errors import InputError
from .._criteria.criterion import AnyAssessment, Assessment, Doubt, SafetyAssessment
from .._job.job import Job, parse_job, read_job
from .._loads.event import Event
from .._output.folder import check_results, write_folder
from .._output.modal import mode_damage
from .._output.outcome import Outcome, Results, public_results
from .._output.painter import painter_ready
from .._output.summary import summarise
from .._stress.gauge import rosette
from .._stress.unit import UnitStresses
from .._verdict.coverage import coverage_warnings
from .._verdict.histories import history_warnings
from .._verdict.magnitude import faint_load_warnings
from .._verdict.verdict import PASS, judged, overall
from .cluster import split_over
from .dynamics import (
    describe_modes,
    modal_warnings,
    modes_of,
    needs_frequency,
    respond,
    static_check,
    wanted_modes,
    with_modes,
    with_spectral_notes,
)
from .events import read_events
from .model import Prepared, job_channels, prepare_model, solver_side
from .notches import with_notches
from .rehearsal import Rehearsal
from .seams import seam_warnings
from .steels import job_steels, steel_named, with_steel
from .unit_stresses import unit_stresses


def run(
    job_path: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
    solver: str | None = None,
) -> Results:
    """Run a job file, and write the results to the folder `out` if it is given.

    With the address of a dask `scheduler`, its workers share the points; the solve stays here.
    `progress` is called with a few words at each stage. `solver` overrides the job's. Raises
    InputError or SolverError, and then leaves the folder as it was.
    """
    report = progress or (lambda _: None)
    job = read_job(Path(job_path))
    if solver is not None:
        job = parse_job(job.data | {"solver": solver}, job.path)
    if out is not None:
        check_results(Path(out), job)
    with nullcontext() if out is None else painter_ready():
        with split_over(scheduler, report):
            outcome = run_job(job, report)
        if out is not None:
            report("writing the results")
            write_folder(Path(out), outcome)
    return public_results(outcome)


def run_job(job: Job, progress: spec.Progress) -> Outcome:
    for key, tables in (("event", job.events), ("assessment", job.assessments)):
        if not tables:
            raise InputError(f"{job.path} has no [[{key}]]. Add one.")
    _check_names(job)
    channels = job_channels(job)
    given, event_warnings = read_events(job, channels)
    wanted = wanted_modes(job, given)
    prepared = prepare_model(job, channels, progress)
    model, names = prepared.model, [channel.name for channel in channels]
    solved = _solve(job, prepared, names, given, wanted, progress)
    modes = modes_of(job, solved, len(names))
    names = with_modes(names, modes)
    stresses = unit_stresses(job, prepared, names, solved)
    stresses = with_notches(stresses, job.assessments, job.path)
    events, response_warnings = respond(job, given, modes, stresses)
    assessments = with_spectral_notes(assess(job, stresses, events, progress), events)
    assessments = judge(job, stresses, events, assessments, progress)
    warnings = [*model.warnings, *solved.warnings, *event_warnings, *response_warnings]
    warnings += seam_warnings(stresses)
    warnings = [Doubt(text) if isinstance(text, Unproven) else text for text in warnings]
    warnings += faint_load_warnings(stresses, events)

    def reassess(mended: Sequence[Event]) -> list[AnyAssessment]:
        return assess(job, stresses, respond(job, mended, modes, stresses)[0], lambda _: None)

    warnings += history_warnings(names, given, assessments, reassess, is_upsampled=bool(wanted))
    first = job.model.natural_frequency or solved.first_frequency
    if wanted:
        first = float(modes.frequency[0])
        warnings += modal_warnings(job, given, modes, solved, stresses)
    elif first and needs_frequency(job, given):
        warnings += static_check(
            job, prepared, first, stresses, (given, events), assessments, progress
        )
    warnings += [f"{each.name}: {warning}" for each in assessments for warning in each.warnings]
    warnings += coverage_warnings(assessments, model.has_welds, model.has_unread_solids)
    verdict = overall(assessments, warnings)
    summary = summarise(job, model, solved.solver, stresses, events, assessments, warnings, verdict)
    summary["gauges"] = _gauges(job, stresses, events)
    lives = [each for each in assessments if isinstance(each, Assessment)]
    summary["first_frequency"] = None if isinstance(first, str) else first
    if wanted:
        summary["dynamics"] = describe_modes(job, solved)
    for each in lives:
        summary["assessments"][each.name] |= mode_damage(each, events, modes)
    safety = [each for each in assessments if isinstance(each, SafetyAssessment)]
    return Outcome(
        job.path,
        summary,
        stresses,
        events,
        lives,
        model.deck_text,
        safety,
        modes,
        given,
        solved.motion,
        model.fixtures,
        [text for text in warnings if isinstance(text, Doubt)],
    )


def _check_names(job: Job) -> None:
    """A misspelt curve or steel must not cost a mesh."""
    steels = job_steels(job)
    with job.table("table", "[model]"):
        for table in (job.model, *getattr(job.model, "part", ())):
            steel_named(steels, getattr(table, "steel", None))
    for criterion in job.assessments:
        with job.table("assessment", criterion.name):
            steel_named(steels, criterion.steel)
            criterion.check_names()


def _solve(
    job: Job,
    prepared: Prepared,
    channels: list[str],
    events: Sequence[Event],
    wanted: spec.WantedModes | None,
    progress: spec.Progress,
) -> Stresses:
    """The job's settings are tried on stresses of zero first, so that bad ones cost no solve."""

    def try_out(unloaded: Stresses) -> None:
        stresses = unit_stresses(job, prepared, channels, unloaded)
        stresses = with_notches(stresses, job.assessments, job.path)
        brief = [_excerpt(event) for event in events]
        assess(job, stresses, brief, lambda _: None)
        _gauges(job, stresses, brief)

    def checked(stage: str) -> None:
        rehearsal.check()
        progress(stage)

    with Rehearsal() as rehearsal, solver_side(prepared.model.path):
        return solve_model(
            prepared.model,
            checked,
            lambda unloaded: rehearsal.start(partial(try_out, unloaded)),
            wanted,
            needs_frequency(job, events) and not job.model.natural_frequency,
        )


def _excerpt(event: Event) -> Event:
    """A few samples, which need the same kernels as the whole event."""
    step = max(1, len(event.loads) // 8)
    loads = event.loads[::step] if event.counts is None else event.loads[:2]
    return replace(event, loads=loads, counts=None)


def assess(
    job: Job, stresses: UnitStresses, events: Sequence[Event], progress: spec.Progress
) -> list[AnyAssessment]:
    results = []
    for criterion in job.assessments:
        progress(f"assessing {criterion.name}")
        with job.table("assessment", criterion.name):
            results.append(criterion.assess(with_steel(stresses, job, criterion.steel), events))
    return results


def judge(
    job: Job,
    stresses: UnitStresses,
    events: Sequence[Event],
    results: Sequence[AnyAssessment],
    progress: spec.Progress,
) -> list[AnyAssessment]:
    """Add its verdict to each result. `code` goes first, as its pass answers for every mode."""
    done, checked_life = {}, 0.0
    pairs = zip(job.assessments, results, strict=True)
    for criterion, result in sorted(pairs, key=lambda pair: pair[0].criterion != "code"):
        if criterion.required_life:
            progress(f"finding the load factor of {criterion.name}")
        with job.table("assessment", criterion.name):
            own = with_steel(stresses, job, criterion.steel)
            done[criterion.name] = result = judged(criterion, own, events, result, checked_life)
        if criterion.criterion == "code" and result.extra.get("verdict") == PASS:
            checked_life = max(checked_life, criterion.required_life or 0.0)
    return [done[criterion.name] for criterion in job.assessments]


def _gauges(job: Job, stresses: UnitStresses, events: Sequence[Event]) -> dict[str, Any]:
    readings = {}
    for gauge in job.gauges:
        with job.table("gauge", gauge.name):
            normal = None if gauge.normal is None else np.array(gauge.normal)
            readings[gauge.name] = rosette(
                stresses, events, np.array(gauge.at), np.array(gauge.direction), normal
            )
    return readings
