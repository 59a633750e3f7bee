"""The bin integral method with Gauss quadrature of Wang et al. (2007), J. Comput. Phys. 226, 59.

Each bin has a linear density, the kernel is bilinear between the bins' edges, and all integrals are
exact. A position v counts down from a bin's upper edge in units of its width, so that the thin
sliver that a far smaller drop lifts past an edge keeps its digits.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.grid import Grid
from parcelbin.numerics.linear_density import fit_spread
from parcelbin.processes.collisions.coagulation.contract import (
    Solver,
    Spectrum,
    Tables,
    Tile,
    Transfers,
    kernel_at,
)
from parcelbin.processes.collisions.coagulation.solvers.bin_pairs import (
    all_pairs,
    landing,
    move_products,
    targets,
)
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, clip, maximum, ratio
from parcelbin.simd.lanes import LaneArray, Lanes

Four = tuple[Lanes, Lanes, Lanes, Lanes]

# Columns of the work space: the range of v, the density `level + slope (v - start)` on it, and the
# number and mass that the upper and the lower edge stand for.
_START, _WIDTH, _LEVEL, _SLOPE, _NUMBER, _MASS, _N_COLUMNS = 0, 1, 2, 3, 4, 6, 8


def _gauss(order: int) -> tuple[tuple[float, float], ...]:
    points, weights = np.polynomial.legendre.leggauss(order)
    return tuple(zip((0.5 + 0.5 * points).tolist(), (0.5 * weights).tolist(), strict=True))


_OUTER, _INNER = _gauss(4), _gauss(2)  # Table 2


def _tables(grid: Grid) -> Tables:
    """For each distance, the jump and the share of the largest product that is past the edge."""
    jump, excess = landing(grid)
    return (np.stack([jump, excess / (1.0 + excess)]),)


@routine
def _fit(spectrum: Spectrum, edges: Array, work: LaneArray, offset: int) -> None:
    """Eqs. 15-21."""
    for k in range(spectrum.first, spectrum.end):
        row, number = work[k, offset:], spectrum.number[k]
        top, span = edges[k + 1], edges[k + 1] - edges[k]
        mean = clip((top - ratio(spectrum.mass[k], number)) / span, 1e-9, 1.0 - 1e-9)
        start, width, tilt = fit_spread(0.0, mean, 1.0)
        square = mean * mean + width * width * (1.0 / 12.0 - tilt * tilt / 36.0)
        row[_START], row[_WIDTH] = start, width
        row[_LEVEL], row[_SLOPE] = (
            number * (1.0 - tilt) / width,
            2.0 * number * tilt / (width * width),
        )
        row[_NUMBER], row[_NUMBER + 1] = number * (1.0 - mean), number * mean
        row[_MASS] = number * (top * (1.0 - mean) - span * (mean - square))
        row[_MASS + 1] = number * (top * mean - span * square)


@inline
def _bilinear(
    kernel: Four, small: LaneArray, of_small: int, large: LaneArray, of_large: int
) -> Lanes:
    upper = kernel[0] * small[of_small] + kernel[1] * small[of_small + 1]
    lower = kernel[2] * small[of_small] + kernel[3] * small[of_small + 1]
    return upper * large[of_large] + lower * large[of_large + 1]


@inline
def _past_edge(
    kernel: Four,
    small: LaneArray,
    large: LaneArray,
    spans: tuple[float, float],
    reach: float,
    piece: tuple[Lanes, Lanes],
) -> tuple[Lanes, Lanes]:
    """Eqs. 27 and 29 for a range of the small drops: the number, and its mass below the largest."""
    number, shortfall = 0.0, 0.0
    for point, weight in _OUTER:
        v = piece[0] + point * piece[1]
        width = clip((reach - spans[0] * v) * (1.0 / spans[1]) - large[_START], 0.0, large[_WIDTH])
        outer = weight * piece[1] * width * (small[_LEVEL] + small[_SLOPE] * (v - small[_START]))
        upper = kernel[0] + v * (kernel[1] - kernel[0])
        lower = kernel[2] + v * (kernel[3] - kernel[2])
        for inner_point, inner_weight in _INNER:
            w = large[_START] + inner_point * width
            density = large[_LEVEL] + large[_SLOPE] * inner_point * width
            part = inner_weight * outer * density * (upper + w * (lower - upper))
            number += part
            shortfall += part * (spans[0] * v + spans[1] * w)
    return number, shortfall


def _add_transfers(tile: Tile, transfers: Transfers) -> None:
    edges, size = tile.mass_edges, tile.mass_edges.size
    _fit(tile.small, edges, tile.work, 0)
    _fit(tile.large, edges, tile.work, _N_COLUMNS)
    for j in range(tile.large.first, tile.large.end):
        if not any_lane(tile.large.number[j] > 0.0):
            continue
        large = tile.work[j, _N_COLUMNS:]
        for i in range(tile.small.first, min(j + 1, tile.small.end)):
            small, share, point = tile.work[i], 0.5 if i == j else 1.0, j * size + i
            kernel = (
                share * kernel_at(tile.kernel, point + size + 1),
                share * kernel_at(tile.kernel, point + size),
                share * kernel_at(tile.kernel, point + 1),
                share * kernel_at(tile.kernel, point),
            )
            collisions = (  # Eqs. 23-25
                _bilinear(kernel, small, _NUMBER, large, _NUMBER),
                maximum(_bilinear(kernel, small, _MASS, large, _NUMBER), 0.0),
                maximum(_bilinear(kernel, small, _NUMBER, large, _MASS), 0.0),
            )
            # Small drops up to `whole` lift all large ones past the edge; up to `some`, a part.
            top = edges[i + 1] + edges[j + 1]
            spans = (edges[i + 1] - edges[i], edges[j + 1] - edges[j])
            reach, start = top * tile.tables[0][0, 1, j - i], small[_START]
            some = (reach - spans[1] * large[_START]) * (1.0 / spans[0]) - start
            whole = clip(some - large[_WIDTH] * (spans[1] / spans[0]), 0.0, small[_WIDTH])
            number_up, shortfall = 0.0, 0.0
            for piece in ((start, whole), (start + whole, clip(some, 0.0, small[_WIDTH]) - whole)):
                if any_lane(piece[1] > 0.0):
                    number, mass = _past_edge(kernel, small, large, spans, reach, piece)
                    number_up, shortfall = number_up + number, shortfall + mass
            k, up = targets(tile, i, j)
            move_products(
                transfers, (i, j, k, up), collisions, number_up, number_up * top - shortfall
            )


SOLVER = Solver(
    _add_transfers, lambda grid: all_pairs(grid.mass_edges), _tables, work_per_bin=2 * _N_COLUMNS
)
