"""Compiled loops. They release the GIL, so that threads share the points among all cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """No fast-math: equal loads must give equal stresses, or plateaus would count as cycles."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write a cache
        return cast(Function, numba.njit(**options)(function))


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
