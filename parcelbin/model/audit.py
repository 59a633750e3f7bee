"""Watches each process of a run: for impossible values, for energy, and for its cost."""

import time

from parcelbin.core.case import Case
from parcelbin.core.state import Air, State
from parcelbin.model.checks import RangeCheck
from parcelbin.model.energy import column_energy
from parcelbin.model.microphysics import Microphysics

_check_result = RangeCheck(
    "number", "mass", "temperature", "vapour", "aerosol_number", "aerosol_mass", "gas"
)


class AuditedMicrophysics(Microphysics):
    def __init__(self, case: Case, threads: int | None) -> None:
        super().__init__(case, threads=threads)
        changes_phase = "condensation" in case.groups or len(case.categories) > 1
        self.audits_energy = changes_phase and case.has_latent_heating
        self.reset()

    def reset(self) -> None:
        # What all processes but fallout made or lost, over the air's sensible heat.
        self.energy_residual = 0.0
        self.seconds = dict.fromkeys(self._processes, 0.0)
        self.running: str | None = None  # the process, if any

    def _run_processes(self, state: State, dt: float, before: Air) -> None:
        had = column_energy(state) if self.audits_energy else None
        for name, process in self._processes.items():
            if name == "sedimentation":
                self._add_energy(state, had)
                had = None
            self.running, started = name, time.perf_counter()
            process.step(state, dt, before)
            self.seconds[name] += time.perf_counter() - started
            _check_result(state)
        self._add_energy(state, had)
        self.running = None

    def _add_energy(self, state: State, had: tuple[float, float] | None) -> None:
        if had is not None:
            self.energy_residual += (column_energy(state)[0] - had[0]) / had[1]
