"""Steps a solver whose rates are per unit of a source's final mass: Jacobson (2011), Eq. 36.

The sub-steps move the total mass alone. The components follow every few of them, by the mass that
has moved between each two bins, so their number hardly adds to the cost.
"""

import math

from parcelbin.constants import Array
from parcelbin.processes.air_lattice import Blend
from parcelbin.processes.coagulation.forward import Workspace, number_with_same_mean
from parcelbin.processes.coagulation.limiter import gather_mass, restore_means
from parcelbin.processes.coagulation.rates import Method, Rates, evaluate
from parcelbin.simd.compiler import inline, routine, unsigned
from parcelbin.simd.functions import any_lane, maximum, minimum, multiply_add, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.tiles import even_step, total_mass

# The share that may leave for other bins in one sub-step: of all number or mass, and of any bin.
# It shrinks with the bins' width in ln m, which keeps the error in time below that of the grid.
_MEAN_COURANT, _LARGEST_COURANT = 0.1, 0.5
_WIDTHS = (0.35, 1.0)
_SMALLEST_WATCHED_SHARE = 1e-9  # of the mass; a bin with less counts in proportion
_SHORTEST_FOR_ONE_BIN = 1.0  # s; a faint bin can fill and empty in every step
_STEPS_PER_MIXING = 8
_NUMBER, _MASS = 0, 1
_LEAVING, _MOVING = 0, 1  # rates of outflow: to any other place, and to another size


@routine
def _sum_outflow(rates: Rates, outflow: LaneArray) -> None:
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
def _steps_per_second(totals: LaneArray, outflow: LaneArray, mass_edges: Array) -> Lanes:
    number = mass = number_moving = mass_moving = fastest = 0.0
    for category in range(totals.shape[0]):
        for k in range(totals.shape[1]):
            number, mass = number + totals[category, k, _NUMBER], mass + totals[category, k, _MASS]
            number_moving += totals[category, k, _NUMBER] * outflow[category, k, _MOVING]
            mass_moving += totals[category, k, _MASS] * outflow[category, k, _MOVING]
    for k in range(totals.shape[1]):
        held, moving = _SMALLEST_WATCHED_SHARE * mass, 0.0
        for category in range(totals.shape[0]):
            held += totals[category, k, _MASS]
            moving += totals[category, k, _MASS] * outflow[category, k, _MOVING]
        fastest = maximum(fastest, ratio(moving, held))
    mean = maximum(ratio(number_moving, number), ratio(mass_moving, mass))
    width = min(max(math.log(mass_edges[1] / mass_edges[0]), _WIDTHS[0]), _WIDTHS[1])
    for_one_bin = minimum(fastest / (_LARGEST_COURANT * width), 1.0 / _SHORTEST_FOR_ONE_BIN)
    return maximum(mean / (_MEAN_COURANT * width), for_one_bin)


@routine
def _move_totals(step: Lanes, mass_edges: Array, is_first: bool, work: Workspace) -> None:
    """One sweep up the bins. It leaves the rates at zero, and adds to `moved` and `left`."""
    totals, rates, exposure = work.totals, work.rates, work.given
    for target in range(totals.shape[0]):
        for k in range(totals.shape[1]):
            mass, other = totals[target, k, _MASS], 0.0
            for source in range(target + 1):
                if not rates.linked[source, target]:
                    continue
                row, moved = rates.mass[source, target, k], work.moved[source, target, k]
                for i in range(unsigned(k + (source < target))):
                    arriving, row[i] = row[i] * exposure[source, i, 0], 0.0
                    moved[i] = arriving if is_first else moved[i] + arriving
                    mass, other = other + arriving, mass  # two sums, as each must wait for itself
            mass = (mass + other) / multiply_add(step, work.outflow[target, k, _LEAVING], 1.0)
            exposure[target, k, 0], totals[target, k, _MASS] = step * mass, mass
            totals[target, k, _NUMBER] = mass * (1.0 / math.sqrt(mass_edges[k] * mass_edges[k + 1]))
            left = step * mass * work.outflow[target, k, _LEAVING]
            work.left[target, k] = left if is_first else work.left[target, k] + left


@routine
def _mix_components(amounts: LaneArray, mass_edges: Array, work: Workspace) -> None:
    """All that has been in a bin since the last mixing has one composition."""
    n_categories, n_bins, n_fields = amounts.shape
    arrived = work.stages[0, 0]
    for category in range(n_categories):
        for k in range(n_bins):
            gather_mass(work.moved, work.rates.linked, work.given, 0, category, k, arrived[k])
            had, has = total_mass(amounts[category], k), work.totals[category, k, _MASS]
            left = work.left[category, k]
            per_mass = ratio(1.0, has + left)
            kept = where(per_mass * left > 0.0, has * per_mass, 1.0)
            for field in range(unsigned(1), unsigned(n_fields)):
                passed = amounts[category, k, field] + arrived[k, field]
                work.given[category, k, field], amounts[category, k, field] = (
                    passed * per_mass,
                    passed * kept,
                )
            number, has = amounts[category, k, 0], total_mass(amounts[category], k)
            amounts[category, k, 0] = number_with_same_mean(number, had, has, mass_edges, k)


@inline
def _take_totals(amounts: LaneArray, mass_edges: Array, totals: LaneArray) -> None:
    for category in range(amounts.shape[0]):
        for k in range(amounts.shape[1]):
            totals[category, k, _MASS] = mass = total_mass(amounts[category], k)
            totals[category, k, _NUMBER] = mass * (
                1.0 / math.sqrt(mass_edges[k] * mass_edges[k + 1])
            )


@routine
def step_implicitly(
    amounts: LaneArray, duration: Lanes, method: Method, blend: Blend, work: Workspace
) -> None:
    """Advance `amounts[category, bin, field]` by each lane's duration [s]."""
    remaining, edges = duration, method.mass_edges
    while any_lane(remaining > 0.0):
        changing = remaining > 0.0
        _take_totals(amounts, edges, work.totals)
        for count in range(_STEPS_PER_MIXING):
            evaluate(work.totals, remaining > 0.0, remaining, method, blend, work.rates)
            _sum_outflow(work.rates, work.outflow)
            step = remaining
            if not method.tableau.size:
                step = even_step(remaining, _steps_per_second(work.totals, work.outflow, edges))
            _move_totals(step, edges, count == 0, work)
            remaining -= step
            if not any_lane(remaining > 0.0):
                break
        _mix_components(amounts, edges, work)
        for category in range(amounts.shape[0]):
            restore_means(amounts[category], edges, changing)
