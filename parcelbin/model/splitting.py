"""Operator splitting: runs the processes one after another, on a state that has been checked."""

from collections.abc import Mapping
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.core.case import Case
from parcelbin.core.process import Execution, Heat, Process, Scope, Stepper
from parcelbin.core.state import Air, State, by_cell
from parcelbin.model import splitting_steps
from parcelbin.model.accumulating import Accumulation
from parcelbin.model.audit import Audit
from parcelbin.model.fields import ADDED_HEAT, fields_of, properties_of
from parcelbin.model.hosts.conventions import Constants, heating_as_in_host
from parcelbin.model.subgrid import updraft
from parcelbin.model.subgrid.partial_cloud import SMALLEST_FRACTION, PartialCloud
from parcelbin.particles.water import cell_water
from parcelbin.physics.energy import enthalpy
from parcelbin.physics.thermodynamics import supersaturation
from parcelbin.processes import running_processes


class _Subgrid(NamedTuple):
    ascent: Array | None  # an `Ascent.outcome`
    cloud_fraction: Array | None

    def of_columns(self, chosen: Indices) -> "_Subgrid":
        return _Subgrid(*(one if one is None else one.take(chosen, axis=-1) for one in self))


class _HeatSource:
    """A stepper whose change of each cell's enthalpy is summed."""

    def __init__(self, stepper: Stepper) -> None:
        self._stepper = stepper

    def step(self, state: State, dt: float, air_before: Air) -> None:
        had = enthalpy(by_cell(state.temperature), cell_water(state))
        self._stepper.step(state, dt, air_before)
        gain = enthalpy(by_cell(state.temperature), cell_water(state)) - had
        by_cell(state[ADDED_HEAT.name])[...] += gain


def prepared(process: Process, case: Case, execution: Execution) -> Stepper:
    """The stepper of a process."""
    stepper = process.prepare(case, execution._replace(properties=tuple(properties_of(case))))
    return _HeatSource(stepper) if process.heat is Heat.SOURCE else stepper


class Splitting:
    def __init__(self, case: Case, execution: Execution, constants: Constants | None) -> None:
        processes = running_processes(case.groups)
        self.steppers = {process.name: prepared(process, case, execution) for process in processes}
        self.audit: Audit | None = None
        # Neighbours that a host's conventions treat alike run together.
        alike = groupby(processes, lambda process: (process.scope, process.heat))
        self._sequences = [(*kind, [one.name for one in members]) for kind, members in alike]
        self._case, self._top_down, self._constants = case, execution.top_down, constants
        self._longest, self._subcycling = (
            splitting_steps.longest_splitting_step(case),
            splitting_steps.subcycling_of(case),
        )
        self._accumulation = Accumulation(case) if case.accumulators else None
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
            longest = min(longest, updraft.LONGEST_STEP)
        if self.audit and self.audit.on_start:
            self.audit.on_start(state, float(dt), before or state.air)
        n_steps, subgrid = splitting_steps.count_steps(dt, longest), _Subgrid(ascent, fraction)
        for earlier in splitting_steps.in_splitting_steps(state, before, n_steps):
            self._take_step(state, dt / n_steps, earlier, subgrid)

    def _take_step(self, state: State, dt: float, before: Air | None, subgrid: _Subgrid) -> None:
        n_subcycles = (
            splitting_steps.count_subcycles(state, dt, self._subcycling)
            if self._subcycling
            else None
        )
        if n_subcycles is None or n_subcycles.max() == 1:
            self._run_processes(state, dt, before or state.air, subgrid)
            return
        for count in np.unique(n_subcycles).tolist():
            chosen = np.flatnonzero(n_subcycles == count)
            start = Air(*(values.take(chosen, axis=-1) for values in before)) if before else None
            with splitting_steps.some_columns(state, chosen) as some:
                for earlier in splitting_steps.in_splitting_steps(some, start, count):
                    self._run_processes(
                        some, dt / count, earlier or some.air, subgrid.of_columns(chosen)
                    )

    def _run_processes(self, state: State, dt: float, before: Air, subgrid: _Subgrid) -> None:
        """Run each process once."""
        steppers = self.steppers
        if subgrid.ascent is not None:
            steppers = steppers | {
                "condensation": updraft.WithUpdraft(
                    steppers["condensation"], self._case, subgrid.ascent
                )
            }
        if subgrid.cloud_fraction is None and self._constants is None:
            self._run(steppers, state, before, dt)
            return
        for scope, heat, names in self._sequences:
            run = partial(self._run, {name: steppers[name] for name in names}, dt=dt)
            is_divided = scope is Scope.CELL and heat is Heat.LATENT
            with heating_as_in_host(state, self._constants, heat):
                if is_divided and subgrid.cloud_fraction is not None:
                    fraction = subgrid.cloud_fraction
                    self._partial_cloud.run(state, before, fraction, dt, self._fields, run)
                else:
                    run(state, before)

    def _run(self, steppers: Mapping[str, Stepper], state: State, before: Air, dt: float) -> None:
        if self._accumulation:
            steppers = self._accumulation.with_accumulators(steppers, state)
        if self.audit:
            self.audit.run(steppers, state, dt, before)
        else:
            for stepper in steppers.values():
                stepper.step(state, dt, before)
