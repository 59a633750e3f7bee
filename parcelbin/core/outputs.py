"""The terms in which a variable of the output is declared."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.state import State

Values = dict[str, Any]


class Variable(NamedTuple):
    """The axes and the attributes of a variable in a file."""

    axes: tuple[str, ...]
    attributes: Mapping[str, Any]


def _levels_first(array: Array) -> Array:
    """A copy of the first column of an array whose last axes are the level and the column."""
    return array[..., 0].transpose(-1, *range(array.ndim - 2)).copy()


@dataclass
class Snapshot:
    """A run at one output time. Its own arrays have the levels first, and the bins last."""

    case: Case
    time: float  # s
    state: State  # on the case's heights, with all drops in the bins
    apart: State  # the same, with any cohorts still apart
    supersaturation: Array  # (level)
    budget: Any  # of the model
    energy_residual: float
    motion: Any  # of the driver
    sums: Array  # (accumulator, threshold, level): per second, since the last output time
    kept: dict[Any, Any]  # what outputs keep from one time to the next
    _found: dict[Any, Any] = field(default_factory=dict)

    @cached_property
    def number(self) -> Array:
        return _levels_first(self.state.number)

    @cached_property
    def component_mass(self) -> Array:
        return _levels_first(self.state.mass)

    @cached_property
    def mass(self) -> Array:
        return np.asarray(self.component_mass.sum(axis=2))

    def once(self, function: Callable[["Snapshot"], Any]) -> Any:
        """The result of a function that several outputs share."""
        if function not in self._found:
            self._found[function] = function(self)
        return self._found[function]


@dataclass(frozen=True)
class Described:
    name: str
    axes: str  # "cell" stands for the time, and in a column for the height too
    unit: str | None
    description: str | None
    _: KW_ONLY
    when: Callable[[Case], object] = lambda case: True
    standard_name: str | None = None
    attributes: Mapping[str, str] = field(default_factory=dict)

    def variable(self, has_height: bool) -> Variable:
        axes = self.axes.replace("cell", "time height" if has_height else "time").split()
        found = {
            "units": self.unit,
            "long_name": self.description,
            "standard_name": self.standard_name,
        }
        return Variable(
            tuple(axes), {key: text for key, text in found.items() if text} | dict(self.attributes)
        )


@dataclass(frozen=True)
class Constant(Described):
    """A variable that does not change in time."""

    value: Callable[[Case], Any]
    is_label: bool = False  # of its one axis


@dataclass(frozen=True)
class Series(Described):
    """A variable with a value at each output time. That of a "cell" has the levels first."""

    value: Callable[[Snapshot], Any]


@dataclass(frozen=True)
class Stored(Described):
    """A series that is a field of the state, or a part of one. A restart reads it back."""

    field_name: str
    part: tuple[int, ...] = ()

    def view(self, state: State) -> Array:
        """A view of the state's values, with the levels first."""
        column = state[self.field_name][self.part][..., 0]
        return column.transpose(-1, *range(column.ndim - 1)) if "cell" in self.axes else column

    def value(self, now: Snapshot) -> Array:
        return self.view(now.state).copy()


Output = Constant | Series | Stored
