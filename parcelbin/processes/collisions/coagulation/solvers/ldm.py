"""The linear discrete method of Simmel (2000), Eqs. 23-28: products have a linear density."""

import numpy as np

from parcelbin.core.grid import Grid
from parcelbin.numerics.linear_density import below, fit_spread
from parcelbin.processes.collisions.coagulation.contract import Solver, Tables, Tile, Transfers
from parcelbin.processes.collisions.coagulation.solvers.bin_pairs import (
    landing,
    midpoint_pairs,
    move_products,
    targets,
)
from parcelbin.processes.collisions.coagulation.solvers.pivots import pair_kernel
from parcelbin.simd.compiler import inline
from parcelbin.simd.functions import any_lane, clip, ratio, where
from parcelbin.simd.lanes import Lanes


def _tables(grid: Grid) -> Tables:
    """For each distance, the jump and the share of the products' range that is past the edge."""
    jump, excess = landing(grid)
    return (np.stack([jump, grid.mass_ratio * excess / (1.0 + excess) / (grid.mass_ratio - 1.0)]),)


@inline
def collisions(tile: Tile, i: int, j: int) -> tuple[Lanes, Lanes, Lanes]:
    """Their number, and the mass that they take from each bin: Eqs. 10-11."""
    small, large = tile.small, tile.large
    meeting = (small.number[i] > 0.0) & (large.number[j] > 0.0)
    kernel = where(meeting, pair_kernel(tile, i, j), 0.0)
    per_small = kernel * large.number[j]
    return (
        per_small * small.number[i],
        per_small * small.mass[i],
        kernel * small.number[i] * large.mass[j],
    )


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    edges = tile.mass_edges
    for j in range(tile.large.first, tile.large.end):
        if not any_lane(tile.large.number[j] > 0.0):
            continue
        for i in range(tile.small.first, min(j + 1, tile.small.end)):
            number, small, large = collisions(tile, i, j)
            # Measured down from the top of the range, so that a thin sliver keeps its digits.
            top = edges[i + 1] + edges[j + 1]
            width = top - edges[i] - edges[j]
            depth = clip((top - ratio(small + large, number)) * (1.0 / width), 0.0, 1.0)
            share, moment = below(fit_spread(0.0, depth, 1.0), tile.tables[0][0, 1, j - i])
            k, up = targets(tile, i, j)
            mass_up = number * (share * top - moment * width)
            move_products(transfers, (i, j, k, up), (number, small, large), number * share, mass_up)


SOLVER = Solver(_add_transfers, midpoint_pairs, _tables)
