"""The fragments of Low and List (1982), J. Atmos. Sci. 39, 1607. Lengths are in cm.

Their fits do not keep volume. So the largest fragment of each kind of breakup, which they give as
a narrow Gaussian, is left to take the remainder.
"""

from collections.abc import Callable

import numpy as np

from parcelbin.constants import Array
from parcelbin.physics.pairs import DropPairs

SMALLEST_COUNTED = 0.01  # the diameter below which their cameras saw nothing


def _root(rising: Callable[[Array], Array], lowest: Array, highest: Array) -> Array:
    """The root of a rising function by bisection, or the nearer end where there is none."""
    for _ in range(30):
        middle = np.sqrt(lowest * highest)
        above = rising(middle) > 0.0
        lowest, highest = np.where(above, lowest, middle), np.where(above, middle, highest)
    return highest


def _filament_branches(small: Array, large: Array) -> tuple[Array, Array]:
    """The two branches of the count of a filament's fragments.

    Their Eq. 3.3 has a minus before 0.170, but their Table 1 needs the plus.
    """
    upper = (
        (-2.25e4 * (large - 0.403) ** 2 - 37.9) * small**2.5 + 9.67 * (large + 0.170) ** 2 + 4.95
    )
    return 1.02e4 * small**2.83 + 2.0, upper


def kinds_and_counts(pairs: DropPairs) -> tuple[Array, Array]:
    """The shares of filament, sheet and disk breakup, and the fragments of each, as rows."""
    from scipy.special import erf

    energy, surface = np.maximum(pairs.kinetic_energy, 1e-30), pairs.separate_surface_energy
    filament = np.where(energy >= 8.93e-7, 1.11e-4 * energy**-0.654, 1.0)
    sheet = np.maximum(0.685 * (1.0 - np.exp(-1.63 * (energy / surface - 0.86))), 0.0)
    shares = np.array([filament, sheet, np.maximum(1.0 - filament - sheet, 0.0)])
    branches = _filament_branches(200.0 * pairs.small_radius, 200.0 * pairs.large_radius)
    counts = [
        np.maximum(np.minimum(*branches), 2.0),
        5.0 * erf((surface - 2.52e-6) / 1.85e-6) + 6.0,
        np.maximum(297.5 + 23.7 * np.log(energy), 1.0),
    ]
    return shares / shares.sum(axis=0), np.array(counts)


def spread_count(count: Array, below_edges: Array) -> Array:
    share = np.diff(below_edges)
    share[share < 1e-5 * share.sum(axis=1, keepdims=True)] = 0.0  # keeps the tables sparse
    return count[:, None] * share / np.maximum(share.sum(axis=1, keepdims=True), 1e-30)


def _lognormal(count: Array, mode: Array, log_peak: Array, edges: Array) -> Array:
    """The fragments in each bin, of the lognormal whose mode and peak give the count."""
    from scipy.special import log_ndtr, ndtr

    def log_excess(width: Array) -> Array:
        counted = log_ndtr(np.log(mode / SMALLEST_COUNTED) / width + width)
        area = np.log(np.sqrt(2.0 * np.pi) * width * mode) + 0.5 * width**2
        return np.asarray(log_peak + area + counted - np.log(np.maximum(count, 1e-30)))

    width = _root(log_excess, np.full_like(mode, 0.02), np.full_like(mode, 1.5))[:, None]
    return spread_count(
        count, ndtr(np.log(np.maximum(edges, SMALLEST_COUNTED) / mode[:, None]) / width - width)
    )


def low_list(pairs: DropPairs, radius_edges: Array) -> Array:
    """Fragments per breakup in each bin, without the largest."""
    from scipy.special import ndtr

    s, large = 200.0 * pairs.small_radius, 200.0 * pairs.large_radius
    gap, (shares, counts) = np.maximum(large - s, 1e-6), kinds_and_counts(pairs)
    edges = np.minimum(200.0 * radius_edges, np.cbrt(s**3 + large**3)[:, None])
    crossing = _root(
        lambda x: np.subtract(*_filament_branches(x, large)), np.full_like(s, 1e-3), np.ones_like(s)
    )
    upper_peak = (43.4 * (large + 1.81) ** 2 - 159.0) / s - 3870.0 * (large - 0.285) ** 2 - 58.1
    blend = np.clip((s / crossing - 1.0) / 0.2, 0.0, 1.0)
    peak = np.maximum((1.0 - blend) * 1.68e5 * s**2.33 + blend * upper_peak, 1e-3)
    small_width = s**1.17 / (4.18 * np.sqrt(2.0 * np.pi))
    sheet_mode = np.minimum(0.254 * s**0.413 * np.exp(np.minimum(3.53 * s**2.51 * gap, 5.0)), large)
    sheet_peak = np.log(0.23 * s**-3.93) + 14.2 * np.exp(-17.2 * s) * np.log(large)
    disk_peak = np.log(0.0884 * s**-2.52) + 0.007 * s**-2.54 * np.log(gap)
    fragments = [
        spread_count(np.ones_like(s), ndtr((edges - s[:, None]) / small_width[:, None]))
        + _lognormal(counts[0] - 2.0, 0.241 * s + 0.0129, np.log(peak), edges),
        _lognormal(counts[1] - 1.0, sheet_mode, sheet_peak, edges),
        _lognormal(counts[2] - 1.0, s * np.exp(-17.4 * s - 0.671 * gap), disk_peak, edges),
    ]
    return np.asarray(np.einsum("kp,kpb->pb", shares, fragments))
