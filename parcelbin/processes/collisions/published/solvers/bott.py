"""What the flux methods of Bott (1998), J. Atmos. Sci. 55, 2284, share.

Pairs collide one after another. Their product joins bin k, and a flux takes part of it to k + 1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.method import Update
from parcelbin.processes.collisions.published import contract
from parcelbin.processes.collisions.published.contract import STEP, Tile, Transfers
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers import bin_pairs
from parcelbin.processes.collisions.published.solvers.pivots import pair_kernel
from parcelbin.simd.compiler import inline, unsigned
from parcelbin.simd.functions import any_lane, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import Lanes
from parcelbin.simd.signatures import unpack

_ROWS_AT_ONCE = 4


class Target(NamedTuple):
    """The masses around bin k, once it has received the product."""

    below: Lanes
    here: Lanes
    above: Lanes
    smallest: Lanes  # the mass that g_min stands for
    courant: float  # Eq. 13: c = (x_i + x_j - x_k) / (x_k+1 - x_k)
    log_courant: float  # the same in the logarithm of mass


class _Tables(NamedTuple):
    jump: Array  # (distance of two bins)
    courant: Array  # (distance)
    log_courant: Array  # (distance)
    centre: Array  # (bin): its central mass
    per_centre: Array
    near_distance: int
    small_descends: bool
    large_descends: bool
    g_min_per_bin: float  # kg m-3


ShareUp = Callable[[Target], Lanes]  # the method's flux over the mass of the product
_Fixed = tuple[_Tables, Lanes, Lanes]  # with one over the step, and `Target.smallest`


def _tables(grid: Grid, collision_order: int, g_min: float = 0.0) -> _Tables:
    jump, excess = bin_pairs.landing(grid)
    log_ratio, near = math.log(grid.mass_ratio), bin_pairs.near_distance(jump)
    courants = excess / (grid.mass_ratio - 1.0), np.log1p(excess) / log_ratio
    centres = grid.mass_centres, 1.0 / grid.mass_centres
    descends = collision_order in (3, 4), collision_order in (2, 4)
    return _Tables(jump, *courants, *centres, near, *descends, g_min * log_ratio / 3.0)


def _smooth_kernel(grid: Grid, kernel: Array) -> Array:
    """Smooth the kernel by Eq. 7, with the outermost values repeated."""
    k = np.pad(kernel.reshape(grid.n_bins, -1), 1, mode="edge")
    around = k[:-2, 1:-1] + k[2:, 1:-1] + k[1:-1, :-2] + k[1:-1, 2:]
    return (around / 8.0 + k[1:-1, 1:-1] / 2.0).ravel()


@inline
def _collide_pair(
    tile: Tile, transfers: Transfers, share_up: ShareUp, fixed: _Fixed, i: int, j: int
) -> None:
    """The mass K dt N_i N_j (x_i + x_j) joins bin k, and `share_up` of it goes on to k + 1."""
    small, large, product = tile.small.mass, tile.large.mass, tile.product.mass
    tables, per_second, smallest = fixed
    _, _, k, up = bins = bin_pairs.targets(tables.jump, i, j)
    stays = large.ctypes.data == product.ctypes.data and k == j
    most = 0.5 if small.ctypes.data == large.ctypes.data and i == j else 1.0
    one, other, target, above = unsigned(i), unsigned(j), unsigned(k), unsigned(up)
    distance = other - one
    meeting = (tile.small.number[one] > 0.0) & (tile.large.number[other] > 0.0)
    n_small = small[one] * tables.per_centre[one]
    n_large = large[other] * tables.per_centre[other]
    # In place of the limits on the step, Eqs. 22-23, no more drops collide than there are.
    chance = where(meeting, pair_kernel(tile, i, j) * tile.cells[STEP], 0.0) * n_large
    number = minimum(chance, most) * n_small
    if not stays:
        number = minimum(number, n_large)
    from_small, from_large = number * tables.centre[one], number * tables.centre[other]
    small[one] = maximum(small[one] - from_small, 0.0)
    formed = from_small + from_large
    if not stays:
        large[other] = maximum(large[other] - from_large, 0.0)
    here = product[target] + (from_small if stays else formed)

    below = product[target - unsigned(1)] if k else 0.0
    courants = tables.courant[distance], tables.log_courant[distance]
    share = clip(share_up(Target(below, here, product[above], smallest, *courants)), 0.0, 1.0)
    flux = share * formed
    if any_lane(flux > here):  # Eq. 21
        flux, share = minimum(flux, here), where(flux > here, ratio(here, formed), share)
    product[target] = here - flux
    product[above] += flux
    bin_pairs.move_mass(transfers, bins, from_small * per_second, from_large * per_second, share)


@inline
def _accrete(
    tile: Tile, transfers: Transfers, share_up: ShareUp, fixed: _Fixed, i: int, j: int
) -> None:
    """Collide a pair whose product lands in the large drop's own bin, below the last. Most do."""
    tables, per_second, smallest = fixed
    small, large, up = tile.small.mass, tile.large.mass, j + unsigned(1)
    meeting = (tile.small.number[i] > 0.0) & (tile.large.number[j] > 0.0)
    kernel = contract.kernel_at(tile.kernel, j * unsigned(large.size) + i) * tile.cells[STEP]
    kernel *= contract.pair_factor(tile.kernel, i, j)
    chance = where(meeting, kernel, 0.0) * (large[j] * tables.per_centre[j])
    from_small = minimum(chance, 1.0) * small[i]
    from_large = from_small * (tables.per_centre[i] * tables.centre[j])
    small[i] -= from_small
    here, formed = large[j] + from_small, from_small + from_large
    courants = tables.courant[j - i], tables.log_courant[j - i]
    target = Target(large[j - unsigned(1)], here, large[up], smallest, *courants)
    share = clip(share_up(target), 0.0, 1.0)
    flux = share * formed
    if any_lane(flux > here):
        flux, share = minimum(flux, here), where(flux > here, ratio(here, formed), share)
    large[j] = here - flux
    large[up] += flux
    rate = from_small * per_second
    transfers.small_mass[j, i] += rate - share * rate
    transfers.small_mass[up, i] += share * rate
    transfers.large_mass[up, j] += share * (from_large * per_second)


@inline
def sweep(tile: Tile, transfers: Transfers, share_up: ShareUp) -> None:
    """Collide all pairs for one step.

    Each pair must wait for the one before it. So in the usual order several small bins run at once,
    each so far behind the last that they never touch the same bin. The result stays as it is.
    """
    small, large, tables = tile.small, tile.large, unpack(_Tables, tile.tables)
    smallest = ratio(tables.g_min_per_bin, tile.cells[contract.DRY_AIR_DENSITY])
    fixed = tables, ratio(1.0, tile.cells[STEP]), smallest
    n_rows = 1 if tables.small_descends or tables.large_descends else _ROWS_AT_ONCE
    lag, last = int(tables.jump[0]) + 3, large.mass.size - 1  # equal drops jump furthest
    keeps_category = large.mass.ctypes.data == tile.product.mass.ctypes.data
    end_of_own = min(large.end, last) if keeps_category else 0
    for outer in range(small.first, small.end, n_rows):
        first_row = small.first + small.end - 1 - outer if tables.small_descends else outer
        start, rows = max(first_row, large.first), min(n_rows, small.end - outer)
        for inner in range(start, large.end + (rows - 1) * lag):
            for row in range(rows):
                i = first_row + row
                j = start + large.end - 1 - inner if tables.large_descends else inner - row * lag
                if max(i + tables.near_distance, large.first) <= j < end_of_own:
                    _accrete(tile, transfers, share_up, fixed, unsigned(i), unsigned(j))
                elif max(i, large.first) <= j < large.end:
                    _collide_pair(tile, transfers, share_up, fixed, i, j)


def flux_method(add_transfers: Callable[[Tile, Transfers], None], *keys: str) -> PairSolver:
    return PairSolver(
        bin_pairs.centre_pairs,
        add_transfers,
        _tables,
        keys=("collision_order", *keys),
        moments=1,
        update=Update.WHOLE_STEP,
        prepare_kernel=_smooth_kernel,
    )
