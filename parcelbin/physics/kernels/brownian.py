"""Brownian collisions, and what adds to them: Jacobson (2005), Fundamentals, chapter 15."""

import functools

import numpy as np

from parcelbin.constants import Array
from parcelbin.physics import particle_motion as motion
from parcelbin.physics.pairs import DropPairs


def _diffusers(pairs: DropPairs) -> list[motion.Diffuser]:
    gas = motion.gas_of(pairs.temperature, pairs.pressure)
    sizes = (pairs.small_radius, pairs.small_mass), (pairs.large_radius, pairs.large_mass)
    return [motion.diffuser(*size, motion.mobility(size[0], gas), gas) for size in sizes]


def brownian(pairs: DropPairs) -> Array:
    """The kernel of Fuchs (1964), as Eq. 15.33 of Jacobson (2005) gives it."""
    return np.asarray(motion.fuchs_kernel(*_diffusers(pairs))[0])


def convective_brownian(pairs: DropPairs) -> Array:
    """What the flow around the falling drop adds to `brownian`."""
    schmidt = pairs.kinematic_viscosity / _diffusers(pairs)[0].diffusivity
    return np.asarray(brownian(pairs) * np.cbrt(schmidt) * motion.convection_factor(pairs.reynolds))


def attraction_factors(radius_ratio: Array, hamaker_kt: float) -> tuple[Array, Array]:
    """The factors of Alam (1987) on the continuum and the free-molecular kernel."""
    # Lengths are in units of the sum of the radii, and energies in kT.
    log_gap = np.linspace(-40.0, 20.0, 3001)
    gap = np.exp(log_gap)
    x, product = 1.0 + gap, (radius_ratio / (1.0 + radius_ratio) ** 2)[:, None]
    u = gap * (2.0 + gap)
    w = u + 4.0 * product
    energy = -hamaker_kt / 6.0 * (2.0 * product * (1.0 / u + 1.0 / w) - np.log1p(4.0 * product / u))
    drag = 1.0 + 2.6 * product * np.sqrt(product / gap) + product / gap
    continuum = 1.0 / np.trapezoid(drag * np.exp(energy) * gap / x**2, log_gap)

    slope = hamaker_kt / 6.0 * 64.0 * x * product**3 / (u * w) ** 2
    force = slope * (2.0 - 4.0 * x**2 * (1.0 / u + 1.0 / w))  # U' + x U''
    kinetic = -0.5 * np.trapezoid(force * np.exp(-0.5 * x * slope - energy) * x**2 * gap, log_gap)
    return np.asarray(continuum), np.asarray(kinetic)


@functools.cache
def attraction_table(hamaker_kt: float) -> tuple[Array, Array, Array]:
    """The logarithm of the ratio of the radii, and the two factors."""
    log_ratio = np.linspace(-20.0, 0.0, 401)
    return log_ratio, *attraction_factors(np.exp(log_ratio), hamaker_kt)


def van_der_waals(pairs: DropPairs, hamaker_kt: float) -> Array:
    """What attraction and viscous forces add to `brownian`; negative where the latter win."""
    log_ratio, *factors = attraction_table(hamaker_kt)
    continuum, kinetic = (np.interp(np.log(pairs.radius_ratio), log_ratio, one) for one in factors)
    kernel, limits = motion.fuchs_kernel(*_diffusers(pairs))
    return np.asarray(kernel * motion.attraction_gain(limits, continuum, kinetic))
