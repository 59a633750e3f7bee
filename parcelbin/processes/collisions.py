"""Coagulation and breakup, taking turns within a step so that long steps keep their balance."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from parcelbin.clock import setting_up
from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.grid import Grid
from parcelbin.physics.fragments import FragmentLaw
from parcelbin.physics.pairs import DropPairs, PairFunction
from parcelbin.processes.air_lattice import (
    MOST_NODES_PER_TILE,
    AirLattice,
    Blend,
    Placement,
    fill_blend,
)
from parcelbin.processes.breakup import collisional
from parcelbin.processes.breakup.spontaneous import break_spontaneously
from parcelbin.processes.breakup.tables import (
    BreakupTables,
    empty_tables,
    spontaneous_shares,
    with_row,
)
from parcelbin.processes.coagulation.categories import LIQUID, pairings
from parcelbin.processes.coagulation.contract import N_TABLES, Solver
from parcelbin.processes.coagulation.fixed_steps import TIME_SCHEMES
from parcelbin.processes.coagulation.forward import coagulation_workspace
from parcelbin.processes.coagulation.rates import Method
from parcelbin.processes.coagulation.stepper import coagulate
from parcelbin.simd.compiler import entry_point
from parcelbin.simd.functions import any_lane, broadcast, maximum
from parcelbin.simd.lanes import lane_zeros
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import (
    even_step,
    form_tiles,
    load_amounts,
    next_tile,
    store_amounts,
)
from parcelbin.state import Air, State, by_cell

# A turn of breakup moves at most this share of the raindrops, and lasts at most this long [s].
_TURNOVER_PER_TURN = 0.03
_LONGEST_TURN = 10.0


@dataclass(frozen=True)
class CollisionLaws:
    """Without a solver no drops coalesce, and without fragments no collision breaks them."""

    kernel: PairFunction
    coalescence: PairFunction
    fixed_speeds: bool
    solver: Solver | None
    solver_settings: Mapping[str, Any]
    time_scheme: str
    fragments: FragmentLaw | None
    spontaneous: bool

    def coalescence_kernel(self, pairs: DropPairs) -> Array:
        return self.kernel(pairs) * self.coalescence(pairs)

    def breakup_kernel(self, pairs: DropPairs) -> Array:
        return self.kernel(pairs) * (1.0 - self.coalescence(pairs))


class _Setup(NamedTuple):
    method: Method  # its address is zero without coagulation
    breakup: BreakupTables  # without rows if no collision breaks a drop
    spontaneous_shares: Array  # likewise
    mass_centres: Array


class Collisions:
    def __init__(self, grid: Grid, laws: CollisionLaws, lattice: AirLattice, threads: int) -> None:
        self._grid, self._laws, self._lattice, self._threads = grid, laws, lattice, threads
        solver = laws.solver
        method = Method(
            address=solver.address() if solver else 0,
            tables=solver.padded_tables(grid, **laws.solver_settings)
            if solver
            else (np.empty((0, 0, 0)),) * N_TABLES,
            work_per_bin=solver.work_per_bin if solver else 0,
            moments=solver.moments if solver else 2,
            update=int(solver.update) if solver else 0,
            faintest_share=solver.faintest_share if solver else 0.0,
            shifts_bins=bool(solver and solver.shifts_bins),
            tableau=TIME_SCHEMES[laws.time_scheme],
            mass_edges=grid.mass_edges,
            reach=math.floor(grid.bins_per_doubling + 1e-6) + 2,
            pairings=pairings(1),
            kernel=np.empty((1, 0, 0)),
        )
        shares = spontaneous_shares(grid) if laws.spontaneous else np.empty((0, grid.n_bins))
        self._setup = _Setup(method, empty_tables(grid), shares, grid.mass_centres)

    def step(self, state: State, dt: float, air_before: Air) -> None:
        number = by_cell(state.number)
        placement, cells, missing = self._lattice.place(
            by_cell(state.temperature), by_cell(state.pressure), _cloudy_cells(number)
        )
        if missing.size:
            with setting_up():
                for node in np.unique(missing):
                    self._tabulate(node)
        tiles = form_tiles(cells)
        arrays = number, by_cell(state.mass), by_cell(state.dry_air_density)
        share_tiles(_collide, len(tiles), self._threads, tiles, *arrays, placement, self._setup, dt)
        if self._laws.solver:
            self._laws.solver.raise_failure()

    def _tabulate(self, node: int) -> None:
        laws, (method, breakup, *others) = self._laws, self._setup
        temperature, pressure = self._lattice.air_at(node)
        pairs_of = functools.partial(
            DropPairs.of_masses,
            temperature=temperature,
            pressure=pressure,
            fixed_speeds=laws.fixed_speeds,
        )
        if laws.solver:
            kernel = laws.coalescence_kernel(pairs_of(*laws.solver.kernel_masses(self._grid)))
            row = laws.solver.prepare_kernel(self._grid, kernel)
            method = method._replace(kernel=np.vstack([*method.kernel[0], row])[None])
        if laws.fragments:
            breakup = with_row(breakup, self._grid, pairs_of, laws.breakup_kernel, laws.fragments)
        self._setup = _Setup(method, breakup, *others)
        self._lattice.mark_tabulated(node)


@entry_point
def _cloudy_cells(number: Array) -> Indices:
    n_categories, n_bins, n_cells = number.shape
    cloudy = np.zeros(n_cells, dtype=np.intp)
    for category in range(n_categories):
        for k in range(n_bins):
            for cell in range(n_cells):
                cloudy[cell] |= number[category, k, cell] > TRACE_NUMBER
    count = 0
    for cell in range(n_cells):
        if cloudy[cell]:
            cloudy[count] = cell
            count += 1
    return cloudy[:count]


@entry_point
def _collide(
    counter: Indices,
    tiles: Indices,
    number: Array,
    mass: Array,
    density: Array,
    placement: Placement,
    setup: _Setup,
    dt: float,
) -> None:
    method, breakup, shares, centres = setup
    n_categories, n_components, n_bins, _ = mass.shape
    amounts = lane_zeros((n_categories, n_bins, 1 + n_components))
    drops, edges = amounts[LIQUID], method.mass_edges
    nodes = Blend(np.empty(MOST_NODES_PER_TILE, dtype=np.intp), lane_zeros((MOST_NODES_PER_TILE,)))
    coagulation_work = coagulation_workspace(method, n_categories, n_bins, 1 + n_components)
    breakup_work = collisional.breakup_workspace(breakup, n_bins, 1 + n_components)
    disruptive = breakup.rate.size > 0
    takes_turns = method.tableau.size == 0 and breakup.rate.size + shares.size > 0

    while True:
        tile = next_tile(counter)
        if tile >= tiles.shape[0]:
            return
        cells = tiles[tile]
        for category in range(n_categories):
            load_amounts(number[category], mass[category], cells, amounts[category])
        count = fill_blend(placement, cells, density, nodes)
        blend = Blend(nodes.rows[:count], nodes.weights[:count])
        if disruptive:
            collisional.blend_pair_rates(breakup, blend, breakup_work)

        remaining = broadcast(dt)
        while any_lane(remaining > 0.0):
            turns_per_second = 1.0 / _LONGEST_TURN if takes_turns else 0.0
            if takes_turns and disruptive:
                turnover = collisional.collisional_turnover(
                    drops, breakup.first, edges, breakup_work
                )
                turns_per_second = maximum(turns_per_second, turnover / _TURNOVER_PER_TURN)
            turn = even_step(remaining, turns_per_second)
            if method.address:
                coagulate(amounts, turn, method, blend, coagulation_work)
            if disruptive:
                collisional.break_by_collision(
                    drops, turn, breakup, blend, edges, centres, breakup_work
                )
            break_spontaneously(drops, turn, shares, centres)
            remaining -= turn

        for category in range(n_categories):
            store_amounts(number[category], mass[category], cells, amounts[category])
