"""From a deck's steps to checked shell fields, through the cache."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._cache import Arrays, cached
from .._errors import SolveError
from .._inp.deck import Deck
from .._inp.normals import normal_warnings
from .._inp.solver_copy import SolverCopy, green_copy, static_copy
from .._inp.steps import Step
from .._inp.units import MM
from .._stress.fields import Block
from .ccx import Progress, find_ccx, run_ccx
from .restraint import check_restraint
from .results import read_results
from .trust import check_solution


@dataclass(frozen=True, eq=False)
class Solution:
    """`blocks` has a case for each wanted step."""

    blocks: list[Block]
    ccx_version: str
    factorisations: int
    imbalance: float
    from_cache: bool
    warnings: list[str]


def solve(
    deck: Deck, step_numbers: list[int], progress: Progress, before_ccx: Callable[[], None]
) -> Solution:
    """`before_ccx` is called if the result is not in the cache."""
    steps = deck.used_steps(step_numbers)
    static = static_copy(deck, steps)

    def compute() -> Arrays:
        check_restraint(deck, steps)
        before_ccx()
        find_ccx()
        if green := green_copy(deck, steps):
            try:
                return _solve(deck, steps, green, progress)
            except SolveError as error:
                # Static steps decide whether the fault is the model's or that of *GREEN.
                if error.killed:
                    raise
                progress("ccx: solving step by step")
        return _solve(deck, steps, static, progress)

    content = static.text.encode() + static.weights.tobytes() + static.turned.tobytes()
    content += b"" if deck.units == MM else repr(deck.units).encode()
    arrays, hit = cached("solve", content, compute)
    types = deck.elements.element_types
    blocks = [
        Block(
            kind, np.flatnonzero(types == kind), arrays[f"{kind}_nodes"], arrays[f"{kind}_stress"]
        )
        for kind in map(str, np.unique(types))
    ]
    return Solution(
        blocks,
        str(arrays["version"]),
        int(arrays["factorisations"]),
        float(arrays["imbalance"]),
        hit,
        [
            *deck.entities.warnings,
            *_step_warnings(deck, steps, static),
            *map(str, arrays["warnings"]),
        ],
    )


def _solve(deck: Deck, steps: list[Step], copy: SolverCopy, progress: Progress) -> Arrays:
    progress("ccx: reading the model")
    try:
        with tempfile.TemporaryDirectory(prefix="weldlife-") as folder:
            log = run_ccx(Path(folder), copy.text, progress)
            progress("reading and checking the solution")
            raw = read_results(Path(folder), deck, copy)
    except SolveError as error:
        ids = " (ccx counts nodes and elements from 1, in id order.)" if copy.renumbered else ""
        raise SolveError(f"{deck.path}: {error}{ids}", error.killed) from None
    except OSError as error:
        raise SolveError(
            f"the solver's files cannot be written in {tempfile.gettempdir()}: {error.strerror}. "
            "Free some space, or set TMPDIR to another folder."
        ) from None
    arrays: Arrays = {
        "imbalance": np.array(check_solution(deck, steps, raw)),
        "version": np.array(log.version),
        "factorisations": np.array(copy.factorisations),
        "warnings": np.array(log.warnings, dtype=str),
    }
    for block in raw.blocks:
        arrays[f"{block.shell_type}_nodes"] = block.coordinates
        arrays[f"{block.shell_type}_stress"] = block.stress
    return arrays


def _step_warnings(deck: Deck, steps: list[Step], copy: SolverCopy) -> list[str]:
    warnings = [
        f"{deck.path.name}: in step {step.number}, loads of *{keyword} carry over from earlier in "
        f"the deck and are part of this unit load. If they should not, give the step's first "
        f"*{keyword} the parameter OP=NEW."
        for step in steps
        for keyword in step.carried_over
    ]
    warnings += normal_warnings(deck, copy.turned)
    warnings += [warning for step in steps for warning in step.warnings]
    if any(step.held.keys() != steps[0].held.keys() for step in steps):
        warnings.append(
            f"{deck.path.name}: the supports differ between the steps. Their sum is a real load "
            "case only if one structure, held in one way, carries them all."
        )
    return list(dict.fromkeys(warnings))
