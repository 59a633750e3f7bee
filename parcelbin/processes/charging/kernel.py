"""Each bin of graupel takes charge from each bin of ice, at the rate K (1 - E) n n dQ.

K is their kernel, E the share that sticks, and the n are their numbers. In the symbols of
docs/charging.md, one rebound moves dQ = B D^alpha abs(dv)^beta q.
"""

import math

from parcelbin.constants import Array, Indices
from parcelbin.particles.geometry import (
    DIMENSION,
    MASS,
    NUMBER,
    RADIUS,
    SPEED,
    count_liquids,
    pair_kernel,
)
from parcelbin.particles.layout import Bins, load_amounts, tile_amounts
from parcelbin.physics.electrification import charge_factor, rebound_charge
from parcelbin.simd.compiler import routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, clip, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, load, store

_LARGEST_DROPLET = 50e-6  # m
_GRAMS = 1e3  # in a kg, as the law takes the accretion in g m-2 s-1


@routine
def _accretion(geometry: LaneArray, graupel: LaneArray, weights: tuple[float, float]) -> Lanes:
    """The cloud water that graupel collects [g m-2 s-1], over the density of the air."""
    rate = broadcast(0.0)
    for category in range(count_liquids(geometry)):
        for k in range(geometry.shape[1]):
            drop = geometry[category, k]
            is_droplet = (drop[NUMBER] > 0.0) & (drop[RADIUS] < _LARGEST_DROPLET)
            if any_lane(is_droplet):
                collected = drop[NUMBER] * drop[MASS] * pair_kernel(drop, graupel, weights)
                rate += where(is_droplet, collected, 0.0)
    return _GRAMS * rate / (math.pi * graupel[RADIUS] * graupel[RADIUS])


@tile_kernel("charging")
def separate(
    counter: Indices,
    tiles: Indices,
    described: Bins,
    air: tuple[Array, Array],
    rebound_time: Array,
    weights: tuple[float, float],
    largest: float,
    gains: Array,
) -> None:
    """Fill `gains[ice or graupel, bin, cell]`. `rebound_time` is dt (1 - E)."""
    geometry = tile_amounts(described)
    n_bins, frozen = geometry.shape[1], geometry[count_liquids(geometry) :]
    ice, graupel = frozen[0], frozen[1]
    of_ice = lane_zeros((n_bins,))
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        load_amounts(described, cells, geometry)
        temperature, density = load(air[0], cells), load(air[1], cells)
        for j in range(n_bins):
            pellet, gained = graupel[j], broadcast(0.0)
            if not any_lane(pellet[NUMBER] > 0.0):
                continue
            factor = charge_factor(density * _accretion(geometry, pellet, weights), temperature)
            meetings = pellet[NUMBER] * density * load(rebound_time, cells)
            for i in range(n_bins if any_lane(abs(factor) > 0.0) else 0):
                if any_lane(ice[i, NUMBER] > 0.0):
                    each = rebound_charge(
                        factor, ice[i, DIMENSION], abs(pellet[SPEED] - ice[i, SPEED])
                    )
                    rebounds = meetings * ice[i, NUMBER] * pair_kernel(ice[i], pellet, weights)
                    moved = rebounds * clip(each, -largest, largest)
                    gained += moved
                    of_ice[i] -= moved
            store(gains[1, j], cells, gained)
        for i in range(n_bins):
            store(gains[0, i], cells, of_ice[i])
            of_ice[i] = 0.0
