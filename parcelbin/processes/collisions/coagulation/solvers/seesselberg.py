"""Seesselberg et al. (1996): the split keeps mass and its square. Simmel (2000), Eqs. 19 and 21."""

import numpy as np

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.coagulation.contract import Solver, Tables
from parcelbin.processes.collisions.coagulation.solvers import pivots
from parcelbin.processes.collisions.coagulation.solvers.bin_pairs import centre_pairs, landing


def tables(grid: Grid) -> Tables:
    jump, excess = landing(grid)
    return (np.stack([jump, excess / (grid.mass_ratio - 1.0), grid.mass_centres]),)


SOLVER = Solver(pivots.add_transfers, centre_pairs, tables, moments=1, work_per_bin=2)
