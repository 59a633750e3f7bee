"""A step of the separation of charge, in the cold cells that have both ice and graupel."""

import numpy as np

from parcelbin.constants import MELTING_POINT, TRACE_NUMBER
from parcelbin.core.case import Case
from parcelbin.core.categories import GRAUPEL, ICE
from parcelbin.core.process import Execution
from parcelbin.core.state import Air, State, by_cell
from parcelbin.particles.state_geometry import described
from parcelbin.processes.charging.kernel import separate
from parcelbin.processes.charging.settings import CHARGE
from parcelbin.processes.collisions.assembly import collision_laws
from parcelbin.processes.collisions.ice.stepper import falling_of
from parcelbin.simd.threads import share_tiles
from parcelbin.simd.tiles import form_tiles


class Separation:
    def __init__(self, case: Case, execution: Execution) -> None:
        self._case, self._threads = case, execution.threads
        self._laws = {parts: collision_laws(case, parts) for parts in {False, case.has_parts}}

    def step(self, state: State, dt: float, air_before: Air) -> None:
        case, laws, temperature = (
            self._case,
            self._laws[state.has_parts],
            by_cell(state.temperature),
        )
        has_both = (by_cell(state.number[ICE:]) > TRACE_NUMBER).any(axis=1).all(axis=0)
        tiles = form_tiles(np.flatnonzero(has_both & (temperature < MELTING_POINT)))
        falling = falling_of(case, laws)._replace(is_tallied=False)
        traits, gains = (
            described(state, tiles, falling, self._threads),
            np.zeros_like(state.number[ICE:]),
        )
        share_tiles(
            separate,
            len(tiles),
            self._threads,
            tiles,
            traits,
            (temperature, by_cell(state.dry_air_density)),
            dt * (1.0 - laws.staying_share((ICE, GRAUPEL), temperature)),
            laws.sweeping,
            case.groups["charging"].largest_transfer,
            by_cell(gains),
        )
        state["properties"][ICE:, case.properties.index(CHARGE)] += gains
