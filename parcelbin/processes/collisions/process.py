"""Coagulation and breakup as a process: tables for the air at hand, and the loop over tiles."""

import functools
import math
import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from parcelbin.clock import setting_up
from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.core.grid import Grid
from parcelbin.core.state import Air, State, by_cell, particle_bins
from parcelbin.numerics.air_lattice import (
    MOST_NODES_PER_TILE,
    AirLattice,
    Blend,
    Placement,
    fill_blend,
)
from parcelbin.processes.collisions.breakup import collisional
from parcelbin.processes.collisions.breakup.tables import (
    empty_tables,
    spontaneous_shares,
    with_row,
)
from parcelbin.processes.collisions.coagulation.contract import (
    DRY_AIR_DENSITY,
    N_TABLES,
    Solver,
    Update,
)
from parcelbin.processes.collisions.coagulation.fixed_steps import TIME_SCHEMES
from parcelbin.processes.collisions.coagulation.rates import Method, blend_kernel
from parcelbin.processes.collisions.coagulation.solvers import SOLVERS
from parcelbin.processes.collisions.laws import CollisionLaws
from parcelbin.processes.collisions.riming import RimingEffects, finish_riming
from parcelbin.processes.collisions.splitting import Setup, split_step, splitting_workspace
from parcelbin.simd.compiler import entry_point
from parcelbin.simd.lanes import lane_zeros
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import (
    Bins,
    FieldLayout,
    form_tiles,
    frozen_water,
    load,
    load_amounts,
    next_tile,
    store,
    store_amounts,
    tile_amounts,
)


class Scheme(NamedTuple):
    """How the collection equation is solved."""

    solver: Solver
    settings: Mapping[str, Any]  # the values of the solver's keys
    time_scheme: str

    @classmethod
    def from_settings(cls, settings: Any, grid: Grid) -> "Scheme":
        """`settings` has the keys of &coagulation as attributes."""
        solver = SOLVERS[settings.solver]
        solver = solver.for_model(grid) if solver.for_model else solver
        return cls(
            solver, {key: getattr(settings, key) for key in solver.keys}, settings.time_scheme
        )


class _Cells(NamedTuple):
    bins: Bins
    temperature: Array
    density: Array
    staying: Array  # (pairing, cell)


def _method(grid: Grid, layout: FieldLayout, scheme: Scheme | None, pairings: Indices) -> Method:
    solver = scheme.solver if scheme else None
    return Method(
        address=solver.address() if solver else 0,
        tables=scheme.solver.padded_tables(grid, **scheme.settings)
        if scheme
        else (np.empty((0, 0, 0)),) * N_TABLES,
        work_per_bin=solver.work_per_bin if solver else 0,
        moments=solver.moments if solver else 2,
        update=int(solver.update) if solver else 0,
        faintest_share=solver.faintest_share if solver else 0.0,
        shifts_bins=bool(solver and solver.shifts_bins),
        tableau=TIME_SCHEMES[scheme.time_scheme if scheme else "auto"],
        mass_edges=grid.mass_edges,
        layout=layout,
        reach=math.floor(grid.bins_per_doubling + 1e-6) + 2,
        pairings=pairings,
        kernel=np.empty((len(pairings), 0, 0)),
    )


class Collisions:
    """Without a scheme no particles coalesce."""

    def __init__(
        self,
        grid: Grid,
        layout: FieldLayout,
        laws: CollisionLaws,
        scheme: Scheme | None,
        riming: RimingEffects,
        lattice: AirLattice,
        threads: int,
    ) -> None:
        self._grid, self._laws, self._lattice, self._threads = grid, laws, lattice, threads
        self._solver = scheme.solver if scheme else None
        self._lock = threading.Lock()
        self._categories = [(small, large) for small, large, _ in laws.pairings.tolist()]
        shares = spontaneous_shares(grid) if laws.spontaneous else np.empty((0, grid.n_bins))
        method, breakup = (
            _method(grid, layout, scheme, laws.pairings),
            empty_tables(grid, laws.fragments),
        )
        self._setup, self._riming = Setup(method, breakup, shares, grid.mass_centres), riming

    def step(self, state: State, dt: float, air_before: Air) -> None:
        bins, temperature = particle_bins(state), by_cell(state.temperature)
        cells = _cloudy_cells(bins.number)
        with self._lock:  # a host's threads may share the model
            placement, by_air, missing = self._lattice.place(
                temperature, by_cell(state.pressure), cells
            )
            if missing.size:
                with setting_up():
                    self._tabulate(np.unique(missing))
        # Like air makes the kernel quick to blend. Blended only once, it costs less than the
        # gathering of cells from all over the state.
        tiles = form_tiles(cells if self._setup.method.update == Update.IMPLICIT else by_air)
        staying = np.ones((len(self._categories), temperature.size))
        for row in range(1, len(staying)):
            staying[row] = self._laws.staying_share(self._categories[row], temperature)
        arrays = _Cells(bins, temperature, by_cell(state.dry_air_density), staying)
        arguments = tiles, arrays, placement, self._setup, self._riming, dt
        share_tiles(_collide, len(tiles), self._threads, *arguments)
        if self._solver:
            self._solver.raise_failure()

    def _tabulate(self, nodes: Indices) -> None:
        grid, laws, solver = self._grid, self._laws, self._solver
        method, breakup = self._setup.method, self._setup.breakup
        airs = [self._lattice.air_at(node) for node in nodes]
        if solver:
            masses = solver.kernel_masses(grid)
            rows = np.array(
                [
                    [
                        solver.prepare_kernel(grid, laws.collection_kernel(categories, masses, air))
                        for air in airs
                    ]
                    for categories in self._categories
                ]
            )
            method = method._replace(
                kernel=np.hstack([method.kernel, rows]) if method.kernel.size else rows
            )
        if laws.fragments:
            for air in airs:
                drops = functools.partial(laws.pairs, (LIQUID, LIQUID), air=air)
                breakup = with_row(breakup, grid, drops, laws.breakup_kernel, laws.fragments)
        self._setup = self._setup._replace(method=method, breakup=breakup)
        for node in nodes:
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
    state: _Cells,
    placement: Placement,
    setup: Setup,
    riming: RimingEffects,
    dt: float,
) -> None:
    method, edges = setup.method, setup.method.mass_edges
    amounts, density = tile_amounts(state.bins), state.density
    n_categories, n_bins, _ = amounts.shape
    nodes = Blend(np.empty(MOST_NODES_PER_TILE, dtype=np.intp), lane_zeros((MOST_NODES_PER_TILE,)))
    work = splitting_workspace(setup, n_categories, n_bins)
    rates = work.coagulation.rates

    while True:
        tile = next_tile(counter)
        if tile >= tiles.shape[0]:
            return
        cells = tiles[tile]
        load_amounts(state.bins, cells, amounts)
        count = fill_blend(placement, cells, density, nodes)
        blend = Blend(nodes.rows[:count], nodes.weights[:count])
        rates.cells[DRY_AIR_DENSITY] = load(density, cells)
        for row in range(state.staying.shape[0]):
            rates.staying[row] = load(state.staying[row], cells)
        blend_kernel(method, blend, rates)
        frozen = frozen_water(amounts)
        if setup.breakup.rate.size:
            collisional.blend_pair_rates(setup.breakup, blend, work.breakup)
        split_step(amounts, dt, setup, blend, work)
        if n_categories > 1:
            temperature = load(state.temperature, cells)
            warmed = finish_riming(amounts, frozen, temperature, riming, edges, method.layout)
            store(state.temperature, cells, warmed)
        store_amounts(state.bins, cells, amounts)
