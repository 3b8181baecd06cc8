"""weldlife campaign"""

from pathlib import Path
from typing import Annotated

import typer

from .common import Json, print_json, progress_line, reported

Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS", help="Work on this dask scheduler: its address, or its .json file."
    ),
]


def campaign(
    file: Annotated[Path, typer.Argument(help="The campaign file.")],
    out: Annotated[
        Path | None,
        typer.Option(help="Folder for the results. Default: NAME-results, beside NAME.toml."),
    ] = None,
    scheduler: Scheduler = None,
    workers: Annotated[
        int | None, typer.Option(help="The most variants at a time here. Default: the cores.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Write each variant's tables, picture and report too.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Run many variants of a job, and compare them. Run it again to resume."""
    folder = out or file.parent / f"{file.stem}-results"
    with reported(as_json), progress_line() as progress:
        from .._campaign.run import campaign as run_campaign

        results = run_campaign(
            file, folder, scheduler=scheduler, workers=workers, full=full, progress=progress
        )
    if as_json:
        print_json(results)
        return
    from .._campaign.compare import print_comparison

    print_comparison(results, folder)
