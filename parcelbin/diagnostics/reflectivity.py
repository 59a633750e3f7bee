"""The Rayleigh echo of the particles in each cell."""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.core.state import State
from parcelbin.numerics.sums import added
from parcelbin.particles.drop_moments import SIXTH_POWER, Moments
from parcelbin.particles.state_geometry import rime_fractions_in
from parcelbin.simd.functions import ratio

ICE_ECHO = 0.176 / 0.93 / 0.917**2  # of dry ice, over that of a drop of its mass
LOWEST_REFLECTIVITY = -99.0  # dBZ


def reflectivity(state: State, drops: Moments) -> Array:
    """The sixth moment of the melted diameter, in decibels of 1 mm6 m-3.

    The echo of frozen particles goes over into that of water with their share of liquid. Haze
    has the echo of its water.
    """
    sixth = drops.sixth_moment
    if state.aerosol_number.size:
        number, water = state.aerosol_number, np.maximum(state.aerosol_mass[0], 0.0)
        each = ratio(water, np.where(number > TRACE_NUMBER, number, 0.0))
        sixth = sixth + SIXTH_POWER * added(water * each)
    for category in range(1, len(state.number)):
        number, mass = state.number[category], np.maximum(state.mass[category], 0.0)
        wetness = rime_fractions_in(state, category).liquid if state.has_frozen_properties else 0.0
        echo = (ICE_ECHO + (1.0 - ICE_ECHO) * wetness) * SIXTH_POWER
        echo = echo * ratio(added(mass) ** 2, np.maximum(number, TRACE_NUMBER))
        # A trace of hail would stay, and show.
        sixth = sixth + added(echo * (number > TRACE_NUMBER))
    return decibels(state.dry_air_density * sixth)


def decibels(echo: Array) -> Array:
    """An echo [mm6 m-3] in dBZ."""
    return np.maximum(10.0 * np.log10(np.maximum(echo, 1e-100)), LOWEST_REFLECTIVITY)
