"""Pairs in which a particle is frozen, for riming and aggregation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parcelbin.constants import GRAVITY, WATER_SPHERE, Array
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.habits import Habit, ice_fall_speed, shape_of
from parcelbin.physics.kernels.gravity import geometric, inertial_efficiency
from parcelbin.physics.pairs import DropPairs
from parcelbin.physics.thermodynamics import density_if_dry


@dataclass(frozen=True, kw_only=True)
class FrozenPairs(DropPairs):
    """The radii are those of the projected areas, and tell which partner is the small one."""

    masses: Array  # (small or large, pair)
    speeds: Array

    @classmethod
    def of_kinds(
        cls,
        masses: tuple[Array, Array],
        habits: tuple[Habit | None, Habit | None],
        temperature: float,
        pressure: float,
        fixed_speeds: bool,
    ) -> "FrozenPairs":
        """The pairs of these masses and habits. A partner without a habit is a drop."""
        air, partners = drag_terms(temperature, pressure, fixed_speeds), []
        for mass, habit in zip(masses, habits, strict=True):
            if habit is None:
                radius = np.cbrt(mass / WATER_SPHERE)
                partners.append([radius, mass, fall_speed(radius, air)])
            else:
                shape, density = shape_of(mass, habit), density_if_dry(temperature, pressure)
                speed = ice_fall_speed(mass, shape, habit, density, air.kinematic_viscosity)
                partners.append([shape.area_radius, mass, speed])
        both = np.array(partners)
        radii, sorted_masses, speeds = np.where(
            both[0, 0] <= both[1, 0], both, both[::-1]
        ).swapaxes(0, 1)
        return cls(
            radii[0],
            radii[1],
            temperature,
            pressure,
            fixed_speeds,
            masses=sorted_masses,
            speeds=speeds,
        )

    @property
    def small_mass(self) -> Array:
        return self.masses[0]

    @property
    def large_mass(self) -> Array:
        return self.masses[1]

    @cached_property
    def small_speed(self) -> Array:
        return self.speeds[0]

    @cached_property
    def large_speed(self) -> Array:
        return self.speeds[1]


def collection_by_falling(pairs: DropPairs) -> Array:
    """The swept volume, with Beard and Grover's efficiency for the particles' own speeds."""
    stokes = pairs.small_speed * pairs.speed_difference / (GRAVITY * pairs.large_radius)
    return geometric(pairs) * inertial_efficiency(pairs, np.maximum(stokes, 1e-30))
