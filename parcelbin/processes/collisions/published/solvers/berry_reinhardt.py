"""The method of Berry and Reinhardt (1974), J. Atmos. Sci. 31, 1814, as in Bott (1998), Eq. 3.

A bin's mass is read as the value of a smooth spectrum at its centre. Gain and loss are integrated
apart, so mass is not kept and no collision partners are known.
"""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.method import Update
from parcelbin.processes.collisions.published.contract import Tile, Transfers, kernel_at
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers.bin_pairs import centre_pairs
from parcelbin.simd.functions import any_lane, exp, log, maximum, minimum, multiply_add, where
from parcelbin.simd.signatures import Array2D, unpack

_FAINTEST = 1e-45  # kg kg-1, in place of zero in the logarithm
_LOG_FAINTEST = float(np.log(_FAINTEST))
_LARGEST_OVERSHOOT = 1.0  # of the logarithm over its neighbours, which only a ragged front reaches
_LOGARITHM, _DROPS = range(2)  # columns of the work space


class _Tables(NamedTuple):
    gain: Array2D  # (point, partner): quadrature weights
    loss: Array2D
    centre: Array  # (bin): its central mass
    start: Array  # (distance to the partner): of the six points around the complementary mass x_c
    lagrange: Array2D  # (distance, point of the six): their weights
    stretch: Array  # (distance): (x/x_c)^2


def _quadrature(n_points: int) -> Array:
    """The trapezoid rule, with fourth-order weights at the ends where there is room."""
    if n_points < 2:
        return np.zeros(max(n_points, 0))
    weights = np.ones(n_points)
    ends = [3 / 8, 7 / 6, 23 / 24] if n_points >= 6 else [0.5]
    weights[: len(ends)], weights[: -len(ends) - 1 : -1] = ends, ends
    return weights


def _stencils(grid: Grid) -> tuple[Array, Array, Array]:
    s = grid.bins_per_doubling
    share = 1.0 - grid.mass_ratio ** -np.maximum(np.arange(grid.n_bins), s)
    position = s * np.log2(share)
    start = np.minimum(np.floor(position + 1e-9), -1.0) - 2.0
    inverse = np.linalg.inv(np.vander(np.arange(6.0), increasing=True))
    return start, (position - start)[:, None] ** np.arange(6) @ inverse, share**-2


def _with_complements(grid: Grid, kernel: Array) -> Array:
    """The kernel of the loss, then that of the gain. The latter is interpolated like the spectrum:
    evaluated directly, it would hide a jump between two points, and make or lose mass there."""
    n = grid.n_bins
    point, partner = np.indices((n, n))
    start, lagrange, _ = (table[np.abs(point - partner)] for table in _stencils(grid))
    rows = np.clip((point + start.astype(int))[..., None] + np.arange(6), 0, n - 1)
    known = kernel.reshape(n, n)[rows, partner[..., None]]
    return np.append(kernel, np.maximum((lagrange * known).sum(axis=-1), 0.0))


def _tables(grid: Grid) -> _Tables:
    n, s = grid.n_bins, round(grid.bins_per_doubling)
    gain, loss = np.zeros((2, n, n))
    for point in range(n):
        half = max(point - s, 0)
        gain[point, : half + 1] = _quadrature(half + 1)
        loss[point, : half + 1] = gain[point, : half + 1]
        loss[point, half : point + 1] += _quadrature(point + 1 - half)
        loss[point, point:] += _quadrature(n - point)  # kernels have a kink at equal sizes
    return _Tables(gain, loss, grid.mass_centres, *_stencils(grid))


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    """dM(x)/dt = sum_y N(y) [gain (x/x_c)^2 K(x_c, y) M(x_c) - loss K(x, y) M(x)], x_c = x - y."""
    mass, work, n = tile.large.mass, tile.work, tile.work.shape[0]
    tables, end = unpack(_Tables, tile.tables), 0
    for k in range(n):
        work[k, _LOGARITHM] = log(maximum(mass[k], _FAINTEST))
        work[k, _DROPS] = where(mass[k] > _FAINTEST, mass[k] / tables.centre[k], 0.0)
        end = k + 1 if any_lane(mass[k] > _FAINTEST) else end
    for point in range(n):
        net = 0.0
        for partner in range(end if point < end - tables.start[0] else 0):
            kernel = kernel_at(tile.kernel, point * n + partner)
            distance = point - partner
            change = -tables.loss[point, partner] * kernel * mass[point]
            weight = tables.gain[point, partner]
            if weight > 0.0:
                start, logarithm = point + int(tables.start[distance]), 0.0
                lagrange = tables.lagrange[distance]
                for offset in range(6):
                    known = work[min(max(start + offset, 0), n - 1), _LOGARITHM]
                    logarithm = multiply_add(lagrange[offset], known, logarithm)
                beside = maximum(work[start + 2, _LOGARITHM], work[start + 3, _LOGARITHM])
                complement = exp(minimum(logarithm, beside + _LARGEST_OVERSHOOT))
                complement = where(beside > _LOG_FAINTEST + 1e-9, complement, 0.0)
                kernel = kernel_at(tile.kernel, (n + point) * n + partner)
                change += weight * tables.stretch[distance] * kernel * complement
            net += change * work[partner, _DROPS]
        transfers.net_mass[point] = where(mass[point] > _FAINTEST, net, maximum(net, 0.0))


SOLVER = PairSolver(
    centre_pairs,
    _add_transfers,
    _tables,
    prepare_kernel=_with_complements,
    moments=1,
    update=Update.NET,
    work_per_bin=2,
)
