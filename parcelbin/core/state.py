"""The state that the microphysics steps."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeVar

from parcelbin.constants import Array
from parcelbin.simd.lanes import Real

FROZEN_PARTS = "frozen_parts"
Views = TypeVar("Views")


class Air(NamedTuple):
    """Temperature [K], pressure [Pa] and vapour [kg kg-1] of some cells."""

    temperature: Real
    pressure: Real
    vapour: Real


class _Extensible:
    # A slot, so that `vars` and `fields` of a state still give just the arguments of `State`.
    __slots__ = ("further", "views")
    further: dict[str, Array]
    views: dict[Any, Any] | None  # see `once`


@dataclass
class State(_Extensible):
    """C-contiguous float64 arrays, which a host may own. Amounts are per kg of dry air.

    Level 0 is at the ground, component 0 is water, and the categories are liquid, then ice
    and graupel if the case has any ice. `further` has, by name, any other arrays of the case.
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

    def __post_init__(self) -> None:
        self.further, self.views = {}, None

    def __getitem__(self, name: str) -> Array:
        return self.further[name] if name in self.further else getattr(self, name)

    def __contains__(self, name: str) -> bool:
        return name in self.further or name in BASIC_FIELDS

    @property
    def has_cohorts(self) -> bool:
        return "cohort_number" in self.further

    @property
    def has_frozen_properties(self) -> bool:
        """Whether its frozen bins know their rime and their liquid."""
        return FROZEN_PARTS in self.further

    @property
    def air(self) -> Air:
        return Air(self.temperature, self.pressure, self.vapour)

    def copy(self) -> "State":
        """A state with arrays of its own."""
        copied = State(*(self[name].copy() for name in BASIC_FIELDS))
        copied.further = {name: values.copy() for name, values in self.further.items()}
        return copied


BASIC_FIELDS = tuple(field.name for field in fields(State))


def once(function: Callable[[State], Views]) -> Callable[[State], Views]:
    """Let a state keep the result of a function that gives views of its arrays.

    A run never replaces its arrays, and so lets its state keep them. A host's state does not.
    """

    @functools.wraps(function)
    def kept(state: State) -> Views:
        if state.views is None:
            return function(state)
        if function not in state.views:
            state.views[function] = function(state)
        return state.views[function]

    return kept


def by_cell(array: Array) -> Array:
    """A view in which level and column are one axis."""
    shape = array.shape
    return array.reshape((*shape[:-2], shape[-2] * shape[-1]))
