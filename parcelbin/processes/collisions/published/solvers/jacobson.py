"""The semi-implicit scheme of Jacobson (2011), Eqs. 36-37, with Kovetz and Olund's split."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.method import Update
from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers import kovetz_olund, pivots
from parcelbin.processes.collisions.published.solvers.bin_pairs import move_mass, targets
from parcelbin.processes.collisions.published.solvers.pivots import LARGE, SMALL
from parcelbin.simd.compiler import signed, unsigned
from parcelbin.simd.functions import multiply_add
from parcelbin.simd.signatures import unpack


def _kernel_masses(grid: Grid) -> tuple[Array, Array]:
    large, small = np.tril_indices(grid.n_bins)
    spare = np.zeros(1, dtype=int)  # two bins have three pairs, and the kernel is blended in fours
    return grid.mass_centres[np.append(small, spare)], grid.mass_centres[np.append(large, spare)]


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    """R_ik = sum_j f_ijk K_ij N_j(t) [s-1], with f of Eq. 37. With it, `implicit.py` solves

    m_k(t + h) = (m_k(t) + h sum_{i<k} R_ik m_i(t + h)) / (1 + h sum_{l>k} R_kl)
    """
    tables, drops = unpack(pivots.Tables, tile.tables), tile.work
    small, large, last = tile.small, tile.large, drops.shape[0] - 1
    share_up, share_staying, n_near = tables.share_up, tables.share_staying, tables.near_distance
    pivots.count_drops(tile, tables.centre)
    for j in range(unsigned(min(small.first, large.first)), unsigned(last + 1)):
        kernel = tile.kernel.blended[j * (j + unsigned(1)) >> unsigned(1) :]
        partners = drops[j, LARGE]
        near = unsigned(max(signed(j) + 1 - n_near, 0))
        up = min(j + unsigned(1), unsigned(last))
        # Drops before `near` lift this one by at most a bin.
        staying = leaving = 0.0
        here, above = transfers.small_mass[j], transfers.small_mass[up]
        has_partners = large.first <= j < large.end
        for i in range(near if has_partners else min(near, unsigned(small.end))):
            stays, leaves = kernel[i] * share_staying[j - i], kernel[i] * share_up[j - i]
            staying = multiply_add(stays, drops[i, SMALL], staying)
            leaving = multiply_add(leaves, drops[i, SMALL], leaving)
            if has_partners:
                here[i] = multiply_add(stays, partners, here[i])
                above[i] = multiply_add(leaves, partners, above[i])
        transfers.large_mass[j, j] += staying
        transfers.large_mass[up, j] += leaving
        for i in range(near, j + unsigned(1)):
            rate = kernel[i] * (0.5 if i == j else 1.0)
            bins = targets(tables.jump, signed(i), signed(j))
            move_mass(transfers, bins, rate * partners, rate * drops[i, SMALL], share_up[j - i])


SOLVER = PairSolver(
    _kernel_masses,
    _add_transfers,
    kovetz_olund.tables,
    moments=1,
    update=Update.IMPLICIT,
    work_per_bin=2,
)
