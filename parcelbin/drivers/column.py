"""A kinematic column: pressure and dry-air density stay, while a prescribed flux lifts the air."""

import math
from itertools import pairwise

import numpy as np

from parcelbin.config import schema
from parcelbin.config.case import Case
from parcelbin.constants import Array
from parcelbin.drivers.box import Box
from parcelbin.initial import initial_aerosol
from parcelbin.io.variables import Values
from parcelbin.model import Microphysics
from parcelbin.physics.thermodynamics import exner
from parcelbin.processes.advection import advect_air, advect_particles


def lifted_air(forcing: schema.Forcing, time: float) -> float:
    """Dry air [kg m-2] that has passed upward through every level since the start."""
    duration = forcing.duration or math.inf
    elapsed = min(time, duration)
    if forcing.shape == "half_sine":
        return (
            forcing.mass_flux * duration / math.pi * (1.0 - math.cos(math.pi * elapsed / duration))
        )
    return forcing.mass_flux * elapsed


class Column(Box):
    def __init__(self, case: Case, model: Microphysics) -> None:
        super().__init__(case, model)
        state = self.state
        self._forcing: schema.Forcing | None = case.groups.get("forcing")
        self._air_mass = (state.dry_air_density * state.layer_thickness)[:, 0]
        self._exner = exner(state.pressure)
        self._entered = np.zeros(len(case.components))  # kg m-2, net

        # The air that enters is that of the starting profile at the ground, or at the top.
        sinking = self._forcing is not None and self._forcing.mass_flux < 0.0
        outside = case.initial_air(case.layer_edges[[-1 if sinking else 0]])
        theta = outside.temperature / exner(outside.pressure)
        self._air_inflow = np.concatenate([theta, outside.vapour])
        number, mass = initial_aerosol(case, outside)
        aerosol = np.vstack([number.T, mass[..., 0]])
        self._particle_inflow = np.pad(aerosol, ((0, 0), (0, state.number[..., 0, 0].size)))

    def advance(self, time: float, dt: float) -> None:
        forcing = self._forcing
        moving = min(dt, (forcing.duration or 0.0) - time) if forcing else 0.0
        if forcing is None or moving <= 1e-9 * dt:
            self.model.step(self.state, dt)
            return
        # While the air moves, the microphysics sees it at least once in every layer.
        n_parts = max(1, math.ceil(abs(forcing.mass_flux) * moving / self._air_mass.min()))
        times = [time + moving * part / n_parts for part in range(n_parts + 1)]
        for start, end in pairwise(times):
            before = self.copy_air()
            self._advect(lifted_air(forcing, end) - lifted_air(forcing, start))
            self.step_moved_air(moving / n_parts, before)
        if dt - moving > 1e-9 * dt:
            self.model.step(self.state, dt - moving)

    def _advect(self, lifted: float) -> None:
        state, air_mass = self.state, self._air_mass
        air = np.stack([state.temperature / self._exner, state.vapour])
        self._entered[0] += advect_air(air[..., 0], air_mass, lifted, self._air_inflow)[1]
        if not self.case.groups["column"].fixed_theta:
            state.temperature[:] = air[0] * self._exner
        state.vapour[:] = air[1]

        numbers, masses = [state.aerosol_number, *state.number], [state.aerosol_mass, *state.mass]
        amounts = np.vstack([np.vstack(numbers)[None], np.hstack(masses)])
        gain = advect_particles(amounts[..., 0], air_mass, lifted, self._particle_inflow)
        self._entered += gain[1:].sum(axis=1)
        for number, mass in zip(numbers, masses, strict=True):
            number[:], mass[:] = amounts[0, : len(number)], amounts[1:, : len(number)]
            amounts = amounts[:, len(number) :]

    def _deposited(self) -> Array:
        return np.asarray(self.state.deposited_mass.sum(axis=(0, 2)))

    def inventory(self) -> Array:
        return self.component_mass() @ self._air_mass + self._deposited() - self._entered

    def output(self) -> Values:
        return {
            "liquid_water_path": self.state.mass[0, 0, :, :, 0].sum(axis=0) @ self._air_mass,
            "precipitation_flux": self.state.precipitation_flux.sum(),
            "accumulated_precipitation": self._deposited()[0],
            "deposited_component_mass": self._deposited(),
        }
