"""The liquid of a state as one spectrum."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.state import State


def all_drops(state: State) -> tuple[Array, Array]:
    """Copies of the number and the components' mass: in the bins, and then in any cohorts."""
    parts = [(state.number[0], state.mass[0])]
    parts += [(state["cohort_number"], state["cohort_mass"])] if state.has_cohorts else []
    number, mass = (np.concatenate(both, axis=-3) for both in zip(*parts, strict=True))
    return number, mass
