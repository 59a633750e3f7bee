"""The log-parabola solver: two moments per bin, and a number density exp(a z + b z^2) within it.

z runs from -1/2 to 1/2 across a bin in the logarithm of mass. The density is held at five
Gauss-Lobatto nodes, and the kernel times the two densities is a polynomial on those nodes. Its
integrals over a pair of bins, and over the part whose products pass the next edge, are then
weighted sums. Where one drop is far smaller than the other, the integrand is nearly linear in the
small mass, and two nodes stand in for that bin's five. For a remote pair, whose small drop is under
a thousandth of the other's bin, two nodes serve the large bin too.

It steps one cell at a time, with its bins in the lanes. So each cell sums over its own occupied
bins, and takes its own sub-steps.
"""

from collections.abc import Mapping
from typing import Any

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.log_parabola.cells import coagulate
from parcelbin.processes.collisions.log_parabola.tables import (
    Tables,
    build_tables,
    kernel_masses,
    pack_kernel,
)
from parcelbin.processes.collisions.method import Problem, Solver
from parcelbin.simd.threads import share_tiles


class CellSolver(Solver):
    """The kind of solver that takes whole steps of one cell, with a limiter of its own."""

    def prepare(self, grid: Grid, settings: Mapping[str, Any]) -> Tables:
        return build_tables(grid)

    def step(self, prepared: Tables, problem: Problem, threads: int) -> None:
        *arguments, integral_tables = problem
        # With None, the sampling is not even compiled.
        sampled = integral_tables if integral_tables.thresholds.masses.size else None
        share_tiles(coagulate, len(problem.tiles), threads, *arguments, sampled, prepared)


SOLVER = CellSolver(kernel_masses, prepare_kernel=pack_kernel)
