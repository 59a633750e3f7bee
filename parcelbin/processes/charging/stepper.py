"""A step of the separation of charge, in the cold cells that have both ice and graupel."""

import numpy as np

from parcelbin.constants import MELTING_POINT, TRACE_NUMBER
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE
from parcelbin.core.process import Execution
from parcelbin.core.state import Air, State, by_cell
from parcelbin.particles.geometry import Falling
from parcelbin.particles.state_geometry import described
from parcelbin.physics.ice import STICKING
from parcelbin.processes.charging.kernel import separate
from parcelbin.processes.charging.settings import CHARGE
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import form_tiles


class Separation:
    def __init__(self, case: Case, execution: Execution) -> None:
        collisions = case.groups["coagulation"]
        fixed_speeds = case.groups["liquid"].has_fixed_speeds
        self._case, self._threads = case, execution.threads
        self._sticking = STICKING[collisions.sticking]
        self._falling = Falling(
            case.habits, fixed_speeds, collisions.sweeping, case.grid.mass_edges
        )

    def step(self, state: State, dt: float, air_before: Air) -> None:
        temperature, gains = by_cell(state.temperature), np.zeros_like(state.number[ICE:])
        has_both = (by_cell(state.number[ICE:]) > TRACE_NUMBER).any(axis=1).all(axis=0)
        tiles = form_tiles(np.flatnonzero(has_both & (temperature < MELTING_POINT)))
        share_tiles(
            separate,
            len(tiles),
            self._threads,
            tiles,
            described(state, tiles, self._falling, self._threads),
            (temperature, by_cell(state.dry_air_density)),
            dt * (1.0 - self._sticking(temperature)),
            self._falling.weights,
            self._case.groups["charging"].largest_transfer,
            by_cell(gains),
        )
        state["properties"][ICE:, self._case.properties.index(CHARGE)] += gains
