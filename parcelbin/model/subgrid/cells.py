"""Some cells of a state as a state of their own, and the dry particles inside their droplets."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.process import Field
from parcelbin.core.state import State
from parcelbin.model.initial import as_state, initial_aerosol
from parcelbin.numerics.sums import added
from parcelbin.particles.populations import (
    cohorts_of,
)
from parcelbin.simd.functions import ratio


def gathered(state: State, fields: Mapping[str, Field], chosen: Any) -> State:
    """A copy of the cells of a mask, as columns of one level. Nothing has landed from them."""
    arrays = {}
    for name, values in (vars(state) | state.further).items():
        if "level" in fields[name].axes:
            arrays[name] = np.ascontiguousarray(values[..., chosen][..., None, :])
        else:
            arrays[name] = np.zeros((*values.shape[:-1], np.count_nonzero(chosen)))
    return as_state(arrays)


class CloudBorne:
    """Drops on the grid have forgotten their dry bins. They are taken to come from those in which
    the aerosol has less than its starting shape would give."""

    def __init__(self, case: Case) -> None:
        number, mass = initial_aerosol(case, case.initial_air(np.zeros(1)))
        mass[0] = 0.0
        self._shape, self._particle = (
            ratio(number, number.sum())[..., None],
            ratio(mass, number)[..., None],
        )

    def __call__(self, state: State) -> tuple[Array, Array]:
        """Their number and their dry mass, shaped as the aerosol's."""
        number, mass = np.zeros_like(state.aerosol_number), np.zeros_like(state.aerosol_mass)
        cohorts = cohorts_of(state)
        number[: len(cohorts.number)] += cohorts.number
        mass[1:, : len(cohorts.number)] += cohorts.mass[1:]
        known, drops = state.aerosol_number + number, added(state.number[0])
        missing = np.maximum(self._shape * (added(known) + drops) - known, 0.0)
        missing *= ratio(drops, added(missing))
        return number + missing, mass + missing * self._particle
