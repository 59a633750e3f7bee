"""How a drop or a crystal captures aerosol particles."""

import math
from typing import NamedTuple

from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import exp, log, maximum, minimum, sqrt, where
from parcelbin.simd.lanes import Real

VACUUM_PERMITTIVITY = 8.8541878128e-12  # F m-1
_WATER_VISCOSITY = 1e-3  # Pa s
# C m-2 of the squared diameter, for a charge factor of one: Andronache (2004).
CHARGE_PER_AREA = 0.83e-6


class Collector(NamedTuple):
    radius: Real  # m, of the projected area
    speed: Real  # m s-1
    boundary_layer: Real  # 1 + 2 sqrt(Re), with the Reynolds number of the radius
    critical_stokes: Real


@formula
def collector(radius: Real, speed: Real, kinematic_viscosity: Real) -> Collector:
    reynolds = radius * speed / kinematic_viscosity
    growth = log(1.0 + reynolds)
    return Collector(
        radius, speed, 1.0 + 2.0 * sqrt(reynolds), (1.2 + growth / 12.0) / (1.0 + growth)
    )


@formula
def interception(radius: Real, large: Collector, viscosity: Real) -> Real:
    """The efficiency of interception: Slinn (1983)."""
    size = radius / large.radius
    return 4.0 * size * (viscosity * (1.0 / _WATER_VISCOSITY) + large.boundary_layer * size)


@formula
def impaction(excess_stokes: Real) -> Real:
    """The efficiency of impaction, at this Stokes number above the critical one: Slinn (1983)."""
    excess = maximum(excess_stokes, 0.0)
    share = excess / (excess + 2.0 / 3.0)
    return share * sqrt(share)


@formula
def swept_kernel(large: Collector, closing_speed: Real, efficiency: Real) -> Real:
    return math.pi * large.radius * large.radius * abs(closing_speed) * minimum(efficiency, 1.0)


@formula
def thermophoretic_factor(knudsen: Real, of_air: Real, of_particle: Real) -> Real:
    """The factor of the drift along a flow of heat, from the two conductivities: Young (1974)."""
    slip = 1.0 + knudsen * (1.45 + 0.4 * exp(-1.0 / knudsen))
    inner = knudsen * of_particle
    below = (1.0 + 3.0 * knudsen) * (2.0 * of_air + 5.0 * inner + of_particle)
    return 0.4 * slip * (of_air + 2.5 * inner) / below


@formula
def with_drift(diffusion: Real, drift: Real) -> Real:
    """The kernel of a steady flux with diffusion and drift: K_F/(1 - exp(-K_F/K_D))."""
    x = maximum(minimum(drift / diffusion, 500.0), -500.0)
    is_weak = abs(x) < 1e-3
    strong = drift / where(is_weak, 1.0, 1.0 - exp(-x))
    return where(is_weak, diffusion + 0.5 * drift, strong)
