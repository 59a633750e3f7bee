"""The sub-steps of air, haze, drops and ice in each cell, whose bins are in the lanes.

Each solves ds/dt = F - G sum(n dw/dt) of docs/condensation.md, and then grows the particles. With S
= 1 + s, and the steady trends of the vapour q, the temperature T and the pressure p,

    F = dS/dq dq/dt - S L/(R_v T^2) dT/dt + S/p dp/dt,
    G = dS/dq + S L^2/(c_p R_v T^2).
"""

from typing import NamedTuple

from parcelbin.constants import MOLAR_MASS_RATIO, VAPOUR_GAS_CONSTANT, Array, Indices
from parcelbin.core.categories import ICE, LIQUID
from parcelbin.core.state import Air
from parcelbin.particles.amounts import Thresholds
from parcelbin.particles.frozen import frozen_water
from parcelbin.particles.layout import Bins, FieldLayout, amounts_by_cell, exchange, field_layout
from parcelbin.physics import thermodynamics
from parcelbin.physics.energy import Water, heat_capacity, latent_warming, temperature_after
from parcelbin.physics.fall_speed import drag_terms
from parcelbin.physics.growth import resistance
from parcelbin.physics.habits import Habits
from parcelbin.physics.koehler import kelvin_length
from parcelbin.processes.condensation.accumulators import (
    N_SUMS,
    note_frozen_haze,
    note_gain,
    note_liquid,
)
from parcelbin.processes.condensation.activation import activate
from parcelbin.processes.condensation.cohorts import grow_cohorts
from parcelbin.processes.condensation.crystals import find_crystal_growth_terms, ice_ambient
from parcelbin.processes.condensation.drops import Landing, grow_crystals, grow_drops
from parcelbin.processes.condensation.haze import grow_haze
from parcelbin.processes.condensation.haze_freezing import NO_LIMIT, freeze_haze, freezing_limits
from parcelbin.processes.condensation.particles import (
    N_COLUMNS,
    Ambient,
    Layout,
    find_growth_terms,
    total_water,
)
from parcelbin.processes.condensation.supersaturation import solve_supersaturation
from parcelbin.simd.blocks import count_cells, lane_sum
from parcelbin.simd.compiler import routine, tile_kernel
from parcelbin.simd.functions import broadcast, maximum
from parcelbin.simd.lanes import LaneArray, Lanes, lane_array, lane_zeros
from parcelbin.simd.memory import scalars
from parcelbin.simd.tiles import drawn_tiles


class GrowthOptions(NamedTuple):
    mass_accommodation: float
    thermal_accommodation: float
    latent_heating: bool
    fixed_speeds: bool
    refinement: float  # of the sub-steps, for the tolerance


class IceOptions(NamedTuple):
    deposition_coefficient: float
    freezes_haze: bool
    haze_lags: bool  # behind the air, as far as its freezing goes
    habits: Habits


class CondensationCells(NamedTuple):
    particles: Bins
    aerosol: Bins
    cohorts: Bins
    air: Air
    peak_supersaturation: Array
    vanished: Array  # (property, cell)
    accumulators: Array


class _Course(NamedTuple):
    """A cell's air in a step, as it would be without condensation."""

    end: Air
    trend: Air  # per second
    dt: float


class _CondensationWorkspace(NamedTuple):
    layout: Layout
    fields: FieldLayout
    drop_terms: LaneArray  # of the bins, then of the cohorts
    frozen_terms: LaneArray
    haze_terms: LaneArray
    shares: LaneArray
    activated: LaneArray  # (number or water)
    sums: LaneArray  # (threshold, row)


@routine
def _ambient(air: Air, trend: Air, capacity: Lanes, options: GrowthOptions) -> Ambient:
    temperature, pressure, vapour = air
    per_vapour = pressure / (
        (MOLAR_MASS_RATIO + vapour) * thermodynamics.saturation_pressure(temperature)
    )
    humidity = per_vapour * vapour
    latent_heat = thermodynamics.latent_heat(temperature)
    by_vapour = per_vapour * MOLAR_MASS_RATIO / (MOLAR_MASS_RATIO + vapour)
    by_cooling = humidity * latent_heat / (VAPOUR_GAS_CONSTANT * temperature * temperature)
    depletion = by_vapour + (by_cooling * latent_heat / capacity if options.latent_heating else 0.0)
    forcing = by_vapour * trend.vapour - by_cooling * trend.temperature
    return Ambient(
        humidity - 1.0,
        depletion,
        forcing + humidity * trend.pressure / pressure,
        kelvin_length(temperature),
        resistance(
            temperature, pressure, options.mass_accommodation, options.thermal_accommodation
        ),
        drag_terms(temperature, pressure, options.fixed_speeds),
    )


@routine
def _advance(
    particles: LaneArray,
    cohorts: LaneArray,
    landing: Landing,
    course: _Course,
    options: GrowthOptions,
    ice: IceOptions | None,
    thresholds: Thresholds | None,
    work: _CondensationWorkspace,
) -> tuple[Lanes, Lanes, Lanes]:
    """Step one cell; return its temperature, its vapour and the peak of its supersaturation."""
    end, trend, dt = course
    drops, aerosol = particles[LIQUID], landing.aerosol
    layout = work.layout
    drop_terms, frozen_terms, haze_terms = work.drop_terms, work.frozen_terms, work.haze_terms
    n_blocks = len(drops)
    temperature = end.temperature
    peak = broadcast(-1.0)
    remaining = broadcast(dt)
    liquid, frozen = total_water(drops) + total_water(cohorts), broadcast(0.0)
    condensate = liquid + total_water(aerosol)
    if ice is not None:
        frozen = lane_sum(frozen_water(particles, work.fields))
        condensate += total_water(particles[ICE]) + total_water(particles[ICE + 1])
    water = Water(condensate + end.vapour, end.vapour, frozen)
    while True:
        now = Air(
            temperature - remaining * trend.temperature,
            end.pressure - remaining * trend.pressure,
            water.vapour - remaining * trend.vapour,
        )
        air = _ambient(now, trend, heat_capacity(water), options)
        peak = maximum(peak, air.supersaturation)
        if not remaining[0] > 0.0:
            return temperature, water.vapour, peak
        has_drops = find_growth_terms(drops, True, air, layout, drop_terms[:n_blocks])
        find_growth_terms(cohorts, True, air, layout, drop_terms[n_blocks:])
        find_growth_terms(aerosol, False, air, layout, haze_terms)
        limits = broadcast(NO_LIMIT), broadcast(0.0)
        if ice is not None:
            for_ice = ice_ambient(
                now, air, ice.deposition_coefficient, options.thermal_accommodation
            )
            for at in range(2):
                find_crystal_growth_terms(
                    particles[ICE + at],
                    ice.habits[at],
                    for_ice,
                    air,
                    layout,
                    work.fields,
                    frozen_terms[at],
                )
            if ice.freezes_haze:
                limits = freezing_limits(haze_terms, for_ice, air, ice.haze_lags)
        path = solve_supersaturation(
            drop_terms, frozen_terms, haze_terms, air, remaining, limits, options.refinement
        )
        grow_haze(aerosol, haze_terms, air, path)
        grow_cohorts(cohorts, drop_terms[n_blocks:], air, path, layout, aerosol)
        reached = path.start + path.change
        if reached[0] > 0.0:
            has_drops |= activate(
                landing, cohorts, haze_terms, air, reached, layout, work.shares, work.activated
            )
        if has_drops:
            grow_drops(drops, drop_terms, air, path, layout, landing)
        before, had_condensate, had_liquid = water, condensate, liquid
        in_ice = broadcast(0.0)
        if ice is not None:
            for at in range(2):
                crystals = particles[ICE + at]
                start = total_water(crystals)
                grow_crystals(crystals, frozen_terms[at], path, layout, work.fields, landing)
                for threshold in range(len(work.sums)):
                    note_gain(total_water(crystals) - start, 2 + at, work.sums[threshold])
            if ice.freezes_haze:
                born = freeze_haze(
                    aerosol, haze_terms, for_ice, air, path, ice.haze_lags, layout, particles[ICE]
                )
                note_frozen_haze(born[0], born[1], work.sums)
            frozen = lane_sum(frozen_water(particles, work.fields))
            in_ice = total_water(particles[ICE]) + total_water(particles[ICE + 1])

        # The vapour gives exactly what the particles took, whatever the linear budget foresaw.
        liquid = total_water(drops) + total_water(cohorts)
        condensate = liquid + total_water(aerosol) + in_ice
        note_liquid(
            drop_terms, has_drops, liquid - had_liquid, work.activated, thresholds, work.sums
        )
        condensed = condensate - had_condensate
        water = Water(before.total, maximum(before.vapour - condensed, 0.0), frozen)
        if options.latent_heating:
            if ice is None:
                temperature += latent_warming(temperature, condensed, water)
            else:
                temperature = temperature_after(temperature, before, water)
        remaining -= path.step


@routine
def _course(air: Air, before: Air, cell: int, dt: float) -> _Course:
    per_second = 1.0 / dt if dt > 0.0 else 0.0
    temperature, pressure, vapour = air[0][cell], air[1][cell], air[2][cell]
    trend = Air(
        broadcast((temperature - scalars(before.temperature)[cell]) * per_second),
        broadcast((pressure - scalars(before.pressure)[cell]) * per_second),
        broadcast((vapour - scalars(before.vapour)[cell]) * per_second),
    )
    return _Course(Air(broadcast(temperature), broadcast(pressure), broadcast(vapour)), trend, dt)


@routine
def _hand_over(state: CondensationCells, cell: int, vanished: LaneArray, sums: LaneArray) -> None:
    for row in range(len(vanished)):
        state.vanished[row, cell] += lane_sum(vanished[row])[0]
        vanished[row] = 0.0
    for at in range(sums.shape[0]):
        for row in range(sums.shape[1]):
            state.accumulators[row, at, cell] += sums[at, row][0]
            sums[at, row] = 0.0


@tile_kernel("condensation")
def condense(
    counter: Indices,
    tiles: Indices,
    state: CondensationCells,
    before: Air,
    layout: Layout,
    options: GrowthOptions,
    ice: IceOptions | None,
    thresholds: Thresholds | None,
    dt: float,
) -> None:
    """Step the cells of the tiles. The arrays of `before` are contiguous, and of any shape."""
    kinds = state.particles, state.aerosol, state.cohorts
    air = state.air
    particles = amounts_by_cell(kinds[0])
    aerosol = amounts_by_cell(kinds[1])
    cohorts = amounts_by_cell(kinds[2])
    amounts = particles, aerosol, cohorts
    (_, n_categories, n_blocks, n_fields), n_haze_blocks = particles.shape, aerosol.shape[2]
    work = _CondensationWorkspace(
        layout,
        field_layout(state.particles),
        lane_array((n_blocks + cohorts.shape[2], N_COLUMNS), False),
        lane_array((n_categories - 1, n_blocks, N_COLUMNS), False),
        lane_array((n_haze_blocks, N_COLUMNS), False),
        lane_zeros((n_haze_blocks,)),
        lane_zeros((2,)),
        lane_zeros((state.accumulators.shape[1], N_SUMS)),
    )
    grown, piece = lane_zeros((n_blocks, n_fields)), lane_zeros((n_fields,))
    vanished = lane_zeros((len(state.vanished),))
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        for kind in range(3):
            exchange(kinds[kind], cells, amounts[kind], True)
        for lane in range(count_cells(cells)):
            cell = cells[lane]
            landing = Landing(grown, aerosol[lane, 0], vanished, piece)
            course = _course(air, before, cell, dt)
            temperature, vapour, peak = _advance(
                particles[lane], cohorts[lane, 0], landing, course, options, ice, thresholds, work
            )
            air.temperature[cell], air.vapour[cell] = temperature[0], vapour[0]
            state.peak_supersaturation[cell] = max(state.peak_supersaturation[cell], peak[0])
            _hand_over(state, cell, vanished, work.sums)
        for kind in range(3):
            exchange(kinds[kind], cells, amounts[kind], False)
