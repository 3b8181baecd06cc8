"""The rows that set the built-in solver beside ccx. Each measure is a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import speed_runs
from frames import write_frame

# Bays and element size, for 19,968 and 202,752 elements.
SMALL, LARGE = (13, 20), (33, 10)


@cache
def _scratch():
    """Not in the system's temporary folder, which may be in memory."""
    return tempfile.TemporaryDirectory(prefix="weldlife-speed-", dir=".")


def _folder():
    return Path(_scratch().name).resolve()


def _process(*command):
    """Wall and processor seconds, the peak memory in GB, and the output, with an empty cache."""
    with tempfile.TemporaryDirectory(dir=_folder()) as empty:
        environment, start = speed_runs.ENVIRONMENT | {"WELDLIFE_CACHE": empty}, time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, command)], env=environment, stdout=subprocess.PIPE, text=True
        )
        output, (_, status, used) = child.stdout.read(), os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command} failed: {output}")
    return time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1e6, output


def _run(job, solver):
    *used, output = _process("-m", "weldlife", "run", job, "--solver", solver, "--json")
    return *used, json.loads(output)


@cache
def _frame(bays, size):
    """The first call compiles the kernels."""
    if bays > 1:
        _frame(1, 20)
    job = write_frame(_folder() / f"frame-{bays}", bays, size)
    return job, _run(job, "builtin")


def solve():
    job, (*_, summary) = _frame(*SMALL)
    own, ccx, peer = (
        json.loads(_process(__file__, name, job.with_name("frame.inp"))[-1])
        for name in ("builtin", "calculix", "cholmod")
    )
    if not np.allclose(own["stress"], ccx["stress"], rtol=1e-5):
        sys.exit(f"the solvers' largest stresses differ: {own['stress']} and {ccx['stress']}")
    work, ratio = (
        f"ccx over the solve, {summary['model']['elements']} elements",
        ccx["s"] / own["s"],
    )
    yield work, f"{ccx['s']:.1f} and {own['s']:.1f} s", f"{ratio:.1f}x", "at least 5x", ratio >= 5
    times = f"{peer['s']:.1f} and {peer['own']:.1f} s; they agree to {peer['difference']:.0e}"
    yield "CHOLMOD over our factorisation", times, f"{peer['s'] / peer['own']:.2f}x", "", True


def whole_run():
    _frame(1, 20)
    _process("-m", "weldlife", "example", "bracing-straight", folder := _folder() / "bracing")
    _run(folder / "job.toml", "builtin")
    rounds = [
        [_run(folder / "job.toml", name) for name in ("builtin", "calculix")] for _ in range(3)
    ]
    own, ccx = np.median([[run[1] for run in both] for both in rounds], axis=0)
    first, second = (run[-1] for run in rounds[0])
    for name, entry in first["assessments"].items():
        if (
            "life" in entry
            and abs(entry["life"]["50"] / second["assessments"][name]["life"]["50"] - 1) > 1e-4
        ):
            sys.exit(f"the solvers give different lives for {name}")
    work = "First run of `bracing-straight` over that with ccx"
    yield work, f"{own:.1f} and {ccx:.1f} s", f"{own / ccx:.2f}x", "under 0.4x", own / ccx < 0.4


def large():
    (small, *_), (seconds, _, memory, summary) = (_frame(*own)[1] for own in (SMALL, LARGE))
    work, ratio = f"{summary['model']['elements']} elements from deck to report", seconds / small
    yield work, f"{seconds:.0f} and {small:.0f} s", f"{ratio:.1f}x", "at most 20x", ratio <= 20
    yield "Its peak memory", "", f"{memory:.1f} GB", "under 6 GB", memory < 6


def _seconds():
    return sum(os.times()[:4])


def _time_solve(name, deck):
    """From a deck in memory to checked stresses."""
    from weldlife_decks._solver.engines import Engines
    from weldlife_decks._solver.solve import solve

    start = _seconds()
    blocks = solve(
        deck, list(range(1, 7)), lambda _: None, lambda: None, Engines(name)
    ).stresses.blocks
    return {
        "s": _seconds() - start,
        "stress": np.abs(blocks[0].stress).max(axis=(1, 2, 3)).tolist(),
    }


def _time_cholmod(deck):
    """Ours includes the elements' matrices, and CHOLMOD's its ordering."""
    from cvxopt import cholmod, matrix, spmatrix
    from scipy.sparse import coo_matrix

    from weldlife_decks._inp.solver_copy import static_copy
    from weldlife_decks._solver.builtin.structure import Structure

    structure = Structure(deck, static_copy(deck, deck.steps), (), lambda _: None)
    count, start = structure.to_nodes.shape[1], _seconds()
    factor, own = structure.factor, _seconds() - start
    loads, place, entries = np.ones((count, 1)), np.zeros(count, dtype=np.int64), []
    for leaf in (front for front in structure.fronts if not front.children):
        unknowns = np.r_[leaf.first + np.arange(leaf.count), leaf.later]
        place[unknowns], dense = np.arange(len(unknowns)), np.zeros((len(unknowns),) * 2)
        structure._assemble(leaf.elements, place, dense, np.zeros((0, 0)))
        rows, columns = np.nonzero(np.triu(dense))
        entries.append((dense[rows, columns], unknowns[columns], unknowns[rows]))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    lower = coo_matrix((values, (rows, columns))).tocsc().tocoo()
    lower, start = (
        spmatrix(*(matrix(x) for x in (lower.data, lower.row.astype(int), lower.col.astype(int)))),
        _seconds(),
    )
    cholmod.numeric(lower, theirs := cholmod.symbolic(lower))
    seconds, solved, ours = _seconds() - start, matrix(loads), factor.solve(loads)
    cholmod.solve(theirs, solved)
    difference = np.abs(np.array(solved) - ours).max() / np.abs(ours).max()
    return {"s": seconds, "own": own, "difference": difference}


if __name__ == "__main__":
    from threadpoolctl import threadpool_limits

    from weldlife_decks._inp.deck import read_deck

    which, given = sys.argv[1], read_deck(Path(sys.argv[2]))
    if which == "cholmod":
        import cvxopt  # noqa: F401

        with threadpool_limits(1):
            print(json.dumps(_time_cholmod(given)))
    else:
        print(json.dumps(_time_solve(which, given)))
