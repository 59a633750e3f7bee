"""The energy of a state's first column, for the budget of a run."""

from parcelbin.constants import HEAT_CAPACITY, Array
from parcelbin.core.state import State, by_cell
from parcelbin.numerics.water import cell_water
from parcelbin.physics.energy import Water, enthalpy
from parcelbin.simd.compiler import entry_point


@entry_point
def _sum_cells(
    water: Water, temperature: Array, density: Array, thickness: Array
) -> tuple[float, float]:
    total = sensible = 0.0
    for cell in range(temperature.size):
        air_mass = density[cell] * thickness[cell]
        here = Water(water.total[cell], water.vapour[cell], water.ice[cell])
        total += air_mass * enthalpy(temperature[cell], here)[0]  # the formula gives lanes
        sensible += air_mass * HEAT_CAPACITY * temperature[cell]
    return total, sensible


def column_energy(state: State) -> tuple[float, float]:
    """The enthalpy, which changes of phase keep, and the dry air's sensible heat [J m-2]."""
    air = state.temperature, state.dry_air_density, state.layer_thickness
    return _sum_cells(cell_water(state), *map(by_cell, air))
