"""Refuses a state that the compiled processes, which check nothing, cannot step."""

import sys

import numpy as np

from parcelbin.constants import HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE, Array
from parcelbin.simd.compiler import entry_point

_AMOUNT = (0.0, sys.float_info.max)
_RANGES = {
    "number": _AMOUNT,
    "mass": (0.0, 1.0),
    "temperature": (LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE),
    "pressure": (100.0, 2e5),
    "vapour": (0.0, 1.0),
    "dry_air_density": (1e-4, 10.0),
    "layer_thickness": (1e-3, 1e5),
    "gas": (0.0, 1.0),
    "used_nuclei": _AMOUNT,
    "aerosol_number": _AMOUNT,
    "aerosol_mass": (0.0, 1.0),
}


@entry_point
def _count_outside(values: Array, lowest: float, highest: float) -> int:
    count = 0
    for index in range(values.size):
        count += not ((values[index] >= lowest) & (values[index] <= highest))
    return count


def check_array(name: str, values: Array, shape: tuple[int, ...], owner: str = "state") -> None:
    """Raise a ValueError unless the array has the layout and the range of the state's `name`."""
    if not (
        isinstance(values, np.ndarray)
        and values.shape == shape
        and values.dtype == np.float64
        and values.flags.carray
    ):
        raise ValueError(
            f"{owner}.{name} must be a writable, C-contiguous float64 array of shape {shape}."
        )
    if name in _RANGES and _count_outside(values.reshape(-1), *_RANGES[name]):
        lowest, highest = _RANGES[name]
        index = tuple(np.argwhere(~((values >= lowest) & (values <= highest)))[0])
        raise ValueError(
            f"{owner}.{name} is {values[index]:g} at level {index[-2]} of column {index[-1]} "
            f"(counted from 0). It must be from {lowest:g} to {highest:g}, in SI units."
        )
