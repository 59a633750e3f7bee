"""One cell at a time, with a *block* of eight successive bins in the lanes.

This serves where cells differ in their sub-steps or their occupied bins, and where there is only
one. A cell's `amounts[category, block, field]` have the fields of a tile, and zeros after the last
bin. Sums over the lanes have one order, so a cell's result still depends on nothing but itself.
"""

from typing import Any

import numpy as np

from parcelbin.constants import Indices
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import emit_choice
from parcelbin.simd.lanes import (
    VECTOR,
    WIDTH,
    LaneArray,
    Lanes,
    define,
    lanes_type,
    shuffle,
)
from parcelbin.simd.memory import scalars


def lane_sum(lanes: Lanes) -> Lanes:
    """The sum of the lanes, in every lane."""
    return np.full(WIDTH, np.sum(lanes))


def lane_maximum(lanes: Lanes) -> Lanes:
    """The largest of the lanes, in every lane."""
    return np.full(WIDTH, np.max(lanes))


def bins_from(first: Lanes) -> Lanes:
    """The numbers of a block's bins."""
    return first + np.arange(WIDTH)


def slid(earlier: Lanes, lanes: Lanes) -> Lanes:
    """The lanes moved up by one, with the last of the `earlier` ones in the first place."""
    return np.append(earlier[-1], lanes[:-1])


def _emit_reduction(combine: Any) -> Any:
    def emit(builder: Any, lanes: Any) -> Any:
        for distance in (4, 2, 1):
            partners = shuffle(builder, lanes, lanes, (lane ^ distance for lane in range(WIDTH)))
            lanes = combine(builder, lanes, partners)
        return lanes

    return emit


_ONE = (lanes_type,)
define(lane_sum, lanes_type, _ONE, _emit_reduction(lambda builder, x, y: builder.fadd(x, y)))
define(lane_maximum, lanes_type, _ONE, _emit_reduction(emit_choice(">")))
define(bins_from, lanes_type, _ONE, lambda builder, x: builder.fadd(x, VECTOR([*range(WIDTH)])))
define(slid, lanes_type, _ONE * 2, lambda builder, x, y: shuffle(builder, x, y, range(7, 15)))


def in_blocks(values: Any, n_spare: int = 0) -> Any:
    """The values, with the last repeated along the last axis to fill whole and spare blocks."""
    values = np.asarray(values, dtype=float)
    missing = -values.shape[-1] % WIDTH + WIDTH * n_spare
    widths = [(0, 0)] * (values.ndim - 1) + [(0, missing)]
    return np.pad(values, widths, "edge" if values.size else "constant")


@inline
def count_blocks(n_bins: int) -> int:
    return (n_bins + WIDTH - 1) >> 3


@inline
def count_cells(cells: Indices) -> int:
    """The number of cells in a tile, without its padding."""
    count = WIDTH
    while count > 1 and cells[count - 1] == cells[count - 2]:
        count -= 1
    return count


@inline
def place_of(k: int, n_fields: int) -> int:
    """The index of a bin's first field among the scalars of `amounts[block, field]`.

    Its next field lies `WIDTH` further on.
    """
    return (k >> 3) * n_fields * WIDTH + (k & 7)


@routine
def scatter(source: LaneArray, share: Lanes, index: Lanes, bins: LaneArray) -> None:
    """Add a share of each lane of `source[field]` to the bin `index` of `bins[block, field]`.

    The last fields are left out where one side lacks them, as aerosol lacks the frozen properties.
    """
    values, target, n_fields = scalars(source), scalars(bins), min(source.size, bins.shape[1])
    for lane in range(WIDTH):
        if share[lane] > 0.0:
            place = place_of(int(index[lane]), bins.shape[1])
            for field in range(n_fields):
                target[place + field * WIDTH] += share[lane] * values[lane + field * WIDTH]
