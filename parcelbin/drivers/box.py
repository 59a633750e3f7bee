"""A closed box of air at rest, which the other drivers extend with motion."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.state import Air
from parcelbin.io.variables import Values
from parcelbin.model.microphysics import Microphysics
from parcelbin.physics.thermodynamics import supersaturation
from parcelbin.processes.chemistry.kernel import N_DISSOLVED


class Box:
    def __init__(self, case: Case, model: Microphysics) -> None:
        self.case, self.model, self.state = case, model, model.initial_state()
        self.stopped_at: float | None = None  # s, if the run ends early
        self._entered = np.zeros(len(case.components))  # net, in the unit of `total`

    def advance(self, time: float, dt: float) -> None:
        """One step from `time` [s]."""
        self.model.step(self.state, dt)

    def total(self, per_kilogram: Array) -> Array:
        """Over the last axis, the levels."""
        return per_kilogram[..., 0]

    def held(self) -> Array:
        """Each component's mass, with all that has left and without all that has entered."""
        return self.total(self.component_mass()) - self._entered

    def inventory(self) -> Array:
        """The same without what reactions have made."""
        return self.held() - self.total(self.state.reacted_mass[..., 0])

    def saved(self) -> dict[str, Array | float]:
        """What a restart needs besides the state."""
        return {"entered": self._entered}

    def restore(self, saved: dict[str, Array]) -> None:
        self._entered = saved["entered"].copy()

    def findings(self) -> Values:
        """Global attributes, for what a run may never reach."""
        return {}

    def output(self) -> Values:
        """The variables that this driver alone has."""
        return {}

    def component_mass(self) -> Array:
        """(component, level), per kg of dry air, with the vapour and the gases."""
        state = self.state
        mass: Array = (state.mass.sum(axis=(0, 2)) + state.aerosol_mass.sum(axis=1))[..., 0]
        mass[0] += state.vapour[:, 0]
        if state.gas.size:
            mass[-N_DISSOLVED:][: len(state.gas)] += state.gas[..., 0]
        return mass

    def copy_air(self) -> Air:
        return Air(*(values.copy() for values in self.state.air))

    def step_moved_air(self, dt: float, before: Air) -> None:
        """The microphysics of a step in which the driver has changed the air."""
        state = self.state
        self.model.step(state, dt, air_before=before)
        if "condensation" not in self.case.groups:  # which otherwise tracks the peak
            peak = state.peak_supersaturation
            np.maximum(peak, supersaturation(*state.air), out=peak)
