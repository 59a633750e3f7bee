"""Size, area and speed of a frozen particle from its rime and its liquid.

Rime first fills the gaps of a crystal, and then makes it a sphere: Morrison and Milbrandt (2015).
A wet particle lies between the dry one and the drop of its mass: Cholette et al. (2019).
The equations are in docs/ice.md.
"""

import math
from typing import NamedTuple

from parcelbin.constants import ICE_DENSITY, MELTING_POINT, SPHERE, WATER_SPHERE
from parcelbin.physics.fall_speed import DragTerms, fall_speed
from parcelbin.physics.habits import (
    Habit,
    crystal_speed,
    drag_speed,
    ice_fall_speed,
    shape_of,
    solid_sphere_speed,
)
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import (
    any_lane,
    cbrt,
    clip,
    exp,
    log,
    maximum,
    minimum,
    polynomial,
    ratio,
    sqrt,
    where,
)
from parcelbin.simd.lanes import Real

LIGHTEST_RIME, DENSEST_RIME = 50.0, 900.0  # kg m-3
SHED_DROP_MASS = WATER_SPHERE * 0.5e-3**3  # kg
# Of unrimed ice, in SI units: the mass of Brown and Francis (1995) and the area of Mitchell (1996).
_MASS_FACTOR, _MASS_POWER, _AREA_FACTOR, _AREA_POWER = 0.0121, 1.9, 0.13149, 1.88


class RimeFractions(NamedTuple):
    rime: Real  # share of the ice
    rime_volume: Real  # m3 per kg of the ice
    liquid: Real  # share of all water


class FrozenGeometry(NamedTuple):
    dimension: Real  # m, the largest
    area_radius: Real  # m, of the circle with the projected area
    capacitance: Real  # m
    speed: Real  # m s-1
    filling: Real  # of the crystal's gaps; one for a fixed habit


@formula
def rime_fractions(water: Real, rime: Real, rime_volume: Real, liquid: Real) -> RimeFractions:
    """The fractions of a bin's amounts, which a host's advection may have left at odds."""
    liquid = clip(liquid, 0.0, water)
    share = clip(ratio(rime, water - liquid), 0.0, 1.0)
    volume = clip(ratio(rime_volume, rime), 1.0 / DENSEST_RIME, 1.0 / LIGHTEST_RIME)
    return RimeFractions(share, share * volume, ratio(liquid, water))


@formula
def _rimed_geometry(
    mass: Real, fractions: RimeFractions, density: Real, viscosity: Real
) -> tuple[FrozenGeometry, Real]:
    """The dry particle, and how far it falls as graupel does and not as a crystal."""
    unrimed, rime_volume = mass * (1.0 - fractions.rime), mass * fractions.rime_volume
    solid = unrimed * (1.0 / ICE_DENSITY)
    radius = cbrt((solid + rime_volume) * (1.0 / SPHERE))
    log_crystal = log(maximum(unrimed, 1e-40) * (1.0 / _MASS_FACTOR)) * (1.0 / _MASS_POWER)
    size = maximum(exp(log_crystal), 2.0 * radius)
    gaps = SPHERE / 8.0 * size * size * size - solid
    filling = where(size > 2.0 * radius, minimum(ratio(rime_volume, gaps), 1.0), 1.0)
    disc = math.pi / 4.0 * size * size
    area = minimum(_AREA_FACTOR * exp(_AREA_POWER * log_crystal), disc)
    area = maximum((1.0 - filling) * area + filling * disc, math.pi * radius * radius)
    # This is the filling, but for the smallest crystals, which have no gaps to fill.
    as_graupel = minimum(ratio(rime_volume, maximum(gaps, solid)), 1.0)
    speed = (1.0 - as_graupel) * crystal_speed(mass, size, area, density, viscosity)
    speed += as_graupel * drag_speed(mass, size, area, density, viscosity)
    solid_radius = cbrt(mass * (1.0 / (SPHERE * ICE_DENSITY)))
    particle = FrozenGeometry(
        size,
        sqrt(area * (1.0 / math.pi)),
        maximum(size * (0.24 + 0.26 * filling), radius),
        minimum(speed, solid_sphere_speed(mass, solid_radius, density, viscosity)),
        filling,
    )
    return particle, as_graupel


@formula
def melting_progress(liquid: Real) -> Real:
    """How far a flake with this share of liquid has gone from its dry speed to that of its drop.

    The fit of Frick et al. (2013), Eqs. 14 and 15, to the data of Mitra et al. (1990).
    """
    cube = liquid * liquid * liquid
    return liquid * (0.246 + 0.754 * cube * cube)


@formula
def frozen_geometry(
    mass: Real, fractions: RimeFractions, habit: Habit, density: Real, air: DragTerms
) -> FrozenGeometry:
    """The geometry of one particle, in air of this density."""
    if habit.is_predicted:
        dry, as_graupel = _rimed_geometry(mass, fractions, density, air.kinematic_viscosity)
    else:
        shape = shape_of(mass, habit)
        speed = ice_fall_speed(mass, shape, habit, density, air.kinematic_viscosity)
        dry = FrozenGeometry(
            shape.dimension, shape.area_radius, shape.capacitance, speed, 0.0 * mass + 1.0
        )
        as_graupel = 0.0 * mass + (1.0 if habit.area >= math.pi / 4.0 else 0.0)
    wet = fractions.liquid
    if not any_lane(wet > 0.0):
        return dry
    radius = cbrt(mass * (1.0 / WATER_SPHERE))
    progress = (1.0 - as_graupel) * melting_progress(wet) + as_graupel * wet
    return FrozenGeometry(
        (1.0 - wet) * dry.dimension + wet * 2.0 * radius,
        (1.0 - wet) * dry.area_radius + wet * radius,
        (1.0 - wet) * dry.capacitance + wet * radius,
        (1.0 - progress) * dry.speed + progress * fall_speed(radius, air),
        dry.filling,
    )


@formula
def rime_density(droplet_radius: Real, impact_speed: Real, temperature: Real) -> Real:
    """The density of rime [kg m-3] in dry growth: Cober and List (1993)."""
    cold = maximum(MELTING_POINT - temperature, 1e-3)
    x = clip(1e6 * droplet_radius * impact_speed / cold, 1.0, 12.0)
    return where(x <= 8.0, polynomial(x, (51.0, 114.0, -5.5)), 611.0 + 72.25 * (x - 8.0))


@formula
def most_liquid(ice_mass: Real) -> Real:
    """The liquid [kg] that one particle can hold: Rasmussen and Heymsfield (1987)."""
    return 2.68e-4 + 0.1389 * ice_mass
