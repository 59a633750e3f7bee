"""The bin integral method with Gauss quadrature of Wang et al. (2007), J. Comput. Phys. 226, 59.

Each bin has a linear density, the kernel is bilinear between the bins' edges, and all integrals are
exact. A position v counts down from a bin's upper edge in units of its width, so that the thin
sliver that a far smaller drop lifts past an edge keeps its digits.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.numerics.linear_density import fit_spread
from parcelbin.processes.collisions.published import contract
from parcelbin.processes.collisions.published.contract import (
    Tile,
    Transfers,
    kernel_at,
    pair_factor,
)
from parcelbin.processes.collisions.published.solver import PairSolver
from parcelbin.processes.collisions.published.solvers import bin_pairs
from parcelbin.processes.collisions.published.solvers.bin_pairs import Split, all_pairs
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, clip, maximum, ratio
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.signatures import unpack

Two = tuple[Lanes, Lanes]
Corners = tuple[Two, Two]  # at the large bin's upper and lower edge, each at those of the small

# Columns of the work space: the range of v, the density `level + slope (v - start)` on it, and the
# number and mass that the upper and the lower edge stand for.
_START, _WIDTH, _LEVEL, _SLOPE, _NUMBER, _MASS, _N_COLUMNS = 0, 1, 2, 3, 4, 6, 8
_LOWER = 1  # from the upper edge's column to the lower one's


def _gauss(order: int) -> tuple[tuple[float, float], ...]:
    points, weights = np.polynomial.legendre.leggauss(order)
    return tuple(zip((0.5 + 0.5 * points).tolist(), (0.5 * weights).tolist(), strict=True))


_OUTER, _INNER = _gauss(4), _gauss(2)  # Table 2


def _tables(grid: Grid) -> Split:
    """The split of the products, whose share is that of the largest product's mass."""
    jump, excess = bin_pairs.landing(grid)
    return Split(jump, excess / (1.0 + excess))


@routine
def _fit(spectrum: contract.Spectrum, edges: Array, work: LaneArray, offset: int) -> None:
    """Fit a linear density to each bin, by Eqs. 15-21."""
    for k in range(spectrum.first, spectrum.end):
        row, number = work[k, offset:], spectrum.number[k]
        top, span = edges[k + 1], edges[k + 1] - edges[k]
        mean = clip((top - ratio(spectrum.mass[k], number)) / span, 1e-9, 1.0 - 1e-9)
        start, width, tilt = fit_spread(0.0, mean, 1.0)
        square = mean * mean + width * width * (1.0 / 12.0 - tilt * tilt / 36.0)
        row[_START], row[_WIDTH] = start, width
        row[_LEVEL] = number * (1.0 - tilt) / width
        row[_SLOPE] = 2.0 * number * tilt / (width * width)
        row[_NUMBER], row[_NUMBER + _LOWER] = number * (1.0 - mean), number * mean
        row[_MASS] = number * (top * (1.0 - mean) - span * (mean - square))
        row[_MASS + _LOWER] = number * (top * mean - span * square)


@inline
def _bilinear(kernel: Corners, small: LaneArray, own: int, large: LaneArray, other: int) -> Lanes:
    """Eqs. 23-25: the integral of n(x) K(x, y) n(y), times x or y for a column of mass."""
    (upper_top, upper_bottom), (lower_top, lower_bottom) = kernel
    upper = upper_top * small[own] + upper_bottom * small[own + _LOWER]
    lower = lower_top * small[own] + lower_bottom * small[own + _LOWER]
    return upper * large[other] + lower * large[other + _LOWER]


@inline
def _past_edge(
    kernel: Corners, small: LaneArray, large: LaneArray, spans: Two, reach: float, piece: Two
) -> Two:
    """Eqs. 27 and 29 for a range of x: the integral of n(x) K(x, y) n(y) where x + y is past the
    edge, and the same times the mass by which x + y falls short of the largest product."""
    (upper_top, upper_bottom), (lower_top, lower_bottom) = kernel
    small_span, large_span = spans
    start, length = piece
    number, shortfall = 0.0, 0.0
    for point, weight in _OUTER:
        v = start + point * length
        past = (reach - small_span * v) * (1.0 / large_span) - large[_START]
        width = clip(past, 0.0, large[_WIDTH])
        outer = weight * length * width * (small[_LEVEL] + small[_SLOPE] * (v - small[_START]))
        upper = upper_top + v * (upper_bottom - upper_top)
        lower = lower_top + v * (lower_bottom - lower_top)
        for inner_point, inner_weight in _INNER:
            w = large[_START] + inner_point * width
            density = large[_LEVEL] + large[_SLOPE] * inner_point * width
            part = inner_weight * outer * density * (upper + w * (lower - upper))
            number += part
            shortfall += part * (small_span * v + large_span * w)
    return number, shortfall


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    tables = unpack(Split, tile.tables)
    edges = tile.mass_edges
    size = tile.mass_edges.size
    _fit(tile.small, edges, tile.work, 0)
    _fit(tile.large, edges, tile.work, _N_COLUMNS)
    for j in range(tile.large.first, tile.large.end):
        if not any_lane(tile.large.number[j] > 0.0):
            continue
        large = tile.work[j, _N_COLUMNS:]
        for i in range(tile.small.first, min(j + 1, tile.small.end)):
            small, share, point = tile.work[i], 0.5 if i == j else 1.0, j * size + i
            share = share * pair_factor(tile.kernel, i, j)
            upper_top = share * kernel_at(tile.kernel, point + size + 1)
            upper = upper_top, share * kernel_at(tile.kernel, point + size)
            lower = share * kernel_at(tile.kernel, point + 1), share * kernel_at(tile.kernel, point)
            kernel = upper, lower
            collisions = (
                _bilinear(kernel, small, _NUMBER, large, _NUMBER),
                maximum(_bilinear(kernel, small, _MASS, large, _NUMBER), 0.0),
                maximum(_bilinear(kernel, small, _NUMBER, large, _MASS), 0.0),
            )
            # Small drops up to `whole` lift all large ones past the edge; up to `some`, a part.
            top = edges[i + 1] + edges[j + 1]
            small_span, large_span = spans = edges[i + 1] - edges[i], edges[j + 1] - edges[j]
            reach, start = top * tables.share_up[j - i], small[_START]
            some = (reach - large_span * large[_START]) * (1.0 / small_span) - start
            whole = clip(some - large[_WIDTH] * (large_span / small_span), 0.0, small[_WIDTH])
            part, number_up, shortfall = clip(some, 0.0, small[_WIDTH]) - whole, 0.0, 0.0
            for first, length in ((start, whole), (start + whole, part)):
                if any_lane(length > 0.0):
                    number, mass = _past_edge(kernel, small, large, spans, reach, (first, length))
                    number_up, shortfall = number_up + number, shortfall + mass
            bins = bin_pairs.targets(tables.jump, i, j)
            mass_up = number_up * top - shortfall
            bin_pairs.move_products(transfers, bins, collisions, number_up, mass_up)


SOLVER = PairSolver(
    lambda grid: all_pairs(grid.mass_edges), _add_transfers, _tables, work_per_bin=2 * _N_COLUMNS
)
