"""The values of the output variables, from a case and a state."""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.core.case import Case
from parcelbin.core.state import State
from parcelbin.diagnostics import moments as diagnostics
from parcelbin.diagnostics.activation import CCN_SUPERSATURATIONS, ccn_spectrum
from parcelbin.io.variables import Values
from parcelbin.physics import aqueous
from parcelbin.physics.thermodynamics import dry_air_density, supersaturation
from parcelbin.processes.chemistry.kernel import N_DISSOLVED, dissolved_totals, salt_ions
from parcelbin.processes.collisions.outputs import Rebound, category_pairs
from parcelbin.simd.functions import ratio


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
    if "chemistry" in case.groups:
        values["gas_name"] = np.array(aqueous.GASES)
    if case.modes and case.run.driver == "parcel":
        air = case.initial_air(np.zeros(1))
        values["ccn_supersaturation"] = CCN_SUPERSATURATIONS
        values["ccn_number"] = ccn_spectrum(case.modes, air.temperature.item()) / dry_air_density(
            *air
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


def element_moles(case: Case, component_mass: Array) -> dict[str, float]:
    """The sulphur and the nitrogen that take part in the chemistry."""
    if "chemistry" not in case.groups:
        return {}
    moles = dissolved_totals(component_mass, salt_ions(case.components))
    return {
        "sulfur": moles[aqueous.SO2] + moles[aqueous.SULFATE],
        "nitrogen": moles[aqueous.NH3] + moles[aqueous.HNO3],
    }


def _chemistry_values(case: Case, state: State) -> Values:
    """With the levels first."""
    mass = state.mass[0, ..., 0]
    water = np.where(state.number[0, ..., 0] > TRACE_NUMBER, mass[0], 0.0)
    totals = ratio(dissolved_totals(mass, salt_ions(case.components)), water)
    acidity = aqueous.acidity(totals, aqueous.constants_at(state.temperature[:, 0]))
    mean = np.where(
        water.sum(axis=0) > diagnostics.CLEAR_AIR,
        ratio((acidity * water).sum(axis=0), water.sum(axis=0)),
        1e-7,
    )
    per_mass = aqueous.AIR_MOLAR_MASS / np.array(aqueous.MOLAR_MASSES[: len(state.gas)])
    return {
        "bin_ph": -np.log10(acidity.T),
        "ph": -np.log10(mean),
        "gas_mole_fraction": state.gas[..., 0].T * per_mass,
        "sulfate_produced": 0.0
        - state.reacted_mass[aqueous.SO2 - N_DISSOLVED, :, 0] * per_mass[aqueous.SO2],
    }


def cell_values(case: Case, state: State, rebound: Rebound | None) -> Values:
    """The variables of every cell of the first column, with the levels first if it has heights."""

    def by_level(array: Array) -> Array:
        return array[..., 0].transpose(-1, *range(array.ndim - 2)).copy()

    number, components = by_level(state.number), by_level(state.mass)
    mass, density = components.sum(axis=2), by_level(state.dry_air_density)
    excess = supersaturation(*state.air)
    values = {
        "air_temperature": by_level(state.temperature),
        "air_pressure": by_level(state.pressure),
        "dry_air_density": density,
        "vapour_mixing_ratio": by_level(state.vapour),
        "supersaturation": by_level(excess),
        "peak_supersaturation": by_level(np.maximum(state.peak_supersaturation, excess)),
        "droplet_number": number[:, 0].sum(axis=1),
        "effective_radius": diagnostics.effective_radius(number[:, 0], mass[:, 0]),
        "reflectivity": diagnostics.reflectivity(number, mass, density),
    }
    for index, name in enumerate(case.categories):
        values |= {f"{name}_number": number[:, index], f"{name}_mass": mass[:, index]}
        values[f"{name}_water"] = components[:, index, 0].sum(axis=1)
        if len(case.components) > 1:
            values[f"{name}_component_mass"] = components[:, index]
    values["mean_radius"], values["spectral_width"] = diagnostics.mean_and_width(
        number[:, 0], mass[:, 0], case.grid.mass_edges
    )
    if "chemistry" in case.groups:
        values |= _chemistry_values(case, state)
    if rebound:
        values["rebound_rate"] = rebound.rates(state)
    if case.modes:
        values["aerosol_number"] = by_level(state.aerosol_number)
        values["aerosol_component_mass"] = by_level(state.aerosol_mass)
    return values if case.profile else {name: array[0] for name, array in values.items()}
