"""Activation by an updraft that the host does not resolve.

Once in a step, all particles of a saturating cell rise through a cloud's base as a parcel. What
that activates is taken from the cell's aerosol in each splitting step, and the cell's own
supersaturation activates nothing.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from parcelbin.constants import GRAVITY, HEAT_CAPACITY, TRACE_NUMBER, Array
from parcelbin.core.case import Case
from parcelbin.core.process import Field, Stepper
from parcelbin.core.state import Air, State, by_cell
from parcelbin.model.subgrid.cells import CloudBorne, gathered
from parcelbin.numerics.sums import added
from parcelbin.particles.amounts import accumulators_in
from parcelbin.particles.cohorts import dissolve_cohorts
from parcelbin.particles.populations import (
    AEROSOL,
    COHORTS,
)
from parcelbin.particles.water import cell_water
from parcelbin.physics.energy import Water, temperature_after
from parcelbin.physics.thermodynamics import (
    density_if_dry,
    mixing_ratio,
    saturation_pressure,
    supersaturation,
)
from parcelbin.simd.functions import ratio

LONGEST_STEP = 10.0  # s. Left alone for longer, tiny new droplets would feed on each other.
_HUMIDITY = 0.99  # at which the parcel starts, some 20 m below its cloud
_RISE, _N_RISES = 25.0, 5  # m; the speeds of one class rise by this to twice this at a time


def _with_empty_cohorts(state: State) -> State:
    """A state with empty cohorts, which shares all its other arrays with this one."""
    shared = State(*vars(state).values())
    empty = {
        new: np.zeros_like(state[old])
        for old, new in zip(AEROSOL, COHORTS, strict=True)
        if old in state
    }
    shared.further = state.further | empty
    return shared


class Ascent:
    def __init__(self, case: Case, condensation: Stepper) -> None:
        self._condensation, self._borne = condensation, CloudBorne(case)
        self._kappa_mass = np.array([one.kappa_mass for one in case.components])

    def _lift(self, cells: State, speed: Array, dt: float) -> tuple[Array, Array]:
        number, mass = self._borne(cells)
        parcel = _with_empty_cohorts(cells)
        parcel.aerosol_number += number
        parcel.aerosol_mass += mass
        parcel.number[:] = parcel.mass[:] = 0.0
        kappa_mass = added(self._kappa_mass[1:, None, None, None] * parcel.aerosol_mass[1:])
        parcel.aerosol_mass[0] = kappa_mass * (_HUMIDITY / (1.0 - _HUMIDITY))
        parcel.vapour[:] = mixing_ratio(
            parcel.pressure, _HUMIDITY * saturation_pressure(parcel.temperature)
        )
        parcel.peak_supersaturation[:] = -1.0
        for _ in range(_N_RISES):
            before = Air(*(values.copy() for values in parcel.air))
            parcel.pressure -= GRAVITY * density_if_dry(*before[:2]) * speed * dt
            parcel.temperature -= GRAVITY / HEAT_CAPACITY * speed * dt
            self._condensation.step(parcel, dt, before)
        return parcel.aerosol_number[:, 0], parcel.peak_supersaturation[0]

    def outcome(
        self, state: State, updraft: Array, fields: Mapping[str, Field], is_cloudy: Any
    ) -> Array:
        """The haze that is left in each bin and then the peak supersaturation, as rows.

        It is NaN in a cell that has no updraft, or stays clear.
        """
        found = np.full((len(state.aerosol_number) + 1, *updraft.shape), np.nan)
        classes = np.where(
            (updraft > 0.0) & is_cloudy, np.exp2(np.floor(np.log2(np.maximum(updraft, 1e-3)))), 0.0
        )
        for slowest in np.unique(classes[classes > 0.0]):
            chosen = classes == slowest
            speed = np.maximum(updraft[chosen], slowest)
            found[:-1, chosen], found[-1, chosen] = self._lift(
                gathered(state, fields, chosen), speed, _RISE / slowest
            )
        return found


def _activate(state: State, case: Case, left: Array) -> None:
    """New droplets get the mean size that all will have. Smaller ones would evaporate again."""
    excess = np.maximum(supersaturation(*state.air), 0.0)
    new = np.maximum(state.aerosol_number - left, 0.0)
    count = added(new)
    water = Water(*(values.reshape(count.shape) for values in cell_water(state)))
    droplets, liquid = added(state.number[0]), added(state.mass[0, 0])
    if state.has_cohorts:
        droplets, liquid = (
            droplets + added(state["cohort_number"]),
            liquid + added(state["cohort_mass"][0]),
        )
    # Rain would give them far too much, so a droplet counts for at most 10 um of radius.
    liquid = np.minimum(liquid, 4e-12 * droplets)
    is_active = (excess > 0.0) & (count > 1e-6 * droplets + TRACE_NUMBER)
    if not is_active.any():
        return
    # About a third of the excess condenses, before its heat has saturated the air.
    each = (
        ratio(liquid + state.vapour * excess / (3.0 + 3.0 * excess), droplets + count) * is_active
    )
    share, born = ratio(new, state.aerosol_number) * is_active, _with_empty_cohorts(state)
    for haze, cohort in (
        (one, other) for one, other in zip(AEROSOL, COHORTS, strict=True) if one in state
    ):
        born[cohort][...] = share * state[haze]
        state[haze][...] -= born[cohort]
    condensed = np.maximum(each * born["cohort_number"] - born["cohort_mass"][0], 0.0)
    born["cohort_mass"][0] += condensed
    state.vapour -= (total := added(condensed))
    if case.has_latent_heating:
        had, has = water._replace(vapour=state.vapour + total), water._replace(vapour=state.vapour)
        state.temperature[:] = temperature_after(state.temperature, had, has)
    if case.threshold_masses.size:
        amounts = (added(born["cohort_number"]), added(born["cohort_mass"][0]))
        row = case.accumulators.index("activated_number")  # which the water follows
        accumulators_in(state)[row : row + 2] += by_cell(np.array(amounts))[:, None]
    if state.has_cohorts:
        for name in (name for name in COHORTS if name in state):
            state[name][...] += born[name]
    else:
        dissolve_cohorts(born, case.grid.mass_edges)


@contextmanager
def _hiding_aerosol(state: State, chosen: Array) -> Iterator[None]:
    hidden = {name: state[name] * chosen for name in AEROSOL if name in state}
    for name, values in hidden.items():
        state[name][...] -= values
    yield
    for name, values in hidden.items():
        state[name][...] += values


class WithUpdraft:
    """Condensation, for the cells of an `Ascent.outcome`."""

    def __init__(self, condensation: Stepper, case: Case, outcome: Array) -> None:
        self._condensation, self._case, self._outcome = condensation, case, outcome

    def step(self, state: State, dt: float, air_before: Air) -> None:
        left, reached = self._outcome[:-1], self._outcome[-1]
        is_ruled = np.isfinite(reached) & (supersaturation(*state.air) > 0.0)
        peak = np.maximum(state.peak_supersaturation, np.where(is_ruled, reached, -1.0))
        _activate(state, self._case, np.where(is_ruled, left, np.inf))
        # Met gradually, the step's cooling would first let the new droplets dry up.
        before = Air(
            *(np.where(is_ruled, *both) for both in zip(state.air, air_before, strict=True))
        )
        with _hiding_aerosol(state, is_ruled):
            self._condensation.step(state, dt, before)
        state.peak_supersaturation[is_ruled] = peak[is_ruled]
