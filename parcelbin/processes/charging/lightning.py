"""The field of a column's layers of charge, and the flashes that limit it.

In the symbols of docs/charging.md, E(z) is -1/epsilon_0 times the integral of rho_q above z.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.process import Execution
from parcelbin.core.state import Air, State
from parcelbin.numerics.sums import added
from parcelbin.particles.populations import populations
from parcelbin.physics.capture import VACUUM_PERMITTIVITY
from parcelbin.physics.electrification import breakdown_field
from parcelbin.processes.charging.settings import CHARGE


def _charges(case: Case, state: State) -> list[Array]:
    """Views of the charge of each population, by (bin, level, column)."""
    row = case.properties.index(CHARGE)
    aerosol, *others, cohorts = (one.properties[row] for one in populations(state))
    return [*others, aerosol, cohorts]


def charge_density(case: Case, state: State) -> Array:
    """The net charge of all particles [C m-3]."""
    return np.asarray(added(np.concatenate(_charges(case, state))) * state.dry_air_density)


def _field_at_bases(in_layers: Array) -> Array:
    """The field [V m-1] at each layer's base, with none above the top. The levels go upwards."""
    return np.asarray(-np.cumsum(in_layers[::-1], axis=0)[::-1] / VACUUM_PERMITTIVITY)


def field_in_layers(case: Case, state: State) -> Array:
    in_layers = charge_density(case, state) * state.layer_thickness
    return np.asarray(_field_at_bases(in_layers) + 0.5 * in_layers / VACUUM_PERMITTIVITY)


class Flashes:
    def __init__(self, case: Case, execution: Execution) -> None:
        self._case, self._upwards = case, slice(None, None, -1 if execution.top_down else 1)

    def step(self, state: State, dt: float, air_before: Air) -> None:
        share = self._case.groups["charging"].flash_share
        in_layers = (charge_density(self._case, state) * state.layer_thickness)[self._upwards]
        field = _field_at_bases(in_layers)
        excess = (np.abs(field) / breakdown_field(state.dry_air_density[self._upwards])).max(axis=0)
        if share == 0.0 or excess.max() <= 1.0:
            return
        count = np.ceil(np.log(np.maximum(excess, 1.0)) / -np.log(max(1.0 - share, 1e-300)))
        kept = (1.0 - share) ** count
        for charge in _charges(self._case, state):
            charge *= kept
        state["flash_count"][...] += count
        state["discharged_charge"][...] -= (1.0 - kept) * field[0] * VACUUM_PERMITTIVITY
