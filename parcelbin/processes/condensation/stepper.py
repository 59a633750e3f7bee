"""Sets condensation up for a case, and hands it a state."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from parcelbin.constants import SPHERE, WATER_DENSITY, WATER_SPHERE, Array
from parcelbin.core.grid import AerosolMode, Grid
from parcelbin.core.state import Air, State, by_cell, once
from parcelbin.particles.amounts import accumulators_in, thresholds_on
from parcelbin.particles.populations import aerosol_bins, cohort_bins, particle_bins
from parcelbin.physics.aqueous import DISSOLVED
from parcelbin.physics.substances import Substance
from parcelbin.processes.condensation.kernel import (
    CondensationCells,
    GrowthOptions,
    IceOptions,
    condense,
)
from parcelbin.processes.condensation.particles import Layout
from parcelbin.simd.blocks import in_blocks
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import all_tiles

ENTRY_RADIUS = 0.1e-6  # m; with aerosol, the first bin reaches down to this at least


class Condensation:
    def __init__(
        self,
        grid: Grid,
        components: Sequence[Substance],
        modes: Sequence[AerosolMode],
        options: GrowthOptions,
        ice: IceOptions | None,
        threshold_masses: Array,
        accumulators: slice,
        inclusions: int | None,
        threads: int,
    ) -> None:
        """`inclusions` is the place of their count among the properties, if the bins have one."""
        thresholds = thresholds_on(grid.mass_edges, threshold_masses)
        self._thresholds = thresholds if threshold_masses.size else None
        self._threads, self._options, self._inclusions = threads, options, inclusions
        self._ice, self._accumulators = ice, accumulators
        self._cells = once(self._cells_of)
        edges = grid.mass_edges.copy()
        if modes:  # a grid that starts with large drops would make droplets skip their early growth
            edges[0] = min(edges[0], WATER_SPHERE * ENTRY_RADIUS**3)
        bounds: list[tuple[float, float]] = []
        rows = []
        for mode in modes:
            volumes = SPHERE * mode.radius_edges**3
            median = math.log(SPHERE * mode.median_radius**3)
            width = 3.0 * math.log(mode.geometric_sd)
            rows.append(
                (
                    int(np.argmax(mode.mass_fractions)),
                    len(bounds),
                    len(bounds) + mode.n_bins,
                    median,
                    width,
                )
            )
            bounds.extend(pairwise(volumes))
        volume = np.array([1.0 / substance.density for substance in components])
        kappa_mass = WATER_DENSITY * volume * [substance.kappa for substance in components]
        self._layout = Layout(
            edges,
            in_blocks([edges, np.cbrt(edges / WATER_SPHERE)], 1),
            volume,
            kappa_mass,
            in_blocks(np.reshape(bounds, (-1, 2)).T).copy(),
            np.reshape(rows, (-1, 5)),
            0 if inclusions is None else 1 + len(components) + inclusions,
            len(components) - len(DISSOLVED) * (DISSOLVED[0] in components),
        )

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
        tiles, ice = all_tiles(state.temperature.size), self._ice
        arguments = (
            self._cells(state),
            air_before,
            self._layout,
            self._options,
            ice,
            self._thresholds,
        )
        share_tiles(condense, len(tiles), self._threads, tiles, *arguments, dt)
        if self._inclusions is not None:  # a residue is one particle, of however many it is made
            count = state["aerosol_properties"][self._inclusions]
            np.minimum(count, state.aerosol_number, out=count)
