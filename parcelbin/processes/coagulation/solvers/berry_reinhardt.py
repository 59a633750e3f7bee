"""The method of Berry and Reinhardt (1974), J. Atmos. Sci. 31, 1814, as in Bott (1998), Eq. 3.

A bin's mass is read as the value of a smooth spectrum at its centre. Gain and loss are integrated
apart, so mass is not kept and no collision partners are known.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.grid import Grid
from parcelbin.processes.coagulation.contract import (
    Solver,
    Tables,
    Tile,
    Transfers,
    Update,
    kernel_at,
)
from parcelbin.processes.coagulation.solvers.bin_pairs import centre_pairs
from parcelbin.simd.functions import exp, log, maximum, minimum, multiply_add

_FAINTEST = 1e-100  # kg kg-1, in place of zero in the logarithm
_LARGEST_OVERSHOOT = 1.0  # of the logarithm over its neighbours, which only a ragged front reaches
_LOGARITHM, _DROPS = range(2)  # columns of the work space


def _quadrature(n_points: int) -> Array:
    """The trapezoid rule, with fourth-order weights at the ends where there is room."""
    if n_points < 2:
        return np.zeros(max(n_points, 0))
    weights, ends = np.ones(n_points), [3 / 8, 7 / 6, 23 / 24] if n_points >= 6 else [0.5]
    weights[: len(ends)], weights[: -len(ends) - 1 : -1] = ends, ends
    return weights


def _complement_share(grid: Grid, distance: Array) -> Array:
    """Of a mass, after taking away that of a point so far below it; at least a half."""
    return 1.0 - grid.mass_ratio ** -np.maximum(distance, grid.bins_per_doubling)


def _kernel_masses(grid: Grid) -> tuple[Array, Array]:
    """Each pair of points for the loss, then a point with its complement for the gain."""
    partner, own = centre_pairs(grid)
    distance = np.subtract.outer(np.arange(grid.n_bins), np.arange(grid.n_bins)).ravel()
    return np.tile(partner, 2), np.append(own, own * _complement_share(grid, distance))


def _tables(grid: Grid) -> Tables:
    n, s = grid.n_bins, round(grid.bins_per_doubling)
    gain, loss = np.zeros((2, n, n))
    for point in range(n):
        half = max(point - s, 0)
        gain[point, : half + 1] = _quadrature(half + 1)
        loss[point, : half + 1] = gain[point, : half + 1]
        loss[point, half : point + 1] += _quadrature(point + 1 - half)
        loss[point, point:] += _quadrature(n - point)  # kernels have a kink at equal sizes

    # For each distance: where the six points start, their Lagrange weights, and (x/x_c)^2.
    share = _complement_share(grid, np.arange(n, dtype=float))
    position = s * np.log2(share)
    start = np.minimum(np.floor(position + 1e-9), -1.0) - 2.0
    lagrange = (position - start)[:, None] ** np.arange(6) @ np.linalg.inv(
        np.vander(np.arange(6.0), increasing=True)
    )
    return np.stack([gain, loss]), np.column_stack([start, lagrange, share**-2]), grid.mass_centres


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    mass, work, n = tile.large.mass, tile.work, tile.work.shape[0]
    weights, stencils, centres = tile.tables[0], tile.tables[1][0], tile.tables[2][0, 0]
    for k in range(n):
        work[k, _LOGARITHM], work[k, _DROPS] = (
            log(maximum(mass[k], _FAINTEST)),
            mass[k] / centres[k],
        )
    for point in range(n):
        net = 0.0
        for partner in range(n):
            change = (
                -weights[1, point, partner]
                * kernel_at(tile.kernel, point * n + partner)
                * mass[point]
            )
            if weights[0, point, partner] > 0.0:
                stencil = stencils[point - partner]
                start, logarithm = point + int(stencil[0]), 0.0
                for offset in range(6):
                    known = work[min(max(start + offset, 0), n - 1), _LOGARITHM]
                    logarithm = multiply_add(stencil[1 + offset], known, logarithm)
                beside = maximum(work[start + 2, _LOGARITHM], work[start + 3, _LOGARITHM])
                complement = exp(minimum(logarithm, beside + _LARGEST_OVERSHOOT))
                kernel = kernel_at(tile.kernel, (n + point) * n + partner)
                change += weights[0, point, partner] * stencil[7] * kernel * complement
            net += change * work[partner, _DROPS]
        transfers.net_mass[point] = net


SOLVER = Solver(
    _add_transfers, _kernel_masses, _tables, moments=1, update=Update.NET, work_per_bin=2
)
