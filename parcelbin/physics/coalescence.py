"""Coalescence efficiencies: the share of collisions after which two drops stay one."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.physics.pairs import SURFACE_TENSION, DropPairs, PairFunction


def unity(pairs: DropPairs) -> Array:
    return np.ones_like(pairs.small_radius)


def low_list(pairs: DropPairs) -> Array:
    """The fit of Low and List (1982), J. Atmos. Sci. 39, 1591, to raindrops.

    It is Eq. 10 of Jacobson (2011).
    """
    merged = pairs.merged_surface_energy
    energy = pairs.kinetic_energy + pairs.separate_surface_energy - merged
    decay = np.exp(-2.61e6 * SURFACE_TENSION * energy**2 / merged)
    return np.where(energy < 5e-6, 0.778 * decay / (1.0 + pairs.radius_ratio) ** 2, 0.0)


def beard_ochs(pairs: DropPairs) -> Array:
    """The fit of Beard and Ochs (1995), J. Atmos. Sci. 52, 3977, to cloud and drizzle drops.

    It is Eqs. 6 to 9 of Jacobson (2011), whose Eq. 6 lacks the factor 0.44.
    """
    q = pairs.radius_ratio
    shape = 2.0**1.5 / (6.0 * np.pi) * q**4 * (1.0 + q) / ((1.0 + q**2) * (1.0 + q**3))
    drizzle = 0.767 - 10.14 * shape * np.sqrt(pairs.small_drop_weber_number)

    # The one real root of 5.07 - 5.94 E + 7.27 E^2 - 5.29 E^3 = size, by Cardano's formula.
    size = np.log(pairs.small_radius / 1e-6) + 0.44 * np.log(pairs.large_radius / 200e-6)
    shift = 7.27 / (3.0 * 5.29)
    linear = 5.94 / 5.29 - 3.0 * shift**2
    constant = (size - 5.07 + 5.94 * shift) / 5.29 - 2.0 * shift**3
    root = np.sqrt(constant**2 / 4.0 + linear**3 / 27.0)
    cloud = shift + np.cbrt(root - constant / 2.0) - np.cbrt(root + constant / 2.0)
    return np.asarray(np.clip(np.maximum(drizzle, cloud), 0.0, 1.0))


def low_list_beard_ochs(pairs: DropPairs) -> Array:
    """Beard-Ochs below 300 um of small diameter, Low-List above 500: Jacobson (2011), Eq. 16."""
    progress = np.clip((2.0 * pairs.small_radius - 300e-6) / 200e-6, 0.0, 1.0)
    weight = np.sin(0.5 * np.pi * progress) ** 2
    return np.asarray((1.0 - weight) * beard_ochs(pairs) + weight * low_list(pairs))


def straub(pairs: DropPairs) -> Array:
    """The fit of Straub et al. (2010), J. Atmos. Sci. 67, 576, to the Weber number."""
    return np.exp(-1.15 * pairs.kinetic_energy / pairs.merged_surface_energy)


COALESCENCE: dict[str, PairFunction] = {
    "unity": unity,
    "low_list": low_list,
    "beard_ochs": beard_ochs,
    "low_list_beard_ochs": low_list_beard_ochs,
    "straub": straub,
}
