"""Profiles in netCDF: along one dimension, or at a point and a time of a grid such as ERA5's."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.errors import InputError, warn
from parcelbin.io.cells import MOST_LINES
from parcelbin.io.quality import screened_column
from parcelbin.io.records import Choice, Records, netcdf_times
from parcelbin.io.soundings.quantities import recognise
from parcelbin.io.tables import Column, Table, netcdf_column, netcdf_names

_PLACES = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon")}
_TIMES = ("time", "valid_time", "date")
_ECMWF = re.compile(r"ecmw?f|european centre|grib_to_netcdf|\bera-?(?:5|interim|40)")


def profile_table(path: Path, columns: dict[str, Column], surface: Column | None) -> Table:
    shapes = {column.values.shape for column in columns.values()}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or shape[0] > MOST_LINES:
        listing = ", ".join(f"{one.name} {one.values.shape}" for one in columns.values())
        raise InputError(
            f"{path}: has no single profile of up to {MOST_LINES:,} levels "
            f"({listing or 'no known names'}). Save one time and place, with height or pressure, "
            "temperature and humidity."
        )
    if surface is not None:
        if surface.values.size != 1:
            raise InputError(f"{path}: {surface.name} has several values. Save one time and place.")
        columns["surface pressure"] = surface._replace(values=np.resize(surface.values, shape))
    return Table(str(path), columns, [f"{path}, level {row + 1}" for row in range(shape[0])])


def _point(path: Path, dataset: Any, choice: Choice) -> tuple[dict[str, int], str]:
    """The index on each axis of the grid, and words for that place."""
    found, words = {}, []
    for key, names in _PLACES.items():
        name = next(
            (one for one in names if one in dataset.dimensions and one in dataset.variables), None
        )
        if name is None:
            choice.refuse(path, key)
            continue
        values, wanted = netcdf_column(path, dataset[name]).values, getattr(choice, key)
        span = f"{values.min():g} to {values.max():g}"
        if wanted is None and values.size > 1:
            raise InputError(f"{path}: has {key}s from {span}. Choose one with {key}.")
        distance = np.abs(
            (values - (values[0] if wanted is None else wanted) + 180.0) % 360.0 - 180.0
        )
        if not distance.min() <= np.abs(np.diff(values)).max(initial=0.25):
            raise InputError(
                f"{path}: has {key}s from {span}, and none near {wanted:g}. Change {key}."
            )
        found[name] = int(distance.argmin())
        words.append(f"{key} {values[found[name]]:g}")
    return found, ", ".join(words)


def _relative_humidity(path: Path, dataset: Any, name: str, words: str, is_alone: bool) -> str:
    """The quantity of a variable with these `words`, by the saturation that it refers to."""
    if re.search("mixed.phase", words):
        return "mixed-phase relative humidity"
    if re.search(r"(?:over|wrt|w\.r\.t\.?|respect to)[ _](?:liquid[ _])?water", words):
        return "relative humidity"
    if re.search(r"(?:\b|_)ice\b", words):
        return "relative humidity over ice"
    keys = ("GRIB_centre", "institution", "source", "history", "title")
    origin = " ".join(str(getattr(dataset, key, "")) for key in keys).lower()
    is_grid = dataset[name].ndim > 2
    if _ECMWF.search(origin) and (is_grid or name.lower() == "r"):
        return "mixed-phase relative humidity"
    if name != "r" or hasattr(dataset, "GRIB_centre"):
        return "relative humidity"
    if is_alone:
        warn(
            f"{path}: r has the name of ECMWF's relative humidity, and so is taken as over ice in "
            "the cold. To settle it, give columns = 'r = mixed-phase relative humidity' or "
            "'r = relative humidity over water'."
        )
    return "mixed-phase relative humidity"


def _with_true_humidities(
    path: Path, dataset: Any, names: dict[str, tuple[str, str, str]]
) -> dict[str, tuple[str, str, str]]:
    """The usual names leave open what a humidity refers to, which its description may tell."""
    found: dict[str, tuple[str, str, str]] = {}
    for key, (name, label, unit) in names.items():
        words = f"{label} {name} {getattr(dataset[name], 'long_name', '')}".lower()
        if key == "relative humidity":
            is_alone = not names.keys() & {"mixing ratio", "specific humidity", "dew point"}
            key = _relative_humidity(path, dataset, name, words, is_alone)
        elif key == "mixing ratio" and "mass" in words:
            label = "mass mixing ratio" if "ppm" in unit else label
        elif key == "mixing ratio" and re.search(r"vol(?:ume|\b)", words) and "g" not in unit:
            key = "volume mixing ratio"
        found.setdefault(key, (name, label, unit))
    return found


def read_netcdf_profile(path: Path, dataset: Any, choice: Choice) -> tuple[Records[Table], str]:
    """The profiles of a netCDF file, and words for their place."""
    names = netcdf_names(path, dataset, recognise, choice.columns)
    names = {
        key: one
        for key, one in names.items()
        if dataset[one[0]].size > 1 or key == "surface pressure"
    }
    names = _with_true_humidities(path, dataset, names)
    point, words = _point(path, dataset, choice)
    axes = {
        axis for name, _, _ in names.values() for axis in dataset[name].dimensions
    } - point.keys()
    times = [
        axis
        for axis in _TIMES
        if axis in axes and any(dataset.dimensions[one].size > 1 for one in axes - {axis})
    ]
    is_gridded = bool(point) and "pressure" in names and dataset[names["pressure"][0]].ndim == 1

    def read(record: int) -> Table:
        chosen, columns = point | dict.fromkeys(times[:1], record), {}
        for key, (name, label, unit) in names.items():
            column = screened_column(path, dataset, name, chosen)
            columns[key] = column._replace(name=label, unit=unit)
        surface = columns.pop("surface pressure", None)
        return replace(profile_table(path, columns, surface), is_gridded=is_gridded)

    count = dataset.dimensions[times[0]].size if times else 1
    return Records(netcdf_times(dataset, times[0], count) if times else [""], read), words
