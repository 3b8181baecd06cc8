"""Files of named arrays: NumPy, MATLAB and Parquet."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .._base.text import MAX_FILE
from .._base.units import name_and_unit, seconds_in
from .._tables import Clock, Signal, Signals
from .._tables.remarks import Remark
from .._tables.signals import dates
from .._tables.time_names import speaks_of_time
from .binary import library

_RATE = re.compile(r"fs|rate|sampl(e|ing)_?(rate|freq(uency)?)", re.I)
_UNIT = re.compile(r"(y_?)?units?|einheit", re.I)
_SECOND = np.timedelta64(1, "s")
# A matrix with this many columns, and fewer rows, has a row for each channel.
_MANY = 30


def since_1970(date: np.datetime64) -> float:
    return float((date - np.datetime64(0, "s")) / _SECOND)


def as_signal(
    path: Path, name: str, values: NDArray[Any], unit: str = "", clock: Clock | None = None
) -> Signal | None:
    """None for what is neither real numbers nor times."""
    if values.dtype.kind == "M":
        stamps = (values - values[0]) / _SECOND
        return dates(path, name, Clock(stamps=stamps, epoch=since_1970(values[0])))
    if values.dtype.kind == "m":
        return dates(path, name, Clock(stamps=values / _SECOND))
    return Signal(name, unit, values, clock) if values.dtype.kind in "iuf" else None


def _headed(
    path: Path, heading: str, values: NDArray[Any], unit: str, clock: Clock | None
) -> Signal | None:
    """These formats have no place for a unit, so names carry it as they do in a table."""
    name, unit = name_and_unit(heading, unit)
    return as_signal(path, name, values, unit, clock)


def _check_size(path: Path, size: int) -> None:
    if size > 4 * MAX_FILE:
        raise InputError(f"{path} unpacks to over {4 * MAX_FILE / 1e9:g} GB. Split it.")


def read_numpy(path: Path) -> Signals:
    with library("numpy", path), path.open("rb") as file:
        # A pickle is a program, so arrays of objects stay unread.
        try:
            content = np.load(file, allow_pickle=False)
            if isinstance(content, np.ndarray):
                return _signals(path, {"": content})
            _check_size(path, sum(entry.file_size for entry in content.zip.infolist()))
            return _signals(path, dict(content))
        except ValueError as error:
            if "allow_pickle" not in str(error):
                raise
            raise InputError(
                f"{path} holds Python objects or is no NumPy file. Save plain arrays of numbers."
            ) from None


def read_matlab(path: Path) -> Signals:
    with library("scipy.io", path, "scipy") as io, path.open("rb") as file:
        if io.matlab.matfile_version(file)[0] < 2:
            content = io.loadmat(file, simplify_cells=True)
            return _signals(path, {k: v for k, v in content.items() if not k.startswith("__")})
    with library("h5py", path) as h5py, h5py.File(path, "r") as file:
        return _signals(path, _version_73(path, file))


def _version_73(path: Path, group: Any) -> dict[str, Any]:
    """An HDF5 file, with structs as groups, matrices transposed and text as 16-bit codes."""
    content: dict[str, Any] = {}
    for name, item in group.items():
        if (
            name.startswith("#")
            or item.attrs.get("MATLAB_empty")
            or "MATLAB_object_decode" in item.attrs
        ):
            continue
        if isinstance(item, Mapping):
            content[name] = _version_73(path, item)
            continue
        _check_size(path, item.nbytes)
        values = np.asarray(item[()]).T
        if item.attrs.get("MATLAB_class") in (b"char", "char"):
            content[name] = "".join(map(chr, values.ravel()))
        elif not values.dtype.names:  # complex numbers
            content[name] = values
    return content


def _leaves(name: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    """A struct's fields are struct/field."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, Mapping):
        for key, own in value.items():
            yield from _leaves(f"{name}/{key}" if name else key, own)
    elif not isinstance(value, list):
        yield name, np.squeeze(value)


def _signals(path: Path, content: Mapping[str, Any]) -> Signals:
    arrays = dict(_leaves("", content))
    series = {
        name: values
        for name, values in arrays.items()
        if values.ndim in (1, 2) and values.size and values.dtype.kind not in "USO"
    }
    short = [name.rpartition("/")[2] for name in arrays]
    units, about, remarks = _descriptions(arrays, series)
    signals = []
    for name, values in series.items():
        group, _, own = name.rpartition("/")
        clock, label = _clock(arrays, name), own if short.count(own) == 1 else name
        if values.ndim == 1:
            found = [_headed(path, label, values, units.get(name, ""), clock)]
        else:
            is_wide = values.shape[1] >= max(_MANY, len(values))
            label, unit = name_and_unit(label)
            found = [
                as_signal(path, label and f"{label}/{number}", column, unit, clock)
                for number, column in enumerate(values if is_wide else values.T, start=1)
            ]
        signals += [replace(each, group=group, remarks=about[name]) for each in found if each]
    return Signals.of(path, signals, remarks)


def _descriptions(
    arrays: Mapping[str, NDArray[Any]], series: Mapping[str, NDArray[Any]]
) -> tuple[dict[str, str], dict[str, dict[str, str]], list[Remark]]:
    """From texts and single numbers: the series' units, their remarks, and those on the file.

    pull_unit is about pull, and pull/unit about what the struct pull holds.
    """
    units, remarks = {}, []
    about: dict[str, dict[str, str]] = {name: {} for name in series}
    for name, values in arrays.items():
        if name in series or values.ndim > 2:
            continue
        group, _, key = name.rpartition("/")
        owners = [own for own in series if own.rpartition("/")[0] == group]
        if stem := max((own for own in owners if name.startswith(own + "_")), key=len, default=""):
            owners, key = [stem], name[len(stem) + 1 :]
        value = " ".join(map(str, values.ravel()[:100]))
        loads = [own for own in owners if stem or not speaks_of_time(own.rpartition("/")[2])]
        says_unit = _UNIT.fullmatch(key) and values.dtype.kind == "U" and values.size == 1
        # A unit in the name is not overruled, and a struct's `s` is that of its time.
        is_unit = says_unit and len(loads) == 1 and (stem or not seconds_in(value))
        if is_unit and series[loads[0]].ndim == 1 and not name_and_unit(loads[0])[1]:
            units[loads[0]] = value
        if stem or (group and owners):
            for own in owners:
                about[own][f"the variable {name}"] = f"{key} {value}"
        else:
            remarks.append(Remark(f"the variable {name}", f"{key} {value}"))
    return units, about, remarks


def _clock(arrays: Mapping[str, NDArray[Any]], name: str) -> Clock | None:
    """From one number named fs, rate or dt, in the same struct or else at the top."""
    for struct in (name.rpartition("/")[0], ""):
        for other, value in arrays.items():
            within, _, own = other.rpartition("/")
            if within == struct and value.ndim == 0 and value.dtype.kind in "iuf" and value > 0:
                if _RATE.fullmatch(own):
                    return Clock(step=1 / float(value), is_nominal=True)
                if own == "dt":
                    return Clock(step=float(value), is_nominal=True)
    return None


def read_parquet(path: Path) -> Signals:
    """A unit may be in a field's metadata. Nulls become NaN."""
    signals = []
    with library("pyarrow.parquet", path, "pyarrow") as parquet, path.open("rb") as stream:
        file = parquet.ParquetFile(stream)
        _check_size(path, 8 * file.metadata.num_rows * file.metadata.num_columns)
        table = file.read(use_threads=False)
        for field, column in zip(table.schema, table.columns, strict=True):
            facts = {key.lower(): value for key, value in (field.metadata or {}).items()}
            unit = (facts.get(b"unit") or facts.get(b"units") or b"").decode(errors="replace")
            if str(field.type).startswith("decimal"):
                column = column.cast("float64")
            with suppress(IndexError):  # no rows
                if signal := _headed(path, field.name, column.to_numpy(), unit, None):
                    signals.append(replace(signal, remarks=_metadata(facts)))
        # The schemas of Arrow and pandas only repeat the columns' names.
        stored = (table.schema.metadata or {}).items()
        facts = {key: value for key, value in stored if key not in (b"pandas", b"ARROW:schema")}
    return Signals.of(path, signals, [Remark(*pair) for pair in _metadata(facts).items()])


def _metadata(facts: Mapping[bytes, bytes]) -> dict[str, str]:
    pairs = ([text.decode(errors="replace") for text in pair] for pair in facts.items())
    return {f"its metadata {key}": f"{key} {value}" for key, value in pairs}
