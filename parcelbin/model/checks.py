"""Refuses a state that the compiled processes, which check nothing, cannot step."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from parcelbin.constants import LARGEST, Array
from parcelbin.core.state import State, once
from parcelbin.particles.populations import (
    aerosol_of,
    cohorts_of,
)
from parcelbin.simd.compiler import entry_point

if TYPE_CHECKING:
    from parcelbin.core.process import Field, Property

_DOUBLE = np.dtype(np.float64)


class StateError(ValueError):
    """A value that no step can start from."""

    def __init__(
        self, array: str, value: float, level: int, column: int, limits: tuple[float, float]
    ) -> None:
        super().__init__(array, value, level, column, limits)
        self.array, self.value, self.level, self.column = array, value, level, column
        self._limits = limits

    def describe(self, first_index: int) -> str:
        lowest, highest = self._limits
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


def check_layout(
    arrays: Mapping[str, Array], shapes: Mapping[str, tuple[int, ...]], owner: str = "state"
) -> None:
    for name, shape in shapes.items():
        values = arrays[name]
        if not (
            isinstance(values, np.ndarray)
            and values.shape == shape
            and values.dtype == _DOUBLE
            and values.flags.carray
        ):
            raise ValueError(
                f"{owner}.{name} must be a writable, C-contiguous float64 array of shape {shape}."
            )


def property_arrays(state: State, index: int) -> tuple[Array, Array, Array]:
    """Views of one property: in the categories, the aerosol and the cohorts."""
    aerosol, cohorts = aerosol_of(state).properties, cohorts_of(state).properties
    return state["properties"][:, index], aerosol[index], cohorts[index]


class RangeCheck:
    """Checks the ranges of several arrays in one call, as this is done at every step."""

    def __init__(
        self, fields: Sequence["Field"], properties: Sequence["Property"] = (), owner: str = "state"
    ) -> None:
        self._names = [field.name for field in fields]
        self._checked: list[Field | Property] = [
            *fields,
            *(one for one in properties for _ in range(3)),
        ]
        self._ranges = np.array(
            [(one.limits[0] - one.undershoot, one.limits[1]) for one in self._checked]
        )
        self._n_properties, self._owner = len(properties), owner
        # A property lies in pieces, so that its flat array is a copy.
        self._arrays = self._arrays_of if properties else once(self._arrays_of)

    def _arrays_of(self, state: State) -> tuple[list[Array], tuple[Array, ...]]:
        """The checked arrays, in their own shapes and flat."""
        by_name = vars(state) | state.further if state.further else vars(state)
        arrays = [by_name[name] for name in self._names]
        for index in range(self._n_properties):
            arrays += property_arrays(state, index)
        return arrays, tuple([values.ravel() for values in arrays])

    def __call__(self, state: State) -> None:
        self._check(*self._arrays(state))

    def check(self, arrays: Sequence[Array]) -> None:
        self._check(arrays, tuple([values.ravel() for values in arrays]))

    def _check(self, arrays: Sequence[Array], flat: tuple[Array, ...]) -> None:
        which = _first_outside(flat, self._ranges)
        if which >= 0:
            values, (lowest, highest) = arrays[which], self._ranges[which]
            index = np.unravel_index(
                np.argmin((values >= lowest) & (values <= highest)), values.shape
            )
            name, (level, column) = self._checked[which].name, map(int, index[-2:])
            raise StateError(
                f"{self._owner}.{name}", float(values[index]), level, column, (lowest, highest)
            )
