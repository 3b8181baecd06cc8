"""Starting child processes, without running anything that lies in the user's folders."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_PACKAGES = ("weldlife", "weldlife_decks")
# For a child whose matrices are small: idle threads would only spin.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}


def python_command(code: str) -> list[str]:
    """Python puts the working folder first on its path, as "", and the child drops that."""
    return [sys.executable, "-c", f"import sys; sys.path[:] = filter(None, sys.path); {code}"]


def serve_command(module: str) -> list[str]:
    """The command that calls a module's `serve`."""
    return python_command(f"from {module} import serve; serve()")


def child_environment() -> dict[str, str]:
    """With this process's packages, but not the working folder or that of the user's script."""
    users = set()
    with suppress(OSError):
        users.add(os.path.realpath(Path.cwd()))
    if script := getattr(sys.modules.get("__main__"), "__file__", None):
        users.add(str(Path(os.path.realpath(script)).parent))
    # weldlife itself may be run from where it lies.
    modules = (getattr(sys.modules.get(name), "__file__", None) for name in _PACKAGES)
    users -= {os.path.realpath(Path(file).parents[1]) for file in modules if file}
    folders = [own for own in map(os.path.realpath, sys.path) if own not in users]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(folders), "PYTHONSAFEPATH": "1"}


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def apart() -> dict[str, Any]:
    """Popen's options for a child that Ctrl-C in our terminal does not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def find_program(name: str) -> str | None:
    """By its path, or on PATH. On Windows, shutil.which would prefer the working folder."""
    folders = [folder for folder in map(Path, os.get_exec_path()) if folder.is_absolute()]
    places = [Path(name)] if Path(name).name != name else [folder / name for folder in folders]
    endings = [""]
    if sys.platform == "win32":
        known = os.environ.get("PATHEXT", ".EXE;.BAT").upper().split(";")
        endings = [""] if Path(name).suffix.upper() in known else known
    for path in (Path(f"{place}{ending}") for place in places for ending in endings):
        with suppress(OSError):
            if path.is_file() and os.access(path, os.X_OK):
                return str(path.absolute())
    return None
