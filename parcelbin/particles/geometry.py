"""The size and speed of every bin's particles, from which their kernel follows in each cell.

They travel as `Bins` with these measures in place of the components. The categories are those of
the solver's tile: any projected cohorts, the liquid, the ice and the graupel.
"""

import math
from typing import NamedTuple

import numpy as np

from parcelbin.constants import MELTING_POINT, TRACE_NUMBER, WATER_SPHERE, Array, Indices
from parcelbin.core.categories import GRAUPEL, ICE
from parcelbin.core.state import Air
from parcelbin.numerics.linear_density import below, fit_spread
from parcelbin.particles.frozen import bin_fractions, has_frozen_properties, lane_geometry
from parcelbin.particles.layout import (
    Bins,
    FieldLayout,
    field_layout,
    load_amounts,
    mean_mass,
    store_amounts,
    tile_amounts,
)
from parcelbin.particles.projection import project
from parcelbin.physics.fall_speed import DragTerms, drag_terms, fall_speed
from parcelbin.physics.habits import Habits
from parcelbin.physics.impaction import FallingParticle, stokes_factor, swept_volume
from parcelbin.physics.rimed_ice import DENSEST_RIME, RimeFractions
from parcelbin.physics.secondary_ice import LIGHTEST_SPLINTERING
from parcelbin.physics.thermodynamics import density_if_dry
from parcelbin.simd.compiler import inline, routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, cbrt, clip, ratio, where, with_lane
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, load

# The measures of a bin. `RADIUS` and the next three are those of a `FallingParticle`.
NUMBER, MASS, RADIUS, SPEED, SPREAD, STOKES_FACTOR, DIMENSION, RIME_SHARE, WETNESS = range(9)
SPLINTERING = 9  # of drops: the share of their water in those whose rime can splinter
RIMING = 10  # of drops: the rate [s-1] at which ice collects one
N_MEASURES = RIMING


class Falling(NamedTuple):
    habits: Habits
    fixed_speeds: bool
    weights: tuple[float, float]  # of `swept_volume`
    mass_edges: Array
    # (large bin, small bin): the share of two drops' collisions that do not unite.
    rebound: Array = np.empty((0, 0))
    has_rates: bool = False  # then `RIMING` is filled too, which needs `rebound`
    splinters: bool = False  # then `SPLINTERING` takes the cohorts at their own sizes


@inline
def count_liquids(geometry: LaneArray) -> int:
    """The categories that come before the ice and the graupel."""
    return len(geometry) - (GRAUPEL + 1 - ICE)


@inline
def falling_particle(geometry: LaneArray) -> FallingParticle:
    return FallingParticle(
        geometry[RADIUS], geometry[SPEED], geometry[SPREAD], geometry[STOKES_FACTOR]
    )


@routine
def pair_kernel(one: LaneArray, other: LaneArray, weights: tuple[float, float]) -> Lanes:
    """The collision kernel [m3 s-1] of the particles of two bins."""
    return swept_volume(falling_particle(one), falling_particle(other), weights)


@inline
def kept_share(collector: LaneArray, rebound: float) -> Lanes:
    """The share of colliding drops that a collector keeps; the wetter it is, the more bounce."""
    return 1.0 - collector[WETNESS] * rebound


@routine
def meeting_rate(one: LaneArray, others: LaneArray, weights: tuple[float, float]) -> Lanes:
    """The rate at which one particle meets those of `others[bin, measure]`, per air density."""
    rate = broadcast(0.0)
    for k in range(others.shape[0]):
        if any_lane(others[k, NUMBER] > 0.0):
            rate += others[k, NUMBER] * pair_kernel(one, others[k], weights)
    return rate


@inline
def _take_mass(fields: LaneArray, layout: FieldLayout, edges: Array, row: LaneArray) -> None:
    """Fill the number and the mean mass. An empty bin may fill, and so gets its central mass."""
    occupied = fields[0] > TRACE_NUMBER
    mean = clip(mean_mass(fields, layout.first_property), 1e-3 * edges[0], 1e3 * edges[1])
    row[NUMBER] = where(occupied, fields[0], 0.0)
    row[MASS] = where(occupied, mean, math.sqrt(edges[0] * edges[1]))


@routine
def _set_motion(row: LaneArray, radius: Lanes, speed: Lanes, faster: Lanes, air: DragTerms) -> None:
    """Fill the measures of a `FallingParticle`. Half a bin on, the particles fall `faster`.

    Two speeds from an even range w differ by w/3 in the mean.
    """
    row[RADIUS], row[SPEED] = radius, speed
    # The range w is 2 (faster - speed), and each partner adds half of (w/3)^2.
    row[SPREAD] = (faster - speed) * (faster - speed) / 4.5
    row[STOKES_FACTOR] = stokes_factor(radius, speed, air.kinematic_viscosity)


@routine
def _describe_drops(
    drops: LaneArray, layout: FieldLayout, edges: Array, air: DragTerms, geometry: LaneArray
) -> None:
    half_bin = (edges[1] / edges[0]) ** (1.0 / 6.0)
    for k in range(drops.shape[0]):
        _take_mass(drops[k], layout, edges[k:], geometry[k])
        radius = cbrt(geometry[k, MASS] * (1.0 / WATER_SPHERE))
        speed, faster = fall_speed(radius, air), fall_speed(half_bin * radius, air)
        _set_motion(geometry[k], radius, speed, faster, air)
        geometry[k, DIMENSION] = 2.0 * radius
        mass = geometry[k, MASS]
        spread = fit_spread(broadcast(edges[k]), mass, broadcast(edges[k + 1]))
        too_light = below(spread, LIGHTEST_SPLINTERING)[1] / mass
        is_light = spread.lowest + spread.width <= LIGHTEST_SPLINTERING
        geometry[k, SPLINTERING] = where(is_light, 0.0, clip(1.0 - too_light, 0.0, 1.0))


@routine
def _find_splintering_cohorts(
    cohorts: LaneArray,
    layout: FieldLayout,
    places: LaneArray,
    masses: LaneArray,
    geometry: LaneArray,
) -> None:
    """Fill `SPLINTERING` of each bin from the cohorts that it holds, each at its own size."""
    for k in range(geometry.shape[0]):
        geometry[k, SPLINTERING] = 0.0
    for k in range(cohorts.shape[0]):
        mass = mean_mass(cohorts[k], layout.first_property)
        for lane in range(WIDTH):
            if places[k][lane] >= 0.0 and mass[lane] > LIGHTEST_SPLINTERING:
                at = int(places[k][lane])
                share = geometry[at, SPLINTERING]
                more = ratio(cohorts[k, 0] * mass, masses[at])
                geometry[at, SPLINTERING] = with_lane(share, lane, share[lane] + more[lane])


@routine
def _describe_frozen(
    bins: LaneArray,
    category: int,
    layout: FieldLayout,
    falling: Falling,
    density: Lanes,
    air: DragTerms,
    geometry: LaneArray,
) -> None:
    """Fill the measures of frozen bins. An empty one takes the rime fractions from below."""
    edges, habit = falling.mass_edges, falling.habits[category - ICE]
    rime = broadcast(1.0 if category == GRAUPEL else 0.0)
    half_bin = math.sqrt(edges[1] / edges[0])
    fractions = RimeFractions(rime, rime / DENSEST_RIME, broadcast(0.0))
    for k in range(bins.shape[0]):
        row = geometry[k]
        _take_mass(bins[k], layout, edges[k:], row)
        if has_frozen_properties(layout):
            own, occupied = bin_fractions(bins[k], layout), row[NUMBER] > 0.0
            fractions = RimeFractions(
                where(occupied, own.rime, fractions.rime),
                where(occupied, own.rime_volume, fractions.rime_volume),
                where(occupied, own.liquid, fractions.liquid),
            )
        particle = lane_geometry(row[MASS], fractions, habit, density, air)
        faster = lane_geometry(half_bin * row[MASS], fractions, habit, density, air).speed
        _set_motion(row, particle.area_radius, particle.speed, faster, air)
        row[DIMENSION] = particle.dimension
        row[RIME_SHARE] = fractions.rime
        row[WETNESS] = fractions.liquid


@routine
def _find_riming(geometry: LaneArray, density: Lanes, temperature: Lanes, falling: Falling) -> None:
    n_liquids = count_liquids(geometry)
    for category in range(n_liquids):
        for k in range(geometry.shape[1]):
            drop, rate = geometry[category, k], broadcast(0.0)
            for frozen in range(n_liquids, geometry.shape[0]):
                lighter = meeting_rate(drop, geometry[frozen, :k], falling.weights)
                rate += where(temperature > MELTING_POINT, 0.0, lighter)
                for j in range(k, geometry.shape[1]):
                    kept = kept_share(geometry[frozen, j], falling.rebound[j, k])
                    rate += kept * meeting_rate(drop, geometry[frozen, j : j + 1], falling.weights)
            drop[RIMING] = rate * density


@tile_kernel("particles")
def describe(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    apart: Bins,
    state: Air,
    dry_air_density: Array,
    falling: Falling,
    result: Bins,
) -> None:
    amounts, cohorts, geometry = tile_amounts(bins), tile_amounts(apart), tile_amounts(result)
    layout, edges, n_bins = field_layout(bins), falling.mass_edges, amounts.shape[1]
    projected, places = lane_zeros(amounts.shape[1:]), lane_zeros((cohorts.shape[1],))
    masses, first = lane_zeros((n_bins,)), geometry.shape[0] - amounts.shape[0]
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        temperature, pressure = load(state.temperature, cells), load(state.pressure, cells)
        air = drag_terms(temperature, pressure, falling.fixed_speeds)
        load_amounts(bins, cells, amounts)
        if first:
            load_amounts(apart, cells, cohorts)
            project(cohorts[0], layout, edges, projected, places, masses)
        for at in range(first + 1):
            _describe_drops(
                projected if at < first else amounts[0], layout, edges, air, geometry[at]
            )
        if first and falling.splinters:
            _find_splintering_cohorts(cohorts[0], layout, places, masses, geometry[0])
        density = density_if_dry(temperature, pressure)
        for at in (ICE, GRAUPEL):
            _describe_frozen(amounts[at], at, layout, falling, density, air, geometry[first + at])
        if falling.has_rates:
            _find_riming(geometry, load(dry_air_density, cells), temperature, falling)
        store_amounts(result, cells, geometry)
