"""The passage of droplets from their cohorts to the fixed grid.

A cohort is the droplets of one dry-size bin that have never collided, all of one size. Growth keeps
the difference of two droplets' squared radii, so that difference says whether they are alike.
"""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, WATER_SPHERE, Array, Indices
from parcelbin.core.state import State, by_cell
from parcelbin.particles.layout import Bins
from parcelbin.particles.populations import cohort_bins, particle_bins
from parcelbin.simd.compiler import entry_point, inline, routine
from parcelbin.simd.functions import cbrt
from parcelbin.simd.lanes import Lanes

# m2. Droplets that differ by more are not averaged: the usual grid resolves their difference.
UNLIKE = 25e-12
WIDEST_COHORT = 0.3  # standard deviation of ln r, which a shrinking cohort would pass
# From one layer to the next, the cleanest adiabatic cloud (10 cm-3) gains this much in 25 m.
_UNLIKE_LAYERS, _USUAL_THICKNESS = 110e-12, 25.0


@inline
def squared_radius(mass: Lanes) -> Lanes:
    radius = cbrt(mass * (1.0 / WATER_SPHERE))
    return radius * radius


@inline
def cohort_mass(cohorts: Bins, k: int, cell: int) -> float:
    mass = 0.0
    for component in range(cohorts.mass.shape[1]):
        mass += cohorts.mass[0, component, k, cell]
    return mass


@routine
def _add_to_grid(
    cohorts: Bins, k: int, cell: int, share: float, water_share: float, drops: Bins, edges: Array
) -> None:
    number, water = cohorts.number[0, k, cell], cohorts.mass[0, 0, k, cell]
    mass = share * cohort_mass(cohorts, k, cell) + (water_share - share) * water
    target, end = 0, edges.size - 1
    while end - target > 1:
        middle = (target + end) // 2
        target, end = (middle, end) if mass >= share * number * edges[middle] else (target, middle)
    drops.number[0, target, cell] += share * number
    for row in range(cohorts.mass.shape[1]):
        moved = (share if row else water_share) * cohorts.mass[0, row, k, cell]
        drops.mass[0, row, target, cell] += moved
    for row in range(cohorts.properties.shape[1]):
        drops.properties[0, row, target, cell] += share * cohorts.properties[0, row, k, cell]


@routine
def _dissolve(cohorts: Bins, k: int, cell: int, spread: float, drops: Bins, edges: Array) -> None:
    """Put a cohort on the grid in two halves, whose water is off the mean by the share `spread`."""
    if spread > 0.0:
        _add_to_grid(cohorts, k, cell, 0.5, 0.5 * (1.0 - spread), drops, edges)
        _add_to_grid(cohorts, k, cell, 0.5, 0.5 * (1.0 + spread), drops, edges)
    else:
        _add_to_grid(cohorts, k, cell, 1.0, 1.0, drops, edges)
    cohorts.number[0, k, cell] = 0.0
    for row in range(cohorts.mass.shape[1]):
        cohorts.mass[0, row, k, cell] = 0.0
    for row in range(cohorts.properties.shape[1]):
        cohorts.properties[0, row, k, cell] = 0.0


@entry_point
def _dissolve_all(cohorts: Bins, spread: Array, drops: Bins, edges: Array) -> None:
    for k in range(spread.shape[0]):
        for cell in range(spread.shape[1]):
            holds_any = cohorts.number[0, k, cell] > 0.0 or cohort_mass(cohorts, k, cell) > 0.0
            if holds_any and spread[k, cell] >= 0.0:
                _dissolve(cohorts, k, cell, spread[k, cell], drops, edges)


def dissolve_cohorts(state: State, edges: Array, spread: Array | None = None) -> None:
    """Put all cohorts on the grid, or those whose `spread[cohort, level, column]` is not NaN."""
    cohorts = cohort_bins(state)
    spread = np.zeros(cohorts.number.shape[1:]) if spread is None else by_cell(spread)
    _dissolve_all(cohorts, spread, particle_bins(state), edges)


@entry_point
def _dissolve_unlike(
    cohorts: Bins, drops: Bins, edges: Array, thickness: Array, levels: Indices
) -> None:
    n_columns, number = thickness.shape[1], cohorts.number[0]
    for at in range(levels.size - 1):
        for column in range(n_columns):
            one, other = levels[at] * n_columns + column, levels[at + 1] * n_columns + column
            depth = max(thickness[levels[at], column], thickness[levels[at + 1], column])
            allowed = _UNLIKE_LAYERS**3 * max(depth / _USUAL_THICKNESS, 1.0) ** 2  # cubed
            for k in range(number.shape[0]):
                if min(number[k, one], number[k, other]) <= TRACE_NUMBER:
                    continue
                first = cohort_mass(cohorts, k, one) / (number[k, one] * WATER_SPHERE)
                second = cohort_mass(cohorts, k, other) / (number[k, other] * WATER_SPHERE)
                if (first - second) ** 2 < allowed:  # which bounds the difference, without a root
                    continue
                if abs(first ** (2.0 / 3.0) - second ** (2.0 / 3.0)) ** 3 > allowed:
                    lesser = one if number[k, one] < number[k, other] else other
                    _dissolve(cohorts, k, lesser, 0.0, drops, edges)


def dissolve_unlike_cohorts(state: State, edges: Array, levels: Indices) -> None:
    """Dissolve the lesser of two cohorts with unlike histories, before adjacent `levels` mix."""
    if cohort_bins(state).number.size:
        _dissolve_unlike(
            cohort_bins(state), particle_bins(state), edges, state.layer_thickness, levels
        )
