"""Collisional breakup by Jacobson (2011), J. Atmos. Sci. 68, Eqs. 38-48. See docs/breakup.md.

With the breakup kernel B, the numbers that survive a step h are

    n^_k = n_k / (1 + h sum_j B_kj n^_j),

and the bin k gains P_ijk fragments from each of the h B_ij n^_i n^_j collisions of two bins.

Parents leave with their bin's mean mass and composition. Their products have the tabulated numbers,
and masses scaled to match, which keeps every product inside its bin.
"""

from typing import NamedTuple

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.numerics.air_lattice import Blend
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.breakup.tables import BreakupTables
from parcelbin.processes.collisions.method import LARGE, SMALL
from parcelbin.simd.compiler import allocator, inline, routine, unsigned
from parcelbin.simd.functions import any_lane, maximum, minimum, multiply_add, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros

_TOLERANCE = 1e-4  # of Eq. 39. Mass is kept and amounts stay positive whatever it is.
_MOST_PASSES = 100
_SMALLEST_MASS_SHARE = 1e-9  # the largest drops wait to break until together they hold this much


class BreakupWorkspace(NamedTuple):
    layout: FieldLayout
    pair_rates: LaneArray  # (pair, SMALL or LARGE): loss per partner, kg s-1
    number: LaneArray  # (bin): drops at the start
    estimate: LaneArray  # (bin): drops at the end of the step
    loss: LaneArray  # (bin): chance per second of leaving the bin
    per_drop: LaneArray  # (bin, field)
    products: LaneArray  # (bin)
    yields: LaneArray  # (parent, bin): products, by the share that each parent has in them


@allocator
def breakup_workspace(tables: BreakupTables, n_bins: int, layout: FieldLayout) -> BreakupWorkspace:
    return BreakupWorkspace(
        layout,
        lane_zeros((tables.rate.shape[1], 2)),
        lane_zeros((n_bins,)),
        lane_zeros((n_bins,)),
        lane_zeros((n_bins,)),
        lane_zeros((n_bins, layout.n_fields)),
        lane_zeros((n_bins,)),
        lane_zeros((n_bins if tables.rate.size else 0, n_bins)),
    )


@routine
def count_drops(drops: LaneArray, first: int, mass_edges: Array, work: BreakupWorkspace) -> int:
    """Start the estimate, and return the end of the occupied bins."""
    end, all_mass, larger_mass = first, 0.0, 0.0
    for k in range(drops.shape[0]):
        all_mass += total_mass(drops, k, work.layout)
    for k in range(drops.shape[0] - 1, first - 1, -1):
        larger_mass += total_mass(drops, k, work.layout)
        # Drops that have outgrown the last bin count as several.
        number = maximum(drops[k, 0], total_mass(drops, k, work.layout) * (1.0 / mass_edges[k + 1]))
        counts = (number > TRACE_NUMBER) & (larger_mass > _SMALLEST_MASS_SHARE * all_mass)
        work.number[k] = work.estimate[k] = where(counts, number, 0.0)
        if any_lane(counts):
            end = max(end, k + 1)
    return end


@routine
def blend_pair_rates(tables: BreakupTables, end: int, blend: Blend, work: BreakupWorkspace) -> None:
    """Interpolate the rates of the pairs of bins before `end` to the tile's air."""
    count = end - tables.first
    for pair in range(unsigned(count * (count + 1) // 2)):
        small, large = 0.0, 0.0
        for n in range(blend.rows.size):
            rate = blend.weights[n] * tables.rate[unsigned(blend.rows[n]), pair]
            small += rate
            large += rate * tables.lost[unsigned(blend.rows[n]), pair]
        work.pair_rates[pair, SMALL], work.pair_rates[pair, LARGE] = small, large


@routine
def _sum_losses(first: int, end: int, work: BreakupWorkspace) -> None:
    loss, estimate, pair = work.loss[first:], work.estimate[first:], 0
    for j in range(end - first):
        loss[j], large, partners, rates = 0.0, 0.0, estimate[j], work.pair_rates[pair:]
        for i in range(unsigned(j + 1)):
            loss[i] = multiply_add(rates[i, SMALL], partners, loss[i])
            large += rates[i, LARGE] * estimate[i]
        loss[j] += large
        pair += j + 1


@routine
def collisional_turnover(first: int, end: int, mass_edges: Array, work: BreakupWorkspace) -> Lanes:
    """The share per second of the raindrops' number or mass that breakup moves."""
    _sum_losses(first, end, work)
    number, mass, number_moved, mass_moved = 0.0, 0.0, 0.0, 0.0
    for k in range(first, end):
        number += work.number[k]
        mass += work.number[k] * mass_edges[k]
        number_moved += work.number[k] * work.loss[k]
        mass_moved += work.number[k] * work.loss[k] * mass_edges[k]
    return maximum(ratio(number_moved, number), ratio(mass_moved, mass))


@inline
def _solve_survivors(first: int, end: int, step: Lanes, work: BreakupWorkspace) -> None:
    """Solve Eq. 39. The damping is Newton's for a uniform spectrum, in place of Eq. 41's half."""
    unsettled = step > 0.0
    for passes in range(_MOST_PASSES):
        _sum_losses(first, end, work)
        error = 0.0
        for k in range(first, end):
            implied = work.estimate[k] * (1.0 + step * work.loss[k])
            error = maximum(error, ratio(abs(implied - work.number[k]), work.number[k]))
        unsettled = unsettled & (error > _TOLERANCE)
        if passes == _MOST_PASSES - 1 or not any_lane(unsettled):
            break
        for k in range(first, end):
            expected = step * work.loss[k]
            better = (work.number[k] + expected * work.estimate[k]) / (1.0 + 2.0 * expected)
            work.estimate[k] = where(unsettled, better, work.estimate[k])
    # The lower of the last two iterates cannot take more from a bin than it has.
    for k in range(first, end):
        work.estimate[k] = minimum(work.estimate[k], work.number[k] / (1.0 + step * work.loss[k]))
    _sum_losses(first, end, work)


@inline
def _add_products(
    tables: BreakupTables,
    row: int,
    expected: Lanes,
    end: int,
    centres: Array,
    work: BreakupWorkspace,
) -> None:
    """Sum Eqs. 43, 44 and 48 for one row of the tables, with masses over their bin's centre."""
    pair = 0
    for j in range(tables.first, end):
        from_large = work.yields[j]
        for i in range(tables.first, j + 1):
            lost, events = tables.lost[row, pair], expected * work.estimate[i] * work.estimate[j]
            small = events * (1.0 / (centres[i] + lost * centres[j]))
            large, from_small = small * lost, work.yields[i]
            for entry in range(
                unsigned(tables.starts[row, pair]), unsigned(tables.starts[row, pair + 1])
            ):
                k = unsigned(tables.product_bin[entry])
                rate = tables.product_rate[entry]
                work.products[k] = multiply_add(rate, events, work.products[k])
                from_small[k] = multiply_add(rate, small, from_small[k])
                from_large[k] = multiply_add(rate, large, from_large[k])
            pair += 1


@inline
def _deliver_products(
    drops: LaneArray, first: int, end: int, centres: Array, work: BreakupWorkspace
) -> None:
    """Add the products to the drops, and leave the work space's sums empty."""
    for k in range(drops.shape[0]):
        drops[k, 0] += work.products[k]
        work.products[k] = 0.0
    for parent in range(first, end):
        yields, per_drop = work.yields[parent], work.per_drop[parent]
        for k in range(unsigned(drops.shape[0])):
            if any_lane(yields[k] > 0.0):
                share, yields[k] = yields[k] * centres[k], 0.0
                for field in range(unsigned(1), unsigned(per_drop.size)):
                    drops[k, field] = multiply_add(share, per_drop[field], drops[k, field])


@routine
def break_by_collision(
    drops: LaneArray,
    step: Lanes,
    tables: BreakupTables,
    end: int,
    blend: Blend,
    mass_centres: Array,
    work: BreakupWorkspace,
) -> None:
    """One implicit step [s] of `drops[bin, field]`."""
    n_fields = drops.shape[1]
    _solve_survivors(tables.first, end, step, work)
    for k in range(tables.first, end):
        per_drop = ratio(1.0, work.number[k])
        leaving = minimum(step * work.loss[k] * work.estimate[k] * per_drop, 1.0)
        for field in range(n_fields):
            work.per_drop[k, field] = drops[k, field] * per_drop
            drops[k, field] -= leaving * drops[k, field]
    for n in range(blend.rows.size):
        _add_products(tables, blend.rows[n], step * blend.weights[n], end, mass_centres, work)
    _deliver_products(drops, tables.first, end, mass_centres, work)
