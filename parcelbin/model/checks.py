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
def _first_outside(arrays: tuple[Array, ...], ranges: Array) -> int:
    """The index of the first flat array with a value outside its range, or -1."""
    for which in range(len(arrays)):
        values, lowest, highest, count = arrays[which], ranges[which, 0], ranges[which, 1], 0
        for index in range(values.size):
            count += not ((values[index] >= lowest) & (values[index] <= highest))
        if count:
            return which
    return -1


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


class RangeCheck:
    """Of some arrays of a state, in one call, as this is done at every step."""

    def __init__(self, *names: str, owner: str = "state") -> None:
        self._names, self._owner = names, owner
        self._ranges = np.array([RANGES[name] for name in names])

    def __call__(self, state: object) -> None:
        which = _first_outside(
            tuple([getattr(state, name).ravel() for name in self._names]), self._ranges
        )
        if which >= 0:
            name, (lowest, highest) = self._names[which], self._ranges[which]
            values = getattr(state, name)
            index = np.unravel_index(
                np.argmin((values >= lowest) & (values <= highest)), values.shape
            )
            raise StateError(
                f"{self._owner}.{name}", float(values[index]), int(index[-2]), int(index[-1])
            )
