"""Collisions by inertia, after the fit of Beard and Grover (1974), J. Atmos. Sci. 31, 543."""

import math
from typing import NamedTuple

from parcelbin.constants import GRAVITY
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import arctan, exp, log, maximum, minimum, polynomial, sqrt, where
from parcelbin.simd.lanes import Real


class FallingParticle(NamedTuple):
    """The particles of one bin, as they fall."""

    radius: Real  # m, of the projected area
    speed: Real  # m s-1
    spread: Real  # m2 s-2, which the range of their speeds adds to a squared difference
    stokes_factor: Real  # s2 m-2, see `stokes_factor`


@formula
def log_critical_stokes(reynolds: Real) -> Real:
    fit = polynomial(log(reynolds), (-0.1007, -0.358, 0.0261))
    return where(reynolds > 400.0, math.log(0.21), fit)


@formula
def grazing_offset(log_excess: Real) -> Real:
    """The offset of the grazing path, in collector radii.

    The argument is the logarithm of the Stokes number over its critical value.
    """
    inertia = maximum(polynomial(log_excess, (0.1465, 1.302, -0.607, 0.293)), 0.0)
    return 2.0 / math.pi * arctan(inertia)


@formula
def stokes_factor(radius: Real, speed: Real, viscosity: Real) -> Real:
    """A collector's factor [s2 m-2] of the Stokes number over its critical value.

    The other factors are the small partner's speed and the difference of the speeds.
    """
    reynolds = maximum(2.0 * radius * speed / viscosity, 1e-12)
    return exp(-log_critical_stokes(reynolds)) / (GRAVITY * radius)


@formula
def swept_volume(
    one: FallingParticle, other: FallingParticle, weights: tuple[float, float]
) -> Real:
    """The kernel [m3 s-1], with weights for an efficiency of one and for Beard and Grover's."""
    difference = one.speed - other.speed
    closing = sqrt(difference * difference + (one.spread + other.spread))
    excess = where(
        one.radius <= other.radius, one.speed * other.stokes_factor, other.speed * one.stokes_factor
    )
    offset = grazing_offset(log(maximum(excess * closing, 1e-30)))
    grazing = offset * maximum(one.radius, other.radius) + minimum(one.radius, other.radius)
    reach = one.radius + other.radius
    return math.pi * closing * (weights[0] * reach * reach + weights[1] * grazing * grazing)
