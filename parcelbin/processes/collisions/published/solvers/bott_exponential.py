"""The exponential flux method of Bott (2000), J. Atmos. Sci. 57, 284."""

from parcelbin.processes.collisions.published.contract import Tile, Transfers
from parcelbin.processes.collisions.published.solvers.bott import Target, flux_method, sweep
from parcelbin.simd.compiler import inline
from parcelbin.simd.functions import clip, exp, log, polynomial, ratio, sqrt, where
from parcelbin.simd.lanes import Lanes


@inline
def share_up(target: Target) -> Lanes:
    """(exp(a / 2) - exp(a / 2 - a c)) / a, with a = ln(above / here) and c = `log_courant`."""
    steepness = clip(ratio(target.above, target.here), 1e-60, 1e60)
    z = target.log_courant * log(steepness)
    series = polynomial(-z, (1.0, 1 / 2, 1 / 6, 1 / 24))  # where the closed form loses its digits
    return target.log_courant * sqrt(steepness) * where(abs(z) < 1e-3, series, (1.0 - exp(-z)) / z)


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    sweep(tile, transfers, share_up)


SOLVER = flux_method(_add_transfers)
