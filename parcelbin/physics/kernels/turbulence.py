"""Collisions in turbulent air. The dissipation rate is in m2 s-3."""

import math
from itertools import product

import numpy as np

from parcelbin.constants import GRAVITY, Array
from parcelbin.errors import InputError
from parcelbin.physics.kernels.gravity import geometric, hall_efficiency, tabulated
from parcelbin.physics.pairs import DropPairs
from parcelbin.physics.particle_motion import eddy_acceleration, shear_rate

_STRONGEST_TABULATED = 0.06  # m2 s-3, up to which the enhancement is extrapolated


def turbulent_shear(pairs: DropPairs, dissipation_rate: float) -> Array:
    """The kernel of the shear within eddies: Saffman and Turner (1956)."""
    return np.asarray(shear_rate(dissipation_rate, pairs.kinematic_viscosity) * pairs.reach**3)


def turbulent_inertia(pairs: DropPairs, dissipation_rate: float) -> Array:
    """The kernel of the eddies' acceleration: Jacobson (2005), Fundamentals, chapter 15."""
    return np.asarray(
        eddy_acceleration(dissipation_rate, pairs.kinematic_viscosity) * geometric(pairs)
    )


def usual_rms_velocity(dissipation_rate: float) -> float:
    """The rms velocity of eddies of a fixed size, which is 2.02 m s-1 at 0.04 m2 s-3."""
    return 2.02 * math.cbrt(dissipation_rate / 0.04)


def _two_exponentials(scale: float, micro_ratio: float) -> list[tuple[float, float]]:
    """The weights and scales of a correlation function."""
    if micro_ratio >= 1.0:
        raise InputError(
            "the turbulence is too weak for Ayala's kernel to have an inertial range. "
            "Raise coagulation.rms_velocity or coagulation.dissipation_rate."
        )
    root = math.sqrt(1.0 - micro_ratio)
    return [
        (sign * (1.0 + sign * root) / (2.0 * root), 0.5 * (1.0 + sign * root) * scale)
        for sign in (1, -1)
    ]


def _correlations(fast: Array, slow: Array, c: float, e: float) -> tuple[Array, Array]:
    """Ayala's Phi of both drops over their response times, summed, and his Psi over both times."""
    tau_1, tau_2 = fast / GRAVITY, slow / GRAVITY
    q2, q4 = fast / e + 1.0 / tau_1 + 1.0 / c, slow / e + 1.0 / tau_2 + 1.0 / c
    q1 = slow / e - 1.0 / tau_2 - 1.0 / c
    q3 = (fast - slow) / e + 1.0 / tau_1 + 1.0 / tau_2
    q5 = 1.0 / tau_1 - 1.0 / c + (1.0 / tau_2 + 1.0 / c) * fast / slow
    phi = (1.0 / q2 - fast / (2.0 * e * q2**2)) / tau_1 + (
        1.0 / q4 - slow / (2.0 * e * q4**2)
    ) / tau_2
    psi = (
        (1.0 / q1 - 1.0 / q2) * (fast - slow) / q3**2
        + (4.0 / (q1 * q4) - 1.0 / q4**2 - 1.0 / q1**2) * slow / q5
        + (2.0 * e / q2 - 2.0 * e / q1 - fast / q2**2 + slow / q1**2) / q3
    )
    return phi, psi / (2.0 * e * tau_1 * tau_2)


def approach_and_clustering(
    pairs: DropPairs, dissipation_rate: float, rms_velocity: float
) -> tuple[Array, Array]:
    """Mean radial speed [m s-1] and radial distribution: Ayala et al. (2008), New J. Phys. 10."""
    viscosity, u = pairs.kinematic_viscosity, rms_velocity
    time = math.sqrt(viscosity / dissipation_rate)  # Kolmogorov's
    length, taylor_length = math.sqrt(viscosity * time), u * math.sqrt(15.0) * time
    reynolds = u * taylor_length / viscosity
    a0 = (11.0 + 7.0 * reynolds) / (205.0 + reynolds)
    taylor_time = time * math.sqrt(2.0 * reynolds / (math.sqrt(15.0) * a0))
    integral_time, integral_length = u**2 / dissipation_rate, 0.5 * u**3 / dissipation_rate
    in_time = _two_exponentials(integral_time, 2.0 * (taylor_time / integral_time) ** 2)
    in_space = _two_exponentials(integral_length, 4.0 * (taylor_length / integral_length) ** 2)

    slow, fast = np.sort([pairs.small_speed, pairs.large_speed], axis=0)
    apart = sum(d * np.exp(-pairs.reach / e) for d, e in in_space)
    variance = np.zeros_like(fast)
    for (b, c), (d, e) in product(in_time, in_space):
        phi, psi = _correlations(fast, slow, c, e)
        variance += u**2 * b * d * (phi - 2.0 * psi * apart)
    approach = np.sqrt(2.0 / np.pi * (np.maximum(variance, 0.0) + np.pi / 8.0 * (fast - slow) ** 2))

    stokes, settling = fast / (GRAVITY * time), GRAVITY * time**2 / length
    fit = np.maximum(np.polyval([-0.1988, 1.5275, -4.2942, 5.3406, 0.0], stokes), 0.0)
    exponent = fit / settling ** (0.1886 * math.exp(20.306 / reynolds))
    core = 20.115 * length**2 * (fast - slow) / (GRAVITY * time)
    core *= math.sqrt((a0 + np.pi * settling**2 / 8.0) / reynolds)
    return approach, np.maximum(
        ((length**2 + core) / (pairs.reach**2 + core)) ** (0.5 * exponent), 1.0
    )


def enhancement(pairs: DropPairs, dissipation_rate: float) -> Array:
    """The factor on the collision efficiency: Wang and Grabowski (2009), Table 1.

    It is taken as linear in the dissipation rate.
    """
    weak, strong = (tabulated(f"wang_grabowski_2009_{rate}.csv", pairs) for rate in (100, 400))
    if dissipation_rate < 0.01:
        return 1.0 + (weak - 1.0) * dissipation_rate / 0.01
    progress = (min(dissipation_rate, _STRONGEST_TABULATED) - 0.01) / 0.03
    return np.maximum(weak + progress * (strong - weak), 1.0)


def ayala(pairs: DropPairs, dissipation_rate: float, rms_velocity: float) -> Array:
    """The kernel of gravity and turbulence together, with Hall's efficiencies, enhanced."""
    approach, clustering = approach_and_clustering(pairs, dissipation_rate, rms_velocity)
    efficiency = hall_efficiency(pairs) * enhancement(pairs, dissipation_rate)
    return 2.0 * np.pi * pairs.reach**2 * approach * clustering * efficiency
