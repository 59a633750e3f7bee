"""The amounts of cloud, rain, ice and graupel, and the accumulators of their process rates.

A drop is rain from a threshold mass on. A cohort lies wholly on one side of it, and a bin of the
grid is split by its exponential density.
"""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.core.categories import AMOUNTS
from parcelbin.core.state import State, by_cell, once
from parcelbin.numerics.exponential_density import fit_slope, part_between
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.particles.populations import cohorts_of
from parcelbin.simd.compiler import entry_point, routine
from parcelbin.simd.functions import broadcast, minimum
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes
from parcelbin.simd.tiles import load, store

ACCUMULATOR_FIELD = "rate_tallies"  # of the state: (row, threshold, level, column)

CLOUD_NUMBER, CLOUD_WATER, RAIN_NUMBER, RAIN_WATER = range(4)
N_LIQUID, N_AMOUNTS = 4, len(AMOUNTS)


class Thresholds(NamedTuple):
    masses: Array  # kg; none in a case without rates
    bins: Indices  # that hold them
    mass_edges: Array


def thresholds_on(mass_edges: Array, masses: Array | tuple[float, ...] = ()) -> Thresholds:
    masses = np.array(masses, dtype=float)
    return Thresholds(masses, np.searchsorted(mass_edges, masses) - 1, mass_edges)


@once
def accumulators_in(state: State) -> Array:
    """A view of the state's accumulators by (row, threshold, cell), empty without rates."""
    return (
        by_cell(state.further[ACCUMULATOR_FIELD])
        if ACCUMULATOR_FIELD in state.further
        else np.empty((0, 0, 0))
    )


@routine
def add_to_accumulators(
    sums: LaneArray, first_row: int, cells: Indices, accumulators: Array
) -> None:
    """Hand over a tile's `sums[threshold, row]`, and clear them."""
    for at in range(sums.shape[0]):
        for row in range(sums.shape[1]):
            values = accumulators[first_row + row, at]
            store(values, cells, load(values, cells) + sums[at, row])
            sums[at, row] = 0.0


@routine
def rain_shares(number: Lanes, mass: Lanes, thresholds: Thresholds, at: int) -> tuple[Lanes, Lanes]:
    """The shares of the number and of the mass that are rain, in the bin of a threshold."""
    lower = thresholds.mass_edges[thresholds.bins[at]]
    upper = thresholds.mass_edges[thresholds.bins[at] + 1]
    slope = fit_slope(number, mass, lower, upper)
    of_number, of_mass = part_between(slope, lower, upper, thresholds.masses[at], upper)
    return minimum(of_number, 1.0), minimum(of_mass, 1.0)


@routine
def add_drops(
    drops: LaneArray, layout: FieldLayout, thresholds: Thresholds, sums: LaneArray
) -> None:
    """Add the amounts of a tile's `drops[bin, field]` to `sums[threshold, amount]`."""
    for at in range(thresholds.masses.size):
        split = thresholds.bins[at]
        shares = rain_shares(drops[split, 0], total_mass(drops, split, layout), thresholds, at)
        for field in range(2):
            cloud = (1.0 - shares[field]) * drops[split, field]
            rain = shares[field] * drops[split, field]
            for k in range(split):
                cloud += drops[k, field]
            for k in range(split + 1, drops.shape[0]):
                rain += drops[k, field]
            sums[at, CLOUD_NUMBER + field] += cloud
            sums[at, RAIN_NUMBER + field] += rain


@routine
def _split_bin(
    number: Array, mass: Array, thresholds: Thresholds, at: int, cells: Indices, found: Array
) -> None:
    k, held = thresholds.bins[at], broadcast(0.0)
    for component in range(len(mass)):
        held += load(mass[component, k], cells)
    amounts = load(number[k], cells), load(mass[0, k], cells)
    shares = rain_shares(amounts[0], held, thresholds, at)
    for field in range(2):
        store(found[CLOUD_NUMBER + field, at], cells, (1.0 - shares[field]) * amounts[field])
        store(found[RAIN_NUMBER + field, at], cells, shares[field] * amounts[field])


@entry_point
def _measure(
    number: Array,
    mass: Array,
    cohort_number: Array,
    cohort_mass: Array,
    masses: Array,
    bins: Indices,
    mass_edges: Array,
) -> Array:
    """Sum the amounts. It takes plain arrays, as named tuples would cost more than the sums."""
    (n_categories, n_bins, n_cells), cells = number.shape, np.empty(WIDTH, dtype=np.intp)
    found = np.zeros((N_AMOUNTS, masses.size, n_cells))
    for at in range(masses.size):
        for start in range(0, n_cells, WIDTH):
            for lane in range(WIDTH):
                cells[lane] = min(start + lane, n_cells - 1)
            _split_bin(number[0], mass[0], Thresholds(masses, bins, mass_edges), at, cells, found)
        for category in range(n_categories):
            for k in range(n_bins):
                row = 2 + 2 * category if category or k > bins[at] else CLOUD_NUMBER
                for cell in range(n_cells if category or k != bins[at] else 0):
                    found[row, at, cell] += number[category, k, cell]
                    found[row + 1, at, cell] += mass[category, 0, k, cell]
        for k in range(len(cohort_number)):
            for cell in range(n_cells):
                count, held = cohort_number[k, cell], 0.0
                for component in range(len(cohort_mass)):
                    held += cohort_mass[component, k, cell]
                row = RAIN_NUMBER if held >= masses[at] * count else CLOUD_NUMBER
                found[row, at, cell] += count
                found[row + 1, at, cell] += cohort_mass[0, k, cell]
    return found


def measure_amounts(state: State, thresholds: Thresholds) -> Array:
    """The amounts per kg of dry air, by (amount, threshold, cell)."""
    cohorts = cohorts_of(state)
    return _measure(
        by_cell(state.number),
        by_cell(state.mass),
        by_cell(cohorts.number),
        by_cell(cohorts.mass),
        *thresholds,
    )
