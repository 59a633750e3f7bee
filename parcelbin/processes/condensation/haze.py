"""Kinetic growth of the aerosol, each dry-size bin with its own water.

In the symbols of docs/condensation.md, a sub-step h solves w - w_0 = h U (s - s_e(w)) for the new
water w. That is a quadratic for a given radius, and the radius is found by iteration.
"""

import math

from parcelbin.constants import WATER_DENSITY
from parcelbin.physics.koehler import curvature_factor, water_activity, wet_radius
from parcelbin.processes.condensation.particles import (
    CONTINUUM,
    COUNT,
    DRY_VOLUME,
    EQUILIBRIUM,
    KAPPA_MASS,
    RADIUS,
    SMALLEST_RADIUS,
    UPTAKE,
    WATER,
    WATER_MASS,
    Ambient,
)
from parcelbin.processes.condensation.supersaturation import SupersaturationStep, felt_by_haze
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, maximum, ratio, sqrt, where
from parcelbin.simd.lanes import LaneArray, Lanes

_TOLERANCE = 1e-3  # relative change of the radius that ends the iteration
_MOST_PASSES = 20


@inline
def _implicit_water(
    water: Lanes, kappa_mass: Lanes, intake: Lanes, humidity: Lanes, curvature: Lanes
) -> Lanes:
    """The positive root w of w - water = intake (humidity - curvature w/(w + kappa_mass))."""
    linear = kappa_mass - water + intake * (curvature - humidity)
    constant = kappa_mass * (water + intake * humidity)
    larger = 0.5 * (abs(linear) + sqrt(linear * linear + 4.0 * constant))
    return where(linear > 0.0, ratio(constant, larger), larger)


@routine
def grow_haze(
    aerosol: LaneArray, growth_terms: LaneArray, air: Ambient, path: SupersaturationStep
) -> None:
    """Take a backward step, stable for nanometre particles, and update the growth terms."""
    for k in range(aerosol.shape[0]):
        haze = growth_terms[k]
        occupied = haze[COUNT] > 0.0
        if not any_lane(occupied):
            continue
        humidity = 1.0 + path.start + felt_by_haze(haze, path) * path.change
        start, uptake = haze[RADIUS], haze[UPTAKE]
        water, radius, unsettled = haze[WATER_MASS], start, occupied
        curvature = curvature_factor(radius, air.kelvin_length)
        for _ in range(_MOST_PASSES):
            intake = uptake * path.step
            tried = _implicit_water(haze[WATER_MASS], haze[KAPPA_MASS], intake, humidity, curvature)
            water, previous = where(unsettled, tried, water), radius
            radius = maximum(wet_radius(water, haze[DRY_VOLUME]), SMALLEST_RADIUS)
            curvature = curvature_factor(radius, air.kelvin_length)
            unsettled = unsettled & (abs(radius - previous) > _TOLERANCE * radius)
            if not any_lane(unsettled):
                break
            # The mean uptake between the two radii, from the integrated growth law.
            area = 4.0 * math.pi / 3.0 * (start * start + start * radius + radius * radius)
            resistance = 0.5 * (start + radius) * haze[CONTINUUM] + air.resistance.kinetic
            uptake = WATER_DENSITY * area / resistance
        haze[WATER_MASS], haze[RADIUS] = water, radius
        haze[EQUILIBRIUM] = curvature * water_activity(water, haze[KAPPA_MASS]) - 1.0
        aerosol[k, WATER] = where(occupied, water * haze[COUNT], aerosol[k, WATER])
