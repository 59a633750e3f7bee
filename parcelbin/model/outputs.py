"""The outputs that hold the state and its budgets, and those that follow from declarations."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import GRAUPEL, ICE, LIQUID
from parcelbin.core.frozen_properties import FROZEN_PROPERTIES
from parcelbin.core.outputs import Constant, Output, Series, Snapshot, Stored
from parcelbin.core.state import BASIC_FIELDS, FROZEN_PARTS
from parcelbin.model.audit import audits_energy
from parcelbin.model.budgets import ledger_of
from parcelbin.model.fields import ADDED_HEAT, has_heat_source, properties_of
from parcelbin.numerics.sums import added
from parcelbin.particles.state_geometry import frozen_geometry_in
from parcelbin.particles.wet_sizes import mean_wet_radius
from parcelbin.physics.rimed_ice import FrozenGeometry
from parcelbin.processes import running_processes

PARTICLES = {"liquid": "drops", "ice": "ice crystals", "graupel": "graupel particles"}


def bounds(edges: Array) -> Array:
    return np.column_stack([edges[:-1], edges[1:]])


def _residuals(now: Snapshot) -> Array:
    return now.budget.residuals()


def _residual(row: int, now: Snapshot) -> float:
    return float(now.once(_residuals)[row])


# CF demands a date, which a run does not have. UDUNITS reads SINCE in any case, while xarray
# then leaves the values as seconds.
TIME = Series(
    "time",
    "time",
    "seconds SINCE 2000-01-01",
    "time since the start",
    lambda now: now.time,
    standard_name="time",
    attributes={"axis": "T", "calendar": "standard", "units_metadata": "leap_seconds: none"},
)
_ALWAYS: tuple[Output, ...] = (
    TIME,
    Constant(
        "bin_mass",
        "bin",
        "kg",
        "particle mass at the bin's geometric centre",
        lambda case: case.grid.mass_centres,
        is_label=True,
        attributes={"bounds": "bin_mass_bounds"},
    ),
    Constant(
        "bin_mass_bounds", "bin bounds", None, None, lambda case: bounds(case.grid.mass_edges)
    ),
    Constant(
        "bin_radius",
        "bin",
        "m",
        "radius of a water sphere of the bin's central mass",
        lambda case: case.grid.radius_centres,
        is_label=True,
    ),
    Constant(
        "component_name",
        "component",
        None,
        "name of the component",
        lambda case: np.array([substance.name for substance in case.components]),
        is_label=True,
    ),
    Stored(
        "air_temperature",
        "cell",
        "K",
        "air temperature",
        "temperature",
        standard_name="air_temperature",
        attributes={"units_metadata": "temperature: on_scale"},
    ),
    Stored("air_pressure", "cell", "Pa", "air pressure", "pressure", standard_name="air_pressure"),
    Stored("dry_air_density", "cell", "kg m-3", "mass of dry air per volume", "dry_air_density"),
    Stored(
        "vapour_mixing_ratio",
        "cell",
        "kg kg-1",
        "water vapour",
        "vapour",
        standard_name="humidity_mixing_ratio",
    ),
    Series(
        "water_budget_residual",
        "time",
        "1",
        "change in stored water minus what crossed the boundaries, over the initial water",
        partial(_residual, 0),
    ),
    Series(
        "component_budget_residual",
        "time component",
        "1",
        "the same budget for each component",
        lambda now: now.once(_residuals)[: len(now.case.components)],
    ),
    Series(
        "energy_budget_residual",
        "time",
        "1",
        "energy made by changes of phase, over the air's sensible heat",
        lambda now: now.energy_residual,
        when=audits_energy,
    ),
)
_WITH_AEROSOL: tuple[Output, ...] = (
    Constant(
        "aerosol_mode",
        "aerosol_bin",
        "1",
        "mode that the aerosol bin belongs to, from 1",
        lambda case: np.repeat(
            np.arange(1, len(case.modes) + 1, dtype=np.int32), [mode.n_bins for mode in case.modes]
        ),
        is_label=True,
    ),
    Constant(
        "aerosol_lower_radius",
        "aerosol_bin",
        "m",
        "dry radius at the aerosol bin's lower edge",
        lambda case: np.concatenate([mode.radius_edges[:-1] for mode in case.modes]),
        is_label=True,
    ),
    Stored(
        "aerosol_number",
        "cell aerosol_bin",
        "kg-1",
        "particles that are not activated",
        "aerosol_number",
    ),
    Stored(
        "aerosol_component_mass",
        "cell component aerosol_bin",
        "kg kg-1",
        "mass of a component in the aerosol",
        "aerosol_mass",
    ),
    Series(
        "haze_water",
        "cell",
        "kg kg-1",
        "water in the particles that are not activated",
        lambda now: added(now.state.aerosol_mass[0])[:, 0],
    ),
    Series(
        "wet_radius",
        "cell aerosol_bin",
        "m",
        "mean radius of the haze and the cohort of this dry size, 0 without either",
        lambda now: mean_wet_radius(now.case, now.apart)[..., 0].T,
        # It would add a quarter to the file of a column.
        when=lambda case: not case.profile or "wet_radius" in case.run.output_variables,
    ),
)


_MEASURES = (
    ("dimension", "dimension", "m", "largest dimension"),
    ("fall_speed", "speed", "m s-1", "fall speed"),
)


def _frozen_geometries(now: Snapshot) -> list[FrozenGeometry]:
    return [frozen_geometry_in(now.case, now.state, category) for category in (ICE, GRAUPEL)]


def _measure(category: int, name: str, now: Snapshot) -> Array:
    values = getattr(now.once(_frozen_geometries)[category - ICE], name)[..., 0].T
    return np.where(now.number[:, category] > TRACE_NUMBER, values, 0.0)


def _of_category(case: Case, at: int) -> Iterator[Output]:
    name = case.categories[at]
    particles = PARTICLES[name]
    yield Stored(f"{name}_number", "cell bin", "kg-1", f"{particles} in the bin", "number", (at,))
    text = f"mass of the {particles} in the bin, with all components"
    if len(case.components) == 1:
        yield Stored(f"{name}_mass", "cell bin", "kg kg-1", text, "mass", (at, 0))
    else:
        yield Series(f"{name}_mass", "cell bin", "kg kg-1", text, lambda now: now.mass[:, at])
        text = f"mass of a component in the {particles}"
        yield Stored(f"{name}_component_mass", "cell component bin", "kg kg-1", text, "mass", (at,))
    yield Series(
        f"{name}_water",
        "cell",
        "kg kg-1",
        f"water in the {particles}",
        lambda now: now.component_mass[:, at, 0].sum(axis=1),
    )
    if at == LIQUID or not case.has_frozen_properties:
        return
    for row, (part, unit, text, *_) in enumerate(FROZEN_PROPERTIES):
        text = f"{text} in the bin's {particles}"
        yield Stored(f"{name}_{part}", "cell bin", unit, text, FROZEN_PARTS, (at - ICE, row))
    for label, measure, unit, text in _MEASURES:
        text = f"{text} of the bin's mean particle, 0 without any"
        yield Series(f"{name}_{label}", "cell bin", unit, text, partial(_measure, at, measure))


def _of_properties(case: Case) -> Iterator[Output]:
    for at, one in enumerate(properties_of(case)):
        name, unit, text = one.name, one.unit, one.description
        for index, kind in enumerate(case.categories):
            yield Stored(
                f"{kind}_{name}",
                "cell bin",
                unit,
                f"{text} of the {PARTICLES[kind]}",
                "properties",
                (index, at),
            )
        if case.modes:
            yield Stored(
                f"aerosol_{name}",
                "cell aerosol_bin",
                unit,
                f"{text} of the aerosol",
                "aerosol_properties",
                (at,),
            )
        if case.profile:
            yield Stored(
                f"deposited_{name}",
                "time",
                f"{unit} kg m-2",
                f"{text} at the ground so far",
                "deposited_properties",
                (at,),
            )
        yield Stored(
            f"vanished_{name}",
            "cell",
            unit,
            f"{text} of pure water that has evaporated here",
            "vanished_properties",
            (at,),
        )


def _declared(case: Case) -> Iterator[Output]:
    for process in running_processes(case.groups):
        for field in process.fields_with(case.groups):
            if field.name not in BASIC_FIELDS:
                own = [axis for axis in field.axes if axis not in ("level", "column")]
                axes = " ".join(["cell" if "level" in field.axes else "time", *own])
                yield Stored(field.name, axes, field.unit, field.description, field.name)
        yield from process.outputs
    if has_heat_source(case.groups):
        yield Stored(
            ADDED_HEAT.name, "cell", ADDED_HEAT.unit, ADDED_HEAT.description, ADDED_HEAT.name
        )
    changing = [one.name for one in properties_of(case) if not one.is_conserved]
    for row, name in list(enumerate(ledger_of(case).quantities))[len(case.components) :]:
        if name in changing:
            continue
        yield Series(
            f"{name}_budget_residual",
            "time",
            "1",
            f"change in {name} that nothing explains, over its gross amounts",
            partial(_residual, row),
        )


def model_outputs(case: Case) -> Iterator[Output]:
    yield from _ALWAYS
    for index in range(len(case.categories)):
        yield from _of_category(case, index)
    yield from _WITH_AEROSOL if case.modes else ()
    yield from _of_properties(case)
    yield from _declared(case)
