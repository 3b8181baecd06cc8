"""Running the process that draws. It is a child, as VTK crashes where there is no OpenGL."""

import errno
import os
import pickle
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import IO

from weldlife_decks import system

from .scene import Scene

_Child = tuple["subprocess.Popen[bytes]", IO[bytes]]
_waiting: ContextVar[_Child | None] = ContextVar("waiting", default=None)


@dataclass
class Attempt:
    failure: str = ""


@contextmanager
def _child() -> Iterator[_Child]:
    """The process and its log. If this process dies, the child ends with its input."""
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            system.serve_command(f"{__package__}.render"),
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env=system.child_environment() | system.ONE_THREAD,
        ) as process,
    ):
        try:
            yield process, log
        finally:
            process.kill()


@contextmanager
def painter_ready() -> Iterator[None]:
    """Start the child now, so that it has loaded VTK when the block comes to `drawing`."""
    with ExitStack() as stack:
        with suppress(OSError):  # `drawing` tries again, and its caller reports the fault
            stack.callback(_waiting.reset, _waiting.set(stack.enter_context(_child())))
        yield


def _send(pipe: IO[bytes] | None, request: bytes) -> None:
    assert pipe
    rest = memoryview(request)
    with suppress(OSError, ValueError), pipe:  # the child has ended, and its status says why
        while rest:
            rest = rest[pipe.write(rest) :]


@contextmanager
def drawing(path: Path, scene: Scene) -> Iterator[Attempt]:
    """Draw while the block runs. Afterwards, `failure` says why there is no picture."""
    attempt = Attempt()
    with ExitStack() as stack:
        child, log = _waiting.get() or stack.enter_context(_child())
        _waiting.set(None)
        request = pickle.dumps((path.absolute(), scene))
        Thread(target=_send, args=(child.stdin, request), daemon=True).start()
        try:
            yield attempt
            child.wait()
        finally:
            child.kill()
            child.wait()
        if child.returncode:
            path.unlink(missing_ok=True)
            log.seek(0)
            printed = log.read().decode(errors="replace")
            if child.returncode == errno.ENOSPC:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            # The system kills a process for want of memory, and VTK aborts.
            if child.returncode in (errno.ENOMEM, -9) or re.search(
                "bad_alloc|ut of memory", printed
            ):
                raise MemoryError
            last = printed.strip().rpartition("\n")[2][-200:]
            why = last if child.returncode == 1 else "no off-screen OpenGL, or too little memory"
            attempt.failure = f"drawing failed ({why}). `weldlife doctor` has the remedy."
