"""Mixing between the layers by an eddy diffusivity, in one backward step.

The ground and the top let nothing through. A cohort would average the sizes that the eddies bring
together, so it keeps their variance too, and goes to the grid once the grid can resolve that.
"""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, WATER_SPHERE, Array
from parcelbin.core.case import Case
from parcelbin.core.state import State
from parcelbin.drivers.column.contents import carried_in_air, particle_names
from parcelbin.model.fields import COHORT_VARIANCE
from parcelbin.particles.cohorts import (
    UNLIKE,
    WIDEST_COHORT,
    dissolve_cohorts,
    dissolve_unlike_cohorts,
)
from parcelbin.physics.thermodynamics import exner
from parcelbin.simd.functions import ratio


def _diffused(values: Array, air_mass: Array, exchange: Array) -> Array:
    """The `values[row, level]` when `exchange` [kg m-2] passes the inner edges both ways."""
    from scipy.linalg import solve_banded

    above, below = np.append(exchange, 0.0), np.append(0.0, exchange)
    bands = np.array([-below, air_mass + above + below, -above])
    return np.asarray(solve_banded((1, 1), bands, (values * air_mass).T, check_finite=False).T)


def _squared_radius(state: State) -> Array:
    number = state["cohort_number"]
    volume = ratio(state["cohort_mass"].sum(axis=0), WATER_SPHERE * number)
    return np.where(number > TRACE_NUMBER, np.cbrt(volume) ** 2, 0.0)


class Eddies:
    def __init__(self, case: Case, state: State) -> None:
        self._case, self._settings = case, case.groups["column"]
        names = ["vapour", *carried_in_air(case), *particle_names(state)]
        self._names = [name for name in names if name != COHORT_VARIANCE.name]

    def mix(self, state: State, heights: Array, dt: float) -> None:
        """Mix the layers, whose edges are at these `heights`."""
        settings, edges = self._settings, self._case.grid.mass_edges
        air_mass = (state.dry_air_density * state.layer_thickness)[:, 0]
        diffusivity = np.interp(
            heights[1:-1], settings.eddy_height or [0.0], settings.eddy_diffusivity
        )
        distance = 0.5 * (heights[2:] - heights[:-2])
        exchange = dt * diffusivity * 0.5 * (air_mass[:-1] + air_mass[1:]) / distance**2
        if not exchange.any():
            return
        dissolve_unlike_cohorts(state, edges, np.arange(air_mass.size))
        theta = state.temperature / exner(state.pressure)
        arrays = [theta, *(state[name] for name in self._names)]
        if state.has_cohorts:
            size, number = _squared_radius(state), state["cohort_number"]
            variance = state[COHORT_VARIANCE.name]
            first, second = number * size, number * (size**2 + variance)
            arrays += [first, second]
        rows = [values.reshape(-1, air_mass.size) for values in arrays]
        mixed = _diffused(np.concatenate(rows), air_mass, exchange)
        for values in rows:
            values[:], mixed = mixed[: len(values)], mixed[len(values) :]
        if self._case.has_latent_heating:
            state.temperature[:] = theta * exner(state.pressure)
        if state.has_cohorts:
            size = ratio(first, number)
            variance[:] = np.clip(
                ratio(second, number) - size**2, 0.0, (2.0 * WIDEST_COHORT * size) ** 2
            )
            is_broad = variance > UNLIKE**2
            spread = np.where(is_broad, 1.5 * ratio(np.sqrt(variance), size), np.nan)
            dissolve_cohorts(state, edges, spread)
            variance[is_broad] = 0.0
