"""What becomes of the liquid that frozen particles have collected.

The solver moves it as the liquid part of their bins. As much of it freezes as the air can take the
heat of, and the rest is wet growth (Musil 1970). Two further parts tell where it came from.
"""

from typing import NamedTuple

from parcelbin.constants import (
    FUSION_HEAT,
    MELTING_POINT,
    TRACE_NUMBER,
    WATER_HEAT_CAPACITY,
    Array,
    Indices,
)
from parcelbin.core.categories import GRAUPEL, ICE
from parcelbin.core.frozen_properties import LIQUID_PART, PARTS, RIME, RIME_VOLUME
from parcelbin.core.state import Air
from parcelbin.particles.amounts import add_to_tallies
from parcelbin.particles.frozen import (
    bin_body,
    bin_makeup,
    freeze_to_rime,
    held_liquid,
    melt,
    move_bin,
    shed,
    throw_off,
)
from parcelbin.particles.geometry import (
    MASS,
    NUMBER,
    RADIUS,
    SPEED,
    SPLINTERING,
    Falling,
    count_liquids,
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
from parcelbin.particles.wet_ice import Surroundings, freezable, load_air, surroundings
from parcelbin.physics.nucleation import NEW_CRYSTAL_MASS
from parcelbin.physics.rimed_ice import DENSEST_RIME, rime_density
from parcelbin.physics.secondary_ice import splinters_per_rime
from parcelbin.processes.collisions.accumulators import SPLINTERED
from parcelbin.simd.compiler import entry_point, routine
from parcelbin.simd.functions import any_lane, broadcast, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import load, next_tile

# Of the liquid: all that has just been collected, and that of it which was droplets.
COLLECTED, DROPLETS, N_MARKS = len(PARTS), len(PARTS) + 1, len(PARTS) + 2
_GRAUPEL_RIME = 0.5  # the share of rime from which filled ice is graupel
_SMALLEST_PELLET = 1e-3  # m. To an observer, smaller filled crystals are snow grains.
_SNOW_RIME = 0.25  # that of rime and liquid, below which graupel is ice again
_LUMP = 2.0  # in droplet radii. A smaller particle is a few frozen droplets, with no gaps.


class RimingRules(NamedTuple):
    first_graupel_bin: int  # drops from here on make rime without gaps
    melts: bool
    sorts: bool  # the two categories by their rime


@routine
def _mean_droplet(traits: LaneArray, end: int) -> tuple[Lanes, Lanes]:
    """Its radius and speed, by mass."""
    water = radius = speed = broadcast(0.0)
    for category in range(count_liquids(traits)):
        for k in range(min(end, traits.shape[1])):
            drop = traits[category, k]
            held = drop[NUMBER] * drop[MASS]
            water, radius = water + held, radius + held * drop[RADIUS]
            speed += held * drop[SPEED]
    return ratio(radius, water), ratio(speed, water)


@routine
def _tidy(fields: LaneArray, layout: FieldLayout) -> None:
    """A solver's stages can leave the parts a little outside the whole."""
    makeup, liquid = bin_makeup(fields, layout), held_liquid(fields, layout)
    parts, ice = fields[layout.first_part :], fields[1] - liquid
    parts[RIME], parts[RIME_VOLUME] = makeup.rime * ice, makeup.rime_volume * ice
    parts[LIQUID_PART] = liquid


@routine
def _freeze_bin(
    fields: LaneArray,
    layout: FieldLayout,
    falling: Falling,
    category: int,
    air: Surroundings,
    droplet: tuple[Lanes, Lanes],
    melts: bool,
    dt: float,
) -> Lanes:
    """Returns the rime of dry growth."""
    parts, liquid = fields[layout.first_part :], held_liquid(fields, layout)
    body = bin_body(fields, layout, falling.habits[category - ICE], air.density, air.drag)
    warmth = WATER_HEAT_CAPACITY / FUSION_HEAT * (air.air.temperature - MELTING_POINT)
    brought = warmth * clip(parts[COLLECTED], 0.0, liquid)  # the ice that its heat would melt
    frozen = clip(fields[0] * freezable(body, air) * dt - brought, 0.0, liquid)
    frozen = where((fields[0] <= TRACE_NUMBER) & (warmth < 0.0), liquid, frozen)
    is_porous = (frozen >= liquid) & (body.area_radius > _LUMP * droplet[0])
    porous = where(is_porous, clip(ratio(parts[DROPLETS], liquid), 0.0, 1.0), 0.0)
    density = rime_density(droplet[0], abs(body.speed - droplet[1]), air.air.temperature)
    freeze_to_rime(fields, layout, frozen, porous / density + (1.0 - porous) / DENSEST_RIME)
    if melts and any_lane(brought > 0.0):
        melt(fields, layout, where(frozen > 0.0, 0.0, maximum(brought, 0.0)))
    return porous * frozen


@routine
def _sort(amounts: LaneArray, layout: FieldLayout, falling: Falling, air: Surroundings) -> None:
    for k in range(amounts.shape[1]):
        ice, graupel = amounts[ICE, k], amounts[GRAUPEL, k]
        is_rimed = (bin_makeup(ice, layout).rime > _GRAUPEL_RIME) & (ice[0] > TRACE_NUMBER)
        if any_lane(is_rimed):
            body = bin_body(ice, layout, falling.habits[0], air.density, air.drag)
            is_pellet = (body.filling >= 1.0) & (body.dimension >= _SMALLEST_PELLET)
            move_bin(ice, graupel, ice.size, is_rimed & is_pellet)
        parts = graupel[layout.first_part :]
        is_snow = parts[RIME] + parts[LIQUID_PART] < _SNOW_RIME * graupel[1]
        if any_lane(is_snow):
            move_bin(graupel, ice, ice.size, is_snow)


@routine
def note_ice(amounts: LaneArray, sign: float, sums: LaneArray) -> None:
    """Add the number and the water of the ice category to `sums[threshold, row]`."""
    for at in range(sums.shape[0]):
        for k in range(amounts.shape[1]):
            sums[at, 0] += sign * amounts[ICE, k, 0]
            sums[at, 1] += sign * amounts[ICE, k, 1]


@routine
def _swept_water(
    collector: LaneArray, traits: LaneArray, end: int, falling: Falling
) -> tuple[Lanes, Lanes, Lanes]:
    """The water that one particle collects: in all drops, in the droplets below the bin `end`, and
    in those of them whose rime can splinter. Only the ratios of the three have a meaning."""
    drops = droplets = large = broadcast(0.0)
    for category in range(count_liquids(traits)):
        for k in range(traits.shape[1]):
            drop = traits[category, k]
            if any_lane(drop[NUMBER] > 0.0):
                swept = drop[NUMBER] * drop[MASS] * pair_kernel(drop, collector, falling.weights)
                drops += swept
                if k < end:
                    droplets, large = droplets + swept, large + swept * drop[SPLINTERING]
    return drops, droplets, large


@routine
def _splinter(
    amounts: LaneArray,
    rime: LaneArray,
    temperature: Lanes,
    layout: FieldLayout,
    edges: Array,
    work: LaneArray,
) -> None:
    per_rime, mass = splinters_per_rime(temperature), broadcast(NEW_CRYSTAL_MASS)
    for category in (ICE, GRAUPEL):
        for k in range(amounts.shape[1]):
            number = per_rime * rime[category, k]
            throw_off(amounts, category, k, number, mass, layout, edges, work)


@entry_point
def freeze_collected(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    described: Bins,
    state: Air,
    falling: Falling,
    rules: RimingRules,
    tallies: Array,
    dt: float,
) -> None:
    amounts, traits, layout = tile_amounts(bins), tile_amounts(described), field_layout(bins)
    work, rime = lane_zeros((layout.n_fields,)), lane_zeros(amounts.shape[:2])
    sums, edges = lane_zeros((tallies.shape[1], 4)), falling.mass_edges
    while (tile := next_tile(counter)) < len(tiles):
        cells = tiles[tile]
        load_amounts(bins, cells, amounts)
        load_amounts(described, cells, traits)
        air = surroundings(load_air(state, cells), falling.fixed_speeds)
        droplet = _mean_droplet(traits, rules.first_graupel_bin)
        for category in (ICE, GRAUPEL):
            for k in range(amounts.shape[1]):
                fields, rime[category, k] = amounts[category, k], 0.0
                _tidy(fields, layout)
                if any_lane(fields[layout.first_part + LIQUID_PART] > 0.0):
                    rime[category, k] = _freeze_bin(
                        fields, layout, falling, category, air, droplet, rules.melts, dt
                    )
        if falling.splinters:
            for category in (ICE, GRAUPEL):
                collectors = traits[traits.shape[0] - amounts.shape[0] + category]
                for k in range(amounts.shape[1]):
                    if any_lane(rime[category, k] * splinters_per_rime(air.air.temperature) > 0.0):
                        swept = _swept_water(
                            collectors[k], traits, rules.first_graupel_bin, falling
                        )
                        rime[category, k] *= ratio(swept[2], swept[1])
            note_ice(amounts, -1.0, sums)
            _splinter(amounts, rime, air.air.temperature, layout, edges, work)
            note_ice(amounts, 1.0, sums)
        number, water = shed(amounts, layout, edges, work, air.density > 0.0)
        for at in range(sums.shape[0]):
            sums[at, 2], sums[at, 3] = number, water
        add_to_tallies(sums, SPLINTERED, cells, tallies)
        if rules.sorts:
            _sort(amounts, layout, falling, air)
        store_amounts(bins, cells, amounts)


@entry_point
def splinter_graupel(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    described: Bins,
    temperature: Array,
    new_rime: Array,
    falling: Falling,
    rules: RimingRules,
    tallies: Array,
) -> None:
    """For bins without parts. They do not know who has the rime, so all graupel gives its share."""
    amounts, traits, layout = tile_amounts(bins), tile_amounts(described), field_layout(bins)
    work, rime = lane_zeros((layout.n_fields,)), lane_zeros(amounts.shape[:2])
    sums = lane_zeros((tallies.shape[1], 2))
    while (tile := next_tile(counter)) < len(tiles):
        cells = tiles[tile]
        load_amounts(bins, cells, amounts)
        load_amounts(described, cells, traits)
        graupel = collected = splintering = broadcast(0.0)
        for category in range(count_liquids(traits), traits.shape[0]):
            for k in range(traits.shape[1]):
                collector = traits[category, k]
                if any_lane(collector[NUMBER] > 0.0):
                    swept = _swept_water(collector, traits, rules.first_graupel_bin, falling)
                    collected += collector[NUMBER] * swept[0]
                    splintering += collector[NUMBER] * swept[2]
        for k in range(amounts.shape[1]):
            graupel += amounts[GRAUPEL, k, 1]
        share = minimum(ratio(maximum(load(new_rime, cells), 0.0), graupel), 1.0)
        share *= ratio(splintering, collected)
        for k in range(amounts.shape[1]):
            rime[GRAUPEL, k] = share * amounts[GRAUPEL, k, 1]
        note_ice(amounts, -1.0, sums)
        _splinter(amounts, rime, load(temperature, cells), layout, falling.mass_edges, work)
        note_ice(amounts, 1.0, sums)
        add_to_tallies(sums, SPLINTERED, cells, tallies)
        store_amounts(bins, cells, amounts)
