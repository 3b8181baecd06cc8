"""What the tests of campaigns share."""

import csv
import os
import time

import psutil

from weldlife_decks._solver.ccx import find_ccx

GRID = """job = "job.toml"
[vary]
"model.deck" = ["tjoint_s4.inp", "tjoint_s8r.inp"]
"event.road.repeats" = [1, 1000]
"""


def rows(folder):
    with (folder / "campaign.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "it did not happen in time"
        time.sleep(0.05)
    return found


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class WatchedCcx:
    """The real ccx, behind a script that counts its starts and can hold up one of them."""

    def __init__(self, folder):
        self.program, self._folder = folder / "watched-ccx", folder
        self.program.write_text(
            f"""#!/bin/sh
echo $$ >> "{folder}/starts"
number=$(grep -n "^$$\\$" "{folder}/starts" | tail -1 | cut -d: -f1)
if mv "{folder}/hold-$number" "{folder}/holding" 2>/dev/null; then
    echo $$ > "{folder}/held"
    exec sleep 100
fi
exec "{find_ccx()}" "$@"
"""
        )
        self.program.chmod(0o755)
        self.environment = os.environ | {"WELDLIFE_CCX": str(self.program)}
        self.reset()

    def reset(self):
        for name in ("starts", "held"):
            (self._folder / name).write_text("")

    def starts(self):
        return len((self._folder / "starts").read_text().split())

    def hold(self, number):
        (self._folder / f"hold-{number}").touch()

    def held_pid(self):
        return int((self._folder / "held").read_text() or 0)

    def held(self):
        """The process that stands for ccx, once it is being held."""
        return psutil.Process(until(self.held_pid))
