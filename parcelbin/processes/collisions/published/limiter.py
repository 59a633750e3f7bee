"""Carries out a solver's transfers. See "Time schemes" in docs/solvers.md.

Transfers go one way, so one sweep up the bins and categories knows each bin's inflow A_k before its
outflow. In a step h, a bin with the mass M_k and the rates of transfer T_kl to the bins l gives

    min(h sum_l T_kl, M_k + A_k),

first from what it had, then from what arrives. So every component is kept, and none turns negative.
"""

from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.published.rates import MASS, NUMBER, TransferRates
from parcelbin.processes.collisions.step_control import EDGE_SLACK
from parcelbin.simd.compiler import inline, routine, unsigned
from parcelbin.simd.functions import any_lane, clip, maximum, minimum, multiply_add, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, Mask

_Sources = tuple[LaneArray, Indices, LaneArray, Indices]  # the first arguments of `gather_mass`


@routine
def _sum_outflow(rates: TransferRates, outflow: LaneArray) -> None:
    """Fill `outflow[category, bin, number or mass]`. A transfer to the same place is none."""
    first, end = rates.bins[0], rates.bins[1]
    n_categories = outflow.shape[0]
    for source in range(n_categories):
        low, high = rates.givers[source, 0], rates.givers[source, 1]
        for k in range(first, end):
            rates.mass[source, source, k, k] = 0.0
            rates.number[source, source, k, 0] = 0.0
            outflow[source, k, NUMBER], outflow[source, k, MASS] = rates.absorbed[source, k], 0.0
        for target in range(source, n_categories):
            out = outflow[source]
            for k in range(first, end if rates.linked[source, target] else 0):
                numbers, masses = rates.number[source, target, k], rates.mass[source, target, k]
                for offset in range(numbers.size):
                    out[k, NUMBER] += numbers[offset]
                for i in range(unsigned(low), unsigned(min(k + 1, high))):
                    out[i, MASS] += masses[i]


@inline
def _gather_fields(
    sources: _Sources, target: int, k: int, field: int, count: int, inflow: LaneArray
) -> None:
    """Gather up to six fields at once, whose sums stay in registers. `count` is a constant."""
    moved, linked, given, givers = sources
    a = b = c = d = e = f = 0.0
    for source in range(target + 1):
        if linked[source, target]:
            row, gave = moved[source, target, k], given[source]
            end = min(k + (source < target), givers[source, 1])
            for i in range(unsigned(givers[source, 0]), unsigned(end)):
                mass, shares = row[i], gave[i, unsigned(field) :]
                a = multiply_add(mass, shares[0], a)
                if count > 1:
                    b = multiply_add(mass, shares[1], b)
                if count > 2:
                    c, d = multiply_add(mass, shares[2], c), multiply_add(mass, shares[3], d)
                    e, f = multiply_add(mass, shares[4], e), multiply_add(mass, shares[5], f)
    inflow[field] = a
    if count > 1:
        inflow[field + 1] = b
    if count > 2:
        inflow[field + 2], inflow[field + 3], inflow[field + 4], inflow[field + 5] = c, d, e, f


@routine
def gather_mass(
    moved: LaneArray,
    linked: Indices,
    given: LaneArray,
    givers: Indices,
    target: int,
    k: int,
    inflow: LaneArray,
) -> None:
    """Fill `inflow[field]` with the mass and properties that reach one bin from those before it.

    `given[category, bin, field]` is what a source gave, per unit of its entries in `moved`.
    """
    sources = moved, linked, given, givers
    n_fields, field = inflow.size, 1
    while n_fields > 6 and n_fields - field > 2:  # the last ones may overlap those before
        _gather_fields(sources, target, k, min(field, n_fields - 6), 6, inflow)
        field += 6
    while n_fields - field > 1:
        _gather_fields(sources, target, k, field, 2, inflow)
        field += 2
    if field < n_fields:
        _gather_fields(sources, target, k, field, 1, inflow)


@inline
def _gather_inflow(
    rates: TransferRates, given: LaneArray, target: int, k: int, inflow: LaneArray
) -> None:
    first, number = rates.bins[0], 0.0
    for source in range(target + 1):
        for j in range(max(first, k + 1 - rates.number.shape[3]), k + (source < target)):
            number += rates.number[source, target, j, k - j] * given[source, j, 0]
    inflow[k, 0] = number
    gather_mass(rates.mass, rates.linked, given, rates.givers, target, k, inflow[k])


@routine
def transfer(
    before: LaneArray,
    rates: TransferRates,
    step: Lanes,
    layout: FieldLayout,
    lowest_edge: float,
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
            if not rates.givers[category, 0] <= k < rates.givers[category, 1]:
                for field in range(n_fields):
                    new[k, field] = old[k, field]
                continue
            _gather_inflow(rates, given, category, k, new)
            number_rate, mass_rate = outflow[category, k, NUMBER], outflow[category, k, MASS]
            had = total_mass(old, k, layout)
            arrived = total_mass(new, k, layout)
            number = old[k, 0] + new[k, 0]
            mass_out, number_out = step * mass_rate, step * number_rate
            if k == 0:  # a solver takes particles below the grid for as heavy as its edge
                lightness = minimum(ratio(had, old[k, 0] * lowest_edge), 1.0)
                mass_out *= where((number_rate > 0.0) & (lightness > 0.0), lightness, 1.0)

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
def restore_means(amounts: LaneArray, mass_edges: Array, layout: FieldLayout, wanted: Mask) -> None:
    """Bring each bin's mean mass back between its edges, keeping the mass.

    Particles that have outgrown their bin move up one, and surplus number is dropped. The first
    bin is open below, and the last above.
    """
    n_bins, n_fields = amounts.shape
    for k in range(n_bins):
        number, mass = amounts[k, 0], total_mass(amounts, k, layout)
        occupied = wanted & ((number > TRACE_NUMBER) | (mass > TRACE_NUMBER * mass_edges[k + 1]))
        if k > 0:
            surplus = occupied & (number * mass_edges[k] > mass * EDGE_SLACK)
            amounts[k, 0] = where(surplus, mass * (1.0 / mass_edges[k]), number)
        outgrown = occupied & (mass > number * mass_edges[k + 1] * EDGE_SLACK)
        if k + 1 < n_bins and any_lane(outgrown):
            if k + 2 < n_bins:  # mass with next to no number must not run up the whole grid
                fewest = mass * (1.0 / mass_edges[k + 2])
                amounts[k, 0] = where(outgrown, maximum(number, fewest), amounts[k, 0])
            for field in range(n_fields):
                amounts[k + 1, field] += where(outgrown, amounts[k, field], 0.0)
                amounts[k, field] = where(outgrown, 0.0, amounts[k, field])
