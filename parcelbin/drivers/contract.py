"""What a driver is given, and what it must provide."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.keys import Settings
from parcelbin.core.outputs import Described, Output, Values
from parcelbin.core.state import Air, State
from parcelbin.model.budgets import Budget
from parcelbin.model.microphysics import Microphysics
from parcelbin.physics.thermodynamics import supersaturation


class Cloud(NamedTuple):
    case: Case
    model: Microphysics
    state: State  # on the case's heights
    budget: Budget  # which must hear of all that enters

    def step_moved_air(self, state: State, dt: float, before: Air) -> None:
        """The microphysics of a step in which the driver has changed the air."""
        updraft = self.case.groups["column"].subgrid_updraft if self.case.profile else None
        self.model.step(state, dt, air_before=before, updraft=updraft)
        if "condensation" not in self.case.groups:  # which otherwise tracks the peak
            peak = state.peak_supersaturation
            np.maximum(peak, supersaturation(*state.air), out=peak)


def copy_air(state: State) -> Air:
    return Air(*(values.copy() for values in state.air))


class Motion:
    """What moves the air. Without any change, it is a closed box at rest."""

    def __init__(self, cloud: Cloud) -> None:
        self._cloud = cloud
        self.stopped_at: float | None = None  # s, if the run ends early
        self.scalar_outputs: Values = {}  # global attributes, for what a run may never reach

    def advance(self, time: float, dt: float) -> None:
        """One step from `time` [s], with the microphysics."""
        self._cloud.model.step(self._cloud.state, dt)

    def show(self) -> Array:
        """Bring the cloud's state up to date, and return the supersaturation of its levels."""
        return np.asarray(supersaturation(*self._cloud.state.air)[:, 0])

    def updraft_at(self, time: float) -> Array:
        """The updraft at the case's heights [m s-1]."""
        return np.zeros(1)

    def height_of(self, level: int) -> float:
        """The height of a level of the state that the microphysics steps [m]."""
        return float(self._cloud.case.layer_centres[level])

    def memory(self) -> Values:
        """The few values that a restart needs besides the state."""
        return {}

    def hidden_state(self) -> Values:
        """The arrays that it steps, if they are not those of the cloud's state."""
        return {}

    def resume(self, saved: Values) -> None:
        """Go on from the cloud's state, a `memory`, and perhaps a `hidden_state`."""


@dataclass(frozen=True)
class Driver:
    start: Callable[[Cloud], Motion]
    groups: tuple[type[Settings], ...] = ()
    outputs: tuple[Output, ...] = ()
    scalar_outputs: tuple[Described, ...] = ()
