"""Carries out a solver's transfers, so that every component is kept and nothing turns negative.

Transfers go one way, so one sweep up the bins and categories knows each bin's inflow before its
outflow. A bin gives first from what it had, then from what arrives, and never more than both.
"""

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.processes.coagulation.rates import Rates
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, clip, maximum, minimum, multiply_add, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, Mask
from parcelbin.simd.tiles import total_mass


@routine
def _sum_outflow(rates: Rates, outflow: LaneArray) -> None:
    """Fill `outflow[category, bin, number or mass]`. A transfer to the same place is none."""
    first, end = rates.bins[0], rates.bins[1]
    n_categories = outflow.shape[0]
    for source in range(n_categories):
        for k in range(first, end):
            rates.mass[source, source, k, k] = 0.0
            rates.number[source, source, k, 0] = 0.0
            outflow[source, k, 0], outflow[source, k, 1] = rates.absorbed[source, k], 0.0
        for target in range(source, n_categories):
            for k in range(first, end):
                for offset in range(rates.number.shape[3]):
                    outflow[source, k, 0] += rates.number[source, target, k, offset]
                for i in range(first, k + 1):
                    outflow[source, i, 1] += rates.mass[source, target, k, i]


@inline
def _gather_inflow(rates: Rates, given: LaneArray, target: int, k: int, inflow: LaneArray) -> None:
    """`given[category, bin, field]` is what a source gave, per unit of its rate of outflow."""
    first = rates.bins[0]
    number = 0.0
    for source in range(target + 1):
        for j in range(max(first, k + 1 - rates.number.shape[3]), k + (source < target)):
            number += rates.number[source, target, j, k - j] * given[source, j, 0]
    inflow[k, 0] = number
    for field in range(1, inflow.shape[1]):
        mass = 0.0
        for source in range(target + 1):
            for i in range(first, k + (source < target)):
                mass = multiply_add(rates.mass[source, target, k, i], given[source, i, field], mass)
        inflow[k, field] = mass


@routine
def transfer(
    before: LaneArray,
    rates: Rates,
    step: Lanes,
    outflow: LaneArray,
    given: LaneArray,
    after: LaneArray,
) -> None:
    """One forward step from `before` to `after`, both (category, bin, field)."""
    n_categories, n_bins, n_fields = before.shape
    _sum_outflow(rates, outflow)
    for category in range(n_categories):
        old, new = before[category], after[category]
        for k in range(n_bins):
            if not rates.bins[0] <= k < rates.bins[1]:
                for field in range(n_fields):
                    new[k, field] = old[k, field]
                continue
            _gather_inflow(rates, given, category, k, new)
            number_rate, mass_rate = outflow[category, k, 0], outflow[category, k, 1]
            had, arrived, number = total_mass(old, k), total_mass(new, k), old[k, 0] + new[k, 0]
            mass_out, number_out = step * mass_rate, step * number_rate

            # Number and mass run out together. If no mass can leave, some number must stay.
            both_leave = (mass_out > 0.0) & (number_out > 0.0)
            emptied = both_leave & ((mass_out >= had + arrived) | (number_out >= number))
            number_out = where(number_out >= number, 0.5 * number, number_out)
            number_out = where(emptied, number, number_out)
            new[k, 0] = number - number_out
            given[category, k, 0] = ratio(number_out, number_rate)

            own = where(emptied, 1.0, minimum(ratio(mass_out, had), 1.0))
            passing = where(emptied, 1.0, clip(ratio(mass_out - had, arrived), 0.0, 1.0))
            per_rate = ratio(1.0, mass_rate)
            for field in range(1, n_fields):
                kept, came = old[k, field], new[k, field]
                given[category, k, field] = (own * kept + passing * came) * per_rate
                new[k, field] = (kept - own * kept) + (came - passing * came)


@routine
def transfer_implicitly(
    before: LaneArray,
    rates: Rates,
    step: Lanes,
    outflow: LaneArray,
    given: LaneArray,
    after: LaneArray,
) -> None:
    """The same for rates per unit of a source's final mass: Jacobson (2011), Eq. 36."""
    n_categories, n_bins, n_fields = before.shape
    _sum_outflow(rates, outflow)
    for category in range(n_categories):
        old, new = before[category], after[category]
        for k in range(n_bins):
            _gather_inflow(rates, given, category, k, new)
            remaining = 1.0 / (1.0 + step * outflow[category, k, 1])
            for field in range(1, n_fields):
                new[k, field] = (old[k, field] + new[k, field]) * remaining
                given[category, k, field] = step * new[k, field]


@routine
def restore_means(amounts: LaneArray, mass_edges: Array, wanted: Mask) -> None:
    """Bring each bin's mean mass back between its edges, keeping the mass.

    Particles that have outgrown their bin move up one, and surplus number is dropped. The first
    bin is open below, and the last above.
    """
    n_bins, n_fields = amounts.shape
    for k in range(n_bins):
        number, mass = amounts[k, 0], total_mass(amounts, k)
        occupied = wanted & ((number > TRACE_NUMBER) | (mass > TRACE_NUMBER * mass_edges[k + 1]))
        if k > 0:
            surplus = occupied & (number * mass_edges[k] > mass * (1.0 + 1e-12))
            amounts[k, 0] = where(surplus, mass * (1.0 / mass_edges[k]), number)
        outgrown = occupied & (mass > number * mass_edges[k + 1] * (1.0 + 1e-12))
        if k + 1 < n_bins and any_lane(outgrown):
            if k + 2 < n_bins:  # mass with next to no number must not run up the whole grid
                fewest = mass * (1.0 / mass_edges[k + 2])
                amounts[k, 0] = where(outgrown, maximum(number, fewest), amounts[k, 0])
            for field in range(n_fields):
                amounts[k + 1, field] += where(outgrown, amounts[k, field], 0.0)
                amounts[k, field] = where(outgrown, 0.0, amounts[k, field])
