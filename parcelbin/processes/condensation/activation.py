"""Haze that has passed its critical point becomes droplets.

Within a bin, dry volume is taken as uniform over the widest range that has the bin's mean. The
particles above the critical volume leave, which lowers the mean, so a bin activates gradually.
"""

from parcelbin.constants import SPHERE, WATER_DENSITY
from parcelbin.physics.koehler import critical_point
from parcelbin.processes.condensation.particles import (
    AFFINITY,
    COUNT,
    DRY_MASS,
    DRY_VOLUME,
    EQUILIBRIUM,
    GIANT_RADIUS,
    RADIUS,
    WATER,
    WATER_MASS,
    Ambient,
    Layout,
)
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, cbrt, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes

# A bin's last few particles go with the rest; left behind, they would be all rounding error.
_NEARLY_ALL = 1.0 - 1e-6


@inline
def _half_width(volume: Lanes, lower: float, upper: float) -> Lanes:
    return maximum(minimum(volume - lower, upper - volume), 1e-3 * volume)


@inline
def _activated_share(haze: LaneArray, half_width: Lanes, now: Lanes, length: Lanes) -> Lanes:
    volume = haze[DRY_VOLUME]
    kappa = ratio(haze[AFFINITY], WATER_DENSITY * volume)
    critical_radius, critical = critical_point(cbrt(volume * (1.0 / SPHERE)), kappa, length)
    # The particle's own equilibrium lags behind the air's, which limits activation kinetically.
    felt = where(haze[RADIUS] > GIANT_RADIUS, now, minimum(now, haze[EQUILIBRIUM]))
    shortfall = minimum(critical / maximum(felt, 1e-12), 1e6)
    share = clip(
        ratio(volume + half_width - volume * shortfall * shortfall, 2.0 * half_width), 0.0, 1.0
    )
    beyond = (haze[RADIUS] > critical_radius) & (now > haze[EQUILIBRIUM])
    return where((haze[COUNT] > 0.0) & (now > 0.0), where(beyond, 1.0, share), 0.0)


@routine
def activate(
    aerosol: LaneArray,
    growth_terms: LaneArray,
    air: Ambient,
    now: Lanes,
    layout: Layout,
    shares: LaneArray,
    drops: LaneArray,
) -> None:
    """Move activated particles to `drops`, at the supersaturation `now`."""
    edges, bounds = layout.mass_edges, layout.volume_bounds
    needed = 0.0
    for k in range(aerosol.shape[0]):
        haze = growth_terms[k]
        shares[k] = 0.0
        if any_lane(haze[COUNT] > 0.0):
            half_width = _half_width(haze[DRY_VOLUME], bounds[k, 0], bounds[k, 1])
            shares[k] = _activated_share(haze, half_width, now, air.kelvin_length)
            lacking = maximum(edges[0] - haze[WATER_MASS] - haze[DRY_MASS], 0.0)
            needed += shares[k] * haze[COUNT] * lacking
    # Filling new droplets up to the first edge may use at most half of the excess vapour.
    affordable = where(needed > 0.0, clip(ratio(0.5 * now, air.depletion * needed), 0.0, 1.0), 1.0)

    for k in range(aerosol.shape[0]):
        haze, share = growth_terms[k], shares[k] * affordable
        waiting = share > 0.0
        if not any_lane(waiting):
            continue
        share = where(share > _NEARLY_ALL, 1.0, share)
        half_width = _half_width(haze[DRY_VOLUME], bounds[k, 0], bounds[k, 1])
        size = 1.0 + (1.0 - share) * ratio(half_width, haze[DRY_VOLUME])  # over the bin's mean
        mass_share = minimum(share * size, 1.0)
        mass = maximum(size * (haze[WATER_MASS] + haze[DRY_MASS]), edges[0])
        number, water = share * haze[COUNT], maximum(mass - size * haze[DRY_MASS], 0.0)
        for target in range(drops.shape[0]):
            arriving = waiting & ((mass < edges[target + 1]) | (target == drops.shape[0] - 1))
            drops[target, 0] += where(arriving, number, 0.0)
            drops[target, WATER] += where(arriving, number * water, 0.0)
            for field in range(WATER + 1, drops.shape[1]):
                drops[target, field] += where(arriving, mass_share * aerosol[k, field], 0.0)
            waiting = waiting & ~arriving
            if not any_lane(waiting):
                break
        for field in range(aerosol.shape[1]):
            aerosol[k, field] *= 1.0 - (mass_share if field else share)
