"""The error control that the solvers' sub-steps share.

The stages are those of the strong-stability-preserving Runge-Kutta method of Shu and Osher (1988).
They also hold Euler's and Heun's results, so a cell stops at the first order that is good enough.
Each result is an average of limited forward steps, and so is positive and conservative.

Two spectra differ by the larger of two measures: in all number or all mass, and in the mass of any
one bin. The second catches the few largest drops, which weigh nothing yet but decide when it rains.
A bin counts over all categories, as one collision turns a crystal into graupel.
"""

from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import TINY, cbrt, clip, maximum
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes
from parcelbin.simd.memory import load_from, store_at

EULER_SHARE = 0.1  # of the tolerance: a smaller change from the start lets Euler's result stand
LARGEST_CHANGE = 0.3  # from the start, above which the step is shortened at once
SHORTEST_SHARE = 1e-9  # of the step. No sub-step meets the tolerance across a jump in the rates.
ONE_BIN_WEIGHT = 0.1  # a single bin may be this much less accurate than the totals
SMALLEST_WATCHED_SHARE = 1e-9  # of the mass; a bin with less counts in proportion


@inline
def next_step(step: Lanes, error: Lanes, tolerance: float) -> Lanes:
    return step * clip(0.9 * cbrt(tolerance / maximum(error, TINY)), 0.2, 3.0)


@routine
def average(start: LaneArray, end: LaneArray, weight: float, result: LaneArray) -> None:
    """Written as a difference, so that rounding in the weight cannot make mass drift."""
    for place in range(0, WIDTH * start.size, WIDTH):
        value = load_from(start, place)
        store_at(result, place, value + weight * (load_from(end, place) - value))
