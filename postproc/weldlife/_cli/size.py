"""weldlife size"""

import hashlib
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .common import Json, print_json, progress_line, reported

if TYPE_CHECKING:
    from .._run.sizing import Sizing

_HEAD = "# Sized by weldlife. Check sum: "
_Sizes = Annotated[
    str, typer.Option(help="Stock sizes in mm, such as 2,2.5,3.", show_default=False)
]


def size(
    job: Annotated[Path, typer.Argument(help="The job file.")],
    thicknesses: _Sizes = "",
    throats: _Sizes = "",
    part: Annotated[
        list[str] | None, typer.Option(help="A part that may change. Default: all.")
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="The most choices to run.")] = 12,
    save: Annotated[bool, typer.Option("--save", help="Write it as JOB-sized.toml.")] = False,
    as_json: Json = False,
) -> None:
    """Find the lightest stock sizes that pass.

    With no sizes, give only how each life answers to each part's thickness.
    """
    target = job.with_name(f"{job.stem}-sized.toml")
    with reported(as_json), progress_line() as progress:
        import tomli_w

        from .._base.errors import InputError
        from .._base.writing import refuse_foreign, write_whole
        from .._job.job import read_job
        from .._run.sizing import size as find_sizes

        stock = _sizes("--thicknesses", thicknesses), _sizes("--throats", throats)
        if save and not any(stock):
            raise InputError("--save needs sizes to choose from. Give --thicknesses or --throats.")
        if save:
            refuse_foreign(target, _is_own, "leave out --save")
        found = find_sizes(read_job(job), *stock, part or [], runs, progress)
        if save and found.best:
            text = tomli_w.dumps(found.best.job.data).encode()
            head = f"{_HEAD}{hashlib.sha256(text).hexdigest()[:16]}\n".encode()
            write_whole(target, lambda path: path.write_bytes(head + text))
    answer = _answer(found) | {"saved": str(target) if save and found.best else None}
    if as_json:
        print_json(answer)
    else:
        _print(answer)


def _sizes(flag: str, text: str) -> list[float]:
    from .._base.errors import InputError

    try:
        values = [float(own) for own in text.replace(",", " ").split()]
    except ValueError:
        values = [0.0]
    if not all(0.1 <= own <= 500 for own in values):
        raise InputError(f"{flag} is {text!r}. Give sizes in mm, such as 2,2.5,3.")
    return values


def _is_own(path: Path) -> bool:
    head, _, text = path.read_bytes().partition(b"\n")
    return head == f"{_HEAD}{hashlib.sha256(text).hexdigest()[:16]}".encode()


def _answer(found: "Sizing") -> dict[str, Any]:
    own, places = found.sensitivity, dict[str, list[dict[str, Any]]]()
    names = [sheet.name for sheet in own.sheets]
    for row in own.value.argsort(kind="stable").tolist():
        (name, weld), slopes = (
            own.places[row],
            dict(zip(names, own.slope[row].tolist(), strict=True)),
        )
        entry = {"weld": weld or None, "value": math.exp(own.value[row]), "sensitivity": slopes}
        places.setdefault(name, []).append(entry)
    return {
        "parts": {sheet.name: sheet.thickness for sheet in own.sheets},
        "assessments": places,
        "trials": [trial.record for trial in found.trials],
        "best": found.best.record if found.best else None,
        "complete": found.is_complete,
    }


def _print(answer: dict[str, Any]) -> None:
    from .._output.terminal import format_life, plain_console, print_table

    for name, places in answer["assessments"].items():
        worst = places[:4]
        rows = [
            (part, f"{t:g}", *(f"{round(own['sensitivity'][part], 2) + 0.0:.2f}" for own in worst))
            for part, t in answer["parts"].items()
        ]
        heads = [f"{own['weld'] or 'sheet'}: {format_life(own['value'])}" for own in worst]
        title = f"{name}: the gain in % at its worst places, if a part is 1% thicker"
        print_table(title, ["part", "mm", *heads], rows, 1 + len(heads))
    if not (trials := answer["trials"]):
        return
    best, say = answer["best"], plain_console().print
    if refused := [own for own in trials if own["verdict"] == "refused"]:
        first = refused[0]["reasons"][0]
        say(
            f"{len(refused)} of {len(trials)} runs were refused. The first: {first}", soft_wrap=True
        )
    if not best:
        last = trials[-1]
        more = "larger sizes, also of sheets" if answer["complete"] else "more --runs"
        say(f"No choice passed, in {len(trials)} runs with the job as it is. Give {more}.")
        say(" ".join([f"The last: {last['verdict']}.", *last["reasons"][:2]]), soft_wrap=True)
        return
    rows = [
        (k, "thickness", f"{answer['parts'][k]:g}", f"{t:g}") for k, t in best["thickness"].items()
    ]
    rows += [(weld, "throat", "", f"{size:g}") for weld, size in best["throats"].items()]
    print_table("This choice passed a full run", ["name", "size", "now", "chosen"], rows, 2)
    say(f"{best['mass']:.3g} kg, for {trials[0]['mass']:.3g} kg now ({trials[0]['verdict']}).")
    if not answer["complete"]:
        say("A lighter one may pass. Give more --runs.")
    if answer["saved"]:
        say(f"Saved as {answer['saved']}", soft_wrap=True)
