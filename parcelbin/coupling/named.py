"""`parcelbin_call`: an operation on arrays that a C or Fortran host passes by name."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import AMOUNTS, NAMES
from parcelbin.core.rates import kinds_of
from parcelbin.core.state import FROZEN_PARTS, Air, State
from parcelbin.diagnostics.rates.attribution import terms_of
from parcelbin.errors import suggestion
from parcelbin.model.fields import ACCUMULATORS, array_shapes, fields_of
from parcelbin.model.initial import as_state, start_anew
from parcelbin.model.microphysics import Microphysics

OPERATIONS = ("configure", "describe", "initial_state", "step", "to_bulk", "from_bulk", "advect")
CONSTANTS = ("vaporisation_heat", "fusion_heat", "heat_capacity")
DIAGNOSTICS = ("peak_supersaturation", "reacted_mass", "precipitation_flux", "deposited_mass")
_READ_ONLY = ("pressure", "dry_air_density", "layer_thickness")
_AEROSOL = ("aerosol_number", "aerosol_mass", "gas", "used_nuclei")
# The arrays of a state that an operation can do without.
_SPARE = {
    "to_bulk": (*_AEROSOL, "vapour", "layer_thickness"),
    "from_bulk": (*_AEROSOL, *Air._fields, "layer_thickness"),
    "advect": Air._fields,
}
_NAME_LENGTH = 32


class Arguments:
    """Flat views of the host's memory. Every one must be used."""

    def __init__(self, operation: str, views: Mapping[str, Any]) -> None:
        if operation not in OPERATIONS:
            raise ValueError(
                f"there is no operation {operation}. {suggestion(operation, OPERATIONS)}"
            )
        self.operation, self._views = operation, views
        self._known: list[str] = []

    def view(self, name: str, shape: tuple[int, ...], is_text: bool = False) -> Any:
        """A view of the host's array of this name, or None if it is not given."""
        self._known.append(name)
        if (values := self._views.get(name)) is None:
            return None
        if values.size != math.prod(shape) or (values.dtype.kind == "S") != is_text:
            kind = "characters" if is_text else "reals"
            raise ValueError(
                f"{name} has {values.size} values. It must have {shape[::-1] or 1} {kind}."
            )
        return values.reshape(shape)

    def doubles(self, name: str, shape: tuple[int, ...]) -> Array | None:
        """A copy."""
        return None if (values := self.view(name, shape)) is None else values.astype(float)

    def views(self, shapes: Mapping[str, tuple[int, ...]]) -> dict[str, Any]:
        found = {name: self.view(name, shape) for name, shape in shapes.items()}
        return {name: values for name, values in found.items() if values is not None}

    def refuse_the_rest(self) -> None:
        for name in self._views.keys() - set(self._known):
            raise ValueError(
                f"{self.operation} has no use for {name}. {suggestion(name, self._known)}"
            )


def configuration(arguments: Arguments) -> dict[str, Any]:
    """The keyword arguments of `Microphysics` that the host has given."""
    given = {
        name: float(one)
        for name, one in arguments.views(dict.fromkeys((*CONSTANTS, "moist_air"), ())).items()
    }
    arguments.refuse_the_rest()
    constants = tuple(given[name] for name in CONSTANTS if name in given)
    if len(constants) not in (0, len(CONSTANTS)):
        raise ValueError(f"give all of {', '.join(CONSTANTS)}, or none.")
    return {"moist_air": bool(given.get("moist_air")), "constants": constants or None}


def _describe(arguments: Arguments, case: Case, model: Microphysics) -> None:
    facts: dict[str, Any] = model.describe()
    del facts["component_name"]
    facts |= {
        "n_thresholds": case.sizes.get("threshold", 0),
        "n_tallies": case.sizes.get("tally", 0),
    }
    targets = arguments.views({name: np.shape(values) for name, values in facts.items()})
    names = arguments.view("component_name", (len(case.components), _NAME_LENGTH), is_text=True)
    arguments.refuse_the_rest()
    for name, target in targets.items():
        target[...] = facts[name]
    for row, component in zip(() if names is None else names, case.components, strict=False):
        row[:] = np.frombuffer(component.name.encode().ljust(_NAME_LENGTH)[:_NAME_LENGTH], "S1")


def optional_arrays(case: Case) -> tuple[str, ...]:
    nucleates = "freezing" in case.groups and case.groups["freezing"].nucleation in (
        "meyers",
        "demott",
    )
    return (*DIAGNOSTICS, ACCUMULATORS.name, *(() if nucleates else ("used_nuclei",)))


def _state(
    arguments: Arguments, case: Case, cells: tuple[int, int]
) -> tuple[State, dict[str, Any]]:
    """The state and the host's views of it. It has cohorts and frozen properties if they do."""
    sizes = case.sizes | {"level": cells[0], "column": cells[1]}
    every = array_shapes(fields_of(case, extended=True).values(), sizes)
    passed = [
        name
        for name in ("cohort_number", FROZEN_PARTS)
        if name in every and arguments.view(name, every[name]) is not None
    ]
    shapes = array_shapes(fields_of(case, optional=passed).values(), sizes)
    views, arrays = arguments.views(shapes), {}
    spare = (*optional_arrays(case), *_SPARE.get(arguments.operation, ()))
    for name, shape in shapes.items():
        if name in views:
            arrays[name] = views[name].astype(float, copy=name in _READ_ONLY)
        elif name in spare or 0 in shape or arguments.operation == "initial_state":
            arrays[name] = np.zeros(shape)
        else:
            raise ValueError(f"this case needs the array {name}. Pass it.")
    return as_state(arrays), views


def _bulk_targets(arguments: Arguments, cells: tuple[int, int]) -> dict[str, Any]:
    names = (*AMOUNTS, "effective_radius", "reflectivity", *(f"{one}_flux" for one in NAMES))
    return arguments.views(
        dict.fromkeys(names, cells) | {f"{one}_precipitation": cells[1:] for one in NAMES}
    )


def _step(arguments: Arguments, case: Case, model: Microphysics, state: State, dt: float) -> None:
    cells = state.temperature.shape
    before = [arguments.doubles(f"{name}_before", cells) for name in Air._fields]
    air = Air(
        *(now.copy() if then is None else then for then, now in zip(before, state.air, strict=True))
    )
    subgrid = {name: arguments.doubles(name, cells) for name in ("updraft", "cloud_fraction")}
    names = (
        [term.name for term in terms_of(case) if "transport" not in term.name]
        if "rates" in case.groups
        else []
    )
    rates = arguments.views(dict.fromkeys(names, (case.threshold_masses.size, *cells)))
    bulk = _bulk_targets(arguments, (cells[0], cells[1]))
    reports = arguments.views({"repairs": (4,), "number_made": cells})
    arguments.refuse_the_rest()
    if rates and (dt <= 0.0 or state[ACCUMULATORS.name].any()):
        raise ValueError(
            f"rates are those of this step. Give a dt above 0, and no {ACCUMULATORS.name}."
        )
    repairs = model.step(state, dt, air_before=air, **subgrid)
    found: dict[str, Any] = {"repairs": repairs, "number_made": repairs.number_made}
    found |= model.to_bulk(state) if bulk else {}
    found |= model.take_rates(state, dt) if rates else {}
    for name, target in (reports | bulk | rates).items():
        target[...] = found[name]


def perform(
    arguments: Arguments, case: Case, model: Microphysics, cells: tuple[int, int], dt: float
) -> None:
    """Do any operation but `configure`. The `cells` are the levels and the columns."""
    operation = arguments.operation
    if operation == "describe":
        _describe(arguments, case, model)
        return
    if min(cells) < 1:
        raise ValueError("a block needs at least one column and one level.")
    state, views = _state(arguments, case, cells)
    if operation == "step":
        _step(arguments, case, model, state, dt)
    elif operation == "initial_state":
        arguments.refuse_the_rest()
        wanted = state
        state = model.initial_state(cells[1], extended=state.has_cohorts, n_levels=cells[0])
        if wanted.has_frozen_properties and not state.has_frozen_properties:
            state.further[FROZEN_PARTS] = wanted[FROZEN_PARTS]
            start_anew(fields_of(case, extended=True)[FROZEN_PARTS], case, state)
    elif operation == "to_bulk":
        targets, views = _bulk_targets(arguments, cells), {}
        arguments.refuse_the_rest()
        for name, values in model.to_bulk(state).items():
            if name in targets:
                targets[name][...] = values
    elif operation == "from_bulk":
        kinds = kinds_of(case)
        given = arguments.views(
            {f"{kind}_{of}": cells for kind in kinds for of in ("water", "number", "shape")}
        )
        arguments.refuse_the_rest()
        model.from_bulk(state, **given)
    else:
        flux = arguments.doubles("mass_flux", (cells[0] + 1, cells[1]))
        arguments.refuse_the_rest()
        if flux is None:
            raise ValueError("advect needs the array mass_flux. Pass it.")
        model.advect(state, dt, flux)
    for name, view in views.items():
        if (operation == "initial_state" or name not in _READ_ONLY) and state[name] is not view:
            view[...] = state[name]
