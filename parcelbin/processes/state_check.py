"""Refuses a state that the compiled processes, which check nothing, cannot step."""

import sys

import numpy as np

from parcelbin.constants import HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE, Array
from parcelbin.simd.compiler import entry_point

LARGEST = sys.float_info.max
# A host's advection leaves amounts a little below zero, which are repaired.
_NUMBER, _MASS = (-1e8, LARGEST), (-1e-4, 1.0)
RANGES = {
    "number": _NUMBER,
    "mass": _MASS,
    "temperature": (LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE),
    "pressure": (100.0, 2e5),
    "vapour": (0.0, 1.0),
    "dry_air_density": (1e-4, 10.0),
    "layer_thickness": (1e-3, 1e5),
    "gas": _MASS,
    "used_nuclei": _NUMBER,
    "aerosol_number": _NUMBER,
    "aerosol_mass": _MASS,
    "peak_supersaturation": (-LARGEST, LARGEST),
    "reacted_mass": (-LARGEST, LARGEST),
}


class StateError(ValueError):
    """A value that no step can start from."""

    def __init__(self, array: str, value: float, level: int, column: int) -> None:
        super().__init__(array, value, level, column)
        self.array, self.value, self.level, self.column = array, value, level, column

    def describe(self, first_index: int) -> str:
        lowest, highest = RANGES[self.array.rpartition(".")[2]]
        limits = f"from {lowest:g} to {highest:g}" if highest < LARGEST else "finite"
        if lowest > -LARGEST and highest == LARGEST:
            limits += f" and above {lowest:g}"
        return (
            f"{self.array} is {self.value:g} at level {self.level + first_index} of column "
            f"{self.column + first_index} (counted from {first_index}). It must be {limits}, in "
            "SI units."
        )

    def __str__(self) -> str:
        return self.describe(0)


@entry_point
def _count_outside(values: Array, lowest: float, highest: float) -> int:
    count = 0
    for index in range(values.size):
        count += not ((values[index] >= lowest) & (values[index] <= highest))
    return count


def check_layout(name: str, values: Array, shape: tuple[int, ...], owner: str = "state") -> None:
    if not (
        isinstance(values, np.ndarray)
        and values.shape == shape
        and values.dtype == np.float64
        and values.flags.carray
    ):
        raise ValueError(
            f"{owner}.{name} must be a writable, C-contiguous float64 array of shape {shape}."
        )


def check_range(name: str, values: Array, owner: str = "state") -> None:
    lowest, highest = RANGES[name]
    if _count_outside(values.ravel(), lowest, highest):
        index = np.unravel_index(np.argmin((values >= lowest) & (values <= highest)), values.shape)
        raise StateError(f"{owner}.{name}", float(values[index]), int(index[-2]), int(index[-1]))
