"""What drops break into, by collision and on their own."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.physics.low_list_fragments import low_list
from parcelbin.physics.mcfarquhar_fragments import mcfarquhar
from parcelbin.physics.pairs import DropPairs
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import exp
from parcelbin.simd.lanes import Real

# m. The fragment laws were fitted to no smaller drops. With one, a pair bounces or coalesces.
SMALLEST_DISRUPTIVE_RADIUS = 175e-6
# m. Straub's normal ranges were fitted to raindrops; for drizzle their tails would reach to zero.
SMALLEST_FRAGMENT_RADIUS = 5e-6
# m. Srivastava's rate does not vanish for small drops, and would shatter cloud droplets.
SMALLEST_UNSTABLE_RADIUS = 0.5e-3


def straub(pairs: DropPairs, radius_edges: Array) -> Array:
    """Fragments per breakup in each bin, without the one large drop that takes the remainder.

    Ranges 1 to 3 of Straub et al. (2010), J. Atmos. Sci. 67, 576, as Eqs. 17 to 28 of
    Jacobson (2011) give them. Their lengths are in cm.
    """
    from scipy.special import ndtr

    weber = pairs.kinetic_energy / pairs.merged_surface_energy
    impact = (1e6 * pairs.kinetic_energy * weber)[:, None]
    edges = 200.0 * np.maximum(radius_edges, SMALLEST_FRAGMENT_RADIUS)
    fragments = np.zeros((impact.size, edges.size - 1))

    def add(count: Array, axis: Array, mean: Array, variance: Array) -> None:
        rows = count[:, 0] > 0.0
        below = ndtr((axis - mean[rows]) / np.sqrt(variance[rows]))
        share = np.diff(below)
        share[share < 1e-5] = 0.0  # keeps the tables sparse
        fragments[rows] += count[rows] * share / np.maximum(share.sum(1, keepdims=True), 1e-9)

    log_variance = np.log1p(0.0125**2 * impact / 12.0 / 0.04**2)
    count = 0.088 * (impact / pairs.radius_ratio[:, None] - 7.0)
    add(count, np.log(edges), np.log(0.04) - log_variance / 2.0, log_variance)

    excess = impact - 21.0
    add(0.22 * excess, edges, np.full_like(impact, 0.095), (0.007 * excess) ** 2 / 12.0)

    count = np.minimum(0.04 * (46.0 - impact), 1.0)
    width = 0.01 * (1.0 + 0.76 * np.sqrt(impact))
    add(count, edges, 0.9 * 200.0 * pairs.small_radius[:, None], width**2 / 12.0)
    return fragments


class FragmentLaw(NamedTuple):
    counts: Callable[[DropPairs, Array], Array]  # (pair, bin), from the pairs and the radius edges
    has_remnant: bool = True  # one more drop takes the mass that is left
    smallest_radius: float = SMALLEST_DISRUPTIVE_RADIUS  # of a drop that can break another


def feingold(mean_mass: float) -> FragmentLaw:
    """The law of Feingold et al. (1988), J. Atmos. Sci. 45, 3387: exponential in mass."""

    def counts(pairs: DropPairs, radius_edges: Array) -> Array:
        shares = -np.diff(np.exp(-WATER_SPHERE * radius_edges**3 / mean_mass))
        shares[shares < 1e-9 * shares.max()] = 0.0  # keeps the tables sparse
        return np.outer((pairs.small_mass + pairs.large_mass) / mean_mass, shares)

    return FragmentLaw(counts, has_remnant=False, smallest_radius=0.0)


FRAGMENTS = {
    "straub": FragmentLaw(straub),
    "low_list": FragmentLaw(low_list),
    "mcfarquhar": FragmentLaw(mcfarquhar),
}


@formula
def spontaneous_rate(radius: Real) -> Real:
    """Breakups per drop [s-1]: Srivastava (1971), J. Atmos. Sci. 28, 410."""
    return 2.94e-7 * exp(3400.0 * radius)


def spontaneous_fragments(parent_radius: Array, radius_edges: Array) -> Array:
    """Fragments in each bin (columns) from each parent (rows): Srivastava (1971)."""
    relative = np.minimum(radius_edges / parent_radius[:, None], 1.0)
    return -62.3 * np.diff(np.exp(-7.0 * relative))
