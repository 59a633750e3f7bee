"""A kinematic column: pressure and dry-air density stay, while a prescribed flux lifts the air."""

import math
from itertools import pairwise

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.outputs import Values
from parcelbin.drivers.column.advection import advect_air, advect_particles
from parcelbin.drivers.column.forcing import Motion, vapour_source
from parcelbin.drivers.contract import Cloud
from parcelbin.model.fields import PROPERTY_FIELDS, array_shapes, process_fields
from parcelbin.model.initial import initial_aerosol, start_value
from parcelbin.physics.thermodynamics import exner
from parcelbin.simd.functions import ratio


class Column:
    def __init__(self, cloud: Cloud) -> None:
        case, _, state, budget = self._cloud = cloud
        self.case, self.state, self._budget, self._air_mass = case, state, budget, budget.air_mass
        self.stopped_at: float | None = None
        self.scalar_outputs: Values = {}
        self.memory: Values = {}
        self._exner = exner(state.pressure)
        self._motion = Motion(case) if "forcing" in case.groups else None
        if self._motion:
            self._longest_step = self._motion.longest_step(self._air_mass)
            self._source = vapour_source(case, self._air_mass)
        self._first = state.copy()
        self._first.aerosol_mass[0] = 0.0

        # The air that enters is that of the starting profile at the ground, or at the top.
        outside = case.initial_air(case.layer_edges[[0, -1]])
        number, mass = initial_aerosol(case, outside)
        given = outside._asdict() | {"aerosol_mass": mass}
        carried = [
            one for one in process_fields(case.groups) if one.is_carried and state[one.name].size
        ]
        shapes = array_shapes(carried, case.sizes | {"level": 2, "column": 1})
        inflows = [
            np.broadcast_to(start_value(one, case, given), shapes[one.name][:-1]).reshape(-1, 2)
            for one in carried
        ]
        theta = outside.temperature / exner(outside.pressure)
        self._air_inflow = np.vstack([theta, *inflows, outside.vapour])
        # Views of (row, level, column).
        self._carried = {
            one.name: state[one.name].reshape(-1, *state.vapour.shape) for one in carried
        }

        # Likewise of (field, bin, level, column), for the aerosol and each category.
        self._bins = [
            [state.aerosol_number[None], *state.number[:, None]],
            [state.aerosol_mass, *state.mass],
        ]
        inflows = [number[None], mass]
        if case.properties:
            self._bins.append([state["aerosol_properties"], *state["properties"]])
            inflows.append(np.asarray(start_value(PROPERTY_FIELDS[1], case, given)))
        widths = (0, 0), (0, state.number[..., 0, 0].size), (0, 0)
        self._particle_inflow = np.pad(np.vstack(inflows), widths)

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
        state, before = self.state, self._cloud.copy_air()
        if lifted is not None:
            for one_way in (np.maximum(lifted, 0.0), np.minimum(lifted, 0.0)):
                if one_way.any():
                    self._advect(one_way)
        if self._motion and self._source.any():
            added = np.maximum(self._source * dt, -state.vapour[:, 0])
            state.vapour[:, 0] += added
            self._budget.entered[0] += added @ self._air_mass
        if self.case.groups["column"].fixed_particle_number:
            self._restore_particle_number()
        self._cloud.step_moved_air(dt, before)

    def _advect(self, lifted: Array) -> None:
        state, air_mass, forcing = self.state, self._air_mass, self.case.groups["forcing"]
        open_sides = forcing.open_sides
        air = np.concatenate(
            [[state.temperature / self._exner], *self._carried.values(), [state.vapour]]
        )
        gain = advect_air(air[..., 0], air_mass, lifted, self._air_inflow, open_sides)
        if not self.case.groups["column"].fixed_theta:
            state.temperature[:] = air[0] * self._exner
        if forcing.advects_vapour:
            state.vapour[:] = air[-1]
            self._budget.entered[0] += gain[-1]
        end = 1
        for name, values in self._carried.items():
            rows, end = slice(end, end + len(values)), end + len(values)
            values[:] = air[rows]
            self._budget.enter(name, gain[rows])

        amounts = np.concatenate([np.concatenate(row, axis=1) for row in self._bins])
        gain = advect_particles(
            amounts[..., 0], air_mass, lifted, self._particle_inflow, open_sides
        )
        self._budget.entered[: len(gain) - 1] += gain[1:].sum(axis=1)
        for row in self._bins:
            fields, amounts = amounts[: len(row[0])], amounts[len(row[0]) :]
            for values in row:
                values[:], fields = fields[:, : values.shape[1]], fields[:, values.shape[1] :]

    def _restore_particle_number(self) -> None:
        """Add dry aerosol like that of the start, or take away a share of what there is."""
        state, number = self.state, self._first.aerosol_number
        aerosol, wanted = state.aerosol_number.sum(axis=0), number.sum(axis=0)
        missing = wanted - aerosol - state.number.sum(axis=(0, 1))
        added = ratio(np.maximum(missing, 0.0), wanted)
        removed = np.clip(ratio(-missing, aerosol), 0.0, 1.0)
        state.aerosol_number += added * number - removed * state.aerosol_number
        for name in ("aerosol_mass", "aerosol_properties")[: len(self._bins) - 1]:
            values = state[name]
            change = added * self._first[name] - removed * values
            values += change
            self._budget.enter(name, change.sum(axis=1)[..., 0] @ self._air_mass)
