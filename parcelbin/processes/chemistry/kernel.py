"""Uptake of gases by the drops, and oxidation of S(IV), in backward steps that include the pH.

In the symbols of docs/chemistry.md, a gas's concentration c in a drop and the sulphate follow

    dc/dt = k_t (c_g - c/(H* R T)),
    d[S(VI)]/dt = (k_0 [SO2] + k_1 [HSO3-] + k_2 [SO3--]) [O3]
                  + k_3 [H+] [HSO3-] [H2O2]/(1 + 13 [H+]).

The work is in mol per kg of air. In a step h, `_TRANSFER` is h k_t, `_INTAKE` that times the drops'
volume per volume of air, `_RELEASE` is h k_t/(H* R T), and `_REACTION` the loss by oxidation. So a
bin ends with (total + intake gas)/(1 + release + reaction).

Haze and salty drops exchange nitric acid and ammonia alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, WATER_DENSITY, WATER_SPHERE, Array, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.core.state import Air, State, by_cell
from parcelbin.particles.layout import (
    Bins,
    FieldLayout,
    field_layout,
    load_category,
    store_category,
    total_mass,
)
from parcelbin.particles.populations import aerosol_bins, cohort_bins, particle_bins
from parcelbin.physics import aqueous
from parcelbin.physics.aqueous import (
    CO2,
    H2O2,
    HNO3,
    MOLAR_MASSES,
    NH3,
    O3,
    SO2,
    SULFATE,
    Constants,
)
from parcelbin.physics.fall_speed import DragTerms, drag_terms, fall_speed
from parcelbin.physics.growth import ventilation
from parcelbin.physics.substances import Substance, usual_name
from parcelbin.simd.compiler import inline, routine, tile_kernel
from parcelbin.simd.functions import any_lane, broadcast, cbrt, maximum, minimum, ratio, sqrt, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import all_tiles, drawn_tiles, load, store

N_GASES, N_DISSOLVED = len(aqueous.GASES), len(aqueous.DISSOLVED)
_LONGEST_STEP = 2.0  # s
_PASSES = 3  # between the drops' pH and the gases at the end of a step
_LITRE_ATMOSPHERES = 0.082057  # the gas constant, per mol and K
# mol per litre of H+. So many bisections of this range leave an error of 3e-6 in the pH.
_LEAST_ACIDITY, _MOST_ACIDITY, _BISECTIONS = 1e-12, 100.0, 21

# Rows of the work space, each (bin, species). All rates are multiplied by the step.
_TOTAL, _AT_END, _INTAKE, _TRANSFER, _RELEASE, _REACTION, _N_ROWS = range(7)
# Columns of `_ChemistryWorkspace.bins`. The time is the step in a dilute bin, and else zero.
_WATER, _BY_PEROXIDE, _BY_OZONE, _SALT_AMMONIA, _ALKALINITY, _DILUTE_TIME, _N_COLUMNS = range(7)
SALT_SULFATE, SALT_AMMONIUM, SALT_ALKALINITY = range(3)  # columns of `Solutes.salts`
_START, _END = range(2)  # rows of `_ChemistryWorkspace.gas`, for one step


class Solutes(NamedTuple):
    """What the chemistry finds among a case's components."""

    first_dissolved: int  # the others follow, in the order of `aqueous.DISSOLVED`
    salts: Array  # (component, sulphate or ammonium or alkalinity), mol kg-1

    @classmethod
    def among(cls, components: Sequence[Substance]) -> "Solutes":
        salts = [aqueous.SALT_IONS.get(usual_name(one.name), (0.0,) * 3) for one in components]
        first = components.index(aqueous.DISSOLVED[0])
        return cls(first, np.array(salts) * (np.arange(len(salts)) < first)[:, None])

    def moles(self, mass: Array) -> Array:
        """The moles by (species, ...) in `mass[component, ...]`, with the ions of the salts."""
        dissolved = mass[self.first_dissolved :][:N_DISSOLVED]
        totals = np.einsum("s...,s->s...", dissolved, 1.0 / np.array(MOLAR_MASSES))
        totals[[SULFATE, NH3]] += np.tensordot(self.salts[:, :SALT_ALKALINITY].T, mass, 1)
        return np.asarray(totals)


class _ChemistryCells(NamedTuple):
    particles: Bins
    cohorts: Bins
    aerosol: Bins
    gas: Array
    reacted: Array
    temperature: Array
    pressure: Array
    density: Array


class _ChemistryWorkspace(NamedTuple):
    layout: FieldLayout
    drops: LaneArray  # (bin, field); the cohorts and then the haze follow as further bins
    first_haze: int
    in_haze: bool  # whether haze and salty drops take part
    species: LaneArray  # (row, bin, species)
    bins: LaneArray  # (bin, column); the water is in litres, and zero where the bin takes no part
    gas: LaneArray  # (start or end, gas)
    reacted: LaneArray  # (component), kg kg-1
    diffusivity: LaneArray  # (gas), m2 s-1
    schmidt_root: LaneArray  # (gas): the cube root of its Schmidt number


class Chemistry:
    def __init__(self, components: Sequence[Substance], in_haze: bool, threads: int) -> None:
        self._rules, self._threads = (Solutes.among(components), in_haze), threads

    def step(self, state: State, dt: float, air_before: Air) -> None:
        arrays = state.gas, state.reacted_mass, state.temperature, state.pressure
        drops = particle_bins(state), cohort_bins(state), aerosol_bins(state)
        cells = _ChemistryCells(*drops, *map(by_cell, (*arrays, state.dry_air_density)))
        tiles = all_tiles(state.temperature.size)
        if dt > 0.0:
            share_tiles(_react, len(tiles), self._threads, tiles, cells, *self._rules, dt)


@routine
def _fill_transfer_terms(
    work: _ChemistryWorkspace,
    solutes: Solutes,
    temperature: Lanes,
    density: Lanes,
    drag: DragTerms,
    step: float,
) -> None:
    drops, species = work.drops, work.species
    first, salts = 1 + solutes.first_dissolved, solutes.salts
    for k in range(drops.shape[0]):
        totals, ammonium, alkalinity = species[_TOTAL, k], broadcast(0.0), broadcast(0.0)
        for s in range(N_DISSOLVED):
            totals[s] = drops[k, first + s] * (1.0 / MOLAR_MASSES[s])
        for component in range(1, first - 1):
            totals[SULFATE] += salts[component, SALT_SULFATE] * drops[k, 1 + component]
            ammonium += salts[component, SALT_AMMONIUM] * drops[k, 1 + component]
            alkalinity += salts[component, SALT_ALKALINITY] * drops[k, 1 + component]
        totals[NH3] += ammonium
        dilute = totals[SULFATE] + totals[HNO3] < aqueous.MOST_CONCENTRATED * drops[k, 1]
        dilute = dilute & (k < work.first_haze)
        water = where((dilute | work.in_haze) & (drops[k, 0] > TRACE_NUMBER), drops[k, 1], 0.0)
        row, mass = work.bins[k], total_mass(drops, k, work.layout)
        row[_WATER], row[_SALT_AMMONIA], row[_ALKALINITY] = water, ammonium, alkalinity
        row[_DILUTE_TIME] = where(dilute, step, 0.0)
        if not any_lane(water > 0.0):
            continue
        radius = maximum(cbrt(ratio(mass, drops[k, 0] * WATER_SPHERE)), 1e-9)
        reynolds_root = sqrt(2.0 * radius * fall_speed(radius, drag) / drag.kinematic_viscosity)
        for s in range(N_GASES):
            time = broadcast(step) if s in (NH3, HNO3) else row[_DILUTE_TIME]
            diffusivity = work.diffusivity[s] * ventilation(work.schmidt_root[s] * reynolds_root)
            rate = aqueous.transfer_rate(s, radius, temperature, diffusivity)
            transfer = time * rate * ratio(mass, water)
            species[_TRANSFER, k, s] = transfer
            species[_INTAKE, k, s] = transfer * water * density * (1.0 / WATER_DENSITY)
            species[_REACTION, k, s], species[_AT_END, k, s] = 0.0, totals[s]


@inline
def _at_end(work: _ChemistryWorkspace, k: int, s: int, release: Lanes) -> Lanes:
    species = work.species
    return (species[_TOTAL, k, s] + species[_INTAKE, k, s] * work.gas[_END, s]) / (
        1.0 + release + species[_REACTION, k, s]
    )


@routine
def _balance_bin(work: _ChemistryWorkspace, k: int, c: Constants, temperature: Lanes) -> None:
    """Find the pH at which the bin's totals at the end of the step have no charge."""
    species, per_litre = work.species, ratio(1.0, work.bins[k, _WATER])
    transfer, scale = species[_TRANSFER, k], 1.0 / (_LITRE_ATMOSPHERES * temperature)
    low, high = broadcast(_LEAST_ACIDITY), broadcast(_MOST_ACIDITY)
    for _ in range(_BISECTIONS):
        h = sqrt(low * high)
        henry = aqueous.effective_henry(h, c)
        charge = aqueous.net_charge(
            h,
            per_litre * _at_end(work, k, SO2, scale * transfer[SO2] / henry[SO2]),
            per_litre * _at_end(work, k, NH3, scale * transfer[NH3] / henry[NH3]),
            per_litre * _at_end(work, k, HNO3, scale * transfer[HNO3] / henry[HNO3]),
            per_litre * _at_end(work, k, CO2, scale * transfer[CO2] / henry[CO2]),
            per_litre * species[_TOTAL, k, SULFATE],
            c,
        )
        charge += per_litre * work.bins[k, _ALKALINITY]
        low, high = where(charge > 0.0, low, h), where(charge > 0.0, h, high)
    h = sqrt(low * high)
    henry = aqueous.effective_henry(h, c)
    peroxide, ozone = aqueous.oxidation_constants(h, c)
    for s in range(N_GASES):
        species[_RELEASE, k, s] = scale * transfer[s] / henry[s]
        species[_AT_END, k, s] = _at_end(work, k, s, species[_RELEASE, k, s])
    time_per_litre = work.bins[k, _DILUTE_TIME] * per_litre
    peroxide, ozone = peroxide * time_per_litre, ozone * time_per_litre
    end = species[_AT_END, k]
    work.bins[k, _BY_PEROXIDE], work.bins[k, _BY_OZONE] = peroxide, ozone
    species[_REACTION, k, SO2] = peroxide * end[H2O2] + ozone * end[O3]
    species[_REACTION, k, H2O2], species[_REACTION, k, O3] = peroxide * end[SO2], ozone * end[SO2]


@routine
def _balance_gases(work: _ChemistryWorkspace) -> None:
    """Find the gases at the end of the step, for the bins' present pH."""
    species = work.species
    for s in range(N_GASES):
        available, demand = work.gas[_START, s], broadcast(1.0)
        for k in range(work.bins.shape[0]):
            if any_lane(work.bins[k, _WATER] > 0.0):
                release, kept = species[_RELEASE, k, s], 1.0 + species[_REACTION, k, s]
                available += species[_TOTAL, k, s] * release / (kept + release)
                demand += species[_INTAKE, k, s] * kept / (kept + release)
        work.gas[_END, s] = available / demand


@routine
def _finish_bin(work: _ChemistryWorkspace, k: int, solutes: Solutes) -> None:
    species, drop, wet = work.species, work.drops[k], work.bins[k, _WATER] > 0.0
    first, salts = 1 + solutes.first_dissolved, solutes.salts
    end, held = species[_AT_END, k], species[_TOTAL, k]
    for s in range(N_GASES):
        end[s] = _at_end(work, k, s, species[_RELEASE, k, s])
        held[s] = end[s] * (1.0 + species[_REACTION, k, s])  # all that was there to react
    for oxidant, column in ((H2O2, _BY_PEROXIDE), (O3, _BY_OZONE)):
        made = minimum(
            work.bins[k, column] * end[SO2] * end[oxidant], minimum(held[SO2], held[oxidant])
        )
        held[SO2], held[oxidant] = held[SO2] - made, held[oxidant] - made
        drop[first + SULFATE] += made * MOLAR_MASSES[SULFATE]
        for s, sign in ((SO2, -1.0), (oxidant, -1.0), (SULFATE, 1.0)):
            work.reacted[first - 1 + s] += sign * MOLAR_MASSES[s] * made

    # Where the salts' own ammonium has left, that much of them becomes sulphuric acid.
    bound = work.bins[k, _SALT_AMMONIA]
    split = where(wet, ratio(maximum(bound - held[NH3], 0.0), bound), 0.0)
    held[NH3] = maximum(held[NH3] - bound, 0.0)
    for component in range(1, first - 1):
        if salts[component, SALT_SULFATE] > 0.0:
            salt = split * drop[1 + component]
            acid = salt * (salts[component, SALT_SULFATE] * MOLAR_MASSES[SULFATE])
            drop[1 + component] -= salt
            drop[first + SULFATE] += acid
            work.reacted[component] -= salt
            work.reacted[first - 1 + SULFATE] += acid
            work.reacted[first - 1 + NH3] += salt - acid
    for s in range(N_GASES):
        drop[first + s] = where(wet, held[s] * MOLAR_MASSES[s], drop[first + s])


@tile_kernel("chemistry")
def _react(
    counter: Indices,
    tiles: Indices,
    state: _ChemistryCells,
    solutes: Solutes,
    in_haze: bool,
    dt: float,
) -> None:
    _, n_components, on_grid, _ = state.particles.mass.shape
    layout = field_layout(state.particles)
    first_haze = on_grid + state.cohorts.number.shape[1]
    n_bins = first_haze + state.aerosol.number.shape[1]
    work = _ChemistryWorkspace(
        layout,
        lane_zeros((n_bins, layout.n_fields)),
        first_haze,
        in_haze,
        lane_zeros((_N_ROWS, n_bins, N_DISSOLVED)),
        lane_zeros((n_bins, _N_COLUMNS)),
        lane_zeros((2, N_GASES)),
        lane_zeros((n_components,)),
        lane_zeros((N_GASES,)),
        lane_zeros((N_GASES,)),
    )
    n_steps = int(np.ceil(dt / _LONGEST_STEP))
    for tile in drawn_tiles(counter, len(tiles)):
        cells = tiles[tile]
        load_category(state.particles, LIQUID, cells, work.drops)
        load_category(state.cohorts, 0, cells, work.drops[on_grid:])
        load_category(state.aerosol, 0, cells, work.drops[first_haze:])
        temperature, density = load(state.temperature, cells), load(state.density, cells)
        pressure = load(state.pressure, cells)
        constants = aqueous.constants_at(temperature)
        drag = drag_terms(temperature, pressure, False)
        for component in range(n_components):
            work.reacted[component] = load(state.reacted[component], cells)
        for s in range(N_GASES):
            work.diffusivity[s] = aqueous.gas_diffusivity(s, temperature, pressure)
            work.schmidt_root[s] = cbrt(drag.kinematic_viscosity / work.diffusivity[s])
            gas = load(state.gas[s], cells)
            # Haze is too salty to hold the other gases.
            for k in range(n_bins if s in (NH3, HNO3) else first_haze, n_bins):
                gas += work.drops[k, 1 + solutes.first_dissolved + s]
                work.drops[k, 1 + solutes.first_dissolved + s] = 0.0
            work.gas[_START, s] = work.gas[_END, s] = gas * (1.0 / MOLAR_MASSES[s])

        for _ in range(n_steps):
            _fill_transfer_terms(work, solutes, temperature, density, drag, dt / n_steps)
            for _ in range(_PASSES):
                for k in range(n_bins):
                    if any_lane(work.bins[k, _WATER] > 0.0):
                        _balance_bin(work, k, constants, temperature)
                _balance_gases(work)
            for k in range(n_bins):
                if any_lane(work.bins[k, _WATER] > 0.0):
                    _finish_bin(work, k, solutes)
            for s in range(N_GASES):
                work.gas[_START, s] = work.gas[_END, s]

        store_category(state.particles, LIQUID, cells, work.drops)
        store_category(state.cohorts, 0, cells, work.drops[on_grid:])
        store_category(state.aerosol, 0, cells, work.drops[first_haze:])
        for s in range(N_GASES):
            store(state.gas[s], cells, work.gas[_START, s] * MOLAR_MASSES[s])
        for component in range(n_components):
            store(state.reacted[component], cells, work.reacted[component])
