"""The exponential number density within a bin, from its ends and its mean.

A line cannot follow the steep tail of a cloud, where a threshold of size usually lies. Positions
run from 0 at the bin's lower edge to 1 at its upper edge, and the density is exp(slope * position).
"""

from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import clip, exp, maximum, ratio, where
from parcelbin.simd.lanes import Real

_FLAT = 0.1  # below this slope the closed forms lose digits, and their series take over


@formula
def _mean_height(slope: Real) -> Real:
    """The mean of exp(-slope * position), for a slope that is not negative."""
    series = 1.0 - slope / 2.0 * (1.0 - slope / 3.0 * (1.0 - slope / 4.0))
    return where(slope < 1e-3, series, ratio(1.0 - exp(-slope), slope))


@formula
def mean_and_variance(slope: Real) -> tuple[Real, Real]:
    """The mean and the variance of the position."""
    size, square = maximum(abs(slope), _FLAT), slope * slope
    odds = 1.0 / (1.0 - exp(-size))
    offset = where(slope > 0.0, 1.0, -1.0) * (odds - 1.0 / size - 0.5)
    is_flat = abs(slope) < _FLAT
    offset_series = (
        slope / 12.0 * (1.0 - square / 60.0 * (1.0 - square / 42.0 * (1.0 - square / 40)))
    )
    variance_series = (1.0 - square / 20.0 * (1.0 - square * (5.0 / 126.0))) / 12.0
    variance = 1.0 / (size * size) - exp(-size) * odds * odds
    return 0.5 + where(is_flat, offset_series, offset), where(is_flat, variance_series, variance)


@formula
def fit_slope(number: Real, mass: Real, lower: Real, upper: Real) -> Real:
    """The slope that gives a bin its mean mass.

    It takes Kröger's (2015) inverse of Langevin's function, and one step of Newton's method.
    """
    position = clip((ratio(mass, number) - lower) / (upper - lower), 1e-6, 1.0 - 1e-6)
    tilt = 2.0 * position - 1.0
    square = tilt * tilt
    slope = (
        2.0 * tilt * (3.0 - 0.2 * square * (6.0 + square - 2.0 * square * square)) / (1.0 - square)
    )
    mean, variance = mean_and_variance(slope)
    return slope + (position - mean) / variance


@formula
def part_between(
    slope: Real, lower: Real, upper: Real, start: Real, end: Real
) -> tuple[Real, Real]:
    """The shares of the number and of the mass between two masses within the bin."""
    width, size = (end - start) / (upper - lower), abs(slope)
    from_dense_edge = where(slope > 0.0, upper - end, start - lower) / (upper - lower)
    share = exp(-size * from_dense_edge) * width * _mean_height(size * width) / _mean_height(size)
    own = start + (end - start) * mean_and_variance(slope * width)[0]
    return share, share * own / (lower + (upper - lower) * mean_and_variance(slope)[0])
