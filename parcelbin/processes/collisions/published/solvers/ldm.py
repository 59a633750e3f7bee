"""The linear discrete method of Simmel (2000), Eqs. 23-28: products have a linear density."""

from parcelbin.core.grid import Grid
from parcelbin.numerics.linear_density import below, fit_spread
from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers import bin_pairs
from parcelbin.processes.collisions.published.solvers.bin_pairs import Collisions, Split
from parcelbin.processes.collisions.published.solvers.pivots import pair_kernel
from parcelbin.simd.compiler import inline
from parcelbin.simd.functions import any_lane, clip, ratio, where
from parcelbin.simd.signatures import unpack


def _tables(grid: Grid) -> Split:
    """The split of the products, whose share is that of their range of mass."""
    jump, excess = bin_pairs.landing(grid)
    return Split(jump, grid.mass_ratio * excess / (1.0 + excess) / (grid.mass_ratio - 1.0))


@inline
def collisions(tile: Tile, i: int, j: int) -> Collisions:
    """Eqs. 10-11: K N_i N_j collisions, which take K M_i N_j from bin i and K N_i M_j from j."""
    small, large = tile.small, tile.large
    meeting = (small.number[i] > 0.0) & (large.number[j] > 0.0)
    kernel = where(meeting, pair_kernel(tile, i, j), 0.0)
    per_small = kernel * large.number[j]
    from_large = kernel * small.number[i] * large.mass[j]
    return per_small * small.number[i], per_small * small.mass[i], from_large


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    tables, edges = unpack(Split, tile.tables), tile.mass_edges
    for j in range(tile.large.first, tile.large.end):
        if not any_lane(tile.large.number[j] > 0.0):
            continue
        for i in range(tile.small.first, min(j + 1, tile.small.end)):
            number, small, large = collisions(tile, i, j)
            # Measured down from the top of the range, so that a thin sliver keeps its digits.
            top = edges[i + 1] + edges[j + 1]
            width = top - edges[i] - edges[j]
            depth = clip((top - ratio(small + large, number)) * (1.0 / width), 0.0, 1.0)
            share, moment = below(fit_spread(0.0, depth, 1.0), tables.share_up[j - i])
            number_up, mass_up = number * share, number * (share * top - moment * width)
            bins = bin_pairs.targets(tables.jump, i, j)
            bin_pairs.move_products(transfers, bins, (number, small, large), number_up, mass_up)


SOLVER = PairSolver(bin_pairs.midpoint_pairs, _add_transfers, _tables)
