"""Drops freeze on the surface of the dust that they hold.

A bin carries the number of its grains and their surface. So if few of its drops hold dust, only
those freeze, and each takes whole grains along. Niemand's sites are a total and not a rate, so the
bin also carries how many of them it has been through.

In the symbols of docs/freezing.md, a grain of the surface A has a site with the chance 1 - exp(-n_s
A), or by ABIFM freezes its drop at the rate J_s A.
"""

from typing import NamedTuple

from parcelbin.constants import MELTING_POINT, TRACE_NUMBER, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.core.state import Air
from parcelbin.particles.frozen_drops import (
    DropRules,
    Particles,
    drop_activity,
    freeze_chosen,
    new_particles,
    own_temperature,
)
from parcelbin.particles.layout import Bins, load_amounts, store_amounts, tile_amounts
from parcelbin.particles.wet_ice import load_air
from parcelbin.physics.drop_temperature import HeatBalance, heat_balance
from parcelbin.physics.nucleation import abifm_rate, chance, niemand_sites
from parcelbin.physics.thermodynamics import saturation_ratio_of_water_to_ice
from parcelbin.simd.compiler import routine, tile_kernel
from parcelbin.simd.functions import any_lane, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray
from parcelbin.simd.tiles import drawn_tiles

_GRAINS, _SURFACE, _TRIED = range(3)


class DustRules(NamedTuple):
    first_field: int  # of its properties
    belongs_to_grain: Indices  # (field)
    is_singular: bool  # Niemand's sites, and not the rate of ABIFM
    fit: tuple[float, float]  # of ABIFM


@routine
def _freeze_on_dust(
    drops: LaneArray,
    particles: Particles,
    air: HeatBalance,
    is_haze: bool,
    dust: DustRules,
    rules: DropRules,
    dt: float,
) -> None:
    """Freeze `drops[bin, field]`. Haze is in equilibrium with the air, at its temperature."""
    for k in range(drops.shape[0]):
        fields, grains = drops[k], drops[k, dust.first_field :]
        holders = minimum(fields[0], grains[_GRAINS])
        is_due = (holders > TRACE_NUMBER) & (fields[1] > 0.0)
        if not any_lane(is_due):
            continue
        temperature = air.temperature if is_haze else own_temperature(fields, air, rules)
        is_due = is_due & (temperature < MELTING_POINT)
        if dust.is_singular:
            sites = niemand_sites(temperature)
            events = where(is_due, maximum(sites * grains[_SURFACE] - grains[_TRIED], 0.0), 0.0)
            grains[_TRIED] += events
        else:
            ice_activity = 1.0 / saturation_ratio_of_water_to_ice(temperature)
            excess = drop_activity(fields, rules) - ice_activity
            events = abifm_rate(excess, dust.fit) * grains[_SURFACE] * dt
        of_grains = where(is_due, chance(ratio(events, holders)), 0.0)
        of_drops = of_grains * minimum(ratio(holders, fields[0]), 1.0)
        if any_lane(of_grains > 0.0):
            for field in range(particles.layout.first_frozen):
                share = of_grains if dust.belongs_to_grain[field] else of_drops
                particles.freezing[field] = share * fields[field]
            freeze_chosen(fields, particles, air.temperature, rules)


@tile_kernel("freezing")
def freeze_on_dust(
    counter: Indices,
    tiles: Indices,
    bins: Bins,
    others: tuple[Bins, Bins],
    state: Air,
    dust: DustRules,
    rules: DropRules,
    dt: float,
) -> None:
    """Freeze the drops of `bins` and of the `others`: the cohorts, and any haze that can."""
    particles, further = new_particles(bins), (tile_amounts(others[0]), tile_amounts(others[1]))
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        temperature, pressure, vapour = load_air(state, cells)
        air = heat_balance(temperature, pressure, vapour)
        load_amounts(bins, cells, particles.amounts)
        _freeze_on_dust(particles.amounts[LIQUID], particles, air, False, dust, rules, dt)
        for at in range(2):
            load_amounts(others[at], cells, further[at])
            _freeze_on_dust(further[at][0], particles, air, at == 1, dust, rules, dt)
            store_amounts(others[at], cells, further[at])
        store_amounts(bins, cells, particles.amounts)
