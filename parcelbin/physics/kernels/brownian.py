"""Brownian collisions, and what adds to them: Jacobson (2005), Fundamentals, chapter 15."""

import functools

import numpy as np

from parcelbin.constants import BOLTZMANN, Array
from parcelbin.physics.pairs import DropPairs
from parcelbin.physics.thermodynamics import mean_free_path, viscosity


def _diffusivity(radius: Array, pairs: DropPairs) -> Array:
    knudsen = mean_free_path(pairs.temperature, pairs.pressure) / radius
    slip = 1.0 + knudsen * (1.249 + 0.42 * np.exp(-0.87 / knudsen))
    return (
        BOLTZMANN * pairs.temperature * slip / (6.0 * np.pi * viscosity(pairs.temperature) * radius)
    )


def _fuchs(pairs: DropPairs) -> tuple[Array, Array]:
    """The kernel of Fuchs (1964), and the ratio of its continuum to its free-molecular limit."""
    radii = np.array([pairs.small_radius, pairs.large_radius])
    diffusivity, reach = _diffusivity(radii, pairs), radii.sum(axis=0)
    masses = np.array([pairs.small_mass, pairs.large_mass])
    speed = np.sqrt(8.0 * BOLTZMANN * pairs.temperature / (np.pi * masses))
    path = 8.0 * diffusivity / (np.pi * speed)
    shell = ((2.0 * radii + path) ** 3 - (4.0 * radii**2 + path**2) ** 1.5) / (6.0 * radii * path)
    limits = 4.0 * diffusivity.sum(axis=0) / (reach * np.hypot(*speed))
    slowing = reach / (reach + np.hypot(*(shell - 2.0 * radii))) + limits
    return 4.0 * np.pi * reach * diffusivity.sum(axis=0) / slowing, limits


def brownian(pairs: DropPairs) -> Array:
    return _fuchs(pairs)[0]


def convective_brownian(pairs: DropPairs) -> Array:
    """What the flow around the falling drop adds to `brownian`."""
    schmidt = pairs.kinematic_viscosity / _diffusivity(pairs.small_radius, pairs)
    flow = np.maximum(np.cbrt(pairs.reynolds), np.sqrt(pairs.reynolds))
    return 0.45 * brownian(pairs) * np.cbrt(schmidt) * flow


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
def _attraction_table(hamaker_kt: float) -> tuple[Array, Array, Array]:
    log_ratio = np.linspace(-20.0, 0.0, 401)
    return log_ratio, *attraction_factors(np.exp(log_ratio), hamaker_kt)


def van_der_waals(pairs: DropPairs, hamaker_kt: float) -> Array:
    """What attraction and viscous forces add to `brownian`; negative where the latter win."""
    log_ratio, *factors = _attraction_table(hamaker_kt)
    continuum, kinetic = (np.interp(np.log(pairs.radius_ratio), log_ratio, one) for one in factors)
    kernel, limits = _fuchs(pairs)
    return kernel * (continuum * (1.0 + limits) / (1.0 + limits * continuum / kinetic) - 1.0)
