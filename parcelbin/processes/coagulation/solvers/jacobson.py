"""The semi-implicit scheme of Jacobson (2011), Eqs. 36-37, with the split of Kovetz and Olund.

A bin loses in proportion to its mass after the step, and to its partners' numbers before it.
"""

from parcelbin.processes.coagulation.contract import Solver, Tile, Transfers, Update
from parcelbin.processes.coagulation.solvers import kovetz_olund
from parcelbin.processes.coagulation.solvers.bin_pairs import centre_pairs, move_mass, targets
from parcelbin.processes.coagulation.solvers.pivots import (
    LARGE,
    SHARE_UP,
    SMALL,
    count_drops,
    pair_kernel,
)


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    drops = tile.work
    count_drops(tile)
    for j in range(min(tile.small.first, tile.large.first), drops.shape[0]):
        has_large = tile.large.first <= j < tile.large.end
        for i in range(
            0 if has_large else tile.small.first, j + 1 if has_large else min(j + 1, tile.small.end)
        ):
            kernel = pair_kernel(tile, i, j)
            k, up = targets(tile, i, j)
            small, large = kernel * drops[j, LARGE], kernel * drops[i, SMALL]
            move_mass(transfers, (i, j, k, up), small, large, tile.tables[0][0, SHARE_UP, j - i])


SOLVER = Solver(
    _add_transfers,
    centre_pairs,
    kovetz_olund.tables,
    moments=1,
    update=Update.IMPLICIT,
    work_per_bin=2,
)
