"""Coagulation and breakup as a process: tables for the air at hand, and the kernels' calls."""

import functools
import threading
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from parcelbin.clock import setting_up
from parcelbin.constants import USUAL_TOLERANCE, Array, Indices
from parcelbin.core.categories import LIQUID
from parcelbin.core.grid import Grid
from parcelbin.core.state import Air, State, by_cell
from parcelbin.numerics.air_lattice import AirLattice, Placement
from parcelbin.particles import projection
from parcelbin.particles.amounts import Thresholds, accumulators_in, thresholds_on
from parcelbin.particles.layout import Bins, FieldLayout
from parcelbin.particles.populations import cohort_bins, particle_bins, without_bins
from parcelbin.processes.collisions.breakup.kernel import Breaking, Times, break_up
from parcelbin.processes.collisions.breakup.tables import empty_tables, spontaneous_shares, with_row
from parcelbin.processes.collisions.cloudy_cells import cloudy_cells
from parcelbin.processes.collisions.cohorts import pairs
from parcelbin.processes.collisions.integrals import fitted_kernel
from parcelbin.processes.collisions.laws import CollisionLaws
from parcelbin.processes.collisions.method import (
    LAW,
    CoagulationCells,
    IntegralTables,
    Method,
    Problem,
    Solver,
    Update,
)
from parcelbin.processes.collisions.solvers import SOLVERS
from parcelbin.processes.collisions.step_control import TIME_SCHEMES
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import form_tiles


class Scheme(NamedTuple):
    """How the collection equation is solved."""

    solver: Solver
    settings: Mapping[str, Any]  # the values of the solver's keys
    time_scheme: str

    @classmethod
    def from_settings(cls, settings: Any) -> "Scheme":
        """Read the scheme from an object that has the keys of &coagulation as attributes."""
        solver = SOLVERS[settings.solver]
        values = {key: getattr(settings, key) for key in solver.keys}
        return cls(solver, values, settings.time_scheme)


class Shapes(NamedTuple):
    """What the collisions of a state with frozen properties need besides."""

    # This gives the bins and cohorts with the tracers of riming, once the cohorts have collided.
    traced: Callable[[], tuple[Bins, Bins]]
    geometry: Bins


def _pairings(laws: CollisionLaws, has_cohorts: bool) -> dict[str, Any]:
    """The fields of `Method` that say which categories collide."""
    rows = np.column_stack([laws.pairings, np.arange(len(laws.pairings))])
    rows = projection.with_projected(rows) if has_cohorts else rows
    with_ice = rows[:, LAW] > 0
    tabulated = rows[~with_ice | laws.has_frozen_tables]
    predicted = rows[with_ice & (laws.has_frozen_properties and any(laws.sweeping))]
    return {
        "pairings": np.vstack([tabulated, predicted]),
        "n_tabulated": len(tabulated),
        "n_projected": int(has_cohorts),
    }


def _method(
    grid: Grid, layout: FieldLayout, scheme: Scheme, laws: CollisionLaws, tolerance: float
) -> Method:
    solver, sum_kernel = scheme.solver, np.empty(0)
    if laws.has_frozen_properties:
        sum_kernel = solver.prepare_kernel(grid, np.add(*solver.kernel_masses(grid)))
    return Method(
        tableau=TIME_SCHEMES[scheme.time_scheme],
        holds_first_rates=scheme.time_scheme == "euler" and solver.update == Update.RATES,
        tolerance=tolerance,
        mass_edges=grid.mass_edges,
        layout=layout,
        kernel=np.empty((0, 0, 0)),
        sum_kernel=sum_kernel[None],
        sweeping=laws.sweeping,
        rebound=laws.rebound,
        **_pairings(laws, has_cohorts=False),
    )


class Collisions:
    """Steps coalescence and breakup. Without a scheme no particles coalesce."""

    def __init__(
        self,
        grid: Grid,
        layout: FieldLayout,
        laws: CollisionLaws,
        scheme: Scheme | None,
        lattice: AirLattice,
        threads: int,
        threshold_masses: Array | tuple[()] = (),
        accumulators: slice = slice(0),
        tolerance: float = USUAL_TOLERANCE,
    ) -> None:
        self._grid, self.laws, self._lattice, self._threads = grid, laws, lattice, threads
        self._solver = scheme.solver if scheme else None
        self._lock, self.accumulators = threading.Lock(), accumulators
        self._categories = [(small, large) for small, large, _ in laws.pairings.tolist()]
        if scheme:
            self._method = _method(grid, layout, scheme, laws, tolerance)
            self._prepared = scheme.solver.prepare(grid, scheme.settings)
        self._is_divided = not scheme or scheme.time_scheme == "auto"
        self._breaking = Breaking(
            empty_tables(grid, laws.fragments),
            spontaneous_shares(grid) if laws.spontaneous else np.empty((0, grid.n_bins)),
            grid.mass_edges,
            grid.mass_centres,
            tolerance if self._is_divided else 0.0,
            bool(scheme),
        )
        fitted = np.empty((laws.pairings[:, :2].max() + 1, 0, *[2 * grid.n_bins] * 2))
        self._integral_tables = IntegralTables(
            thresholds_on(grid.mass_edges, threshold_masses), fitted
        )
        self._with_cohorts = _pairings(laws, has_cohorts=True)
        self._cohort_kernel = np.empty((0, 0))  # (row, point)
        self._airs: list[tuple[float, float]] = []  # of the rows

    def step(self, state: State, dt: float, air_before: Air) -> None:
        self.collide(state, dt)

    def collide(
        self,
        state: State,
        dt: float,
        thresholds: Thresholds | None = None,
        shapes: Shapes | None = None,
    ) -> None:
        """Take a step without latent heat. The accumulators may have other `thresholds`."""
        bins, temperature = particle_bins(state), by_cell(state.temperature)
        bins = bins._replace(frozen_properties=bins.mass[:, :0])
        cohorts = cohort_bins(state) if self._solver else without_bins(cohort_bins(state))
        cloudy = cloudy_cells(bins.number, cohorts.number)
        with self._lock:  # a host's threads may share the model
            placement, by_air, missing = self._lattice.place(
                temperature, by_cell(state.pressure), cloudy
            )
            if missing.size:
                with setting_up():
                    self._tabulate(np.unique(missing))
            if cohorts.number.size and len(self._cohort_kernel) < len(self._airs):
                with setting_up():
                    self._tabulate_for_cohorts()
        if self._solver and self._solver.prefers_like_air:
            cloudy = by_air()
        staying = np.ones((len(self._categories), temperature.size))
        for row in range(1, len(staying)):
            staying[row] = self.laws.staying_share(self._categories[row], temperature)
        density = by_cell(state.dry_air_density)
        accumulators = accumulators_in(state)[self.accumulators]
        thresholds = thresholds or self._integral_tables.thresholds
        tiles = form_tiles(cloudy)
        if cohorts.number.size:
            variance = by_cell(state.further.get("cohort_variance", state.aerosol_number[:0]))
            drops = pairs.Cohorts(cohorts, variance), bins, self._grid.mass_edges
            kernel = pairs.CohortKernel(self._cohort_kernel, placement, density)
            arguments = *drops, kernel, (thresholds.masses, accumulators), dt
            share_tiles(pairs.collide_cohorts, len(tiles), self._threads, tiles, *arguments)
        particles = (*shapes.traced(), shapes.geometry) if shapes else (bins, cohorts, bins)
        cells = CoagulationCells(
            *particles, density, staying, accumulators, np.full(temperature.size, float(dt))
        )
        if not (self.laws.fragments or self.laws.spontaneous):
            self._coagulate(tiles, cells, placement, thresholds)
        else:
            self._alternate(cloudy, tiles, cells, placement, thresholds)

    def _alternate(
        self,
        cloudy: Indices,
        tiles: Indices,
        cells: CoagulationCells,
        placement: Placement,
        thresholds: Thresholds,
    ) -> None:
        """Alternate coalescence and breakup, for as long as any cell has time left."""
        times = Times(cells.duration.copy(), cells.duration, np.zeros(cells.duration.size))
        air = cells.density, placement
        sampled = thresholds if thresholds.masses.size else None
        arguments = cells.bins, air, self._breaking, times, sampled, cells.accumulators
        if not self._is_divided:
            self._coagulate(tiles, cells, placement, thresholds)
        while True:
            share_tiles(break_up, len(tiles), self._threads, tiles, *arguments)
            if self._is_divided:
                self._coagulate(tiles, cells, placement, thresholds)
            cloudy = cloudy[times.owed[cloudy] > 0.0]
            if not cloudy.size:
                return
            tiles = form_tiles(cloudy)

    def _coagulate(
        self, tiles: Indices, cells: CoagulationCells, placement: Placement, thresholds: Thresholds
    ) -> None:
        if not self._solver:
            return
        method = self._method
        if cells.cohorts.number.size:
            method = method._replace(**self._with_cohorts)
        integral_tables = self._integral_tables._replace(thresholds=thresholds)
        problem = Problem(tiles, cells, placement, method, integral_tables)
        self._solver.step(self._prepared, problem, self._threads)

    def _tabulate(self, nodes: Indices) -> None:
        grid, laws, solver = self._grid, self.laws, self._solver
        airs = [self._lattice.air_at(node) for node in nodes]
        if solver:
            masses, known = solver.kernel_masses(grid), self._method.kernel
            rows = np.array(
                [
                    [
                        solver.prepare_kernel(grid, laws.collection_kernel(categories, masses, air))
                        for air in airs
                    ]
                    for categories in self._categories[: None if laws.has_frozen_tables else 1]
                ]
            )
            self._method = self._method._replace(
                kernel=np.hstack([known, rows]) if known.size else rows
            )
        if laws.fragments:
            tables = self._breaking.tables
            for air in airs:
                drops = functools.partial(laws.pairs, (LIQUID, LIQUID), air=air)
                tables = with_row(tables, grid, drops, laws.breakup_kernel, laws.fragments)
            self._breaking = self._breaking._replace(tables=tables)
        thresholds, fitted = self._integral_tables
        if solver and thresholds.masses.size:
            new = [[self._fit(category, air) for air in airs] for category in range(len(fitted))]
            self._integral_tables = IntegralTables(thresholds, np.hstack([fitted, new]))
        self._airs += airs
        for node in nodes:
            self._lattice.mark_tabulated(node)

    def _fit(self, category: int, air: tuple[float, float]) -> Array:
        kernel = functools.partial(self.laws.collection_kernel, (LIQUID, category), air=air)
        fitted = fitted_kernel(kernel, self._grid.mass_edges)
        return 0.5 * (fitted + fitted.T) if category == LIQUID else fitted

    def _tabulate_for_cohorts(self) -> None:
        masses, known = pairs.kernel_masses(), self._cohort_kernel
        rows = [
            self.laws.collection_kernel((LIQUID, LIQUID), masses, air)
            for air in self._airs[len(known) :]
        ]
        self._cohort_kernel = np.array([*known, *rows])
