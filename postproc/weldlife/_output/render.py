"""The child process that draws. It reads a path and a scene from its standard input."""

import gc
import os
import pickle
import sys

from .scene import LabelScene


def main() -> None:
    """With the argument `early`, the wait for a life scene is used to get ready for it."""
    gc.disable()
    from .life_page import draw_life, warm_studio

    studio = warm_studio() if "early" in sys.argv else None
    path, scene = pickle.load(sys.stdin.buffer)
    if isinstance(scene, LabelScene):
        from .label_page import draw_labels

        draw_labels(path, scene)
    else:
        draw_life(path, scene, studio)
    # The picture is on disk, and taking VTK down in order would only cost time.
    os._exit(0)


if __name__ == "__main__":
    main()
