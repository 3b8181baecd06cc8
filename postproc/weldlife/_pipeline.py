"""The main job, from its file to its results."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ._criteria.criterion import Assessment
from ._errors import InputError
from ._event import Event
from ._gauge import rosette
from ._job.events import read_events
from ._job.job import Job, read_job
from ._job.model import Progress, job_channels, prepare_model
from ._job.solve import solve_model
from ._output.folder import check_folder, write_folder
from ._output.summary import summarise
from ._results import Outcome, Results, public_results
from ._unit_stress import UnitStresses


def run(
    job_path: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    progress: Callable[[str], None] | None = None,
) -> Results:
    """Run a job file, and write the results to the folder `out` if it is given.

    `progress` is called with a few words at each stage. Raises InputError or SolverError, and
    then leaves the folder as it was.
    """
    report = progress or (lambda _: None)
    job = read_job(Path(job_path))
    if out is not None:
        check_folder(Path(out))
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

    def try_out(unloaded: UnitStresses) -> None:
        still = [replace(event, loads=event.loads[:2], counts=None) for event in events]
        assess(job, unloaded, still, lambda _: None)
        _gauges(job, unloaded, still)

    solved = solve_model(model, [channel.name for channel in channels], progress, try_out)
    assessments = assess(job, solved.stresses, events, progress)
    warnings = [*model.warnings, *solved.warnings, *event_warnings]
    warnings += [f"{each.name}: {warning}" for each in assessments for warning in each.warnings]
    summary = summarise(job, model, solved, events, assessments, warnings)
    summary["gauges"] = _gauges(job, solved.stresses, events)
    return Outcome(job.path, summary, solved.stresses, events, assessments, model.deck_text)


def assess(
    job: Job, stresses: UnitStresses, events: Sequence[Event], progress: Progress
) -> list[Assessment]:
    results = []
    for criterion in job.assessments:
        progress(f"assessing {criterion.name}")
        with job.table("assessment", criterion.name):
            results.append(criterion.assess(stresses, events))
    return results


def _gauges(job: Job, stresses: UnitStresses, events: Sequence[Event]) -> dict[str, Any]:
    readings = {}
    for gauge in job.gauges:
        with job.table("gauge", gauge.name):
            normal = None if gauge.normal is None else np.array(gauge.normal)
            readings[gauge.name] = rosette(
                stresses, events, np.array(gauge.at), np.array(gauge.direction), normal
            )
    return readings
