"""What a driver is given, and what it must provide."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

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
    state: State
    budget: Budget  # which must hear of all that enters

    def copy_air(self) -> Air:
        return Air(*(values.copy() for values in self.state.air))

    def step_moved_air(self, dt: float, before: Air) -> None:
        """The microphysics of a step in which the driver has changed the air."""
        self.model.step(self.state, dt, air_before=before)
        if "condensation" not in self.case.groups:  # which otherwise tracks the peak
            peak = self.state.peak_supersaturation
            np.maximum(peak, supersaturation(*self.state.air), out=peak)


class Motion(Protocol):
    stopped_at: float | None  # s, if the run ends early
    scalar_outputs: Values  # global attributes, for what a run may never reach
    memory: Values  # what it needs besides the state; a restart sets it

    def advance(self, time: float, dt: float) -> None:
        """One step from `time` [s], with the microphysics."""


@dataclass(frozen=True)
class Driver:
    start: Callable[[Cloud], Motion]
    groups: tuple[type[Settings], ...] = ()
    outputs: tuple[Output, ...] = ()
    scalar_outputs: tuple[Described, ...] = ()
