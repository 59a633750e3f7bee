"""Kovetz and Olund (1969): the split keeps number and mass. Simmel (2000), Eqs. 18-19."""

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers import pivots
from parcelbin.processes.collisions.published.solvers.bin_pairs import centre_pairs, landing


def tables(grid: Grid) -> pivots.Tables:
    """Send up the share (x - x_k) / (x_k+1 - x_k) of the number of products of the mass x."""
    jump, excess = landing(grid)
    number_up = excess / (grid.mass_ratio - 1.0)
    return pivots.build_tables(grid, jump, number_up * grid.mass_ratio / (1.0 + excess))


SOLVER = PairSolver(centre_pairs, pivots.add_transfers, tables, moments=1, work_per_bin=2)
