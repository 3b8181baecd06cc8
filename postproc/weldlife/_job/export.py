"""The solver's own fields for each unit load, converted for ParaView by ccx2paraview."""

import logging
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from weldlife_decks._inp.deck import Deck
from weldlife_decks._inp.solver_copy import static_copy
from weldlife_decks._inp.units import Units
from weldlife_decks._solver.ccx import JOB, run_ccx

from .._errors import InputError, SolverError
from .job import Job
from .model import Progress, job_channels, prepare_model, solver_side
from .solve import solve_model

# In two dimensions ccx averages a shell's faces, and with them its bending stress.
_OUTPUT = "*NODE FILE,OUTPUT=3D\nU\n*EL FILE,OUTPUT=3D\nS,NOE\n*END STEP\n"
_OWN_OUTPUT = re.compile(r"^\*NODE OUTPUT.*?^\*END STEP\n", re.DOTALL | re.MULTILINE)


def export_fields(job: Job, folder: Path, progress: Progress) -> dict[str, Path]:
    """Write a file per channel, with displacement in mm and stress in MPa per unit of it."""
    channels = job_channels(job)
    model = prepare_model(job, channels, progress)
    # This solve is checked, and is mostly in the cache. The cache holds no .frd, though.
    solve_model(model, [channel.name for channel in channels], progress, lambda _: None)
    files = {
        channel.name: folder
        / f"unit_{number}_{re.sub(r'[^A-Za-z0-9_-]+', '_', channel.name)[:60]}.vtu"
        for number, channel in enumerate(channels, start=1)
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".weldlife-", dir=folder) as name:
            scratch = Path(name)
            converted: dict[int, list[Path]] = {}
            for deck in {id(deck): deck for deck, _, _ in model.cases}.values():
                steps = sorted({step for own, step, _ in model.cases if own is deck})
                converted[id(deck)] = _convert(deck, steps, scratch / str(len(converted)), progress)
            for (deck, step, load), path in zip(model.cases, files.values(), strict=True):
                _save_per_unit(converted[id(deck)][step - 1], load, deck.units, scratch / path.name)
            for path in files.values():
                (scratch / path.name).replace(path)
    except OSError as error:
        raise InputError(
            f"{folder}: the files cannot be written ({error.strerror or error}). Free some space, "
            "or choose another --out."
        ) from None
    return files


def _convert(deck: Deck, steps: list[int], folder: Path, progress: Progress) -> list[Path]:
    """A VTU file for each step up to the last of these."""
    from ccx2paraview import Converter

    folder.mkdir()
    with solver_side(deck.path):
        text = static_copy(deck, deck.used_steps(steps)).text
        run_ccx(folder, _OWN_OUTPUT.sub(_OUTPUT, text), progress)
    progress("ccx2paraview")
    _narrow_exponents(folder / f"{JOB}.frd")
    # It logs to the root logger, which it would otherwise set up to print.
    logging.getLogger().addHandler(quiet := logging.NullHandler())
    try:
        Converter(str(folder / f"{JOB}.frd"), ["vtu"], encoding="latin-1").run()
    except (SyntaxError, TypeError, ValueError, KeyError) as error:
        raise SolverError(f"{deck.path}: ccx2paraview cannot read the results: {error}") from None
    finally:
        logging.getLogger().removeHandler(quiet)
    files = sorted(folder.glob(f"{JOB}*.vtu"))
    if len(files) != max(steps):
        raise SolverError(f"{deck.path}: ccx wrote {len(files)} results for {max(steps)} steps.")
    return files


def _narrow_exponents(path: Path) -> None:
    """Some Windows builds write three-digit exponents, which break the file's fixed columns."""
    if re.search(rb"\d\.\d{5}E[-+]\d{3}", text := path.read_bytes()):
        wide = re.compile(rb"-?\d\.\d{5}E[-+]\d{3}")
        path.write_bytes(wide.sub(lambda number: b"%12.5E" % float(number[0]), text))


def _save_per_unit(source: Path, load: float, units: Units, target: Path) -> None:
    import pyvista

    grid: Any = pyvista.read(source)
    grid.points = grid.points * units.length
    for name in list(grid.point_data):
        values = np.asarray(grid.point_data[name])
        values *= units.length if name == "U" else units.stress
        values /= abs(load) if name.endswith("_Mises") else load
        if name.endswith("_Principal"):
            values[:, :3] = np.sort(values[:, :3], axis=1)
    grid.save(target)
    # VTK does not report a full disk.
    if not target.read_bytes().rstrip().endswith(b"</VTKFile>"):
        raise OSError(f"{target.name} is incomplete")
