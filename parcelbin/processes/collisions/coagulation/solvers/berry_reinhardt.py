"""The method of Berry and Reinhardt (1974), J. Atmos. Sci. 31, 1814, as in Bott (1998), Eq. 3.

A bin's mass is read as the value of a smooth spectrum at its centre. Gain and loss are integrated
apart, so mass is not kept and no collision partners are known.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.coagulation.contract import (
    Solver,
    Tables,
    Tile,
    Transfers,
    Update,
    kernel_at,
)
from parcelbin.processes.collisions.coagulation.solvers.bin_pairs import centre_pairs
from parcelbin.simd.functions import any_lane, exp, log, maximum, minimum, multiply_add, where

_FAINTEST = 1e-45  # kg kg-1, in place of zero in the logarithm
_LOG_FAINTEST = float(np.log(_FAINTEST))
_LARGEST_OVERSHOOT = 1.0  # of the logarithm over its neighbours, which only a ragged front reaches
_LOGARITHM, _DROPS = range(2)  # columns of the work space


def _quadrature(n_points: int) -> Array:
    """The trapezoid rule, with fourth-order weights at the ends where there is room."""
    if n_points < 2:
        return np.zeros(max(n_points, 0))
    weights, ends = np.ones(n_points), [3 / 8, 7 / 6, 23 / 24] if n_points >= 6 else [0.5]
    weights[: len(ends)], weights[: -len(ends) - 1 : -1] = ends, ends
    return weights


def _stencils(grid: Grid) -> Array:
    """For each distance of a point from its partner: where the six points around the complementary
    mass start, their Lagrange weights, and (x/x_c)^2."""
    s = grid.bins_per_doubling
    share = 1.0 - grid.mass_ratio ** -np.maximum(np.arange(grid.n_bins), s)
    position = s * np.log2(share)
    start = np.minimum(np.floor(position + 1e-9), -1.0) - 2.0
    inverse = np.linalg.inv(np.vander(np.arange(6.0), increasing=True))
    return np.column_stack(
        [start, (position - start)[:, None] ** np.arange(6) @ inverse, share**-2]
    )


def _with_complements(grid: Grid, kernel: Array) -> Array:
    """The kernel of the loss, then that of the gain. The latter is interpolated like the spectrum:
    evaluated directly, it would hide a jump between two points, and make or lose mass there."""
    n = grid.n_bins
    point, partner = np.indices((n, n))
    stencil = _stencils(grid)[np.abs(point - partner)]
    rows = np.clip((point + stencil[..., 0].astype(int))[..., None] + np.arange(6), 0, n - 1)
    known = kernel.reshape(n, n)[rows, partner[..., None]]
    return np.append(kernel, np.maximum((stencil[..., 1:7] * known).sum(axis=-1), 0.0))


def _tables(grid: Grid) -> Tables:
    n, s = grid.n_bins, round(grid.bins_per_doubling)
    gain, loss = np.zeros((2, n, n))
    for point in range(n):
        half = max(point - s, 0)
        gain[point, : half + 1] = _quadrature(half + 1)
        loss[point, : half + 1] = gain[point, : half + 1]
        loss[point, half : point + 1] += _quadrature(point + 1 - half)
        loss[point, point:] += _quadrature(n - point)  # kernels have a kink at equal sizes
    return np.stack([gain, loss]), _stencils(grid), grid.mass_centres


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    mass, work, n = tile.large.mass, tile.work, tile.work.shape[0]
    weights, stencils, centres = tile.tables[0], tile.tables[1][0], tile.tables[2][0, 0]
    end = 0
    for k in range(n):
        work[k, _LOGARITHM] = log(maximum(mass[k], _FAINTEST))
        work[k, _DROPS] = where(mass[k] > _FAINTEST, mass[k] / centres[k], 0.0)
        end = k + 1 if any_lane(mass[k] > _FAINTEST) else end
    for point in range(n):
        net = 0.0
        for partner in range(end if point < end - stencils[0, 0] else 0):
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
                complement = where(beside > _LOG_FAINTEST + 1e-9, complement, 0.0)
                kernel = kernel_at(tile.kernel, (n + point) * n + partner)
                change += weights[0, point, partner] * stencil[7] * kernel * complement
            net += change * work[partner, _DROPS]
        transfers.net_mass[point] = where(mass[point] > _FAINTEST, net, maximum(net, 0.0))


SOLVER = Solver(
    _add_transfers,
    centre_pairs,
    _tables,
    prepare_kernel=_with_complements,
    moments=1,
    update=Update.NET,
    work_per_bin=2,
)
