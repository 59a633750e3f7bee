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
    "liquid_number": Variable("cell bin", "kg-1", "drops in the bin"),
    "liquid_mass": Variable(
        "cell bin", "kg kg-1", "mass of the drops in the bin, with all components"
    ),
    "liquid_component_mass": Variable(
        "cell component bin", "kg kg-1", "mass of a component in the drops"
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
    "liquid_water": Variable("cell", "kg kg-1", "water in the drops, without haze"),
    "effective_radius": Variable("cell", "m", "effective radius of the drops, 0 in clear air"),
    "reflectivity": Variable(
        "cell", "dBZ", "Rayleigh reflectivity, at least -99", "equivalent_reflectivity_factor"
    ),
    "parcel_height": Variable("time", "m", "height of the parcel above its start"),
    "liquid_water_path": Variable("time", "kg m-2", "water in the column's drops"),
    "precipitation_flux": Variable(
        "time", "kg m-2 s-1", "water that reached the ground in the last step", "precipitation_flux"
    ),
    "accumulated_precipitation": Variable(
        "time", "kg m-2", "water at the ground so far", "precipitation_amount"
    ),
    "deposited_component_mass": Variable(
        "time component", "kg m-2", "mass of a component at the ground so far"
    ),
    "water_budget_residual": Variable(
        "time",
        "1",
        "change in stored water minus what crossed the boundaries, over the initial water",
    ),
    "component_budget_residual": Variable(
        "time component", "1", "the same budget for each component"
    ),
}

_LABELS = {
    "bin": ("bin_mass", "bin_radius"),
    "component": ("component_name",),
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
