"""The quadrature weights, shapes and kernel points of the log-parabola solver.

Masses are in units of their bin's lower edge.
"""

import math
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.core.grid import Grid
from parcelbin.processes.collisions.coagulation.contract import Array2D, Array3D

_LOBATTO = 0.5 * np.array([-1.0, -math.sqrt(3 / 7), 0.0, math.sqrt(3 / 7), 1.0])
_NODES = np.concatenate([_LOBATTO, np.array([-0.5, 0.5]) / math.sqrt(3.0)])
N_NEAR, N_ALL = 5, 7  # the nodes from 5 on are the two of a far smaller drop
_RADAU = np.array([-1.0 / 6.0, 0.5])  # the two nodes of the large drop of a remote pair
POINTS_PER_PAIR = (25, 10, 4)  # near, far and remote

_STEEPEST = 30.0  # the largest slope that counts towards a neighbour's curvature
LEAST_CURVATURE, MOST_CURVATURE = -3.0, 1.0
N_MEANS, N_CURVATURES = 513, 17

# Kinds of weight: for the number of collisions, their mass, and the part beyond the edge.
N_KINDS = 3
NUMBER, MASS, CROSSING = range(N_KINDS)


class Tables(NamedTuple):
    weights: Array3D  # see `_node_weights`
    remote_weights: Array3D
    shapes: Array2D  # (node, curvature and mean), and
    slopes: Array  # (mean): see `_shapes`
    lowest_mean: float
    span_of_means: float
    # (distance of two bins, small node, twenty singles). These weigh the large nodes for number and
    # for mass, then for the number and the mass past the edge, over the ratio of the bins' masses.
    crossing: Array3D
    jump: Array  # (distance): how many edges all products pass
    far_distance: int
    remote_distance: int


def _far_distance(grid: Grid) -> int:
    """Bins apart from which the small drop is under 1/16 of the large, and 1/4 of its bin."""
    mass_ratio = max(16.0, 4.0 * grid.mass_ratio / (grid.mass_ratio - 1.0))
    return math.ceil(math.log2(mass_ratio) * grid.bins_per_doubling - 1e-9)


def _remote_distance(grid: Grid) -> int:
    """Bins apart from which the small drop is under a thousandth of the large one's bin."""
    mass_ratio = 1000.0 * grid.mass_ratio / (grid.mass_ratio - 1.0)
    return math.ceil(math.log2(mass_ratio) * grid.bins_per_doubling - 1e-9)


def _pair_kinds(grid: Grid) -> tuple[Indices, Indices, Indices]:
    """The large and the small bin of each pair, and 0, 1 or 2 for near, far or remote."""
    large, small = np.tril_indices(grid.n_bins)
    return large, small, np.digitize(large - small, [_far_distance(grid), _remote_distance(grid)])


def kernel_masses(grid: Grid) -> tuple[Array, Array]:
    """In the order of large bin, small bin, small node, large node."""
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


def pack_kernel(grid: Grid, kernel: Array) -> Array:
    """In single precision, over the large bin's lower edge so that it keeps to that range."""
    large, _, kinds = _pair_kinds(grid)
    edges = np.repeat(grid.mass_edges[large], np.array(POINTS_PER_PAIR)[kinds])
    singles = (kernel / edges).astype(np.float32)
    return np.pad(singles, (0, singles.size % 2)).view(np.float64)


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
    low, high = top ** (0.5 + _NODES[N_NEAR:])
    linear = np.stack([high - mass, mass - low]) / (high - low)
    number = np.vstack([np.diag(basis.sum(0)), linear @ basis])
    moment = np.vstack([np.diag(mass @ basis), (linear * mass) @ basis])
    return np.stack([number, moment, np.vstack([np.eye(N_NEAR), moment[N_NEAR:]])])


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
    """(small node, number or mass, large node) of the products with scale x + y above the edge."""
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


def _remote_weights(top: float) -> Array:
    """(number or mass, Radau node, density node), for a kernel that is linear in the large mass."""
    mass, weight = _gauss(np.array(1.0), np.array(top - 1.0))
    low, high = top ** (0.5 + _RADAU)
    linear = np.stack([high - mass, mass - low]) * weight / (high - low)
    return np.stack([linear, linear * mass]) @ _basis(mass, top)


def build_tables(grid: Grid) -> Tables:
    top, far, remote = grid.mass_ratio, _far_distance(grid), _remote_distance(grid)
    weights = _node_weights(top)
    number, moment = weights[NUMBER].diagonal(), weights[MASS].diagonal()
    shapes, slopes = _shapes(number, moment)
    shapes[shapes < 1e-12] = 0.0  # products of these would leave the range of a single
    lowest, *_, highest = moment / number
    singles, jump = np.zeros((grid.n_bins, N_ALL, 4 * N_NEAR), np.float32), np.zeros(grid.n_bins)
    singles[..., : 2 * N_NEAR] = np.append(number, moment)
    for distance in range(min(grid.n_bins, remote)):
        scale, is_far = top**-distance, distance >= far
        jump[distance] = passed = math.floor(math.log1p(scale) / math.log(top) + 1e-9)
        nodes = slice(N_NEAR, N_ALL) if is_far else slice(0, N_NEAR)
        found = _crossing_weights(top, scale, top ** (passed + 1), is_far)
        singles[distance, nodes, 2 * N_NEAR :] = found.reshape(-1, 2 * N_NEAR) / scale
    fit = shapes.reshape(N_NEAR, -1), slopes, lowest, highest - lowest
    return Tables(weights, _remote_weights(top), *fit, singles.view(np.float64), jump, far, remote)
