"""Runs the processes of a step in their turns, on a state that has passed its checks."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.core.case import Case
from parcelbin.core.process import Execution, Stepper
from parcelbin.core.state import Air, State
from parcelbin.model import splitting_steps as coupling
from parcelbin.model.accumulating import booked
from parcelbin.model.audit import Audit
from parcelbin.model.fields import fields_of, properties_of
from parcelbin.model.hosts.conventions import Constants, heating_as_in_host
from parcelbin.model.subgrid import updraft
from parcelbin.model.subgrid.partial_cloud import SMALLEST_FRACTION, PartialCloud
from parcelbin.particles.amounts import thresholds_on
from parcelbin.physics.thermodynamics import supersaturation
from parcelbin.processes import running_processes


class _Subgrid(NamedTuple):
    ascent: Array | None  # an `Ascent.outcome`
    cloud_fraction: Array | None

    def of_columns(self, chosen: Indices) -> "_Subgrid":
        return _Subgrid(*(one if one is None else one.take(chosen, axis=-1) for one in self))


class Turns:
    def __init__(self, case: Case, execution: Execution, constants: Constants | None) -> None:
        if constants:
            constants.check()
            if not case.has_latent_heating:
                raise ValueError("a host's constants have no effect with column.fixed_theta.")
        processes = running_processes(case.groups)
        execution = execution._replace(properties=tuple(properties_of(case)))
        self.steppers = {process.name: process.prepare(case, execution) for process in processes}
        self.audit: Audit | None = None
        self._falling = [process.name for process in processes if process.crosses_levels]
        self._case, self._top_down, self._constants = case, execution.top_down, constants
        self._longest, self._division = coupling.longest_turn(case), coupling.division_of(case)
        self._thresholds = thresholds_on(case.grid.mass_edges, case.threshold_masses)
        self._fields = fields_of(case, extended=True)

    @cached_property
    def _ascent(self) -> updraft.Ascent:
        return updraft.Ascent(self._case, self.steppers["condensation"])

    @cached_property
    def _partial_cloud(self) -> PartialCloud:
        return PartialCloud(self._case, self._top_down)

    def check(self, speed: Array | None) -> None:
        if speed is not None and not (self._case.modes and "condensation" in self.steppers):
            raise ValueError(
                "an updraft activates aerosol, so it needs &aerosol and &condensation."
            )

    def step(
        self,
        state: State,
        dt: float,
        before: Air | None,
        speed: Array | None,
        fraction: Array | None,
    ) -> None:
        longest, ascent = self._longest, None
        if fraction is not None:
            fraction = np.where(fraction < SMALLEST_FRACTION, 0.0, np.minimum(fraction, 1.0))
        if speed is not None:
            is_cloudy = (supersaturation(*state.air) > 0.0) | (
                fraction is not None and (fraction > 0.0) & (fraction < 1.0)
            )
            ascent = self._ascent.outcome(state, speed, self._fields, is_cloudy)
        if (speed is not None or fraction is not None) and not self._case.run.couples_once(
            self._case.groups
        ):
            longest = min(longest, updraft.LONGEST_TURN)
        if self.audit and self.audit.on_start:
            self.audit.on_start(state, float(dt), before or state.air)
        n_turns, subgrid = coupling.count_turns(dt, longest), _Subgrid(ascent, fraction)
        for earlier in coupling.in_turns(state, before, n_turns):
            self._take_turn(state, dt / n_turns, earlier, subgrid)

    def _take_turn(self, state: State, dt: float, before: Air | None, subgrid: _Subgrid) -> None:
        parts = coupling.parts_of_turn(state, dt, self._division) if self._division else None
        if parts is None or parts.max() == 1:
            self._meet(state, dt, before or state.air, subgrid)
            return
        for count in np.unique(parts).tolist():
            chosen = np.flatnonzero(parts == count)
            start = Air(*(values.take(chosen, axis=-1) for values in before)) if before else None
            with coupling.some_columns(state, chosen) as some:
                for earlier in coupling.in_turns(some, start, count):
                    self._meet(some, dt / count, earlier or some.air, subgrid.of_columns(chosen))

    def _meet(self, state: State, dt: float, before: Air, subgrid: _Subgrid) -> None:
        """Each process runs once."""
        steppers = self.steppers
        if subgrid.ascent is not None:
            steppers = steppers | {
                "condensation": updraft.WithUpdraft(
                    steppers["condensation"], self._case, subgrid.ascent
                )
            }
        if subgrid.cloud_fraction is None and self._constants is None:
            self._run(steppers, state, dt, before)
            return
        local = {name: one for name, one in steppers.items() if name not in self._falling}
        with heating_as_in_host(state, self._constants):
            if subgrid.cloud_fraction is None:
                self._run(local, state, dt, before)
            else:
                self._partial_cloud.run(
                    state,
                    before,
                    subgrid.cloud_fraction,
                    dt,
                    self._fields,
                    lambda part, earlier: self._run(local, part, dt, earlier),
                )
        temperature = state.temperature.copy()
        self._run({name: steppers[name] for name in self._falling}, state, dt, before)
        if self._constants:  # with which falling water has no heat of its own
            state.temperature[:] = temperature

    def _run(self, steppers: Mapping[str, Stepper], state: State, dt: float, before: Air) -> None:
        if self._thresholds.masses.size and steppers:
            steppers = booked(steppers, state, self._thresholds)
        if self.audit:
            self.audit.run(steppers, state, dt, before)
        else:
            for stepper in steppers.values():
                stepper.step(state, dt, before)
