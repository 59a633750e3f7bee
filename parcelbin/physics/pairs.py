"""Pairs of colliding drops, which kernels, efficiencies and fragment laws are functions of."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parcelbin.constants import WATER_DENSITY, WATER_SPHERE, Array
from parcelbin.physics.fall_speed import DragTerms, drag_terms, fall_speed

# N m-1. The coalescence and fragment laws were fitted to water at room temperature.
SURFACE_TENSION = 0.0728


@dataclass(frozen=True)
class DropPairs:
    """Arrays of pairs in one state of the air; radii in m, speeds in m s-1, energies in J."""

    small_radius: Array
    large_radius: Array
    temperature: float
    pressure: float
    fixed_speeds: bool = False

    @classmethod
    def of_masses(
        cls, first: Array, second: Array, temperature: float, pressure: float, fixed_speeds: bool
    ) -> "DropPairs":
        """The pairs of these masses [kg], in either order."""
        small = np.cbrt(np.minimum(first, second) / WATER_SPHERE)
        large = np.cbrt(np.maximum(first, second) / WATER_SPHERE)
        return cls(small, large, temperature, pressure, fixed_speeds)

    @cached_property
    def radius_ratio(self) -> Array:
        return self.small_radius / self.large_radius

    @property
    def reach(self) -> Array:
        """The distance of the centres at contact."""
        return self.small_radius + self.large_radius

    @property
    def small_mass(self) -> Array:
        return WATER_SPHERE * self.small_radius**3

    @property
    def large_mass(self) -> Array:
        return WATER_SPHERE * self.large_radius**3

    @cached_property
    def _air(self) -> DragTerms:
        return drag_terms(self.temperature, self.pressure, self.fixed_speeds)

    @property
    def kinematic_viscosity(self) -> float:
        return float(self._air.kinematic_viscosity)

    @cached_property
    def small_speed(self) -> Array:
        return fall_speed(self.small_radius, self._air)

    @cached_property
    def large_speed(self) -> Array:
        return fall_speed(self.large_radius, self._air)

    @cached_property
    def speed_difference(self) -> Array:
        return np.abs(self.large_speed - self.small_speed)

    @cached_property
    def reynolds(self) -> Array:
        """The Reynolds number of the large drop."""
        return 2.0 * self.large_radius * self.large_speed / self.kinematic_viscosity

    @cached_property
    def kinetic_energy(self) -> Array:
        """The kinetic energy in the frame of the centre of mass: Jacobson (2011), Eq. 12."""
        reduced_mass = self.small_mass / (1.0 + self.radius_ratio**3)
        return 0.5 * reduced_mass * self.speed_difference**2

    @cached_property
    def separate_surface_energy(self) -> Array:
        """The surface energy of the two drops: Jacobson (2011), Eq. 13."""
        return 4.0 * np.pi * SURFACE_TENSION * (self.small_radius**2 + self.large_radius**2)

    @cached_property
    def merged_surface_energy(self) -> Array:
        """The surface energy of the drop that they would form: Jacobson (2011), Eq. 14."""
        radius = np.cbrt(self.small_radius**3 + self.large_radius**3)
        return 4.0 * np.pi * SURFACE_TENSION * radius**2

    @cached_property
    def small_drop_weber_number(self) -> Array:
        return WATER_DENSITY * self.small_radius * self.speed_difference**2 / SURFACE_TENSION


PairFunction = Callable[[DropPairs], Array]
