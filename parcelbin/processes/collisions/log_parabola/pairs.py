"""The sums over pairs of bins. See "The quadrature" in docs/log_parabola.md.

They are taken for sixteen large bins and one distance at a time. With the nodes x_c of the small
bin and y_e of the large one, each is

    I[phi] = sum_ce K(x_c, y_e) n(x_c) n(y_e) W_ce[phi].

phi is 1 for the collisions, x or y for the mass that they take from each bin, and H or (x + y) H
for the part past the next edge. The code holds the particles at a node, which are n times the
node's own weight, and so its weights are W over those of the two nodes.

A mass is in units of its bin's lower edge. The sums are in single precision. Their rounding, near
1e-7, changes how fast mass moves but not how much there is.
"""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.processes.collisions.log_parabola.densities import (
    FAR_MASS,
    FAR_NUMBER,
    MARGIN,
    MEAN,
    Densities,
)
from parcelbin.processes.collisions.log_parabola.kernels import (
    FAR_POINTS,
    NEAR_POINTS,
    REMOTE_POINTS,
    Kernels,
    first_point,
    need_kernel,
)
from parcelbin.processes.collisions.log_parabola.tables import N_NEAR, SMALL_SINGLE, Tables
from parcelbin.processes.collisions.method import LARGE, LAW, PRODUCT, SMALL, Method
from parcelbin.simd.blocks import slid
from parcelbin.simd.compiler import allocator, inline, routine, unsigned
from parcelbin.simd.functions import broadcast, clip, maximum, minimum, multiply_add
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.memory import load_from, scalars, store_at
from parcelbin.simd.singles import (
    WIDE,
    ZERO,
    Singles,
    SinglesArray,
    lower_half,
    singles_array,
    upper_half,
    zeros,
)

NUMBER, MASS = range(2)
_NO_LIMIT = 1e37  # on the lifting of drops that leave their category anyway
_LOW, _HIGH, _LOW_MASS, _HIGH_MASS, _TOP = range(5)  # the rows of `Tables.remote_weights`
Five = tuple[Singles, Singles, Singles, Singles, Singles]


class Transfers(NamedTuple):
    """Scaled rates, none negative. The rows are those of sixteen large bins."""

    # (pairing, row, distance, lower or upper target): the mass of the small partners
    small: SinglesArray
    large: SinglesArray  # (pairing, row, shift, NUMBER or MASS): these live on as the products
    spans: Indices  # (pairing, row, first or end distance)
    collisions: SinglesArray  # (distance), of the row at hand
    outflow: LaneArray  # (category, NUMBER or MASS, bin after the margin)


@allocator
def new_transfers(method: Method, tables: Tables, n_categories: int, n_wide: int) -> Transfers:
    n_pairings = len(method.pairings)
    n_rows = len(tables.row_starts) - 1
    n_bins = len(tables.jump)
    return Transfers(
        singles_array((n_pairings, n_rows, n_bins, 2), False),
        singles_array((n_pairings, n_rows, len(tables.distances), 2), False),
        np.empty((n_pairings, n_rows, 2), dtype=np.intp),
        singles_array((n_bins,), False),
        lane_zeros((n_categories, 2, 2 * n_wide)),
    )


@inline
def _dot(values: Five, weights: Array) -> Singles:
    total = multiply_add(values[1], weights[1], values[0] * weights[0])
    total = multiply_add(values[2], weights[2], total)
    return multiply_add(values[4], weights[4], multiply_add(values[3], weights[3], total))


@inline
def _node_sums(
    kernel: SinglesArray, point: int, large: Five, masses: Array, crossing: Array
) -> tuple[Singles, Singles, Singles, Singles]:
    """The sums I[1], I[y], I[H] and I[(x + y) H] over the large nodes, for one small particle."""
    k = kernel[unsigned(point) :]
    rates = k[0] * large[0], k[1] * large[1], k[2] * large[2], k[3] * large[3], k[4] * large[4]
    count = (rates[0] + rates[1]) + (rates[2] + rates[3]) + rates[4]
    return count, _dot(rates, masses), _dot(rates, crossing[NUMBER]), _dot(rates, crossing[MASS])


@inline
def _add_large(products: SinglesArray, shift: int, amounts: tuple[Singles, ...]) -> None:
    """Add products that move by `shift` bins, but for the part that moves one further."""
    number, mass, number_up, mass_up = amounts
    mass = maximum(mass, ZERO)
    lower = products[unsigned(shift)]
    upper = products[unsigned(shift + 1)]
    mass_up = clip(mass_up, ZERO, mass)
    lower[NUMBER] += maximum(number - number_up, ZERO)
    lower[MASS] += mass - mass_up
    upper[NUMBER] += number_up
    upper[MASS] += mass_up


class _Row(NamedTuple):
    """Sixteen large bins of one pairing."""

    place: int  # of the first, after the margin
    large: Five
    small: SinglesArray  # as `Densities.nodes`
    kernel: SinglesArray  # (point)
    swept: SinglesArray  # as `Transfers.small`
    products: SinglesArray  # as `Transfers.large`
    collisions: SinglesArray


@inline
def _add_near(row: _Row, first: int, end: int, tables: Tables) -> None:
    for distance in range(first, end):
        d, place = unsigned(distance), row.place - distance
        number = small_mass = large_mass = number_up = mass_up = zeros()
        for node in range(N_NEAR):
            point = NEAR_POINTS * distance + N_NEAR * node
            events, their_mass, past, mass_past = _node_sums(
                row.kernel, point, row.large, tables.node_masses, tables.crossing[d, node]
            )
            own = load_from(row.small[node], place)
            count = own * events
            number += count
            small_mass = multiply_add(count, tables.node_masses[node], small_mass)
            large_mass = multiply_add(own, their_mass, large_mass)
            number_up = multiply_add(own, past, number_up)
            mass_up = multiply_add(own, mass_past, mass_up)
        # A polynomial through a steep density can dip below zero, so the split is bounded.
        jump, number_up = tables.jump[d], clip(number_up, ZERO, number)
        bounds = tables.powers[unsigned(jump + 1) :]
        mass_up = clip(mass_up, number_up * bounds[0], number_up * bounds[1])
        small_up = minimum(number_up * load_from(row.small[MEAN], place), small_mass)
        row.collisions[d] = number
        row.swept[d, 0] = small_mass - small_up
        row.swept[d, 1] = small_up
        mass_up -= small_up * tables.scales[d]
        _add_large(row.products, jump, (number, large_mass, number_up, mass_up))


@inline
def _add_far(row: _Row, first: int, end: int, tables: Tables) -> tuple[Singles, ...]:
    """Sum far pairs: the collisions, their large mass, and the number and mass that they lift."""
    staying = staying_mass = leaving = leaving_mass = zeros()
    point = first_point(first, tables)
    for distance in range(first, end):
        d, place = unsigned(distance), row.place - distance
        number = small_mass = number_up = zeros()
        for node in range(2):
            start = point + N_NEAR * node
            events, their_mass, past, mass_past = _node_sums(
                row.kernel, start, row.large, tables.node_masses, tables.crossing[d, node]
            )
            own = load_from(row.small[FAR_NUMBER + node], place)
            own_mass = load_from(row.small[FAR_MASS + node], place)
            number = multiply_add(own, events, number)
            small_mass = multiply_add(own_mass, events, small_mass)
            staying_mass = multiply_add(own, their_mass, staying_mass)
            number_up = multiply_add(own_mass, past, number_up)
            leaving_mass = multiply_add(own_mass, mass_past, leaving_mass)
        row.collisions[d], row.swept[d, 0] = maximum(number, ZERO), maximum(small_mass, ZERO)
        staying, leaving = staying + number, leaving + maximum(number_up, ZERO)
        point += FAR_POINTS
    return staying, staying_mass, leaving, leaving_mass


@inline
def _at_large_nodes(
    kernel: SinglesArray, small: SinglesArray, first_row: int, place: int
) -> tuple[Singles, Singles]:
    """The sum over the two small nodes of a remote pair, at each of its large nodes."""
    one, other = load_from(small[first_row], place), load_from(small[first_row + 1], place)
    return (
        multiply_add(kernel[0], one, kernel[2] * other),
        multiply_add(kernel[1], one, kernel[3] * other),
    )


@inline
def _add_remote(row: _Row, first: int, end: int, tables: Tables) -> tuple[Singles, ...]:
    """Sum remote pairs: the collisions, their large mass, and the number that they lift.

    The lifted drops come from the very top of the bin, so their mass needs no sum.
    """
    weights, point = tables.remote_weights, unsigned(first_point(first, tables))
    low, high = _dot(row.large, weights[_LOW]), _dot(row.large, weights[_HIGH])
    all_low = all_high = lifted = zeros()
    for distance in range(first, end):
        d, place, k = unsigned(distance), row.place - distance, row.kernel[point:]
        at_low, at_high = _at_large_nodes(k, row.small, FAR_NUMBER, place)
        row.collisions[d] = maximum(multiply_add(at_low, low, at_high * high), ZERO)
        all_low, all_high = all_low + at_low, all_high + at_high
        at_low, at_high = _at_large_nodes(k, row.small, FAR_MASS, place)
        row.swept[d, 0] = maximum(multiply_add(at_low, low, at_high * high), ZERO)
        lifted = multiply_add(at_high, tables.scales[d], lifted)
        point += unsigned(REMOTE_POINTS)
    mass = all_low * _dot(row.large, weights[_LOW_MASS]) + all_high * _dot(
        row.large, weights[_HIGH_MASS]
    )
    return (
        all_low * low + all_high * high,
        mass,
        maximum(lifted * _dot(row.large, weights[_TOP]), ZERO),
    )


@inline
def add_at(values: LaneArray, place: int, lower: Lanes, upper: Lanes) -> None:
    """Add two vectors to the sixteen bins from `place` on."""
    store_at(values, place, load_from(values, place) + lower)
    store_at(values, place + WIDTH, load_from(values, place + WIDTH) + upper)


@inline
def _sum_by_small_bin(row: _Row, first: int, end: int, near_end: int, outflow: LaneArray) -> None:
    """Add the small bins' outflow. The sums slide by a lane from one distance to the next."""
    number, mass = scalars(outflow[NUMBER]), scalars(outflow[MASS])
    none = low = high = low_mass = high_mass = broadcast(0.0)
    for distance in range(first, end):
        d = unsigned(distance)
        number[row.place + WIDE - distance] += high[WIDTH - 1]
        mass[row.place + WIDE - distance] += high_mass[WIDTH - 1]
        below, above = lower_half(row.swept[d, 0]), upper_half(row.swept[d, 0])
        if distance < near_end:
            below, above = below + lower_half(row.swept[d, 1]), above + upper_half(row.swept[d, 1])
        count = row.collisions[d]
        low, high = slid(none, low) + lower_half(count), slid(low, high) + upper_half(count)
        low_mass, high_mass = slid(none, low_mass) + below, slid(low_mass, high_mass) + above
    add_at(outflow[NUMBER], row.place - end + 1, low, high)
    add_at(outflow[MASS], row.place - end + 1, low_mass, high_mass)


@inline
def _sum_row(row: _Row, first: int, end: int, most_lifted: Singles, tables: Tables) -> None:
    far, remote = tables.far_distance, tables.remote_distance
    for shift in range(len(row.products)):
        row.products[shift, NUMBER] = row.products[shift, MASS] = ZERO
    _add_near(row, first, min(far, end), tables)
    # Far smaller drops lift the large one by one bin at most, and it keeps their mass.
    number, mass, lifted, lifted_mass = _add_far(row, max(first, far), min(remote, end), tables)
    if end > remote:
        more = _add_remote(row, max(first, remote), end, tables)
        number, mass, lifted = number + more[0], mass + more[1], lifted + more[2]
        lifted_mass += more[2] * tables.powers[1]
    mean = clip(
        lifted_mass / maximum(lifted, np.float32(SMALL_SINGLE)), tables.powers[1], tables.powers[2]
    )
    lifted = minimum(lifted, clip(number, ZERO, most_lifted))
    _add_large(row.products, 0, (number, mass, lifted, lifted * mean))


@routine
def sum_pairs(
    most_lifted: float,
    method: Method,
    tables: Tables,
    densities: Densities,
    kernels: Kernels,
    transfers: Transfers,
) -> None:
    """Fill the transfers. A bin's drops are lifted at no higher rate than `most_lifted`."""
    outflow, ranges = transfers.outflow, densities.ranges
    for place in range(0, WIDTH * outflow.size, WIDTH):
        store_at(outflow, place, 0.0)
    for pairing in range(len(method.pairings)):
        kinds = method.pairings[pairing]
        small = unsigned(kinds[SMALL])
        large = unsigned(kinds[LARGE])
        stays = kinds[LARGE] == kinds[PRODUCT]
        is_active = (
            min(ranges[small, 1], ranges[large, 1]) > 0 and kernels.staying[kinds[LAW]] > 0.0
        )
        for at in range(transfers.spans.shape[1]):
            lowest = max(WIDE * at, ranges[large, 0])
            last = min(WIDE * at + WIDE, ranges[large, 1]) - 1
            first = max(lowest - ranges[small, 1] + 1, 0)
            end = last - ranges[small, 0] + 1
            end = end if is_active and lowest <= last else first
            transfers.spans[pairing, at, 0], transfers.spans[pairing, at, 1] = first, end
            if first >= end:
                continue
            slot = need_kernel(pairing, at, first, end, method, tables, kernels)
            own = densities.nodes[large]
            row = _Row(
                MARGIN + WIDE * at,
                (own[0, at + 1], own[1, at + 1], own[2, at + 1], own[3, at + 1], own[4, at + 1]),
                densities.nodes[small],
                kernels.values[slot, tables.row_starts[at] :],
                transfers.small[pairing, at],
                transfers.large[pairing, at],
                transfers.collisions,
            )
            number = own[FAR_NUMBER, at + 1] + own[FAR_NUMBER + 1, at + 1]
            limit = number * load_from(tables.can_rise, WIDE * at) * np.float32(most_lifted)
            _sum_row(row, first, end, limit if stays else limit + np.float32(_NO_LIMIT), tables)
            _sum_by_small_bin(row, first, end, tables.far_distance, outflow[small])
            if stays:
                row.products[0, NUMBER] = row.products[0, MASS] = ZERO
            for kind in range(2):
                lower = upper = broadcast(0.0)
                for shift in range(len(row.products)):
                    lower += lower_half(row.products[shift, kind])
                    upper += upper_half(row.products[shift, kind])
                add_at(outflow[large, kind], row.place, lower, upper)
