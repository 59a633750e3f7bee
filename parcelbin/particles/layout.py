"""How a state's particles are laid out in a tile of cells, and in one cell's blocks of bins."""

import math
from typing import NamedTuple

from parcelbin.constants import Array, Indices
from parcelbin.simd.blocks import count_blocks, count_cells, place_of
from parcelbin.simd.compiler import allocator, inline, routine, signed, unsigned
from parcelbin.simd.functions import TINY, clip, floor, log, maximum, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.memory import load_from, scalars, store_at, transpose
from parcelbin.simd.tiles import is_unbroken, load, store


class Bins(NamedTuple):
    """Particles, as a state holds them."""

    number: Array  # (category, bin, cell)
    mass: Array  # (category, component, bin, cell)
    properties: Array  # (category, property, bin, cell)
    frozen_properties: Array  # (category, property, bin, cell), of the last categories alone


class FieldLayout(NamedTuple):
    """The fields of a tile's `amounts[category, bin, field]`.

    They are the number, the components' masses from water on, the properties, and the frozen
    properties. The last two move with the mass but add nothing to it.
    """

    first_property: int
    first_frozen: int
    n_fields: int


@inline
def field_layout(bins: Bins) -> FieldLayout:
    first_property = 1 + bins.mass.shape[1]
    first_frozen = first_property + bins.properties.shape[1]
    return FieldLayout(first_property, first_frozen, first_frozen + bins.frozen_properties.shape[1])


@allocator
def tile_amounts(bins: Bins) -> LaneArray:
    return lane_zeros((bins.number.shape[0], bins.number.shape[1], field_layout(bins).n_fields))


@inline
def field_arrays(bins: Bins, category: int) -> tuple[Array, Array, Array, Array]:
    """A category's arrays, each (field, bin, cell), which together have the fields in order."""
    at = category - (bins.number.shape[0] - bins.frozen_properties.shape[0])
    frozen_properties = bins.frozen_properties[at] if at >= 0 else bins.frozen_properties[0, :0]
    number = bins.number[category : category + 1]
    return number, bins.mass[category], bins.properties[category], frozen_properties


@routine
def load_category(bins: Bins, category: int, cells: Indices, target: LaneArray) -> None:
    """Fill `target[bin, field]`."""
    is_run, first, n_cells, field = is_unbroken(cells), cells[0], bins.number.shape[2], unsigned(0)
    for array in field_arrays(bins, category):
        for row in range(array.shape[0]):
            values = array[row]
            for k in range(unsigned(values.shape[0])):
                if is_run:
                    target[k, field] = load_from(values, signed(k) * n_cells + first)
                else:
                    target[k, field] = load(values[k], cells)
            field += unsigned(1)


@routine
def store_category(bins: Bins, category: int, cells: Indices, source: LaneArray) -> None:
    """The reverse of `load_category`."""
    is_run, first, n_cells, field = is_unbroken(cells), cells[0], bins.number.shape[2], unsigned(0)
    for array in field_arrays(bins, category):
        for row in range(array.shape[0]):
            values = array[row]
            for k in range(unsigned(values.shape[0])):
                if is_run:
                    store_at(values, signed(k) * n_cells + first, source[k, field])
                else:
                    store(values[k], cells, source[k, field])
            field += unsigned(1)


@inline
def load_amounts(bins: Bins, cells: Indices, amounts: LaneArray) -> None:
    """Fill `amounts[category, bin, field]`."""
    for category in range(amounts.shape[0]):
        load_category(bins, category, cells, amounts[category])


@inline
def store_amounts(bins: Bins, cells: Indices, amounts: LaneArray) -> None:
    for category in range(amounts.shape[0]):
        store_category(bins, category, cells, amounts[category])


@inline
def total_mass(amounts: LaneArray, k: int, layout: FieldLayout) -> Lanes:
    """The mass of all components in bin `k` of `amounts[bin, field]`."""
    fields = amounts[unsigned(k)]
    total = fields[1]
    for field in range(unsigned(2), unsigned(layout.first_property)):
        total += fields[field]
    return total


@allocator
def amounts_by_cell(bins: Bins) -> LaneArray:
    """Work space for the amounts, by (cell of a tile, category, block, field)."""
    n_categories, n_bins, n_cells = bins.number.shape
    return lane_zeros(
        (min(n_cells, WIDTH), n_categories, count_blocks(n_bins), field_layout(bins).n_fields)
    )


@routine
def exchange(bins: Bins, cells: Indices, amounts: LaneArray, is_loading: bool) -> None:
    """Load `amounts[cell, category, block, field]` from the state, or store them there.

    The categories of `bins` are the last ones.
    """
    (n_categories, n_bins, n_cells), count = bins.number.shape, count_cells(cells)
    _, n_own, n_blocks, n_fields = amounts.shape
    per_category, own = n_blocks * n_fields * WIDTH, scalars(amounts)
    per_cell, n_whole = n_own * per_category, n_bins >> 3 if is_unbroken(cells) else 0
    n_single = n_bins >> 3 if n_cells == 1 else 0  # whose bins are adjacent in the state too
    for category in range(n_categories):
        start = (n_own - n_categories + category) * per_category
        for array in field_arrays(bins, category):
            for row in range(array.shape[0]):
                values = array[unsigned(row)]
                for block in range(n_whole):
                    there = block * WIDTH * n_cells + cells[0], n_cells
                    here = start + block * n_fields * WIDTH, per_cell
                    if is_loading:
                        transpose(values, there, amounts, here)
                    else:
                        transpose(amounts, here, values, there)
                for block in range(n_single):
                    there_alone, here_alone = block * WIDTH, start + block * n_fields * WIDTH
                    if is_loading:
                        store_at(amounts, here_alone, load_from(values, there_alone))
                    else:
                        store_at(values, there_alone, load_from(amounts, here_alone))
                for lane in range(count):
                    state, cell, first = scalars(values), cells[lane], start + lane * per_cell
                    for k in range((n_whole + n_single) * WIDTH, n_bins):
                        if is_loading:
                            own[first + place_of(k, n_fields)] = state[k * n_cells + cell]
                        else:
                            state[k * n_cells + cell] = own[first + place_of(k, n_fields)]
                start += WIDTH


@inline
def bin_of(mass: Lanes, edges: Array) -> Lanes:
    """The bin that holds a mass. The first is open below, and the last above."""
    position = log(maximum(mass, TINY) * (1.0 / edges[1])) * (1.0 / math.log(edges[2] / edges[1]))
    return clip(floor(position) + 1.0, 0.0, edges.size - 2.0)


@routine
def add_to_bins(source: LaneArray, share: Lanes, index: Lanes, bins: LaneArray) -> None:
    """Add a share of `source[field]` to each lane's own row of `bins[bin, field]`."""
    index = where(share > 0.0, index, -1.0)
    for lane in range(WIDTH):
        if index[lane] >= 0.0:
            target, here = bins[int(index[lane])], index == index[lane]
            for field in range(source.size):
                target[field] += where(here, share * source[field], 0.0)
            index = where(here, -1.0, index)


@inline
def mean_mass(fields: LaneArray, first_property: int) -> Lanes:
    mass = fields[1]
    for field in range(2, first_property):
        mass += fields[field]
    return ratio(mass, fields[0])
