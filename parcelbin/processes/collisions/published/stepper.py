"""Steps a tile, each cell in sub-steps of its own. See "Time schemes" in docs/solvers.md.

A solver that gives rates takes the results u_1, u_2 and u_3 of `step_control.py`. After a sub-step
h with the error delta, and with the tolerance epsilon, the next is

    0.9 h (epsilon / delta)^(1/3).

A solver with an update of its own has only u_1, whose distance from u_0 is held below a limit.
"""

from parcelbin.constants import USUAL_TOLERANCE
from parcelbin.numerics.air_lattice import Blend
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.integrals import CollisionIntegrals, add_integrals
from parcelbin.processes.collisions.method import Method, Update
from parcelbin.processes.collisions.published.fixed_steps import take_fixed_step
from parcelbin.processes.collisions.published.forward import PairWorkspace, accept, forward
from parcelbin.processes.collisions.published.implicit import step_implicitly
from parcelbin.processes.collisions.published.rates import evaluate
from parcelbin.processes.collisions.step_control import (
    AIMED_SHARE,
    ALMOST_ONE,
    EULER_SHARE,
    HEUN_WEIGHT,
    LARGEST_CHANGE,
    MIDDLE_WEIGHT,
    MOST_GROWTH,
    ONE_BIN_WEIGHT,
    SHORTEST_FOR_ONE_BIN,
    SHORTEST_SHARE,
    SMALLEST_RESOLVED_SHARE,
    THIRD_ORDER_WEIGHT,
    average,
    next_step,
)
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.tiles import even_step

_OWN_UPDATE_CHANGE = 0.05  # in one sub-step of a solver with an update of its own
_LEAST_CHANGE = 1e-9  # in place of none, by which a step is divided


@routine
def _differences(first: LaneArray, second: LaneArray, layout: FieldLayout) -> tuple[Lanes, Lanes]:
    """The distance of two spectra in all number or mass, and that in the mass of any one bin."""
    number, mass, number_change, mass_change, worst_bin = 0.0, 0.0, 0.0, 0.0, 0.0
    for category in range(first.shape[0]):
        for k in range(first.shape[1]):
            number += first[category, k, 0]
            mass += total_mass(first[category], k, layout)
    for k in range(first.shape[1]):
        all_one, all_other = 0.0, 0.0
        for category in range(first.shape[0]):
            one = total_mass(first[category], k, layout)
            other = total_mass(second[category], k, layout)
            number_change += abs(first[category, k, 0] - second[category, k, 0])
            mass_change += abs(one - other)
            all_one, all_other = all_one + one, all_other + other
        scale = maximum(all_one, all_other) + SMALLEST_RESOLVED_SHARE * mass
        worst_bin = maximum(worst_bin, ratio(abs(all_one - all_other), scale))
    totals = maximum(ratio(number_change, number), ratio(mass_change, mass))
    return totals, ONE_BIN_WEIGHT * worst_bin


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
    """Step a first-order solver that gives no plain rates, and so no estimate of its error."""
    result, remaining, longest = work.stages[0], duration, duration
    largest = _OWN_UPDATE_CHANGE * method.tolerance / USUAL_TOLERANCE
    while any_lane(remaining > 0.0):
        running = remaining > 0.0
        step = even_step(remaining, ratio(ALMOST_ONE, longest))
        evaluate(amounts, running, step, method, blend, work.rates)
        forward(amounts, step, method, work, result)
        totals, one_bin = _differences(amounts, result, method.layout)
        change = maximum(totals, where(step > SHORTEST_FOR_ONE_BIN, one_bin, 0.0))
        hasty = change > largest
        accept(result, running & ~hasty, method, work, amounts)
        remaining = where(hasty, remaining, remaining - step)
        add_integrals(amounts, where(hasty, 0.0, step), method, blend, integrals)
        allowance = AIMED_SHARE * largest * step
        # The floor lies just below the step from which one bin counts.
        for_one_bin = maximum(
            allowance / maximum(one_bin, _LEAST_CHANGE), 0.9 * SHORTEST_FOR_ONE_BIN
        )
        longest = minimum(
            minimum(allowance / maximum(totals, _LEAST_CHANGE), for_one_bin), MOST_GROWTH * step
        )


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
        step = even_step(remaining, ratio(ALMOST_ONE, longest))
        evaluate(amounts, running, step, method, blend, rates)
        while True:
            forward(amounts, step, method, work, euler)
            change = _distance(amounts, euler, method.layout)
            hasty = change > LARGEST_CHANGE
            if not any_lane(hasty):
                break
            step = where(hasty, step * ratio(AIMED_SHARE * LARGEST_CHANGE, change), step)
        unsettled = running & (change > EULER_SHARE * method.tolerance)
        accept(euler, running & ~unsettled, method, work, amounts)

        error = change
        if any_lane(unsettled):
            evaluate(euler, unsettled, step, method, blend, rates)
            forward(euler, step, method, work, last)
            average(amounts, last, HEUN_WEIGHT, heun)
            error = where(unsettled, _distance(heun, euler, method.layout), error)
            accept(heun, unsettled & ~(error > method.tolerance), method, work, amounts)
            unsettled = unsettled & (error > method.tolerance)
        if any_lane(unsettled):
            average(amounts, last, MIDDLE_WEIGHT, euler)
            evaluate(euler, unsettled, step, method, blend, rates)
            forward(euler, step, method, work, last)
            average(amounts, last, THIRD_ORDER_WEIGHT, last)
            error = where(unsettled, _distance(last, heun, method.layout), error)
            fails = unsettled & (error > method.tolerance) & (step > SHORTEST_SHARE * duration)
            accept(last, unsettled & ~fails, method, work, amounts)
            unsettled = fails

        remaining = where(unsettled, remaining, remaining - step)
        add_integrals(amounts, where(unsettled, 0.0, step), method, blend, integrals)
        longest = next_step(step, error, method.tolerance)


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
    if work.rates.solver.update == Update.IMPLICIT.value:
        step_implicitly(amounts, duration, method, blend, work, integrals)
    elif method.tableau.size:
        take_fixed_step(amounts, duration, method, blend, work)
        add_integrals(amounts, duration, method, blend, integrals)
    elif work.rates.solver.update == Update.WHOLE_STEP.value:
        _step_own_update(amounts, duration, method, blend, work, integrals)
    else:
        _step_rates(amounts, duration, method, blend, work, integrals)
