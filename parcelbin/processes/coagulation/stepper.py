"""Steps the collection equation on a tile, each cell in sub-steps of its own.

The stages are those of the strong-stability-preserving Runge-Kutta method of Shu and Osher (1988).
They also hold Euler's and Heun's results, so a cell stops at the first order that is good enough.
Each result is an average of limited forward steps, and so is positive and conservative.
"""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.processes.air_lattice import Blend
from parcelbin.processes.coagulation.limiter import restore_means, transfer
from parcelbin.processes.coagulation.rates import Method, Rates, evaluate
from parcelbin.simd.compiler import allocator, routine
from parcelbin.simd.functions import TINY, any_lane, cbrt, clip, maximum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, Mask, lane_zeros
from parcelbin.simd.tiles import even_step, total_mass

# Limits on `_distance` in one sub-step.
_EULER_CHANGE = 1e-5  # from the start, below which Euler's result stands
_LARGEST_CHANGE = 0.3  # from the start, above which the step is shortened at once
_TOLERANCE = 1e-3  # between the results of two successive orders

_ONE_BIN_WEIGHT = 0.1  # a single bin may be this much less accurate than the totals
_SMALLEST_WATCHED_SHARE = 1e-9  # of the mass; a bin with less counts in proportion


class Workspace(NamedTuple):
    rates: Rates
    outflow: LaneArray
    given: LaneArray
    stages: LaneArray  # (3, category, bin, field)


@allocator
def coagulation_workspace(
    method: Method, n_categories: int, n_bins: int, n_fields: int
) -> Workspace:
    rates = Rates(
        lane_zeros((n_categories, n_categories, n_bins, n_bins)),
        lane_zeros((n_categories, n_categories, n_bins, method.reach)),
        lane_zeros((n_categories, n_bins)),
        np.empty(2, dtype=np.intp),
        lane_zeros((n_categories, 2, n_bins)),
        lane_zeros((n_bins, method.work_per_bin)),
    )
    return Workspace(
        rates,
        lane_zeros((n_categories, n_bins, 2)),
        lane_zeros((n_categories, n_bins, n_fields)),
        lane_zeros((3, n_categories, n_bins, n_fields)),
    )


@routine
def _distance(first: LaneArray, second: LaneArray) -> Lanes:
    """How far two spectra differ: in all number, in all mass, or in the mass of any one bin.

    The last catches the few largest drops, which weigh nothing yet but decide when it rains.
    """
    number, mass, number_change, mass_change, worst_bin = 0.0, 0.0, 0.0, 0.0, 0.0
    for category in range(first.shape[0]):
        for k in range(first.shape[1]):
            number += first[category, k, 0]
            mass += total_mass(first[category], k)
    for category in range(first.shape[0]):
        for k in range(first.shape[1]):
            one, other = total_mass(first[category], k), total_mass(second[category], k)
            number_change += abs(first[category, k, 0] - second[category, k, 0])
            mass_change += abs(one - other)
            scale = maximum(one, other) + _SMALLEST_WATCHED_SHARE * mass
            worst_bin = maximum(worst_bin, ratio(abs(one - other), scale))
    totals = maximum(ratio(number_change, number), ratio(mass_change, mass))
    return maximum(totals, _ONE_BIN_WEIGHT * worst_bin)


@routine
def _average(start: LaneArray, end: LaneArray, weight: float, result: LaneArray) -> None:
    """Written as a difference, so that rounding in the weight cannot make mass drift."""
    for category in range(start.shape[0]):
        for k in range(start.shape[1]):
            for field in range(start.shape[2]):
                value = start[category, k, field]
                result[category, k, field] = value + weight * (end[category, k, field] - value)


@routine
def _accept(result: LaneArray, accepted: Mask, mass_edges: Array, amounts: LaneArray) -> None:
    if not any_lane(accepted):
        return
    for category in range(amounts.shape[0]):
        for k in range(amounts.shape[1]):
            for field in range(amounts.shape[2]):
                old = amounts[category, k, field]
                amounts[category, k, field] = where(accepted, result[category, k, field], old)
        restore_means(amounts[category], mass_edges, accepted)


@routine
def coagulate(
    amounts: LaneArray, duration: Lanes, method: Method, blend: Blend, work: Workspace
) -> None:
    """Advance `amounts[category, bin, field]` by each lane's duration [s]."""
    rates, outflow, given, stages = work
    euler, heun, last = stages[0], stages[1], stages[2]
    edges = method.mass_edges
    remaining, longest = duration, duration
    while any_lane(remaining > 0.0):
        running = remaining > 0.0
        step = even_step(remaining, ratio(1.0 - 1e-9, longest))
        evaluate(amounts, running, method, blend, rates)
        while True:
            transfer(amounts, rates, step, outflow, given, euler)
            change = _distance(amounts, euler)
            hasty = change > _LARGEST_CHANGE
            if not any_lane(hasty):
                break
            step = where(hasty, step * ratio(0.8 * _LARGEST_CHANGE, change), step)
        unsettled = running & (change > _EULER_CHANGE)
        _accept(euler, running & ~unsettled, edges, amounts)

        error = change
        if any_lane(unsettled):
            evaluate(euler, unsettled, method, blend, rates)
            transfer(euler, rates, step, outflow, given, last)
            _average(amounts, last, 0.5, heun)
            error = where(unsettled, _distance(heun, euler), error)
            _accept(heun, unsettled & ~(error > _TOLERANCE), edges, amounts)
            unsettled = unsettled & (error > _TOLERANCE)
        if any_lane(unsettled):
            _average(amounts, last, 0.25, euler)
            evaluate(euler, unsettled, method, blend, rates)
            transfer(euler, rates, step, outflow, given, last)
            _average(amounts, last, 2.0 / 3.0, last)
            error = where(unsettled, _distance(last, heun), error)
            _accept(last, unsettled & ~(error > _TOLERANCE), edges, amounts)
            unsettled = unsettled & (error > _TOLERANCE)

        remaining = where(unsettled, remaining, remaining - step)
        longest = step * clip(0.9 * cbrt(_TOLERANCE / maximum(error, TINY)), 0.2, 3.0)
