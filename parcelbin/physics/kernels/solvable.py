"""The kernels for which the collection equation has an analytic solution."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.physics.pairs import DropPairs


def golovin(pairs: DropPairs, golovin_b: float) -> Array:
    """The kernel of Golovin (1963), which is Eq. 31 of Simmel (2000)."""
    return golovin_b * (pairs.small_mass + pairs.large_mass)


def constant(pairs: DropPairs, constant_kernel: float) -> Array:
    return np.full_like(pairs.small_radius, constant_kernel)


def product(pairs: DropPairs, product_c: float) -> Array:
    return product_c * pairs.small_mass * pairs.large_mass
