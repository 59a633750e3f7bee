"""Each bin of the aerosol decays as exp(-Lambda t), and its collectors share what it loses.

In the symbols of docs/scavenging.md, with the numbers n of the collectors,

    Lambda = sum(K n),    K = K_F/(1 - exp(-K_F/K_D)) + K_I.

K_F is the kernel of the drifts, K_D that of diffusion, and K_I that of interception and impaction.
"""

import math
from typing import NamedTuple

import numpy as np

import parcelbin.processes.scavenging.collectors as large
from parcelbin.constants import SPHERE, Array, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.core.state import Air
from parcelbin.particles import aerosol_geometry as small
from parcelbin.particles.aerosol_geometry import Solids, describe_aerosol, diffuser_in
from parcelbin.particles.layout import (
    Bins,
    FieldLayout,
    field_layout,
    load_amounts,
    load_category,
    store_amounts,
    store_category,
    tile_amounts,
)
from parcelbin.particles.wet_ice import load_air
from parcelbin.physics import capture
from parcelbin.physics.nucleation import chance
from parcelbin.physics.particle_motion import fuchs_kernel
from parcelbin.physics.thermodynamics import thermal_conductivity
from parcelbin.processes.scavenging.collectors import CollectorRules, Surroundings
from parcelbin.simd.compiler import inline, routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, cbrt, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.tiles import drawn_tiles, load, store


class AerosolRules(NamedTuple):
    solids: Solids
    conductivity: Array  # (aerosol bin), W m-1 K-1
    is_traced: Array  # (component), 1 or 0
    traced_field: int  # that counts the collected solute, or 0
    dust_volume: Array  # (component), m3 kg-1 of those that are dust, and 0 of the others


class ScavengingCells(NamedTuple):
    particles: Bins
    cohorts: Bins
    aerosol: Bins
    air: Air
    density: Array
    contacts: Array  # (liquid bin or cohort, cell), kg-1: a result, if it has any cells
    coefficients: Array  # (aerosol bin, cell), s-1: a result, if it has any bins


class _ScavengingWorkspace(NamedTuple):
    layout: FieldLayout
    members: LaneArray  # (row, field): the bins of each category, and then the cohorts
    groups: LaneArray  # (group, measure)
    active: Indices  # the groups that collect
    rates: LaneArray  # (active group), m3 kg-1 s-1
    gained: LaneArray  # (active group, field); in place of the number, the active grains
    brought: LaneArray  # (field)


@inline
def _kernel(
    particle: LaneArray, group: LaneArray, heat_factor: Lanes, pull: Lanes, viscosity: Lanes
) -> Lanes:
    """The kernel K [m3 s-1]. `pull` is the drift for each coulomb on the collector."""
    diffusion = fuchs_kernel(diffuser_in(particle), diffuser_in(group))[0]
    diffusion *= 1.0 + group[large.CONVECTION] * particle[small.SCHMIDT_ROOT]
    drift = (
        heat_factor * group[large.HEAT_DRIFT]
        + group[large.VAPOUR_DRIFT]
        + pull * group[large.CHARGE]
    )
    collector, closing = large.collector_in(group), group[large.SPEED] - particle[small.SPEED]
    efficiency = capture.interception(particle[small.RADIUS], collector, viscosity)
    stopping = particle[small.MASS] * particle[small.MOBILITY] * closing
    if any_lane(stopping > collector.critical_stokes * collector.radius):
        excess = capture.impaction(stopping / collector.radius - collector.critical_stokes)
        efficiency += where(stopping > collector.critical_stokes * collector.radius, excess, 0.0)
    return capture.with_drift(diffusion, drift) + capture.swept_kernel(
        collector, closing, efficiency
    )


@routine
def _find_rates(
    fields: LaneArray,
    particle: LaneArray,
    conductivity: float,
    around: Surroundings,
    rules: CollectorRules,
    n_active: int,
    work: _ScavengingWorkspace,
) -> Lanes:
    """Fill `work.rates` with K n of each active group, and return their sum."""
    radius, total = particle[small.RADIUS], broadcast(0.0)
    of_air = thermal_conductivity(around.air.temperature)
    heat_factor = capture.thermophoretic_factor(around.gas.free_path / radius, of_air, conductivity)
    charge = -4.0 * rules.charge_per_area * radius * radius
    if rules.charge_field:
        charge = ratio(fields[rules.charge_field], fields[0])
    pull = -particle[small.MOBILITY] * charge * (1.0 / capture.VACUUM_PERMITTIVITY)
    for at in range(n_active):
        group = work.groups[work.active[at]]
        rate = (
            _kernel(particle, group, heat_factor, pull, around.gas.viscosity) * group[large.COUNT]
        )
        work.rates[at] = where(
            (group[large.COUNT] > 0.0) & (particle[small.NUMBER] > 0.0), rate, 0.0
        )
        total += work.rates[at]
    return total


@routine
def _hand_over(
    fields: LaneArray,
    total: Lanes,
    lost: Lanes,
    rules: AerosolRules,
    n_active: int,
    work: _ScavengingWorkspace,
) -> None:
    brought, dust, traced = work.brought, broadcast(0.0), broadcast(0.0)
    for component in range(1, rules.is_traced.size):
        dust += rules.dust_volume[component] * fields[1 + component]
        traced += rules.is_traced[component] * fields[1 + component]
    per_rate = ratio(lost, total)
    grain = cbrt(ratio(dust, SPHERE * fields[0]))
    for field in range(fields.size):
        brought[field] = per_rate * fields[field]
        fields[field] -= lost * fields[field]
    if rules.traced_field:
        brought[rules.traced_field] = per_rate * traced
    surface = where(dust > 0.0, 4.0 * math.pi * grain * grain, 0.0)
    for at in range(n_active):
        rate, gained = work.rates[at], work.gained[at]
        sites = surface * work.groups[work.active[at], large.SITES]
        if any_lane(sites > 0.0):
            gained[0] += rate * brought[0] * chance(sites)
        for field in range(1, fields.size):
            gained[field] += rate * brought[field]


@routine
def _share_out(
    groups: Indices,
    n_active: int,
    cells: Indices,
    contacts: Array,
    n_bins: int,
    work: _ScavengingWorkspace,
) -> None:
    members, n_frozen = work.members, work.members.shape[0] - contacts.shape[0]
    for at in range(n_active):
        (category, first, end), gained = groups[work.active[at]], work.gained[at]
        per_weight = ratio(1.0, work.groups[work.active[at], large.WEIGHT])
        for k in range(first, end):
            share = large.member_weight(members, k, work.layout) * per_weight
            for field in range(1, gained.size):
                members[k, field] += share * gained[field]
            if contacts.size and category == LIQUID:
                store(contacts[k if k < n_bins else k - n_frozen], cells, share * gained[0])
        for field in range(gained.size):
            gained[field] = 0.0


@tile_kernel("scavenging")
def scavenge(
    counter: Indices,
    tiles: Indices,
    state: ScavengingCells,
    of_aerosol: AerosolRules,
    rules: CollectorRules,
    dt: float,
) -> None:
    (n_categories, n_bins, _), layout = state.particles.number.shape, field_layout(state.particles)
    aerosol = tile_amounts(state.aerosol)
    n_groups = len(rules.groups)
    on_grid = n_categories * n_bins
    geometry = lane_zeros((aerosol.shape[1], small.N_MEASURES))
    sums = lane_zeros((layout.n_fields,))
    work = _ScavengingWorkspace(
        layout,
        lane_zeros((on_grid + state.cohorts.number.shape[1], layout.n_fields)),
        lane_zeros((n_groups, large.N_MEASURES)),
        np.empty(n_groups, dtype=np.intp),
        lane_zeros((n_groups,)),
        lane_zeros((n_groups, layout.first_frozen)),
        lane_zeros((layout.first_frozen,)),
    )
    for tile in drawn_tiles(counter, len(tiles)):
        cells, n_active = tiles[tile], 0
        for category in range(n_categories):
            load_category(state.particles, category, cells, work.members[category * n_bins :])
        load_category(state.cohorts, 0, cells, work.members[on_grid:])
        around = large.surroundings(load_air(state.air, cells), rules)
        for at in range(n_groups):
            category, first, end = rules.groups[at]
            members = work.members[first:end]
            work.active[n_active] = at
            n_active += large.describe_group(
                members, category, layout, around, rules, sums, work.groups[at]
            )
        if not n_active:
            continue
        load_amounts(state.aerosol, cells, aerosol)
        describe_aerosol(aerosol[0], of_aerosol.solids, around.gas, around.drag, geometry)
        density = load(state.density, cells)
        for k in range(aerosol.shape[1]):
            if any_lane(geometry[k, small.NUMBER] > 0.0):
                fields, conductivity = aerosol[0, k], of_aerosol.conductivity[k]
                total = _find_rates(
                    fields, geometry[k], conductivity, around, rules, n_active, work
                )
                if state.coefficients.size:
                    store(state.coefficients[k], cells, total * density)
                _hand_over(fields, total, chance(total * density * dt), of_aerosol, n_active, work)
        _share_out(rules.groups, n_active, cells, state.contacts, n_bins, work)
        store_amounts(state.aerosol, cells, aerosol)
        for category in range(n_categories):
            store_category(state.particles, category, cells, work.members[category * n_bins :])
        store_category(state.cohorts, 0, cells, work.members[on_grid:])
