"""The quadrature weights, shapes and kernel points of the log-parabola solver.

Masses are in units of their bin's lower edge.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.core.grid import Grid
from parcelbin.simd.singles import WIDE

_LOBATTO = 0.5 * np.array([-1.0, -math.sqrt(3 / 7), 0.0, math.sqrt(3 / 7), 1.0])
_NODES = np.concatenate([_LOBATTO, np.array([-0.5, 0.5]) / math.sqrt(3.0)])
N_NEAR = 5  # the nodes from 5 on are the two of a far smaller drop
_RADAU = np.array([-1.0 / 6.0, 0.5])  # the two nodes of the large drop of a remote pair
POINTS_PER_PAIR = (25, 10, 4)  # near, far and remote

_STEEPEST = 30.0  # the largest slope that counts towards a neighbour's curvature
LEAST_CURVATURE, MOST_CURVATURE = -3.0, 1.0
N_MEANS, N_CURVATURES = 513, 17

KERNEL_SCALE = 1e15  # brings the kernels [m3 s-1] into the range of a single
SMALL_SINGLE = 1e-30  # in place of a divisor of zero
_NUMBER, _MASS = range(2)


class Tables(NamedTuple):
    """The solver's tables for one grid. A weight is for the particles at a node.

    The arrays of floats hold singles, but for the slopes and the edges.
    """

    shapes: Array  # (curvature, mean, node), flat and padded: the share of the particles
    slopes: Array  # (mean): of their density, where it has no curvature
    lowest_mean: float
    span_of_means: float
    node_masses: Array  # (node)
    far_weights: Array  # (far node's number, then its mass; node)
    remote_weights: Array  # (the same of the two Radau nodes, then the density at the top; node)
    # (distance of two bins, small node, number or mass, large node), of the products past the edge
    crossing: Array
    powers: Array  # (n): the ratio of the grid's edges to the power n, and
    scales: Array  # (distance): to the power -distance
    jump: Indices  # (distance): how many edges all products pass
    distances: Indices  # (shift, first or end): of the small drops whose mass lands so far above
    far_distance: int
    remote_distance: int
    row_starts: Indices  # (row of sixteen large bins, and their end): see `pack_kernel`
    can_rise: Array  # (bin): zero from the last on
    edges: Array  # kg; they go on beyond the grid


def _far_distance(grid: Grid) -> int:
    """The distance from which the small drop is under 1/16 of the large, and 1/4 of its bin."""
    mass_ratio = max(16.0, 4.0 * grid.mass_ratio / (grid.mass_ratio - 1.0))
    return math.ceil(math.log2(mass_ratio) * grid.bins_per_doubling - 1e-9)


def _remote_distance(grid: Grid) -> int:
    """The distance from which the small drop is under a thousandth of the large one's bin."""
    mass_ratio = 1000.0 * grid.mass_ratio / (grid.mass_ratio - 1.0)
    return math.ceil(math.log2(mass_ratio) * grid.bins_per_doubling - 1e-9)


def _pair_kinds(grid: Grid) -> tuple[Indices, Indices, Indices]:
    """The large and the small bin of each pair, and 0, 1 or 2 for near, far or remote."""
    large, small = np.tril_indices(grid.n_bins)
    return large, small, np.digitize(large - small, [_far_distance(grid), _remote_distance(grid)])


def kernel_masses(grid: Grid) -> tuple[Array, Array]:
    """The two masses of each point, by large bin, small bin, small node and large node."""
    nodes = (_LOBATTO, _LOBATTO), (_NODES[N_NEAR:], _LOBATTO), (_NODES[N_NEAR:], _RADAU)
    points = np.full((len(nodes), 2, N_NEAR**2), np.nan)
    for kind, (of_small, of_large) in enumerate(nodes):
        mesh = np.reshape(np.meshgrid(of_small, of_large, indexing="ij"), (2, -1))
        points[kind, :, : mesh.shape[1]] = grid.mass_ratio**mesh
    large, small, kinds = _pair_kinds(grid)
    pair, point = np.nonzero(np.isfinite(points[:, 0])[kinds])
    factors = points[kinds[pair], :, point]
    centres = grid.mass_centres
    return centres[small[pair]] * factors[:, 0], centres[large[pair]] * factors[:, 1]


def _points_before(grid: Grid) -> Indices:
    """The count of the points of all nearer pairs, for each distance."""
    kinds = np.digitize(np.arange(grid.n_bins), [_far_distance(grid), _remote_distance(grid)])
    return np.append(0, np.cumsum(np.take(POINTS_PER_PAIR, kinds)))


def _row_starts(grid: Grid) -> Indices:
    ends = np.minimum(np.arange(0, grid.n_bins, WIDE) + WIDE, grid.n_bins)
    return np.append(0, np.cumsum(_points_before(grid)[ends]))


def pack_kernel(grid: Grid, kernel: Array) -> Array:
    """Pack the kernel as singles, by row, distance, point and large bin. It is halved for i = j."""
    large, small, kinds = _pair_kinds(grid)
    counts, starts = np.take(POINTS_PER_PAIR, kinds), _row_starts(grid)
    first = starts[large // WIDE] + _points_before(grid)[large - small]
    points = np.arange(kernel.size) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    packed = np.zeros((starts[-1], WIDE), dtype=np.float32)
    scale = np.repeat(np.where(small == large, 0.5, 1.0), counts) * KERNEL_SCALE
    packed[points, np.repeat(large % WIDE, counts)] = np.where(kernel > 1e-35, kernel * scale, 0.0)
    return packed.ravel().view(np.float64)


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


def _node_weights(top: float, nodes: Array) -> tuple[Array, Array]:
    """The weights of the five densities in the number and in the mass.

    The first are (number or mass, node). The second are (number or mass, other node, node), for a
    kernel that is linear between two other `nodes`.
    """
    mass, weight = _gauss(np.array(1.0), np.array(top - 1.0))
    basis = _basis(mass, top) * weight[:, None]
    moments = np.stack([np.ones_like(mass), mass])
    low, high = top ** (0.5 + nodes)
    linear = np.stack([high - mass, mass - low]) / (high - low)
    return moments @ basis, (moments[:, None] * linear) @ basis


def _shapes(number: Array, moment: Array) -> tuple[Array, Array]:
    """Densities (node, curvature, mean) for one particle, and the slope for each mean.

    Number and mass are linear in the densities, so interpolating this table keeps both exactly.
    """
    means = np.linspace(moment[0] / number[0], moment[-1] / number[-1], N_MEANS)
    slopes = np.sinh(np.linspace(-5.5, 5.5, 4001))[:, None]

    def density(slope: Array, curvature: float) -> Array:
        values = np.exp(slope * _LOBATTO + curvature * _LOBATTO**2)
        return np.asarray(values / (values * number).sum(axis=1, keepdims=True))

    def fit(curvature: float) -> Array:
        tried = density(slopes, curvature)
        reached = (tried * moment).sum(axis=1)
        return np.stack([np.interp(means, reached, values) for values in tried.T])

    curvatures = np.linspace(LEAST_CURVATURE, MOST_CURVATURE, N_CURVATURES)
    slope = np.interp(means, (density(slopes, 0.0) * moment).sum(axis=1), slopes[:, 0])
    return np.stack([fit(b) for b in curvatures], axis=1), np.clip(slope, -_STEEPEST, _STEEPEST)


def _crossing_weights(top: float, scale: float, edge: float, is_far: bool) -> Array:
    """The weights (small node, number or mass, large node) of products with scale x + y > edge."""
    if is_far:
        small = top ** (0.5 + _NODES[N_NEAR:])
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
        np.einsum(
            "xc,mxd->cmd", small_basis, np.einsum("mxy,xyd->mxd", moments, _basis(large, top))
        )
    )


def build_tables(grid: Grid) -> Tables:
    top, far, remote = grid.mass_ratio, _far_distance(grid), _remote_distance(grid)
    own, of_far = _node_weights(top, _NODES[N_NEAR:])
    of_remote = _node_weights(top, _RADAU)[1]
    number, means = own[_NUMBER], own[_MASS] / own[_NUMBER]
    densities, slopes = _shapes(number, own[_MASS])
    shapes = np.moveaxis(densities, 0, -1) * number
    shapes[shapes < 1e-10] = 0.0  # products of these would leave the range of a single

    distances = np.arange(grid.n_bins)
    jump = np.floor(np.log1p(top**-distances) / math.log(top) + 1e-9).astype(np.intp)
    crossing = np.zeros((min(grid.n_bins, remote), N_NEAR, 2, N_NEAR))
    for distance, weights in enumerate(crossing):
        is_far = distance >= far
        found = _crossing_weights(top, top**-distance, top ** (jump[distance] + 1), is_far) / number
        weights[: len(found)] = found if is_far else found / number[:, None, None]
    spans = [
        np.flatnonzero((jump == shift) | ((jump == shift - 1) & (distances < far)))
        for shift in range(jump[0] + 2)
    ]
    padded = np.arange(WIDE * -(-grid.n_bins // WIDE) + 2)
    single = functools.partial(np.ascontiguousarray, dtype=np.float32)
    return Tables(
        single(np.append(shapes, np.zeros(WIDE))),
        slopes,
        means[0],
        means[-1] - means[0],
        single(means),
        single(of_far.reshape(-1, N_NEAR) / number),
        single(np.vstack([*of_remote, np.eye(N_NEAR)[-1]]) / number),
        single(crossing),
        single(top ** np.arange(jump[0] + 3)),
        single(top**-distances),
        jump,
        np.array([(span[0], span[-1] + 1) if span.size else (0, 0) for span in spans]),
        far,
        remote,
        _row_starts(grid),
        single(padded < grid.n_bins - 1),
        np.append(grid.mass_edges, grid.mass_edges[0] * top ** padded[grid.n_bins + 1 :]),
    )
