"""The state that a case starts from."""

from collections.abc import Mapping

import numpy as np

from parcelbin.constants import WATER_DENSITY, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE
from parcelbin.core.process import Field
from parcelbin.core.state import BASIC_FIELDS, FROZEN_PARTS, Air, State, by_cell
from parcelbin.model.fields import array_shapes, fields_of, properties_of
from parcelbin.physics.koehler import equilibrium_water, kelvin_length
from parcelbin.physics.thermodynamics import supersaturation
from parcelbin.processes.collisions.method import Update
from parcelbin.processes.collisions.solvers import SOLVERS

# In moister air large particles have no equilibrium, or take hours to reach it.
_HIGHEST_HAZE_HUMIDITY = 0.995


def initial_aerosol(case: Case, air: Air) -> tuple[Array, Array]:
    """Number (aerosol bin, level) and mass (component, aerosol bin, level), with haze water."""
    n_bins = sum(mode.n_bins for mode in case.modes)
    number = np.zeros((n_bins, air.temperature.size))
    mass = np.zeros((len(case.components), *number.shape))
    surface_density = case.initial_density(np.zeros(1))[0]
    humidity = np.minimum(1.0 + supersaturation(*air), _HIGHEST_HAZE_HUMIDITY)
    end = 0
    for mode in case.modes:
        bins, end = slice(end, end + mode.n_bins), end + mode.n_bins
        shares = mode.spectrum(mode.radius_edges)
        share, volume_share = shares[0][:, None], shares[1][:, None] / WATER_DENSITY
        volume = np.where(share > 0.0, volume_share / np.maximum(share, 1e-200), 1e-24)
        kappa_mass = mode.kappa * WATER_DENSITY * volume
        number[bins] = share * (mode.number_concentration / surface_density)
        mass[:, bins] = np.multiply.outer(mode.mass_fractions, number[bins] * volume * mode.density)
        water = equilibrium_water(volume, kappa_mass, humidity, kelvin_length(air.temperature))
        mass[0, bins] = number[bins] * water
    return number, mass


def _share_with_particles(case: Case, category: str) -> Array:
    """The share of each layer that starts with the category's particles."""
    if not case.profile or case.groups[category].inflow:
        return np.full(case.layer_centres.size, float(not case.groups[category].inflow))
    particles, edges = case.groups[category], case.layer_edges
    return np.diff(np.clip(edges, particles.layer_base, particles.layer_top)) / np.diff(edges)


def _initial_particles(case: Case, category: str) -> Array:
    """Number and mass per bin and m3. A method of point values gets the spectrum at the centres."""
    particles, grid, settings = case.groups[category], case.grid, case.groups.get("coagulation")
    amounts = particles.initial_spectrum(grid.radius_edges)
    if settings and SOLVERS[settings.solver].update == Update.NET:
        slivers = np.outer(grid.radius_centres, [1.0 - 1e-5, 1.0 + 1e-5]).ravel()
        points = particles.initial_spectrum(slivers)[:, ::2]
        if points[1].any():
            return points * (amounts[1].sum() / points[1].sum())
    return amounts


def start_value(field: Field, case: Case, given: Mapping[str, Array]) -> Array | float:
    """The start value of a field, from the `given` air and masses, whose last axis is the cells."""
    counted, weighed = (field.name.replace("properties", one) for one in ("number", "mass"))
    if field.name.endswith("properties") and counted in given:
        number, mass = given[counted], given[weighed]
        rows = [one.start_for(case, number, mass) for one in properties_of(case)]
        return np.stack(rows, axis=-3)
    if field.name == FROZEN_PARTS:
        frozen = zip(case.categories[ICE:], given["number"][ICE:], given["mass"][ICE:], strict=True)
        return np.array(
            [case.groups[name].starting_frozen_properties(n, mass[0]) for name, n, mass in frozen]
        )
    if callable(field.start):
        return field.start(case, Air(*(given[name] for name in Air._fields)))
    return field.start


def start_anew(field: Field, case: Case, state: State) -> None:
    """Give one field the start value that fits the rest of the state."""
    names = *BASIC_FIELDS, "cohort_number", "cohort_mass"
    given = {name: by_cell(state[name]) for name in names if name in state}
    cells = by_cell(state[field.name]) if "level" in field.axes else state[field.name]
    cells[...] = start_value(field, case, given)


def initial_column(case: Case, extended: bool) -> State:
    """The starting state of one column, with the ground first."""
    air = case.initial_air(case.layer_centres)
    density = case.initial_density(case.layer_centres)
    number = np.zeros((len(case.categories), case.grid.n_bins, density.size))
    mass = np.zeros((len(number), len(case.components), *number.shape[1:]))
    for index, category in enumerate(case.categories):
        amounts = _initial_particles(case, category)[..., None]
        number[index], total = amounts * (_share_with_particles(case, category) / density)
        mass[index] = np.multiply.outer(case.groups[category].composition(mass.shape[1]), total)
    aerosol_number, aerosol_mass = initial_aerosol(case, air)
    column = {
        "number": number,
        "mass": mass,
        **air._asdict(),
        "dry_air_density": density,
        "layer_thickness": np.diff(case.layer_edges),
        "aerosol_number": aerosol_number,
        "aerosol_mass": aerosol_mass,
    }
    fields, arrays = fields_of(case, extended), {}
    for name, shape in array_shapes(fields.values(), case.sizes | {"column": 1}).items():
        values = column[name] if name in column else start_value(fields[name], case, column)
        arrays[name] = np.array(np.broadcast_to(np.asarray(values)[..., None], shape), order="C")
    return as_state(arrays)


def side_by_side(
    case: Case, column: State, n_columns: int, top_down: bool, copies: int = 1
) -> State:
    """Identical columns, with so many `copies` of each level."""
    arrays = {}
    for name, field in fields_of(case, optional=column.further).items():
        values = column[name][..., ::-1, :] if top_down and "level" in field.axes else column[name]
        values = values.repeat(copies, axis=-2) if "level" in field.axes else values
        arrays[name] = np.ascontiguousarray(values.repeat(n_columns, axis=-1))
    return as_state(arrays)


def as_state(arrays: dict[str, Array]) -> State:
    state = State(*(arrays.pop(name) for name in BASIC_FIELDS))
    state.further = arrays
    return state
