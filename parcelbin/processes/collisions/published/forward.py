"""One forward step with a solver's transfers, whichever kind they are."""

import math
from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.numerics.air_lattice import MOST_NODES_PER_TILE
from parcelbin.particles.layout import total_mass
from parcelbin.processes.collisions.ice.factors import new_factors
from parcelbin.processes.collisions.method import LARGE, PRODUCT, SMALL, Method, Update
from parcelbin.processes.collisions.published.bin_shift import shift_bins
from parcelbin.processes.collisions.published.limiter import restore_means, transfer
from parcelbin.processes.collisions.published.rates import CompiledSolver, TransferRates
from parcelbin.simd.compiler import allocator, inline, routine
from parcelbin.simd.functions import any_lane, maximum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, Mask, lane_array, lane_zeros


class PairWorkspace(NamedTuple):
    rates: TransferRates
    outflow: LaneArray
    given: LaneArray
    stages: LaneArray  # (stage, category, bin, field)
    # Only an implicit solver has these.
    totals: LaneArray  # (category, bin, number or mass)
    middle: LaneArray  # the same, half a sub-step on
    moved: LaneArray  # as `rates.mass`
    since_mixing: LaneArray  # (category, bin, 2)


@allocator
def coagulation_workspace(
    method: Method, solver: CompiledSolver, n_categories: int, n_bins: int
) -> PairWorkspace:
    n_fields, n_predicted = method.layout.n_fields, len(method.pairings) - method.n_tabulated
    n_implicit = n_categories if solver.update == Update.IMPLICIT.value else 0
    n_stages = 1 if n_implicit else max(3, method.tableau.shape[0] + 1)
    linked = np.zeros((n_categories, n_categories), dtype=np.intp)
    for row in range(method.pairings.shape[0]):
        for partner in (SMALL, LARGE):
            linked[method.pairings[row, partner], method.pairings[row, PRODUCT]] = 1
    rates = TransferRates(
        solver,
        lane_array((n_categories, n_categories, n_bins, n_bins), n_implicit > 0),  # see `_clear`
        lane_zeros((n_categories, n_categories, n_bins, solver.reach)),
        lane_zeros((n_categories, n_bins)),
        lane_zeros((n_bins,)),
        np.empty(2, dtype=np.intp),
        lane_zeros((n_categories, 2, n_bins)),
        lane_zeros((n_bins, solver.work_per_bin)),
        lane_zeros((2,)),
        lane_zeros((n_categories * n_categories,)),
        lane_zeros((MOST_NODES_PER_TILE,)),
        np.empty((n_categories, 2), dtype=np.intp),
        np.empty((n_categories, 2), dtype=np.intp),
        linked,
        lane_zeros((method.kernel.shape[0] + 1, method.kernel.shape[2] if n_implicit else 0)),
        new_factors(n_predicted, n_categories, n_bins, method.sweeping, method.rebound),
        np.zeros(1, dtype=np.intp),
    )
    return PairWorkspace(
        rates,
        lane_zeros((n_categories, n_bins, 2)),
        lane_zeros((n_categories, n_bins, n_fields)),
        lane_zeros((n_stages, n_categories, n_bins, n_fields)),
        lane_zeros((n_implicit, n_bins, 2)),
        lane_zeros((n_implicit, n_bins, 2)),
        lane_zeros((n_implicit, n_implicit, n_bins, n_bins)),
        lane_zeros((n_implicit, n_bins, 2)),
    )


@inline
def number_with_same_mean(
    number: Lanes, had: Lanes, has: Lanes, mass_edges: Array, k: int
) -> Lanes:
    """The number that keeps a bin's mean as its mass changes. An empty bin takes its centre."""
    centre = math.sqrt(mass_edges[k] * mass_edges[k + 1])
    unseeded = maximum(number + (has - had) * (1.0 / centre), 0.0)
    return where((number > TRACE_NUMBER) & (had > 0.0), number * ratio(has, had), unseeded)


@routine
def forward(
    before: LaneArray, step: Lanes, method: Method, work: PairWorkspace, after: LaneArray
) -> None:
    """Step from `before` to `after`, both (category, bin, field), with the work space's rates."""
    if work.rates.solver.update == Update.NET.value:
        for k in range(before.shape[1]):
            after[0, k, 1] = maximum(before[0, k, 1] + step * work.rates.net[k], 0.0)
    else:
        edge = method.mass_edges[0]
        transfer(before, work.rates, step, method.layout, edge, work.outflow, work.given, after)
    for category in range(
        before.shape[0] if work.rates.solver.moments == 1 else method.n_projected
    ):
        old, new = before[category], after[category]
        for k in range(old.shape[0]):
            had, has = total_mass(old, k, method.layout), total_mass(new, k, method.layout)
            new[k, 0] = number_with_same_mean(old[k, 0], had, has, method.mass_edges, k)


@routine
def accept(
    result: LaneArray, accepted: Mask, method: Method, work: PairWorkspace, amounts: LaneArray
) -> None:
    """End a step: the result becomes the amounts in the accepted lanes."""
    if not any_lane(accepted):
        return
    for category in range(amounts.shape[0]):
        old, new, is_free = amounts[category], result[category], category >= method.n_projected
        if work.rates.solver.shifts_bins and is_free:
            shift_bins(old, new, method.mass_edges, method.layout, work.given[category])
            new = work.given[category]
        for k in range(old.shape[0]):
            for field in range(old.shape[1]):
                old[k, field] = where(accepted, new[k, field], old[k, field])
        if is_free:
            restore_means(old, method.mass_edges, method.layout, accepted)
