"""Falling water takes the temperature of each layer that it enters, and so moves heat."""

from parcelbin.constants import Array, Indices
from parcelbin.core.state import State, by_cell
from parcelbin.particles.water import cell_water
from parcelbin.physics.energy import Water, enthalpy, temperature_at, water_enthalpy
from parcelbin.simd.compiler import entry_point
from parcelbin.simd.functions import broadcast
from parcelbin.simd.tiles import all_tiles, load, store


def carry_heat(state: State, had: Water, levels: Indices, entered: Array) -> None:
    """Move the heat of the water that has fallen since the cells `had` theirs.

    `levels` go from the top down. The water that has `entered[category, column]` had the
    temperature of the top layer.
    """
    n_columns = state.temperature.shape[1]
    air_mass = by_cell(state.dry_air_density * state.layer_thickness)
    tiles, temperature = all_tiles(n_columns), by_cell(state.temperature)
    _mix_downwards(
        tiles, levels * n_columns, had, cell_water(state), entered, air_mass, temperature
    )


@entry_point
def _mix_downwards(
    tiles: Indices,
    starts: Indices,
    had: Water,
    has: Water,
    entered: Array,
    air_mass: Array,
    temperature: Array,
) -> None:
    for tile in range(tiles.shape[0]):
        columns = tiles[tile]
        frozen, above = broadcast(0.0), load(temperature[starts[0] :], columns)
        for category in range(1, entered.shape[0]):
            frozen += load(entered[category], columns)
        falling = frozen + load(entered[0], columns)  # kg m-2 through the layer's top
        for start in starts:
            air, here = load(air_mass[start:], columns), load(temperature[start:], columns)
            total, ice = load(had.total[start:], columns), load(had.ice[start:], columns)
            vapour = load(had.vapour[start:], columns)
            guest = Water(falling / air, broadcast(0.0), frozen / air)
            wanted = enthalpy(here, Water(total, vapour, ice)) + water_enthalpy(above, guest)
            above = temperature_at(
                wanted, Water(total + guest.total, vapour, ice + guest.ice), here
            )
            store(temperature[start:], columns, above)
            falling += (total - load(has.total[start:], columns)) * air
            frozen += (ice - load(has.ice[start:], columns)) * air
