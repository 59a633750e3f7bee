"""Tiles of eight cells: forming them, moving their values in and out, and sharing them out."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from parcelbin.constants import Array, Indices
from parcelbin.simd.compiler import formula, inline, routine, signed, unsigned
from parcelbin.simd.functions import broadcast, floor, maximum, with_lane
from parcelbin.simd.lanes import VECTOR, WIDTH, LaneArray, Lanes, lanes_type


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


def _address(context: Any, builder: Any, array: Any, value: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array)(context, builder, value).data, [index])


@intrinsic
def _load_run(typing_context: Any, array: Any, start: Any) -> Any:
    """Eight successive values of a contiguous array, counted without regard to its shape."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, array, *values)
        return builder.load(builder.bitcast(address, VECTOR.as_pointer()), align=8)

    return lanes_type(array, types.intp), emit


@intrinsic
def _store_run(typing_context: Any, array: Any, start: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, array, *values[:2])
        builder.store(values[2], builder.bitcast(address, VECTOR.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, lanes_type), emit


@inline
def _is_run(cells: Indices) -> bool:
    for lane in range(1, WIDTH):
        if cells[lane] != cells[0] + lane:
            return False
    return True


@routine
def load_amounts(number: Array, mass: Array, cells: Indices, amounts: LaneArray) -> None:
    """Fill `amounts[bin, field]`: field 0 is the number, and the components' masses follow."""
    n_bins, n_cells = number.shape
    is_run, first = _is_run(cells), cells[0]
    for field in range(unsigned(amounts.shape[1])):
        values = mass[field - unsigned(1)] if field else number
        for k in range(unsigned(n_bins)):
            if is_run:
                amounts[k, field] = _load_run(values, signed(k) * n_cells + first)
            else:
                amounts[k, field] = load(values[k], cells)


@routine
def store_amounts(number: Array, mass: Array, cells: Indices, amounts: LaneArray) -> None:
    """The reverse of `load_amounts`."""
    n_bins, n_cells = number.shape
    is_run, first = _is_run(cells), cells[0]
    for field in range(unsigned(amounts.shape[1])):
        values = mass[field - unsigned(1)] if field else number
        for k in range(unsigned(n_bins)):
            if is_run:
                _store_run(values, signed(k) * n_cells + first, amounts[k, field])
            else:
                store(values[k], cells, amounts[k, field])


@inline
def total_mass(amounts: LaneArray, k: int) -> Lanes:
    """The mass of all components in bin `k`."""
    fields = amounts[unsigned(k)]
    total = fields[1]
    for field in range(unsigned(2), unsigned(fields.size)):
        total += fields[field]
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
