"""The approximations, from the moments of the generalised gamma distribution.

Each is the mean cross-section (Eq. 14) times one speed difference for the whole pair.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parcelbin.bulk.species import MELTED_DIAMETER, Species, is_gamma_in_diameter, log_mass_scale
from parcelbin.constants import Array
from parcelbin.errors import InputError


class Population:
    """A species with a mean mass for each state."""

    def __init__(self, species: Species, mean_mass: Array) -> None:
        if (species.atlas_speed or species.oblateness) and not is_gamma_in_diameter(species):
            raise InputError(
                f"species {species.name}: Atlas-type speeds and oblateness have closed forms only "
                "with gamma_xi = 1/3. Use method='exact', or fall_speed='power_law' and "
                "geometry='spherical_rain'."
            )
        self.species, self._log_scale = species, log_mass_scale(species, mean_mass)
        self._length = MELTED_DIAMETER * np.exp(self._log_scale / 3.0)  # 1 / lambda

    def _log_mean(self, weight: float, m: float, power: float, rate: float) -> Array:
        """The log of the mean of x^power exp(rate d), under the weight x^weight exp(-m B x^xi)."""
        xi = self.species.gamma_xi
        shape = (weight + 1.0 + power) / xi
        constant = math.lgamma(shape) - math.lgamma((weight + 1.0) / xi) - power / xi * math.log(m)
        value = constant + power * self._log_scale
        return value - shape * np.log1p(-rate / m * self._length) if rate else value

    def area_moments(self, order: int) -> tuple[Array, Array]:
        """The means of the area's root and of the area, weighted with the mass to that order."""
        one = self.species
        factor = math.sqrt(one.area_factor) * one.size_coefficient
        root, area = (
            factor**k
            * np.exp(
                self._log_mean(one.gamma_nu + order, 1.0, k * one.size_exponent, k * one.oblateness)
            )
            for k in (1, 2)
        )
        return root, area

    def speed_moments(self, order: int, m: float) -> tuple[Array, Array]:
        """Mean and variance under the weight D^2 f^m x^order of Eq. 20."""
        one = self.species
        # f is a density in D = a x^b, which leaves out oblateness (Eq. 22).
        b = one.size_exponent
        weight = m * (one.gamma_nu + 1.0 - b) + 3.0 * b - 1.0 + order
        if one.atlas_speed:
            limit, deficit, decay = one.atlas_speed
            offset, factor, power, rate = limit, -deficit, 0.0, -decay
        else:
            offset, factor, power, rate = 0.0, one.speed_coefficient, one.speed_exponent, 0.0
        first, second = (self._log_mean(weight, m, k * power, k * rate) for k in (1, 2))
        variance = -(factor**2) * np.exp(second) * np.expm1(2.0 * first - second)
        return offset + factor * np.exp(first), np.maximum(variance, 0.0)


class Speeds(NamedTuple):
    """The weighted means of the two species, and the sum of their variances."""

    collector: Array
    collected: Array
    variance: Array


def _wisner(speeds: Speeds) -> Array:
    return np.abs(speeds.collector - speeds.collected)


def _murakami(speeds: Speeds) -> Array:
    return np.sqrt(_wisner(speeds) ** 2 + 0.04 * speeds.collector * speeds.collected)


def _root_mean_square(speeds: Speeds) -> Array:
    return np.sqrt(_wisner(speeds) ** 2 + speeds.variance)


SPEED_DIFFERENCES: dict[str, Callable[[Speeds], Array]] = {
    "wisner": _wisner,
    "murakami": _murakami,
    "sb2006": _root_mean_square,
    "variance": _root_mean_square,
}


def _exponents(method: str, collector: Species, collected: Species) -> tuple[float, float]:
    """The paper's m for number and mass."""
    if method != "variance" or collector == collected:
        return 1.0, 1.0
    return 2.0, 1.6 if (collector.name, collected.name) == ("graupel", "rain") else 1.5


def mean_kernels(
    method: str, species: tuple[Species, Species], mean_masses: tuple[Array, Array]
) -> Array:
    """The mean kernels [m3 s-1] of the collected number and mass, as (number or mass, state)."""
    collector, collected = map(Population, species, mean_masses)
    root, area = collector.area_moments(0)
    kernels = []
    for order, m in enumerate(_exponents(method, *species)):
        other_root, other_area = collected.area_moments(order)
        mean, variance = collector.speed_moments(0, m)
        other_mean, other_variance = collected.speed_moments(order, m)
        difference = SPEED_DIFFERENCES[method](Speeds(mean, other_mean, variance + other_variance))
        kernels.append((area + 2.0 * root * other_root + other_area) * difference)
    return np.array(kernels)
