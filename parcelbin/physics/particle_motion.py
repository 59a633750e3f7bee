"""How small particles diffuse, settle and meet: Jacobson (2005), Fundamentals, chapter 15."""

import math
from typing import NamedTuple

from parcelbin.constants import BOLTZMANN, GRAVITY, SPHERE, WATER_SPHERE
from parcelbin.physics.fall_speed import DragTerms, fall_speed
from parcelbin.physics.thermodynamics import density_if_dry, mean_free_path, viscosity
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import cbrt, clip, exp, log, maximum, polynomial, sqrt, where
from parcelbin.simd.lanes import Real

_LARGEST_IN_STOKES_FLOW = 10e-6  # m
_LOG_LEAST_DAVIES = math.log(0.2)  # about where Beard's fit begins in thin air
_PACKING = 1.43  # of the spherules of an aggregate


class Gas(NamedTuple):
    """The air, as a particle feels it."""

    temperature: Real
    viscosity: Real  # Pa s
    free_path: Real  # m
    density: Real


class Diffuser(NamedTuple):
    radius: Real  # m, with which it collides
    diffusivity: Real  # m2 s-1
    squared_speed: Real  # m2 s-2, of its thermal motion
    squared_shell: Real  # m2, of the layer around it in which that motion is straight


@formula
def gas_of(temperature: Real, pressure: Real) -> Gas:
    path, density = mean_free_path(temperature, pressure), density_if_dry(temperature, pressure)
    return Gas(temperature, viscosity(temperature), path, density)


@formula
def mobility(radius: Real, gas: Gas) -> Real:
    """Speed over force [s kg-1], with the slip of Kasten (1968)."""
    knudsen = gas.free_path / radius
    slip = 1.0 + knudsen * (1.249 + 0.42 * exp(-0.87 / knudsen))
    return slip / (6.0 * math.pi * gas.viscosity * radius)


@formula
def aggregate_radii(
    radius: Real, dry_volume: Real, dimension: Real, spherule: Real
) -> tuple[Real, Real]:
    """The radii with which an aggregate collides and with which it moves: Naumann (2003).

    Neither is below the `radius` of the sphere of its volume with its water.
    """
    count = dry_volume / (SPHERE * spherule * spherule * spherule)
    # The packing sets in between one spherule and two, so that the radius does not jump.
    outer = spherule * exp(log(clip(count, 1.0, _PACKING) * maximum(count, 1.0)) / dimension)
    outer = where((dimension < 3.0) & (count > 1.0), outer, 0.0)
    inner = outer * polynomial(dimension, (-0.4898, 0.6353, -0.06483))
    return maximum(outer, radius), maximum(inner, radius)


@formula
def settling_speed(mass: Real, radius: Real, gas: Gas, drag: DragTerms) -> Real:
    """The speed [m s-1] by Stokes' law with slip, or for large particles by Beard (1976)."""
    weight = maximum(mass / (WATER_SPHERE * radius * radius * radius), 1e-6)  # over a drop's
    denser = DragTerms(
        drag.kinematic_viscosity,
        drag.slip_length,
        drag.stokes_diameter,
        drag.stokes_factor * weight,
        drag.log_davies + log(weight),
        drag.log_bond,
        drag.log_property,
    )
    # A light particle is still in Stokes flow at sizes at which a drop is not.
    log_davies = denser.log_davies + 3.0 * log(2.0 * radius)
    is_large = (radius > _LARGEST_IN_STOKES_FLOW) & (log_davies > _LOG_LEAST_DAVIES)
    return where(is_large, fall_speed(radius, denser), GRAVITY * mass * mobility(radius, gas))


@formula
def diffuser(radius: Real, mass: Real, speed_over_force: Real, gas: Gas) -> Diffuser:
    energy = BOLTZMANN * gas.temperature
    diffusivity, squared_speed = energy * speed_over_force, 8.0 / math.pi * energy / mass
    path = 8.0 / math.pi * diffusivity / sqrt(squared_speed)
    outer, inner = 2.0 * radius + path, 4.0 * radius * radius + path * path
    shell = (outer * outer * outer - inner * sqrt(inner)) / (6.0 * radius * path) - 2.0 * radius
    return Diffuser(radius, diffusivity, squared_speed, shell * shell)


@formula
def fuchs_kernel(one: Diffuser, other: Diffuser) -> tuple[Real, Real]:
    """Fuchs' (1964) kernel [m3 s-1], and the ratio of its continuum to its free-molecular limit.

    It is Eq. 15.33 of Jacobson (2005).
    """
    reach, diffusivity = one.radius + other.radius, one.diffusivity + other.diffusivity
    outer = reach + sqrt(one.squared_shell + other.squared_shell)
    limits = 4.0 * diffusivity / (reach * sqrt(one.squared_speed + other.squared_speed))
    return 4.0 * math.pi * reach * diffusivity * outer / (reach + limits * outer), limits


@formula
def attraction_gain(limits: Real, continuum: Real, kinetic: Real) -> Real:
    """The share of Fuchs' kernel that van der Waals forces add, from their two factors."""
    return continuum * (1.0 + limits) / (1.0 + limits * continuum / kinetic) - 1.0


@formula
def convection_factor(reynolds: Real) -> Real:
    """The share that the flow adds, over the cube root of the small partner's Schmidt number."""
    return 0.45 * maximum(cbrt(reynolds), sqrt(reynolds))


@formula
def shear_rate(dissipation_rate: Real, kinematic_viscosity: Real) -> Real:
    """The kernel over the cube of the reach [s-1]: Saffman and Turner (1956)."""
    return sqrt(8.0 * math.pi / 15.0 * dissipation_rate / kinematic_viscosity)


@formula
def eddy_acceleration(dissipation_rate: Real, kinematic_viscosity: Real) -> Real:
    """The acceleration in the smallest eddies, over that of gravity."""
    return dissipation_rate / sqrt(sqrt(dissipation_rate * kinematic_viscosity)) / GRAVITY


@formula
def falling_efficiency(stokes: Real, reynolds: Real) -> Real:
    """The collision efficiency, between that of viscous and that of potential flow."""
    excess = maximum(stokes - 1.214, 1e-100)
    viscous = excess / (excess + 0.75 * log(2.0 * (excess + 1.214)))
    potential = stokes / (stokes + 0.5)
    return (60.0 * viscous * viscous + reynolds * potential * potential) / (60.0 + reynolds)
