"""Terminal speed of water drops: Beard (1976), J. Atmos. Sci. 33, 851, Table 1."""

from typing import NamedTuple

from parcelbin.constants import GRAVITY, WATER_DENSITY
from parcelbin.physics.thermodynamics import (
    density_if_dry,
    mean_free_path,
    surface_tension,
    viscosity,
)
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import clip, exp, log, polynomial, where
from parcelbin.simd.lanes import Real

_ROUND = (-3.18657, 0.992696, -1.53193e-3, -9.87059e-4, -5.78878e-4, 8.55176e-5, -3.27815e-6)
_FLATTENED = (-5.00015, 5.23778, -2.04914, 0.475294, -5.42819e-2, 2.38449e-3)


class DragTerms(NamedTuple):
    """What the fall speed needs of the air, worked out once for all sizes."""

    kinematic_viscosity: Real  # m2 s-1
    slip_length: Real  # m
    stokes_diameter: float  # m, below which Stokes' law holds
    stokes_factor: Real  # speed over diameter squared
    log_davies: Real  # of the Davies number over diameter cubed
    log_bond: Real  # of the Bond number times the property number, over diameter squared
    log_property: Real  # of the sixth root of the physical property number


@formula
def drag_terms(temperature: Real, pressure: Real, fixed: bool) -> DragTerms:
    """The terms of the given air or, if `fixed`, of the sea level of Bott's (1998) benchmarks."""
    if fixed:
        density, friction, tension = 1.225, 1.818e-5, 0.073
        slip_length, stokes_diameter = 2.514 * 6.62e-8, 20e-6
    else:
        density, friction = density_if_dry(temperature, pressure), viscosity(temperature)
        tension = surface_tension(temperature)
        slip_length, stokes_diameter = 2.51 * mean_free_path(temperature, pressure), 19e-6
    weight = (WATER_DENSITY - density) * GRAVITY
    squared = friction * friction
    log_property = log(
        tension * tension * tension * density * density / (squared * squared * weight)
    )
    return DragTerms(
        friction / density,
        slip_length,
        stokes_diameter,
        weight / (18.0 * friction),
        log(4.0 * density * weight / (3.0 * squared)),
        log(4.0 * weight / (3.0 * tension)) + log_property / 6.0,
        log_property / 6.0,
    )


@formula
def fall_speed(radius: Real, air: DragTerms) -> Real:
    """Speed [m s-1] of a drop of this radius [m]; constant above 3.5 mm, where the fit ends."""
    diameter = clip(2.0 * radius, 1e-12, 7e-3)
    log_diameter, inverse = log(diameter), 1.0 / diameter
    slip = 1.0 + air.slip_length * inverse
    is_round = diameter < 1.07e-3
    log_reynolds = where(
        is_round,
        polynomial(air.log_davies + 3.0 * log_diameter, _ROUND),
        polynomial(air.log_bond + 2.0 * log_diameter, _FLATTENED) + air.log_property,
    )
    speed = air.kinematic_viscosity * inverse * exp(log_reynolds) * where(is_round, slip, 1.0)
    stokes = air.stokes_factor * diameter * diameter * slip
    return where(diameter < air.stokes_diameter, stokes, speed)
