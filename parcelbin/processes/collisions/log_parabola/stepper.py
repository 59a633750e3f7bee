"""The sub-steps of one cell, by the error control of `control.py` or by a fixed time scheme."""

from typing import NamedTuple

from parcelbin.constants import Array
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions import step_control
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
from parcelbin.processes.collisions.log_parabola.kernels import (
    Kernels,
    new_kernels,
)
from parcelbin.processes.collisions.log_parabola.pairs import (
    Transfers,
    new_transfers,
    sum_pairs,
)
from parcelbin.processes.collisions.log_parabola.tables import (
    KERNEL_SCALE,
    Tables,
)
from parcelbin.processes.collisions.method import Method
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
_EULER, _HEUN, _LAST = range(3)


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
    """As `control.py` has it. Which of the frozen categories holds the mass counts for less."""
    number_change = mass_change = worst_bin = broadcast(0.0)
    for block in range(first.shape[1]):
        all_one = all_other = frozen = broadcast(0.0)
        for category in range(first.shape[0]):
            one = total_mass(first[category], block, method.layout)
            other = total_mass(second[category], block, method.layout)
            number_change += abs(first[category, block, 0] - second[category, block, 0])
            if category > method.n_projected:
                frozen += one - other
                mass_change += step_control.ONE_BIN_WEIGHT * abs(one - other)
            else:
                mass_change += abs(one - other)
            all_one, all_other = all_one + one, all_other + other
        mass_change += (1.0 - step_control.ONE_BIN_WEIGHT) * abs(frozen)
        scale = maximum(all_one, all_other) + step_control.SMALLEST_WATCHED_SHARE * totals[1]
        worst_bin = maximum(worst_bin, ratio(abs(all_one - all_other), scale))
    in_all = maximum(
        ratio(lane_sum(number_change), totals[0]), ratio(lane_sum(mass_change), totals[1])
    )
    return maximum(in_all, step_control.ONE_BIN_WEIGHT * lane_maximum(worst_bin))[0]


@routine
def _combine(
    start: LaneArray, ends: LaneArray, weights: Array, layout: FieldLayout, result: LaneArray
) -> None:
    """Each stage has made a limited step from the start. Their averages keep all amounts."""
    for category in range(start.shape[0]):
        for block in range(start.shape[1]):
            for field in range(start.shape[2]):
                value, change = start[category, block, field], broadcast(0.0)
                for stage in range(weights.size):
                    change += weights[stage] * (ends[stage, category, block, field] - value)
                value, may_be_signed = value + change, field >= layout.first_property
                result[category, block, field] = value if may_be_signed else maximum(value, 0.0)


@routine
def take_substep(
    amounts: LaneArray,
    times: tuple[float, float, float],
    method: Method,
    tables: Tables,
    work: CellWorkspace,
) -> tuple[float, float]:
    """Try to advance `amounts[category, block, field]`.

    The `times` [s] are the whole step, what remains of it, and the longest sub-step to try. Returns
    the time that has passed, and the longest sub-step to try next.
    """
    (duration, remaining, longest), stages, layout = times, work.stages, method.layout
    tolerance, n_fixed, totals = method.tolerance, len(method.tableau), _totals(amounts, layout)
    scale = _SCALED_NUMBER / max(totals[0], 1e-30)
    unit = 1.0 / (scale * scale * KERNEL_SCALE)
    step = even_step(broadcast(remaining), (1.0 - 1e-9) / longest)[0]
    source, result, error = amounts, amounts, 0.0
    for stage in range(n_fixed or 3):
        fit_densities(source, layout, scale, tolerance, tables, work.densities)
        most_lifted = min(_MOST_LIFTED / (step * scale * unit), 1e30)
        sum_pairs(most_lifted, method, tables, work.densities, work.kernels, work.transfers)
        start = amounts if n_fixed else source
        result = stages[stage if n_fixed else _LAST if stage else _EULER]
        while True:
            forward(start, step * unit, method, tables, work.transfers, work.moves, result)
            if stage or n_fixed:
                break
            error = _distance(amounts, result, totals, method)
            if not error > step_control.LARGEST_CHANGE:
                break
            step *= 0.8 * step_control.LARGEST_CHANGE / error
        if n_fixed > 1:
            source = result = stages[n_fixed]
            _combine(amounts, stages, method.tableau[stage, : stage + 1], layout, result)
        elif n_fixed or (stage == 0 and not error > step_control.EULER_SHARE * tolerance):
            break
        elif stage == 0:
            source = result
        else:
            result = stages[_HEUN if stage == 1 else _LAST]
            step_control.average(amounts, stages[_LAST], 0.5 if stage == 1 else 2.0 / 3.0, result)
            error = _distance(result, stages[stage - 1], totals, method)  # from the order before
            if stage == 2:
                break
            suffices = not error > tolerance
            error = 1.5 * error * error**0.5  # of the next order, if one bin grows exponentially
            if suffices or error > _HOPELESS * tolerance:
                break
            step_control.average(amounts, stages[_LAST], 0.25, source)
    is_good = not error > tolerance or step <= step_control.SHORTEST_SHARE * duration
    if is_good:
        _accept(result, method, tables, amounts)
    else:  # the error of so long a step grows more slowly than with its cube
        error *= (error / tolerance) ** 0.5
    return step * is_good, step_control.next_step(broadcast(step), error, tolerance)[0]


@inline
def _accept(result: LaneArray, method: Method, tables: Tables, amounts: LaneArray) -> None:
    for place in range(0, WIDTH * amounts.size, WIDTH):
        store_at(amounts, place, load_from(result, place))
    for category in range(method.n_projected, amounts.shape[0]):
        restore_means(amounts[category], len(tables.jump), tables.edges, method.layout)
