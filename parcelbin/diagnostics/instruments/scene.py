"""The particles of some cells, in slices of their bins that are thin enough to sum over."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, WATER_SPHERE, Array, Indices
from parcelbin.core.case import Case
from parcelbin.core.categories import LIQUID
from parcelbin.core.frozen_properties import (
    FROZEN_PROPERTIES,
    OF_GEOMETRY,
)
from parcelbin.numerics.exponential_density import fit_slope, part_between
from parcelbin.particles.wet_sizes import sphere_radius
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.physics.particle_motion import gas_of, settling_speed
from parcelbin.physics.rimed_ice import (
    FrozenGeometry,
    RimeFractions,
    frozen_geometry,
    rime_fractions,
)
from parcelbin.physics.thermodynamics import density_if_dry

_OF_GEOMETRY = [one.name for one in FROZEN_PROPERTIES][OF_GEOMETRY]

_SMALLEST_SEEN = 1e-8  # m. The water of 1e5 such particles in a cm3 is under 1e-9 kg m-3.
_SLICE = 0.03  # in ln D; a tenth of the period of the echo of large drops at W band
AIR = "air_temperature", "air_pressure", "dry_air_density"
HAZE = "aerosol_number", "aerosol_component_mass"


class Slices(NamedTuple):
    """Flat arrays, with one value for each slice."""

    cell: Indices
    number: Array  # m-3
    mass: Array  # kg, of one particle
    liquid: Array  # share of that mass
    temperature: Array  # K
    particle: FrozenGeometry
    edge_speeds: Array  # (lightest or heaviest, slice), m s-1

    @property
    def melted_diameter(self) -> Array:
        return np.asarray(2.0 * np.cbrt(self.mass / WATER_SPHERE))

    def joined(self, other: "Slices") -> "Slices":
        """These slices, and then the others."""
        flat = map(np.concatenate, zip(self[:5], other[:5], strict=True))
        particle = map(np.concatenate, zip(self.particle, other.particle, strict=True))
        speeds = np.hstack([self.edge_speeds, other.edge_speeds])
        return Slices._make((*flat, FrozenGeometry(*particle), speeds))


@dataclass(frozen=True)
class Scene:
    """The particles that an instrument sees, from output variables as (cell) or (cell, bin).

    If `is_column`, the cells are the levels of whole columns, each from the ground up.
    """

    case: Case
    values: Mapping[str, Array]
    updraft: Array  # (cell), m s-1
    is_column: bool

    @property
    def n_cells(self) -> int:
        return self.updraft.size

    def summed(self, slices: Slices, of_one: Array | float) -> Array:
        """The sum over the particles in a m3 of each cell."""
        return np.bincount(slices.cell, slices.number * of_one, self.n_cells).astype(float)

    def in_layers(self, per_metre: Array) -> Array:
        """The values times the thickness of their layers, as (column, level)."""
        thickness = np.diff(self.case.layer_edges)
        return per_metre.reshape(-1, thickness.size) * thickness

    def slices(self, category: int, radii: tuple[float, float] = (0.0, math.inf)) -> Slices:
        """The particles between two melted radii, by the exponential density within each bin."""
        name, grid = self.case.categories[category], self.case.grid
        ends = np.clip(grid.mass_edges, *(WATER_SPHERE * np.array(radii) ** 3))
        number, mass = self.values[f"{name}_number"], self.values[f"{name}_mass"]
        cell, k = np.nonzero((number > TRACE_NUMBER) & (mass > 0.0) & (np.diff(ends) > 0.0))
        number, mass = number[cell, k], mass[cell, k]
        lower, upper = grid.mass_edges[k], grid.mass_edges[k + 1]
        count = math.ceil(math.log(grid.mass_ratio) / (3.0 * _SLICE))
        cuts = np.geomspace(ends[k], ends[k + 1], count + 1)
        slope = fit_slope(number, mass, lower, upper)
        shares, mass_shares = part_between(slope, lower, upper, cuts[:-1], cuts[1:])
        is_held = shares > 1e-12
        # The outer bins can hold particles beyond the grid, which keep their true mass.
        own = (mass / number * mass_shares)[is_held] / shares[is_held]
        stretch = mass / number / np.clip(mass / number, lower, upper)
        masses = np.array([own, (stretch * cuts[:-1])[is_held], (stretch * cuts[1:])[is_held]])
        owner = np.nonzero(is_held)[1]
        cell, k = cell[owner], k[owner]
        temperature, pressure, density = (self.values[one][cell] for one in AIR)
        fractions = self._fractions(category, cell, k)
        particles_of_bins = self._frozen_geometries(
            category, masses, fractions, temperature, pressure
        )
        return Slices(
            cell,
            (number * shares)[is_held] * density,
            own,
            fractions.liquid,
            temperature,
            FrozenGeometry(*(measure[0] for measure in particles_of_bins)),
            particles_of_bins.speed[1:],
        )

    def haze(self) -> Slices:
        """The mean particle of each bin of the aerosol. Its `liquid` is its share of water."""
        absent = np.empty((0, 0)), np.empty((0, len(self.case.components), 0))
        number, masses = (self.values.get(*one) for one in zip(HAZE, absent, strict=True))
        cell, k = np.nonzero((number > TRACE_NUMBER) & (masses.sum(axis=1) > 0.0))
        number, masses = number[cell, k], masses[cell, :, k].T
        radius, mass = sphere_radius(self.case, number, masses), masses.sum(axis=0) / number
        temperature, pressure, density = (self.values[one][cell] for one in AIR)
        air = drag_terms(temperature, pressure, self.case.groups["liquid"].has_fixed_speeds)
        speed = settling_speed(mass, radius, gas_of(temperature, pressure), air)
        return Slices(
            cell,
            number * density,
            mass,
            masses[0] / (number * mass),
            temperature,
            FrozenGeometry(2.0 * radius, radius, radius, speed, np.ones_like(mass)),
            np.array([speed, speed]),
        )

    def water_in_haze(self) -> Slices:
        """The haze as drops of its water alone, which is what a radar sees of it."""
        haze = self.haze()
        is_wet = haze.liquid * haze.mass > WATER_SPHERE * _SMALLEST_SEEN**3
        water, speed = (haze.liquid * haze.mass)[is_wet], haze.particle.speed[is_wet]
        radius, ones = np.cbrt(water / WATER_SPHERE), np.ones_like(water)
        return Slices(
            haze.cell[is_wet],
            haze.number[is_wet],
            water,
            ones,
            haze.temperature[is_wet],
            FrozenGeometry(2.0 * radius, radius, radius, speed, ones),
            haze.edge_speeds[:, is_wet],
        )

    def _fractions(self, category: int, cell: Indices, k: Indices) -> RimeFractions:
        name, zeros = self.case.categories[category], np.zeros(cell.size)
        if f"{name}_rime_mass" not in self.values:
            return RimeFractions(zeros, zeros, zeros + (category == LIQUID))
        parts = (self.values[f"{name}_{part}"][cell, k] for part in _OF_GEOMETRY)
        return rime_fractions(self.values[f"{name}_mass"][cell, k], *parts)

    def _frozen_geometries(
        self,
        category: int,
        mass: Array,
        fractions: RimeFractions,
        temperature: Array,
        pressure: Array,
    ) -> FrozenGeometry:
        air = drag_terms(temperature, pressure, self.case.groups["liquid"].has_fixed_speeds)
        if category == LIQUID:
            radius = np.cbrt(mass / WATER_SPHERE)
            return FrozenGeometry(
                2.0 * radius, radius, radius, fall_speed(radius, air), np.ones_like(mass)
            )
        habit = self.case.groups[self.case.categories[category]].shape(
            "ice_rime_mass" in self.values
        )
        particle = frozen_geometry(
            mass, fractions, habit, density_if_dry(temperature, pressure), air
        )
        # Of the fixed habits, those with a sphere's capacitance are spheres.
        is_crystal = not habit.is_predicted and habit.capacitance < 0.5
        return particle._replace(filling=0.0 * mass) if is_crystal else particle


def needed_variables(case: Case, has_frozen_properties: bool) -> list[str]:
    """The names of the variables on the axis `bin` that a scene needs."""
    parts = _OF_GEOMETRY if has_frozen_properties else []
    return [
        f"{name}_{kind}"
        for name in case.categories
        for kind in ("number", "mass", *(parts if name != "liquid" else ()))
    ]
