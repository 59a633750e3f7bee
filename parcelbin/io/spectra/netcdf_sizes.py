"""Size distributions in netCDF under usual names, as of ARM's sizers and video disdrometers."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.errors import InputError
from parcelbin.io.quality import bad_flags
from parcelbin.io.records import Choice, Records, netcdf_times
from parcelbin.io.spectra.aerodynamic import kind_of_size
from parcelbin.io.spectra.channels import Channels, length_unit, measured_span
from parcelbin.io.spectra.frozen import frozen_doubt, signs_in_netcdf
from parcelbin.io.spectra.plain_table import AERODYNAMIC, channels_of, is_amount, recognise
from parcelbin.io.tables import Column, Table, netcdf_column, netcdf_names

_TOTAL_MISFIT = 0.01


def _recognise(name: str, unit: str) -> str | None:
    return recognise(name.removeprefix("merged ").replace("diameter mobility", "diameter"), unit)


def _sizes(
    path: Path, dataset: Any, names: dict[str, tuple[str, str, str]], axis: str
) -> dict[str, Column]:
    """The columns of sizes along the axis, with the bounds of its centres."""
    is_named = any(name == axis for name, _, _ in names.values())
    if axis in dataset.variables and "aerodynamic" in axis and not is_named:
        unit = str(getattr(dataset[axis], "units", ""))
        names = names | {f"centre diameter{AERODYNAMIC}": (axis, axis, unit)}
    found = {}
    for key, (name, label, unit) in names.items():
        if not is_amount(key) and dataset[name].dimensions == (axis,):
            found[key] = netcdf_column(path, dataset[name])._replace(name=label, unit=unit)
            bounds = getattr(dataset[name], "bounds", "")
            if key.startswith("centre") and bounds in dataset.variables:
                edges = np.sort(netcdf_column(path, dataset[bounds]).values.reshape(-1, 2)).T
                for part, values in zip(("lower", "upper"), edges, strict=True):
                    found[key.replace("centre", part)] = Column(bounds, unit, values)
    return found


def _kind_of_size(dataset: Any, names: dict[str, tuple[str, str, str]], axis: str) -> str:
    """The kind of size, by the names and descriptions of the sizes, and then of the amounts."""
    labels = [axis]
    for key in sorted(names, key=is_amount):
        variable = dataset[names[key][0]]
        if axis in variable.dimensions:
            labels += [variable.name, str(getattr(variable, "long_name", ""))]
    return kind_of_size(*labels)


def record_doubts(
    path: Path, dataset: Any, names: list[str], position: dict[str, int]
) -> tuple[str, ...]:
    """The warning for a record that the quality flags of these variables call bad."""
    flags = [label for name in names for label, _ in bad_flags(path, dataset, name, position)]
    return (f"is marked as bad by {' and '.join(flags)}. Choose another record.",) if flags else ()


def _total(path: Path, dataset: Any, name: str, record: int) -> float:
    """The total number [m-3] as ARM states it, or NaN."""
    label = name.replace("dN_dlogDp", "total_N_conc")
    if label == name or label not in dataset.variables:
        return math.nan
    column = netcdf_column(path, dataset[label], (record,) * dataset[label].ndim)
    return float(length_unit(column, str(path), (-3,), "cm-3")[0][0])


def read_netcdf_sizes(path: Path, dataset: Any, choice: Choice) -> Records[Channels]:
    choice.refuse(path, "velocity_method")
    names = netcdf_names(path, dataset, _recognise, choice.columns)
    axes = {
        axis
        for key, one in names.items()
        if not is_amount(key)
        for axis in dataset[one[0]].dimensions
    }
    axes |= {axis for axis in dataset.dimensions if "aerodynamic" in axis}
    axes.discard("time")
    kinds = [
        key for key in names if is_amount(key) and axes & set(dataset[names[key][0]].dimensions)
    ]
    if not kinds:
        raise InputError(
            f"{path}: holds no drop size distribution, nor one of aerosol, under a known name. "
            "Name the variables, as in columns = 'size = diameter (nm)', 'conc = dN/dlogD (cm-3)'."
        )
    name, label, unit = names[kinds[0]]
    variable = dataset[name]
    axis = next(one for one in variable.dimensions if one in axes)
    sizes = _sizes(path, dataset, names, axis)
    others = [
        one for one in variable.dimensions if one != axis and dataset.dimensions[one].size > 1
    ]
    if len(others) > 1:
        raise InputError(
            f"{path}: {name} has the further dimensions {', '.join(others)}. Keep one."
        )

    def read(record: int) -> Channels:
        index = tuple(record if one in others else slice(None) for one in variable.dimensions)
        amount = netcdf_column(path, variable, index)._replace(name=label, unit=unit)
        span = measured_span(amount.values)
        columns = {
            key: one._replace(values=one.values[span])
            for key, one in (sizes | {kinds[0]: amount}).items()
        }
        places = [
            f"{path}, record {record + 1}, channel {at + 1}" for at in range(amount.values.size)
        ]
        n_missing, gaps = np.isnan(amount.values).sum(), np.isnan(amount.values[span])
        unused = (f"{n_missing} channels without values",) if n_missing else ()
        total = _total(path, dataset, name, record) if gaps.any() else math.nan
        if math.isfinite(total):  # which tells whether the gaps are empty
            columns[kinds[0]].values[gaps] = 0.0
        found = channels_of(Table(str(path), columns, places[span], unused))
        if abs(found.number.sum() - total) > _TOTAL_MISFIT * total:
            raise InputError(
                f"{path}: record {record + 1} has gaps, and misses its total. Choose another."
            )
        position = {one: record * (one in others) for one in variable.dimensions if one != axis}
        signs = signs_in_netcdf(path, dataset, axis, position, found, span)
        return replace(
            found,
            kind_of_size=found.kind_of_size or _kind_of_size(dataset, names, axis),
            doubts=record_doubts(path, dataset, [name], position) + frozen_doubt(signs),
        )

    count = dataset.dimensions[others[0]].size if others else 1
    return Records(netcdf_times(dataset, others[0] if others else "time", count), read)
