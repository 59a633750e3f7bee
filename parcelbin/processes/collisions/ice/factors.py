"""The kernel of pairs whose shapes differ from cell to cell, in a form that any solver can take.

A solver integrates the kernel x + y of the two masses, which is nearly how a swept volume varies
within a pair of bins. A factor for each pair and cell then makes its mean the true one.
"""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.particles.geometry import (
    MASS,
    N_MEASURES,
    count_liquids,
    falling_particle,
    kept_share,
)
from parcelbin.physics.impaction import swept_volume
from parcelbin.simd.compiler import allocator, routine, unsigned
from parcelbin.simd.functions import ratio
from parcelbin.simd.lanes import LaneArray, lane_array, lane_zeros


class Factors(NamedTuple):
    geometry: LaneArray  # (category, bin, measure)
    values: LaneArray  # (pairing, large bin, small bin)
    known: Indices  # (pairing, large bin, first or end): they are found when first needed
    weights: tuple[float, float]
    rebound: Array  # as in `Falling`


@allocator
def new_factors(
    n_pairings: int, n_categories: int, n_bins: int, weights: tuple[float, float], rebound: Array
) -> Factors:
    n_bins = n_bins if n_pairings else 0
    return Factors(
        lane_zeros((n_categories, n_bins, 1 + N_MEASURES)),
        lane_array((n_pairings, n_bins, n_bins), False),
        np.zeros((n_pairings, n_bins, 2), dtype=np.intp),
        weights,
        rebound,
    )


@routine
def forget(factors: Factors) -> None:
    for row in range(factors.known.shape[0]):
        for j in range(factors.known.shape[1]):
            factors.known[row, j, 0] = factors.known[row, j, 1] = 0


@routine
def find_factors(
    factors: Factors,
    row: int,
    categories: tuple[int, int],
    small: tuple[int, int],
    large: tuple[int, int],
) -> None:
    """Find the factors between the first and the end of a pairing's `small` and `large` bins."""
    smaller, larger = factors.geometry[categories[0]], factors.geometry[categories[1]]
    is_riming = categories[0] < count_liquids(factors.geometry)
    for j in range(large[0], large[1]):
        known = factors.known[row, j]
        values = factors.values[row, j]
        collector = falling_particle(larger[j])
        first, end = small[0], min(small[1], j + 1)
        if first >= end:
            continue
        if known[0] == known[1]:
            known[0] = known[1] = first
        for start, stop in ((first, known[0]), (known[1], end)):
            for i in range(unsigned(start), unsigned(stop)):
                kernel = swept_volume(falling_particle(smaller[i]), collector, factors.weights)
                if is_riming:
                    kernel *= kept_share(larger[j], factors.rebound[j, i])
                values[i] = ratio(kernel, smaller[i, MASS] + larger[j, MASS])
        known[0], known[1] = min(first, known[0]), max(end, known[1])
