"""The values of the output variables, from a case and a state."""

import numpy as np

from parcelbin.analysis import diagnostics
from parcelbin.config.case import Case
from parcelbin.constants import Array
from parcelbin.io.variables import Values
from parcelbin.physics.thermodynamics import supersaturation
from parcelbin.processes.rebound import Rebound, category_pairs
from parcelbin.state import State


def _bounds(edges: Array) -> Array:
    return np.column_stack([edges[:-1], edges[1:]])


def collides(case: Case) -> bool:
    return "coagulation" in case.groups or "breakup" in case.groups


def fixed_values(case: Case) -> Values:
    """The variables that do not change in time."""
    values: Values = {
        "bin_mass": case.grid.mass_centres,
        "bin_mass_bounds": _bounds(case.grid.mass_edges),
        "bin_radius": case.grid.radius_centres,
        "component_name": np.array([substance.name for substance in case.components]),
    }
    if len(names := case.categories) > 1 and case.profile:
        values["category_name"] = np.array(names)
    if collides(case):
        values["category_pair_name"] = np.array(
            [f"{names[one]}_{names[other]}" for one, other in category_pairs(len(names))]
        )
    if case.profile:
        values |= {"height": case.layer_centres, "height_bounds": _bounds(case.layer_edges)}
    if case.modes:
        counts = [mode.n_bins for mode in case.modes]
        values["aerosol_mode"] = np.repeat(np.arange(1, len(counts) + 1, dtype=np.int32), counts)
        values["aerosol_lower_radius"] = np.concatenate(
            [mode.radius_edges[:-1] for mode in case.modes]
        )
    return values


def cell_values(case: Case, state: State, rebound: Rebound | None) -> Values:
    """The variables of every cell of the first column, with the levels first if it has heights."""

    def by_level(array: Array) -> Array:
        return np.moveaxis(array[..., 0], -1, 0).copy()

    number, components = by_level(state.number), by_level(state.mass)
    mass, density = components.sum(axis=2), by_level(state.dry_air_density)
    values = {
        "air_temperature": by_level(state.temperature),
        "air_pressure": by_level(state.pressure),
        "dry_air_density": density,
        "vapour_mixing_ratio": by_level(state.vapour),
        "supersaturation": by_level(supersaturation(*state.air)),
        "peak_supersaturation": by_level(
            np.maximum(state.peak_supersaturation, supersaturation(*state.air))
        ),
        "droplet_number": number[:, 0].sum(axis=1),
        "effective_radius": diagnostics.effective_radius(number[:, 0], mass[:, 0]),
        "reflectivity": diagnostics.reflectivity(number, mass, density),
    }
    for index, name in enumerate(case.categories):
        values |= {f"{name}_number": number[:, index], f"{name}_mass": mass[:, index]}
        values[f"{name}_water"] = components[:, index, 0].sum(axis=1)
        if len(case.components) > 1:
            values[f"{name}_component_mass"] = components[:, index]
    if rebound:
        values["rebound_rate"] = rebound.rates(state)
    if case.modes:
        values["aerosol_number"] = by_level(state.aerosol_number)
        values["aerosol_component_mass"] = by_level(state.aerosol_mass)
    return values if case.profile else {name: array[0] for name, array in values.items()}
