"""Kovetz and Olund (1969): the split keeps number and mass. Simmel (2000), Eqs. 18-19."""

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.published.contract import Solver
from parcelbin.processes.collisions.published.solvers import pivots
from parcelbin.processes.collisions.published.solvers.bin_pairs import centre_pairs, landing


def tables(grid: Grid) -> pivots.Tables:
    """Of products of the mass x, the share (x - x_k) / (x_k+1 - x_k) of the number goes up."""
    jump, excess = landing(grid)
    number_up = excess / (grid.mass_ratio - 1.0)
    return pivots.build_tables(grid, jump, number_up * grid.mass_ratio / (1.0 + excess))


SOLVER = Solver(pivots.add_transfers, centre_pairs, tables, moments=1, work_per_bin=2)
