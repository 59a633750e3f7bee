"""Collisions of two cohorts at their true sizes. See "Collisions" in docs/cohorts.md.

A cohort a is lost at the rate Lambda_a = sum_b K_ab n_b. In a step h, two cohorts have

    K_ab n_a n_b min(tau_a, tau_b),   tau_a = (1 - exp(-Lambda_a h)) / Lambda_a

collisions, whose products join the grid.

Cohorts of nearly one size form a pool, so that the sum is short for any number of them. Pools are
narrowest around the cloud's mean size, where the small differences of size set the rate.
"""

import math
from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, WATER_SPHERE, Array, Indices
from parcelbin.numerics.air_lattice import Placement
from parcelbin.particles.cohorts import WIDEST_COHORT, cohort_mass
from parcelbin.particles.layout import Bins
from parcelbin.processes.collisions.accumulators import (
    ACCRETED,
    ACCRETED_DROPS,
    CLOUD_MERGERS,
    CONVERTED,
    EXPECTED,
    NEW_RAINDROPS,
    RAIN_MERGERS,
)
from parcelbin.simd.compiler import inline, routine, tile_kernel
from parcelbin.simd.tiles import drawn_tiles

# The kernel's table runs over ln r of the larger drop, and the root of ln (large/small radius).
_SMALLEST_RADIUS, _SIZE_SPACING, _N_SIZES = 0.1e-6, 0.025, 370
_GAP_SPACING, _N_GAPS = 0.05, 56
_INSIDE = 1.000001  # back from the end of an axis, so that a node always follows
_LEAST_DEVIATION = 1e-9  # of the mass, for a cloud of one size
_POOLS_PER_DEVIATION = 1.0  # of the mass, near its mean
_MOST_POOLS = 256

# Columns of a pool. The sums of its fields follow, from the first component on.
_NUMBER, _MASS, _SQUARES, _VARIANCE, _SIZE, _INNER_GAP, _LOSS, _GONE, _RAIN, _FIELDS = range(10)


class Cohorts(NamedTuple):
    bins: Bins
    variance: Array  # (cohort, cell), of the squared radius [m4]; without rows if there is none


class CohortKernel(NamedTuple):
    table: Array  # (row of the lattice, point of `kernel_masses`)
    placement: Placement
    density: Array  # (cell), of the dry air


class _CohortWorkspace(NamedTuple):
    masses: Array  # (cohort): of one droplet
    slots: Indices  # (cohort): its place in `ranks`
    ranks: Indices  # (slot): its pool, counted from the smallest
    pools: Array  # (pool, column)
    rates: Array  # (large pool, small pool), kg-1 s-1


def kernel_masses() -> tuple[Array, Array]:
    """The masses of the small and the large drop at each point of the table."""
    large = np.repeat(_SIZE_SPACING * np.arange(_N_SIZES), _N_GAPS)
    small = np.maximum(large - np.tile((_GAP_SPACING * np.arange(_N_GAPS)) ** 2, _N_SIZES), 0.0)
    smallest = WATER_SPHERE * _SMALLEST_RADIUS**3
    return smallest * np.exp(3.0 * small), smallest * np.exp(3.0 * large)


@inline
def _kernel(table: Array, placement: Placement, cell: int, size: float, gap: float) -> float:
    """The kernel [m3 s-1]. It is linear in the gap between nodes, as for drops of like speed."""
    position = min(max(size * (1.0 / _SIZE_SPACING), 0.0), _N_SIZES - _INSIDE)
    steps = min(gap * (1.0 / _GAP_SPACING**2), (_N_GAPS - _INSIDE) ** 2)
    row, column = int(position), int(math.sqrt(steps))
    down, across = position - row, (steps - column * column) / (2 * column + 1)
    kernel = 0.0
    for corner in range(3):
        if placement.weights[cell, corner] > 0.0:
            node = table[placement.rows[placement.nodes[cell, corner]], row * _N_GAPS + column :]
            lower = node[0] + across * (node[1] - node[0])
            upper = node[_N_GAPS] + across * (node[_N_GAPS + 1] - node[_N_GAPS])
            kernel += placement.weights[cell, corner] * (lower + down * (upper - lower))
    return kernel


@routine
def _rank(bins: Bins, cell: int, work: _CohortWorkspace) -> int:
    """Give each cohort its pool, and return the count of the pools."""
    number, masses, slots, ranks = bins.number[0], work.masses, work.slots, work.ranks
    all_number = all_mass = deviation = 0.0
    for k in range(masses.size):
        masses[k] = 0.0
        if number[k, cell] > TRACE_NUMBER:
            mass = cohort_mass(bins, k, cell)
            masses[k] = mass / number[k, cell]
            all_number, all_mass = all_number + number[k, cell], all_mass + mass
    if all_mass <= 0.0:
        return 0
    mean = all_mass / all_number
    for k in range(masses.size):
        deviation += number[k, cell] * abs(masses[k] - mean) if masses[k] > 0.0 else 0.0
    deviation = deviation / all_mass + _LEAST_DEVIATION
    for slot in range(_MOST_POOLS):
        ranks[slot] = -1
    for k in range(masses.size):
        if masses[k] > 0.0:
            # Far from the mean, a pool spans a third in the logarithm of the mass.
            distance = abs(masses[k] - mean) / min(masses[k], mean)
            steps = math.log((1.0 + distance / deviation) * (1.0 + distance) ** 2)
            away = int(min(_POOLS_PER_DEVIATION * steps, _MOST_POOLS // 2 - 1))
            slots[k] = _MOST_POOLS // 2 + (away if masses[k] > mean else -1 - away)
            ranks[slots[k]] = 0
    count = 0
    for slot in range(_MOST_POOLS):
        if ranks[slot] == 0:
            ranks[slot], count = count, count + 1
    return count


@routine
def _fill_pools(cohorts: Cohorts, cell: int, pools: Array, work: _CohortWorkspace) -> None:
    bins, variance = cohorts
    masses = work.masses
    first_property = _FIELDS + bins.mass.shape[1]
    for index in range(pools.shape[0]):
        for column in range(pools.shape[1]):
            pools[index, column] = 0.0
    for k in range(masses.size):
        if masses[k] > 0.0:
            pool, number = pools[work.ranks[work.slots[k]]], bins.number[0, k, cell]
            offset = masses[k] - pool[_MASS]  # Welford's update, which keeps the digits
            pool[_NUMBER] += number
            pool[_MASS] += offset * (number / pool[_NUMBER])
            pool[_SQUARES] += number * offset * (masses[k] - pool[_MASS])
            pool[_VARIANCE] += number * variance[k, cell] if variance.size else 0.0
            for column in range(_FIELDS, first_property):
                pool[column] += bins.mass[0, column - _FIELDS, k, cell]
            for column in range(first_property, pool.size):
                pool[column] += bins.properties[0, column - first_property, k, cell]
    for index in range(pools.shape[0]):
        pool = pools[index]
        pool[_SIZE] = math.log(pool[_MASS] / (WATER_SPHERE * _SMALLEST_RADIUS**3)) / 3.0
        # Two droplets of an even spread differ by 1.15 standard deviations on average.
        spread = math.sqrt(max(pool[_SQUARES], 0.0) / pool[_NUMBER]) / (3.0 * pool[_MASS])
        pool[_INNER_GAP] = spread * 2.0 / math.sqrt(3.0)
        if variance.size:  # from that of the squared radius to that of ln r
            slope = 2.0 * _SMALLEST_RADIUS**2 * math.exp(2.0 * pool[_SIZE])
            pool[_VARIANCE] = min(pool[_VARIANCE] / (pool[_NUMBER] * slope**2), WIDEST_COHORT**2)


@inline
def _mean_gap(gap: float, variance: float) -> float:
    """The mean of the absolute value of a normal variable."""
    if variance <= 0.0:
        return gap
    scale = math.sqrt(2.0 * variance)
    return scale * math.exp(-((gap / scale) ** 2)) / math.sqrt(math.pi) + gap * math.erf(
        gap / scale
    )


@routine
def _find_rates(
    pools: Array, table: Array, placement: Placement, cell: int, density: float, rates: Array
) -> None:
    for j in range(pools.shape[0]):
        large = pools[j]
        for i in range(j + 1):
            small = pools[i]
            gap = large[_SIZE] - small[_SIZE] if i < j else large[_INNER_GAP]
            gap = _mean_gap(max(gap, 0.0), large[_VARIANCE] + small[_VARIANCE])
            size = 0.5 * (large[_SIZE] + small[_SIZE] + gap)
            pairs = large[_NUMBER] * small[_NUMBER] * (1.0 if i < j else 0.5)
            rates[j, i] = _kernel(table, placement, cell, size, gap) * density * pairs
            large[_LOSS] += rates[j, i]
            small[_LOSS] += rates[j, i]


@routine
def _make_products(
    pools: Array, rates: Array, dt: float, cell: int, drops: Bins, edges: Array
) -> None:
    """Add the products to the grid, and leave the count of the collisions in `rates`."""
    first_property, lowest = _FIELDS + drops.mass.shape[1], 0
    for j in range(pools.shape[0]):  # a pool decays exponentially, and so lasts any step
        expected_losses = pools[j, _LOSS] * dt / pools[j, _NUMBER]
        pools[j, _LOSS] = (
            dt * -math.expm1(-expected_losses) / expected_losses if expected_losses > 0.0 else dt
        )
    for j in range(pools.shape[0]):
        large = pools[j]
        while lowest < edges.size - 2 and large[_MASS] >= edges[lowest + 1]:
            lowest += 1
        target = lowest
        for i in range(j + 1):
            small = pools[i]
            while target < edges.size - 2 and large[_MASS] + small[_MASS] >= edges[target + 1]:
                target += 1
            events = rates[j, i] * min(large[_LOSS], small[_LOSS])
            of_large, of_small = events / large[_NUMBER], events / small[_NUMBER]
            large[_GONE] += of_large
            small[_GONE] += of_small
            drops.number[0, target, cell] += events
            rates[j, i] = events
            for column in range(_FIELDS, large.size):
                moved = of_large * large[column] + of_small * small[column]
                if column < first_property:
                    drops.mass[0, column - _FIELDS, target, cell] += moved
                else:
                    drops.properties[0, column - first_property, target, cell] += moved


@routine
def _accumulate(
    pools: Array, numbers: Array, threshold: float, work: _CohortWorkspace, expected: Array
) -> None:
    """Sort the collisions by kind. A pool can have cohorts on both sides of the threshold."""
    for j in range(pools.shape[0]):
        pools[j, _RAIN] = 0.0
    for k in range(numbers.size):
        if work.masses[k] >= threshold:
            pool = pools[work.ranks[work.slots[k]]]
            pool[_RAIN] = min(pool[_RAIN] + numbers[k] / pool[_NUMBER], 1.0)
    for j in range(pools.shape[0]):
        for i in range(j + 1):
            large, small, count = pools[j], pools[i], work.rates[j, i]
            mixed = count * (large[_RAIN] + small[_RAIN] - 2.0 * large[_RAIN] * small[_RAIN])
            expected[RAIN_MERGERS] += count * large[_RAIN] * small[_RAIN]
            expected[ACCRETED_DROPS] += mixed
            expected[ACCRETED] += mixed * min(small[_MASS], threshold)
            count *= (1.0 - large[_RAIN]) * (1.0 - small[_RAIN])
            if large[_MASS] + small[_MASS] >= threshold:
                expected[NEW_RAINDROPS] += count
                expected[CONVERTED] += count * (large[_MASS] + small[_MASS])
            else:
                expected[CLOUD_MERGERS] += count


@routine
def _take_parents(bins: Bins, cell: int, work: _CohortWorkspace) -> None:
    for k in range(work.masses.size):
        if work.masses[k] > 0.0:
            gone = min(work.pools[work.ranks[work.slots[k]], _GONE], 1.0)
            bins.number[0, k, cell] -= gone * bins.number[0, k, cell]
            for row in range(bins.mass.shape[1]):
                bins.mass[0, row, k, cell] -= gone * bins.mass[0, row, k, cell]
            for row in range(bins.properties.shape[1]):
                bins.properties[0, row, k, cell] -= gone * bins.properties[0, row, k, cell]


@tile_kernel("collisions")
def collide_cohorts(
    counter: Indices,
    tiles: Indices,
    cohorts: Cohorts,
    drops: Bins,
    edges: Array,
    kernel: CohortKernel,
    accumulated: tuple[Array, Array],
    dt: float,
) -> None:
    """Collide for a step. `accumulated` has the thresholds' masses and their accumulators."""
    table, placement, density = kernel
    thresholds, sums = accumulated
    _, n_components, n_cohorts, _ = cohorts.bins.mass.shape
    most = min(n_cohorts, _MOST_POOLS)
    work = _CohortWorkspace(
        np.empty(n_cohorts),
        np.empty(n_cohorts, dtype=np.intp),
        np.empty(_MOST_POOLS, dtype=np.intp),
        np.empty((most, _FIELDS + n_components + drops.properties.shape[1])),
        np.empty((most, most)),
    )
    for tile in drawn_tiles(counter, len(tiles)):
        for lane in range(tiles.shape[1]):
            cell = tiles[tile, lane]
            if lane > 0 and cell == tiles[tile, lane - 1]:  # the padding
                break
            pools = work.pools[: _rank(cohorts.bins, cell, work)]
            if pools.size:
                _fill_pools(cohorts, cell, pools, work)
                _find_rates(pools, table, placement, cell, density[cell], work.rates)
                _make_products(pools, work.rates, dt, cell, drops, edges)
                for at in range(thresholds.size):
                    expected = sums[EXPECTED:, at, cell]
                    numbers = cohorts.bins.number[0]
                    _accumulate(pools, numbers[:, cell], thresholds[at], work, expected)
                _take_parents(cohorts.bins, cell, work)
