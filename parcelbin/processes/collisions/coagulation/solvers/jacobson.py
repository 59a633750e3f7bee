"""The semi-implicit scheme of Jacobson (2011), Eqs. 36-37, with the split of Kovetz and Olund.

A bin loses in proportion to its mass after the step, and to its partners' numbers before it.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.coagulation.contract import Solver, Tile, Transfers, Update
from parcelbin.processes.collisions.coagulation.solvers import kovetz_olund
from parcelbin.processes.collisions.coagulation.solvers.bin_pairs import (
    first_near,
    move_mass,
    targets,
)
from parcelbin.processes.collisions.coagulation.solvers.pivots import (
    LARGE,
    SHARE_UP,
    SMALL,
    count_drops,
)
from parcelbin.simd.compiler import signed, unsigned
from parcelbin.simd.functions import multiply_add

_SHARE_STAYING = 3  # a further row of the table


def _kernel_masses(grid: Grid) -> tuple[Array, Array]:
    large, small = np.tril_indices(grid.n_bins)
    spare = np.zeros(1, dtype=int)  # two bins have three pairs, and the kernel is blended in fours
    return grid.mass_centres[np.append(small, spare)], grid.mass_centres[np.append(large, spare)]


def _tables(grid: Grid) -> tuple[Array]:
    (table,) = kovetz_olund.tables(grid)
    return (np.vstack([table, 1.0 - table[SHARE_UP]]),)


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    drops, table, small, large = tile.work, tile.tables[0][0], tile.small, tile.large
    share_up, share_staying, last = table[SHARE_UP], table[_SHARE_STAYING], drops.shape[0] - 1
    count_drops(tile)
    n_near = last + 1 - first_near(tile, last)
    for j in range(unsigned(min(small.first, large.first)), unsigned(last + 1)):
        kernel = tile.kernel.blended[j * (j + unsigned(1)) >> unsigned(1) :]
        partners = drops[j, LARGE]
        near, up = unsigned(max(signed(j) + 1 - n_near, 0)), min(j + unsigned(1), unsigned(last))
        # Drops before `near` lift this one by at most a bin.
        if large.first <= j < large.end:
            here, above = transfers.small_mass[j], transfers.small_mass[up]
            for i in range(near):
                rate = kernel[i] * partners
                here[i] = multiply_add(share_staying[j - i], rate, here[i])
                above[i] = multiply_add(share_up[j - i], rate, above[i])
        staying = leaving = 0.0
        for i in range(unsigned(small.first), min(near, unsigned(small.end))):
            rate = kernel[i] * drops[i, SMALL]
            staying += share_staying[j - i] * rate
            leaving += share_up[j - i] * rate
        transfers.large_mass[j, j] += staying
        transfers.large_mass[up, j] += leaving
        for i in range(near, j + unsigned(1)):
            rate = kernel[i] * (0.5 if i == j else 1.0)
            k, next_up = targets(tile, signed(i), signed(j))
            bins = signed(i), signed(j), k, next_up
            move_mass(transfers, bins, rate * partners, rate * drops[i, SMALL], share_up[j - i])


SOLVER = Solver(
    _add_transfers,
    _kernel_masses,
    _tables,
    moments=1,
    update=Update.IMPLICIT,
    work_per_bin=2,
)
