"""The command line. A command is a module and a line here, and imports its work when it runs."""

import atexit
import ctypes
import gc
import io
import os
import sys
from typing import Annotated

import typer

from .._base.version import __version__
from . import (
    campaign,
    crack,
    curves,
    doctor,
    example,
    hosts,
    page,
    rainflow,
    run,
    size,
    validate,
    welds,
)

# Settings of glibc's allocator: their numbers, their variables, and bytes.
_ALLOCATOR = (-3, "MALLOC_MMAP_THRESHOLD_", 2**25), (-1, "MALLOC_TRIM_THRESHOLD_", 2**28)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("open")(page.open_page)
app.command("page-task", hidden=True)(page.page_task)
app.command("run")(run.run)
app.command("campaign")(campaign.campaign)
app.command("size")(size.size)
app.command("example")(example.example)
app.command("welds")(welds.welds)
app.command("show")(welds.show)
app.command("rainflow")(rainflow.rainflow)
curves.register(app)
crack.register(app)
hosts.register(app)
app.command("validate")(validate.validate)
app.command("doctor")(doctor.doctor)


def _whole_summaries(group: typer.Typer) -> None:
    """Left alone, the list of commands cuts each summary off at the end of the line."""
    for command in group.registered_commands:
        command.short_help = (command.callback.__doc__ or "").partition("\n\n")[0]
    for inner in group.registered_groups:
        assert inner.typer_instance
        inner.short_help = inner.help
        _whole_summaries(inner.typer_instance)


_whole_summaries(app)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"weldlife {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Where a welded part cracks, and after how long. Units: mm, N, MPa.

    \b
    Start with your own CAD file, in the browser:
      weldlife open part.step
    Or with an example, and then open first/results/report.html:
      weldlife example t-joint first
      weldlife run first/job.toml

    Exit status: 0 done, 2 bad input, 3 the solver failed or cannot be trusted.
    """


def _keep_freed_memory() -> None:
    """glibc would hand each large array's pages back, and fault them in again for the next."""
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        for number, name, amount in _ALLOCATOR:
            if name not in os.environ:
                os.environ[name] = str(amount)  # for child processes
                tune(number, amount)


def main() -> None:
    # Libraries and decks are a million objects that live to the end. Searching them for garbage
    # again and again, and once more on leaving, would take a tenth of a run.
    gc.set_threshold(3_000_000 if sys.argv[1:2] == ["run"] else 100_000)
    atexit.register(gc.freeze)
    # Before numpy loads: idle threads sleep at once and do not spin, and short-lived arrays take no
    # huge pages, which a virtual machine is slow to provide.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    if sys.argv[1:2] == ["run"]:
        _keep_freed_memory()
    # On Windows, redirected output is in a code page that may lack a letter of the user's names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="weldlife")
