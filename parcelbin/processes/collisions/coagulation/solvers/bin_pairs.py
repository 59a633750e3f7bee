"""What the published solvers share: where the products of two bins land, and how to book them."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.coagulation.contract import Tile, Transfers
from parcelbin.simd.compiler import inline, unsigned
from parcelbin.simd.functions import clip, maximum, minimum, ratio
from parcelbin.simd.lanes import Lanes


def all_pairs(masses: Array) -> tuple[Array, Array]:
    """The small and the large mass of each kernel point, numbered large * size + small."""
    return np.tile(masses, masses.size), np.repeat(masses, masses.size)


def centre_pairs(grid: Grid) -> tuple[Array, Array]:
    return all_pairs(grid.mass_centres)


def midpoint_pairs(grid: Grid) -> tuple[Array, Array]:
    return all_pairs(0.5 * (grid.mass_edges[:-1] + grid.mass_edges[1:]))


def landing(grid: Grid) -> tuple[Array, Array]:
    """Where the sum of two points of a geometric grid lies, for each distance between them.

    Returns how many points it passes above the larger, and by what share it exceeds the last one.
    """
    logarithm = np.log1p(grid.mass_ratio ** -np.arange(grid.n_bins, dtype=float))
    jump = np.floor(logarithm / np.log(grid.mass_ratio) + 1e-9)
    excess = np.expm1(logarithm - jump * np.log(grid.mass_ratio))
    return jump, np.where((jump > 0) & (excess < 1e-9), 0.0, excess)


@inline
def targets(tile: Tile, i: int, j: int) -> tuple[int, int]:
    """The two bins of a pair's products, if the first table starts with the jumps of `landing`."""
    last = tile.mass_edges.size - 2
    k = min(j + int(tile.tables[0][0, 0, unsigned(j - i)]), last)
    return k, min(k + 1, last)


@inline
def first_near(tile: Tile, j: int) -> int:
    """The first bin that can lift a drop of bin j beyond the next bin, or else j itself."""
    distance = 1
    while distance <= j and tile.tables[0][0, 0, distance] > 0.0:
        distance += 1
    return max(j + 1 - distance, 0)


@inline
def move_mass(
    transfers: Transfers,
    bins: tuple[int, int, int, int],
    small: Lanes,
    large: Lanes,
    share_up: Lanes,
) -> None:
    """Book the masses that bins i and j give to bins k and `up`, listed in this order."""
    i, j, k, up = unsigned(bins[0]), unsigned(bins[1]), unsigned(bins[2]), unsigned(bins[3])
    transfers.small_mass[k, i] += (1.0 - share_up) * small
    transfers.small_mass[up, i] += share_up * small
    transfers.large_mass[k, j] += (1.0 - share_up) * large
    transfers.large_mass[up, j] += share_up * large


@inline
def move_products(
    transfers: Transfers,
    bins: tuple[int, int, int, int],
    collisions: tuple[Lanes, Lanes, Lanes],
    number_up: Lanes,
    mass_up: Lanes,
) -> None:
    """The same for collisions as number, small mass and large mass, of which some go `up`."""
    i, j, k, up = bins
    number, small, large = collisions
    number_up = clip(number_up, 0.0, number)
    transfers.small_number[unsigned(i)] += number
    transfers.large_number[unsigned(j), unsigned(k - j)] += number - number_up
    transfers.large_number[unsigned(j), unsigned(up - j)] += number_up
    share_up = minimum(ratio(maximum(mass_up, 0.0), small + large), 1.0)
    move_mass(transfers, bins, small, large, share_up)
