"""Load histories. A format is a module and a line in `_READERS`; anything else is read as text."""

from collections.abc import Callable
from pathlib import Path

from .._tables import Columns, read_table
from .dac import read_dac
from .rpc import read_rpc

_READERS: dict[str, Callable[[Path], Columns]] = {
    ".dac": read_dac,
    **dict.fromkeys((".rsp", ".rpc", ".rpc3", ".tim", ".drv"), read_rpc),
}


def read_history(path: Path, decimal: str | None = None) -> Columns:
    reader = _READERS.get(path.suffix.lower())
    return reader(path) if reader else read_table(path, decimal)
