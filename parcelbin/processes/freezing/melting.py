"""Melting at the rate of Mason (1956). In the symbols of docs/melting.md, it is

    L_f dm_liquid/dt = 4 pi C (k_a f_h (T - T_0) + L_v D_v f_v (rho_v - rho_v0)).

In a state with frozen properties, the meltwater stays on a particle until that sheds it or has no
ice left. Without them, a share of each bin melts whole.
"""

from typing import NamedTuple

from parcelbin.constants import (
    FUSION_HEAT,
    HEAT_CAPACITY,
    MELTING_POINT,
    TRACE_NUMBER,
    Array,
    Indices,
)
from parcelbin.core.categories import GRAUPEL, ICE, LIQUID
from parcelbin.core.state import Air
from parcelbin.particles.frozen import (
    bin_geometry,
    freeze_to_rime,
    frozen_water,
    has_frozen_properties,
    held_liquid,
    melt,
    move_bin,
    shed,
)
from parcelbin.particles.layout import (
    Bins,
    FieldLayout,
    field_layout,
    load_amounts,
    store_amounts,
    tile_amounts,
    total_mass,
)
from parcelbin.particles.wet_ice import Surroundings, freezable, load_air, surroundings
from parcelbin.physics.energy import Water, temperature_after
from parcelbin.physics.habits import Habits
from parcelbin.physics.nucleation import chance
from parcelbin.physics.rimed_ice import DENSEST_RIME
from parcelbin.processes.freezing.kernel import steps_per_second
from parcelbin.simd.compiler import routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, even_step, load, store

_LONGEST_STEP = 5.0  # s, as a particle's shape changes while it melts
_MOST_HEAT = 0.99  # of the air's heat above 0 C, so that melting never cools it below that


class MeltingRules(NamedTuple):
    melts: bool
    refreezes: bool  # unless the collisions see to that
    heating: bool
    habits: Habits
    fixed_speeds: bool
    mass_edges: Array


@routine
def _fill_rates(
    amounts: LaneArray,
    layout: FieldLayout,
    air: Surroundings,
    rules: MeltingRules,
    rates: LaneArray,
) -> None:
    """Fill `rates` with the water that melts in each bin [s-1], or with a minus sign freezes."""
    is_warm = (air.air.temperature > MELTING_POINT) & rules.melts
    for category in (ICE, GRAUPEL):
        for k in range(amounts.shape[1]):
            fields = amounts[category, k]
            rates[category, k] = 0.0
            is_wet = (held_liquid(fields, layout) > 0.0) & rules.refreezes
            if any_lane((fields[0] > 0.0) & (is_warm | is_wet)):
                particle = bin_geometry(
                    fields, layout, rules.habits[category - ICE], air.density, air.drag
                )
                rate = -fields[0] * freezable(particle, air)
                is_due = ((rate > 0.0) & is_warm) | ((rate < 0.0) & is_wet)
                rates[category, k] = where(is_due, rate, 0.0)


@routine
def _changing(
    amounts: LaneArray, layout: FieldLayout, rates: LaneArray, step: Lanes
) -> tuple[Lanes, Lanes]:
    """The water that would melt in the step, and that which would freeze."""
    melted = frozen = broadcast(0.0)
    for category in (ICE, GRAUPEL):
        for k in range(amounts.shape[1]):
            change, liquid = rates[category, k] * step, held_liquid(amounts[category, k], layout)
            melted += minimum(maximum(change, 0.0), amounts[category, k, 1] - liquid)
            frozen += minimum(maximum(-change, 0.0), liquid)
    return melted, frozen


@routine
def _change_bin(
    amounts: LaneArray, category: int, k: int, layout: FieldLayout, change: Lanes, affordable: Lanes
) -> None:
    fields, drops = amounts[category, k], amounts[LIQUID, k]
    if has_frozen_properties(layout):
        liquid = held_liquid(fields, layout)
        frozen = minimum(maximum(-change, 0.0), liquid)
        freeze_to_rime(fields, layout, frozen, broadcast(1.0 / DENSEST_RIME))
        ice, change = fields[1] - liquid, maximum(change, 0.0)
        melt(fields, layout, affordable * minimum(change, ice))
        is_gone = (change > 0.0) & (change >= ice) & (affordable == 1.0)
        move_bin(fields, drops, layout.first_frozen, is_gone)
    else:
        share = affordable * chance(ratio(change, total_mass(amounts[category], k, layout)))
        for field in range(fields.size):
            moved = share * fields[field]
            fields[field] -= moved
            drops[field] += moved


@routine
def _melt(
    amounts: LaneArray,
    layout: FieldLayout,
    air: Air,
    all_water: Lanes,
    rules: MeltingRules,
    rates: LaneArray,
    work: LaneArray,
    dt: float,
) -> Lanes:
    """Melt and refreeze for `dt`, and return the temperature."""
    temperature, remaining = air.temperature, broadcast(dt)
    while any_lane(remaining > 0.0):
        around = surroundings(Air(temperature, air.pressure, air.vapour), rules.fixed_speeds)
        _fill_rates(amounts, layout, around, rules, rates)
        speed = broadcast(0.0)
        for category in (ICE, GRAUPEL):
            for k in range(amounts.shape[1]):
                speed += where(amounts[category, k, 0] > TRACE_NUMBER, abs(rates[category, k]), 0.0)
        melted, frozen = _changing(amounts, layout, rates, remaining)
        per_second = where((speed > 0.0) & has_frozen_properties(layout), 1.0 / _LONGEST_STEP, 0.0)
        per_second = maximum(per_second, steps_per_second(speed, melted + frozen, dt))
        step = even_step(remaining, per_second)
        melted = _changing(amounts, layout, rates, step)[0]
        spare = _MOST_HEAT * HEAT_CAPACITY / FUSION_HEAT * maximum(temperature - MELTING_POINT, 0.0)
        affordable = where((melted > spare) & rules.heating, ratio(spare, melted), 1.0)

        before = Water(all_water, air.vapour, frozen_water(amounts, layout))
        for category in (ICE, GRAUPEL):
            for k in range(amounts.shape[1]):
                if any_lane(abs(rates[category, k]) > 0.0):
                    _change_bin(amounts, category, k, layout, rates[category, k] * step, affordable)
        if has_frozen_properties(layout):
            shed(amounts, layout, rules.mass_edges, work, step > 0.0)
        if rules.heating:
            after = Water(all_water, air.vapour, frozen_water(amounts, layout))
            temperature = where(
                step > 0.0, temperature_after(temperature, before, after), temperature
            )
        remaining -= step
    return temperature


@tile_kernel("freezing")
def melt_ice(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    state: Air,
    all_water: Array,
    rules: MeltingRules,
    dt: float,
) -> None:
    amounts, layout = tile_amounts(bins), field_layout(bins)
    rates, work = lane_zeros(amounts.shape[:2]), lane_zeros((layout.n_fields,))
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        load_amounts(bins, cells, amounts)
        air, water = load_air(state, cells), load(all_water, cells)
        store(state.temperature, cells, _melt(amounts, layout, air, water, rules, rates, work, dt))
        store_amounts(bins, cells, amounts)
