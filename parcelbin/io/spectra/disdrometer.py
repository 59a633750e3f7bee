"""Raindrop spectra in the netCDF files of DISDRODB (level 2E) and of ARM."""

import contextlib
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError, suggestion
from parcelbin.io.netcdf import reading
from parcelbin.io.spectra.channels import Channels, check_record, length_unit, make_channels
from parcelbin.io.tables import netcdf_column

# The number density, and the centres and widths of the diameter classes.
_LAYOUTS = (
    ("drop_number_concentration", "diameter_bin_center", "diameter_bin_width"),
    ("nd", "mean_diam_drop_class", "delta_diam"),
)
_USUAL_METHOD = "theoretical_velocity"


def _when(dataset: Any, record: int) -> str:
    from netCDF4 import num2date

    with contextlib.suppress(Exception):  # the time only labels the record
        time = dataset["time"]
        return f" ({num2date(np.ravel(time[...])[record - 1], time.units)})"
    return ""


def read_disdrometer(path: Path, record: int, velocity_method: str | None) -> Channels:
    remedy = "Give a DISDRODB L2E file, or one of ARM's disdrometers."
    with reading(path, remedy) as dataset:
        layouts = [names for names in _LAYOUTS if set(names) <= dataset.variables.keys()]
        if not layouts:
            raise InputError(f"{path}: holds no drop size distribution. {remedy}")
        density, *sizes = (dataset[name] for name in layouts[0])
        lengths = dict(zip(density.dimensions, density.shape, strict=True))
        check_record(path, record, lengths.get("time", 1))
        chosen = {"time": record - 1}
        label = f"record {record} of {lengths.get('time', 1)}{_when(dataset, record)}"
        if "velocity_method" in dataset.variables:
            methods = [str(name) for name in np.ravel(dataset["velocity_method"][...])]
            method = velocity_method or (methods[0] if len(methods) == 1 else _USUAL_METHOD)
            if method not in methods:
                raise InputError(
                    f"{path}: has no velocity_method {method!r}. {suggestion(method, methods)}"
                )
            chosen["velocity_method"], label = methods.index(method), f"{label}, {method}"
        elif velocity_method:
            raise InputError(f"{path}: has only one kind of velocity. Remove velocity_method.")

        def in_metres(variable: Any, power: int, usual: str) -> Array:
            index = tuple(chosen.get(axis, slice(None)) for axis in variable.dimensions)
            return length_unit(netcdf_column(path, variable, index), str(path), (power,), usual)[0]

        centre, width = (in_metres(variable, 1, "mm") for variable in sizes)
        per_diameter = in_metres(density, -4, "m-3 mm-1")
    if not centre.shape == width.shape == per_diameter.shape:
        raise InputError(f"{path}: its sizes do not match its {layouts[0][0]}. {remedy}")
    with np.errstate(all="ignore"):
        lower, upper = np.maximum(centre - 0.5 * width, 0.0), centre + 0.5 * width
        return make_channels(
            str(path), centre / 2.0, lower / 2.0, upper / 2.0, per_diameter * width, label
        )
