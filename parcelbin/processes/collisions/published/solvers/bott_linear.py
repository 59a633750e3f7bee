"""The linear flux method of Bott (1998), Eqs. 18-19."""

from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solvers.bott import Target, flux_method, sweep
from parcelbin.simd.compiler import inline
from parcelbin.simd.functions import ratio
from parcelbin.simd.lanes import Lanes


@inline
def share_up(target: Target) -> Lanes:
    c = target.courant
    return c + 0.5 * c * (1.0 - c) * ratio(target.above - target.here, target.here)


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    sweep(tile, transfers, share_up)


SOLVER = flux_method(_add_transfers)
