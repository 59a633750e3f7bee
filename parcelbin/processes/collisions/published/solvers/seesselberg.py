"""Seesselberg et al. (1996): the split keeps mass and its square. Simmel (2000), Eqs. 19 and 21."""

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers import pivots
from parcelbin.processes.collisions.published.solvers.bin_pairs import centre_pairs, landing


def tables(grid: Grid) -> pivots.Tables:
    """Send up the share (x - x_k) / (x_k+1 - x_k) of the mass of products of the mass x."""
    jump, excess = landing(grid)
    return pivots.build_tables(grid, jump, excess / (grid.mass_ratio - 1.0))


SOLVER = PairSolver(centre_pairs, pivots.add_transfers, tables, moments=1, work_per_bin=2)
