"""The main job, from its file to its results."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ._campaign.cluster import split_over
from ._criteria.criterion import AnyAssessment, Assessment, SafetyAssessment
from ._errors import InputError
from ._event import Event
from ._gauge import rosette
from ._job.doubts import history_warnings
from ._job.events import read_events
from ._job.job import Job, read_job
from ._job.model import Model, Progress, job_channels, prepare_model
from ._job.solve import Solved, solve_model
from ._job.steels import with_steel
from ._output.folder import check_folder, write_folder
from ._output.painter import painter_ready
from ._output.summary import summarise
from ._rehearsal import Rehearsal
from ._results import Outcome, Results, public_results
from ._unit_stress import UnitStresses


def run(
    job_path: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Results:
    """Run a job file, and write the results to the folder `out` if it is given.

    With the address of a dask `scheduler`, its workers share the points; the solve stays here.
    `progress` is called with a few words at each stage. Raises InputError or SolverError, and
    then leaves the folder as it was.
    """
    report = progress or (lambda _: None)
    job = read_job(Path(job_path))
    if out is not None:
        check_folder(Path(out))
    with nullcontext() if out is None else painter_ready():
        with split_over(scheduler, report):
            outcome = run_job(job, report)
        if out is not None:
            report("writing the results")
            write_folder(Path(out), outcome)
    return public_results(outcome)


def run_job(job: Job, progress: Progress) -> Outcome:
    for key, tables in (("event", job.events), ("assessment", job.assessments)):
        if not tables:
            raise InputError(f"{job.path} has no [[{key}]]. Add one.")
    channels = job_channels(job)
    events, event_warnings = read_events(job, channels)
    model = prepare_model(job, channels, progress)

    solved = _solve(job, model, [channel.name for channel in channels], events, progress)
    assessments = assess(job, solved.stresses, events, progress)
    assessments = judge(job, solved.stresses, events, assessments, progress)
    warnings = [*model.warnings, *solved.warnings, *event_warnings]
    warnings += history_warnings(
        solved.stresses.channels,
        events,
        assessments,
        lambda mended: assess(job, solved.stresses, mended, lambda _: None),
    )
    warnings += [f"{each.name}: {warning}" for each in assessments for warning in each.warnings]
    warnings += _coverage_warnings(model, assessments)
    summary = summarise(job, model, solved, events, assessments, warnings)
    summary["gauges"] = _gauges(job, solved.stresses, events)
    lives = [each for each in assessments if isinstance(each, Assessment)]
    safety = [each for each in assessments if isinstance(each, SafetyAssessment)]
    return Outcome(job.path, summary, solved.stresses, events, lives, model.deck_text, safety)


def _solve(
    job: Job, model: Model, channels: list[str], events: Sequence[Event], progress: Progress
) -> Solved:
    def try_out(unloaded: UnitStresses) -> None:
        brief = [_excerpt(event) for event in events]
        assess(job, unloaded, brief, lambda _: None)
        _gauges(job, unloaded, brief)

    def checked(stage: str) -> None:
        rehearsal.check()
        progress(stage)

    with Rehearsal() as rehearsal:
        return solve_model(
            model, channels, checked, lambda unloaded: rehearsal.start(partial(try_out, unloaded))
        )


def _excerpt(event: Event) -> Event:
    """A few samples, which need the same kernels as the whole event."""
    step = max(1, len(event.loads) // 8)
    loads = event.loads[::step] if event.counts is None else event.loads[:2]
    return replace(event, loads=loads, counts=None)


def assess(
    job: Job, stresses: UnitStresses, events: Sequence[Event], progress: Progress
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
    progress: Progress,
) -> list[AnyAssessment]:
    """Add to each result whether it meets its required life, and the load at which it just does."""
    judged = []
    for criterion, result in zip(job.assessments, results, strict=True):
        if criterion.required_life:
            progress(f"finding the load factor of {criterion.name}")
        with job.table("assessment", criterion.name):
            verdict = criterion.verdict(with_steel(stresses, job, criterion.steel), events, result)
        judged.append(replace(result, extra=result.extra | verdict))
    return judged


def _coverage_warnings(model: Model, results: Sequence[AnyAssessment]) -> list[str]:
    """What the job's criteria leave unjudged."""
    deck, warnings = model.deck, []
    parent = {each.criterion for each in results} & {"dang-van", "base-material"}
    named_weld = deck.solids and any("WELD" in name for name in deck.entities.element_sets)
    if (model.toes or named_weld) and all(each.criterion in parent for each in results):
        warnings.append(
            "the welds are judged by Dang Van alone. It is a criterion for the parent metal, and "
            "can pass a weld that fails. Add a weld method, such as `volvo` or `sn`."
            if "dang-van" in parent
            else "`base-material` does not assess the welds, which mostly fail first. Add a weld "
            "method, such as `volvo` or `sn`."
        )
    kinds = {kind for kind, _ in deck.entities.elements.values()} if parent else set()
    if not deck.solids and any(kind.startswith("C3D") for kind in kinds):
        warnings.append("the deck has both shells and solids, and only the shells are assessed.")
    return warnings


def _gauges(job: Job, stresses: UnitStresses, events: Sequence[Event]) -> dict[str, Any]:
    readings = {}
    for gauge in job.gauges:
        with job.table("gauge", gauge.name):
            normal = None if gauge.normal is None else np.array(gauge.normal)
            readings[gauge.name] = rosette(
                stresses, events, np.array(gauge.at), np.array(gauge.direction), normal
            )
    return readings
