"""The arrays of a case's state: those of every cloud, and those that its processes declare."""

import operator
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parcelbin.constants import HIGHEST_TEMPERATURE, LARGEST, LOWEST_TEMPERATURE
from parcelbin.core.case import Case, has_inflow
from parcelbin.core.frozen_properties import (
    GOES_WITH,
    WITH_NUMBER,
)
from parcelbin.core.keys import Groups
from parcelbin.core.process import (
    CELL,
    MASS_UNDERSHOOT,
    NUMBER_UNDERSHOOT,
    SIGNED,
    Field,
    Heat,
    Property,
    Role,
)
from parcelbin.core.state import BASIC_FIELDS, FROZEN_PARTS, State
from parcelbin.particles.amounts import ACCUMULATOR_FIELD
from parcelbin.particles.populations import COHORTS
from parcelbin.processes import PROCESSES, running_processes


def _mass(name: str, axes: tuple[str, ...], description: str) -> Field:
    described = name, (*axes, *CELL), "kg kg-1", description
    return Field(*described, limits=(0.0, 1.0), undershoot=MASS_UNDERSHOOT, role=Role.HELD)


def _of_properties(name: str, axes: tuple[str, ...], role: Role) -> Field:
    return Field(name, axes, "", "each property, in its own unit", limits=SIGNED, role=role)


CLOUD_FIELDS = (
    Field("number", ("category", "bin", *CELL), "kg-1", "particles", undershoot=NUMBER_UNDERSHOOT),
    _mass("mass", ("category", "component", "bin"), "their mass"),
    Field(
        "aerosol_number", ("aerosol_bin", *CELL), "kg-1", "aerosol", undershoot=NUMBER_UNDERSHOOT
    ),
    _mass("aerosol_mass", ("component", "aerosol_bin"), "its mass"),
    Field(
        "temperature", CELL, "K", "temperature", limits=(LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE)
    ),
    Field("pressure", CELL, "Pa", "pressure", limits=(100.0, 2e5)),
    Field(
        "vapour",
        CELL,
        "kg kg-1",
        "vapour",
        limits=(0.0, 1.0),
        undershoot=MASS_UNDERSHOOT,
        role=Role.HELD,
        quantities=("water",),
    ),
    Field("dry_air_density", CELL, "kg m-3", "density", limits=(1e-4, 10.0)),
    Field("layer_thickness", CELL, "m", "thickness", limits=(1e-3, 1e5)),
)
PROPERTY_FIELDS = (
    _of_properties("properties", ("category", "property", "bin", *CELL), Role.HELD),
    _of_properties("aerosol_properties", ("property", "aerosol_bin", *CELL), Role.HELD),
    _of_properties("deposited_properties", ("property", "column"), Role.LOST),
    _of_properties("vanished_properties", ("property", *CELL), Role.LOST),  # with pure water
)
EMITTED_PROPERTIES = _of_properties("emitted_properties", ("property", *CELL), Role.MADE)
# Of the droplets that have not collided, in the bins of their dry particles.
_COHORT_FIELDS = (
    Field(
        "cohort_number", ("aerosol_bin", *CELL), "kg-1", "droplets", undershoot=NUMBER_UNDERSHOOT
    ),
    _mass("cohort_mass", ("component", "aerosol_bin"), "their mass"),
)
_COHORT_PROPERTIES = _of_properties(
    "cohort_properties", ("property", "aerosol_bin", *CELL), Role.HELD
)
COHORT_VARIANCE = Field(
    "cohort_variance",
    ("aerosol_bin", *CELL),
    "m4",
    "variance of their squared radius, which eddies have made",
    is_carried=True,
)
_FROZEN_PROPERTIES = Field(
    FROZEN_PARTS,
    ("frozen_category", "frozen_part", "bin", *CELL),
    "",
    "rime [kg kg-1], its volume [m3 kg-1] and liquid [kg kg-1] in the frozen bins",
    limits=(0.0, LARGEST if WITH_NUMBER in GOES_WITH else 1.0),
    undershoot=MASS_UNDERSHOOT,
)
ACCUMULATORS = Field(
    ACCUMULATOR_FIELD,
    ("tally", "threshold", *CELL),
    "",
    "sums for the process rates",
    limits=SIGNED,
)
ADDED_HEAT = Field(
    "added_heat", CELL, "J kg-1", "heat that sources have added here so far", limits=SIGNED
)


def declared_properties(groups: Groups) -> list[Property]:
    """The optional ones come last, so that the others have one place in all kinds of state."""
    declared = (one for process in running_processes(groups) for one in process.properties)
    return sorted((one for one in declared if one.when(groups)), key=lambda one: one.is_optional)


def properties_of(case: Case) -> list[Property]:
    return declared_properties(case.groups)[: len(case.properties)]


def process_fields(groups: Groups) -> list[Field]:
    """Every `State` has the basic fields, whether their process runs or not."""
    return [
        field
        for process in PROCESSES
        for field in process.fields
        if field.name in BASIC_FIELDS or field in process.fields_with(groups)
    ]


class Extensions(NamedTuple):
    """What a state has beyond a plain one."""

    cohorts: bool = False
    frozen_properties: bool = False
    optional_properties: bool = False

    @classmethod
    def of_case(cls, case: Case) -> "Extensions":
        """The extensions that the case offers."""
        return cls(
            case.has_cohorts, case.has_frozen_properties, case.properties != case.plain_properties
        )

    @classmethod
    def of(cls, state: State, case: Case) -> "Extensions":
        n_properties = np.shape(state.further.get("properties", ()))[1:2]
        held = (
            state.has_cohorts,
            state.has_frozen_properties,
            n_properties == (len(case.properties),),
        )
        return cls(*map(operator.and_, held, cls.of_case(case)))

    def narrowed(self, case: Case) -> Case:
        """A copy of the case that has these extensions alone."""
        case = case if self.optional_properties else case.without_optional_properties()
        return replace(
            case, lacks_cohorts=not self.cohorts, lacks_frozen_properties=not self.frozen_properties
        )


def has_heat_source(groups: Groups) -> bool:
    return any(process.heat is Heat.SOURCE for process in running_processes(groups))


def fields_of(
    case: Case, extended: bool = False, optional: Container[str] = ()
) -> dict[str, Field]:
    """The fields of a plain state or an extended one, with any `optional` ones by their names."""
    found = [*CLOUD_FIELDS, *process_fields(case.groups)]
    if case.properties:
        found += PROPERTY_FIELDS
        if "emission" in case.groups or has_inflow(case.groups):
            found.append(EMITTED_PROPERTIES)
    if case.accumulators:
        found.append(ACCUMULATORS)
    if has_heat_source(case.groups):
        found.append(ADDED_HEAT)
    if case.has_frozen_properties and (extended or FROZEN_PARTS in optional):
        found.append(_FROZEN_PROPERTIES)
    if case.has_cohorts and (extended or COHORTS[0] in optional):
        found += _COHORT_FIELDS
        if case.properties:
            found.append(_COHORT_PROPERTIES)
        if case.has_eddies:
            found.append(COHORT_VARIANCE)
    found = [one for one in found if extended or not one.is_optional or one.name in optional]
    check_distinct("fields and properties", [*(field.name for field in found), *case.properties])
    return {field.name: field for field in found}


def check_distinct(kind: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"Two {kind} have the name {twice}. Rename that of the new process.")


def array_shapes(fields: Iterable[Field], sizes: Mapping[str, int]) -> dict[str, tuple[int, ...]]:
    return {field.name: tuple(sizes.get(axis, 0) for axis in field.axes) for field in fields}
