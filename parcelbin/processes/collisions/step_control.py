"""The time schemes and the error control of both kinds of solver. See docs/log_parabola.md.

With the limited forward step F, the method of Shu and Osher (1988) gives results of three orders:

    u_1 = F(u_0),   u_2 = (u_0 + F(u_1)) / 2,   u_3 = u_0 / 3 + 2/3 F((3 u_0 + F(u_1)) / 4).

A cell stops at the first that is good enough. Each is an average of limited forward steps, and so
is positive and conservative.

Two spectra differ by the larger of two measures: in all number or all mass, and in the mass of any
one bin. The second catches the few largest drops, which weigh nothing yet but decide when it rains.
A bin counts over all categories, as one collision turns a crystal into graupel.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.particles.layout import FieldLayout
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import TINY, broadcast, cbrt, clip, maximum
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes
from parcelbin.simd.memory import load_from, store_at

# Butcher's tableaus: the weights of the second and later stages, then those of the result.
TIME_SCHEMES: dict[str, Array] = {
    "auto": np.empty((0, 0)),
    "euler": np.array([[1.0]]),
    "heun": np.array([[2, 0], [1, 1]]) / 2,
    "rk3": np.array([[12, 0, 0], [3, 3, 0], [2, 2, 8]]) / 12,
    "rk4": np.array([[3, 0, 0, 0], [0, 3, 0, 0], [0, 0, 6, 0], [1, 2, 2, 1]]) / 6,
}
# The weights of the last forward step against the start: in u_2, in the third stage, and in u_3.
HEUN_WEIGHT, MIDDLE_WEIGHT, THIRD_ORDER_WEIGHT = 0.5, 0.25, 2.0 / 3.0

EULER_SHARE = 0.1  # of the tolerance: a smaller change from the start lets Euler's result stand
LARGEST_CHANGE = 0.3  # from the start, above which the step is shortened at once
AIMED_SHARE = 0.8  # of a limit on the change, so that the next try is likely to stay below it
MOST_GROWTH = 3.0  # of one sub-step over the last
SHORTEST_SHARE = 1e-9  # of the step. No sub-step meets the tolerance across a jump in the rates.
ALMOST_ONE = 1.0 - 1e-9  # on a count of steps, so that rounding does not add one
ONE_BIN_WEIGHT = 0.1  # a single bin may be this much less accurate than the totals
SMALLEST_RESOLVED_SHARE = 1e-9  # of the mass; a bin with less counts in proportion
# s. A solver's own update is stable at any step, and a faint bin can fill and empty in each.
SHORTEST_FOR_ONE_BIN = 1.0
EDGE_SLACK = 1.0 + 1e-12  # the factor by which rounding may take a bin's mean past an edge
_SAFETY, _MOST_SHRINKING = 0.9, 0.2  # the usual factors in the choice of a Runge-Kutta step


@inline
def next_step(step: Lanes, error: Lanes, tolerance: float) -> Lanes:
    return step * clip(
        _SAFETY * cbrt(tolerance / maximum(error, TINY)), _MOST_SHRINKING, MOST_GROWTH
    )


@routine
def average(start: LaneArray, end: LaneArray, weight: float, result: LaneArray) -> None:
    """Fill in a weighted mean. As a difference, it keeps mass however the weight is rounded."""
    for place in range(0, WIDTH * start.size, WIDTH):
        value = load_from(start, place)
        store_at(result, place, value + weight * (load_from(end, place) - value))


@routine
def combine_stages(
    start: LaneArray, ends: LaneArray, weights: Array, layout: FieldLayout, result: LaneArray
) -> None:
    """Average the `ends` of limited steps from one `start`, which keeps all amounts."""
    for category in range(start.shape[0]):
        for block in range(start.shape[1]):
            for field in range(start.shape[2]):
                value, change = start[category, block, field], broadcast(0.0)
                for stage in range(weights.size):
                    change += weights[stage] * (ends[stage, category, block, field] - value)
                value, may_be_signed = value + change, field >= layout.first_property
                result[category, block, field] = value if may_be_signed else maximum(value, 0.0)
