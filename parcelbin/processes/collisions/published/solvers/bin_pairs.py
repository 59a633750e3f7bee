"""What the published solvers share: where the products of two bins land, and their transfers."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.published.contract import Transfers
from parcelbin.simd.compiler import inline, unsigned
from parcelbin.simd.functions import clip, maximum, minimum, ratio
from parcelbin.simd.lanes import Lanes

Bins = tuple[int, int, int, int]  # i and j of a pair, then k and `up` of its products
Collisions = tuple[Lanes, Lanes, Lanes]  # their number, and the mass from the small and large bin


class Split(NamedTuple):
    """Where the products land, for each distance of two bins."""

    jump: Array  # as in `landing`
    share_up: Array  # the part past the next edge, in the solver's own measure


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


def near_distance(jump: Array) -> int:
    """The distance from which the small drop lifts the large one by one bin at most."""
    return 1 + int(np.count_nonzero(jump[1:]))


@inline
def targets(jump: Array, i: int, j: int) -> Bins:
    last = jump.size - 1
    k = min(j + int(jump[unsigned(j - i)]), last)
    return i, j, k, min(k + 1, last)


@inline
def move_mass(transfers: Transfers, bins: Bins, small: Lanes, large: Lanes, share: Lanes) -> None:
    """Add the masses that bins i and j give to bins k and `up`, which gets this share."""
    i, j, k, up = bins
    i, j, k, up = unsigned(i), unsigned(j), unsigned(k), unsigned(up)
    transfers.small_mass[k, i] += (1.0 - share) * small
    transfers.small_mass[up, i] += share * small
    transfers.large_mass[k, j] += (1.0 - share) * large
    transfers.large_mass[up, j] += share * large


@inline
def move_products(
    transfers: Transfers, bins: Bins, collisions: Collisions, number_up: Lanes, mass_up: Lanes
) -> None:
    """Add the number and the mass of collisions, some of whose products go `up`."""
    i, j, k, up = bins
    number, small, large = collisions
    number_up = clip(number_up, 0.0, number)
    transfers.small_number[unsigned(i)] += number
    transfers.large_number[unsigned(j), unsigned(k - j)] += number - number_up
    transfers.large_number[unsigned(j), unsigned(up - j)] += number_up
    share_up = minimum(ratio(maximum(mass_up, 0.0), small + large), 1.0)
    move_mass(transfers, bins, small, large, share_up)
