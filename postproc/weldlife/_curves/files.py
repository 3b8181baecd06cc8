"""A curve as a TOML file, whose keys are the fields of `SNCurve`."""

import json
import sys
from dataclasses import fields
from pathlib import Path

from .._errors import InputError, suggest
from .._text import read_text
from .sn import SNCurve

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT = 1
_HEADER = "# An S-N curve for weldlife. `fat` is the stress range in MPa at 2e6 cycles."


def read_curve(path: str | Path) -> SNCurve:
    """Read a file that `write_curve` or `--save` wrote, or one written by hand."""
    try:
        data = tomllib.loads(read_text(Path(path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not a curve file in TOML: {error}.") from None
    version = data.pop("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise InputError(
            f"{path} has format {version!r}, and this weldlife reads format {FORMAT}. "
            "Update weldlife."
        )
    known = [field.name for field in fields(SNCurve)]
    for key, value in data.items():
        if key not in known:
            raise InputError(f"{path}: unknown key `{key}`. {suggest(key, known)}")
        if type(value) not in ((str,) if key == "source" else (int, float)):
            wanted = "text in quotes" if key == "source" else "a number, without quotes"
            raise InputError(f"{path}: `{key}` is {value!r}; give {wanted}.")
    if "fat" not in data:
        raise InputError(f"{path}: the key `fat` is missing. Add the range at 2e6 cycles, in MPa.")
    try:
        return SNCurve(**{"source": Path(path).name, **data})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_curve(path: str | Path, curve: SNCurve) -> None:
    """Write a curve for `curve = "<path>"` in a job. Only another curve file is overwritten."""
    path = Path(path)
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a curve is saved as TOML. End the name in .toml.")
    if path.is_file() and path.stat().st_size:
        try:
            read_curve(path)
        except InputError:
            raise InputError(
                f"{path} exists and is not a curve file. Choose another name."
            ) from None
    lines = [f"{key} = {_toml(value)}" for key, value in vars(curve).items() if value is not None]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join([_HEADER, f"format = {FORMAT}", *lines, ""]), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Choose another place.") from None


def _toml(value: float | str) -> str:
    if isinstance(value, str):
        printable = "".join(c if c.isprintable() else " " for c in value)
        return json.dumps(printable, ensure_ascii=False)
    return repr(float(value))
