"""The child process that draws. It reads a path and a scene from its standard input."""

import errno
import gc
import os
import pickle
import sys

from .._base.errors import shortage
from .scene import LabelScene


def serve() -> None:
    """A want of memory or space is told by the exit status, as it must keep earlier results."""
    try:
        _draw()
    except Exception as error:
        if not (lacking := shortage(error)):
            raise
        os._exit(errno.ENOMEM if lacking == "memory" else errno.ENOSPC)
    # The picture is on disk, and taking VTK down in order would only cost time.
    os._exit(0)


def _draw() -> None:
    """VTK is loaded while the scene is awaited."""
    gc.disable()
    from .life_page import draw_life

    path, scene = pickle.load(sys.stdin.buffer)
    if isinstance(scene, LabelScene):
        from .label_page import draw_labels

        draw_labels(path, scene)
    else:
        draw_life(path, scene)
