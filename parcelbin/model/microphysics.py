"""The stepper that every driver and every host calls."""

import math
from collections.abc import Mapping

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.process import Execution, Stepper
from parcelbin.core.state import Air, State
from parcelbin.model import initial
from parcelbin.model.audit import Audit
from parcelbin.model.checks import RangeCheck, check_layout
from parcelbin.model.cloudy_start import form_cloud
from parcelbin.model.coupling import (
    count_turns,
    divides_turns,
    in_turns,
    longest_turn,
    parts_of_turn,
    some_columns,
)
from parcelbin.model.fields import fields_of
from parcelbin.model.gate import Gate
from parcelbin.model.repair import Repairs
from parcelbin.model.tallying import booked
from parcelbin.numerics.tallies import thresholds_on
from parcelbin.processes import running_processes
from parcelbin.simd.threads import available_threads


class Microphysics:
    """All microphysics of a case, without forcing or advection.

    A step depends on the case and the state alone: not on earlier calls, on the other columns of
    the state, or on the number of `threads` (by default, all that the process may use). With
    `top_down`, level 0 is the highest.
    """

    def __init__(self, case: Case, *, threads: int | None = None, top_down: bool = False) -> None:
        if not isinstance(case, Case):
            raise TypeError("Microphysics takes the result of parcelbin.load_case.")
        if threads is not None and threads < 1:
            raise ValueError(f"threads must be at least 1, not {threads}.")
        execution = Execution(threads or available_threads(), top_down)
        processes = running_processes(case.groups)
        self._case, self._top_down, self._longest_turn = case, top_down, longest_turn(case)
        self._steppers = {process.name: process.prepare(case, execution) for process in processes}
        self._divides_turns = divides_turns(case)
        self._thresholds = thresholds_on(case.grid.mass_edges, case.threshold_masses)
        self._plain = Gate(case, False, execution)
        self._extended = Gate(case, True, execution) if case.has_cohorts else self._plain
        self._check_air = RangeCheck(
            [fields_of(case)[name] for name in Air._fields], owner="air_before"
        )
        self._audit: Audit | None = None

    def initial_state(self, n_columns: int = 1, *, extended: bool = False) -> State:
        """The case's starting state, the same in every column.

        The plain state has all droplets on the fixed grid. An `extended` one is that of
        `parcelbin.run`: it also has the case's cohorts, in `further`, and a cloud in place of any
        supersaturation of a column's sounding. A step uses what the state has.
        """
        if n_columns < 1:
            raise ValueError(f"n_columns must be at least 1, not {n_columns}.")
        column = initial.initial_column(self._case, extended)
        if extended and "condensation" in self._steppers:
            form_cloud(self._case, column, self._steppers["condensation"])
        return initial.side_by_side(self._case, column, n_columns, self._top_down)

    def step(
        self, state: State, dt: float, *, air_before: tuple[Array, Array, Array] | None = None
    ) -> Repairs:
        """Advance the state by `dt` seconds, in place, and count the repairs that it needed first.

        An unusable state is refused unchanged. Unless `run.coupling` is 'once', the processes take
        turns within a long step.

        `air_before` is the temperature, pressure and vapour from before the caller's own dynamics
        changed them in this step. Condensation then meets that change gradually. Without it, all of
        the step's cooling comes at once, and too many droplets activate.
        """
        if not 0.0 <= dt < math.inf:
            raise ValueError(f"dt must be a number of seconds from zero up, not {dt}.")
        gate = self._extended if state.has_cohorts else self._plain
        gate.check(state)
        before = None if air_before is None else Air(*air_before)
        if before:
            shapes = dict.fromkeys(Air._fields, state.temperature.shape)
            check_layout(before._asdict(), shapes, "air_before")
            self._check_air.check(before)
        repairs, n_turns = gate.repair(state), count_turns(dt, self._longest_turn)
        if self._audit and self._audit.on_start:
            self._audit.on_start(state, float(dt), before or state.air)
        for earlier in in_turns(state, before, n_turns):
            self._take_turn(state, dt / n_turns, earlier)
        return repairs

    def _take_turn(self, state: State, dt: float, before: Air | None) -> None:
        parts = parts_of_turn(state, dt) if self._divides_turns else None
        if parts is None or parts.max() == 1:
            self._run_processes(state, dt, before or state.air)
            return
        for count in np.unique(parts).tolist():
            chosen = np.flatnonzero(parts == count)
            start = Air(*(values.take(chosen, axis=-1) for values in before)) if before else None
            with some_columns(state, chosen) as some:
                for earlier in in_turns(some, start, count):
                    self._run_processes(some, dt / count, earlier or some.air)

    def _run_processes(self, state: State, dt: float, before: Air) -> None:
        steppers: Mapping[str, Stepper] = self._steppers
        if self._thresholds.masses.size:
            steppers = booked(steppers, state, self._thresholds)
        if self._audit:
            self._audit.run(steppers, state, dt, before)
        else:
            for stepper in steppers.values():
                stepper.step(state, dt, before)


def start_audit(model: Microphysics, case: Case) -> Audit:
    """Have the model's further steps watched, by a new audit."""
    model._audit = Audit(case)
    return model._audit
