"""The modified flux method of Bott (1998), Eq. 27: linear, with no flux from a faint bin."""

from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solvers import bott_linear
from parcelbin.processes.collisions.published.solvers.bott import Target, flux_method, sweep
from parcelbin.simd.compiler import inline
from parcelbin.simd.functions import where
from parcelbin.simd.lanes import Lanes


@inline
def share_up(target: Target) -> Lanes:
    return where(target.here > target.smallest, bott_linear.share_up(target), 0.0)


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    sweep(tile, transfers, share_up)


SOLVER = flux_method(_add_transfers, "g_min")
