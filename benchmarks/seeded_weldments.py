"""Seeded weldments from solids: how many run, whether a weld is lost, and how far the worst stress
moves when a part is turned, mirrored or has its faces split. Then the time per weld.

Run: python benchmarks/seeded_weldments.py [FIRST_SEED] [SEEDS] [SEEDS_WITH_CHANGES]
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import weldlife
from weldlife._job.job import read_job
from weldlife._run.layout import job_layout
from weldlife_decks._modeller.build import model_welds

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import solids
from weldments import KINDS, write_weldment

CHANGES = ("turned", "mirrored", "split")


def run_seed(folder, seed, change=""):
    """The worst stress, and whether all welds have their lengths; None if it is refused."""
    job, lengths = write_weldment(folder, seed, change)
    try:
        results = weldlife.run(job)
    except (weldlife.InputError, weldlife.SolverError) as error:
        print(f"seed {seed} {change}: {error}", flush=True)
        return None
    found = sorted(weld["length"] for weld in results["welds"])
    is_whole = len(found) == len(lengths) and np.allclose(found, lengths, rtol=0.03)
    if not is_whole:
        print(f"seed {seed} {change}: {np.round(found)} for {np.round(lengths)}", flush=True)
    return solids.worst_range(results), is_whole


def seconds_per_weld(folder, count):
    """Of finding and meshing a row of posts on a tube."""

    def draw():
        solids.along(solids.rhs(60, 60, 4, 8), (0, 0, -30), solids.X, 150 * count)
        for i in range(count):
            solids.along(solids.rhs(30, 30, 3, 6), (75 + 150 * i, 0, 0), solids.Z, 100)

    solids.write_solids(folder / "part.step", draw)
    job = read_job(solids.write_job(folder, {"plane": {"x": 0}}, {"plane": {"z": 100}}))
    start = time.process_time()
    model_welds(job_layout(job, job.model).drawing)
    return (time.process_time() - start) / count


def main(folder, first=8000, count=100, changed=26):
    runs = {seed: run_seed(folder, seed) for seed in range(first, first + count)}
    ran = {seed: own for seed, own in runs.items() if own}
    whole = sum(is_whole for _, is_whole in ran.values())
    print(f"{len(ran)} of {count} run, {whole} of them with every weld at its length", flush=True)
    for seed in list(ran)[:changed]:
        others = [run_seed(folder, seed, change) for change in CHANGES]
        moves = [f"{own[0] / ran[seed][0] - 1:+.1%}" if own else "refused" for own in others]
        listed = ", ".join(map(" ".join, zip(CHANGES, moves, strict=True)))
        print(f"{KINDS[seed % len(KINDS)].__name__} {seed}: {listed}", flush=True)
    if changed:
        few, many = (seconds_per_weld(folder, own) for own in (4, 16))
        print(f"with 16 welds, each takes {many / few:.2f} of the time that it takes with 4")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.environ["WELDLIFE_CACHE"] = f"{name}/cache"
        main(Path(name), *map(int, sys.argv[1:]))
