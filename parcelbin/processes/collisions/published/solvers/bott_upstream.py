"""The upstream flux method of Bott (1998), Eq. 15."""

from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solvers.bott import Target, flux_method, sweep
from parcelbin.simd.compiler import inline
from parcelbin.simd.lanes import Lanes


@inline
def share_up(target: Target) -> Lanes:
    return target.courant


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    sweep(tile, transfers, share_up)


SOLVER = flux_method(_add_transfers)
