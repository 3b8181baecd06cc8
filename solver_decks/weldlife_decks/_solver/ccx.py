"""Finding and running the ccx program."""

import hashlib
import os
import re
import signal
import subprocess
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from .._base.child import find_program
from .._base.errors import SolveError
from .._base.spec import Progress
from .._base.watchdog import watched

JOB = "model"
HOW_TO_INSTALL = (
    "Install it (Debian, Ubuntu: apt-get install calculix-ccx; conda: conda install -c "
    "conda-forge calculix; FreeCAD ships one too), or set WELDLIFE_CCX to its path."
)
_STAGES = {
    "Determining the structure": "assembling",
    "Decascading": "assembling",
    "Factoring": "factorising",
}
# After these, ccx goes on and solves another model than the one that was written.
_FATAL_WARNINGS = re.compile(
    r"not recognized|cannot be interpreted|zero coefficient|NaN", re.IGNORECASE
)
_HARMLESS_WARNINGS = re.compile(r"mean rotation MPC|usermpc|assigned to material MASS ")
_WINDOWS_FAULT, _ACCESS_VIOLATION = 0xC0000000, 0xC0000005
_UNTIED = (
    "ccx left some slave nodes of a *TIE untied, as they reach beyond the master or are held or "
    "tied already. Check that the joint is as meant, and trim the surfaces to it."
)


@dataclass(frozen=True)
class Log:
    version: str
    warnings: list[str]


def find_ccx() -> str:
    if name := os.environ.get("WELDLIFE_CCX"):
        if path := find_program(name):
            return path
        raise SolveError(f"WELDLIFE_CCX is {name}, which is no program. Set it to the path of ccx.")
    for name in ("ccx", *(f"ccx_2.{minor}" for minor in range(30, 19, -1))):
        if path := find_program(name):
            return path
    raise SolveError(f"CalculiX (ccx) was not found. {HOW_TO_INSTALL}")


def ccx_identity() -> str:
    """Tells one build of ccx from another, wherever it is installed."""
    program = Path(find_ccx())
    try:
        content = program.read_bytes()
    except OSError:  # it may be allowed to run and not to be read
        content = f"{program} {program.stat().st_mtime_ns}".encode()
    return hashlib.sha256(content).hexdigest()[:16]


def run_ccx(folder: Path, text: str, progress: Progress) -> Log:
    """Solve `text` in `folder`, and raise unless ccx says that all went well."""
    program = find_ccx()
    (folder / f"{JOB}.inp").write_text(text, encoding="utf-8")
    # One thread repeats bit for bit, and a second gains little with SPOOLES.
    # PaStiX, the default where it is linked, would factorise in single precision.
    environment = {"OMP_NUM_THREADS": "1", **os.environ, "PASTIX_MIXED_PRECISION": "0"}
    # Into a pipe, ccx would print its progress only when it ends.
    reading, writing = os.openpty() if hasattr(os, "openpty") else os.pipe()
    streams = {"stdin": subprocess.DEVNULL, "stdout": writing, "stderr": writing}
    with os.fdopen(reading, errors="replace") as output, ExitStack() as stack:
        try:
            process = stack.enter_context(
                watched([program, "-i", JOB], folder, cwd=folder, env=environment, **streams)
            )
        except OSError as error:
            message = f"{program} does not start: {error.strerror}. {HOW_TO_INSTALL}"
            raise SolveError(message) from None
        finally:
            os.close(writing)
        text = _follow(output, progress)
    return _judge(text, process.returncode)


def _follow(output: TextIO, progress: Progress) -> str:
    lines, step = [], ""
    with suppress(OSError):  # how a terminal ends
        for line in output:
            lines.append(line)
            if match := re.match(r"\s*STEP\s+(\d+)", line):
                step = f" step {match[1]}"
            for phrase, stage in _STAGES.items():
                if phrase in line:
                    progress(f"ccx{step}: {stage}")
    return "".join(lines)


def _judge(output: str, status: int) -> Log:
    found = re.findall(r"\*(?:ERROR|WARNING).*?(?=\n\s*\n|\*ERROR|\*WARNING|\Z)", output, re.DOTALL)
    messages = list(dict.fromkeys(" ".join(text.split())[:300] for text in found))
    for message in messages:
        if message.startswith("*ERROR") or _FATAL_WARNINGS.search(message):
            raise SolveError(f"ccx reports: {message} Correct the deck.")
    if "No space left" in output or -status == getattr(signal, "SIGXFSZ", None):
        raise SolveError(
            "ccx cannot write its files, as the disk or the quota is full. Free some space, or set "
            "TMPDIR to another folder.",
            killed=True,
        )
    # A script that starts ccx passes a signal on as 128 more. Windows has codes of its own.
    if status < 0 or 128 < status < 160 or status >= _WINDOWS_FAULT:
        number = status - 128 if status > 0 else -status
        cause = f"the fault 0x{status:X}" if status >= _WINDOWS_FAULT else f"signal {number}"
        raise SolveError(
            f"ccx was stopped by {cause}. It crashed, was killed or ran out of memory; "
            "check the couplings, or use a coarser mesh.",
            killed=number != signal.SIGSEGV and status != _ACCESS_VIOLATION,
        )
    if status and "Factoring the system" in output[-250:]:
        raise SolveError(
            "ccx did not finish: it could not factorise the model. Some node or part is free to "
            "move, or memory ran out. Check the supports and links. A *NORMAL that differs from "
            "its neighbours' at a step in thickness also leaves a node free to turn."
        )
    if status or "Job finished" not in output:
        ending = " ".join(output.split()[-30:]) or "nothing"
        raise SolveError(
            f"ccx did not finish (exit status {status}). It last printed: {ending}. "
            "Check the supports, the free memory and the disk."
        )
    version = re.search(r"CalculiX Version ([\w.]+)", output)
    notable = [text for text in messages if not _HARMLESS_WARNINGS.search(text)]
    warnings = [f"ccx reports: {text}" for text in notable if "gentiedmpc" not in text]
    if len(warnings) < len(notable):
        warnings.insert(0, _UNTIED)
    return Log(version[1] if version else "unknown", warnings[:5])
