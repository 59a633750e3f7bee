"""The water in each cell of a state, which sets its heat capacity."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.frozen_properties import HELD_LIQUID
from parcelbin.core.state import State, by_cell, once
from parcelbin.particles.populations import cohorts_of, particle_bins
from parcelbin.physics.energy import Water, temperature_after
from parcelbin.simd.compiler import entry_point, routine, unsigned
from parcelbin.simd.lanes import WIDTH
from parcelbin.simd.memory import scalars
from parcelbin.simd.tiles import load, store


@once
def water_arrays(state: State) -> tuple[Array, ...]:
    """The arguments of `sum_water`."""
    haze, bins = by_cell(state.aerosol_mass[0]), particle_bins(state)
    cohorts = by_cell(cohorts_of(state).mass[0])
    return bins.mass, bins.frozen_properties, haze, cohorts, by_cell(state.vapour)


def cell_water(state: State) -> Water:
    """The water of each cell. Unlike NumPy's, its sums have one order for any number of cells."""
    mass, frozen_properties, haze, cohorts, vapour = water_arrays(state)
    sums = np.empty((2, vapour.size))
    _find_water(mass, frozen_properties, haze, cohorts, vapour, sums)
    return Water(sums[0], vapour, sums[1])


def release_heat(state: State, had: Water) -> None:
    """Warm the air by the changes of phase since it `had` this water."""
    _warm(by_cell(state.temperature), had, cell_water(state)._replace(total=had.total))


@routine
def _add_rows(values: Array, sums: Array) -> None:
    """Add the rows to `sums`, four at a time, so that a single cell need not wait for each sum."""
    n_rows, n_cells, flat = values.shape[0], unsigned(sums.size), scalars(values)
    if n_cells == 1:
        total = sums[0]
        for k in range(0, n_rows - 3, 4):
            total += (flat[k] + flat[k + 1]) + (flat[k + 2] + flat[k + 3])
        sums[0] = total
    for k in range(0, n_rows - 3 if n_cells > 1 else 0, 4):
        first, second, third, fourth = values[k], values[k + 1], values[k + 2], values[k + 3]
        for cell in range(n_cells):
            sums[cell] += (first[cell] + second[cell]) + (third[cell] + fourth[cell])
    for k in range(n_rows & ~3, n_rows):
        for cell in range(n_cells):
            sums[cell] += values[k, cell]


@entry_point
def _find_water(
    mass: Array, frozen_properties: Array, haze: Array, cohorts: Array, vapour: Array, sums: Array
) -> None:
    sum_water(mass, frozen_properties, haze, cohorts, vapour, sums)


@routine
def sum_water(
    mass: Array, frozen_properties: Array, haze: Array, cohorts: Array, vapour: Array, sums: Array
) -> None:
    """Fill `sums[all water or ice, cell]`."""
    total, ice = sums[0], sums[1]
    for cell in range(total.size):
        total[cell] = ice[cell] = 0.0
    for category in range(mass.shape[0]):
        _add_rows(mass[category, 0], ice if category else total)
    _add_rows(haze, total)
    _add_rows(cohorts, total)
    for cell in range(total.size):
        total[cell] += ice[cell] + vapour[cell]
    for category in range(frozen_properties.shape[0] if frozen_properties.size else 0):
        for k in range(frozen_properties.shape[2]):
            liquid, water = frozen_properties[category, HELD_LIQUID, k], mass[1 + category, 0, k]
            for cell in range(ice.size):
                ice[cell] -= min(max(liquid[cell], 0.0), water[cell])


@entry_point
def _warm(temperature: Array, had: Water, has: Water) -> None:
    cells = np.empty(WIDTH, dtype=np.intp)
    for start in range(0, temperature.size, WIDTH):
        for lane in range(WIDTH):
            cells[lane] = min(start + lane, temperature.size - 1)
        before = Water(load(had.total, cells), load(had.vapour, cells), load(had.ice, cells))
        after = Water(load(has.total, cells), load(has.vapour, cells), load(has.ice, cells))
        store(temperature, cells, temperature_after(load(temperature, cells), before, after))
