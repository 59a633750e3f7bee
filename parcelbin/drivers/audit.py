"""The energy budget of a run."""

import numpy as np

from parcelbin.constants import HEAT_CAPACITY, Array
from parcelbin.model import Microphysics
from parcelbin.physics.energy import energy
from parcelbin.processes import Process
from parcelbin.processes.sedimentation import Sedimentation
from parcelbin.state import Air, State


def _energy(state: State) -> Array:
    return energy(state.temperature, state.vapour, state.mass[1:, 0].sum(axis=(0, 1)))


class AuditedMicrophysics(Microphysics):
    """Adds up the energy that all processes but fallout make or lose, which should be none."""

    energy_residual = 0.0  # over the air's sensible heat

    def _run(self, process: Process, state: State, dt: float, before: Air) -> None:
        had = None if isinstance(process, Sedimentation) else _energy(state)
        super()._run(process, state, dt, before)
        if had is not None:
            air_mass = state.dry_air_density * state.layer_thickness
            heat = HEAT_CAPACITY * np.vdot(state.temperature, air_mass)
            self.energy_residual += float(np.vdot(_energy(state) - had, air_mass) / heat)
