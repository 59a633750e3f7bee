"""The collision integral itself (Eq. 11), by Gauss panels in the logarithm of mass."""

import math

import numpy as np

from parcelbin.bulk.species import (
    Species,
    area_growth,
    area_root,
    log_mass_at_speed,
    log_mass_scale,
    speed,
)
from parcelbin.constants import Array

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_NUMBER_BELOW = np.array([1e-10, 1e-6, 1e-3, 0.03, 0.15, 0.4, 0.7])
_RATE_ABOVE = np.array([0.95, 0.7, 0.35, 0.1, 1e-2, 1e-4, 1e-7, 1e-11])
_STATES_AT_ONCE = 8  # so that the points stay in the processor's cache


def panel_edges(species: Species, mean_mass: Array) -> Array:
    """The edges of the panels in ln x, as (state, edge).

    They are quantiles of the number, and of the mass that the species sweeps.
    """
    from scipy.special import gammainccinv, gammaincinv

    xi = species.gamma_xi
    shape = (species.gamma_nu + 1.0) / xi
    with np.errstate(divide="ignore"):  # the bound stands in where the quantile underflows
        bound = (np.log(_NUMBER_BELOW) + math.lgamma(shape + 1.0)) / shape
        lower = np.maximum(np.log(gammaincinv(shape, _NUMBER_BELOW)), bound)
    swept = shape + (1.0 + 2.0 * species.size_exponent + species.speed_exponent) / xi
    stretch = -np.log1p(-area_growth(species, mean_mass))[:, None]
    upper = np.log(gammainccinv(swept, _RATE_ABOVE)) + stretch
    scaled = np.hstack([np.broadcast_to(lower, (len(upper), lower.size)), upper])
    return np.sort(scaled) / xi + log_mass_scale(species, mean_mass)[:, None]


def _particles(species: Species, mean_mass: Array, edges: Array) -> tuple[Array, Array]:
    """Masses along the last axis, and the share of the number that each stands for."""
    half = 0.5 * np.diff(edges)[..., None]
    log_mass = (edges[..., :-1, None] + half * (1.0 + _POINTS)).reshape(*edges.shape[:-1], -1)
    xi = species.gamma_xi
    shape = (species.gamma_nu + 1.0) / xi
    scaled = xi * (log_mass - log_mass_scale(species, mean_mass))
    density = xi * np.exp(shape * scaled - np.exp(scaled) - math.lgamma(shape))
    return np.exp(log_mass), density * (half * _WEIGHTS).reshape(log_mass.shape)


def _integrate(species: tuple[Species, Species], means: list[Array], edges: list[Array]) -> Array:
    collector, collected = species
    # Collectors of nearly one speed, such as snow, put a kink into the outer integral too.
    usual = log_mass_at_speed(collected, speed(collector, np.exp(edges[0][:, 4::3])))
    outer = np.sort(np.hstack([edges[1], np.clip(usual, edges[1][:, :1], edges[1][:, -1:])]))
    mass, share = _particles(collected, means[1][:, None], outer)
    speeds = speed(collected, mass)[..., None]
    # The kernel has a kink where the speeds are equal, so a panel ends there.
    fixed = np.broadcast_to(edges[0][:, None], (*mass.shape, edges[0].shape[1]))
    kink = np.clip(log_mass_at_speed(collector, speeds), fixed[..., :1], fixed[..., -1:])
    partners, partner_share = _particles(
        collector, means[0][:, None, None], np.sort(np.concatenate([fixed, kink], axis=-1))
    )
    reach = area_root(collector, partners) + area_root(collected, mass)[..., None]
    kernel = reach * reach * np.abs(speed(collector, partners) - speeds)
    swept = share * (kernel * partner_share).sum(axis=-1)
    return np.array([swept.sum(axis=-1), (swept * mass).sum(axis=-1) / means[1]])


def mean_kernels(species: tuple[Species, Species], mean_masses: tuple[Array, Array]) -> Array:
    """The mean kernels [m3 s-1] of the collected number and mass, as (number or mass, state)."""
    edges = list(map(panel_edges, species, mean_masses))
    kernels = np.empty((2, mean_masses[0].size))
    for start in range(0, kernels.shape[1], _STATES_AT_ONCE):
        part = slice(start, start + _STATES_AT_ONCE)
        kernels[:, part] = _integrate(
            species, [mean[part] for mean in mean_masses], [edge[part] for edge in edges]
        )
    return kernels
