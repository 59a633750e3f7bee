"""What becomes of the liquid that frozen particles collect. See "Collisions" in docs/ice.md.

The solver moves it as the liquid of their bins, and two tracers tell where it came from. A bin of N
particles holds the liquid W, of which it has collected W_c in the step h. It freezes

    min(max(N F h - W_c c_w (T - T_0) / L_f, 0), W),

where F is the rate at which the air can take a particle's heat of freezing, c_w the heat capacity
of water, and L_f its heat of fusion at T_0. The rest is wet growth (Musil 1970).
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
from parcelbin.core.frozen_properties import FROZEN_PROPERTIES, HELD_LIQUID, RIME, RIME_VOLUME
from parcelbin.core.state import Air
from parcelbin.particles.amounts import add_to_accumulators
from parcelbin.particles.frozen import (
    bin_fractions,
    bin_geometry,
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
from parcelbin.simd.compiler import routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, load

# The tracers of riming: all liquid that has just been collected, and that which was droplets.
COLLECTED, DROPLETS = len(FROZEN_PROPERTIES), len(FROZEN_PROPERTIES) + 1
N_WITH_TRACERS = DROPLETS + 1
# The accumulators from SPLINTERED on.
_ICE_NUMBER, _ICE_WATER, _SHED_NUMBER, _SHED_WATER = range(4)
_GRAUPEL_RIME = 0.5  # the share of rime from which filled ice is graupel
_SMALLEST_PELLET = 1e-3  # m. To an observer, smaller filled crystals are snow grains.
_SNOW_RIME = 0.25  # that of rime and liquid, below which graupel is ice again
_LUMP = 2.0  # in droplet radii. A smaller particle is a few frozen droplets, with no gaps.


class IceRules(NamedTuple):
    falling: Falling
    first_graupel_bin: int  # drops from here on make rime without gaps
    melts: bool
    sorts: bool  # the two categories by their rime
    breaks_ice: bool
    shatters_drops: bool


@routine
def _mean_droplet(geometry: LaneArray, end: int) -> tuple[Lanes, Lanes]:
    """The radius and the speed of the droplets, averaged by mass."""
    water = radius = speed = broadcast(0.0)
    for category in range(count_liquids(geometry)):
        for k in range(min(end, geometry.shape[1])):
            drop = geometry[category, k]
            held = drop[NUMBER] * drop[MASS]
            water, radius = water + held, radius + held * drop[RADIUS]
            speed += held * drop[SPEED]
    return ratio(radius, water), ratio(speed, water)


@routine
def _tidy(fields: LaneArray, layout: FieldLayout) -> None:
    """Bring the frozen properties back within the bin's water, as stages can overshoot."""
    fractions, liquid = bin_fractions(fields, layout), held_liquid(fields, layout)
    frozen_properties, ice = fields[layout.first_frozen :], fields[1] - liquid
    frozen_properties[RIME] = fractions.rime * ice
    frozen_properties[RIME_VOLUME] = fractions.rime_volume * ice
    frozen_properties[HELD_LIQUID] = liquid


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
    """Freeze what a bin can of its liquid, and return the rime of dry growth."""
    frozen_properties = fields[layout.first_frozen :]
    liquid = held_liquid(fields, layout)
    droplet_radius, droplet_speed = droplet
    particle = bin_geometry(fields, layout, falling.habits[category - ICE], air.density, air.drag)
    warmth = WATER_HEAT_CAPACITY / FUSION_HEAT * (air.air.temperature - MELTING_POINT)
    # This is the ice that the heat of the collected liquid would melt.
    brought = warmth * clip(frozen_properties[COLLECTED], 0.0, liquid)
    frozen = clip(fields[0] * freezable(particle, air) * dt - brought, 0.0, liquid)
    frozen = where((fields[0] <= TRACE_NUMBER) & (warmth < 0.0), liquid, frozen)
    is_porous = (frozen >= liquid) & (particle.area_radius > _LUMP * droplet_radius)
    porous = where(is_porous, clip(ratio(frozen_properties[DROPLETS], liquid), 0.0, 1.0), 0.0)
    density = rime_density(droplet_radius, abs(particle.speed - droplet_speed), air.air.temperature)
    freeze_to_rime(fields, layout, frozen, porous / density + (1.0 - porous) / DENSEST_RIME)
    if melts and any_lane(brought > 0.0):
        melt(fields, layout, where(frozen > 0.0, 0.0, maximum(brought, 0.0)))
    return porous * frozen


@routine
def _sort(amounts: LaneArray, layout: FieldLayout, falling: Falling, air: Surroundings) -> None:
    for k in range(amounts.shape[1]):
        ice, graupel = amounts[ICE, k], amounts[GRAUPEL, k]
        is_rimed = (bin_fractions(ice, layout).rime > _GRAUPEL_RIME) & (ice[0] > TRACE_NUMBER)
        if any_lane(is_rimed):
            particle = bin_geometry(ice, layout, falling.habits[0], air.density, air.drag)
            is_pellet = (particle.filling >= 1.0) & (particle.dimension >= _SMALLEST_PELLET)
            move_bin(ice, graupel, ice.size, is_rimed & is_pellet)
        frozen_properties = graupel[layout.first_frozen :]
        is_snow = frozen_properties[RIME] + frozen_properties[HELD_LIQUID] < _SNOW_RIME * graupel[1]
        if any_lane(is_snow):
            move_bin(graupel, ice, ice.size, is_snow)


@routine
def note_ice(amounts: LaneArray, sign: float, sums: LaneArray) -> None:
    """Add the number and the water of the ice category to `sums[threshold, row]`."""
    for at in range(sums.shape[0]):
        for k in range(amounts.shape[1]):
            sums[at, _ICE_NUMBER] += sign * amounts[ICE, k, 0]
            sums[at, _ICE_WATER] += sign * amounts[ICE, k, 1]


@routine
def _swept_water(
    collector: LaneArray, geometry: LaneArray, end: int, falling: Falling
) -> tuple[Lanes, Lanes, Lanes]:
    """The water that one particle collects: in all drops, in the droplets below the bin `end`, and
    in those of them whose rime can splinter. Only the ratios of the three have a meaning."""
    drops = droplets = large = broadcast(0.0)
    for category in range(count_liquids(geometry)):
        for k in range(geometry.shape[1]):
            drop = geometry[category, k]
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


@tile_kernel("collisions")
def freeze_collected(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    described: Bins,
    state: Air,
    rules: IceRules,
    accumulators: Array,
    dt: float,
) -> None:
    falling = rules.falling
    amounts = tile_amounts(bins)
    geometry = tile_amounts(described)
    layout = field_layout(bins)
    work, rime = lane_zeros((layout.n_fields,)), lane_zeros(amounts.shape[:2])
    sums, edges = lane_zeros((accumulators.shape[1], 4)), falling.mass_edges
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        load_amounts(bins, cells, amounts)
        load_amounts(described, cells, geometry)
        air = surroundings(load_air(state, cells), falling.fixed_speeds)
        droplet = _mean_droplet(geometry, rules.first_graupel_bin)
        for category in (ICE, GRAUPEL):
            for k in range(amounts.shape[1]):
                fields, rime[category, k] = amounts[category, k], 0.0
                _tidy(fields, layout)
                if any_lane(fields[layout.first_frozen + HELD_LIQUID] > 0.0):
                    rime[category, k] = _freeze_bin(
                        fields, layout, falling, category, air, droplet, rules.melts, dt
                    )
        if falling.splinters:
            for category in (ICE, GRAUPEL):
                collectors = geometry[geometry.shape[0] - amounts.shape[0] + category]
                for k in range(amounts.shape[1]):
                    if any_lane(rime[category, k] * splinters_per_rime(air.air.temperature) > 0.0):
                        _, droplets, large = _swept_water(
                            collectors[k], geometry, rules.first_graupel_bin, falling
                        )
                        rime[category, k] *= ratio(large, droplets)
            note_ice(amounts, -1.0, sums)
            _splinter(amounts, rime, air.air.temperature, layout, edges, work)
            note_ice(amounts, 1.0, sums)
        number, water = shed(amounts, layout, edges, work, air.density > 0.0)
        for at in range(sums.shape[0]):
            sums[at, _SHED_NUMBER], sums[at, _SHED_WATER] = number, water
        add_to_accumulators(sums, SPLINTERED, cells, accumulators)
        if rules.sorts:
            _sort(amounts, layout, falling, air)
        store_amounts(bins, cells, amounts)


@tile_kernel("collisions")
def splinter_graupel(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    described: Bins,
    temperature: Array,
    new_rime: Array,
    rules: IceRules,
    accumulators: Array,
) -> None:
    """Splinter the new rime of bins without frozen properties.

    They do not know which of them has the rime, so all graupel gives its share.
    """
    falling = rules.falling
    amounts = tile_amounts(bins)
    geometry = tile_amounts(described)
    layout = field_layout(bins)
    work, rime = lane_zeros((layout.n_fields,)), lane_zeros(amounts.shape[:2])
    sums = lane_zeros((accumulators.shape[1], 2))
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        load_amounts(bins, cells, amounts)
        load_amounts(described, cells, geometry)
        graupel = collected = splintering = broadcast(0.0)
        for category in range(count_liquids(geometry), geometry.shape[0]):
            for k in range(geometry.shape[1]):
                collector = geometry[category, k]
                if any_lane(collector[NUMBER] > 0.0):
                    drops, _, large = _swept_water(
                        collector, geometry, rules.first_graupel_bin, falling
                    )
                    collected += collector[NUMBER] * drops
                    splintering += collector[NUMBER] * large
        for k in range(amounts.shape[1]):
            graupel += amounts[GRAUPEL, k, 1]
        share = minimum(ratio(maximum(load(new_rime, cells), 0.0), graupel), 1.0)
        share *= ratio(splintering, collected)
        for k in range(amounts.shape[1]):
            rime[GRAUPEL, k] = share * amounts[GRAUPEL, k, 1]
        note_ice(amounts, -1.0, sums)
        _splinter(amounts, rime, load(temperature, cells), layout, falling.mass_edges, work)
        note_ice(amounts, 1.0, sums)
        add_to_accumulators(sums, SPLINTERED, cells, accumulators)
        store_amounts(bins, cells, amounts)
