"""The steady rain or snow that falls in through the top of a column."""

from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, WATER_SPHERE, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import LIQUID
from parcelbin.core.frozen_properties import OF_GEOMETRY
from parcelbin.core.process import Execution
from parcelbin.core.state import State
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.rimed_ice import RimeFractions, frozen_geometry, rime_fractions
from parcelbin.physics.thermodynamics import density_if_dry
from parcelbin.simd.functions import ratio


class Arrivals(NamedTuple):
    amounts: Array  # (field, bin), per m3; the fields are those of a tile
    speed: Array  # (bin, column), m s-1


class Inflow:
    def __init__(self, case: Case, execution: Execution, category: int) -> None:
        self._case, self._category = case, category
        self._top = 0 if execution.top_down else -1
        settings = case.groups[case.categories[category]]
        number, total = settings.initial_spectrum(case.grid.radius_edges)
        number, total = (one * (number > TRACE_NUMBER) for one in (number, total))
        mass = np.outer(settings.composition(len(case.components)), total)
        properties = [
            one.start_for(case, number[:, None], mass[..., None])[:, 0]
            for one in execution.properties
        ]
        self._amounts = np.array([number, *mass, *properties])
        self._mass = ratio(total, number)[:, None]
        self._all_fields, self._fractions = self._amounts, RimeFractions(*np.zeros(3))
        if category != LIQUID and case.has_frozen_properties:
            self._all_fields = np.vstack(
                [self._amounts, settings.starting_frozen_properties(number, mass[0])]
            )
            one = np.float64(1.0)
            self._fractions = rime_fractions(
                one, *settings.starting_frozen_properties(one, one)[OF_GEOMETRY]
            )

    def arrivals(self, state: State, dt: float) -> Arrivals:
        """The particles at their speeds in the top layer. The budgets gain what `dt` brings."""
        case, air = self._case, (state.temperature[self._top], state.pressure[self._top])
        drag = drag_terms(*air, case.groups["liquid"].has_fixed_speeds)
        mass = np.maximum(self._mass, 1e-24)
        if self._category == LIQUID:
            speed = fall_speed(np.cbrt(mass / WATER_SPHERE), drag)
        else:
            habit = case.habits[self._category - 1]
            speed = frozen_geometry(mass, self._fractions, habit, density_if_dry(*air), drag).speed
        speed = np.ascontiguousarray(
            np.broadcast_to(speed * (self._mass > 0.0), (mass.size, air[0].size))
        )
        brought = dt * (self._amounts[1:, :, None] * speed).cumsum(axis=1)[:, -1]
        n_components = len(case.components)
        state["inflow_mass"][...] += brought[:n_components]
        if case.properties:
            air_mass = (state.dry_air_density * state.layer_thickness)[self._top]
            state["emitted_properties"][:, self._top] += brought[n_components:] / air_mass
        return Arrivals(self._all_fields, speed)
