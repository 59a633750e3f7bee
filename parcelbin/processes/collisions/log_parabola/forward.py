"""The forward step F. See "Components and the limiter" in docs/log_parabola.md.

In a step h, a bin k with the mass M_k and the rates of transfer T_kl to the bins l gives the share

    s_k = min(h sum_l T_kl / M_k, 1)

of each of its components, and the bin l receives the part T_kl / sum_l T_kl of that. Number moves
likewise. So every component is kept, and nothing turns negative.
"""

from typing import NamedTuple

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.log_parabola.densities import MARGIN
from parcelbin.processes.collisions.log_parabola.pairs import (
    MASS,
    NUMBER,
    Transfers,
    add_at,
)
from parcelbin.processes.collisions.log_parabola.tables import Tables
from parcelbin.processes.collisions.method import LARGE, PRODUCT, SMALL, Method
from parcelbin.processes.collisions.step_control import EDGE_SLACK
from parcelbin.simd.blocks import bins_from, place_of
from parcelbin.simd.compiler import allocator, inline, routine, signed, unsigned
from parcelbin.simd.functions import any_lane, broadcast, minimum, multiply_add, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.memory import load_from, scalars
from parcelbin.simd.singles import WIDE, Singles, lower_half, upper_half

Halves = tuple[Lanes, Lanes]
Three = tuple[Halves, Halves, Halves]


class Moves(NamedTuple):
    """What the bins give and receive, each as (category, field, bin after the margin)."""

    given: LaneArray  # per unit of the bin's transfers
    arrived: LaneArray


@allocator
def new_moves(n_categories: int, n_fields: int, n_wide: int) -> Moves:
    shape = n_categories, n_fields + 2, 2 * n_wide  # the fields go in threes
    return Moves(lane_zeros(shape), lane_zeros(shape))


@inline
def _give(
    old: LaneArray,
    outflow: LaneArray,
    scaled_step: float,
    is_projected: bool,
    layout: FieldLayout,
    edges: Array,
    given: LaneArray,
    new: LaneArray,
) -> None:
    for block in range(unsigned(old.shape[0])):
        at = block + unsigned(MARGIN // WIDTH)
        number_rate, mass_rate = outflow[NUMBER, at], outflow[MASS, at]
        if not any_lane((number_rate > 0.0) | (mass_rate > 0.0)):
            for field in range(unsigned(old.shape[1])):
                new[block, field] = old[block, field]
            continue
        number, had = old[block, 0], total_mass(old, block, layout)
        edge = load_from(edges, WIDTH * signed(block))
        number_out = scaled_step * number_rate
        if block == 0:  # the sums take particles below the grid for as heavy as its edge
            edge = where(bins_from(0.0) > 0.0, edge, minimum(ratio(had, number), edge))
        mass_out = scaled_step * mass_rate * edge

        # Number and mass run out together. If no mass can leave, some number must stay.
        both_leave = (mass_out > 0.0) & (number_out > 0.0)
        emptied = both_leave & ((mass_out >= had) | (number_out >= number))
        number_out = where(emptied, number, where(number_out >= number, 0.5 * number, number_out))
        share = where(emptied, 1.0, minimum(ratio(mass_out, had), 1.0))
        new[block, 0] = number - (share * number if is_projected else number_out)
        given[0, at], per_rate = ratio(number_out, number_rate), ratio(share, mass_rate)
        for field in range(unsigned(1), unsigned(old.shape[1])):
            given[field, at] = old[block, field] * per_rate
            new[block, field] = old[block, field] - share * old[block, field]


@inline
def _plus(sums: Halves, rates: Singles, given: LaneArray, place: int) -> Halves:
    return (
        multiply_add(lower_half(rates), load_from(given, place), sums[0]),
        multiply_add(upper_half(rates), load_from(given, place + WIDTH), sums[1]),
    )


@inline
def _three_plus(sums: Three, rates: Singles, given: LaneArray, field: int, place: int) -> Three:
    length = WIDTH * given.shape[1]
    place += field * length
    return (
        _plus(sums[0], rates, given, place),
        _plus(sums[1], rates, given, place + length),
        _plus(sums[2], rates, given, place + 2 * length),
    )


@inline
def _add_three(sums: Three, arrived: LaneArray, field: int, place: int) -> None:
    length = WIDTH * arrived.shape[1]
    for index in range(3):
        add_at(arrived, place + (field + index) * length, *sums[index])


@inline
def _deliver(
    pairing: int, at: int, method: Method, tables: Tables, transfers: Transfers, moves: Moves
) -> None:
    """Add the products of a row of large bins. Up to six fields' sums stay in registers."""
    kinds, span = method.pairings[pairing], transfers.spans[pairing, at]
    small, large = moves.given[unsigned(kinds[SMALL])], moves.given[unsigned(kinds[LARGE])]
    swept, products = transfers.small[pairing, at], transfers.large[pairing, at]
    arrived, place = moves.arrived[unsigned(kinds[PRODUCT])], MARGIN + WIDE * at
    none, n_fields = (broadcast(0.0), broadcast(0.0)), method.layout.n_fields
    for shift in range(tables.jump[unsigned(span[0])] + 2):
        first = max(span[0], tables.distances[shift, 0])
        end, rates = min(span[1], tables.distances[shift, 1]), products[shift, MASS]
        add_at(arrived, place + shift, *_plus(none, products[shift, NUMBER], large, place))
        for field in range(1, n_fields, 6):
            sums = more = _three_plus((none, none, none), rates, large, field, place)
            has_more = field + 3 < n_fields
            if has_more:
                more = _three_plus((none, none, none), rates, large, field + 3, place)
            for distance in range(first, end):
                d = unsigned(distance)
                mass = swept[d, unsigned(shift - tables.jump[d])]
                sums = _three_plus(sums, mass, small, field, place - distance)
                if has_more:
                    more = _three_plus(more, mass, small, field + 3, place - distance)
            _add_three(sums, arrived, field, place + shift)
            if has_more:
                _add_three(more, arrived, field + 3, place + shift)


@routine
def forward(
    before: LaneArray,
    scaled_step: float,
    method: Method,
    tables: Tables,
    transfers: Transfers,
    moves: Moves,
    after: LaneArray,
) -> None:
    """Step from `before` to `after`, which are both (category, block, field).

    `scaled_step` is the step over the scale of the transfers.
    """
    n_categories, n_blocks, n_fields = before.shape
    n_bins = len(tables.jump)
    for category in range(n_categories):
        _give(
            before[category],
            transfers.outflow[category],
            scaled_step,
            category < method.n_projected,
            method.layout,
            tables.edges,
            moves.given[category],
            after[category],
        )
    for pairing in range(len(method.pairings)):
        for at in range(transfers.spans.shape[1]):
            if transfers.spans[pairing, at, 0] < transfers.spans[pairing, at, 1]:
                _deliver(pairing, at, method, tables, transfers, moves)
    for category in range(method.n_projected, n_categories):
        for field in range(n_fields):
            arrived, new = moves.arrived[category, field], after[category]
            values, end = scalars(arrived), MARGIN + n_bins
            for place in range(end, end + len(tables.distances) - 1):  # the last bin is open above
                if values[place] != 0.0:
                    values[end - 1], values[place] = values[end - 1] + values[place], 0.0
            for block in range(unsigned(n_blocks)):
                at = block + unsigned(MARGIN // WIDTH)
                new[block, field], arrived[at] = new[block, field] + arrived[at], 0.0


@routine
def restore_means(amounts: LaneArray, n_bins: int, edges: Array, layout: FieldLayout) -> None:
    """Bring the mean masses of `amounts[block, field]` back between their bins' edges."""
    n_blocks, n_fields = amounts.shape
    values = scalars(amounts)
    for block in range(n_blocks):
        while True:
            number, mass = amounts[block, 0], total_mass(amounts, block, layout)
            start, bins = WIDTH * block, bins_from(float(WIDTH * block))
            lower, upper = load_from(edges, start), load_from(edges, start + 1)
            occupied = (number > TRACE_NUMBER) | (mass > TRACE_NUMBER * upper)
            outgrown = occupied & (mass > number * upper * EDGE_SLACK) & (bins < n_bins - 1)
            if not any_lane(outgrown):
                surplus = occupied & (number * lower > mass * EDGE_SLACK) & (bins > 0.0)
                if any_lane(surplus):
                    amounts[block, 0] = where(surplus, mass / lower, number)
                break
            lane = 0
            while where(outgrown, 1.0, 0.0)[lane] == 0.0:
                lane += 1
            k = start + lane
            here, above = place_of(k, n_fields), place_of(k + 1, n_fields)
            if k + 2 < n_bins:  # mass with next to no number must not run up the whole grid
                values[here] = max(number[lane], mass[lane] / edges[k + 2])
            for offset in range(0, WIDTH * n_fields, WIDTH):
                values[above + offset] += values[here + offset]
                values[here + offset] = 0.0
