"""How ice is ventilated, melts and sticks. Temperatures are in K."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parcelbin.constants import FUSION_HEAT, MELTING_POINT, VAPOUR_GAS_CONSTANT, Array
from parcelbin.physics import thermodynamics
from parcelbin.physics.growth import Resistance
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import sqrt, where
from parcelbin.simd.lanes import Real

MELTING_VAPOUR_DENSITY = float(thermodynamics.saturation_pressure(MELTING_POINT)) / (
    VAPOUR_GAS_CONSTANT * MELTING_POINT
)


@formula
def ice_ventilation(x: Real) -> Real:
    """The ventilation factor of ice: Hall and Pruppacher (1976).

    Its argument is Sc^(1/3) Re^(1/2), or for heat has Pr in place of Sc.
    """
    return where(x < 1.0, 1.0 + 0.14 * x * x, 0.86 + 0.28 * x)


class HeatFlows(NamedTuple):
    """The heat that reaches a resting particle at 0 C, over 4 pi times its capacitance [W m-1]."""

    conduction: Real
    diffusion: Real  # with the vapour
    prandtl_root: Real
    schmidt_root: Real


@formula
def heat_flows(temperature: Real, pressure: Real, vapour: Real, air: Resistance) -> HeatFlows:
    density = thermodynamics.vapour_pressure(pressure, vapour) / (VAPOUR_GAS_CONSTANT * temperature)
    diffusivity = thermodynamics.vapour_diffusivity(temperature, pressure)
    return HeatFlows(
        thermodynamics.thermal_conductivity(temperature) * (temperature - MELTING_POINT),
        thermodynamics.latent_heat(MELTING_POINT)
        * diffusivity
        * (density - MELTING_VAPOUR_DENSITY),
        air.prandtl_root,
        air.schmidt_root,
    )


@formula
def freezable_rate(capacitance: Real, reynolds: Real, flows: HeatFlows) -> Real:
    """The water [kg s-1] whose heat of fusion the air takes from one particle.

    A negative rate is that of melting, which dry air delays: Mason (1956).
    """
    root = sqrt(reynolds)
    heat = flows.conduction * ice_ventilation(flows.prandtl_root * root)
    heat += flows.diffusion * ice_ventilation(flows.schmidt_root * root)
    return -4.0 * math.pi / FUSION_HEAT * capacitance * heat


def _lin(temperature: Array) -> Array:
    """The sticking efficiency of Lin et al. (1983)."""
    return np.minimum(np.exp(0.09 * (temperature - MELTING_POINT)), 1.0)


def _cotton(temperature: Array) -> Array:
    """The sticking efficiency of Cotton et al. (1986)."""
    return np.minimum(10.0 ** (0.035 * (temperature - MELTING_POINT) - 0.7), 0.2)


# The share of the collisions between two frozen particles after which they stay together.
STICKING: dict[str, Callable[[Array], Array]] = {
    "lin": _lin,
    "cotton": _cotton,
    "unity": np.ones_like,
}
