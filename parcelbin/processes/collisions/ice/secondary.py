"""Crystals that break off in collisions, at the rates of the spectra from before the step."""

from typing import NamedTuple

from parcelbin.constants import MELTING_POINT, Array, Indices
from parcelbin.core.categories import GRAUPEL, ICE, LIQUID
from parcelbin.particles.amounts import add_to_accumulators
from parcelbin.particles.frozen import place, throw_off
from parcelbin.particles.geometry import (
    DIMENSION,
    MASS,
    NUMBER,
    RIME_SHARE,
    SPEED,
    SPREAD,
    Falling,
    meeting_rate,
    pair_kernel,
)
from parcelbin.particles.layout import (
    Bins,
    FieldLayout,
    field_layout,
    load_amounts,
    store_amounts,
    tile_amounts,
)
from parcelbin.particles.shattering import shatter
from parcelbin.physics.nucleation import chance
from parcelbin.physics.secondary_ice import (
    SMALL_FRAGMENT_MASS,
    collision_fragments,
    splash_fragments,
)
from parcelbin.processes.collisions.accumulators import SPLINTERED
from parcelbin.processes.collisions.ice.riming import IceRules, note_ice
from parcelbin.simd.compiler import inline, routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, load

_SMALLEST_SHATTERING = 50e-6  # m, of diameter


class _Tile(NamedTuple):
    amounts: LaneArray
    geometry: LaneArray  # of the same categories
    layout: FieldLayout
    work: LaneArray  # (2, field)
    temperature: Lanes
    density_time: Lanes  # the step times the density of the air


@inline
def _energy(one: LaneArray, other: LaneArray) -> Lanes:
    """The kinetic energy [J] of a collision, in the frame of the centre of mass."""
    difference = one[SPEED] - other[SPEED]
    reduced_mass = ratio(one[MASS] * other[MASS], one[MASS] + other[MASS])
    return 0.5 * reduced_mass * (difference * difference + one[SPREAD] + other[SPREAD])


@routine
def _break_bin(tile: _Tile, category: int, k: int, falling: Falling) -> None:
    """Break fragments off a bin in its collisions with all larger frozen particles."""
    one, number, share = tile.geometry[category, k], broadcast(0.0), broadcast(0.0)
    for kind in (ICE, GRAUPEL):
        for j in range(tile.geometry.shape[1]):
            other = tile.geometry[kind, j]
            is_larger = (other[DIMENSION] >= one[DIMENSION]) & (other[NUMBER] > 0.0)
            if any_lane(is_larger):
                each, share = collision_fragments(
                    one[DIMENSION], one[RIME_SHARE], _energy(one, other), tile.temperature
                )
                rate = other[NUMBER] * pair_kernel(one, other, falling.weights)
                rate *= where(other[DIMENSION] > one[DIMENSION], 1.0, 0.5)
                number += where(is_larger, rate * each, 0.0)
    number, mass = number * one[NUMBER] * tile.density_time, share * one[MASS]
    throw_off(
        tile.amounts, category, k, number, mass, tile.layout, falling.mass_edges, tile.work[0]
    )


@routine
def _splash_on_bin(tile: _Tile, category: int, k: int, falling: Falling) -> None:
    """Make the fragments of the lighter drops that a bin collects."""
    one, number = tile.geometry[category, k], broadcast(0.0)
    for i in range(k + 1):
        drop = tile.geometry[LIQUID, i]
        if any_lane((drop[NUMBER] > 0.0) & (drop[DIMENSION] > _SMALLEST_SHATTERING)):
            each = splash_fragments(drop[DIMENSION], _energy(drop, one), tile.temperature)
            rate = drop[NUMBER] * pair_kernel(drop, one, falling.weights)
            number += (0.5 if i == k else 1.0) * rate * each
    number = number * one[NUMBER] * tile.density_time
    mass = broadcast(SMALL_FRAGMENT_MASS)
    throw_off(
        tile.amounts, category, k, number, mass, tile.layout, falling.mass_edges, tile.work[0]
    )


@routine
def _shatter_bin(tile: _Tile, k: int, falling: Falling) -> None:
    """Shatter the drops that lighter ice has turned into graupel of their own bin."""
    drop, graupel, frozen = tile.geometry[LIQUID, k], tile.amounts[GRAUPEL, k], tile.work[1]
    rate, edges = broadcast(0.0), falling.mass_edges
    for category in (ICE, GRAUPEL):
        rate += meeting_rate(drop, tile.geometry[category, :k], falling.weights)
        rate += 0.5 * meeting_rate(drop, tile.geometry[category, k : k + 1], falling.weights)
    share = minimum(ratio(drop[NUMBER] * chance(rate * tile.density_time), graupel[0]), 1.0)
    is_due = (drop[DIMENSION] > _SMALLEST_SHATTERING) & (tile.temperature < MELTING_POINT)
    share = where(is_due, share, 0.0)
    for field in range(graupel.size):
        frozen[field] = share * graupel[field]
        graupel[field] -= frozen[field]
    shatter(frozen, tile.temperature, tile.amounts, GRAUPEL, tile.layout, edges, tile.work[0])
    place(frozen, tile.amounts[GRAUPEL], share > 0.0, edges, tile.layout)


@tile_kernel("collisions")
def make_fragments(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    described: Bins,
    air: tuple[Array, Array],
    rules: IceRules,
    accumulators: Array,
    dt: float,
) -> None:
    temperature, density = air
    falling = rules.falling
    amounts = tile_amounts(bins)
    every = tile_amounts(described)
    layout = field_layout(bins)
    work, sums = lane_zeros((2, layout.n_fields)), lane_zeros((accumulators.shape[1], 2))
    geometry = every[every.shape[0] - amounts.shape[0] :]
    for index in drawn_tiles(counter, len(tiles)):
        cells = tiles[index]
        load_amounts(bins, cells, amounts)
        load_amounts(described, cells, every)
        density_time = dt * load(density, cells)
        tile = _Tile(amounts, geometry, layout, work, load(temperature, cells), density_time)
        note_ice(amounts, -1.0, sums)
        for k in range(amounts.shape[1]):
            drop = geometry[LIQUID, k]
            is_large = (drop[NUMBER] > 0.0) & (drop[DIMENSION] > _SMALLEST_SHATTERING)
            if rules.shatters_drops and any_lane(is_large):
                _shatter_bin(tile, k, falling)
            for category in (ICE, GRAUPEL):
                if rules.breaks_ice and any_lane(geometry[category, k, NUMBER] > 0.0):
                    _break_bin(tile, category, k, falling)
                if rules.shatters_drops and any_lane(geometry[category, k, NUMBER] > 0.0):
                    _splash_on_bin(tile, category, k, falling)
        note_ice(amounts, 1.0, sums)
        add_to_accumulators(sums, SPLINTERED, cells, accumulators)
        store_amounts(bins, cells, amounts)
