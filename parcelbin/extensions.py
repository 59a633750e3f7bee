"""Kernels and solvers of a user's own."""

import functools
import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parcelbin.constants import Array
from parcelbin.errors import InputError, warn
from parcelbin.physics.kernels import KERNELS
from parcelbin.physics.pairs import DropPairs
from parcelbin.processes.collisions.published.in_python import Collide, python_solver
from parcelbin.processes.collisions.solvers import SOLVERS

_BUILT_IN = {"kernel": frozenset(KERNELS), "solver": frozenset(SOLVERS)}


def check_newcomer(kind: str, name: str, function: Any, built_in: Collection[str]) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise ValueError(f"A {kind}'s name has lower-case letters, digits and _, unlike {name!r}.")
    if name in built_in:
        raise ValueError(f"{name!r} is a {kind} of parcelbin's own. Choose another name.")
    if not callable(function):
        raise TypeError(f"The {kind} {name!r} must be a function.")


def register_kernel(name: str, function: Callable[[DropPairs], ArrayLike]) -> None:
    """Offer `function(pairs)`, a collision kernel in m3 s-1, as `coagulation.kernel = name`."""

    def kernel(pairs: DropPairs) -> Array:
        values = np.asarray(function(pairs), dtype=float)
        if values.shape not in ((), pairs.small_radius.shape):
            raise InputError(
                f"the kernel {name!r} gave the shape {values.shape}. Give one value a pair."
            )
        return np.broadcast_to(values, pairs.small_radius.shape)

    check_newcomer("kernel", name, function, _BUILT_IN["kernel"])
    KERNELS[name] = kernel


def register_solver(name: str, function: Collide, *, moments: int = 2) -> None:
    """Offer `function(pairs)`, which yields the pairs' products, as `coagulation.solver = name`.

    With `moments=1` it moves mass alone, and each bin keeps its mean mass.
    """
    if moments not in (1, 2):
        raise ValueError(f"moments must be 1 or 2, not {moments!r}.")
    check_newcomer("solver", name, function, _BUILT_IN["solver"])
    SOLVERS[name] = python_solver(name, function, moments)


@functools.cache
def load_plugins() -> None:
    """Import the installed modules that register kernels, solvers and schemes."""
    from importlib.metadata import entry_points

    for entry in entry_points(group="parcelbin.plugins"):
        try:
            entry.load()
        except Exception as error:
            warn(f"the plugin {entry.value} failed to load ({error!r}). Mend it or uninstall it.")
