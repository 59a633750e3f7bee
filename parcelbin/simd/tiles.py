"""Tiles of eight cells: forming them, moving their values in and out, and sharing them out."""

import functools
from typing import Any

import numpy as np
from numba import types
from numba.core.imputils import RefType, iternext_impl
from numba.extending import intrinsic, lower_builtin, models, register_model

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


class _Drawing(types.SimpleIteratorType):
    """The type of `drawn_tiles`."""

    def __init__(self) -> None:
        super().__init__("drawn_tiles", types.intp)


@register_model(_Drawing)
class _DrawingModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("counter", types.CPointer(types.intp)), ("count", types.intp)]
        super().__init__(manager, kind, members)


@intrinsic
def drawn_tiles(typing_context: Any, counter: Any, count: Any) -> Any:
    """The numbers below `count` that this thread draws from a shared one-element array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = context.make_array(counter)(context, builder, values[0]).data
        return context.make_tuple(builder, signature.return_type, [address, values[1]])

    return _Drawing()(counter, types.intp), emit


@lower_builtin("iternext", _Drawing)
@iternext_impl(RefType.UNTRACKED)
def _draw(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    address, count = (builder.extract_value(values[0], index) for index in range(2))
    tile = builder.atomic_rmw("add", address, context.get_constant(types.intp, 1), "monotonic")
    result.set_valid(builder.icmp_signed("<", tile, count))
    result.yield_(tile)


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
