"""Freezing of drops, nucleation of crystals, and melting. Particles keep their bin and solute."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import (
    HEAT_CAPACITY,
    MELTING_POINT,
    TRACE_NUMBER,
    WATER_DENSITY,
    Array,
    Indices,
)
from parcelbin.core.categories import GRAUPEL, ICE, LIQUID
from parcelbin.core.state import Air, State, by_cell, particle_bins
from parcelbin.physics import ice, thermodynamics
from parcelbin.physics.energy import temperature_after
from parcelbin.physics.growth import resistance
from parcelbin.physics.habits import Habit, ice_fall_speed, shape_of
from parcelbin.physics.koehler import water_activity
from parcelbin.simd.compiler import entry_point, inline, routine
from parcelbin.simd.functions import any_lane, broadcast, exp, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import (
    Bins,
    FieldLayout,
    even_step,
    field_layout,
    form_tiles,
    frozen_water,
    load,
    load_amounts,
    next_tile,
    store,
    store_amounts,
    tile_amounts,
    total_mass,
)

NUCLEATION = ("none", "meyers", "demott")
_MEYERS, _DEMOTT = 1, 2
_STANDARD_DENSITY = 1.293  # kg m-3, of air at 0 C and sea level
_LARGEST_WARMING = 0.05  # K in a sub-step, either way
_MOST_SUBSTEPS = 100.0


class PhaseRules(NamedTuple):
    immersion: bool
    homogeneous: bool
    nucleation: int  # index into NUCLEATION
    melting: bool
    coarse_particles: float  # kg-1, of aerosol above 0.5 um of diameter
    first_graupel_bin: int  # drops from here on freeze to graupel
    crystal_bin: int  # of new crystals
    crystal_mass: float
    affinity: Array  # (component), per kg
    habits: tuple[Habit, Habit]


class FreezingAndMelting:
    def __init__(self, rules: PhaseRules, latent_heating: bool, threads: int) -> None:
        self._rules, self._latent_heating, self._threads = rules, latent_heating, threads

    def step(self, state: State, dt: float, air_before: Air) -> None:
        tiles = form_tiles(np.arange(state.temperature.size))
        arrays = particle_bins(state), by_cell(state.dry_air_density), by_cell(state.used_nuclei)
        arguments = Air(*map(by_cell, state.air)), self._rules, self._latent_heating, dt
        share_tiles(_change_phase, len(tiles), self._threads, tiles, *arrays, *arguments)


@inline
def _convert(amounts: LaneArray, source: int, target: int, k: int, share: Lanes) -> None:
    for field in range(amounts.shape[2]):
        moved = share * amounts[source, k, field]
        amounts[source, k, field] -= moved
        amounts[target, k, field] += moved


@inline
def _chance(exposure: Lanes) -> Lanes:
    """1 - exp(-exposure), with its digits where it is small."""
    return where(exposure < 1e-5, exposure * (1.0 - 0.5 * exposure), 1.0 - exp(-exposure))


@routine
def _fill_rates(
    amounts: LaneArray, layout: FieldLayout, air: Air, rules: PhaseRules, rates: LaneArray
) -> None:
    """`rates[category, bin]`: the chance per second that a particle freezes or melts."""
    temperature, pressure, vapour = air
    immersion = ice.immersion_rate(temperature) if rules.immersion else broadcast(0.0)
    ice_activity = 1.0 / thermodynamics.saturation_ratio_of_water_to_ice(temperature)
    freezes_alone = rules.homogeneous and any_lane(ice_activity < 0.75)
    for k in range(amounts.shape[1]):
        drops, per_volume = amounts[LIQUID, k], immersion
        water = ratio(drops[1], drops[0])
        if freezes_alone and any_lane(water > 0.0):
            affinity = 0.0
            for component in range(1, rules.affinity.size):
                affinity += drops[1 + component] * rules.affinity[component]
            per_volume += ice.homogeneous_rate(water_activity(drops[1], affinity) - ice_activity)
        rates[LIQUID, k] = per_volume * water * (1.0 / WATER_DENSITY)
        rates[ICE, k] = rates[GRAUPEL, k] = 0.0
    if not (rules.melting and any_lane(temperature > MELTING_POINT)):
        return
    density = thermodynamics.density_if_dry(temperature, pressure)
    numbers = resistance(temperature, pressure, 1.0, 1.0)
    viscosity = thermodynamics.viscosity(temperature) / density
    for category in (ICE, GRAUPEL):
        habit = rules.habits[category - ICE]
        for k in range(amounts.shape[1]):
            number = amounts[category, k, 0]
            if any_lane(number > 0.0):
                mass = maximum(ratio(total_mass(amounts[category], k, layout), number), 1e-30)
                shape = shape_of(mass, habit)
                reynolds = (
                    shape.dimension
                    * ice_fall_speed(mass, shape, habit, density, viscosity)
                    / viscosity
                )
                melting = ice.melting_rate(
                    shape.capacitance, reynolds, temperature, pressure, vapour, numbers
                )
                rates[category, k] = where(number > 0.0, melting / mass, 0.0)


@routine
def _freeze_and_melt(
    amounts: LaneArray,
    layout: FieldLayout,
    air: Air,
    rules: PhaseRules,
    heating: bool,
    dt: float,
    rates: LaneArray,
) -> Lanes:
    """Returns the temperature."""
    temperature, remaining = air.temperature, broadcast(dt)
    while any_lane(remaining > 0.0):
        _fill_rates(amounts, layout, Air(temperature, air.pressure, air.vapour), rules, rates)
        speed, reach = 0.0, 0.0  # of the water that changes phase: per second now, and in all
        for category in range(3):
            for k in range(amounts.shape[1]):
                speed += rates[category, k] * amounts[category, k, 1]
                reach += minimum(rates[category, k] * remaining, 1.0) * amounts[category, k, 1]
        allowed = _LARGEST_WARMING * HEAT_CAPACITY / 3.3e5
        step = even_step(
            remaining, where(reach > allowed, minimum(speed / allowed, _MOST_SUBSTEPS / dt), 0.0)
        )
        # Melting can use no more than the heat above 0 C.
        melted = 0.0
        for category in (ICE, GRAUPEL):
            for k in range(amounts.shape[1]):
                melted += minimum(rates[category, k] * step, 1.0) * amounts[category, k, 1]
        spare = 0.99 * HEAT_CAPACITY / 3.337e5 * maximum(temperature - MELTING_POINT, 0.0)
        affordable = where((melted > spare) & heating, ratio(spare, melted), 1.0)

        had = frozen_water(amounts)
        for k in range(amounts.shape[1]):
            for category in range(3):
                if any_lane(rates[category, k] > 0.0):
                    share = _chance(rates[category, k] * step)
                    if category == LIQUID:
                        _convert(
                            amounts,
                            LIQUID,
                            ICE if k < rules.first_graupel_bin else GRAUPEL,
                            k,
                            share,
                        )
                    else:
                        _convert(amounts, category, LIQUID, k, share * affordable)
        if heating:
            temperature = temperature_after(temperature, 0.0, had, frozen_water(amounts))
        remaining -= step
    return temperature


@routine
def _nucleate(
    amounts: LaneArray, air: Air, density: Lanes, used: Lanes, rules: PhaseRules
) -> tuple[Lanes, Lanes]:
    """Turn the active nuclei beyond those `used` into crystals. Returns them, and their vapour."""
    temperature, pressure, vapour = air
    humidity = 1.0 + thermodynamics.supersaturation(temperature, pressure, vapour)
    if rules.nucleation == _MEYERS:
        excess = humidity * thermodynamics.saturation_ratio_of_water_to_ice(temperature) - 1.0
        active = (temperature < MELTING_POINT - 5.0) & (excess > 0.0)
        new = where(active, maximum(ice.meyers_nuclei(excess) / density - used, 0.0), 0.0)
        new = minimum(
            new, 0.5 * vapour * ratio(maximum(excess, 0.0), 1.0 + excess) / rules.crystal_mass
        )
        amounts[ICE, rules.crystal_bin, 0] += new
        amounts[ICE, rules.crystal_bin, 1] += new * rules.crystal_mass
        return new, new * rules.crystal_mass
    nuclei = ice.demott_nuclei(temperature, rules.coarse_particles * _STANDARD_DENSITY)
    droplets = 0.0
    for k in range(rules.first_graupel_bin):
        droplets += amounts[LIQUID, k, 0]
    active = (temperature < MELTING_POINT - 9.0) & (humidity > 0.99) & (droplets > TRACE_NUMBER)
    new = where(active, minimum(maximum(nuclei / _STANDARD_DENSITY - used, 0.0), droplets), 0.0)
    for k in range(rules.first_graupel_bin):
        _convert(amounts, LIQUID, ICE, k, minimum(ratio(new, droplets), 1.0))
    return new, broadcast(0.0)


@entry_point
def _change_phase(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    density: Array,
    used_nuclei: Array,
    state: Air,
    rules: PhaseRules,
    heating: bool,
    dt: float,
) -> None:
    amounts, layout = tile_amounts(bins), field_layout(bins)
    rates = lane_zeros(bins.number.shape[:2])
    while True:
        tile = next_tile(counter)
        if tile >= tiles.shape[0]:
            return
        cells = tiles[tile]
        load_amounts(bins, cells, amounts)
        air = Air(
            load(state.temperature, cells), load(state.pressure, cells), load(state.vapour, cells)
        )
        if rules.nucleation and dt > 0.0:
            had, used = frozen_water(amounts), load(used_nuclei, cells)
            new, deposited = _nucleate(amounts, air, load(density, cells), used, rules)
            store(used_nuclei, cells, used + new)
            warmed = temperature_after(air.temperature, -deposited, had, frozen_water(amounts))
            air = Air(warmed if heating else air.temperature, air.pressure, air.vapour - deposited)
            store(state.vapour, cells, air.vapour)
        temperature = _freeze_and_melt(amounts, layout, air, rules, heating, dt, rates)
        store(state.temperature, cells, temperature)
        store_amounts(bins, cells, amounts)
