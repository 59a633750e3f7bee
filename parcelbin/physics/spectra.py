"""Size distributions as exact integrals of number and mass between bin edges."""

import inspect
import math
from collections.abc import Callable, Sequence

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array

MOST_CHANNELS = 2000


def _between(below: Array, above: Array) -> Array:
    """The share in each bin, taken from whichever tail keeps its digits."""
    return np.maximum(np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)), 0.0)


def _gamma_shares(shape: float, edges: Array) -> Array:
    from scipy.special import gammainc, gammaincc

    return _between(gammainc(shape, edges), gammaincc(shape, edges))


def gamma(
    radius_edges: Array,
    mass_concentration: float,
    mean_mass_radius: float,
    gamma_nu: float,
    gamma_xi: float,
) -> tuple[Array, Array]:
    """Number and mass per bin for a number density x^nu exp(-B x^xi) in the mass x."""
    of_number, of_mass = (gamma_nu + 1.0) / gamma_xi, (gamma_nu + 2.0) / gamma_xi
    scale = math.exp(math.lgamma(of_mass) - math.lgamma(of_number))
    scaled = (scale * (radius_edges / mean_mass_radius) ** 3) ** gamma_xi
    number = mass_concentration / (WATER_SPHERE * mean_mass_radius**3)
    return number * _gamma_shares(of_number, scaled), mass_concentration * _gamma_shares(
        of_mass, scaled
    )


def exponential(
    radius_edges: Array, mass_concentration: float, mean_mass_radius: float
) -> tuple[Array, Array]:
    return gamma(radius_edges, mass_concentration, mean_mass_radius, 0.0, 1.0)


def lognormal(
    radius_edges: Array,
    number_concentration: float,
    geometric_mean_radius: float,
    geometric_sd: float,
) -> tuple[Array, Array]:
    """Number per bin, and the mass that it has at the density of water."""
    from scipy.special import ndtr

    number = number_concentration
    median_radius = geometric_mean_radius
    width = max(math.log(geometric_sd), 1e-12)
    with np.errstate(divide="ignore"):
        scaled = np.log(radius_edges / median_radius) / width
    shifted = scaled - 3.0 * width
    mass = number * WATER_SPHERE * median_radius**3 * math.exp(4.5 * width**2)
    return (
        number * _between(ndtr(scaled), ndtr(-scaled)),
        mass * _between(ndtr(shifted), ndtr(-shifted)),
    )


def marshall_palmer(radius_edges: Array, rain_rate_mm_h: float) -> tuple[Array, Array]:
    """Number [m-3] and mass [kg m-3] per bin: Marshall and Palmer (1948)."""
    slope = 2.0 * 4100.0 * rain_rate_mm_h**-0.21  # m-1, in radius
    number = 2.0 * 8e6 / slope
    mass = number * 6.0 * WATER_SPHERE / slope**3
    scaled = slope * radius_edges
    return number * _gamma_shares(1.0, scaled), mass * _gamma_shares(4.0, scaled)


def table(
    radius_edges: Array,
    channel_lower_radius: Sequence[float],
    channel_upper_radius: Sequence[float],
    channel_number: Sequence[float],
) -> tuple[Array, Array]:
    """Number and mass per bin, of channels within which the particles are even in radius."""
    lower, upper = np.array(channel_lower_radius)[:, None], np.array(channel_upper_radius)[:, None]
    cuts = np.clip(radius_edges, lower, upper)
    low, high = cuts[:, :-1], cuts[:, 1:]
    number = np.array(channel_number)[:, None] * ((high - low) / (upper - lower))
    return number.sum(axis=0), (
        number * 0.25 * WATER_SPHERE * (low + high) * (low**2 + high**2)
    ).sum(axis=0)


SPECTRA: dict[str, Callable[..., tuple[Array, Array]]] = {
    spectrum.__name__: spectrum
    for spectrum in (exponential, gamma, lognormal, marshall_palmer, table)
}


def spectrum_keys(name: str) -> list[str]:
    """The keys of a spectrum, which are the names of its further arguments."""
    return list(inspect.signature(SPECTRA[name]).parameters)[1:]


def usual_cloud_shape(number: Array) -> Array:
    """The shape of a cloud's gamma spectrum, for a number per m3.

    It follows from the dispersion of Rotstayn and Liu (2003) that CAM takes.
    """
    dispersion = 1.0 - 0.7 * np.exp(-0.008e-6 * np.abs(number))
    return np.asarray(np.maximum(2.0, dispersion**-2 - 1.0))
