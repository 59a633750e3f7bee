"""The energy of a state's first column, for the budget of a run."""

import numpy as np

from parcelbin.constants import HEAT_CAPACITY, Array
from parcelbin.core.state import State, by_cell, once
from parcelbin.particles.water import sum_water, water_arrays
from parcelbin.physics.energy import Water, enthalpy
from parcelbin.simd.compiler import entry_point


@entry_point
def _sum_cells(
    mass: Array,
    frozen_properties: Array,
    haze: Array,
    cohorts: Array,
    vapour: Array,
    temperature: Array,
    density: Array,
    thickness: Array,
    water: Array,
) -> tuple[float, float]:
    sum_water(mass, frozen_properties, haze, cohorts, vapour, water)
    total = sensible = 0.0
    for cell in range(temperature.size):
        air_mass = density[cell] * thickness[cell]
        here = Water(water[0, cell], vapour[cell], water[1, cell])
        total += air_mass * enthalpy(temperature[cell], here)[0]  # the formula gives lanes
        sensible += air_mass * HEAT_CAPACITY * temperature[cell]
    return total, sensible


@once
def _arguments(state: State) -> tuple[Array, ...]:
    air = state.temperature, state.dry_air_density, state.layer_thickness
    return *water_arrays(state), *map(by_cell, air), np.empty((2, state.vapour.size))


def column_energy(state: State) -> tuple[float, float]:
    """The enthalpy, which changes of phase keep, and the dry air's sensible heat [J m-2]."""
    return _sum_cells(*_arguments(state))
