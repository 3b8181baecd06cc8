"""report.html: one page that works offline. Text is laid out here, and pictures in the browser."""

import os
from datetime import date
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ..outcome import Outcome
from ..terminal import describe_location, format_life, format_point
from .arithmetic import arithmetic
from .charts import chart_data
from .loading import deformation, load_rows
from .pictures import picture_data
from .rows import weld_tables
from .text import (
    Duty,
    css_text,
    describe_event,
    facts,
    figure,
    highest,
    input_files,
    job_text,
    leading,
    number,
)
from .unconfirmed import unconfirmed

_HERE = Path(__file__).parent
_SCRIPTS = ("scales.js", "view.js", "pictures.js", "charts.js")


def write_report(path: Path, outcome: Outcome) -> None:
    summary = outcome.summary
    duty, lead = Duty(**summary.get("duty", {})), leading(summary)
    block, file = summary["job"].get("report", {}), outcome.job_path.absolute()
    title = block.get("title") or f"{file.parent.name}/{file.name}"
    fixtures = outcome.fixtures() if outcome.fixtures else {"supports": [], "loads": []}
    ordered = sorted(outcome.all_assessments, key=lambda each: each.name != lead)
    moved = deformation(ordered[0], outcome)
    data = chart_data(outcome, duty) | picture_data(ordered[0], outcome, duty, moved)
    loads = load_rows(fixtures["loads"], outcome)
    data["values"] = [[own["value"], figure(own["value"])] for own in loads]
    page = (
        _environment()
        .get_template("page.html")
        .render(
            summary=summary,
            duty=duty,
            lead=lead,
            block=block,
            title=title,
            job_name=file.name,
            today=date.today().isoformat(),
            footer=Markup(css_text(title[:80])),
            tables=weld_tables(ordered, outcome),
            supports=fixtures["supports"],
            loads=loads,
            moved=moved,
            sums={each.name: arithmetic(each, outcome) for each in ordered},
            unconfirmed=unconfirmed(outcome),
            job_text=job_text(summary),
            short_job=job_text(summary, is_short=True),
            files=input_files(outcome),
            data=data | fixtures | {"channels": summary["channels"], "unit": duty.unit},
            style=_trusted(_HERE / "page.css"),
            scripts=[_trusted(plotly_script()), *(_trusted(_HERE / name) for name in _SCRIPTS)],
        )
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _environment() -> Environment:
    pages = Environment(
        loader=FileSystemLoader(_HERE),
        autoescape=True,
        undefined=StrictUndefined,
        optimized=False,  # each template is rendered once
        bytecode_cache=_compiled(),
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.filters.update(
        life=format_life,
        location=describe_location,
        point=format_point,
        number=number,
        figure=figure,
        corner=lambda spots, is_far: list(map(max if is_far else min, zip(*spots, strict=True))),
        facts=facts,
        highest=highest,
        event=describe_event,
    )
    return pages


def _compiled() -> FileSystemBytecodeCache | None:
    """Compiled templates are kept beside Python's own bytecode, where that may be written."""
    folder = _HERE / "__pycache__"
    return FileSystemBytecodeCache(str(folder)) if os.access(folder, os.W_OK) else None


def _trusted(path: Path) -> Markup:
    return Markup(path.read_text(encoding="utf-8"))


def plotly_script() -> Path:
    """Found without importing plotly, which would take longer than the whole report."""
    spec = find_spec("plotly")
    if not spec or not spec.origin:
        raise ModuleNotFoundError("plotly is not installed")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
