"""Collection of slower drops by faster ones, with the efficiencies of various authors."""

import functools
from importlib.resources import files

import numpy as np

from parcelbin.constants import GRAVITY, WATER_DENSITY, Array, Indices
from parcelbin.physics.impaction import grazing_offset, log_critical_stokes
from parcelbin.physics.pairs import DropPairs
from parcelbin.physics.particle_motion import falling_efficiency
from parcelbin.physics.thermodynamics import density_if_dry, mean_free_path

_LARGEST_TABULATED_RADIUS = 300e-6  # m
_LONG_RADIUS = 50e-6 * (1.0 + 1e-9)  # m. Long's kernel jumps above it; a grid point on it is below.


@functools.cache
def _efficiency_table(name: str) -> Array:
    text = (files("parcelbin.physics") / "tables" / name).read_text(encoding="utf-8")
    return np.loadtxt(text.splitlines(), delimiter=",")


def _bracket(axis: Array, values: Array) -> tuple[Indices, Array]:
    position = np.interp(values, axis, np.arange(axis.size))
    below = np.minimum(position.astype(np.intp), axis.size - 2)
    return below, position - below


def tabulated(name: str, pairs: DropPairs) -> Array:
    """A table's value: bilinear in the collector's radius and the ratio, and constant beyond."""
    table = _efficiency_table(name)
    row, down = _bracket(table[1:, 0], pairs.radius_ratio)
    column, across = _bracket(table[0, 1:] * 1e-6, pairs.large_radius)
    values = table[1:, 1:]
    upper = (1.0 - across) * values[row, column] + across * values[row, column + 1]
    lower = (1.0 - across) * values[row + 1, column] + across * values[row + 1, column + 1]
    return np.asarray((1.0 - down) * upper + down * lower)


def geometric(pairs: DropPairs) -> Array:
    """The volume that the pair sweeps: gravitational collection with an efficiency of one.

    Times an efficiency, it is Eq. 26 of Bott (1998).
    """
    return np.pi * pairs.reach**2 * pairs.speed_difference


def hall_efficiency(pairs: DropPairs) -> Array:
    """The efficiency of Hall (1980), Table 1, and one for collectors beyond it."""
    beyond = pairs.large_radius > _LARGEST_TABULATED_RADIUS
    return np.where(beyond, 1.0, tabulated("hall_1980.csv", pairs))


def hall(pairs: DropPairs) -> Array:
    return geometric(pairs) * hall_efficiency(pairs)


def hall_bott(pairs: DropPairs) -> Array:
    """The kernel with the table of Bott (1998).

    It serves benchmarks only, as in it raindrops miss most cloud droplets.
    """
    efficiency = tabulated("bott_1998.csv", pairs)
    beyond = pairs.large_radius > _LARGEST_TABULATED_RADIUS
    return geometric(pairs) * np.where(beyond, np.minimum(efficiency, 1.0), efficiency)


def long(pairs: DropPairs) -> Array:
    """The polynomials of Long (1974), J. Atmos. Sci. 31, 1040, in the drops' volumes."""
    x, y = pairs.small_mass / WATER_DENSITY, pairs.large_mass / WATER_DENSITY
    return np.where(pairs.large_radius <= _LONG_RADIUS, 9.44e15 * (x**2 + y**2), 5.78e3 * (x + y))


def long_bott(pairs: DropPairs) -> Array:
    """The kernel with Long's efficiency as Bott (1998) uses it, which can exceed one."""
    small, large = 1e6 * pairs.small_radius, 1e6 * pairs.large_radius
    efficiency = 4.5e-4 * large**2 * (1.0 - 3.0 / (np.maximum(small, 3.0) + 0.01))
    return geometric(pairs) * np.where(pairs.large_radius <= _LONG_RADIUS, efficiency, 1.0)


def inertial_efficiency(pairs: DropPairs, stokes: Array) -> Array:
    offset = grazing_offset(np.log(stokes) - log_critical_stokes(pairs.reynolds))
    return np.asarray(((offset + pairs.radius_ratio) / (1.0 + pairs.radius_ratio)) ** 2)


def beard_grover(pairs: DropPairs) -> Array:
    """The kernel with the efficiency of Beard and Grover (1974): Jacobson (2011), Eq. 4."""
    air = pairs.temperature, pairs.pressure
    slip = 1.0 + 1.255 * mean_free_path(*air) / pairs.small_radius
    stokes = (
        pairs.radius_ratio**2 * WATER_DENSITY * pairs.reynolds * slip / (9.0 * density_if_dry(*air))
    )
    return geometric(pairs) * inertial_efficiency(pairs, stokes)


def gravitational(pairs: DropPairs) -> Array:
    """The kernel between viscous and potential flow: Jacobson (2005), chapter 15."""
    stokes = pairs.small_speed * pairs.speed_difference / (pairs.large_radius * GRAVITY)
    return np.asarray(geometric(pairs) * falling_efficiency(stokes, pairs.reynolds))
