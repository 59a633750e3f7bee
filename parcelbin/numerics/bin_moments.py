"""Sums over a spectrum between any two masses, by the exponential density within each bin."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.numerics.exponential_density import fit_slope, mean_and_variance, part_between
from parcelbin.simd.functions import ratio


class Points(NamedTuple):
    """Two points for each bin, on a last axis, that have its number, mean mass and variance."""

    number: Array
    mass: Array  # of one particle

    def sum_of(self, values: Array | float) -> Array:
        """The sum over all particles of their `values` at the points."""
        return np.asarray((self.number * values).sum(axis=(-2, -1)))


def points_between(
    number: Array,
    mass: Array,
    edges: Array,
    lowest: Array | float = 0.0,
    highest: Array | float = np.inf,
) -> Points:
    """The points of the particles between two masses. The bins are the last axis."""
    lower, upper = edges[:-1], edges[1:]
    start, end = np.clip(lowest, lower, upper), np.clip(highest, lower, upper)
    slope, width = fit_slope(number, mass, lower, upper), (end - start) / (upper - lower)
    count, held = number * width, mass * width  # which is right but for the few bins that are cut
    cut = np.flatnonzero(((width > 0.0) & (width < 1.0)).reshape(-1, lower.size).any(axis=0))
    shares = part_between(
        *(one[..., cut] for one in np.broadcast_arrays(slope, lower, upper, start, end))
    )
    count[..., cut], held[..., cut] = shares[0] * number[..., cut], shares[1] * mass[..., cut]
    mean = np.where(count > 1e-200, ratio(held, count), start)
    spread = np.minimum((end - start) * np.sqrt(mean_and_variance(slope * width)[1]), 0.5 * mean)
    masses = np.maximum(np.stack([mean - spread, mean + spread], axis=-1), 1e-30)
    return Points(0.5 * count[..., None], masses)
