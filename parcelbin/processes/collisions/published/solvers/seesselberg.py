"""Seesselberg et al. (1996): the split keeps mass and its square. Simmel (2000), Eqs. 19 and 21."""

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.published.contract import Solver
from parcelbin.processes.collisions.published.solvers import pivots
from parcelbin.processes.collisions.published.solvers.bin_pairs import centre_pairs, landing


def tables(grid: Grid) -> pivots.Tables:
    """Of products of the mass x, the share (x - x_k) / (x_k+1 - x_k) of the mass goes up."""
    jump, excess = landing(grid)
    return pivots.build_tables(grid, jump, excess / (grid.mass_ratio - 1.0))


SOLVER = Solver(pivots.add_transfers, centre_pairs, tables, moments=1, work_per_bin=2)
