"""Compiled loops. They release the GIL, so that threads share the points among all cores."""

import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# For a literal 0, numba would compile the callee a second time.
ZERO = cast(int, np.int64(0))
# No fast-math: equal loads must give equal stresses, or plateaus would count as cycles.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# numba's cache checks a kernel's own file, but not those of its callees. This checks them all.
_STAMP = zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def compiled(function: Function) -> Function:
    """A kernel that Python or another kernel calls."""
    function.__qualname__ += f"_{_STAMP:08x}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # nowhere to write a cache
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inner(function: Function) -> Function:
    """A step that allocates nothing and is built into its callers. Python cannot call it."""
    options = {"no_cpython_wrapper": True, "_nrt": False, "forceinline": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def thread_count() -> int:
    """NUMBA_NUM_THREADS, which defaults to the cores that this process may use."""
    return int(numba.config.NUMBA_NUM_THREADS)


def for_slices(count: int, size: int, work: Callable[[slice], None]) -> None:
    """Call `work` on slices of this size that cover `count` items."""
    slices = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if len(slices) < 2 or thread_count() == 1:
        for each in slices:
            work(each)
        return
    pool = ThreadPoolExecutor(thread_count())
    try:
        list(pool.map(work, slices))
    finally:
        pool.shutdown(cancel_futures=True)
