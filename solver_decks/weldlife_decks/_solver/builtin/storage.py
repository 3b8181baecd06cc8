"""Where a factor's panels are kept: in memory up to a limit, and the rest in a file."""

import mmap
import os
import shutil
import tempfile
import weakref
from contextlib import suppress
from threading import Lock

import numpy as np
import psutil

from ..._base.arrays import Floats
from ..._base.cache import cache_folder
from ..._base.errors import SolveError

_VARIABLE = "WELDLIFE_MEMORY"
_USUAL = 2e9


def memory_limit() -> float:
    """In bytes, for a factor."""
    if not (given := os.environ.get(_VARIABLE)):
        return float(min(_USUAL, psutil.virtual_memory().available / 3))
    with suppress(ValueError):
        if 0 <= float(given) < 1e9:
            return float(given) * 1e9
    raise SolveError(f"{_VARIABLE} is {given}. Give a number of GB, such as 4.")


def pages(size: int) -> Floats:
    """Zeros. numpy would ask for huge pages, which a virtual machine is slow to provide."""
    # Linux provides them faster all at once.
    at_once = getattr(mmap, "MAP_POPULATE", 0)
    private = {} if os.name == "nt" else {"flags": mmap.MAP_PRIVATE | at_once}
    try:
        return np.frombuffer(mmap.mmap(-1, 8 * size + 8, **private))[:size]
    except OSError:
        raise MemoryError from None


class Storage:
    """For `size` numbers. `working` is the bytes that the solver needs besides."""

    def __init__(self, size: int, working: float) -> None:
        # Beside a file, the system's own cache makes better use of the memory.
        limit = int(memory_limit() / 8)
        kept = size if size <= limit else limit // 4
        if (needed := 8 * kept + working) > (free := psutil.virtual_memory().available):
            raise SolveError(
                f"the solver needs {needed / 1e9:.3g} GB of memory, and {free / 1e9:.3g} GB are "
                f"free. Close other programs, lower {_VARIABLE}, or use a coarser mesh.",
                killed=True,
            )
        self.memory, self.spilled, self._lock = pages(kept), 8 * (size - kept), Lock()
        if self.spilled:
            # The temporary folder may itself be in memory.
            folder = (
                str(cache_folder()) if os.access(cache_folder(), os.W_OK) else tempfile.gettempdir()
            )
            if self.spilled > (room := shutil.disk_usage(folder).free):
                raise SolveError(
                    f"the solver needs {self.spilled / 1e9:.3g} GB of disk in {folder}, and "
                    f"{room / 1e9:.3g} GB are free. Free some, or raise {_VARIABLE}.",
                    killed=True,
                )
            self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
            weakref.finalize(self, self._file.close)

    def in_memory(self, offset: int, size: int) -> Floats | None:
        return self.memory[offset : offset + size] if offset + size <= len(self.memory) else None

    def write(self, offset: int, values: Floats) -> None:
        with self._lock:
            self._file.seek(8 * offset)
            self._file.write(values.data)

    def read(self, offset: int, values: Floats) -> None:
        self._file.seek(8 * offset)
        self._file.readinto(values.data)
