"""parcelbin: bin cloud microphysics in a box, a parcel or a column.

The names in `__all__` are the whole public interface. The modules are the package's own.
"""

import importlib
from typing import TYPE_CHECKING, Any

from parcelbin.errors import InputError, NumericalError, ParcelbinWarning
from parcelbin.version import VERSION as __version__

if TYPE_CHECKING:
    from parcelbin import bulk
    from parcelbin.config.loading import load_case
    from parcelbin.core.state import State
    from parcelbin.ensemble.sweeping import sweep
    from parcelbin.extensions import register_kernel, register_solver
    from parcelbin.model.microphysics import Microphysics
    from parcelbin.simulation.loop import run

__all__ = [
    "InputError",
    "Microphysics",
    "NumericalError",
    "ParcelbinWarning",
    "State",
    "__version__",
    "bulk",
    "load_case",
    "register_kernel",
    "register_solver",
    "run",
    "sweep",
]

# Imported on first use, so that `parcelbin --help` does not wait for Numba.
_HOMES = {
    "Microphysics": "model.microphysics",
    "State": "core.state",
    "load_case": "config.loading",
    "register_kernel": "extensions",
    "register_solver": "extensions",
    "run": "simulation.loop",
    "sweep": "ensemble.sweeping",
}


def __getattr__(name: str) -> Any:
    if name == "bulk":
        return importlib.import_module("parcelbin.bulk")
    if name not in _HOMES:
        raise AttributeError(f"module 'parcelbin' has no attribute {name!r}")
    return getattr(importlib.import_module(f"parcelbin.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
