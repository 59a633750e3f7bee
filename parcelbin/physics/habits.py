"""Size, area and fall speed in the fixed habits of Seifert et al. (2014), Table 1, and a sphere."""

import math
from typing import NamedTuple

from parcelbin.constants import GRAVITY, ICE_DENSITY, SPHERE
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import cbrt, exp, log, maximum, minimum, sqrt
from parcelbin.simd.lanes import Real

_SEA_LEVEL_DENSITY = 1.225  # kg m-3, of the air for which the power laws hold


class Habit(NamedTuple):
    """A habit's laws: for the mass x in kg, the dimension D = a x^b and the speed alpha x^beta."""

    a: float
    b: float
    alpha: float
    beta: float
    area: float  # projected, over D squared
    capacitance: float  # over D: a thin disc, an aggregate (Westbrook et al. 2008) or a sphere
    from_drag: bool = False  # the speed of Khvorostyanov and Curry (2005), not the power law
    is_ventilated: bool = True  # in growth from vapour
    is_predicted: bool = False  # rime then gives the shape, in place of the numbers above


HABITS = {
    "cloud_ice": Habit(0.835, 0.390, 27.7, 0.216, 3.0 * math.sqrt(3.0) / 8.0, 1.0 / math.pi),
    "snow": Habit(5.13, 0.5, 8.294, 0.125, 0.45 * math.pi / 4.0, 0.25),
    "graupel": Habit(0.346, 0.357, 17.5, 0.17, math.pi / 4.0, 0.5),
    "hail": Habit(0.142, 0.314, 33.0, 0.187, math.pi / 4.0, 0.5),
    "sphere": Habit(
        2.0 / (SPHERE * ICE_DENSITY) ** (1.0 / 3.0), 1.0 / 3.0, 0.0, 0.0, math.pi / 4.0, 0.5, True
    ),
}
Habits = tuple[Habit, Habit]  # of ice and of graupel


class Shape(NamedTuple):
    """A particle's lengths [m]. The laws are for large ones, so none is below a solid sphere's."""

    solid_radius: Real
    dimension: Real
    area_radius: Real  # of the circle with the projected area
    capacitance: Real


@formula
def shape_of(mass: Real, habit: Habit) -> Shape:
    solid = cbrt(mass * (1.0 / (SPHERE * ICE_DENSITY)))
    size = habit.a * exp(habit.b * log(mass))
    return Shape(
        solid,
        maximum(size, 2.0 * solid),
        maximum(size * (habit.area / math.pi) ** 0.5, solid),
        maximum(size * habit.capacitance, solid),
    )


@formula
def drag_speed(mass: Real, dimension: Real, area: Real, density: Real, viscosity: Real) -> Real:
    """The speed of Khvorostyanov and Curry (2005) for ice; the viscosity is kinematic."""
    weight = GRAVITY * maximum(
        mass - density * SPHERE / 8.0 * dimension * dimension * dimension, 0.5 * mass
    )
    best = 2.0 * weight * dimension * dimension / (area * density * viscosity * viscosity)
    x = 4.0 / (5.83**2 * 0.6**0.5) * sqrt(best)
    root, turbulent = x / (sqrt(1.0 + x) + 1.0), best * best / 2.8e6**2
    reynolds = 5.83**2 / 4.0 * root * root * sqrt((1.0 + turbulent) / (1.0 + 1.6 * turbulent))
    return viscosity * reynolds / dimension


@formula
def crystal_speed(mass: Real, dimension: Real, area: Real, density: Real, viscosity: Real) -> Real:
    """The speed of an open crystal or a flake: Heymsfield and Westbrook (2010)."""
    area_ratio = area / (math.pi / 4.0 * dimension * dimension)
    best = 8.0 * GRAVITY / math.pi * mass / (density * viscosity * viscosity * sqrt(area_ratio))
    x = 4.0 / (8.0**2 * 0.35**0.5) * sqrt(best)
    root = x / (sqrt(1.0 + x) + 1.0)
    return viscosity * (8.0**2 / 4.0) * root * root / dimension


@formula
def solid_sphere_speed(mass: Real, radius: Real, density: Real, viscosity: Real) -> Real:
    """The speed of the sphere of solid ice with this mass and radius, which no ice exceeds.

    For the smallest spheres the drag law is 18 % above Stokes' law, which then holds.
    """
    stokes = mass * GRAVITY / (6.0 * math.pi * density * viscosity * radius)
    area = math.pi * radius * radius
    return minimum(drag_speed(mass, 2.0 * radius, area, density, viscosity), stokes)


@formula
def ice_fall_speed(mass: Real, shape: Shape, habit: Habit, density: Real, viscosity: Real) -> Real:
    """The speed [m s-1] of a habit, in air of the given density and kinematic viscosity."""
    if habit.from_drag:
        area = math.pi * shape.area_radius * shape.area_radius
        speed = drag_speed(mass, shape.dimension, area, density, viscosity)
    else:
        speed = habit.alpha * exp(habit.beta * log(mass)) * sqrt(_SEA_LEVEL_DENSITY / density)
    return minimum(speed, solid_sphere_speed(mass, shape.solid_radius, density, viscosity))
