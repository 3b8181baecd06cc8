"""The report's words: the verdict, and the inputs as a checker needs them."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from .._output.terminal import describe_location, format_life
from .._results import Outcome

_INCLUDE = re.compile(rb"^[ \t]*\*INCLUDE\s*,\s*INPUT\s*=\s*\"?([^\"\r\n]+)", re.I | re.MULTILINE)
_NOT_FILES = {"name", "criterion", "builtin"}


def number(value: float | None) -> str:
    return "none" if value is None else f"{value:.3g}" if abs(value) < 100 else format_life(value)


def verdict(summary: dict[str, Any]) -> dict[str, Any]:
    """`passed` is None if the job requires nothing. Lives are compared at one survival only."""
    entries, lines = summary["assessments"], []
    governing = next(iter(entries))
    lives = {name: entry for name, entry in entries.items() if "life" in entry}
    keys = [set(entry["life"]) for entry in lives.values()]
    common = set.intersection(*keys) if keys else set()
    for key in [max(common, key=float)] if common else sorted(set().union(*keys), key=float):
        finite = {n: e["life"][key] for n, e in lives.items() if e["life"].get(key) is not None}
        if not finite:
            lines.append(f"No cycle does damage: life at {key}% survival is infinite.")
            continue
        governing = name = min(finite, key=finite.__getitem__)
        lines.append(
            f"The shortest life at {key}% survival is {format_life(finite[name])} duty cycles, by "
            f"{name}: {describe_location(lives[name]['place'])}."
        )
    for name, entry in entries.items():
        if entry.get("static_failure"):
            lines.append(f"By {name}, the part fails in its first duty cycle.")
        if entry.get("safety_factor") is not None:
            lines.append(
                f"The lowest safety factor by {name} is {entry['safety_factor']:.3g}: "
                f"{describe_location(entry['place'])}."
            )
    failed = [name for name, entry in entries.items() if entry.get("passed") is False]
    governing = failed[0] if failed and governing not in failed else governing
    return {
        "passed": summary.get("passed"),
        "failed": failed,
        "lines": lines,
        "governing": governing,
    }


def facts(value: Any, path: str = "") -> list[tuple[str, str]]:
    """Nested values as rows of a label and a text."""
    if path and isinstance(value, dict) and not any(map(_is_long, value.values())):
        value = "; ".join(f"{key}: {_plain(own)}" for key, own in value.items() if _plain(own))
    if isinstance(value, dict):
        return [row for key, own in value.items() for row in facts(own, f"{path} / {key}")]
    if isinstance(value, list | tuple) and any(isinstance(own, dict) for own in value):
        return facts(dict(enumerate(value, start=1)), path)
    text = _plain(value)
    return [(path.removeprefix(" / "), text)] if text else []


def _is_long(value: Any) -> bool:
    return isinstance(value, dict | list | tuple)


def _plain(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)


def job_text(summary: dict[str, Any]) -> str:
    """The job as it ran. In a campaign that is not what its file says."""
    return tomli_w.dumps(summary["job"])


def input_files(outcome: Outcome) -> list[dict[str, Any]]:
    """Name, size and checksum of every file that the job or one of its decks names."""
    folder, found = outcome.job_path.parent, {}
    waiting = [(name, folder) for name in _texts(outcome.summary["job"])]
    while waiting:
        name, base = waiting.pop(0)
        with suppress(OSError, ValueError):
            path = base / name if (base / name).exists() else base / name.replace("\\", "/")
            if path.resolve() in found or not path.is_file():
                continue
            found[path.resolve()] = {
                "name": name,
                "size": path.stat().st_size,
                "sha256": _sum(path),
            }
            if path.suffix.lower() in (".inp", ".msh", ".nam", ".inc"):
                included = [
                    m.decode(errors="replace").strip() for m in _INCLUDE.findall(path.read_bytes())
                ]
                waiting += [(each, own) for each in included for own in (base, path.parent)]
    return list(found.values())


def _sum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts([own for key, own in value.items() if key not in _NOT_FILES])
    elif isinstance(value, list | tuple):
        for own in value:
            yield from _texts(own)
