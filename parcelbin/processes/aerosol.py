"""What the processes of the aerosol share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.grid import SPHERULE_RADIUS
from parcelbin.core.keys import Condition, Groups, Numbers, key
from parcelbin.core.process import CELL, Field
from parcelbin.core.state import State
from parcelbin.particles.aerosol_geometry import Solids


def by_bin(case: Case, of_modes: list[float]) -> Array:
    return np.repeat(np.array(of_modes, dtype=float), [mode.n_bins for mode in case.modes])


def solids_of(case: Case) -> Solids:
    return Solids(
        np.array([1.0 / one.density for one in case.components]),
        by_bin(case, [mode.fractal_dimension for mode in case.modes]),
        by_bin(case, [mode.spherule_radius for mode in case.modes]),
    )


def number_counter(name: str, description: str, when: Callable[[Groups], bool]) -> Field:
    """A field by which a parcel tells its activated particles from those that went elsewhere."""
    return Field(
        name,
        ("mode", *CELL),
        "kg-1",
        f"{description} so far",
        is_carried=True,
        is_optional=True,
        when=lambda groups: "parcel" in groups and when(groups),
    )


@contextmanager
def counting(case: Case, state: State, counter: str) -> Iterator[None]:
    """Add the size of each mode's change in number to the counter, if the state has it."""
    had = state.aerosol_number.copy() if counter in state else None
    yield
    if had is not None:
        starts = np.cumsum([0, *(mode.n_bins for mode in case.modes[:-1])])
        state[counter][...] += np.abs(np.add.reduceat(state.aerosol_number - had, starts))


OF_EACH_MODE = ("component", "kappa", "density", "fractal_dimension", "spherule_radius")


def has_aerosol(groups: Groups) -> bool:
    return "aerosol" in groups or "emission" in groups


def fractal_keys() -> tuple[Numbers, Numbers]:
    """The keys `fractal_dimension` and `spherule_radius`."""
    is_fractal = Condition("with fractal_dimension", lambda _, own: bool(own.fractal_dimension))
    text = "Of aggregates such as soot, for their collisions and their fall"
    return key((), text, "", (1.5, 3.0), default_text="3, for spheres"), key(
        (),
        "Of the spherules of an aggregate",
        "m",
        (1e-9, 1e-6),
        when=is_fractal,
        default_text=f"{SPHERULE_RADIUS:g}",
    )
