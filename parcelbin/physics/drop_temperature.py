"""The steady temperature of a drop, at which conduction balances the heat of its evaporation.

The equation is in docs/freezing.md.
"""

from typing import NamedTuple

from parcelbin.constants import HEAT_CAPACITY, VAPOUR_GAS_CONSTANT
from parcelbin.physics import thermodynamics
from parcelbin.physics.fall_speed import DragTerms, drag_terms, fall_speed
from parcelbin.physics.growth import ventilation
from parcelbin.physics.koehler import curvature_factor, kelvin_length
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import cbrt, exp, sqrt
from parcelbin.simd.lanes import Real


class HeatBalance(NamedTuple):
    """What a drop's temperature needs of the air, worked out once for all sizes."""

    temperature: Real  # K
    humidity: Real  # over water
    cooling: Real  # K for each unit by which the humidity is below that of a resting surface
    steepness: Real  # K-1, of the logarithm of the saturated vapour's density
    schmidt_root: Real
    prandtl_root: Real
    drag: DragTerms


@formula
def heat_balance(temperature: Real, pressure: Real, vapour: Real) -> HeatBalance:
    saturation = thermodynamics.saturation_pressure(temperature)
    diffusivity = thermodynamics.vapour_diffusivity(temperature, pressure)
    conductivity = thermodynamics.thermal_conductivity(temperature)
    latent_share = thermodynamics.latent_heat(temperature) / (VAPOUR_GAS_CONSTANT * temperature)
    drag = drag_terms(temperature, pressure, False)
    return HeatBalance(
        temperature,
        thermodynamics.vapour_pressure(pressure, vapour) / saturation,
        latent_share * saturation * diffusivity / conductivity,
        (latent_share - 1.0) / temperature,
        cbrt(drag.kinematic_viscosity / diffusivity),
        cbrt(thermodynamics.viscosity(temperature) * HEAT_CAPACITY / conductivity),
        drag,
    )


@formula
def _balanced(at_surface: Real, cooling: Real, air: HeatBalance) -> Real:
    """Solve x = cooling (humidity - at_surface exp(steepness x)) for the warming x."""
    slope = cooling * at_surface * air.steepness
    warming = cooling * (air.humidity - at_surface) / (1.0 + slope)
    for _ in range(2):  # Newton's steps from the linear solution
        rise = exp(air.steepness * warming)
        warming += (cooling * (air.humidity - at_surface * rise) - warming) / (1.0 + slope * rise)
    return air.temperature + warming


@formula
def drop_temperature(radius: Real, activity: Real, air: HeatBalance) -> Real:
    """The temperature [K] of a falling drop with this radius [m] and activity of its water."""
    root = sqrt(2.0 * radius * fall_speed(radius, air.drag) / air.drag.kinematic_viscosity)
    vapour_over_heat = ventilation(air.schmidt_root * root) / ventilation(air.prandtl_root * root)
    at_surface = activity * curvature_factor(radius, kelvin_length(air.temperature))
    return _balanced(at_surface, air.cooling * vapour_over_heat, air)


def wet_bulb_temperature(air: HeatBalance) -> Real:
    """The temperature [K] of pure water at rest, which is that of the coldest drops."""
    return _balanced(1.0, air.cooling, air)
