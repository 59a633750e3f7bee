"""How often pairs of bins break up, and into what."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.core.grid import Grid
from parcelbin.physics import fragments as laws
from parcelbin.physics.pairs import DropPairs, PairFunction

# Of the parents' mass. On a coarse grid the small fragments can seem to outweigh their parents.
_MOST_FRAGMENTED = 0.9
_NEGLIGIBLE = 1e-7  # fragments in a bin, and their share of the mass; the others make up for them


class BreakupTables(NamedTuple):
    """One row for each node of the air lattice. Pairs run as (first, first), (first, first + 1),
    (first + 1, first + 1) and so on. Products have their bins' central masses."""

    first: int  # the first bin whose drops can break another
    rate: Array  # (row, pair), m3 s-1; halved for a bin with itself
    lost: Array  # (row, pair): the chance that the large drop does not end in its own bin
    starts: Indices  # (row, pair + 1): where the pair's entries begin in the next two
    product_bin: Indices
    product_rate: Array  # m3 s-1: the rate times the products in that bin


def empty_tables(grid: Grid, fragments: laws.FragmentLaw | None) -> BreakupTables:
    first = int(
        np.searchsorted(grid.radius_edges[1:], fragments.smallest_radius if fragments else np.inf)
    )
    n_pairs = math.comb(grid.n_bins - first + 1, 2)
    starts = np.empty((0, n_pairs + 1), dtype=np.intp)
    nothing = np.empty((0, n_pairs))
    return BreakupTables(first, nothing, nothing, starts, np.empty(0, dtype=np.intp), np.empty(0))


def _place_remnant(grid: Grid, mass: Array) -> Array:
    """One drop of each mass, shared between two bin centres so that number and mass are kept."""
    centres = grid.mass_centres
    position = np.interp(mass, centres, np.arange(grid.n_bins))
    shares = np.maximum(1.0 - np.abs(position[:, None] - np.arange(grid.n_bins)), 0.0)
    held = (shares * centres).sum(axis=1)
    return np.asarray(shares * (mass / held)[:, None])  # off the grid, mass alone


def _add_remnant(grid: Grid, small: Indices, large: Indices, products: Array) -> Array:
    """Add the drop that takes the remainder, and return the chance that it is in another bin."""
    centres, pair = grid.mass_centres, np.arange(large.size)
    parents = centres[small] + centres[large]
    products /= np.maximum((products * centres).sum(axis=1) / (_MOST_FRAGMENTED * parents), 1.0)[
        :, None
    ]
    remnant = _place_remnant(grid, parents - (products * centres).sum(axis=1))
    # Most collisions hardly change the large drop. Counting it as lost and made again would make
    # the implicit step slow every collision down.
    stays = np.where(small < large, np.minimum(remnant[pair, large], 1.0), 0.0)
    remnant[pair, large] -= stays
    products += remnant
    return 1.0 - stays


def with_row(
    tables: BreakupTables,
    grid: Grid,
    pairs_of: Callable[[tuple[Array, Array]], DropPairs],
    kernel: PairFunction,
    fragments: laws.FragmentLaw,
) -> BreakupTables:
    """The tables with one more state of the air. Each pair of bins is averaged over four points."""
    large, small = (index + tables.first for index in np.tril_indices(grid.n_bins - tables.first))
    centres = grid.mass_centres
    gauss = grid.mass_ratio ** (np.array([-0.5, 0.5]) / math.sqrt(3.0))
    rate, products = np.zeros(large.size), np.zeros((large.size, grid.n_bins))
    for small_factor in gauss:
        for large_factor in gauss:
            pairs = pairs_of((centres[small] * small_factor, centres[large] * large_factor))
            part = 0.25 * kernel(pairs) * (pairs.small_radius >= fragments.smallest_radius)
            rate += part
            products += part[:, None] * fragments.counts(pairs, grid.radius_edges)
    products /= np.where(rate > 0.0, rate, 1.0)[:, None]

    lost = (
        _add_remnant(grid, small, large, products) if fragments.has_remnant else np.ones(large.size)
    )
    masses = products * centres
    is_light = masses < _NEGLIGIBLE * masses.sum(axis=1, keepdims=True)
    products[is_light & (products < _NEGLIGIBLE)] = 0.0
    rate[~products.any(axis=1)] = 0.0
    parents = centres[small] + lost * centres[large]
    products *= (parents / np.maximum((products * centres).sum(axis=1), 1e-200))[:, None]

    rate[small == large] *= 0.5
    products *= rate[:, None]
    owner, product_bin = np.nonzero(products)
    starts = tables.product_bin.size + np.searchsorted(owner, np.arange(large.size + 1))
    return BreakupTables(
        tables.first,
        np.vstack([tables.rate, rate]),
        np.vstack([tables.lost, lost]),
        np.vstack([tables.starts, starts]),
        np.concatenate([tables.product_bin, product_bin]),
        np.concatenate([tables.product_rate, products[owner, product_bin]]),
    )


def spontaneous_shares(grid: Grid) -> Array:
    """The share of an unstable drop's mass that its fragments take to each bin, as (parent, bin).

    The rows are the last bins of the grid.
    """
    parents = grid.radius_centres[grid.radius_centres >= laws.SMALLEST_UNSTABLE_RADIUS]
    mass = laws.spontaneous_fragments(parents, grid.radius_edges) * grid.mass_centres
    return np.asarray(mass / mass.sum(axis=1, keepdims=True))
