"""The bin shift method of Simmel (2000), Eq. 29: a pair's products all go to one bin.

The shift that ends each step is in `published/bin_shift.py`.
"""

import numpy as np

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers import bin_pairs
from parcelbin.processes.collisions.published.solvers.bin_pairs import Split, landing, targets
from parcelbin.processes.collisions.published.solvers.ldm import collisions
from parcelbin.simd.functions import any_lane
from parcelbin.simd.signatures import unpack


def _tables(grid: Grid) -> Split:
    """The products go to the bin that holds the sum of the midpoints of the two bins."""
    jump, excess = landing(grid)
    past_edge = 0.5 * (1.0 + grid.mass_ratio) * (1.0 + excess) > grid.mass_ratio * (1.0 + 1e-12)
    return Split(jump + past_edge, share_up=np.zeros_like(jump))


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    tables = unpack(Split, tile.tables)
    for j in range(tile.large.first, tile.large.end):
        if not any_lane(tile.large.number[j] > 0.0):
            continue
        for i in range(tile.small.first, min(j + 1, tile.small.end)):
            number, small, large = collisions(tile, i, j)
            _, _, k, _ = targets(tables.jump, i, j)
            transfers.small_number[i] += number
            transfers.small_mass[k, i] += small
            transfers.large_number[j, k - j] += number
            transfers.large_mass[k, j] += large


SOLVER = PairSolver(bin_pairs.midpoint_pairs, _add_transfers, _tables, shifts_bins=True)
