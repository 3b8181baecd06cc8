"""Weld fatigue life from CalculiX shell models. Units: mm, N, MPa; stresses are ranges.

The names below are the whole public interface. Modules that start with an underscore may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import InputError as InputError
from ._errors import SolverError as SolverError
from ._version import __version__ as __version__

if TYPE_CHECKING:
    from ._curves.sn import SNCurve as SNCurve
    from ._miner import damage as damage
    from ._pipeline import run as run
    from ._results import Results as Results

# Loaded on first use, so that importing weldlife is quick.
_MODULES = {
    "Results": "_results",
    "SNCurve": "_curves.sn",
    "damage": "_miner",
    "run": "_pipeline",
}
__all__ = ["InputError", "SolverError", "__version__"]
__all__.extend(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'weldlife' has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
