"""Equilibrium over a solution drop: Petters and Kreidenweis (2007), Atmos. Chem. Phys. 7, 1961.

Their Eq. 6 is the product of `water_activity` and `curvature_factor`.

A particle's solute enters as its `kappa_mass`: kappa times the mass of water that would fill its
dry volume [kg]. Those of a mixture add, and the water activity is water/(water + kappa_mass).
"""

import numpy as np

from parcelbin.constants import SPHERE, VAPOUR_GAS_CONSTANT, WATER_DENSITY, Array
from parcelbin.physics.thermodynamics import surface_tension
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import TINY, cbrt, exp, maximum, minimum, ratio, sqrt
from parcelbin.simd.lanes import Real


@formula
def kelvin_length(temperature: Real) -> Real:
    """The length A [m] of the curvature factor exp(A/r)."""
    return 2.0 * surface_tension(temperature) / (VAPOUR_GAS_CONSTANT * WATER_DENSITY * temperature)


@formula
def curvature_factor(radius: Real, length: Real) -> Real:
    """Kelvin's factor, held constant below the size of a molecule."""
    return exp(minimum(length / maximum(radius, TINY), 10.0))


@formula
def water_activity(water: Real, kappa_mass: Real) -> Real:
    """The activity of the water, which is one without solute, however little water there is."""
    return 1.0 - ratio(kappa_mass, water + kappa_mass)


@formula
def wet_radius(water: Real, dry_volume: Real) -> Real:
    """Radius [m] of a particle with the given water [kg] and dry volume [m3]."""
    return cbrt((water * (1.0 / WATER_DENSITY) + dry_volume) * (1.0 / SPHERE))


@formula
def critical_point(dry_radius: Real, kappa: Real, length: Real) -> tuple[Real, Real]:
    """Radius [m] and supersaturation at the top of the Köhler curve, for any kappa from zero up.

    The radius joins the limits of large and small kappa, and is good to a few per cent. The curve
    is flat there, so the supersaturation is far better.
    """
    swelling = sqrt(3.0 * kappa * dry_radius / length)
    water = swelling * (1.0 + swelling * swelling)  # in dry volumes
    radius = dry_radius * cbrt(1.0 + water)
    return radius, curvature_factor(radius, length) * water_activity(water, kappa) - 1.0


def equilibrium_water(
    dry_volume: Array, kappa_mass: Array, humidity: Array, length: Array
) -> Array:
    """Water [kg] of a haze particle at a relative humidity below one."""
    water = np.zeros(np.broadcast(dry_volume, humidity).shape)
    for _ in range(60):  # below saturation, each pass leaves under a third of the error
        activity = humidity / curvature_factor(wet_radius(water, dry_volume), length)
        water = kappa_mass * activity / (1.0 - activity)
    return water
