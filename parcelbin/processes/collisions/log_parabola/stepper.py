"""The steps of one cell. See "Steps in time" in docs/log_parabola.md.

`step_control.py` has the results u_1, u_2 and u_3 of a sub-step h. The distance delta between two
successive ones estimates the error. With the tolerance epsilon, the next sub-step is

    0.9 h (epsilon / delta)^(1/3),

and the exponent is 1/2 after a failure. After u_2, 1.5 delta^(3/2) takes the place of delta.
"""

from typing import NamedTuple

from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.log_parabola.densities import (
    Densities,
    fit_densities,
    new_densities,
)
from parcelbin.processes.collisions.log_parabola.forward import (
    Moves,
    forward,
    new_moves,
    restore_means,
)
from parcelbin.processes.collisions.log_parabola.kernels import Kernels, new_kernels
from parcelbin.processes.collisions.log_parabola.pairs import Transfers, new_transfers, sum_pairs
from parcelbin.processes.collisions.log_parabola.tables import KERNEL_SCALE, SMALL_SINGLE, Tables
from parcelbin.processes.collisions.method import Method
from parcelbin.processes.collisions.step_control import (
    AIMED_SHARE,
    ALMOST_ONE,
    EULER_SHARE,
    HEUN_WEIGHT,
    LARGEST_CHANGE,
    MIDDLE_WEIGHT,
    ONE_BIN_WEIGHT,
    SHORTEST_SHARE,
    SMALLEST_RESOLVED_SHARE,
    THIRD_ORDER_WEIGHT,
    average,
    combine_stages,
    next_step,
)
from parcelbin.simd.blocks import count_blocks, lane_maximum, lane_sum
from parcelbin.simd.compiler import allocator, inline, routine
from parcelbin.simd.functions import broadcast, maximum, ratio
from parcelbin.simd.lanes import WIDTH, LaneArray, lane_zeros
from parcelbin.simd.memory import load_from, store_at
from parcelbin.simd.singles import WIDE
from parcelbin.simd.tiles import even_step

_SCALED_NUMBER = 1e6  # of all a cell's particles, which keeps the sums in the range of a single
# Of a bin's drops in one step. Those that stay keep what they collect, and so move up afterwards.
_MOST_LIFTED = 0.7
_HOPELESS = 3.0  # tolerances; with a larger error in prospect, the third stage is not tried
# Where one bin grows exponentially, the error of u_3 is this times that of u_2 to the power 3/2.
_NEXT_ORDER = 1.5
_FASTEST_LIFTING = 1e30  # within the range of a single


class CellWorkspace(NamedTuple):
    densities: Densities
    kernels: Kernels
    transfers: Transfers
    moves: Moves
    stages: LaneArray  # (stage, category, block, field)


@allocator
def new_workspace(method: Method, tables: Tables, n_categories: int) -> CellWorkspace:
    n_bins, n_fields = len(tables.jump), method.layout.n_fields
    n_wide = len(tables.row_starts) + 2 + len(tables.distances) // WIDE
    n_stages = max(3, len(method.tableau) + 1)
    return CellWorkspace(
        new_densities(n_categories, n_wide),
        new_kernels(method, tables, n_categories, n_wide),
        new_transfers(method, tables, n_categories, n_wide),
        new_moves(n_categories, n_fields, n_wide),
        lane_zeros((n_stages, n_categories, count_blocks(n_bins), n_fields)),
    )


@routine
def _totals(amounts: LaneArray, layout: FieldLayout) -> tuple[float, float]:
    number = mass = broadcast(0.0)
    for category in range(amounts.shape[0]):
        for block in range(amounts.shape[1]):
            number += amounts[category, block, 0]
            mass += total_mass(amounts[category], block, layout)
    return lane_sum(number)[0], lane_sum(mass)[0]


@routine
def _distance(
    first: LaneArray, second: LaneArray, totals: tuple[float, float], method: Method
) -> float:
    """The error delta. Which of the frozen categories holds the mass counts for less."""
    number_change = mass_change = worst_bin = broadcast(0.0)
    for block in range(first.shape[1]):
        all_one = all_other = frozen = broadcast(0.0)
        for category in range(first.shape[0]):
            one = total_mass(first[category], block, method.layout)
            other = total_mass(second[category], block, method.layout)
            number_change += abs(first[category, block, 0] - second[category, block, 0])
            if category > method.n_projected:
                frozen += one - other
                mass_change += ONE_BIN_WEIGHT * abs(one - other)
            else:
                mass_change += abs(one - other)
            all_one, all_other = all_one + one, all_other + other
        mass_change += (1.0 - ONE_BIN_WEIGHT) * abs(frozen)
        scale = maximum(all_one, all_other) + SMALLEST_RESOLVED_SHARE * totals[1]
        worst_bin = maximum(worst_bin, ratio(abs(all_one - all_other), scale))
    in_all = maximum(
        ratio(lane_sum(number_change), totals[0]), ratio(lane_sum(mass_change), totals[1])
    )
    return maximum(in_all, ONE_BIN_WEIGHT * lane_maximum(worst_bin))[0]


@inline
def _scales(number: float) -> tuple[float, float]:
    """The factor on a cell's numbers in the sums, and the one that turns the sums into rates."""
    scale = _SCALED_NUMBER / max(number, SMALL_SINGLE)
    return scale, 1.0 / (scale * scale * KERNEL_SCALE)


@routine
def _evaluate(
    amounts: LaneArray,
    step: float,
    number: float,
    method: Method,
    tables: Tables,
    work: CellWorkspace,
) -> None:
    """Fill the transfers for `amounts`, in a cell that had this `number` at the start."""
    scale, unit = _scales(number)
    fit_densities(amounts, method.layout, scale, method.tolerance, tables, work.densities)
    most_lifted = min(_MOST_LIFTED / (step * scale * unit), _FASTEST_LIFTING)
    sum_pairs(most_lifted, method, tables, work.densities, work.kernels, work.transfers)


@routine
def take_fixed_step(
    amounts: LaneArray, step: float, method: Method, tables: Tables, work: CellWorkspace
) -> None:
    """Advance `amounts[category, block, field]` by one step [s] of the method's tableau."""
    tableau, ends = method.tableau, work.stages
    estimate = ends[len(tableau)]
    number = _totals(amounts, method.layout)[0]
    scaled_step = step * _scales(number)[1]
    for stage in range(len(tableau)):
        _evaluate(estimate if stage else amounts, step, number, method, tables, work)
        forward(amounts, scaled_step, method, tables, work.transfers, work.moves, ends[stage])
        if len(tableau) > 1:
            combine_stages(amounts, ends, tableau[stage, : stage + 1], method.layout, estimate)
    _accept(estimate if len(tableau) > 1 else ends[0], method, tables, amounts)


@routine
def try_substep(
    amounts: LaneArray,
    times: tuple[float, float, float],
    method: Method,
    tables: Tables,
    work: CellWorkspace,
) -> tuple[float, float]:
    """Advance `amounts[category, block, field]` by a sub-step, if that meets the tolerance.

    The `times` [s] are the whole step, what remains of it, and the longest sub-step to try. Returns
    the time that has passed, and the longest sub-step to try next.
    """
    duration, remaining, longest = times
    euler, heun, last = work.stages[0], work.stages[1], work.stages[2]
    transfers, moves, tolerance = work.transfers, work.moves, method.tolerance
    totals = _totals(amounts, method.layout)
    number, unit = totals[0], _scales(totals[0])[1]
    step = even_step(broadcast(remaining), ALMOST_ONE / longest)[0]

    _evaluate(amounts, step, number, method, tables, work)
    while True:
        forward(amounts, step * unit, method, tables, transfers, moves, euler)
        result, error = euler, _distance(amounts, euler, totals, method)
        if not error > LARGEST_CHANGE:
            break
        step *= AIMED_SHARE * LARGEST_CHANGE / error

    if error > EULER_SHARE * tolerance:
        _evaluate(euler, step, number, method, tables, work)
        forward(euler, step * unit, method, tables, transfers, moves, last)
        average(amounts, last, HEUN_WEIGHT, heun)
        result, error = heun, _distance(heun, euler, totals, method)
        is_unsettled = error > tolerance
        error = _NEXT_ORDER * error * error**0.5
        if is_unsettled and not error > _HOPELESS * tolerance:
            average(amounts, last, MIDDLE_WEIGHT, euler)
            _evaluate(euler, step, number, method, tables, work)
            forward(euler, step * unit, method, tables, transfers, moves, last)
            average(amounts, last, THIRD_ORDER_WEIGHT, last)
            result, error = last, _distance(last, heun, totals, method)

    is_good = not error > tolerance or step <= SHORTEST_SHARE * duration
    if is_good:
        _accept(result, method, tables, amounts)
    else:  # the error of so long a step grows more slowly than with its cube
        error *= (error / tolerance) ** 0.5
    return step if is_good else 0.0, next_step(broadcast(step), error, tolerance)[0]


@inline
def _accept(result: LaneArray, method: Method, tables: Tables, amounts: LaneArray) -> None:
    for place in range(0, WIDTH * amounts.size, WIDTH):
        store_at(amounts, place, load_from(result, place))
    for category in range(method.n_projected, amounts.shape[0]):
        restore_means(amounts[category], len(tables.jump), tables.edges, method.layout)
