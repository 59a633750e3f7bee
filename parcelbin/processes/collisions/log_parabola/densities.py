"""The particles at each bin's nodes. See "The density within a bin" in docs/log_parabola.md.

With z from -1/2 to 1/2 across the bin k, the number density is

    n = C_k exp(a_k z + b_k z^2),   b_k = (a~_k+1 - a~_k-1) / 4.

The first slope a~_k gives the bin's mean mass without curvature. `Tables.shapes` has the density
for each mean and curvature.
"""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.processes.collisions.log_parabola.tables import (
    LEAST_CURVATURE,
    MOST_CURVATURE,
    N_CURVATURES,
    N_MEANS,
    N_NEAR,
    SMALL_SINGLE,
    Tables,
)
from parcelbin.simd.blocks import bins_from, lane_maximum, lane_sum
from parcelbin.simd.compiler import allocator, inline, routine
from parcelbin.simd.functions import (
    any_lane,
    broadcast,
    clip,
    floor,
    maximum,
    minimum,
    multiply_add,
    ratio,
    where,
)
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, lane_zeros
from parcelbin.simd.memory import load_from, scalars
from parcelbin.simd.singles import WIDE, ZERO, Singles, SinglesArray, singles_array
from parcelbin.simd.tiles import look_up

MARGIN = WIDE  # empty bins before the first, in every array that is read at shifted places
_MARGIN_BLOCKS = MARGIN // WIDTH
_BEYOND = 1e6  # past any bin. Counting down from it makes the lowest bin a maximum.
# After the five nodes: the number and the mass at the two nodes of a far smaller drop, the mean.
FAR_NUMBER, FAR_MASS, MEAN, _N_ROWS = 5, 7, 9, 10
# A bin waits to collide while it has neither this share of the number, in units of the tolerance,
_FAINTEST_NUMBER = 1e-4
_FAINTEST_MASS = 1e-12  # nor this share of the mass in particles above the mean
_NUMBER, _POSITION, _SLOPE = range(3)


class Densities(NamedTuple):
    nodes: SinglesArray  # (category, row, bin after the margin); the numbers are scaled
    ranges: Indices  # (category, first or end) of the bins that take part
    work: LaneArray  # (_NUMBER or _POSITION or _SLOPE, bin after the margin)


@allocator
def new_densities(n_categories: int, n_wide: int) -> Densities:
    return Densities(
        singles_array((n_categories, _N_ROWS, n_wide), True),
        np.empty((n_categories, 2), dtype=np.intp),
        lane_zeros((3, 2 * n_wide)),
    )


@inline
def _split(position: Lanes, count: int) -> tuple[Lanes, Lanes]:
    """A position from zero to one as an index into `count` entries and the share of the next."""
    scaled = clip(position, 0.0, 1.0) * (count - 1.0)
    index = minimum(floor(scaled), count - 2.0)
    return index, scaled - index


@inline
def _weighed(rows: SinglesArray, at: int, weights: Array) -> Singles:
    """The sum over the five nodes of sixteen bins."""
    total = rows[0, at] * weights[0]
    for node in range(1, N_NEAR):
        total += rows[node, at] * weights[node]
    return total


@inline
def _find_means(
    amounts: LaneArray, layout: FieldLayout, tolerance: float, tables: Tables, work: LaneArray
) -> tuple[int, int]:
    """Fill in means and first slopes. Returns the first and the end of the bins that take part."""
    all_number = all_mass = lowest = end = broadcast(0.0)
    for block in range(amounts.shape[0]):
        all_number = all_number + amounts[block, 0]
        all_mass = all_mass + total_mass(amounts, block, layout)
    all_number, all_mass = lane_sum(all_number), lane_sum(all_mass)
    for block in range(amounts.shape[0]):
        number = amounts[block, 0]
        mass = total_mass(amounts, block, layout)
        at = block + _MARGIN_BLOCKS
        is_heavy = (mass > _FAINTEST_MASS * all_mass) & (mass * all_number > number * all_mass)
        counts = is_heavy | (number > _FAINTEST_NUMBER * tolerance * all_number)
        active = counts & (number > TRACE_NUMBER) & (mass > 0.0)
        work[_NUMBER, at] = where(active, number, 0.0)
        if any_lane(active):
            bins = bins_from(float(WIDTH * block))
            lowest = maximum(lowest, where(active, _BEYOND - bins, 0.0))
            end = maximum(end, where(active, bins + 1.0, 0.0))
            mean = ratio(mass, number * load_from(tables.edges, WIDTH * block))
            work[_POSITION, at] = (mean - tables.lowest_mean) * (1.0 / tables.span_of_means)
            index, share = _split(where(active, work[_POSITION, at], 0.0), N_MEANS)
            low = look_up(tables.slopes, index)
            work[_SLOPE, at] = low + share * (look_up(tables.slopes, index + 1.0) - low)
    return int(_BEYOND - lane_maximum(lowest)[0]), int(lane_maximum(end)[0])


@inline
def _between(shapes: Array, place: int, share: np.float32) -> Singles:
    first = load_from(shapes, place)
    return multiply_add(load_from(shapes, place + N_NEAR) - first, share, first)


@inline
def _fill_block(at: int, scale: float, tables: Tables, work: LaneArray, rows: SinglesArray) -> None:
    """Fill in the nodes of eight bins, whose neighbours' slopes set their curvatures."""
    start, number, slopes = WIDTH * at, work[_NUMBER], work[_SLOPE]
    enclosed = (load_from(number, start - 1) > 0.0) & (load_from(number, start + 1) > 0.0)
    curvature = where(
        enclosed, 0.25 * (load_from(slopes, start + 1) - load_from(slopes, start - 1)), 0.0
    )
    span = MOST_CURVATURE - LEAST_CURVATURE
    row, down = _split((curvature - LEAST_CURVATURE) * (1.0 / span), N_CURVATURES)
    index, across = _split(work[_POSITION, at], N_MEANS)
    index, count = (index + row * N_MEANS) * N_NEAR, number[at] * scale
    shapes, nodes, length = tables.shapes, scalars(rows), WIDE * rows.shape[1]
    for lane in range(WIDTH):
        if count[lane] > 0.0:  # here a vector starts with the five nodes of one bin
            right, below = np.float32(across[lane]), np.float32(down[lane])
            low = _between(shapes, int(index[lane]), right)
            high = _between(shapes, int(index[lane]) + N_MEANS * N_NEAR, right)
            particles = multiply_add(high - low, below, low) * np.float32(count[lane])
            for node in range(N_NEAR):
                nodes[node * length + start + lane] = particles[node]


@routine
def fit_densities(
    amounts: LaneArray,
    layout: FieldLayout,
    scale: float,
    tolerance: float,
    tables: Tables,
    densities: Densities,
) -> None:
    """Fit a cell's `amounts[category, block, field]`, with the numbers times `scale`."""
    work = densities.work
    for category in range(amounts.shape[0]):
        rows = densities.nodes[category]
        first, end = _find_means(amounts[category], layout, tolerance, tables, work)
        densities.ranges[category, 0], densities.ranges[category, 1] = first, end
        if end == 0:
            continue
        # The shifts divide by WIDE and by WIDTH.
        lowest, highest = (first >> 4) + 1, ((end - 1) >> 4) + 1
        for at in range(lowest - 1, highest + 2):
            for row in range(_N_ROWS):
                rows[row, at] = ZERO
        for block in range(first >> 3, ((end - 1) >> 3) + 1):
            _fill_block(block + _MARGIN_BLOCKS, scale, tables, work, rows)
        for at in range(lowest, highest + 1):
            for row in range(MEAN - FAR_NUMBER):
                rows[FAR_NUMBER + row, at] = _weighed(rows, at, tables.far_weights[row])
            number = rows[FAR_NUMBER, at] + rows[FAR_NUMBER + 1, at]
            mass = rows[FAR_MASS, at] + rows[FAR_MASS + 1, at]
            rows[MEAN, at] = mass / maximum(number, np.float32(SMALL_SINGLE))
