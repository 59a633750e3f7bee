"""The state that the microphysics steps."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import NamedTuple

from parcelbin.constants import Array
from parcelbin.simd.lanes import Real

_CELL = ("level", "column")
DIMENSIONS = {
    "number": ("category", "bin", *_CELL),
    "mass": ("category", "component", "bin", *_CELL),
    "temperature": _CELL,
    "pressure": _CELL,
    "vapour": _CELL,
    "dry_air_density": _CELL,
    "layer_thickness": _CELL,
    "aerosol_number": ("aerosol_bin", *_CELL),
    "aerosol_mass": ("component", "aerosol_bin", *_CELL),
    "peak_supersaturation": _CELL,
    "used_nuclei": _CELL,
    "gas": ("gas", *_CELL),
    "reacted_mass": ("component", *_CELL),
    "precipitation_flux": ("category", "column"),
    "deposited_mass": ("category", "component", "column"),
}
UNITS = {
    **dict.fromkeys(("number", "aerosol_number", "used_nuclei"), "kg-1"),
    **dict.fromkeys(("mass", "vapour", "aerosol_mass", "gas", "reacted_mass"), "kg kg-1"),
    "temperature": "K",
    "pressure": "Pa",
    "dry_air_density": "kg m-3",
    "layer_thickness": "m",
    "peak_supersaturation": "1",
    "precipitation_flux": "kg m-2 s-1",
    "deposited_mass": "kg m-2",
}


class Air(NamedTuple):
    """Temperature [K], pressure [Pa] and vapour [kg kg-1] of some cells."""

    temperature: Real
    pressure: Real
    vapour: Real


@dataclass
class State:
    """C-contiguous float64 arrays, which a host may own. Amounts are per kg of dry air.

    Level 0 is at the ground, component 0 is water, and the categories are liquid, then ice
    and graupel if the case has any ice.
    """

    number: Array  # (category, bin, level, column), kg-1
    mass: Array  # (category, component, bin, level, column), kg kg-1
    temperature: Array  # (level, column), K
    pressure: Array  # (level, column), Pa
    vapour: Array  # (level, column), kg kg-1
    dry_air_density: Array  # (level, column), kg m-3
    layer_thickness: Array  # (level, column), m
    aerosol_number: Array  # (aerosol bin, level, column), kg-1
    aerosol_mass: Array  # (component, aerosol bin, level, column), kg kg-1
    peak_supersaturation: Array  # (level, column), the largest so far
    used_nuclei: Array  # (level, column), kg-1: ice nuclei that have made a crystal
    gas: Array  # (gas, level, column), kg kg-1; no gases without chemistry
    reacted_mass: Array  # (component, level, column), kg kg-1 that reactions have made here so far
    precipitation_flux: Array  # (category, column), kg m-2 s-1 of water in the last step
    deposited_mass: Array  # (category, component, column), kg m-2 at the ground so far

    @property
    def air(self) -> Air:
        return Air(self.temperature, self.pressure, self.vapour)

    def copy(self) -> "State":
        """A state with arrays of its own."""
        return State(*(getattr(self, field.name).copy() for field in fields(self)))


def array_shapes(sizes: Mapping[str, int]) -> dict[str, tuple[int, ...]]:
    """Of a state's arrays, from the sizes of the dimensions in `DIMENSIONS`."""
    return {name: tuple(sizes[axis] for axis in axes) for name, axes in DIMENSIONS.items()}


def by_cell(array: Array) -> Array:
    """A view in which level and column are one axis."""
    return array.reshape(*array.shape[:-2], array.shape[-2] * array.shape[-1])
