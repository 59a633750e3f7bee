"""Collision kernels [m3 s-1] of water drops."""

import functools
from collections.abc import Callable
from importlib.resources import files

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array, Indices
from parcelbin.physics.pairs import DropPairs

PairFunction = Callable[[DropPairs], Array]

_LARGEST_TABULATED_RADIUS = 300e-6  # m


@functools.cache
def _efficiency_table(name: str) -> Array:
    text = (files("parcelbin.physics") / "tables" / name).read_text(encoding="utf-8")
    return np.loadtxt(text.splitlines(), delimiter=",")


def _bracket(axis: Array, values: Array) -> tuple[Indices, Array]:
    position = np.interp(values, axis, np.arange(axis.size))
    below = np.minimum(position.astype(np.intp), axis.size - 2)
    return below, position - below


def _tabulated_efficiency(name: str, pairs: DropPairs) -> Array:
    """Bilinear in the collector's radius and the ratio of radii; constant beyond the edges."""
    table = _efficiency_table(name)
    row, down = _bracket(table[1:, 0], pairs.radius_ratio)
    column, across = _bracket(table[0, 1:] * 1e-6, pairs.large_radius)
    values = table[1:, 1:]
    upper = (1.0 - across) * values[row, column] + across * values[row, column + 1]
    lower = (1.0 - across) * values[row + 1, column] + across * values[row + 1, column + 1]
    return np.asarray((1.0 - down) * upper + down * lower)


def geometric(pairs: DropPairs) -> Array:
    """The volume that the pair sweeps: gravitational collection with an efficiency of one."""
    return np.pi * (pairs.small_radius + pairs.large_radius) ** 2 * pairs.speed_difference


def hall(pairs: DropPairs) -> Array:
    """With the efficiencies of Hall (1980), and one for collectors beyond his table."""
    efficiency = _tabulated_efficiency("hall_1980.csv", pairs)
    beyond = pairs.large_radius > _LARGEST_TABULATED_RADIUS
    return geometric(pairs) * np.where(beyond, 1.0, efficiency)


def hall_bott(pairs: DropPairs) -> Array:
    """With the table of Bott (1998). For benchmarks: in it, raindrops miss most cloud droplets."""
    efficiency = _tabulated_efficiency("bott_1998.csv", pairs)
    beyond = pairs.large_radius > _LARGEST_TABULATED_RADIUS
    return geometric(pairs) * np.where(beyond, np.minimum(efficiency, 1.0), efficiency)


def golovin(pairs: DropPairs, b: float) -> Array:
    """The sum of the masses times b [m3 kg-1 s-1]: Golovin (1963)."""
    return b * WATER_SPHERE * (pairs.small_radius**3 + pairs.large_radius**3)


KERNELS: dict[str, Callable[..., Array]] = {
    "hall": hall,
    "hall_bott": hall_bott,
    "golovin": golovin,
    "geometric": geometric,
}
