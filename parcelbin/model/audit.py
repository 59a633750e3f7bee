"""Checks each process of a run for impossible values and for energy, and times it."""

import time
from collections.abc import Callable, Mapping

from parcelbin.core.case import Case
from parcelbin.core.process import Heat, Stepper
from parcelbin.core.state import BASIC_FIELDS, Air, State
from parcelbin.model.checks import RangeCheck
from parcelbin.model.energy import column_energy
from parcelbin.model.fields import fields_of, properties_of
from parcelbin.processes import running_processes


def audits_energy(case: Case) -> bool:
    changes_phase = any(process.changes_phase for process in running_processes(case.groups))
    return (changes_phase or len(case.categories) > 1) and case.has_latent_heating


class Audit:
    def __init__(self, case: Case) -> None:
        processes, audits = running_processes(case.groups), audits_energy(case)
        self._keeps_energy = {one.name: audits and one.heat is Heat.LATENT for one in processes}
        fields = fields_of(case, extended=True)
        further = fields.keys() - set(BASIC_FIELDS)
        watched = [
            field
            for field in fields.values()
            if "level" in field.axes
            and (field.undershoot or field.name in ("temperature", "vapour", *further))
        ]
        self._check = RangeCheck(watched, properties_of(case))
        # What the processes made or lost in their cells, over the air's sensible heat.
        self.energy_residual = 0.0
        self.seconds = dict.fromkeys(self._keeps_energy, 0.0)
        self.running: str | None = None  # the process, if any
        self.on_start: Callable[[State, float, Air], None] | None = None  # of a step

    def run(self, steppers: Mapping[str, Stepper], state: State, dt: float, before: Air) -> None:
        had = None
        for name, stepper in steppers.items():
            if self._keeps_energy[name]:
                had = had or column_energy(state)
            else:
                self._add_energy(state, had)
                had = None
            self.running, started = name, time.perf_counter()
            stepper.step(state, dt, before)
            self.seconds[name] += time.perf_counter() - started
            self._check(state)
        self._add_energy(state, had)
        self.running = None

    def _add_energy(self, state: State, had: tuple[float, float] | None) -> None:
        if had is not None:
            self.energy_residual += (column_energy(state)[0] - had[0]) / had[1]
