"""Haze that has passed its critical point becomes droplets.

Within a bin, dry volume is taken as uniform in v +- delta, the widest range that has the bin's mean
v. With the critical supersaturation s_c of that mean, docs/condensation.md derives the share

    f = (v + delta - v (s_c/s)^2)/(2 delta),    0 <= f <= 1.

The largest particles leave, which lowers the mean, so a bin activates gradually.
"""

from parcelbin.constants import SPHERE, WATER_DENSITY, Array
from parcelbin.particles.layout import bin_of, mean_mass
from parcelbin.physics.koehler import critical_point
from parcelbin.processes.condensation.cohorts import join_cohort
from parcelbin.processes.condensation.drops import Landing
from parcelbin.processes.condensation.particles import (
    COUNT,
    DRY_MASS,
    DRY_VOLUME,
    EQUILIBRIUM,
    GIANT_RADIUS,
    KAPPA_MASS,
    RADIUS,
    WATER,
    WATER_MASS,
    Ambient,
    Layout,
)
from parcelbin.simd.blocks import lane_sum, scatter
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, cbrt, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes
from parcelbin.simd.memory import load_from

# A bin's last few particles go with the rest; left behind, they would be all rounding error.
_NEARLY_ALL = 1.0 - 1e-6
_LEAST_HALF_WIDTH = 1e-3  # of the mean volume, for a mean that lies on an edge of its bin
_MOST_VAPOUR = 0.5  # the share of the excess vapour that may fill droplets up to the first edge


@inline
def _half_width(volume: Lanes, bounds: Array, block: int) -> Lanes:
    lower, upper = load_from(bounds[0], WIDTH * block), load_from(bounds[1], WIDTH * block)
    return maximum(minimum(volume - lower, upper - volume), _LEAST_HALF_WIDTH * volume)


@inline
def _activated_share(haze: LaneArray, half_width: Lanes, now: Lanes, length: Lanes) -> Lanes:
    volume = haze[DRY_VOLUME]
    kappa = ratio(haze[KAPPA_MASS], WATER_DENSITY * volume)
    critical_radius, critical = critical_point(cbrt(volume * (1.0 / SPHERE)), kappa, length)
    # The particle's own equilibrium lags behind the air's, which limits activation kinetically.
    felt = where(haze[RADIUS] > GIANT_RADIUS, now, minimum(now, haze[EQUILIBRIUM]))
    shortfall = minimum(critical / maximum(felt, 1e-12), 1e6)  # s_c/s, kept finite
    share = clip(
        ratio(volume + half_width - volume * shortfall * shortfall, 2.0 * half_width), 0.0, 1.0
    )
    beyond = (haze[RADIUS] > critical_radius) & (now > haze[EQUILIBRIUM])
    return where((haze[COUNT] > 0.0) & (now > 0.0), where(beyond, 1.0, share), 0.0)


@routine
def activate(
    landing: Landing,
    cohorts: LaneArray,
    growth_terms: LaneArray,
    air: Ambient,
    now: Lanes,
    layout: Layout,
    shares: LaneArray,
    activated: LaneArray,
) -> bool:
    """Move what activates at the supersaturation `now` to its cohort, or without any to the grid.

    Says whether any particles did. `shares[block]` is work space. Their number and water add to
    the lanes of `activated`.
    """
    aerosol, drops = landing.aerosol, landing.grown
    new = landing.piece[: aerosol.shape[1]]
    edges, bounds = layout.mass_edges, layout.volume_bounds
    smallest = 0.0 if cohorts.size else edges[0]
    needed = 0.0
    found = False
    for k in range(aerosol.shape[0]):
        haze = growth_terms[k]
        shares[k] = 0.0
        if any_lane(haze[COUNT] > 0.0):
            half_width = _half_width(haze[DRY_VOLUME], bounds, k)
            shares[k] = _activated_share(haze, half_width, now, air.kelvin_length)
            lacking = maximum(smallest - haze[WATER_MASS] - haze[DRY_MASS], 0.0)
            needed += shares[k] * haze[COUNT] * lacking
    needed = lane_sum(needed)
    affordable = clip(ratio(_MOST_VAPOUR * now, air.depletion * needed), 0.0, 1.0)
    affordable = where(needed > 0.0, affordable, 1.0)

    for k in range(aerosol.shape[0]):
        haze, share = growth_terms[k], shares[k] * affordable
        if not any_lane(share > 0.0):
            continue
        found = True
        share = where(share > _NEARLY_ALL, 1.0, share)
        half_width = _half_width(haze[DRY_VOLUME], bounds, k)
        size = 1.0 + (1.0 - share) * ratio(half_width, haze[DRY_VOLUME])  # over the bin's mean
        mass_share = minimum(share * size, 1.0)
        for field in range(aerosol.shape[1]):
            new[field] = aerosol[k, field] * (mass_share if field else share)
            aerosol[k, field] -= new[field]
        activated[0], activated[WATER] = activated[0] + new[0], activated[WATER] + new[WATER]
        if cohorts.size:
            join_cohort(new, cohorts[k], layout, drops)
        else:
            mass = mean_mass(new, 1 + layout.kappa_mass.size)
            new[WATER] += new[0] * maximum(smallest - mass, 0.0)
            scatter(new, where(share > 0.0, 1.0, 0.0), bin_of(mass, edges), drops)
    return found
