"""Watches each process of a run: for impossible values, for energy, and for its cost."""

import time

import numpy as np

from parcelbin.config.case import Case
from parcelbin.constants import HEAT_CAPACITY, Array
from parcelbin.model import Microphysics
from parcelbin.physics.energy import energy
from parcelbin.processes.state_check import check_range
from parcelbin.state import Air, State

_CHANGED_ARRAYS = (
    "number",
    "mass",
    "temperature",
    "vapour",
    "aerosol_number",
    "aerosol_mass",
    "gas",
)


def _energy(state: State) -> Array:
    frozen = state.mass[1:, 0].sum(axis=(0, 1)) if len(state.mass) > 1 else 0.0
    return energy(state.temperature, state.vapour, frozen)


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
        had = _energy(state) if self.audits_energy else None
        for name, process in self._processes.items():
            if name == "sedimentation":
                self._add_energy(state, had)
                had = None
            self.running, started = name, time.perf_counter()
            process.step(state, dt, before)
            self.seconds[name] += time.perf_counter() - started
            for array in _CHANGED_ARRAYS:
                check_range(array, getattr(state, array))
        self._add_energy(state, had)
        self.running = None

    def _add_energy(self, state: State, had: Array | None) -> None:
        if had is not None:
            air_mass = state.dry_air_density * state.layer_thickness
            heat = HEAT_CAPACITY * np.vdot(state.temperature, air_mass)
            self.energy_residual += float(np.vdot(_energy(state) - had, air_mass) / heat)
