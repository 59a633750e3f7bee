"""Steps the collection equation on a tile, each cell in sub-steps of its own."""

from parcelbin.constants import USUAL_TOLERANCE
from parcelbin.numerics.air_lattice import Blend
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions import step_control
from parcelbin.processes.collisions.integrals import CollisionIntegrals, add_integrals
from parcelbin.processes.collisions.method import Method
from parcelbin.processes.collisions.published.contract import Update
from parcelbin.processes.collisions.published.fixed_steps import take_fixed_step
from parcelbin.processes.collisions.published.forward import PairWorkspace, accept, forward
from parcelbin.processes.collisions.published.implicit import step_implicitly
from parcelbin.processes.collisions.published.rates import evaluate
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.tiles import even_step

_OWN_UPDATE_CHANGE = 0.05  # in one sub-step of a solver with an update of its own
# s. An own update is stable at any step, and a faint bin can fill and empty in every one of them.
_SHORTEST_FOR_ONE_BIN = 1.0


@routine
def _differences(first: LaneArray, second: LaneArray, layout: FieldLayout) -> tuple[Lanes, Lanes]:
    """The two measures of `control.py`."""
    number, mass, number_change, mass_change, worst_bin = 0.0, 0.0, 0.0, 0.0, 0.0
    for category in range(first.shape[0]):
        for k in range(first.shape[1]):
            number += first[category, k, 0]
            mass += total_mass(first[category], k, layout)
    for k in range(first.shape[1]):
        all_one, all_other = 0.0, 0.0
        for category in range(first.shape[0]):
            one, other = (
                total_mass(first[category], k, layout),
                total_mass(second[category], k, layout),
            )
            number_change += abs(first[category, k, 0] - second[category, k, 0])
            mass_change += abs(one - other)
            all_one, all_other = all_one + one, all_other + other
        scale = maximum(all_one, all_other) + step_control.SMALLEST_WATCHED_SHARE * mass
        worst_bin = maximum(worst_bin, ratio(abs(all_one - all_other), scale))
    totals = maximum(ratio(number_change, number), ratio(mass_change, mass))
    return totals, step_control.ONE_BIN_WEIGHT * worst_bin


@inline
def _distance(first: LaneArray, second: LaneArray, layout: FieldLayout) -> Lanes:
    totals, one_bin = _differences(first, second, layout)
    return maximum(totals, one_bin)


@routine
def _step_own_update(
    amounts: LaneArray,
    duration: Lanes,
    method: Method,
    blend: Blend,
    work: PairWorkspace,
    integrals: CollisionIntegrals,
) -> None:
    """For the first-order methods that do not give plain rates, and so no estimate of the error."""
    result, remaining, longest = work.stages[0], duration, duration
    largest = _OWN_UPDATE_CHANGE * method.tolerance / USUAL_TOLERANCE
    while any_lane(remaining > 0.0):
        running = remaining > 0.0
        step = even_step(remaining, ratio(1.0 - 1e-9, longest))
        evaluate(amounts, running, step, method, blend, work.rates)
        forward(amounts, step, method, work, result)
        totals, one_bin = _differences(amounts, result, method.layout)
        change = maximum(totals, where(step > _SHORTEST_FOR_ONE_BIN, one_bin, 0.0))
        hasty = change > largest
        accept(result, running & ~hasty, method, work, amounts)
        remaining = where(hasty, remaining, remaining - step)
        add_integrals(amounts, where(hasty, 0.0, step), method, blend, integrals)
        allowance = 0.8 * largest * step
        for_one_bin = maximum(allowance / maximum(one_bin, 1e-9), 0.9 * _SHORTEST_FOR_ONE_BIN)
        longest = minimum(minimum(allowance / maximum(totals, 1e-9), for_one_bin), 3.0 * step)


@routine
def _step_rates(
    amounts: LaneArray,
    duration: Lanes,
    method: Method,
    blend: Blend,
    work: PairWorkspace,
    integrals: CollisionIntegrals,
) -> None:
    rates, stages = work.rates, work.stages
    euler, heun, last = stages[0], stages[1], stages[2]
    remaining, longest = duration, duration
    while any_lane(remaining > 0.0):
        running = remaining > 0.0
        step = even_step(remaining, ratio(1.0 - 1e-9, longest))
        evaluate(amounts, running, step, method, blend, rates)
        while True:
            forward(amounts, step, method, work, euler)
            change = _distance(amounts, euler, method.layout)
            hasty = change > step_control.LARGEST_CHANGE
            if not any_lane(hasty):
                break
            step = where(hasty, step * ratio(0.8 * step_control.LARGEST_CHANGE, change), step)
        unsettled = running & (change > step_control.EULER_SHARE * method.tolerance)
        accept(euler, running & ~unsettled, method, work, amounts)

        error = change
        if any_lane(unsettled):
            evaluate(euler, unsettled, step, method, blend, rates)
            forward(euler, step, method, work, last)
            step_control.average(amounts, last, 0.5, heun)
            error = where(unsettled, _distance(heun, euler, method.layout), error)
            accept(heun, unsettled & ~(error > method.tolerance), method, work, amounts)
            unsettled = unsettled & (error > method.tolerance)
        if any_lane(unsettled):
            step_control.average(amounts, last, 0.25, euler)
            evaluate(euler, unsettled, step, method, blend, rates)
            forward(euler, step, method, work, last)
            step_control.average(amounts, last, 2.0 / 3.0, last)
            error = where(unsettled, _distance(last, heun, method.layout), error)
            fails = (
                unsettled
                & (error > method.tolerance)
                & (step > step_control.SHORTEST_SHARE * duration)
            )
            accept(last, unsettled & ~fails, method, work, amounts)
            unsettled = fails

        remaining = where(unsettled, remaining, remaining - step)
        add_integrals(amounts, where(unsettled, 0.0, step), method, blend, integrals)
        longest = step_control.next_step(step, error, method.tolerance)


@routine
def advance(
    amounts: LaneArray,
    duration: Lanes,
    method: Method,
    blend: Blend,
    work: PairWorkspace,
    integrals: CollisionIntegrals,
) -> None:
    """Advance `amounts[category, bin, field]` by each lane's duration [s]."""
    if method.update == Update.IMPLICIT.value:
        step_implicitly(amounts, duration, method, blend, work, integrals)
    elif method.tableau.size:
        take_fixed_step(amounts, duration, method, blend, work)
        add_integrals(amounts, duration, method, blend, integrals)
    elif method.update == Update.WHOLE_STEP.value:
        _step_own_update(amounts, duration, method, blend, work, integrals)
    else:
        _step_rates(amounts, duration, method, blend, work, integrals)
