"""The linear number density within a bin, from its ends and its mean: Chen and Lamb (1994)."""

from typing import NamedTuple

from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import TINY, clip, maximum, minimum
from parcelbin.simd.lanes import Real


class Spread(NamedTuple):
    """A density of 1 + tilt (2u - 1) in the value lowest + u width, for u in [0, 1]."""

    lowest: Real
    width: Real
    tilt: Real


@formula
def fit_spread(lower: Real, mean: Real, upper: Real) -> Spread:
    """A trapezium, or a triangle on part of the range where that would turn negative."""
    lower, upper = minimum(lower, mean), maximum(upper, mean)
    lowest = maximum(lower, 3.0 * mean - 2.0 * upper)
    width = maximum(minimum(upper, 3.0 * mean - 2.0 * lower) - lowest, 1e-14 * mean + TINY)
    return Spread(lowest, width, clip(6.0 * (mean - lowest) / width - 3.0, -1.0, 1.0))


@formula
def below(spread: Spread, limit: Real) -> tuple[Real, Real]:
    """The share of the particles under the limit, and the sum of their values over all."""
    u = clip((limit - spread.lowest) / spread.width, 0.0, 1.0)
    share = clip(u + spread.tilt * u * (u - 1.0), 0.0, 1.0)
    moment = u * u * (0.5 * (1.0 - spread.tilt) + 2.0 / 3.0 * spread.tilt * u)
    return share, spread.lowest * share + spread.width * moment
