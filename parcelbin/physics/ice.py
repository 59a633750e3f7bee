"""How ice forms, sticks and melts. Temperatures are in K, and rates per second."""

import math
from collections.abc import Callable

import numpy as np

from parcelbin.constants import ICE_DENSITY, MELTING_POINT, SPHERE, VAPOUR_GAS_CONSTANT, Array
from parcelbin.physics import thermodynamics
from parcelbin.physics.growth import Resistance
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import clip, exp, log, maximum, minimum, polynomial, sqrt, where
from parcelbin.simd.lanes import Real

NEW_CRYSTAL_MASS = SPHERE * ICE_DENSITY * 5e-6**3  # kg, of a nucleated crystal or a splinter
_MELTING_VAPOUR_DENSITY = float(thermodynamics.saturation_pressure(MELTING_POINT)) / (
    VAPOUR_GAS_CONSTANT * MELTING_POINT
)


@formula
def immersion_rate(temperature: Real) -> Real:
    """Per m3 of water: Bigg (1953)."""
    return 100.0 * (exp(0.66 * maximum(MELTING_POINT - temperature, 0.0)) - 1.0)


@formula
def homogeneous_rate(activity_excess: Real) -> Real:
    """Per m3 of water, whose activity exceeds e_i/e_w by the argument: Koop et al. (2000)."""
    decades = polynomial(clip(activity_excess, 0.26, 0.34), (-906.7, 8502.0, -26924.0, 29180.0))
    return where(activity_excess >= 0.26, 1e6 * exp(math.log(10.0) * decades), 0.0)


@formula
def meyers_nuclei(ice_supersaturation: Real) -> Real:
    """Active nuclei per m3: Meyers et al. (1992), held above 25 %, where their data end."""
    return 1e3 * exp(-0.639 + 12.96 * minimum(ice_supersaturation, 0.25))


@formula
def demott_nuclei(temperature: Real, coarse_particles: float) -> Real:
    """Active nuclei per standard m3, from particles above 0.5 um of diameter per standard m3.

    DeMott et al. (2010), held constant below -35 C.
    """
    cold = clip(273.16 - temperature, 1e-3, 35.0)
    return 5.94e-2 * exp(
        3.33 * log(cold) + (0.0264 * cold + 0.0033) * math.log(1e-6 * coarse_particles)
    )


@formula
def splinters_per_rime(temperature: Real) -> Real:
    """[kg-1]: Hallett and Mossop (1974)."""
    cold = MELTING_POINT - temperature
    return 3.5e8 * maximum(minimum((cold - 3.0) / 2.0, (8.0 - cold) / 3.0), 0.0)


@formula
def ice_ventilation(x: Real) -> Real:
    """Hall and Pruppacher (1976), for x = Sc^(1/3) Re^(1/2), or Pr in place of Sc for heat."""
    return where(x < 1.0, 1.0 + 0.14 * x * x, 0.86 + 0.28 * x)


@formula
def melting_rate(
    capacitance: Real,
    reynolds: Real,
    temperature: Real,
    pressure: Real,
    vapour: Real,
    air: Resistance,
) -> Real:
    """Of one particle whose surface is at 0 C [kg s-1]: Mason (1956). Dry air delays it."""
    density = thermodynamics.vapour_pressure(pressure, vapour) / (VAPOUR_GAS_CONSTANT * temperature)
    conduction = thermodynamics.thermal_conductivity(temperature) * (temperature - MELTING_POINT)
    diffusion = thermodynamics.vapour_diffusivity(temperature, pressure) * (
        density - _MELTING_VAPOUR_DENSITY
    )
    root = sqrt(reynolds)
    heat = conduction * ice_ventilation(air.prandtl_root * root)
    heat += 2.501e6 * diffusion * ice_ventilation(air.schmidt_root * root)
    return where(
        temperature > MELTING_POINT, 4.0 * math.pi / 3.337e5 * capacitance * maximum(heat, 0.0), 0.0
    )


def _lin(temperature: Array) -> Array:
    """Lin et al. (1983)."""
    return np.minimum(np.exp(0.09 * (temperature - MELTING_POINT)), 1.0)


def _cotton(temperature: Array) -> Array:
    """Cotton et al. (1986)."""
    return np.minimum(10.0 ** (0.035 * (temperature - MELTING_POINT) - 0.7), 0.2)


# The share of the collisions between two frozen particles after which they stay together.
STICKING: dict[str, Callable[[Array], Array]] = {
    "lin": _lin,
    "cotton": _cotton,
    "unity": np.ones_like,
}
