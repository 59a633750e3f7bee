"""The terms in which a process declares itself: all that the rest of the model knows of it."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from typing import NamedTuple, Protocol

import numpy as np

from parcelbin.constants import LARGEST, Array
from parcelbin.core.case import Case
from parcelbin.core.keys import Groups, Settings
from parcelbin.core.outputs import Output
from parcelbin.core.rates import Rates
from parcelbin.core.state import Air, State

CELL = ("level", "column")
SIGNED = (-LARGEST, LARGEST)
# A host's advection leaves amounts a little below zero, which are repaired.
NUMBER_UNDERSHOOT, MASS_UNDERSHOOT = 1e8, 1e-4
_WHOLE_CHANGE = Rates()


class Role(Enum):
    """The place of a field in a budget: what is held and lost, less what is made, stays."""

    HELD = "held"
    MADE = "made"
    LOST = "lost"


@dataclass(frozen=True)
class Field:
    """An array of the state: per kg of dry air if it has levels, and per m2 if it has none."""

    name: str
    axes: tuple[str, ...]  # those before the level get their sizes from `Settings.sizes`
    unit: str
    description: str
    _: KW_ONLY
    limits: tuple[float, float] = (0.0, LARGEST)
    undershoot: float = 0.0  # how far below its limit a step may find it
    # For air at some heights, which are its last axis. Air that enters also brings this value.
    start: float | Callable[[Case, Air], Array] = 0.0
    is_carried: bool = False  # by the air
    role: Role | None = None
    # What it counts as in the budgets: one name, or one for each place on its first axis.
    # A field with an axis of components or properties counts as those.
    quantities: tuple[str, ...] = ()
    when: Callable[[Groups], bool] = lambda groups: True
    is_optional: bool = False  # only an extended state has it

    def __post_init__(self) -> None:
        if self.is_carried and (self.axes[-2:] != CELL or self.limits[0] != 0.0):
            raise ValueError(f"The air carries {self.name}, so it must be an amount in each cell.")
        if self.role and not (self.quantities or {"component", "property"} & set(self.axes)):
            raise ValueError(f"{self.name} has a role in a budget, so it must name its quantities.")


@dataclass(frozen=True)
class Property:
    """An amount per kg of dry air in every bin. It moves with the particles' mass, adds nothing to
    it, and if conserved has a budget of its name."""

    name: str
    unit: str
    description: str
    _: KW_ONLY
    limits: tuple[float, float] = (0.0, LARGEST)
    undershoot: float = 0.0
    # Per kg of the particles, the aerosol's too. Or the amount, from their number and components.
    start: float | Callable[[Case, Array, Array], Array] = 0.0
    when: Callable[[Groups], bool] = lambda groups: True
    is_conserved: bool = True
    is_optional: bool = False  # a plain state lacks it, and so does that of a C or Fortran host

    def start_for(self, case: Case, number: Array, mass: Array) -> Array:
        """The amount in new particles, whose `mass` is (..., component, bin, cell)."""
        if callable(self.start):
            return self.start(case, number, mass)
        return np.asarray(self.start * mass.sum(axis=-3))


class Scope(Enum):
    """What a process must see at once."""

    CELL = "cell"  # so it can act on the cloudy and the clear part of a cell apart
    COLUMN = "column"


class Heat(Enum):
    """Why a process changes the temperature."""

    LATENT = "latent"  # by changes of phase alone, so each cell keeps its water and its enthalpy
    CARRIED = "carried"  # by matter that comes or goes, which has no heat by a host's constants
    SOURCE = "source"  # from outside, which the field `added_heat` sums


class Stepper(Protocol):
    def step(self, state: State, dt: float, air_before: Air) -> None:
        """Advance by `dt` [s]. `air_before` is the air before the driver moved it in this step."""


class Execution(NamedTuple):
    threads: int
    top_down: bool = False  # level 0 is the highest
    properties: tuple[Property, ...] = ()  # of all the case's processes


@dataclass(frozen=True, kw_only=True)
class Process:
    """A process, which runs in a case with any of its groups and changes the state in place."""

    name: str
    groups: tuple[type[Settings], ...]
    prepare: Callable[[Case, Execution], Stepper]
    fields: tuple[Field, ...] = ()
    properties: tuple[Property, ...] = ()
    rates: Rates | None = _WHOLE_CHANGE  # none, if it changes neither drops nor ice
    outputs: tuple[Output, ...] = ()  # besides those of its further fields and properties
    changes_phase: bool = False
    scope: Scope = Scope.CELL
    heat: Heat = Heat.LATENT
    # For how long it may run alone [s], at the usual tolerance. The splitting takes the least.
    longest_step: Callable[[Case], float] = lambda case: math.inf
    # The most that the condensate times that step may be [kg m-3 s], beyond which it is sub-cycled.
    largest_condensate_time: Callable[[Case], float] = lambda case: math.inf
    when: Callable[[Groups], bool] = lambda groups: True

    def runs_with(self, groups: Groups) -> bool:
        return any(group.group_name() in groups for group in self.groups) and self.when(groups)

    def fields_with(self, groups: Groups) -> list[Field]:
        return [field for field in self.fields if self.runs_with(groups) and field.when(groups)]
