"""Exact solutions of the collection equation: Golovin (1963), and Scott (1968), J. Atmos. Sci. 25.

The drops start with a number density x^nu exp(-B x) in the mass x. Each solution is a series over
the count k of starting drops that a drop is made of. Masses are in units of the starting mean.
"""

import math
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array

SOLVABLE = ("golovin", "constant", "product")


class Start(NamedTuple):
    water: float  # kg m-3
    mean_mass: float  # kg
    nu: float = 0.0


def gelation_time(coefficient: float, start: Start) -> float:
    """The time [s] at which the product kernel makes the second moment infinite."""
    rate = coefficient * start.water * start.mean_mass * (start.nu + 2.0) / (start.nu + 1.0)
    return 1.0 / rate if rate > 0.0 else math.inf


def _log_series(log_base: Array, shape: float, with_factorial: bool) -> Array:
    """The logarithm of the sum from k = 1 of base^(k - 1)/Gamma(k shape), or that over k! too.

    The terms have one peak. Where it is wide, every so many of them give the sum to rounding.
    """
    from scipy.special import gammaln, logsumexp

    order = shape + with_factorial
    peak = np.exp((log_base - shape * math.log(shape)) / order)[..., None]
    stride = np.maximum(np.floor(0.5 * np.sqrt(peak / order)), 1.0)
    k = np.maximum(np.round(peak) - 60.0 * stride, 1.0) + stride * np.arange(121)
    terms = (k - 1.0) * log_base[..., None] - gammaln(k * shape) - with_factorial * gammaln(k + 1.0)
    return np.asarray(logsumexp(terms + np.log(stride), axis=-1))


def number_density(
    kernel: str, coefficient: float, start: Start, mass: Array, time: float
) -> Array:
    """Drops per m3 and kg. The coefficient is b, the constant or c of the kernel."""
    x, a, number = mass / start.mean_mass, start.nu + 1.0, start.water / start.mean_mass
    log_own = a * np.log(a * x)  # what one more starting drop brings to a term
    if kernel == "golovin":
        elapsed = coefficient * start.water * time
        tau = max(-math.expm1(-elapsed), 1e-300)
        series = _log_series(np.log(tau) + np.log(x) + log_own, a, True) - elapsed - tau * x
    elif kernel == "constant":
        elapsed = max(0.5 * coefficient * number * time, 1e-300)
        series = _log_series(math.log(elapsed / (1.0 + elapsed)) + log_own, a, False)
        series -= 2.0 * math.log1p(elapsed)
    else:  # which picks its drops by their mass
        elapsed = max(coefficient * start.water * start.mean_mass * time, 1e-300)
        log_base = math.log(elapsed) + np.log(a * x * x) + log_own
        series = _log_series(log_base, a + 1.0, True) + math.log(a) - elapsed * x
    return np.asarray(number / mass * np.exp(series + log_own - a * x))


def mass_per_bin(
    kernel: str, coefficient: float, start: Start, mass_edges: Array, time: float
) -> Array:
    """Water [kg m-3] between the edges."""
    points, weights = np.polynomial.legendre.leggauss(24)
    width = np.diff(np.log(mass_edges))
    mass = mass_edges[:-1, None] * np.exp(0.5 * width[:, None] * (1.0 + points))
    return (
        0.5 * width * ((mass**2 * number_density(kernel, coefficient, start, mass, time)) @ weights)
    )
