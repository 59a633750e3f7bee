"""The discrete method: drops have their bin's central mass, and products split in fixed shares."""

from parcelbin.processes.collisions.coagulation.contract import Tile, Transfers, kernel_at
from parcelbin.processes.collisions.coagulation.solvers.bin_pairs import move_mass, targets
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, where
from parcelbin.simd.lanes import Lanes

# The first table has these rows: for each distance of two bins the jump and the share of the mass
# that goes one bin further, and for each bin its central mass.
JUMP, SHARE_UP, CENTRE = range(3)
SMALL, LARGE = range(2)  # columns of the work space


@routine
def count_drops(tile: Tile) -> None:
    """Fill the work space with the numbers of drops that the bins' masses stand for."""
    for k in range(tile.work.shape[0]):
        per_mass = 1.0 / tile.tables[0][0, CENTRE, k]
        tile.work[k, SMALL] = where(tile.small.number[k] > 0.0, tile.small.mass[k] * per_mass, 0.0)
        tile.work[k, LARGE] = where(tile.large.number[k] > 0.0, tile.large.mass[k] * per_mass, 0.0)


@inline
def pair_kernel(tile: Tile, i: int, j: int) -> Lanes:
    """For the points of `all_pairs` with one for each bin; halved for i = j."""
    return kernel_at(tile.kernel, j * tile.work.shape[0] + i) * (0.5 if i == j else 1.0)


def add_transfers(tile: Tile, transfers: Transfers) -> None:
    table, drops = tile.tables[0][0], tile.work
    count_drops(tile)
    for j in range(tile.large.first, tile.large.end):
        if not any_lane(drops[j, LARGE] > 0.0):
            continue
        for i in range(tile.small.first, min(j + 1, tile.small.end)):
            number = pair_kernel(tile, i, j) * drops[i, SMALL] * drops[j, LARGE]
            k, up = targets(tile, i, j)
            small, large = number * table[CENTRE, i], number * table[CENTRE, j]
            move_mass(transfers, (i, j, k, up), small, large, table[SHARE_UP, j - i])
