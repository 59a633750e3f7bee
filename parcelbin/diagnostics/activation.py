"""What theory says of an aerosol's activation, to set beside the resolved result."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import (
    DRY_AIR_GAS_CONSTANT,
    GRAVITY,
    HEAT_CAPACITY,
    MOLAR_MASS_RATIO,
    VAPOUR_GAS_CONSTANT,
    WATER_DENSITY,
    Array,
)
from parcelbin.core.grid import AerosolMode
from parcelbin.physics.growth import resistance
from parcelbin.physics.koehler import critical_point, kelvin_length
from parcelbin.physics.thermodynamics import latent_heat, saturation_pressure

CCN_SUPERSATURATIONS = np.geomspace(1e-4, 0.1, 31)
_SOLUBLE = 0.8**2  # a critical supersaturation within 20 % of the law for soluble particles
_LEAST_ACCOMMODATION = 0.04  # at 0.01, the estimated peak is up to 1.5 times the resolved one


class Modes(NamedTuple):
    """Lognormal ones, on the last axis."""

    number: Array  # m-3
    radius: Array
    geometric_sd: Array
    kappa: Array


class CloudBase(NamedTuple):
    temperature: Any
    pressure: Any
    updraft: Any
    mass_accommodation: Any


def ccn_spectrum(modes: Sequence[AerosolMode], temperature: float) -> Array:
    """Particles [m-3] whose critical supersaturation is below each of `CCN_SUPERSATURATIONS`."""
    radii, number = np.geomspace(1e-3, 1e-10, 1000), np.zeros_like(CCN_SUPERSATURATIONS)
    for mode in modes:
        critical = critical_point(radii, mode.kappa, kelvin_length(temperature))[1]
        smallest = np.interp(np.log(CCN_SUPERSATURATIONS), np.log(critical), np.log(radii))
        shares, _ = mode.spectrum(np.append(np.exp(smallest[::-1]), np.inf))
        number += mode.number_concentration * np.cumsum(shares[::-1])
    return number


def bisect(
    is_past: Callable[[Array], Any],
    lowest: Array | float,
    highest: Array | float,
    n_steps: int = 60,
) -> Array:
    """The positive value from which on a condition holds."""
    for _ in range(n_steps):
        middle = np.sqrt(np.multiply(lowest, highest))
        past = is_past(middle)
        lowest, highest = np.where(past, lowest, middle), np.where(past, middle, highest)
    return np.asarray(highest)


def smallest_activated(supersaturation: Array, kappa: Array, length: Array) -> Array:
    """The dry radius [m] whose critical supersaturation this is."""
    radius = bisect(lambda one: critical_point(one, kappa, length)[1] < supersaturation, 1e-10, 1.0)
    return np.where(supersaturation > 0.0, radius, np.inf)


def activated_share(
    supersaturation: Array, radius: Array, geometric_sd: Array, kappa: Array, length: Array
) -> Array:
    """The share of a lognormal mode that activates in equilibrium."""
    from scipy.special import ndtr

    width = np.maximum(np.log(geometric_sd), 1e-9)
    return np.asarray(
        ndtr((np.log(radius) - np.log(smallest_activated(supersaturation, kappa, length))) / width)
    )


def abdul_razzak_ghan(modes: Modes, air: CloudBase) -> tuple[Array, Array]:
    """Peak supersaturation and each mode's activated share: J. Geophys. Res. 105, 6837 (2000).

    A low accommodation slows the growth as it does at a mode's critical radius: Ghan et al. (2011),
    JAMES 3, M10001. Both are NaN where the fit does not hold: for a still lower accommodation, and
    where nearly insoluble modes have a tenth of the droplets or of the sink of vapour.
    """
    temperature, pressure, updraft, accommodation = air
    heat, length = latent_heat(temperature), kelvin_length(temperature)
    energy = VAPOUR_GAS_CONSTANT * temperature
    alpha = GRAVITY / temperature * (heat / (HEAT_CAPACITY * energy) - 1.0 / DRY_AIR_GAS_CONSTANT)
    gamma = energy / saturation_pressure(temperature) + MOLAR_MASS_RATIO * heat**2 / (
        HEAT_CAPACITY * temperature * pressure
    )
    critical_radius, critical = critical_point(modes.radius, modes.kappa, length)
    free, slowed = (resistance(temperature, pressure, one, 1.0) for one in (1.0, accommodation))
    continuum = free.vapour + free.heat
    slowing = (continuum * critical_radius + slowed.kinetic) / (
        continuum * critical_radius + free.kinetic
    )
    forcing, width = alpha * updraft * continuum * slowing, np.log(modes.geometric_sd)
    zeta = 2.0 / 3.0 * length * np.sqrt(forcing)
    eta = forcing**1.5 / (2.0 * math.pi * WATER_DENSITY * gamma * np.maximum(modes.number, 1e-30))
    terms = (
        0.5 * np.exp(2.5 * width**2) * (zeta / eta) ** 1.5
        + (1.0 + 0.25 * width) * (critical**2 / (eta + 3.0 * zeta)) ** 0.75
    )
    sinks = terms / critical**2
    peak = np.sum(sinks, axis=-1, keepdims=True) ** -0.5
    shares = activated_share(peak, *modes[1:], length)
    is_insoluble = 27.0 * modes.kappa * modes.radius**3 * critical**2 < _SOLUBLE * 4.0 * length**3
    is_unfit = np.asarray(accommodation) < _LEAST_ACCOMMODATION
    for parts in np.broadcast_arrays(sinks, shares * modes.number):
        of_insoluble = (parts * is_insoluble).sum(axis=-1, keepdims=True)
        is_unfit = is_unfit | (of_insoluble > 0.1 * parts.sum(axis=-1, keepdims=True))
    return np.where(is_unfit, np.nan, peak)[..., 0], np.where(is_unfit, np.nan, shares)
