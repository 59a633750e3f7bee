"""The mass grid of the hydrometeors, and the dry-size grids of the aerosol."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.physics.spectra import lognormal, table

SPHERULE_RADIUS = 15e-9  # m, usual in soot


@dataclass(frozen=True)
class Grid:
    """Bins of equal width in the logarithm of mass; radii are those of water spheres."""

    radius_min: float
    bins_per_doubling: float
    n_bins: int

    @classmethod
    def holding(cls, radius_min: float, radius_max: float, bins_per_doubling: float) -> "Grid":
        """The grid with as many bins as it takes to reach `radius_max`."""
        span = 3.0 * math.log2(radius_max / radius_min) * bins_per_doubling
        return cls(radius_min, bins_per_doubling, max(1, math.ceil(span - 1e-9)))

    @classmethod
    def between(cls, radius_min: float, radius_max: float, n_bins: int) -> "Grid":
        """The grid whose outer edges are the two radii."""
        return cls(radius_min, n_bins / (3.0 * math.log2(radius_max / radius_min)), n_bins)

    @property
    def mass_ratio(self) -> float:
        return float(2.0 ** (1.0 / self.bins_per_doubling))

    @cached_property
    def mass_edges(self) -> Array:
        doublings = np.arange(self.n_bins + 1) / self.bins_per_doubling
        return WATER_SPHERE * self.radius_min**3 * np.exp2(doublings)

    @cached_property
    def mass_centres(self) -> Array:
        return self.mass_edges[:-1] * math.sqrt(self.mass_ratio)

    @cached_property
    def radius_edges(self) -> Array:
        return np.cbrt(self.mass_edges / WATER_SPHERE)

    @cached_property
    def radius_centres(self) -> Array:
        return np.cbrt(self.mass_centres / WATER_SPHERE)


@dataclass(frozen=True)
class AerosolMode:
    """A lognormal mode of dry particles of one composition, with its own bins."""

    number_concentration: float  # m-3
    median_radius: float  # m
    geometric_sd: float
    mass_fractions: tuple[float, ...]  # for each of the case's components
    kappa: float
    density: float  # kg m-3
    n_bins: int
    # Of a measured mode, which the lognormal only fits: lower radii, upper radii and numbers.
    channels: tuple[tuple[float, ...], ...] = ()
    fractal_dimension: float = 3.0
    spherule_radius: float = SPHERULE_RADIUS  # m

    def spectrum(self, radius_edges: Array) -> tuple[Array, Array]:
        """Number and mass between the edges for one particle, at the density of water."""
        if self.channels:
            lower, upper, number = self.channels
            shares = [one / self.number_concentration for one in number]
            return table(radius_edges, lower, upper, shares)
        return lognormal(radius_edges, 1.0, self.median_radius, self.geometric_sd)

    @cached_property
    def radius_edges(self) -> Array:
        """Dry radii [m] from zero to infinity, so that every particle has a bin.

        Most edges are quantiles of a mode 1.7 times as wide in the logarithm: the bins are finest
        where most particles are, and the tails are still resolved. The last sixth reach up to the
        large particles that evaporating raindrops leave.
        """
        n_coarse = self.n_bins // 6
        n_fine = self.n_bins - n_coarse
        width = math.log(self.geometric_sd)
        spread = NormalDist(math.log(self.median_radius), math.sqrt(3.0) * width)
        fine = np.exp([spread.inv_cdf(edge / n_fine) for edge in range(1, n_fine)])
        top = max(2e-6, fine[-1] * self.geometric_sd**3)
        coarse = np.geomspace(fine[-1], top, n_coarse + 1)[1:]
        return np.concatenate([[0.0], fine, coarse, [np.inf]])
