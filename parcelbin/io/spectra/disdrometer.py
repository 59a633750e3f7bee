"""Raindrop spectra in the netCDF files of DISDRODB (level 2E) and of ARM."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError, suggestion
from parcelbin.io.records import Choice, Records, netcdf_times
from parcelbin.io.spectra.channels import Channels, length_unit, of_diameter_classes
from parcelbin.io.spectra.frozen import frozen_doubt, signs_in_netcdf
from parcelbin.io.spectra.netcdf_sizes import record_doubts
from parcelbin.io.tables import netcdf_column

# The number density, and the centres and widths of the diameter classes.
_LAYOUTS = (
    ("drop_number_concentration", "diameter_bin_center", "diameter_bin_width"),
    ("nd", "mean_diam_drop_class", "delta_diam"),
    ("number_density_drops", "particle_size", "class_size_width"),
)
_COUNTS = ("num_drop", "raw_spectrum")  # ARM flags these, from which it derives the density
_USUAL_METHOD = "theoretical_velocity"


def read_disdrometer(path: Path, dataset: Any, choice: Choice) -> Records[Channels] | None:
    layouts = [names for names in _LAYOUTS if set(names) <= dataset.variables.keys()]
    if not layouts:
        return None
    density, *sizes = (dataset[name] for name in layouts[0])
    method, chosen = "", {}
    if "velocity_method" in dataset.variables:
        methods = [str(name) for name in np.ravel(dataset["velocity_method"][...])]
        method = choice.velocity_method or (methods[0] if len(methods) == 1 else _USUAL_METHOD)
        if method not in methods:
            raise InputError(
                f"{path}: has no velocity_method {method!r}. {suggestion(method, methods)}"
            )
        chosen["velocity_method"] = methods.index(method)
    elif choice.velocity_method:
        raise InputError(f"{path}: has only one kind of velocity. Remove velocity_method.")

    def read(record: int) -> Channels:
        position = chosen | {"time": record}

        def in_metres(variable: Any, power: int, usual: str) -> Array:
            index = tuple(position.get(axis, slice(None)) for axis in variable.dimensions)
            return length_unit(netcdf_column(path, variable, index), str(path), (power,), usual)[0]

        centre, width = (in_metres(variable, 1, "mm") for variable in sizes)
        per_diameter = in_metres(density, -4, "m-3 mm-1")
        if not centre.shape == width.shape == per_diameter.shape:
            raise InputError(
                f"{path}: its sizes do not match its {layouts[0][0]}. Give a whole file."
            )
        with np.errstate(all="ignore"):
            found = of_diameter_classes(str(path), centre, width, per_diameter * width, method)
        flagged = [name for name in (density.name, *_COUNTS) if name in dataset.variables]
        axis = sizes[0].dimensions[-1]
        signs = signs_in_netcdf(path, dataset, axis, position, found, slice(None))
        doubts = record_doubts(path, dataset, flagged, position) + frozen_doubt(signs)
        return replace(found, doubts=doubts)

    count = dict(zip(density.dimensions, density.shape, strict=True)).get("time", 1)
    return Records(netcdf_times(dataset, "time", count), read)
