"""The rows that are no data. What they say becomes remarks, and what may be data a warning."""

import re
from collections.abc import Iterator
from pathlib import Path

from .._base.units import is_unit
from .grid import Row
from .layout import Layout, has_values, held, is_hidden_data, kind
from .remarks import Remark, is_about_size
from .time_names import START, STEP

_MOST_TEXTS = 50


def remarks(asides: list[Row], layout: Layout, last: int) -> Iterator[Remark]:
    """All of the header's, and later ones that bear on the samples, which end at line `last`."""
    for row in asides:
        is_later = row.line > layout.first.line
        is_header = not is_later and row.line != layout.names_line
        # A row of values that was taken for the names may as well be a setting.
        is_new = row.cells not in layout.above if is_later else has_values(row)
        # A comment among the data may change their unit.
        is_change = is_later and row.is_comment and row.line < last
        for column, text in _by_column(row.cells, layout).items():
            remark = Remark(f"line {row.line}", text, column, is_change, is_change, row.line)
            is_time = START.fullmatch(text) or STEP.fullmatch(text)
            if is_header or is_time or (is_new and is_about_size(remark)):
                yield remark


def text_column(layout: Layout, index: int, cells: list[str]) -> Iterator[Remark]:
    """A column of units is about the column before it, and one of notes about any."""
    if not index:
        return
    texts = [text for text in list(dict.fromkeys(cells))[:_MOST_TEXTS] if text and not kind(text)]
    place = f"column {layout.names[index] or index + 1}"
    is_units = all(map(is_unit, texts))
    for text in texts:
        if is_units:
            yield Remark(place, f"in {text}", index - 1, True, len(texts) > 1)
        elif is_about_size(note := Remark(place, text)):
            yield note


def _by_column(cells: list[str], layout: Layout) -> dict[int | None, str]:
    """A text for each column, if the row gives each a setting or a unit; else one for all."""
    label, *values = cells
    # The first rows are wider than the usual one if a channel ends early.
    width = max(len(layout.shape), min(len(cells), len(layout.first.cells)))
    # A label and one value are a setting for the whole file, unless there is only one channel.
    is_wide = len(cells) - width in (0, 1) and (len(cells) > 2 or not layout.shape[0])
    if is_wide and any(values) and not kind(label) and all(map(kind, filter(None, values))):
        placed = enumerate(values, start=width - len(values))
        return {i: f"{label} {cell}" for i, cell in placed if cell}
    # As in "dt = 10 ms, dt = 20 ms", and in "Units: s, N, kN".
    is_alike = "=" in label and len({cell.partition("=")[:2] for cell in cells}) == 1
    if len(cells) == width and (is_alike or all(is_unit(c.rpartition(":")[2]) for c in cells)):
        return dict(enumerate(cells))
    return {None: " ".join(cells)}


def left_out(path: Path, asides: list[Row], footer: list[Row], layout: Layout) -> Iterator[str]:
    if footer:
        rest = f", with {len(footer) - 1} more below it" * (len(footer) > 1)
        yield (
            f"{path.name}, line {footer[-1].line} is taken for a total or a footer, and is left "
            f"out{rest}. If it is data, mend it."
        )
    settings = [row for row in asides if row.line < layout.first.line and not row.is_comment]
    if settings and layout.shape[0] and held(settings[-1].cells, layout.shape) == 1:
        yield (
            f"{path.name}, line {settings[-1].line} stands apart from the samples, and is left "
            "out. If it is data, remove the empty line below it."
        )
    if hidden := [row.line for row in asides if _may_be_data(row, layout)]:
        yield (
            f"{path.name}: lines that may be data are marked as comments, and are left out "
            f"({len(hidden)}, from line {hidden[0]})."
        )


def _may_be_data(row: Row, layout: Layout) -> bool:
    """A specimen may be called #1, and spreadsheets write errors as #Word in any language."""
    if not row.is_comment or len(row.cells) != len(layout.shape):
        return False
    is_marks = re.fullmatch(r"[^\s#]+(\n#[^\s#]+)*", "\n".join(row.cells))
    if is_marks and row.line > layout.first.line and not row.text[:1].isspace():
        return True
    return len(row.cells) > 1 and is_hidden_data(row)
