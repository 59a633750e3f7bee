"""Steps a solver whose rates are per unit of a source's mass. See docs/solvers.md.

With the rate R_ik [s-1] from the bin i to k, and its sum L_k over all targets of the bin k, Eq. 36
of Jacobson (2011) gives the masses after a step h from the smallest bin up:

    M_k(t + h) = (M_k(t) + h sum_{i<k} R_ik M_i(t + h)) / (1 + h L_k).

`euler` is this step. `auto` uses it to predict the middle of a sub-step, and takes the rates there.
That is of second order, and like his step positive and conservative at any length.

The sub-steps move the total mass alone. The components follow every few of them, by the mass that
has moved between each two bins, so their number hardly adds to the cost.
"""

import math

from parcelbin.constants import USUAL_TOLERANCE, Array
from parcelbin.numerics.air_lattice import Blend
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.integrals import CollisionIntegrals, add_integrals
from parcelbin.processes.collisions.method import Method
from parcelbin.processes.collisions.published.forward import PairWorkspace, number_with_same_mean
from parcelbin.processes.collisions.published.limiter import gather_mass, restore_means
from parcelbin.processes.collisions.published.rates import MASS, NUMBER, evaluate
from parcelbin.processes.collisions.step_control import (
    ALMOST_ONE,
    SHORTEST_FOR_ONE_BIN,
    SMALLEST_RESOLVED_SHARE,
)
from parcelbin.simd.compiler import inline, routine, unsigned
from parcelbin.simd.functions import (
    any_lane,
    broadcast,
    clip,
    maximum,
    minimum,
    multiply_add,
    ratio,
    where,
)
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.tiles import even_step

# The share that may leave for other bins in one sub-step: of all number or mass, and of any bin.
_MEAN_COURANT, _LARGEST_COURANT = 0.1, 0.5
_LARGEST_GROWTH = 2.0  # what may enter a bin, in units of what it holds
_STEPS_PER_MIXING = 4
_LONGEST_UNMIXED = 15.0  # s
_LEFT, _SHARE_GONE = 0, 1  # since the last mixing: all outflow, and the share of the first mass
_LEAVING, _MOVING = 0, 1  # rates of outflow: to any other place, and to another size


@routine
def _find_rates(
    totals: LaneArray, step: Lanes, method: Method, blend: Blend, work: PairWorkspace
) -> None:
    rates, outflow = work.rates, work.outflow
    evaluate(totals, step > 0.0, step, method, blend, rates)
    n_categories, n_bins, _ = outflow.shape
    for source in range(n_categories):
        out = outflow[source]
        for k in range(n_bins):
            rates.mass[source, source, k, k] = out[k, _MOVING] = out[k, _LEAVING] = 0.0
        for target in range(source, n_categories):
            for k in range(n_bins if rates.linked[source, target] else 0):
                row = rates.mass[source, target, k]
                out[k, _LEAVING] += row[k]
                for i in range(unsigned(k)):
                    out[i, _MOVING] += row[i]
        for k in range(n_bins):
            out[k, _LEAVING] += out[k, _MOVING]


@routine
def _steps_per_second(totals: LaneArray, outflow: LaneArray) -> Lanes:
    number = mass = number_moving = mass_moving = fastest = 0.0
    for category in range(totals.shape[0]):
        for k in range(totals.shape[1]):
            number, mass = number + totals[category, k, NUMBER], mass + totals[category, k, MASS]
            number_moving += totals[category, k, NUMBER] * outflow[category, k, _MOVING]
            mass_moving += totals[category, k, MASS] * outflow[category, k, _MOVING]
    from_below = 0.0
    for k in range(totals.shape[1]):
        held, moving = SMALLEST_RESOLVED_SHARE * mass, 0.0
        for category in range(totals.shape[0]):
            held += totals[category, k, MASS]
            moving += totals[category, k, MASS] * outflow[category, k, _MOVING]
        # The front of the rain is so steep that a bin fills far faster than the last one drains.
        turnover = maximum(moving * (1.0 / _LARGEST_COURANT), from_below * (1.0 / _LARGEST_GROWTH))
        fastest, from_below = maximum(fastest, ratio(turnover, held)), moving
    mean = maximum(ratio(number_moving, number), ratio(mass_moving, mass))
    for_one_bin = minimum(fastest, 1.0 / SHORTEST_FOR_ONE_BIN)
    return maximum(mean / _MEAN_COURANT, for_one_bin)


@inline
def _set_total(totals: LaneArray, k: int, mass: Lanes, mass_edges: Array) -> None:
    totals[k, MASS] = mass
    totals[k, NUMBER] = mass * (1.0 / math.sqrt(mass_edges[k] * mass_edges[k + 1]))


@routine
def _predict(step: Lanes, mass_edges: Array, work: PairWorkspace) -> None:
    """Fill `work.middle` by Eq. 36, and leave the rates at zero."""
    rates, mass_time = work.rates, work.given
    for target in range(work.totals.shape[0]):
        for k in range(work.totals.shape[1]):
            mass, other = work.totals[target, k, MASS], 0.0
            for source in range(target + 1):
                if not rates.linked[source, target]:
                    continue
                row = rates.mass[source, target, k]
                for i in range(unsigned(k + (source < target))):
                    mass, other = multiply_add(row[i], mass_time[source, i, 0], other), mass
                    row[i] = 0.0
            mass = (mass + other) / multiply_add(step, work.outflow[target, k, _LEAVING], 1.0)
            mass_time[target, k, 0] = step * mass
            # A lane that waits for the others keeps its last middle, and so its rates.
            mass = where(step > 0.0, mass, work.middle[target, k, MASS])
            _set_total(work.middle[target], k, mass, mass_edges)


@inline
def _survival(loss: Lanes, is_euler: bool) -> tuple[Lanes, Lanes, Lanes]:
    """The share left of a bin's first mass: at the end and on average; and of what arrives.

    The last is an average too. At the end, the second share is left of what arrives.
    `loss` is the rate of outflow times the step. Without `is_euler`, these solve a steady inflow
    and outflow, with the series of exp(loss) cut after its square.
    """
    if is_euler:
        share = 1.0 / (1.0 + loss)
        return share, share, share
    growth = multiply_add(0.5, loss, 1.0)
    share = 1.0 / multiply_add(loss, growth, 1.0)
    return share, share * growth, share * (growth - 0.5)


@routine
def _move_totals(
    step: Lanes, method: Method, is_first: bool, is_last: bool, work: PairWorkspace
) -> None:
    """Move the total mass by Eq. 36, in which `auto` replaces 1/(1 + h L_k) by `_survival`.

    What moves adds to `moved` and `since_mixing`. The last sweep clears the rates.
    """
    totals, rates, mass_time = work.totals, work.rates, work.given
    for target in range(totals.shape[0]):
        for k in range(totals.shape[1]):
            arrived = other = 0.0
            for source in range(target + 1):
                if not rates.linked[source, target]:
                    continue
                row, moved = rates.mass[source, target, k], work.moved[source, target, k]
                for i in range(unsigned(k + (source < target))):
                    arriving = row[i] * mass_time[source, i, 0]
                    moved[i] = arriving if is_first else moved[i] + arriving
                    arrived, other = other + arriving, arrived  # two, as each waits for itself
                    if is_last:
                        row[i] = 0.0
            had, arrived = totals[target, k, MASS], arrived + other
            rate, since = work.outflow[target, k, _LEAVING], work.since_mixing[target, k]
            at_end, mean, mean_arrived = _survival(step * rate, method.tableau.size > 0)
            _set_total(totals[target], k, had * at_end + arrived * mean, method.mass_edges)
            mass_time[target, k, 0] = held = step * (had * mean + arrived * mean_arrived)
            since[_LEFT] = held * rate + (0.0 if is_first else since[_LEFT])
            gone = 0.0 if is_first else since[_SHARE_GONE]
            since[_SHARE_GONE] = minimum(gone + (1.0 - gone) * step * rate * mean, 1.0)


@routine
def _mix_components(
    amounts: LaneArray, mass_edges: Array, layout: FieldLayout, work: PairWorkspace
) -> None:
    """Move the components as the total mass has moved since the last call.

    A bin has lost a known share of what it had. The rest of its loss is of what arrived.
    """
    n_categories, n_bins, n_fields = amounts.shape
    arrived, rates = work.stages[0, 0], work.rates
    for category in range(n_categories):
        for k in range(n_bins):
            gather_mass(work.moved, rates.linked, work.given, rates.givers, category, k, arrived[k])
            had = total_mass(amounts[category], k, layout)
            since = work.since_mixing[category, k]
            per_left = ratio(1.0, since[_LEFT])
            own = where(per_left > 0.0, since[_SHARE_GONE], 0.0)
            passing = clip(
                ratio(since[_LEFT] - own * had, total_mass(arrived, k, layout)), 0.0, 1.0
            )
            passing = where(per_left > 0.0, passing, 0.0)
            for field in range(unsigned(1), unsigned(n_fields)):
                kept, came = amounts[category, k, field], arrived[k, field]
                work.given[category, k, field] = (own * kept + passing * came) * per_left
                amounts[category, k, field] = (kept - own * kept) + (came - passing * came)
            number = amounts[category, k, 0]
            has = total_mass(amounts[category], k, layout)
            amounts[category, k, 0] = number_with_same_mean(number, had, has, mass_edges, k)


@inline
def _take_totals(
    amounts: LaneArray, mass_edges: Array, layout: FieldLayout, totals: LaneArray
) -> None:
    for category in range(amounts.shape[0]):
        for k in range(amounts.shape[1]):
            _set_total(totals[category], k, total_mass(amounts[category], k, layout), mass_edges)


@routine
def step_implicitly(
    amounts: LaneArray,
    duration: Lanes,
    method: Method,
    blend: Blend,
    work: PairWorkspace,
    integrals: CollisionIntegrals,
) -> None:
    """Advance `amounts[category, bin, field]` by each lane's duration [s]."""
    remaining, edges, is_euler = duration, method.mass_edges, method.tableau.size > 0
    refinement = math.sqrt(USUAL_TOLERANCE / method.tolerance)
    has_rates = False  # those of the last sub-step are good enough to predict the next
    while any_lane(remaining > 0.0):
        _take_totals(amounts, edges, method.layout, work.totals)
        if not has_rates:
            _find_rates(work.totals, remaining, method, blend, work)
        earlier = span = remaining
        if not is_euler:
            span = even_step(remaining, broadcast(ALMOST_ONE * refinement / _LONGEST_UNMIXED))
        later = remaining - span
        for count in range(_STEPS_PER_MIXING):
            step = span
            if not is_euler:
                step = even_step(span, refinement * _steps_per_second(work.totals, work.outflow))
                _predict(0.5 * step, edges, work)
                _find_rates(work.middle, later + span, method, blend, work)
            span -= step
            has_rates = any_lane(later + span > 0.0)
            _move_totals(step, method, count == 0, not has_rates, work)
            if not any_lane(span > 0.0):
                break
        remaining = later + span
        _mix_components(amounts, edges, method.layout, work)
        for category in range(method.n_projected, amounts.shape[0]):
            restore_means(amounts[category], edges, method.layout, earlier > 0.0)
        add_integrals(amounts, earlier - remaining, method, blend, integrals)
