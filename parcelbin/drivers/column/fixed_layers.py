"""Layers at fixed heights, through which the air passes, as in a host."""

import numpy as np

from parcelbin.constants import DRY_AIR_GAS_CONSTANT, GRAVITY, HEAT_CAPACITY, Array
from parcelbin.core.outputs import Values
from parcelbin.core.state import Air
from parcelbin.drivers.column.contents import carried_in_air, outside_air
from parcelbin.drivers.contract import Cloud, copy_air
from parcelbin.model.fields import COHORT_VARIANCE
from parcelbin.model.kinds import join_kinds, particle_kinds, split_kinds
from parcelbin.numerics.advection import advect_air, advect_particles
from parcelbin.particles.water import cell_water
from parcelbin.physics.energy import adiabatic_exponent
from parcelbin.physics.thermodynamics import exner, supersaturation


class FixedLayers:
    def __init__(self, cloud: Cloud) -> None:
        self._case, _, self.state, self._budget = cloud
        self.air_mass, self.heights = self._budget.air_mass, self._case.layer_edges
        outside, self._inflow = outside_air(self._case, self.state)
        self._outside_theta = outside.temperature / exner(outside.pressure)
        self._in_air = carried_in_air(self._case)
        self._kinds = particle_kinds(self.state)
        self._particle_inflow = join_kinds(particle_kinds(self._inflow))

    def can_take(self, lifted: Array) -> bool:
        return True

    def move(self, lifted: Array | None) -> Air:
        """Let the air [kg m-2] pass upward through each edge. Returns the air of before."""
        before = copy_air(self.state)
        if lifted is not None:
            for one_way in (np.maximum(lifted, 0.0), np.minimum(lifted, 0.0)):
                if one_way.any():
                    self._advect(one_way)
        return before

    def settle(self) -> None:
        """Do nothing, as fixed layers need no care after the microphysics."""

    def show(self) -> Array:
        return np.asarray(supersaturation(*self.state.air)[:, 0])

    def hidden_state(self) -> Values:
        return {}

    def resume(self, saved: Values) -> None:
        """The cloud's state is all that they have."""

    def _advect(self, lifted: Array) -> None:
        state, air_mass, forcing = self.state, self.air_mass, self._case.groups["forcing"]
        if not forcing.open_sides:  # the air that passes an edge has thinned out on its way
            stretching = np.diff(lifted) / air_mass
            upwind = (
                np.append(0.0, stretching) if lifted.max() > 0.0 else np.append(stretching, 0.0)
            )
            lifted = lifted * (1.0 - 0.5 * upwind)
        if self._case.has_latent_heating:
            self._advect_heat(lifted)
        for name in ["vapour"] * forcing.advects_vapour + self._in_air:
            values, inflow = state[name][..., 0], self._inflow[name][..., 0]
            open_sides = forcing.open_sides or name == COHORT_VARIANCE.name
            self._budget.enter(name, advect_air(values, air_mass, lifted, inflow, open_sides))

        amounts = join_kinds(self._kinds)
        gain = advect_particles(
            amounts, air_mass, lifted, self._particle_inflow, forcing.open_sides
        )
        n_budgets = len(self._case.components) + len(self._case.properties)
        self._budget.entered[:n_budgets] += gain[1 : 1 + n_budgets].sum(axis=1)
        split_kinds(amounts, self._kinds)

    def _advect_heat(self, lifted: Array) -> None:
        temperature, pressure, vapour = (values[:, 0] for values in self.state.air)
        theta = temperature / exner(pressure)
        advect_air(theta, self.air_mass, lifted, self._outside_theta, open_sides=True)
        # Theta is that of dry air, and moist air cools a little less as it expands.
        expansion = GRAVITY * (1.0 + vapour) * 0.5 * (lifted[:-1] + lifted[1:]) / pressure
        less = DRY_AIR_GAS_CONSTANT / HEAT_CAPACITY - adiabatic_exponent(cell_water(self.state))
        temperature[:] = theta * exner(pressure) * np.exp(less * expansion)
