"""A kinematic column: pressure and dry-air density stay, while a prescribed flux lifts the air."""

import math
from itertools import pairwise

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import NAMES
from parcelbin.drivers.box import Box
from parcelbin.drivers.column.advection import advect_air, advect_particles
from parcelbin.drivers.column.forcing import Motion, vapour_source
from parcelbin.io.variables import Values
from parcelbin.model.initial import initial_aerosol
from parcelbin.model.microphysics import Microphysics
from parcelbin.physics.thermodynamics import exner
from parcelbin.processes.chemistry.kernel import N_DISSOLVED
from parcelbin.simd.functions import ratio


class Column(Box):
    def __init__(self, case: Case, model: Microphysics) -> None:
        super().__init__(case, model)
        state = self.state
        self._air_mass = (state.dry_air_density * state.layer_thickness)[:, 0]
        self._exner = exner(state.pressure)
        self._motion = Motion(case) if "forcing" in case.groups else None
        if self._motion:
            self._longest_step = self._motion.longest_step(self._air_mass)
            self._source = vapour_source(case, self._air_mass)
        self._first_aerosol = state.aerosol_number.copy(), state.aerosol_mass.copy()

        # The air that enters is that of the starting profile at the ground, or at the top.
        outside = case.initial_air(case.layer_edges[[0, -1]])
        theta = outside.temperature / exner(outside.pressure)
        self._air_inflow = np.array([theta, np.zeros(2), outside.vapour])
        number, mass = initial_aerosol(case, outside)
        widths = (0, 0), (0, state.number[..., 0, 0].size), (0, 0)
        self._particle_inflow = np.pad(np.vstack([number[None], mass]), widths)

    def advance(self, time: float, dt: float) -> None:
        motion = self._motion
        moving = min(dt, motion.end - time) if motion else 0.0
        if motion is None or moving <= 1e-9 * dt:
            self._take_part(dt, None)
            return
        # While the air moves, the microphysics sees it at least once in every layer.
        n_parts = max(1, math.ceil(moving / self._longest_step))
        for start, end in pairwise(time + moving * part / n_parts for part in range(n_parts + 1)):
            self._take_part(moving / n_parts, motion.lifted(start, end))
        if dt - moving > 1e-9 * dt:
            self._take_part(dt - moving, None)

    def _take_part(self, dt: float, lifted: Array | None) -> None:
        state, before = self.state, self.copy_air()
        if lifted is not None:
            for one_way in (np.maximum(lifted, 0.0), np.minimum(lifted, 0.0)):
                if one_way.any():
                    self._advect(one_way)
        if self._motion and self._source.any():
            added = np.maximum(self._source * dt, -state.vapour[:, 0])
            state.vapour[:, 0] += added
            self._entered[0] += added @ self._air_mass
        if self.case.groups["column"].fixed_particle_number:
            self._restore_particle_number()
        self.step_moved_air(dt, before)

    def _advect(self, lifted: Array) -> None:
        state, air_mass, forcing = self.state, self._air_mass, self.case.groups["forcing"]
        open_sides = forcing.open_sides
        air = np.stack([state.temperature / self._exner, state.used_nuclei, state.vapour])
        gain = advect_air(air[..., 0], air_mass, lifted, self._air_inflow, open_sides)
        if not self.case.groups["column"].fixed_theta:
            state.temperature[:] = air[0] * self._exner
        state.used_nuclei[:] = air[1]
        if forcing.advects_vapour:
            state.vapour[:] = air[2]
            self._entered[0] += gain[2]
        if state.gas.size:
            inflow = np.outer(self.case.gases, np.ones(2))
            self._entered[-N_DISSOLVED:][: len(inflow)] += advect_air(
                state.gas[..., 0], air_mass, lifted, inflow, open_sides
            )

        numbers, masses = [state.aerosol_number, *state.number], [state.aerosol_mass, *state.mass]
        amounts = np.vstack([np.vstack(numbers)[None], np.hstack(masses)])
        gain = advect_particles(
            amounts[..., 0], air_mass, lifted, self._particle_inflow, open_sides
        )
        self._entered += gain[1:].sum(axis=1)
        for number, mass in zip(numbers, masses, strict=True):
            number[:], mass[:] = amounts[0, : len(number)], amounts[1:, : len(number)]
            amounts = amounts[:, len(number) :]

    def _restore_particle_number(self) -> None:
        """Add dry aerosol like that of the start, or take away a share of what there is."""
        state, (number, mass) = self.state, self._first_aerosol
        aerosol, wanted = state.aerosol_number.sum(axis=0), number.sum(axis=0)
        missing = wanted - aerosol - state.number.sum(axis=(0, 1))
        added = ratio(np.maximum(missing, 0.0), wanted)
        removed = np.clip(ratio(-missing, aerosol), 0.0, 1.0)
        change = -removed * state.aerosol_mass
        change[1:] += added * mass[1:]
        state.aerosol_number += added * number - removed * state.aerosol_number
        state.aerosol_mass += change
        self._entered += change.sum(axis=1)[..., 0] @ self._air_mass

    def _deposited(self) -> Array:
        return np.asarray(self.state.deposited_mass.sum(axis=(0, 2)))

    def total(self, per_kilogram: Array) -> Array:
        return per_kilogram @ self._air_mass

    def held(self) -> Array:
        return super().held() + self._deposited()

    def output(self) -> Values:
        state = self.state
        paths = state.mass[:, 0, :, :, 0].sum(axis=1) @ self._air_mass
        values = {
            **{f"{name}_water_path": path for name, path in zip(NAMES, paths, strict=False)},
            "precipitation_flux": state.precipitation_flux.sum(),
            "accumulated_precipitation": self._deposited()[0],
            "deposited_component_mass": self._deposited(),
        }
        if len(paths) > 1:
            values["category_precipitation_flux"] = state.precipitation_flux[:, 0].copy()
            values["category_accumulated_precipitation"] = state.deposited_mass[:, 0, 0].copy()
        return values
