"""The collision integrals of warm rain and riming. See "Rates in a run" in docs/rates.md.

They say what kind a solver's transfers were, and do not depend on the solver. Each is

    I[phi] = integral of phi(x, y) K(x, y) n(x) n(y) dy dx

over a range of the two masses, where phi is 1 for the collisions and a mass for what they move. For
x > y and the threshold x*, autoconversion has x < x* <= x + y, and accretion y < x* <= x.

In each pair of bins the kernel is fitted as linear in both masses, so a bin's number and mass
suffice: they become weights on its two Gauss points.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.numerics.air_lattice import Blend
from parcelbin.numerics.exponential_density import fit_slope, part_between
from parcelbin.particles.amounts import CLOUD_NUMBER, RAIN_NUMBER, Thresholds, rain_shares
from parcelbin.particles.geometry import RIMING
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.accumulators import (
    ACCRETED,
    ACCRETED_DROPS,
    CLOUD_MERGERS,
    CONVERTED,
    N_EXPECTED,
    NEW_RAINDROPS,
    RAIN_MERGERS,
)
from parcelbin.processes.collisions.method import IntegralTables, Method
from parcelbin.simd.compiler import allocator, inline, routine, unsigned
from parcelbin.simd.functions import any_lane, broadcast, multiply_add, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes, lane_zeros

_GAUSS = 0.5 / math.sqrt(3.0)  # from a bin's middle, in its widths
# The parts of a spectrum: cloud, rain, and the cloud below and above half the threshold.
_CLOUD, _RAIN, _LESSER, _GREATER = range(4)
_WHOLE = 0  # the one part of a frozen spectrum


class CollisionIntegrals(NamedTuple):
    """A tile's work space. Its categories are any projected cohorts, the liquid, and the frozen."""

    thresholds: Thresholds
    kernels: Array  # as in `IntegralTables`
    latest: LaneArray  # (category, bin, number or mass), at the last call
    middle: LaneArray  # the same within the last sub-step
    cloud: LaneArray  # and its part below the threshold
    weights: LaneArray  # (category, part, point)
    ranges: Indices  # (category, part, first or end bin)
    slopes: LaneArray  # (category, bin), of the cloud
    cohort_shares: LaneArray  # (threshold, number or mass): the rain in its bin of the projection
    rates: LaneArray  # (row), per second
    expected: LaneArray  # (threshold, row), so far
    staying: LaneArray  # (1): the share of the drops that frozen particles keep
    geometry: LaneArray  # (category, bin, measure), where they give the kernel of riming


def fitted_kernel(kernel: Callable[[tuple[Array, Array]], Array], mass_edges: Array) -> Array:
    """The least-squares fit to a `kernel` of two masses, as (Gauss point, Gauss point)."""
    masses, projections = [], []
    for count in (3, 4):  # unlike, so that the samples miss the kink where the masses are equal
        places, weights = np.polynomial.legendre.leggauss(count)
        masses.append(mass_edges[:-1, None] + np.outer(np.diff(mass_edges), 0.5 + 0.5 * places))
        projections.append(weights * (0.5 + np.outer([-0.25, 0.25], places / _GAUSS)))
    first, second = np.meshgrid(*masses, indexing="ij")
    values = kernel((first.ravel(), second.ravel())).reshape(*masses[0].shape, *masses[1].shape)
    fitted = np.einsum("ap,ipjq,bq->iajb", projections[0], values, projections[1])
    return np.asarray(fitted.reshape(2 * len(values), -1))


@allocator
def new_integrals(integral_tables: IntegralTables, geometry: LaneArray) -> CollisionIntegrals:
    thresholds, kernels = integral_tables
    count, n_categories = thresholds.masses.size, geometry.shape[0]
    n_bins = thresholds.mass_edges.size - 1 if count else 0
    return CollisionIntegrals(
        thresholds,
        kernels,
        lane_zeros((n_categories, n_bins, 2)),
        lane_zeros((n_categories, n_bins, 2)),
        lane_zeros((n_categories, n_bins, 2)),
        lane_zeros((n_categories, 4, 2 * n_bins)),
        np.zeros((n_categories, 4, 2), dtype=np.intp),
        lane_zeros((n_categories, n_bins)),
        lane_zeros((count, 2)),
        lane_zeros((N_EXPECTED,)),
        lane_zeros((count, N_EXPECTED)),
        lane_zeros((1,)),
        geometry,
    )


@inline
def _point(edges: Array, k: int, side: int) -> float:
    return float(edges[k] + (edges[k + 1] - edges[k]) * (0.5 + (2 * side - 1) * _GAUSS))


@inline
def _as_weights(number: Lanes, mass: Lanes, edges: Array, k: int) -> tuple[Lanes, Lanes]:
    lower, upper = _point(edges, k, 0), _point(edges, k, 1)
    second = (mass - number * lower) * (1.0 / (upper - lower))
    return number - second, second


@routine
def _put(
    integrals: CollisionIntegrals, category: int, part: int, k: int, number: Lanes, mass: Lanes
) -> None:
    """Set the weights of a bin. The bins must come in rising order."""
    weights, bins = integrals.weights[category, part], integrals.ranges[category, part]
    edges = integrals.thresholds.mass_edges
    weights[2 * k], weights[2 * k + 1] = _as_weights(number, mass, edges, k)
    if any_lane(number > 0.0):
        bins[0], bins[1] = min(bins[0], k), k + 1


@routine
def _divide(integrals: CollisionIntegrals, category: int, at: int, is_projected: bool) -> None:
    """Fill the weights of a liquid spectrum's parts."""
    threshold = integrals.thresholds.masses[at]
    edges = integrals.thresholds.mass_edges
    split = integrals.thresholds.bins[at]
    spectrum, cloud = integrals.middle[category], integrals.cloud[category]
    for k in range(spectrum.shape[0]):
        number, mass = spectrum[k, 0], spectrum[k, 1]
        if k > split:
            _put(integrals, category, _RAIN, k, number, mass)
            continue
        if k == split:
            shares = integrals.cohort_shares[at, 0], integrals.cohort_shares[at, 1]
            if not is_projected:
                shares = rain_shares(number, mass, integrals.thresholds, at)
            _put(integrals, category, _RAIN, k, shares[0] * number, shares[1] * mass)
            number, mass = (1.0 - shares[0]) * number, (1.0 - shares[1]) * mass
        cloud[k, 0], cloud[k, 1] = number, mass
        _put(integrals, category, _CLOUD, k, number, mass)
        lower, upper = edges[k], min(edges[k + 1], threshold)
        if upper <= 0.5 * threshold:
            _put(integrals, category, _LESSER, k, number, mass)
            continue
        integrals.slopes[category, k] = slope = fit_slope(number, mass, lower, upper)
        shares = part_between(slope, lower, upper, max(lower, 0.5 * threshold), upper)
        _put(integrals, category, _GREATER, k, shares[0] * number, shares[1] * mass)
        if lower < 0.5 * threshold:
            number, mass = (1.0 - shares[0]) * number, (1.0 - shares[1]) * mass
            _put(integrals, category, _LESSER, k, number, mass)


@routine
def _sum_pairs(
    integrals: CollisionIntegrals,
    law: int,
    blend: Blend,
    first: tuple[int, int],
    second: tuple[int, int],
) -> tuple[Lanes, Lanes]:
    """The collisions of two parts of spectra, and the mass of the first in them.

    `first` and `second` are each a category and a part of it.
    """
    own, others = integrals.weights[first], integrals.weights[second]
    start = unsigned(2 * integrals.ranges[second][0])
    end = unsigned(2 * integrals.ranges[second][1])
    events = broadcast(0.0)
    mass = broadcast(0.0)
    edges = integrals.thresholds.mass_edges
    for k in range(integrals.ranges[first][0], integrals.ranges[first][1] if end > start else 0):
        lower = upper = 0.0
        for n in range(blend.rows.size):
            table = integrals.kernels[law, blend.rows[n]]
            one, other = table[2 * k], table[2 * k + 1]
            a = b = c = d = 0.0
            for j in range(start, end, unsigned(2)):
                after = j + unsigned(1)
                a, b = multiply_add(one[j], others[j], a), multiply_add(other[j], others[j], b)
                c = multiply_add(one[after], others[after], c)
                d = multiply_add(other[after], others[after], d)
            lower, upper = lower + blend.weights[n] * (a + c), upper + blend.weights[n] * (b + d)
        lower, upper = lower * own[2 * k], upper * own[2 * k + 1]
        events += lower + upper
        mass += lower * _point(edges, k, 0) + upper * _point(edges, k, 1)
    return events, mass


@routine
def _cross_threshold(
    integrals: CollisionIntegrals, blend: Blend, small: int, large: int, at: int
) -> tuple[Lanes, Lanes]:
    """The collisions of a lesser droplet that take a greater one to rain, and their mass."""
    threshold, edges = integrals.thresholds.masses[at], integrals.thresholds.mass_edges
    events = broadcast(0.0)
    mass = broadcast(0.0)
    start, end = integrals.ranges[large, _GREATER]
    for point in range(
        2 * integrals.ranges[small, _LESSER, 0], 2 * integrals.ranges[small, _LESSER, 1]
    ):
        own = _point(edges, point // 2, point % 2)
        weight = integrals.weights[small, _LESSER, point]
        for j in range(start, end):
            lower, upper = edges[j], min(edges[j + 1], threshold)
            if upper <= threshold - own:
                continue
            slope, least = integrals.slopes[large, j], max(lower, threshold - own)
            shares = part_between(slope, lower, upper, least, upper)
            number = shares[0] * integrals.cloud[large, j, 0]
            held = shares[1] * integrals.cloud[large, j, 1]
            first, second = _as_weights(number, held, edges, j)
            rate = 0.0
            for n in range(blend.rows.size):
                row = integrals.kernels[0, blend.rows[n], point]
                rate += blend.weights[n] * (row[2 * j] * first + row[2 * j + 1] * second)
            events += weight * rate
            mass += weight * rate * (own + ratio(held, number))
    return events, mass


@routine
def _add_warm_rates(
    integrals: CollisionIntegrals, blend: Blend, first: int, second: int, at: int, rates: LaneArray
) -> None:
    """Add the rates of one category with itself, or of one of the two orders of two categories."""
    crossing, crossed = _cross_threshold(integrals, blend, first, second, at)
    greater, of_greater = _sum_pairs(integrals, 0, blend, (first, _GREATER), (second, _GREATER))
    in_cloud = _sum_pairs(integrals, 0, blend, (first, _CLOUD), (second, _CLOUD))[0]
    collected, of_collected = _sum_pairs(integrals, 0, blend, (first, _CLOUD), (second, _RAIN))
    rates[NEW_RAINDROPS] += crossing + 0.5 * greater
    rates[CONVERTED] += crossed + of_greater
    rates[CLOUD_MERGERS] += 0.5 * (in_cloud - greater) - crossing
    rates[ACCRETED_DROPS] += collected
    rates[ACCRETED] += of_collected
    rates[RAIN_MERGERS] += 0.5 * _sum_pairs(integrals, 0, blend, (first, _RAIN), (second, _RAIN))[0]


@routine
def _find_rates(blend: Blend, integrals: CollisionIntegrals, at: int) -> None:
    n_categories, n_bins, _ = integrals.middle.shape
    rates = integrals.rates
    liquid = n_categories - integrals.kernels.shape[0]
    for row in range(N_EXPECTED):
        rates[row] = 0.0
    for category in range(n_categories):
        for part in range(4):
            integrals.ranges[category, part, 0], integrals.ranges[category, part, 1] = n_bins, 0
        if category <= liquid:
            _divide(integrals, category, at, category < liquid)
        for k in range(n_bins if category > liquid else 0):
            number, mass = integrals.middle[category, k, 0], integrals.middle[category, k, 1]
            _put(integrals, category, _WHOLE, k, number, mass)
    for first in range(liquid + 1):
        for second in range(liquid + 1):
            if liquid in (first, second):  # two cohorts collide elsewhere
                _add_warm_rates(integrals, blend, first, second, at, rates)
        for frozen in range(liquid + 1, n_categories):
            for part, row in ((_CLOUD, CLOUD_NUMBER), (_RAIN, RAIN_NUMBER)):
                events, mass = _sum_pairs(
                    integrals, frozen - liquid, blend, (first, part), (frozen, _WHOLE)
                )
                rates[row] += integrals.staying[0] * events
                rates[row + 1] += integrals.staying[0] * mass
        for point in range(2 * integrals.geometry.shape[1]):
            k, side = divmod(point, 2)
            for part, row in ((_CLOUD, CLOUD_NUMBER), (_RAIN, RAIN_NUMBER)):
                if integrals.ranges[first, part, 0] <= k < integrals.ranges[first, part, 1]:
                    events = (
                        integrals.weights[first, part, point] * integrals.geometry[first, k, RIMING]
                    )
                    rates[row] += events
                    rates[row + 1] += events * _point(integrals.thresholds.mass_edges, k, side)


@routine
def note_spectra(
    amounts: LaneArray, layout: FieldLayout, lateness: float, integrals: CollisionIntegrals
) -> None:
    """Keep the spectra, and interpolate them to `lateness` between the last call and this one."""
    for category in range(amounts.shape[0]):
        for k in range(integrals.latest.shape[1]):
            counts, latest = amounts[category, k, 0] > TRACE_NUMBER, integrals.latest[category, k]
            new = amounts[category, k, 0], total_mass(amounts[category], k, layout)
            for field in range(2):
                value = where(counts, new[field], 0.0)
                middle = (1.0 - lateness) * latest[field] + lateness * value
                integrals.middle[category, k, field] = middle
                latest[field] = value


@routine
def add_integrals(
    amounts: LaneArray, elapsed: Lanes, method: Method, blend: Blend, integrals: CollisionIntegrals
) -> None:
    """Add what is expected in the time since the last call, by the midpoint rule."""
    if integrals.expected.size == 0:
        return
    note_spectra(amounts, method.layout, 0.0 if method.holds_first_rates else 0.5, integrals)
    for at in range(integrals.thresholds.masses.size if any_lane(elapsed > 0.0) else 0):
        _find_rates(blend, integrals, at)
        for row in range(N_EXPECTED):
            integrals.expected[at, row] += elapsed * integrals.rates[row]


@routine
def class_cohorts(
    cohorts: LaneArray, places: LaneArray, layout: FieldLayout, integrals: CollisionIntegrals
) -> None:
    """Find the share of rain among the cohorts in each threshold's bin."""
    for at in range(integrals.thresholds.masses.size):
        number = mass = rain_number = rain_mass = 0.0
        for k in range(cohorts.shape[0]):
            is_here = places[k] == float(integrals.thresholds.bins[at])
            count = where(is_here, cohorts[k, 0], 0.0)
            held = where(is_here, total_mass(cohorts, k, layout), 0.0)
            is_rain = held >= integrals.thresholds.masses[at] * count
            number, rain_number = number + count, rain_number + where(is_rain, count, 0.0)
            mass, rain_mass = mass + held, rain_mass + where(is_rain, held, 0.0)
        integrals.cohort_shares[at, 0] = ratio(rain_number, number)
        integrals.cohort_shares[at, 1] = ratio(rain_mass, mass)
