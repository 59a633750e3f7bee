"""Books the change that each process makes in the amounts of cloud, rain, ice and graupel."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from parcelbin.constants import MELTING_POINT
from parcelbin.core.process import Stepper
from parcelbin.core.state import Air, State, by_cell
from parcelbin.particles import amounts as tallies

# By process. Chemistry changes the drops' mass, and so can take them across a threshold.
_ROWS = {
    "condensation": tallies.GROWN,
    "chemistry": tallies.GROWN,
    "freezing_and_melting": tallies.FROZEN,
    "scavenging": tallies.SCAVENGED,
    "collisions": tallies.COLLIDED,
    "sedimentation": tallies.FALLEN,
}


class _Book:
    """For one pass through the processes, each of which starts from the amounts of the last."""

    def __init__(self, state: State, thresholds: tallies.Thresholds) -> None:
        self._state, self._thresholds = state, thresholds
        self._held = tallies.measure_amounts(state, thresholds)

    def enter(self, row: int | None, is_warm: NDArray[np.bool_]) -> None:
        had, self._held = self._held, tallies.measure_amounts(self._state, self._thresholds)
        change, sums = self._held - had, tallies.tallies_of(self._state)
        if row == tallies.FROZEN:
            sums[tallies.MELTED : tallies.MELTED + len(change)] += change * is_warm
            change *= ~is_warm
        if row is not None:
            sums[row : row + len(change)] += change


class _Booked:
    def __init__(self, stepper: Stepper, row: int | None, book: _Book) -> None:
        self._stepper, self._row, self._book = stepper, row, book

    def step(self, state: State, dt: float, air_before: Air) -> None:
        is_warm = by_cell(state.temperature) > MELTING_POINT
        self._stepper.step(state, dt, air_before)
        self._book.enter(self._row, is_warm)


def booked(
    steppers: Mapping[str, Stepper], state: State, thresholds: tallies.Thresholds
) -> Mapping[str, Stepper]:
    """The steppers for one pass over this state."""
    book = _Book(state, thresholds)
    return {name: _Booked(one, _ROWS.get(name), book) for name, one in steppers.items()}
