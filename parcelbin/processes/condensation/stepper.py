"""Sets condensation up for a case, and hands it a state."""

import math
from itertools import pairwise

import numpy as np

from parcelbin.constants import SPHERE, WATER_SPHERE
from parcelbin.core.case import Case
from parcelbin.core.process import Execution
from parcelbin.core.state import Air, State, by_cell, once
from parcelbin.particles.amounts import accumulators_in, thresholds_on
from parcelbin.particles.populations import aerosol_bins, cohort_bins, particle_bins
from parcelbin.physics.aqueous import DISSOLVED
from parcelbin.processes.condensation.inclusions import INCLUSIONS
from parcelbin.processes.condensation.kernel import (
    CondensationCells,
    GrowthOptions,
    IceOptions,
    condense,
)
from parcelbin.processes.condensation.particles import (
    FIRST_BIN,
    LOG_MEDIAN,
    LOG_WIDTH,
    MAIN_COMPONENT,
    N_MODE_COLUMNS,
    Layout,
)
from parcelbin.processes.condensation.rates import RATES
from parcelbin.simd.blocks import in_blocks
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import all_tiles

ENTRY_RADIUS = 0.1e-6  # m; with aerosol, the first bin reaches down to this at least
# Collisions change a residue's size, which must not part it from a mode of one size.
_LEAST_GEOMETRIC_SD = 1.2


def _layout_of(case: Case, inclusions: int | None) -> Layout:
    components, edges = case.components, case.grid.mass_edges.copy()
    if case.modes:  # a grid that starts with large drops would make droplets skip their growth
        edges[0] = min(edges[0], WATER_SPHERE * ENTRY_RADIUS**3)
    bounds: list[tuple[float, float]] = []
    modes = np.empty((len(case.modes), N_MODE_COLUMNS))
    for mode, row in zip(case.modes, modes, strict=True):
        row[MAIN_COMPONENT] = np.argmax(mode.mass_fractions)
        row[FIRST_BIN] = len(bounds)
        row[LOG_MEDIAN] = math.log(SPHERE * mode.median_radius**3)
        row[LOG_WIDTH] = 3.0 * math.log(max(mode.geometric_sd, _LEAST_GEOMETRIC_SD))
        bounds.extend(pairwise(SPHERE * mode.radius_edges**3))
    volume = np.array([1.0 / substance.density for substance in components])
    return Layout(
        edges,
        in_blocks([edges, np.cbrt(edges / WATER_SPHERE)], 1),
        volume,
        np.array([substance.kappa_mass for substance in components]),
        in_blocks(np.reshape(bounds, (-1, 2)).T).copy(),
        modes,
        0 if inclusions is None else 1 + len(components) + inclusions,
        len(components) - (len(DISSOLVED) if DISSOLVED[0] in components else 0),
    )


class Condensation:
    def __init__(self, case: Case, execution: Execution) -> None:
        growth, freezing = case.groups["condensation"], case.groups.get("freezing")
        self._options = GrowthOptions(
            growth.mass_accommodation,
            growth.thermal_accommodation,
            case.has_latent_heating,
            case.groups["liquid"].has_fixed_speeds,
            case.run.refinement,
        )
        ice = IceOptions(
            growth.deposition_coefficient,
            bool(case.modes and freezing and freezing.homogeneous),
            bool(freezing and freezing.haze == "kinetic"),
            case.habits,
        )
        self._ice = ice if len(case.categories) > 1 else None
        thresholds = thresholds_on(case.grid.mass_edges, case.threshold_masses)
        self._thresholds = thresholds if thresholds.masses.size else None
        self._accumulators = RATES.rows_in(case)
        is_counted = INCLUSIONS.name in case.properties
        self._inclusions = case.properties.index(INCLUSIONS.name) if is_counted else None
        self._layout = _layout_of(case, self._inclusions)
        self._threads = execution.threads
        self._cells = once(self._cells_of)

    def _cells_of(self, state: State) -> CondensationCells:
        particles, vanished = particle_bins(state), state.further.get("vanished_properties")
        return CondensationCells(
            particles,
            aerosol_bins(state),
            cohort_bins(state),
            Air(*map(by_cell, state.air)),
            by_cell(state.peak_supersaturation),
            particles.number[0, :0] if vanished is None else by_cell(vanished),
            accumulators_in(state)[self._accumulators],
        )

    def step(self, state: State, dt: float, air_before: Air) -> None:
        tiles = all_tiles(state.temperature.size)
        rules = self._layout, self._options, self._ice, self._thresholds
        arguments = tiles, self._cells(state), air_before, *rules, dt
        share_tiles(condense, len(tiles), self._threads, *arguments)
        if self._inclusions is not None:  # a residue is one particle, of however many it is made
            count = state["aerosol_properties"][self._inclusions]
            np.minimum(count, state.aerosol_number, out=count)
