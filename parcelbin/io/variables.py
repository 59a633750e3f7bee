"""The variables and attributes of an output file."""

from dataclasses import dataclass
from typing import Any

FORMAT_VERSION = 1

Values = dict[str, Any]


@dataclass(frozen=True)
class Variable:
    dimensions: str  # "cell" stands for time, and for height too in a column
    units: str | None
    long_name: str | None
    standard_name: str | None = None

    def axes(self, has_height: bool) -> tuple[str, ...]:
        return tuple(
            self.dimensions.replace("cell", "time height" if has_height else "time").split()
        )


def _of_category(name: str, particles: str) -> dict[str, Variable]:
    return {
        f"{name}_number": Variable("cell bin", "kg-1", f"{particles} in the bin"),
        f"{name}_mass": Variable(
            "cell bin", "kg kg-1", f"mass of the {particles} in the bin, with all components"
        ),
        f"{name}_component_mass": Variable(
            "cell component bin", "kg kg-1", f"mass of a component in the {particles}"
        ),
        f"{name}_water": Variable("cell", "kg kg-1", f"water in the {particles}"),
        f"{name}_water_path": Variable("time", "kg m-2", f"water in the column's {particles}"),
    }


VARIABLES = {
    # CF demands a date, which a run does not have. UDUNITS reads SINCE in any case, while xarray
    # then leaves the values as seconds.
    "time": Variable("time", "seconds SINCE 2000-01-01", "time since the start", "time"),
    "height": Variable("height", "m", "height of the layer's centre", "height"),
    "height_bounds": Variable("height bounds", None, None),
    "bin_mass": Variable("bin", "kg", "particle mass at the bin's geometric centre"),
    "bin_mass_bounds": Variable("bin bounds", None, None),
    "bin_radius": Variable("bin", "m", "radius of a water sphere of the bin's central mass"),
    "component_name": Variable("component", None, "name of the component"),
    "aerosol_mode": Variable("aerosol_bin", "1", "mode that the aerosol bin belongs to, from 1"),
    "aerosol_lower_radius": Variable(
        "aerosol_bin", "m", "dry radius at the aerosol bin's lower edge"
    ),
    "category_name": Variable("category", None, "name of the category"),
    "category_pair_name": Variable("category_pair", None, "names of two categories that collide"),
    **_of_category("liquid", "drops"),
    **_of_category("ice", "ice crystals"),
    **_of_category("graupel", "graupel particles"),
    "rebound_rate": Variable(
        "cell category_pair", "kg-1 s-1", "collisions after which the particles part again"
    ),
    "aerosol_number": Variable("cell aerosol_bin", "kg-1", "particles that are not activated"),
    "aerosol_component_mass": Variable(
        "cell component aerosol_bin", "kg kg-1", "mass of a component in the aerosol"
    ),
    "air_temperature": Variable("cell", "K", "air temperature", "air_temperature"),
    "air_pressure": Variable("cell", "Pa", "air pressure", "air_pressure"),
    "dry_air_density": Variable("cell", "kg m-3", "mass of dry air per volume"),
    "vapour_mixing_ratio": Variable("cell", "kg kg-1", "water vapour", "humidity_mixing_ratio"),
    "supersaturation": Variable("cell", "1", "supersaturation over water"),
    "peak_supersaturation": Variable(
        "cell", "1", "largest supersaturation so far, over all sub-steps"
    ),
    "droplet_number": Variable("cell", "kg-1", "drops of all sizes"),
    "effective_radius": Variable("cell", "m", "effective radius of the drops, 0 in clear air"),
    "reflectivity": Variable(
        "cell", "dBZ", "Rayleigh reflectivity, at least -99", "equivalent_reflectivity_factor"
    ),
    "mean_radius": Variable("cell", "m", "mean radius of the drops, 0 in clear air"),
    "spectral_width": Variable("cell", "m", "standard deviation of the drops' radius"),
    "gas_name": Variable("gas", None, "name of the gas"),
    "gas_mole_fraction": Variable("cell gas", "mol mol-1", "gas per mole of dry air"),
    "sulfate_produced": Variable(
        "cell", "mol mol-1", "sulphate made here so far, per mole of dry air"
    ),
    "bin_ph": Variable("cell bin", "1", "pH of the drops in the bin, 7 if it is empty"),
    "ph": Variable("cell", "1", "pH of the volume-weighted mean acidity, 7 in clear air"),
    "sulfur_budget_residual": Variable(
        "time", "1", "change in sulphur that no flux explains, over the initial"
    ),
    "nitrogen_budget_residual": Variable("time", "1", "the same for ammonia and nitric acid"),
    "ccn_supersaturation": Variable(
        "ccn_supersaturation", "1", "supersaturation of the CCN spectrum"
    ),
    "ccn_number": Variable(
        "ccn_supersaturation", "kg-1", "starting particles that activate in equilibrium"
    ),
    "activated_number": Variable("time mode", "kg-1", "particles that have left the aerosol mode"),
    "activated_fraction": Variable("time mode", "1", "share of the aerosol mode that has left it"),
    "updraft": Variable("time", "m s-1", "vertical speed of the parcel", "upward_air_velocity"),
    "parcel_radius": Variable("time", "m", "radius of the bubble or jet"),
    "parcel_height": Variable("time", "m", "height of the parcel above its start"),
    "precipitation_flux": Variable(
        "time", "kg m-2 s-1", "water that reached the ground in the last step", "precipitation_flux"
    ),
    "accumulated_precipitation": Variable(
        "time", "kg m-2", "water at the ground so far", "precipitation_amount"
    ),
    "category_precipitation_flux": Variable(
        "time category", "kg m-2 s-1", "precipitation flux of a category"
    ),
    "category_accumulated_precipitation": Variable(
        "time category", "kg m-2", "water of a category at the ground so far"
    ),
    "energy_budget_residual": Variable(
        "time", "1", "energy made by changes of phase, over the air's sensible heat"
    ),
    "deposited_component_mass": Variable(
        "time component", "kg m-2", "mass of a component at the ground so far"
    ),
    "water_budget_residual": Variable(
        "time",
        "1",
        "change in stored water minus what crossed the boundaries, over the initial water",
    ),
    "restart_values": Variable("time restart_value", "1", "the rest of the state, for a restart"),
    "component_budget_residual": Variable(
        "time component", "1", "the same budget for each component"
    ),
}

# Global attributes of a run, and variables of a sweep.
FINDINGS = {
    "cloud_base_height": Variable("", "m", "height of the cloud base above the start"),
    "abdul_razzak_ghan_peak_supersaturation": Variable("", "1", "parameterised peak"),
    "abdul_razzak_ghan_droplet_number": Variable("", "kg-1", "parameterised droplets"),
    "abdul_razzak_ghan_activated_fraction": Variable("mode", "1", "parameterised share of a mode"),
    "stepping_cpu_seconds": Variable("", "s", "processor time in the time loop"),
}

_LABELS = {
    "bin": ("bin_mass", "bin_radius"),
    "component": ("component_name",),
    "gas": ("gas_name",),
    "category": ("category_name",),
    "category_pair": ("category_pair_name",),
    "aerosol_bin": ("aerosol_mode", "aerosol_lower_radius"),
}
_FURTHER_ATTRIBUTES = {
    "time": {"axis": "T", "calendar": "standard", "units_metadata": "leap_seconds: none"},
    "height": {"positive": "up", "axis": "Z", "bounds": "height_bounds"},
    "bin_mass": {"bounds": "bin_mass_bounds"},
    "air_temperature": {"units_metadata": "temperature: on_scale"},
}


def attributes(name: str) -> dict[str, str]:
    """The CF attributes of a variable."""
    variable = VARIABLES[name]
    dimensions = variable.dimensions.split()
    labels = [label for dimension in dimensions[1:] for label in _LABELS.get(dimension, ())]
    found = {
        "units": variable.units,
        "long_name": variable.long_name,
        "standard_name": variable.standard_name,
        "coordinates": " ".join(labels),
    }
    return {key: text for key, text in found.items() if text} | _FURTHER_ATTRIBUTES.get(name, {})
