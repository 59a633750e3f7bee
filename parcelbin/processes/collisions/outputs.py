"""The rate of collisions after which the particles part again, whole or in fragments."""

import math
from itertools import combinations_with_replacement, product

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import LIQUID, NAMES
from parcelbin.core.grid import Grid
from parcelbin.core.outputs import Constant, Series, Snapshot
from parcelbin.core.state import State, by_cell
from parcelbin.numerics.air_lattice import AirLattice
from parcelbin.numerics.sums import sum_over_pairs
from parcelbin.particles.geometry import RADIUS, STOKES_FACTOR
from parcelbin.particles.state_geometry import described, icy_tiles
from parcelbin.physics.impaction import FallingParticle, swept_volume
from parcelbin.processes.collisions.assembly import air_lattice, collision_laws
from parcelbin.processes.collisions.ice.stepper import falling_of
from parcelbin.processes.collisions.laws import CollisionLaws
from parcelbin.processes.collisions.published.solvers.bin_pairs import centre_pairs


def category_pairs(n_categories: int) -> list[tuple[int, int]]:
    return list(combinations_with_replacement(range(n_categories), 2))


class Rebound:
    def __init__(self, grid: Grid, laws: CollisionLaws, lattice: AirLattice) -> None:
        self._grid, self.laws, self._lattice = grid, laws, lattice
        self._tables: dict[tuple[int, tuple[int, int]], Array] = {}

    def _table(self, node: int, categories: tuple[int, int]) -> Array:
        """The kernel of rebound as (bin, bin), averaged over four points."""
        if (node, categories) not in self._tables:
            laws, grid, air = self.laws, self._grid, self._lattice.air_at(node)
            kernel = laws.rebound_kernel if categories == (LIQUID, LIQUID) else laws.frozen_kernel
            second, first = centre_pairs(grid)
            gauss = grid.mass_ratio ** (np.array([-0.5, 0.5]) / math.sqrt(3.0))
            points = [
                kernel(laws.pairs(categories, (one * first, other * second), air))
                for one, other in product(gauss, gauss)
            ]
            self._tables[node, categories] = np.mean(points, axis=0).reshape(grid.n_bins, -1)
        return self._tables[node, categories]

    def rates(self, state: State) -> Array:
        """The rebounds per kg of dry air and second, as (cell, pair of categories)."""
        number, temperature = by_cell(state.number), by_cell(state.temperature)
        occupied = number.max(axis=1) > TRACE_NUMBER
        pairs = category_pairs(len(number))
        placement, _, _ = self._lattice.place(
            temperature, by_cell(state.pressure), np.arange(temperature.size)
        )
        rates = np.zeros((temperature.size, len(pairs)))
        for index, (first, second) in enumerate(
            pairs[: None if self.laws.has_frozen_tables else 1]
        ):
            # The table of two drops holds only those that part.
            staying = self.laws.staying_share((first, second), temperature)
            parting = 1.0 if second == LIQUID else 1.0 - staying
            scale = parting * by_cell(state.dry_air_density) * (0.5 if first == second else 1.0)
            weights = placement.weights * (scale * occupied[first] * occupied[second])[:, None]
            for node in np.unique(placement.nodes[weights > 0.0]):
                cells, corners = np.nonzero((placement.nodes == node) & (weights > 0.0))
                table = self._table(node, (first, second))
                sums = sum_over_pairs(table, number[first], number[second], cells)
                rates[cells, index] += weights[cells, corners] * sums
        return rates


def _swept_rebound(case: Case, laws: CollisionLaws, state: State) -> Array:
    """The rebounds by the kernel that follows from the frozen properties of the bins."""
    number, values, _, _ = described(state, icy_tiles(state), falling_of(case, laws), 1)
    pairs, temperature = category_pairs(len(NAMES)), by_cell(state.temperature)
    rates = np.zeros((temperature.size, len(pairs)))
    for index, pair in ((at, pair) for at, pair in enumerate(pairs) if LIQUID not in pair):
        rows = [kind - len(NAMES) for kind in pair]
        cells = np.flatnonzero(number[rows].any(axis=1).all(axis=0))
        places = [np.ix_(number[row].any(axis=1), cells) for row in rows]
        one, other = (
            np.array(
                [one[place] for one in (number[row], *values[row, RADIUS - 1 : STOKES_FACTOR])]
            )
            for row, place in zip(rows, places, strict=True)
        )
        kernel = swept_volume(
            FallingParticle(*one[1:, :, None]), FallingParticle(*other[1:]), laws.sweeping
        )
        meetings = (one[0, :, None] * other[0] * kernel).sum(axis=(0, 1))
        rates[cells, index] = meetings * (0.5 if pair[0] == pair[1] else 1.0)
        rates[:, index] *= 1.0 - laws.staying_share(pair, temperature)
    return np.asarray(rates * by_cell(state.dry_air_density)[:, None])


def _rebound_rate(now: Snapshot) -> Array:
    if Rebound not in now.kept:  # its tables serve the whole run
        laws = collision_laws(now.case)
        now.kept[Rebound] = Rebound(now.case.grid, laws, air_lattice(now.case))
    rates, laws = now.kept[Rebound].rates(now.state), now.kept[Rebound].laws
    return np.asarray(
        rates + _swept_rebound(now.case, laws, now.state) if laws.has_frozen_properties else rates
    )


def _pair_names(case: Case) -> Array:
    names = case.categories
    return np.array([f"{names[one]}_{names[other]}" for one, other in category_pairs(len(names))])


OUTPUTS = (
    Constant(
        "category_pair_name",
        "category_pair",
        None,
        "names of two categories that collide",
        _pair_names,
        is_label=True,
    ),
    Series(
        "rebound_rate",
        "cell category_pair",
        "kg-1 s-1",
        "collisions after which the particles part again",
        _rebound_rate,
    ),
)
