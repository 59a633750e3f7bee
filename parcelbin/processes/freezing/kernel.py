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
from parcelbin.core.state import Air, State, by_cell, cohort_bins, particle_bins
from parcelbin.numerics.cohorts import add_to_bins, bin_of, mean_mass
from parcelbin.numerics.water import cell_water
from parcelbin.physics import ice, thermodynamics
from parcelbin.physics.energy import Water, temperature_after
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
    mass_edges: Array


class _Particles(NamedTuple):
    amounts: LaneArray  # (category, bin, field)
    cohorts: LaneArray  # (cohort, field)
    layout: FieldLayout
    # The chance per second that a particle freezes or melts.
    rates: LaneArray  # (category, bin)
    cohort_rates: LaneArray


class FreezingAndMelting:
    def __init__(self, rules: PhaseRules, latent_heating: bool, threads: int) -> None:
        self._rules, self._latent_heating, self._threads = rules, latent_heating, threads

    def step(self, state: State, dt: float, air_before: Air) -> None:
        tiles = form_tiles(np.arange(state.temperature.size))
        bins = particle_bins(state), cohort_bins(state)
        arrays = cell_water(state).total, by_cell(state.dry_air_density), by_cell(state.used_nuclei)
        arguments = Air(*map(by_cell, state.air)), self._rules, self._latent_heating, dt
        share_tiles(_change_phase, len(tiles), self._threads, tiles, *bins, *arrays, *arguments)


@inline
def _convert(amounts: LaneArray, source: int, target: int, k: int, share: Lanes) -> None:
    for field in range(amounts.shape[2]):
        moved = share * amounts[source, k, field]
        amounts[source, k, field] -= moved
        amounts[target, k, field] += moved


@routine
def _freeze_cohort(particles: _Particles, k: int, share: Lanes, rules: PhaseRules) -> None:
    cohort, amounts = particles.cohorts[k], particles.amounts
    index = bin_of(mean_mass(cohort, particles.layout.first_property), rules.mass_edges)
    is_small = index < rules.first_graupel_bin
    add_to_bins(cohort, where(is_small, share, 0.0), index, amounts[ICE])
    add_to_bins(cohort, where(is_small, 0.0, share), index, amounts[GRAUPEL])
    for field in range(cohort.size):
        cohort[field] -= share * cohort[field]


@inline
def _chance(exposure: Lanes) -> Lanes:
    """1 - exp(-exposure), with its digits where it is small."""
    return where(exposure < 1e-5, exposure * (1.0 - 0.5 * exposure), 1.0 - exp(-exposure))


@routine
def _fill_freezing_rates(
    drops: LaneArray, temperature: Lanes, rules: PhaseRules, rates: LaneArray
) -> None:
    immersion = ice.immersion_rate(temperature) if rules.immersion else broadcast(0.0)
    ice_activity = 1.0 / thermodynamics.saturation_ratio_of_water_to_ice(temperature)
    freezes_alone = rules.homogeneous and any_lane(ice_activity < 0.75)
    for k in range(drops.shape[0]):
        water, per_volume = ratio(drops[k, 1], drops[k, 0]), immersion
        if freezes_alone and any_lane(water > 0.0):
            affinity = 0.0
            for component in range(1, rules.affinity.size):
                affinity += drops[k, 1 + component] * rules.affinity[component]
            per_volume += ice.homogeneous_rate(water_activity(drops[k, 1], affinity) - ice_activity)
        rates[k] = per_volume * water * (1.0 / WATER_DENSITY)


@routine
def _fill_rates(particles: _Particles, air: Air, rules: PhaseRules) -> None:
    amounts, cohorts, layout, rates, cohort_rates = particles
    temperature, pressure, vapour = air
    _fill_freezing_rates(amounts[LIQUID], temperature, rules, rates[LIQUID])
    _fill_freezing_rates(cohorts, temperature, rules, cohort_rates)
    for k in range(amounts.shape[1]):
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
    particles: _Particles, air: Air, all_water: Lanes, rules: PhaseRules, heating: bool, dt: float
) -> Lanes:
    """Returns the temperature."""
    amounts, cohorts, _, rates, cohort_rates = particles
    temperature, remaining = air.temperature, broadcast(dt)
    while any_lane(remaining > 0.0):
        _fill_rates(particles, Air(temperature, air.pressure, air.vapour), rules)
        speed, reach = 0.0, 0.0  # of the water that changes phase: per second now, and in all
        for category in range(3):
            for k in range(amounts.shape[1]):
                speed += rates[category, k] * amounts[category, k, 1]
                reach += minimum(rates[category, k] * remaining, 1.0) * amounts[category, k, 1]
        for k in range(cohorts.shape[0]):
            speed += cohort_rates[k] * cohorts[k, 1]
            reach += minimum(cohort_rates[k] * remaining, 1.0) * cohorts[k, 1]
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

        before = Water(all_water, air.vapour, frozen_water(amounts))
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
        for k in range(cohorts.shape[0]):
            if any_lane(cohort_rates[k] > 0.0):
                _freeze_cohort(particles, k, _chance(cohort_rates[k] * step), rules)
        if heating:
            after = Water(all_water, air.vapour, frozen_water(amounts))
            temperature = temperature_after(temperature, before, after)
        remaining -= step
    return temperature


@routine
def _nucleate(
    particles: _Particles, air: Air, density: Lanes, used: Lanes, rules: PhaseRules
) -> tuple[Lanes, Lanes]:
    """Turn the active nuclei beyond those `used` into crystals. Returns them, and their vapour."""
    amounts, cohorts, (temperature, pressure, vapour) = particles.amounts, particles.cohorts, air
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
    for k in range(cohorts.shape[0]):
        droplets += cohorts[k, 0]
    active = (temperature < MELTING_POINT - 9.0) & (humidity > 0.99) & (droplets > TRACE_NUMBER)
    new = where(active, minimum(maximum(nuclei / _STANDARD_DENSITY - used, 0.0), droplets), 0.0)
    share = minimum(ratio(new, droplets), 1.0)
    if any_lane(share > 0.0):
        for k in range(rules.first_graupel_bin):
            _convert(amounts, LIQUID, ICE, k, share)
        for k in range(cohorts.shape[0]):
            _freeze_cohort(particles, k, share, rules)
    return new, broadcast(0.0)


@entry_point
def _change_phase(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    apart: Bins,
    all_water: Array,
    density: Array,
    used_nuclei: Array,
    state: Air,
    rules: PhaseRules,
    heating: bool,
    dt: float,
) -> None:
    amounts, cohorts = tile_amounts(bins), tile_amounts(apart)
    rates = lane_zeros(amounts.shape[:2]), lane_zeros((cohorts.shape[1],))
    particles = _Particles(amounts, cohorts[0], field_layout(bins), *rates)
    while True:
        tile = next_tile(counter)
        if tile >= tiles.shape[0]:
            return
        cells = tiles[tile]
        load_amounts(bins, cells, amounts)
        load_amounts(apart, cells, cohorts)
        water = load(all_water, cells)
        air = Air(
            load(state.temperature, cells), load(state.pressure, cells), load(state.vapour, cells)
        )
        if rules.nucleation and dt > 0.0:
            before, used = Water(water, air.vapour, frozen_water(amounts)), load(used_nuclei, cells)
            new, deposited = _nucleate(particles, air, load(density, cells), used, rules)
            store(used_nuclei, cells, used + new)
            after = Water(water, air.vapour - deposited, frozen_water(amounts))
            warmed = temperature_after(air.temperature, before, after)
            air = Air(warmed if heating else air.temperature, air.pressure, after.vapour)
            store(state.vapour, cells, air.vapour)
        store(state.temperature, cells, _freeze_and_melt(particles, air, water, rules, heating, dt))
        store_amounts(bins, cells, amounts)
        store_amounts(apart, cells, cohorts)
