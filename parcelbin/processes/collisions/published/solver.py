"""The kind of solver that gives transfers between pairs of bins, and leaves the steps to others."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.method import Problem, Solver, Update
from parcelbin.processes.collisions.published.contract import SIGNATURE, Tile, Transfers
from parcelbin.processes.collisions.published.rates import CompiledSolver
from parcelbin.processes.collisions.published.tiles import coagulate
from parcelbin.simd.compiler import callback
from parcelbin.simd.signatures import pack
from parcelbin.simd.threads import share_tiles


@dataclass(frozen=True)
class PairSolver(Solver):
    """A solver that keeps to `contract.py`. Only its `add_transfers` is compiled."""

    add_transfers: Callable[[Tile, Transfers], None]
    # From the grid and the values of `keys`, this makes a named tuple that `pack` can take.
    tables: Callable[..., tuple[Any, ...]]
    moments: int = 2  # with one, the solver moves mass alone
    shifts_bins: bool = False  # after each step
    work_per_bin: int = 0

    @property
    def prefers_like_air(self) -> bool:
        """Like air makes the kernel quick to blend. An implicit solver blends it only once."""
        return self.update != Update.IMPLICIT

    def prepare(self, grid: Grid, settings: Mapping[str, Any]) -> Any:
        return CompiledSolver(
            address=int(callback(self.add_transfers, SIGNATURE).address),
            tables=pack(self.tables(grid, **settings)),
            work_per_bin=self.work_per_bin,
            moments=self.moments,
            update=int(self.update),
            shifts_bins=self.shifts_bins,
            reach=math.floor(grid.bins_per_doubling + 1e-6) + 2,
        )

    def step(self, prepared: Any, problem: Problem, threads: int) -> None:
        share_tiles(coagulate, len(problem.tiles), threads, *problem, prepared)
