"""The water in each cell of a state, which sets its heat capacity."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.state import State, by_cell
from parcelbin.physics.energy import Water
from parcelbin.simd.compiler import entry_point, routine


def cell_water(state: State) -> Water:
    """By cell. The sums have one order for any number of cells, which NumPy's have not."""
    haze, vapour = by_cell(state.aerosol_mass[0]), by_cell(state.vapour)
    cohorts = by_cell(state["cohort_mass"][0]) if state.has_cohorts else haze[:0]
    total, ice = _sum_bins(by_cell(state.mass), haze, cohorts, vapour)
    return Water(total, vapour, ice)


@routine
def _add_rows(values: Array, sums: Array) -> None:
    for k in range(values.shape[0]):
        row = values[k]
        for cell in range(sums.size):
            sums[cell] += row[cell]


@entry_point
def _sum_bins(mass: Array, haze: Array, cohorts: Array, vapour: Array) -> tuple[Array, Array]:
    total, ice = np.zeros(vapour.size), np.zeros(vapour.size)
    for category in range(mass.shape[0]):
        _add_rows(mass[category, 0], ice if category else total)
    _add_rows(haze, total)
    _add_rows(cohorts, total)
    for cell in range(total.size):
        total[cell] += ice[cell] + vapour[cell]
    return total, ice
