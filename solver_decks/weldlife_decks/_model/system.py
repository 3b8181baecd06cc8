"""What both halves must do in the same way: files, the cache and child processes."""

from .._base.cache import cache_folder, cached
from .._base.child import (
    ONE_THREAD,
    apart,
    child_environment,
    cores,
    find_program,
    python_command,
    serve_command,
)
from .._base.paths import find_file
from .._base.scripts import announce_commands, inspect_script
from .._inp.includes import rename_includes

__all__ = [
    "ONE_THREAD",
    "announce_commands",
    "apart",
    "cache_folder",
    "cached",
    "child_environment",
    "cores",
    "find_file",
    "find_program",
    "inspect_script",
    "python_command",
    "rename_includes",
    "serve_command",
]
