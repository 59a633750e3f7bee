"""Diffusional growth of a drop: Mason (1971), with gas-kinetic corrections and ventilation.

With the corrections of Seinfeld and Pandis (2006), the law r dr/dt = G (S - S_eq) takes the form
(continuum r + kinetic) dr/dt = S - S_eq, which integrates in closed form.
"""

import math
from typing import NamedTuple

from parcelbin.constants import (
    DRY_AIR_GAS_CONSTANT,
    HEAT_CAPACITY,
    VAPOUR_GAS_CONSTANT,
    WATER_DENSITY,
)
from parcelbin.physics import thermodynamics
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import cbrt, maximum, sqrt, where
from parcelbin.simd.lanes import Real


class Resistance(NamedTuple):
    """What slows a drop's growth in given air."""

    vapour: Real  # s m-2, from the diffusion of vapour
    heat: Real  # s m-2, from the conduction of latent heat
    kinetic: Real  # s m-1, from both at the surface
    schmidt_root: Real  # cube root of the Schmidt number
    prandtl_root: Real


@formula
def resistance(
    temperature: Real, pressure: Real, mass_accommodation: float, thermal_accommodation: float
) -> Resistance:
    diffusivity = thermodynamics.vapour_diffusivity(temperature, pressure)
    conductivity = thermodynamics.thermal_conductivity(temperature)
    density = thermodynamics.density_if_dry(temperature, pressure)
    viscosity = thermodynamics.viscosity(temperature)
    latent_heat = thermodynamics.latent_heat(temperature)
    energy = VAPOUR_GAS_CONSTANT * temperature
    vapour = WATER_DENSITY * energy / thermodynamics.saturation_pressure(temperature)
    heat = WATER_DENSITY * latent_heat * (latent_heat / energy - 1.0) / temperature
    vapour_jump = sqrt(2.0 * math.pi / energy) / mass_accommodation
    heat_jump = sqrt(2.0 * math.pi / (DRY_AIR_GAS_CONSTANT * temperature)) / thermal_accommodation
    return Resistance(
        vapour / diffusivity,
        heat / conductivity,
        vapour * vapour_jump + heat * heat_jump / (density * HEAT_CAPACITY),
        cbrt(viscosity / (density * diffusivity)),
        cbrt(viscosity * HEAT_CAPACITY / conductivity),
    )


@formula
def ventilation(x: Real) -> Real:
    """The ventilation factor of a drop, for x = Sc^(1/3) Re^(1/2), or with Pr for heat.

    The fit of Beard and Pruppacher (1971) is Eqs. 13-60 and 13-61 of Pruppacher and Klett (1997).
    """
    return where(x < 1.4, 1.0 + 0.108 * x * x, 0.78 + 0.308 * x)


@formula
def continuum_resistance(air: Resistance, reynolds: Real) -> Real:
    """The resistance [s m-2] of vapour and heat around a falling drop."""
    root = sqrt(reynolds)
    vapour = air.vapour / ventilation(air.schmidt_root * root)
    return vapour + air.heat / ventilation(air.prandtl_root * root)


@formula
def grown_radius(radius: Real, excess_time: Real, continuum: Real, kinetic: Real) -> Real:
    """The radius [m] after this time integral of S - S_eq [s]; zero if all is gone."""
    potential = maximum(radius * (0.5 * continuum * radius + kinetic) + excess_time, 0.0)
    return 2.0 * potential / (kinetic + sqrt(kinetic * kinetic + 2.0 * continuum * potential))
