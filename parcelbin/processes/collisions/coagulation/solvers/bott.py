"""What the flux methods of Bott (1998), J. Atmos. Sci. 55, 2284, share.

Pairs collide one after another. Their product joins bin k, and a flux takes part of it to k + 1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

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
from parcelbin.processes.collisions.coagulation.solvers.bin_pairs import (
    centre_pairs,
    first_near,
    landing,
    move_mass,
    targets,
)
from parcelbin.processes.collisions.coagulation.solvers.pivots import pair_kernel
from parcelbin.simd.compiler import inline, unsigned
from parcelbin.simd.functions import any_lane, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import Lanes

_COURANT, _LOG_COURANT, _CENTRE, _PER_CENTRE = range(1, 5)  # table rows, after the jumps
_ROWS_AT_ONCE = 4


class Target(NamedTuple):
    """The masses around bin k, once it has received the product."""

    below: Lanes
    here: Lanes
    above: Lanes
    smallest: Lanes  # the mass that g_min stands for
    courant: float  # Eq. 13
    log_courant: float  # the same in the logarithm of mass


def _tables(grid: Grid, collision_order: int, g_min: float = 0.0) -> Tables:
    jump, excess = landing(grid)
    log_ratio = math.log(grid.mass_ratio)
    courants = excess / (grid.mass_ratio - 1.0), np.log1p(excess) / log_ratio
    settings = [collision_order in (3, 4), collision_order in (2, 4), g_min * log_ratio / 3.0]
    table = np.stack([jump, *courants, grid.mass_centres, 1.0 / grid.mass_centres])
    return table, np.array(settings)


def _smooth_kernel(grid: Grid, kernel: Array) -> Array:
    """Eq. 7, with the outermost values repeated."""
    k = np.pad(kernel.reshape(grid.n_bins, -1), 1, mode="edge")
    around = k[:-2, 1:-1] + k[2:, 1:-1] + k[1:-1, :-2] + k[1:-1, 2:]
    return (around / 8.0 + k[1:-1, 1:-1] / 2.0).ravel()


@inline
def _collide_pair(
    tile: Tile,
    transfers: Transfers,
    share_up: Callable[[Target], Lanes],
    i: int,
    j: int,
    per_second: Lanes,
    smallest: Lanes,
) -> None:
    small, large, product = tile.small.mass, tile.large.mass, tile.product.mass
    table = tile.tables[0][0]
    k, up = targets(tile, i, j)
    stays = large.ctypes.data == product.ctypes.data and k == j
    most = 0.5 if small.ctypes.data == large.ctypes.data and i == j else 1.0
    one, other, target, above = unsigned(i), unsigned(j), unsigned(k), unsigned(up)
    distance = other - one
    meeting = (tile.small.number[one] > 0.0) & (tile.large.number[other] > 0.0)
    n_small = small[one] * table[_PER_CENTRE, one]
    n_large = large[other] * table[_PER_CENTRE, other]
    # In place of the limits on the step, Eqs. 22-23, no more drops collide than there are.
    chance = where(meeting, pair_kernel(tile, i, j) * tile.cells[0], 0.0) * n_large
    number = minimum(chance, most) * n_small
    if not stays:
        number = minimum(number, n_large)
    from_small, from_large = number * table[_CENTRE, one], number * table[_CENTRE, other]
    small[one] = maximum(small[one] - from_small, 0.0)
    formed = from_small + from_large
    if not stays:
        large[other] = maximum(large[other] - from_large, 0.0)
    here = product[target] + (from_small if stays else formed)

    below = product[target - unsigned(1)] if k else 0.0
    courants = table[_COURANT, distance], table[_LOG_COURANT, distance]
    share = clip(share_up(Target(below, here, product[above], smallest, *courants)), 0.0, 1.0)
    flux = share * formed
    if any_lane(flux > here):  # Eq. 21
        flux, share = minimum(flux, here), where(flux > here, ratio(here, formed), share)
    product[target] = here - flux
    product[above] += flux
    move_mass(transfers, (i, j, k, up), from_small * per_second, from_large * per_second, share)


@inline
def _accrete(
    tile: Tile,
    transfers: Transfers,
    share_up: Callable[[Target], Lanes],
    i: int,
    j: int,
    per_second: Lanes,
    smallest: Lanes,
) -> None:
    """The same for most pairs, whose product lands in the large drop's own bin, below the last."""
    small, large, table, up = tile.small.mass, tile.large.mass, tile.tables[0][0], j + unsigned(1)
    meeting = (tile.small.number[i] > 0.0) & (tile.large.number[j] > 0.0)
    kernel = kernel_at(tile.kernel, j * unsigned(large.size) + i) * tile.cells[0]
    chance = where(meeting, kernel, 0.0) * (large[j] * table[_PER_CENTRE, j])
    from_small = minimum(chance, 1.0) * small[i]
    from_large = from_small * (table[_PER_CENTRE, i] * table[_CENTRE, j])
    small[i] -= from_small
    here, formed = large[j] + from_small, from_small + from_large
    courants = table[_COURANT, j - i], table[_LOG_COURANT, j - i]
    share = clip(
        share_up(Target(large[j - unsigned(1)], here, large[up], smallest, *courants)), 0.0, 1.0
    )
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
def sweep(tile: Tile, transfers: Transfers, share_up: Callable[[Target], Lanes]) -> None:
    """One step. `share_up` gives the method's flux over the mass of the product.

    Each pair must wait for the one before it. So in the usual order several small bins run at once,
    each so far behind the last that they never touch the same bin. The result stays as it is.
    """
    small, large, settings = tile.small, tile.large, tile.tables[1][0, 0]
    per_second, smallest = ratio(1.0, tile.cells[0]), ratio(settings[2], tile.cells[1])
    small_descends, large_descends = settings[0] > 0.0, settings[1] > 0.0
    n_rows = 1 if small_descends or large_descends else _ROWS_AT_ONCE
    lag, last = int(tile.tables[0][0, 0, 0]) + 3, large.mass.size - 1
    n_near = last + 1 - first_near(tile, last)
    keeps_category = large.mass.ctypes.data == tile.product.mass.ctypes.data
    end_of_own = min(large.end, last) if keeps_category else 0
    for outer in range(small.first, small.end, n_rows):
        first_row = small.first + small.end - 1 - outer if small_descends else outer
        start, rows = max(first_row, large.first), min(n_rows, small.end - outer)
        for inner in range(start, large.end + (rows - 1) * lag):
            for row in range(rows):
                i = first_row + row
                j = start + large.end - 1 - inner if large_descends else inner - row * lag
                if max(i + n_near, large.first) <= j < end_of_own:
                    one, other = unsigned(i), unsigned(j)
                    _accrete(tile, transfers, share_up, one, other, per_second, smallest)
                elif max(i, large.first) <= j < large.end:
                    _collide_pair(tile, transfers, share_up, i, j, per_second, smallest)


def flux_method(add_transfers: Callable[[Tile, Transfers], None], *keys: str) -> Solver:
    return Solver(
        add_transfers,
        centre_pairs,
        _tables,
        keys=("collision_order", *keys),
        moments=1,
        update=Update.WHOLE_STEP,
        prepare_kernel=_smooth_kernel,
    )
