"""The energy of a state's first column, for the budget of a run."""

from parcelbin.constants import HEAT_CAPACITY, Array
from parcelbin.core.state import State
from parcelbin.physics.energy import energy
from parcelbin.simd.compiler import entry_point


@entry_point
def _sum_levels(
    mass: Array, temperature: Array, vapour: Array, density: Array, thickness: Array
) -> tuple[float, float]:
    total = sensible = 0.0
    for level in range(len(temperature)):
        frozen, air_mass = 0.0, density[level, 0] * thickness[level, 0]
        for category in range(1, len(mass)):
            for k in range(mass.shape[2]):
                frozen += mass[category, 0, k, level, 0]
        total += air_mass * energy(temperature[level, 0], vapour[level, 0], frozen)[0]  # of lanes
        sensible += air_mass * HEAT_CAPACITY * temperature[level, 0]
    return total, sensible


def column_energy(state: State) -> tuple[float, float]:
    """The energy that changes of phase keep, and the air's sensible heat [J m-2]."""
    return _sum_levels(
        state.mass, state.temperature, state.vapour, state.dry_air_density, state.layer_thickness
    )
