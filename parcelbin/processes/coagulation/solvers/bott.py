"""What the flux methods of Bott (1998), J. Atmos. Sci. 55, 2284, share.

Pairs collide one after another. Their product joins bin k, and a flux takes part of it to k + 1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.grid import Grid
from parcelbin.processes.coagulation.contract import Solver, Tables, Tile, Transfers, Update
from parcelbin.processes.coagulation.solvers.bin_pairs import (
    centre_pairs,
    landing,
    move_mass,
    targets,
)
from parcelbin.processes.coagulation.solvers.pivots import pair_kernel
from parcelbin.simd.compiler import inline
from parcelbin.simd.functions import any_lane, clip, maximum, minimum, ratio, where
from parcelbin.simd.lanes import Lanes

_COURANT, _LOG_COURANT, _CENTRE = 1, 2, 3  # rows of the first table, after the jumps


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
    return np.stack([jump, *courants, grid.mass_centres]), np.array(settings)


def _smooth_kernel(grid: Grid, kernel: Array) -> Array:
    """Eq. 7, with the outermost values repeated."""
    k = np.pad(kernel.reshape(grid.n_bins, -1), 1, mode="edge")
    around = k[:-2, 1:-1] + k[2:, 1:-1] + k[1:-1, :-2] + k[1:-1, 2:]
    return (around / 8.0 + k[1:-1, 1:-1] / 2.0).ravel()


@inline
def sweep(tile: Tile, transfers: Transfers, share_up: Callable[[Target], Lanes]) -> None:
    """One step. `share_up` gives the method's flux over the mass of the product."""
    small, large, product = tile.small.mass, tile.large.mass, tile.product.mass
    table, settings = tile.tables[0][0], tile.tables[1][0, 0]
    one_source, keeps_kind = (
        small.ctypes.data == large.ctypes.data,
        large.ctypes.data == product.ctypes.data,
    )
    step, per_second, density = tile.cells[0], ratio(1.0, tile.cells[0]), tile.cells[1]
    smallest = ratio(settings[2], density)

    for outer in range(tile.small.first, tile.small.end):
        i = tile.small.first + tile.small.end - 1 - outer if settings[0] else outer
        if not any_lane(tile.small.number[i] > 0.0):
            continue
        start, per_small = max(i, tile.large.first), 1.0 / table[_CENTRE, i]
        for inner in range(start, tile.large.end):
            j = start + tile.large.end - 1 - inner if settings[1] else inner
            k, up = targets(tile, i, j)
            meeting = (tile.small.number[i] > 0.0) & (tile.large.number[j] > 0.0)
            n_small, n_large = small[i] * per_small, large[j] * (1.0 / table[_CENTRE, j])
            # In place of the limits on the step, Eqs. 22-23, no more drops collide than there are.
            chance = where(meeting, pair_kernel(tile, i, j) * step, 0.0) * n_large
            number = minimum(chance, 0.5 if one_source and i == j else 1.0) * n_small
            stays = keeps_kind and k == j
            if not stays:
                number = minimum(number, n_large)
            from_small, from_large = number * table[_CENTRE, i], number * table[_CENTRE, j]
            small[i] = maximum(small[i] - from_small, 0.0)
            if not stays:
                large[j] = maximum(large[j] - from_large, 0.0)
            here, formed = (
                product[k] + from_small + (0.0 if stays else from_large),
                from_small + from_large,
            )

            courant, log_courant = table[_COURANT, j - i], table[_LOG_COURANT, j - i]
            below = product[k - 1] if k else 0.0
            share = share_up(Target(below, here, product[up], smallest, courant, log_courant))
            flux = minimum(clip(share, 0.0, 1.0) * formed, here)  # Eq. 21
            product[k] = here - flux
            product[up] += flux
            move_mass(
                transfers,
                (i, j, k, up),
                from_small * per_second,
                from_large * per_second,
                minimum(ratio(flux, formed), 1.0),
            )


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
