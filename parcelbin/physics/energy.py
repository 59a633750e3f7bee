"""The enthalpy of moist air with its condensate, per kg of dry air. Changes of phase keep it."""

from typing import NamedTuple

from parcelbin.constants import (
    DRY_AIR_GAS_CONSTANT,
    HEAT_CAPACITY,
    ICE_HEAT_CAPACITY,
    MELTING_POINT,
    VAPOUR_GAS_CONSTANT,
    WATER_HEAT_CAPACITY,
)
from parcelbin.physics.thermodynamics import LATENT_HEAT_SLOPE, latent_heat, sublimation_heat
from parcelbin.simd.compiler import formula
from parcelbin.simd.lanes import Real


class Water(NamedTuple):
    """The water of a cell [kg kg-1]. What is neither vapour nor ice is liquid, the haze's too."""

    total: Real
    vapour: Real
    ice: Real


@formula
def heat_capacity(water: Water) -> Real:
    """The heat capacity at constant pressure [J kg-1 K-1]."""
    capacity = HEAT_CAPACITY + WATER_HEAT_CAPACITY * water.total - LATENT_HEAT_SLOPE * water.vapour
    return capacity - (WATER_HEAT_CAPACITY - ICE_HEAT_CAPACITY) * water.ice


def adiabatic_exponent(water: Water) -> Real:
    """The power of the pressure with which the temperature goes, without a change of phase."""
    return (DRY_AIR_GAS_CONSTANT + VAPOUR_GAS_CONSTANT * water.vapour) / heat_capacity(water)


@formula
def water_enthalpy(temperature: Real, water: Water) -> Real:
    """The enthalpy of the water [J kg-1], from zero for liquid at 0 C."""
    vaporisation = latent_heat(temperature)
    sensible = WATER_HEAT_CAPACITY * water.total * (temperature - MELTING_POINT)
    fusion = sublimation_heat(temperature) - vaporisation
    return sensible + vaporisation * water.vapour - fusion * water.ice


@formula
def enthalpy(temperature: Real, water: Water) -> Real:
    return HEAT_CAPACITY * (temperature - MELTING_POINT) + water_enthalpy(temperature, water)


@formula
def temperature_at(wanted: Real, water: Water, guess: Real) -> Real:
    """The inverse of `enthalpy`."""
    per_capacity = 1.0 / heat_capacity(water)
    for _ in range(5):  # the ice's capacity is rough, yet a pass leaves under 1 % of the error
        guess = guess + (wanted - enthalpy(guess, water)) * per_capacity
    return guess


@formula
def temperature_after(temperature: Real, before: Water, after: Water) -> Real:
    return temperature_at(enthalpy(temperature, before), after, temperature)


@formula
def latent_warming(temperature: Real, condensed: Real, after: Water) -> Real:
    """The warming [K] by this much condensation, in closed form for air without ice."""
    return latent_heat(temperature) * condensed / heat_capacity(after)
