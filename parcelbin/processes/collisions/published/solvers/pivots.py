"""The discrete method: drops have their bin's central mass, and products split in fixed shares."""

from typing import NamedTuple

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.published.contract import (
    Tile,
    Transfers,
    kernel_at,
    pair_factor,
)
from parcelbin.processes.collisions.published.solvers import bin_pairs
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, where
from parcelbin.simd.lanes import Lanes
from parcelbin.simd.signatures import unpack

SMALL, LARGE = range(2)  # columns of the work space


class Tables(NamedTuple):
    jump: Array  # (distance of two bins)
    share_up: Array  # (distance): of the mass, which goes one bin further
    share_staying: Array  # (distance): the rest
    centre: Array  # (bin): its central mass
    near_distance: int


def build_tables(grid: Grid, jump: Array, share_up: Array) -> Tables:
    return Tables(jump, share_up, 1.0 - share_up, grid.mass_centres, bin_pairs.near_distance(jump))


@routine
def count_drops(tile: Tile, centre: Array) -> None:
    """Fill the work space with the numbers of drops that the bins' masses stand for."""
    for k in range(tile.work.shape[0]):
        per_mass = 1.0 / centre[k]
        tile.work[k, SMALL] = where(tile.small.number[k] > 0.0, tile.small.mass[k] * per_mass, 0.0)
        tile.work[k, LARGE] = where(tile.large.number[k] > 0.0, tile.large.mass[k] * per_mass, 0.0)


@inline
def pair_kernel(tile: Tile, i: int, j: int) -> Lanes:
    """The kernel of two bins, from `all_pairs` with one point a bin. It is halved for i = j."""
    kernel = kernel_at(tile.kernel, j * tile.work.shape[0] + i) * pair_factor(tile.kernel, i, j)
    return kernel * (0.5 if i == j else 1.0)


def add_transfers(tile: Tile, transfers: Transfers) -> None:
    """Bins i and j make K_ij N_i N_j drops of the mass x_i + x_j in a second, with N = M / x."""
    tables, drops = unpack(Tables, tile.tables), tile.work
    count_drops(tile, tables.centre)
    for j in range(tile.large.first, tile.large.end):
        if not any_lane(drops[j, LARGE] > 0.0):
            continue
        for i in range(tile.small.first, min(j + 1, tile.small.end)):
            number = pair_kernel(tile, i, j) * drops[i, SMALL] * drops[j, LARGE]
            bins = bin_pairs.targets(tables.jump, i, j)
            small, large = number * tables.centre[i], number * tables.centre[j]
            bin_pairs.move_mass(transfers, bins, small, large, tables.share_up[j - i])
