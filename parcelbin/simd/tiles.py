"""Tiles of eight cells: forming them, moving their values in and out, and sharing them out."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from parcelbin.constants import Array, Indices
from parcelbin.simd.compiler import formula, inline, routine
from parcelbin.simd.functions import broadcast, floor, maximum, with_lane
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes


def form_tiles(cells: Indices) -> Indices:
    """Cell indices as rows of eight. Copies of the last cell, which act alike, pad the last row."""
    tiles = np.empty((-(-cells.size // WIDTH), WIDTH), dtype=np.intp)
    flat = tiles.reshape(-1)
    flat[: cells.size] = cells
    flat[cells.size :] = cells[-1:]
    return tiles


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
        lanes = with_lane(lanes, lane, values[np.uintp(cells[lane])])
    return lanes


@inline
def store(values: Array, cells: Indices, lanes: Lanes) -> None:
    for lane in range(WIDTH):
        values[np.uintp(cells[lane])] = lanes[lane]


@inline
def look_up(table: Array, index: Lanes) -> Lanes:
    """Each lane's own entry of a table."""
    lanes = index
    for lane in range(WIDTH):
        lanes = with_lane(lanes, lane, table[np.uintp(np.int32(index[lane]))])
    return lanes


@routine
def load_amounts(number: Array, mass: Array, cells: Indices, amounts: LaneArray) -> None:
    """Fill `amounts[bin, field]`: field 0 is the number, and the components' masses follow."""
    for k in range(number.shape[0]):
        amounts[k, 0] = load(number[k], cells)
        for component in range(mass.shape[0]):
            amounts[k, 1 + component] = load(mass[component, k], cells)


@routine
def store_amounts(number: Array, mass: Array, cells: Indices, amounts: LaneArray) -> None:
    """The reverse of `load_amounts`."""
    for k in range(number.shape[0]):
        store(number[k], cells, amounts[k, 0])
        for component in range(mass.shape[0]):
            store(mass[component, k], cells, amounts[k, 1 + component])


@inline
def total_mass(amounts: LaneArray, k: int) -> Lanes:
    """The mass of all components in bin `k`."""
    total = amounts[k, 1]
    for field in range(2, amounts.shape[1]):
        total += amounts[k, field]
    return total


@inline
def frozen_water(amounts: LaneArray) -> Lanes:
    """The first component of all categories of `amounts[category, bin, field]` but the first."""
    water = broadcast(0.0)
    for category in range(1, amounts.shape[0]):
        for k in range(amounts.shape[1]):
            water += amounts[category, k, 1]
    return water


@formula
def even_step(remaining: Lanes, rate: Lanes) -> Lanes:
    """The longest step that divides the remaining time evenly and is at most 1/rate."""
    return remaining / maximum(-floor(-remaining * rate), 1.0)
