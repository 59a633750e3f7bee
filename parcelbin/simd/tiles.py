"""Tiles of eight cells: forming them, moving their values in and out, and sharing them out."""

import functools
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from parcelbin.constants import Array, Indices
from parcelbin.simd.compiler import formula, inline, unsigned
from parcelbin.simd.functions import floor, maximum, with_lane
from parcelbin.simd.lanes import WIDTH, Lanes


def form_tiles(cells: Indices) -> Indices:
    """Cell indices as rows of eight. Copies of the last cell, which act alike, pad the last row."""
    tiles = np.empty((-(-cells.size // WIDTH), WIDTH), dtype=np.intp)
    flat = tiles.reshape(-1)
    flat[: cells.size] = cells
    flat[cells.size :] = cells[-1:]
    return tiles


@functools.lru_cache(maxsize=8)
def all_tiles(n_cells: int) -> Indices:
    return form_tiles(np.arange(n_cells))


@intrinsic
def next_tile(typing_context: Any, counter: Any) -> Any:
    """Draw the number of a tile that no other thread has, from a shared one-element array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = context.make_array(counter)(context, builder, values[0]).data
        return builder.atomic_rmw("add", address, context.get_constant(types.intp, 1), "monotonic")

    return types.intp(counter), emit


@inline
def load(values: Array, cells: Indices) -> Lanes:
    lanes = with_lane(0.0, 0, values[cells[0]])
    for lane in range(1, WIDTH):
        lanes = with_lane(lanes, lane, values[unsigned(cells[lane])])
    return lanes


@inline
def store(values: Array, cells: Indices, lanes: Lanes) -> None:
    for lane in range(WIDTH):
        values[unsigned(cells[lane])] = lanes[lane]


@inline
def look_up(table: Array, index: Lanes) -> Lanes:
    """Each lane's own entry of a table."""
    lanes = index
    for lane in range(WIDTH):
        lanes = with_lane(lanes, lane, table[unsigned(np.int32(index[lane]))])
    return lanes


@inline
def is_unbroken(cells: Indices) -> bool:
    for lane in range(1, WIDTH):
        if cells[lane] != cells[0] + lane:
            return False
    return True


@formula
def even_step(remaining: Lanes, rate: Lanes) -> Lanes:
    """The longest step that divides the remaining time evenly and is at most 1/rate."""
    return remaining / maximum(-floor(-remaining * rate), 1.0)
