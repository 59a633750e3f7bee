"""Kovetz and Olund (1969): the split keeps number and mass. Simmel (2000), Eqs. 18-19."""

import numpy as np

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.coagulation.contract import Solver, Tables
from parcelbin.processes.collisions.coagulation.solvers import pivots
from parcelbin.processes.collisions.coagulation.solvers.bin_pairs import centre_pairs, landing


def tables(grid: Grid) -> Tables:
    jump, excess = landing(grid)
    number_up = excess / (grid.mass_ratio - 1.0)
    return (np.stack([jump, number_up * grid.mass_ratio / (1.0 + excess), grid.mass_centres]),)


SOLVER = Solver(pivots.add_transfers, centre_pairs, tables, moments=1, work_per_bin=2)
