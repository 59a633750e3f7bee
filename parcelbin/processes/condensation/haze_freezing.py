"""Haze freezes at the rate of Koop et al. (2000), within the sub-steps of condensation.

As docs/freezing.md has it, a volume V of water freezes in a sub-step h with the chance 1 - exp(-J V
h). The rate J rises tenfold as the water activity rises by 0.0045, and the new crystals end the
event by their growth. So their number is only right if the sub-steps follow both.
"""

import math

from parcelbin.constants import WATER_DENSITY
from parcelbin.particles.layout import bin_of
from parcelbin.physics.koehler import curvature_factor, water_activity
from parcelbin.physics.nucleation import chance, homogeneous_rate
from parcelbin.processes.condensation.crystals import IceAmbient
from parcelbin.processes.condensation.particles import (
    COUNT,
    DRY_MASS,
    KAPPA_MASS,
    RADIUS,
    WATER,
    WATER_MASS,
    Ambient,
    Layout,
)
from parcelbin.processes.condensation.supersaturation import SupersaturationStep
from parcelbin.simd.blocks import lane_sum, scatter
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, broadcast, maximum, minimum, sqrt, where
from parcelbin.simd.lanes import LaneArray, Lanes

# The next three are excesses of the water activity over that of ice.
_SLOWEST = 0.26  # where the rate begins
_NOTABLE = 0.285  # where it is 1e-8 s-1 for usual haze
_LARGEST_CHANGE = 2e-4  # in a sub-step, above `_NOTABLE`
NO_LIMIT = 1e30  # to the change of the supersaturation
_HIGHEST_ACTIVITY = 0.995  # beyond it, large particles have no equilibrium
_YOUNG_RADIUS = 2e-6  # m, of a typical crystal during the event


@routine
def _freezing_rate(
    haze: LaneArray, for_ice: IceAmbient, air: Ambient, now: Lanes, lags: bool
) -> Lanes:
    """The rate J V [s-1]. Haze that does not lag is in equilibrium with the air's `now`."""
    water = haze[WATER_MASS]
    if not lags:
        curvature = curvature_factor(haze[RADIUS], air.kelvin_length)
        activity = minimum((1.0 + now) / curvature, _HIGHEST_ACTIVITY)
        water = haze[KAPPA_MASS] * activity / (1.0 - activity)
    excess = water_activity(water, haze[KAPPA_MASS]) - 1.0 - for_ice.equilibrium
    return where(haze[COUNT] > 0.0, homogeneous_rate(excess) * water * (1.0 / WATER_DENSITY), 0.0)


@inline
def _is_cold_enough(for_ice: IceAmbient) -> bool:
    return any_lane(for_ice.equilibrium < -_SLOWEST)


@routine
def freezing_limits(
    terms: LaneArray, for_ice: IceAmbient, air: Ambient, lags: bool
) -> tuple[Lanes, Lanes]:
    """How far the supersaturation may change in a sub-step, and the inverse of the longest one."""
    if not _is_cold_enough(for_ice):
        return broadcast(NO_LIMIT), broadcast(0.0)
    births, haze = broadcast(0.0), broadcast(0.0)
    for k in range(terms.shape[0]):
        if any_lane(terms[k, COUNT] > 0.0):
            births += terms[k, COUNT] * _freezing_rate(
                terms[k], for_ice, air, air.supersaturation, lags
            )
            haze += terms[k, COUNT]
    births, haze = lane_sum(births), lane_sum(haze)
    excess = air.supersaturation - for_ice.equilibrium
    # A sub-step may go half of the way to the notable rate.
    allowed = maximum(0.5 * (_NOTABLE - excess), _LARGEST_CHANGE)
    resistance = (air.resistance.vapour + for_ice.heat) * _YOUNG_RADIUS + for_ice.kinetic
    uptake = 4.0 * math.pi * WATER_DENSITY * _YOUNG_RADIUS**2 / resistance
    bending = air.depletion * births * uptake * maximum(excess, 0.0)  # s-2, of the supersaturation
    matters = (haze > 0.0) & (for_ice.equilibrium < -_NOTABLE)
    return where(matters, allowed, NO_LIMIT), sqrt(bending * (0.5 / _LARGEST_CHANGE))


@routine
def freeze_haze(
    aerosol: LaneArray,
    terms: LaneArray,
    for_ice: IceAmbient,
    air: Ambient,
    path: SupersaturationStep,
    lags: bool,
    layout: Layout,
    ice: LaneArray,
) -> tuple[Lanes, Lanes]:
    """Move frozen haze to `ice[block, field]` at its own size; return its number and water."""
    number, water = broadcast(0.0), broadcast(0.0)
    for k in range(aerosol.shape[0] if _is_cold_enough(for_ice) else 0):
        haze = terms[k]
        if not any_lane(haze[COUNT] > 0.0):
            continue
        share = chance(
            _freezing_rate(haze, for_ice, air, path.start + path.change, lags) * path.step
        )
        if any_lane(share > 0.0):
            index = bin_of(haze[WATER_MASS] + haze[DRY_MASS], layout.mass_edges)
            scatter(aerosol[k], share, index, ice)
            number, water = number + share * aerosol[k, 0], water + share * aerosol[k, WATER]
            for field in range(aerosol.shape[1]):
                aerosol[k, field] -= share * aerosol[k, field]
    return lane_sum(number), lane_sum(water)
