"""A step of the collisions of a case with ice: the solver, and all that comes before and after."""

import math
from collections.abc import Callable

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE, LIQUID
from parcelbin.core.frozen_properties import FROZEN_PROPERTIES, HELD_LIQUID
from parcelbin.core.state import FROZEN_PARTS, Air, State, by_cell
from parcelbin.particles import geometry
from parcelbin.particles.amounts import accumulators_in
from parcelbin.particles.layout import Bins
from parcelbin.particles.populations import cohort_bins, particle_bins
from parcelbin.particles.state_geometry import described, icy_tiles
from parcelbin.particles.water import cell_water, release_heat
from parcelbin.processes.collisions.ice import riming, secondary
from parcelbin.processes.collisions.laws import CollisionLaws
from parcelbin.processes.collisions.process import Collisions, Shapes
from parcelbin.processes.freezing_rules import first_graupel_bin
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import form_tiles

_LONGEST_STEP = 10.0  # s, for which the shapes are held


def falling_of(case: Case, laws: CollisionLaws) -> geometry.Falling:
    ice, graupel = laws.habits
    return geometry.Falling(
        (ice, graupel),
        laws.fixed_speeds,
        laws.sweeping,
        case.grid.mass_edges,
        laws.rebound,
        "rates" in case.groups,
        "freezing" in case.groups and case.groups["freezing"].splintering,
    )


def _with_room_for_tracers(bins: Bins) -> Array:
    """Frozen properties for every category, with room for the tracers of riming."""
    frozen_properties = np.zeros((len(bins.number), riming.N_WITH_TRACERS, *bins.number.shape[1:]))
    if bins.frozen_properties.size:
        frozen_properties[ICE:, : len(FROZEN_PROPERTIES)] = bins.frozen_properties
    return frozen_properties


def _trace_drops(bins: Bins, n_droplet_bins: int | None) -> Bins:
    water, frozen_properties = bins.mass[LIQUID, 0], bins.frozen_properties[LIQUID]
    frozen_properties[HELD_LIQUID] = frozen_properties[riming.COLLECTED] = water
    frozen_properties[riming.DROPLETS, :n_droplet_bins] = water[:n_droplet_bins]
    return bins


class IceCollisions:
    def __init__(self, case: Case, threads: int, solver: Collisions) -> None:
        self._case, self._threads = case, threads
        self._solver = solver
        freezing = case.groups.get("freezing")
        self._rules = riming.IceRules(
            falling=falling_of(case, solver.laws),
            first_graupel_bin=first_graupel_bin(case),
            melts="melting" in case.groups,
            sorts=case.has_predicted_habit,
            breaks_ice=bool(freezing and freezing.ice_breakup),
            shatters_drops=bool(freezing and freezing.drop_shattering),
        )
        self._has_fragments = self._rules.breaks_ice or self._rules.shatters_drops
        self._is_divided = case.groups["coagulation"].time_scheme == "auto"

    def step(self, state: State, dt: float, air_before: Air) -> None:
        is_divided = (state.has_frozen_properties or self._has_fragments) and self._is_divided
        count = max(math.ceil(dt / _LONGEST_STEP - 1e-9), 1) if is_divided else 1
        for _ in range(count):
            self._step(state, dt / count)

    def _step(self, state: State, dt: float) -> None:
        solver, had, rules = self._solver, cell_water(state), self._rules
        falling, accumulators = rules.falling, accumulators_in(state)[solver.accumulators]
        air, bins = Air(*map(by_cell, state.air)), particle_bins(state)
        needs_geometry = state.has_frozen_properties or self._has_fragments or falling.splinters
        tiles = icy_tiles(state) if needs_geometry else form_tiles(np.arange(0))
        before = described(state, tiles, falling, self._threads) if needs_geometry else bins

        def on_ice(kernel: Callable[..., None], *arguments: Array | object) -> None:
            share_tiles(kernel, len(tiles), self._threads, tiles, *arguments)

        if state.has_frozen_properties:
            traced = bins._replace(frozen_properties=_with_room_for_tracers(bins))

            def trace() -> tuple[Bins, Bins]:
                cohorts = cohort_bins(state)
                cohorts = cohorts._replace(frozen_properties=_with_room_for_tracers(cohorts))
                return _trace_drops(traced, rules.first_graupel_bin), _trace_drops(cohorts, None)

            solver.collide(state, dt, shapes=Shapes(trace, before))
            on_ice(riming.freeze_collected, traced, before, air, rules, accumulators, dt)
            kept = traced.frozen_properties[ICE:, : len(FROZEN_PROPERTIES)]
            by_cell(state[FROZEN_PARTS])[...] = kept
        else:
            solver.collide(state, dt)
            if falling.splinters:
                riming_cells = air.temperature, cell_water(state).ice - had.ice
                on_ice(riming.splinter_graupel, bins, before, *riming_cells, rules, accumulators)
        if self._has_fragments:
            cells = air.temperature, by_cell(state.dry_air_density)
            on_ice(secondary.make_fragments, bins, before, cells, rules, accumulators, dt)
        if self._case.has_latent_heating:
            release_heat(state, had)
