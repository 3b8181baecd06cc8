"""weldlife welds and weldlife show"""

from pathlib import Path
from typing import Annotated, Any

import typer

from .common import Json, print_json, reported

File = Annotated[
    Path, typer.Argument(help="STEP, BREP, IGES, a gmsh script, a mesh, a deck or a job.")
]
Thickness = Annotated[
    float | None,
    typer.Option(
        min=0.01,
        help="Of all mid-surfaces, in mm; it decides which gaps are joints. Default: 10.",
    ),
]


def welds(file: File, thickness: Thickness = None, as_json: Json = False) -> None:
    """List the welds that are found, and the junctions that are left out."""
    from .._run.survey import survey

    with reported(as_json):
        listing = survey(file, thickness).listing()
    if as_json:
        print_json(listing)
    else:
        _print_junctions(listing)


def show(
    file: File,
    out: Annotated[
        Path | None, typer.Option(help="The picture. Default: FILE's name, as .png.")
    ] = None,
    thickness: Thickness = None,
    mesh: Annotated[
        bool, typer.Option("--mesh", help="Show a job's mesh, as it is solved.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Draw a model with its bodies, faces and welds labelled, and list them."""
    from .._output.picture import check_picture, draw_to
    from .._output.survey_scene import survey_scene
    from .._output.terminal import format_point, print_table
    from .._run.survey import survey

    picture = out or file.with_suffix(".png")
    with reported(as_json):
        check_picture(picture)
        found = survey(file, thickness, mesh)
        draw_to(picture, survey_scene(found))
    listing = found.listing()
    if as_json:
        print_json(listing | {"picture": picture})
        return
    rows = [
        (f["name"], ", ".join(f["also_called"]), format_point(f["at"]), f"{f['thickness'] or ''}")
        for f in listing["faces"]
        if not {body["name"] for body in listing["bodies"]} & set(f["also_called"])
    ]
    if rows:
        print_table("Faces", ["label", "also called", "a point on it", "thickness (mm)"], rows, 1)
    _print_junctions(listing)
    print(f"The picture is {picture}")


def _fillets(weld: dict[str, Any]) -> list[str]:
    """Empty where only a run tells, as in a deck of shells."""
    if not weld["throat"] or weld["kind"] == "butt":
        return ["", ""]
    return [f"{weld['throat']:.3g}", str(weld["sides"] or "")]


def _print_junctions(listing: dict[str, Any]) -> None:
    from .._output.terminal import format_point, print_table, print_warnings

    def row(entry: dict[str, Any]) -> list[str]:
        kind = entry["kind"] + ", closed" * entry["closed"]
        return [
            entry["name"],
            entry.get("reason", kind),
            format_point(entry["at"]),
            f"{entry['length']:.1f}",
        ]

    bodies = [
        (
            body["name"],
            ", ".join(body["also_called"][-1:]),
            body["made"] + f", as {body.get('reason')}" * ("reason" in body),
            format_point(body["at"]),
            ", ".join(f"{t:g}" for t in body["thickness"]),
        )
        for body in listing["bodies"]
    ]
    if bodies:
        print_table(
            "Bodies", ["label", "name", "taken as", "a point on it", "thickness (mm)"], bodies, 1
        )
    header = ["name", "joint", "a point on it", "length (mm)"]
    rows = [row(weld) + _fillets(weld) for weld in listing["welds"]]
    print_table(f"Welds: {len(rows)}", [*header, "throat (mm)", "beads"], rows, 3)
    if listing["left_out"]:
        print_table("Left out", ["name", "because", *header[2:]], map(row, listing["left_out"]), 1)
    print_warnings(listing["warnings"])
