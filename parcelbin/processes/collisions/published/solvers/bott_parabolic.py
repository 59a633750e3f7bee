"""The parabolic flux method of Bott (1998), Eqs. 18 and 20."""

from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solvers.bott import Target, flux_method, sweep
from parcelbin.simd.compiler import inline
from parcelbin.simd.functions import ratio
from parcelbin.simd.lanes import Lanes


@inline
def share_up(target: Target) -> Lanes:
    """The integral of level + slope z + curvature z^2 from z = 1/2 - c to 1/2, over `here`."""
    c = target.courant
    curvature = 0.5 * (target.above - 2.0 * target.here + target.below)
    slope, level = 0.5 * (target.above - target.below), target.here - curvature / 12.0
    integral = level + slope * (0.5 - 0.5 * c) + curvature * (0.25 - 0.5 * c + c * c / 3.0)
    return c * ratio(integral, target.here)


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    sweep(tile, transfers, share_up)


SOLVER = flux_method(_add_transfers)
