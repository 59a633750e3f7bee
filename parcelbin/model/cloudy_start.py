"""A column that starts supersaturated starts with a cloud, which rose through its base.

All of the excess at once would activate every particle.
"""

import math

import numpy as np
from numpy.typing import NDArray

from parcelbin.constants import GRAVITY, HEAT_CAPACITY
from parcelbin.core.case import Case
from parcelbin.core.process import Stepper
from parcelbin.core.state import Air, State
from parcelbin.model.fields import fields_of
from parcelbin.model.initial import initial_aerosol
from parcelbin.physics.energy import Water, adiabatic_exponent
from parcelbin.physics.thermodynamics import supersaturation

USUAL_UPDRAFT = 0.5  # m s-1
_LEAST_EXCESS = 1e-4  # of a cloudy layer; less is the rounding of a saturated sounding
_STARTING_HUMIDITY = 0.97
_RISE = 10.0  # m in a step


def cloudy_levels(case: Case) -> NDArray[np.bool_]:
    """The supersaturated levels that have aerosol but no particles of a given spectrum."""
    if not (case.profile and case.modes and "condensation" in case.groups):
        return np.zeros(case.layer_centres.size, dtype=bool)
    cloudy, edges = (
        supersaturation(*case.initial_air(case.layer_centres)) > _LEAST_EXCESS,
        case.layer_edges,
    )
    for particles in (case.groups[category] for category in case.categories):
        if particles.is_there_at_start:
            cloudy &= (edges[1:] <= particles.layer_base) | (edges[:-1] >= particles.layer_top)
    return np.asarray(cloudy)


def _lowered(air: Air, depth: float) -> Air:
    """The air after it has sunk by `depth` [m] along the adiabat of clear air."""
    warmer = air.temperature + GRAVITY / HEAT_CAPACITY * depth
    exponent = adiabatic_exponent(Water(air.vapour, air.vapour, 0.0))
    return Air(warmer, air.pressure * (warmer / air.temperature) ** (1.0 / exponent), air.vapour)


def form_cloud(case: Case, column: State, condensation: Stepper) -> None:
    """Lift the air of each cloudy level into its place from below the cloud's base."""
    cloudy = cloudy_levels(case)
    if not cloudy.any():
        return
    n_steps, rising = 1, column.copy()
    while supersaturation(*_lowered(column.air, n_steps * _RISE))[cloudy].max() > (
        _STARTING_HUMIDITY - 1.0
    ):
        n_steps = math.ceil(1.2 * n_steps)
    path = _lowered(column.air, n_steps * _RISE)
    rising.temperature[:], rising.pressure[:] = path.temperature, path.pressure
    rising.peak_supersaturation[:] = -1.0
    haze = initial_aerosol(case, Air(*(values[:, 0] for values in path)))[1]
    rising.aerosol_mass[..., 0] = haze
    dt = _RISE / (case.groups["column"].cloud_base_updraft or USUAL_UPDRAFT)
    for remaining in reversed(range(n_steps)):
        before = Air(*(values.copy() for values in rising.air))
        below, path = path, _lowered(column.air, remaining * _RISE)
        rising.temperature += path.temperature - below.temperature
        rising.pressure[:] = path.pressure
        condensation.step(rising, dt, before)
    if not case.has_latent_heating:
        rising.temperature[:] = column.temperature  # to the last bit
    for name, field in fields_of(case, extended=True).items():
        if "level" in field.axes:
            column[name][..., cloudy, :] = rising[name][..., cloudy, :]
