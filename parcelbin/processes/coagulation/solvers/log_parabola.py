"""The log-parabola solver: two moments per bin, and a number density exp(a z + b z^2) within it.

z runs from -1/2 to 1/2 across a bin in the logarithm of mass. The density is held at five
Gauss-Lobatto nodes, and the kernel times the two densities is a polynomial on those nodes. Its
integrals over a pair of bins, and over the part whose products pass the next edge, are then
weighted sums. Where one drop is far smaller than the other, the integrand is nearly linear in the
small mass, and two nodes stand in for that bin's five.

In the tables, masses are in units of their bin's lower edge.
"""

import math

import numpy as np

from parcelbin.constants import Array
from parcelbin.grid import Grid
from parcelbin.processes.coagulation.contract import Kernel, Solver, Spectrum, Tables, Transfers
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, clip, floor, maximum, minimum, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes
from parcelbin.simd.tiles import look_up

Five = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]

_LOBATTO = 0.5 * np.array([-1.0, -math.sqrt(3 / 7), 0.0, math.sqrt(3 / 7), 1.0])
_NODES = np.concatenate([_LOBATTO, np.array([-0.5, 0.5]) / math.sqrt(3.0)])
_N_NEAR, _N_ALL = 5, 7  # the nodes from 5 on are the two of a far smaller drop

_STEEPEST = 30.0  # the largest slope that counts towards a neighbour's curvature
_LEAST_CURVATURE, _MOST_CURVATURE = -3.0, 1.0
_N_MEANS, _N_CURVATURES = 513, 17

# Columns of the work space, for each bin.
_POSITION, _SLOPE, _DENSITY, _MEAN_MASS, _WEIGHTS = 0, 1, 2, 7, 8
# Kinds of weight: for the number of collisions, their mass, and the part beyond the edge.
_NUMBER, _MASS, _CROSSING = range(3)


def _far_distance(grid: Grid) -> int:
    """Bins apart from which the small drop is under 1/16 of the large, and 1/4 of its bin's width."""
    mass_ratio = max(16.0, 4.0 * grid.mass_ratio / (grid.mass_ratio - 1.0))
    return math.ceil(math.log2(mass_ratio) * grid.bins_per_doubling - 1e-9)


def _kernel_masses(grid: Grid) -> tuple[Array, Array]:
    """In the order of large bin, small bin, small node, large node."""
    large, small = np.tril_indices(grid.n_bins)
    is_far = large - small >= _far_distance(grid)
    pair, node = np.nonzero(is_far[:, None] == (np.arange(_N_ALL) >= _N_NEAR))
    masses = grid.mass_centres[:, None] * grid.mass_ratio**_NODES
    return np.repeat(masses[small[pair], node], _N_NEAR), masses[large[pair], :_N_NEAR].ravel()


def _gauss(start: Array, width: Array) -> tuple[Array, Array]:
    """Points and weights on intervals, along a new last axis."""
    points, weights = np.polynomial.legendre.leggauss(16)
    half = 0.5 * np.asarray(width)[..., None]
    return np.asarray(start)[..., None] + half * (1.0 + points), half * weights


def _basis(mass: Array, top: float) -> Array:
    """The Lagrange polynomials of the five nodes, along a new last axis."""
    z = np.log(mass) / math.log(top) - 0.5
    return np.asarray(
        z[..., None] ** np.arange(5) @ np.linalg.inv(np.vander(_LOBATTO, increasing=True))
    )


def _node_weights(top: float) -> Array:
    """(kind, small node, density node): turns a bin's five densities into quadrature weights."""
    mass, weight = _gauss(np.array(1.0), np.array(top - 1.0))
    basis = _basis(mass, top) * weight[:, None]
    low, high = top ** (0.5 + _NODES[_N_NEAR:])
    linear = np.stack([high - mass, mass - low]) / (high - low)
    number = np.vstack([np.diag(basis.sum(0)), linear @ basis])
    moment = np.vstack([np.diag(mass @ basis), (linear * mass) @ basis])
    return np.stack([number, moment, np.vstack([np.eye(_N_NEAR), moment[_N_NEAR:]])])


def _shapes(number: Array, moment: Array) -> tuple[Array, Array]:
    """Densities (node, curvature, mean) for one particle, and the slope for each mean.

    Number and mass are linear in the densities, so interpolating this table keeps both exactly.
    """
    means = np.linspace(moment[0] / number[0], moment[-1] / number[-1], _N_MEANS)
    slopes = np.sinh(np.linspace(-5.5, 5.5, 4001))[:, None]

    def density(slope: Array, curvature: float) -> Array:
        values = np.exp(slope * _LOBATTO + curvature * _LOBATTO**2)
        return np.asarray(values / (values @ number)[:, None])

    def fit(curvature: float) -> Array:
        tried = density(slopes, curvature)
        return np.stack([np.interp(means, tried @ moment, values) for values in tried.T])

    curvatures = np.linspace(_LEAST_CURVATURE, _MOST_CURVATURE, _N_CURVATURES)
    slope = np.interp(means, density(slopes, 0.0) @ moment, slopes[:, 0])
    return np.stack([fit(b) for b in curvatures], axis=1), np.clip(slope, -_STEEPEST, _STEEPEST)


def _crossing_weights(top: float, scale: float, edge: float, is_far: bool) -> Array:
    """(small node, number or mass, large node) of the products with scale x + y above the edge."""
    if is_far:
        small = top ** (0.5 + _NODES[_N_NEAR:])
        small_basis = np.diag(1.0 / small)
    else:  # in two pieces, as the limit of the inner integral has kinks
        start, full = np.clip([(edge - top) / scale, (edge - 1.0) / scale], 1.0, top)
        small, weight = _gauss(np.array([start, full]), np.array([full - start, top - full]))
        small = small.ravel()
        small_basis = _basis(small, top) * weight.reshape(-1, 1)
    width = np.clip(scale * small - (edge - top), 0.0, top - 1.0)  # keeps a thin sliver's digits
    large, weight = _gauss(top - width, width)
    moments = np.stack([weight, weight * (scale * small[:, None] + large)])
    return np.asarray(
        np.einsum("xc,mxy,xyd->cmd", small_basis, moments, _basis(large, top), optimize=True)
    )


def _tables(grid: Grid) -> Tables:
    top, far = grid.mass_ratio, _far_distance(grid)
    weights = _node_weights(top)
    shapes, slopes = _shapes(weights[_NUMBER].diagonal(), weights[_MASS].diagonal())
    # Per distance between the bins: ten weights for each small node, then the jump and the far flag.
    crossing = np.zeros((grid.n_bins, _N_ALL + 1, 2 * _N_NEAR))
    for distance in range(grid.n_bins):
        scale, is_far = top**-distance, distance >= far
        jump = math.floor(math.log1p(scale) / math.log(top) + 1e-9)
        nodes = slice(_N_NEAR, _N_ALL) if is_far else slice(0, _N_NEAR)
        found = _crossing_weights(top, scale, top ** (jump + 1), is_far)
        crossing[distance, nodes] = found.reshape(-1, 2 * _N_NEAR)
        crossing[distance, _N_ALL, :2] = jump, far
    return weights, shapes.reshape(1, _N_NEAR, -1), slopes.reshape(1, 1, -1), crossing


@inline
def _interpolate(table: Array, index: Lanes, share: Lanes) -> Lanes:
    low = look_up(table, index)
    return low + share * (look_up(table, index + 1.0) - low)


@inline
def _split(position: Lanes, count: int) -> tuple[Lanes, Lanes]:
    """A position from zero to one as an index into `count` entries and the share of the next."""
    scaled = clip(position, 0.0, 1.0) * (count - 1.0)
    index = minimum(floor(scaled), count - 2.0)
    return index, scaled - index


@routine
def _fit(spectrum: Spectrum, mass_edges: Array, tables: Tables, work: LaneArray) -> None:
    """Find the densities at the nodes. The slopes of its neighbours set a bin's curvature."""
    weights, shapes, slopes = tables[0], tables[1][0], tables[2][0, 0]
    lowest = weights[_MASS, 0, 0] / weights[_NUMBER, 0, 0]
    span = weights[_MASS, 4, 4] / weights[_NUMBER, 4, 4] - lowest
    for k in range(spectrum.first, spectrum.end):
        mean = ratio(spectrum.mass[k], spectrum.number[k] * mass_edges[k])
        work[k, _POSITION] = (mean - lowest) * (1.0 / span)
        index, share = _split(work[k, _POSITION], _N_MEANS)
        work[k, _SLOPE] = _interpolate(slopes, index, share)
    for k in range(spectrum.first, spectrum.end):
        curvature = 0.0
        if spectrum.first < k < spectrum.end - 1:
            enclosed = (spectrum.number[k - 1] > 0.0) & (spectrum.number[k + 1] > 0.0)
            curvature = where(enclosed, 0.25 * (work[k + 1, _SLOPE] - work[k - 1, _SLOPE]), 0.0)
        bent = (curvature - _LEAST_CURVATURE) * (1.0 / (_MOST_CURVATURE - _LEAST_CURVATURE))
        row, next_row = _split(bent, _N_CURVATURES)
        index, share = _split(work[k, _POSITION], _N_MEANS)
        index += row * _N_MEANS
        for node in range(_N_NEAR):
            low = _interpolate(shapes[node], index, share)
            high = _interpolate(shapes[node], index + _N_MEANS, share)
            work[k, _DENSITY + node] = spectrum.number[k] * (low + next_row * (high - low))


@inline
def _densities(work: LaneArray, k: int) -> Five:
    row = work[k]
    return row[_DENSITY], row[_DENSITY + 1], row[_DENSITY + 2], row[_DENSITY + 3], row[_DENSITY + 4]


@inline
def _dot(values: Five, weights: Array, start: int) -> Lanes:
    first = values[0] * weights[start] + values[1] * weights[start + 1]
    return (
        first
        + values[2] * weights[start + 2]
        + values[3] * weights[start + 3]
        + values[4] * weights[start + 4]
    )


@inline
def _collision_densities(kernel: Kernel, point: int, density: Five) -> Five:
    """The kernel at five successive points, times the large bin's densities."""
    k0, k1, k2, k3, k4 = 0.0, 0.0, 0.0, 0.0, 0.0
    for n in range(kernel.blend.rows.size):
        weight, values = kernel.blend.weights[n], kernel.values[np.uintp(kernel.blend.rows[n])]
        k0 += weight * values[np.uintp(point)]
        k1 += weight * values[np.uintp(point + 1)]
        k2 += weight * values[np.uintp(point + 2)]
        k3 += weight * values[np.uintp(point + 3)]
        k4 += weight * values[np.uintp(point + 4)]
    return k0 * density[0], k1 * density[1], k2 * density[2], k3 * density[3], k4 * density[4]


@inline
def _first_point(i: int, j: int, far: int) -> int:
    """Where the pair's kernel values start: near pairs have 25, and far ones 10."""
    n_far_rows = max(j - far, 0)
    far_pairs = n_far_rows * (n_far_rows + 1) // 2 + min(i, max(j - far + 1, 0))
    return 25 * (j * (j + 1) // 2 + i) - 15 * far_pairs


def _add_transfers(
    small: Spectrum,
    large: Spectrum,
    mass_edges: Array,
    kernel: Kernel,
    tables: Tables,
    work: LaneArray,
    transfers: Transfers,
) -> None:
    weights, crossing = tables[0], tables[3]
    last, far = mass_edges.size - 2, int(crossing[0, _N_ALL, 1])
    _fit(small, mass_edges, tables, work)
    for i in range(small.first, small.end):
        work[i, _MEAN_MASS] = ratio(small.mass[i], small.number[i])
        for node in range(_N_ALL):
            for kind in range(3):
                work[i, _WEIGHTS + 3 * node + kind] = _dot(
                    _densities(work, i), weights[kind, node], 0
                )
    if large.number.ctypes.data != small.number.ctypes.data:
        _fit(large, mass_edges, tables, work)
    h0, h1 = _diagonal(weights[_NUMBER]), _diagonal(weights[_MASS])

    for j in range(large.first, large.end):
        if not any_lane(large.number[j] > 0.0):
            continue
        density = _densities(work, j)
        point = _first_point(small.first, j, far)
        for i in range(small.first, min(j + 1, small.end)):
            split, own = crossing[np.uintp(j - i)], work[np.uintp(i)]
            number, small_mass, large_mass, number_up, mass_up = 0.0, 0.0, 0.0, 0.0, 0.0
            first_node, end_node = (_N_NEAR, _N_ALL) if j - i >= far else (0, _N_NEAR)
            for node in range(first_node, end_node):
                rate = _collision_densities(kernel, point, density)
                point += _N_NEAR
                column = _WEIGHTS + 3 * node
                count = _dot(rate, h0, 0)
                number += count * own[column + _NUMBER]
                small_mass += count * own[column + _MASS]
                large_mass += _dot(rate, h1, 0) * own[column + _NUMBER]
                number_up += _dot(rate, split[node], 0) * own[column + _CROSSING]
                mass_up += _dot(rate, split[node], _N_NEAR) * own[column + _CROSSING]

            share = 0.5 if i == j else 1.0
            number = maximum(number * share, 0.0)
            small_mass = maximum(small_mass * (share * mass_edges[i]), 0.0)
            large_mass = maximum(large_mass * (share * mass_edges[j]), 0.0)
            k = min(j + int(split[_N_ALL, 0]), last)
            up = min(k + 1, last)
            # A polynomial through a steep density can dip below zero, so the split is bounded.
            number_up = clip(number_up * share, 0.0, number)
            mass_up = clip(
                mass_up * (share * mass_edges[j]),
                number_up * mass_edges[up],
                number_up * mass_edges[up + 1],
            )
            small_up = minimum(number_up * own[_MEAN_MASS], small_mass)
            large_up = clip(mass_up - small_up, 0.0, large_mass)

            transfers.small_number[i] += number
            transfers.small_mass[k, i] += maximum(small_mass - small_up, 0.0)
            transfers.small_mass[up, i] += small_up
            transfers.large_number[j, k - j] += maximum(number - number_up, 0.0)
            transfers.large_number[j, up - j] += number_up
            transfers.large_mass[k, j] += maximum(large_mass - large_up, 0.0)
            transfers.large_mass[up, j] += large_up


@inline
def _diagonal(table: Array) -> tuple[float, float, float, float, float]:
    return table[0, 0], table[1, 1], table[2, 2], table[3, 3], table[4, 4]


SOLVER = Solver(_kernel_masses, _tables, _add_transfers, work_per_bin=_WEIGHTS + 3 * _N_ALL)
