"""Drops freeze at a rate for each m3 of their water: Bigg (1953), and Koop et al. (2000).

In the symbols of docs/freezing.md, a drop with the volume V of water freezes within a sub-step h
with the chance 1 - exp(-J V h). J is the sum of the two laws at the drop's own temperature T_d.
"""

from typing import NamedTuple

from parcelbin.constants import FUSION_HEAT, HEAT_CAPACITY, WATER_DENSITY, Array, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.core.state import Air
from parcelbin.particles.frozen import frozen_water
from parcelbin.particles.frozen_drops import (
    DropRules,
    Particles,
    drop_activity,
    freeze_share,
    new_particles,
    own_temperature,
)
from parcelbin.particles.layout import Bins, load_amounts, store_amounts, tile_amounts
from parcelbin.particles.wet_ice import load_air
from parcelbin.physics.drop_temperature import HeatBalance, heat_balance
from parcelbin.physics.energy import Water, temperature_after
from parcelbin.physics.nucleation import chance, homogeneous_rate, immersion_rate
from parcelbin.physics.thermodynamics import saturation_ratio_of_water_to_ice
from parcelbin.simd.compiler import inline, routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, even_step, load, store

WARMEST_HOMOGENEOUS = 244.0  # K, above which the rate of Koop et al. is zero
_LARGEST_WARMING = 0.05  # K in a sub-step, either way
_MOST_SUBSTEPS = 100.0


class Laws(NamedTuple):
    immersion: bool
    homogeneous: bool
    heating: bool  # whether the heat of fusion warms the air


@inline
def steps_per_second(speed: Lanes, reach: Lanes, dt: float) -> Lanes:
    """The sub-steps per second that keep the change of temperature in each one small.

    Water changes its phase at this `speed` [s-1], and at most by `reach` in all.
    """
    allowed = _LARGEST_WARMING * HEAT_CAPACITY / FUSION_HEAT
    return where(reach > allowed, minimum(speed / allowed, _MOST_SUBSTEPS / dt), 0.0)


@routine
def _fill_rates(
    drops: LaneArray, air: HeatBalance, laws: Laws, rules: DropRules, rates: LaneArray
) -> None:
    """Fill `rates[bin]` with J V, the chance per second that a drop freezes."""
    for k in range(drops.shape[0]):
        water = ratio(drops[k, 1], drops[k, 0])
        rates[k] = 0.0
        if not any_lane(water > 0.0):
            continue
        temperature = own_temperature(drops[k], air, rules)
        per_volume = immersion_rate(temperature) if laws.immersion else broadcast(0.0)
        if laws.homogeneous and any_lane(temperature < WARMEST_HOMOGENEOUS):
            ice_activity = 1.0 / saturation_ratio_of_water_to_ice(temperature)
            per_volume += homogeneous_rate(drop_activity(drops[k], rules) - ice_activity)
        rates[k] = per_volume * water * (1.0 / WATER_DENSITY)


@routine
def _freeze(
    particles: Particles,
    cohorts: LaneArray,
    rates: tuple[LaneArray, LaneArray],
    air: Air,
    all_water: Lanes,
    laws: Laws,
    rules: DropRules,
    dt: float,
) -> Lanes:
    """Freeze the drops and the cohorts for `dt`, and return the temperature."""
    amounts, layout = particles.amounts, particles.layout
    kinds = amounts[LIQUID], cohorts
    temperature, remaining = air.temperature, broadcast(dt)
    while any_lane(remaining > 0.0):
        speed, reach = 0.0, 0.0
        balance = heat_balance(temperature, air.pressure, air.vapour)
        for at in range(2):
            _fill_rates(kinds[at], balance, laws, rules, rates[at])
            for k in range(rates[at].size):
                speed += rates[at][k] * kinds[at][k, 1]
                reach += minimum(rates[at][k] * remaining, 1.0) * kinds[at][k, 1]
        step = even_step(remaining, steps_per_second(speed, reach, dt))
        before = Water(all_water, air.vapour, frozen_water(amounts, layout))
        for at in range(2):
            for k in range(rates[at].size):
                if any_lane(rates[at][k] > 0.0):
                    share = chance(rates[at][k] * step)
                    freeze_share(kinds[at][k], share, particles, temperature, rules)
        if laws.heating:
            after = Water(all_water, air.vapour, frozen_water(amounts, layout))
            temperature = temperature_after(temperature, before, after)
        remaining -= step
    return temperature


@tile_kernel("freezing")
def freeze_drops(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    apart: Bins,
    state: Air,
    all_water: Array,
    laws: Laws,
    rules: DropRules,
    dt: float,
) -> None:
    particles, cohorts = new_particles(bins), tile_amounts(apart)
    rates = lane_zeros((particles.amounts.shape[1],)), lane_zeros((cohorts.shape[1],))
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        load_amounts(bins, cells, particles.amounts)
        load_amounts(apart, cells, cohorts)
        air, water = load_air(state, cells), load(all_water, cells)
        warmed = _freeze(particles, cohorts[0], rates, air, water, laws, rules, dt)
        store(state.temperature, cells, warmed)
        store_amounts(bins, cells, particles.amounts)
        store_amounts(apart, cells, cohorts)
