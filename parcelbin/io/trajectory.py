"""A table of a parcel's pressure and temperature against time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError, place, warn
from parcelbin.io.cells import read_lines
from parcelbin.io.clocks import HOURS_MINUTES, row_times, seconds_in
from parcelbin.io.netcdf import is_netcdf, reading
from parcelbin.io.quality import screened_column
from parcelbin.io.soundings import quantities
from parcelbin.io.soundings.netcdf_profile import profile_table
from parcelbin.io.tables import Table, find_table, netcdf_column, netcdf_names

_LAGRANTO_TITLE = re.compile(r"\W*reference\W+date\b.*\btime\W+range", re.IGNORECASE)
_WARMEST_CELSIUS = 100.0  # no air is as warm in C, or as cold in K


def _recognise(name: str, unit: str) -> str | None:
    if re.fullmatch("hour(?: of (?:the )?day| utc)?", name):
        return "hour"
    if re.fullmatch("t|age|(?:elapsed )?time|time (?:of day|utc)|date ?(?:time)?|timestamp", name):
        if seconds_in(unit):
            return "time"
        if name != "t":
            return "date" if name.startswith(("date", "timestamp")) else "time of day"
    return quantities.recognise(name, unit)


def _recognise_lagranto(name: str, unit: str) -> str | None:
    return "time" if name == "time" else _recognise(name, unit)


def _in_lagranto_units(table: Table) -> Table:
    """The table with LAGRANTO's units, which its files do not state.

    Their hours are hours.minutes, whatever `columns` calls them.
    """
    columns = dict(table.columns)
    for key, column in table.columns.items():
        is_celsius = (column.values < _WARMEST_CELSIUS).any()
        usual = {"pressure": "hPa", "temperature": "C" if is_celsius else "K"}
        if key == "time" and seconds_in(column.unit) in (None, 3600.0):
            columns[key] = column._replace(unit=HOURS_MINUTES)
        elif key in usual and not column.unit:
            columns[key] = column._replace(unit=usual[key])
    return replace(table, columns=columns)


def _text_table(path: Path, columns: Sequence[str]) -> Table | None:
    lines = read_lines(path)
    if not any(_LAGRANTO_TITLE.match(line.text[:200]) for line in lines[:10]):
        return find_table(lines, _recognise, columns)
    table = find_table(lines, _recognise_lagranto, columns)
    return table and _in_lagranto_units(table)


def _netcdf_table(path: Path, columns: Sequence[str]) -> Table:
    """The table of a netCDF file, without the rows that its quality flags call bad."""
    with reading(path, "Give a trajectory.") as dataset:
        is_lagranto = "ref_year" in dataset.ncattrs()
        names = netcdf_names(
            path, dataset, _recognise_lagranto if is_lagranto else _recognise, columns
        )
        found = {
            key: netcdf_column(path, dataset[name], has_marks=key != "time")._replace(unit=unit)
            for key, (name, _, unit) in names.items()
            if key not in ("date", "time of day", "hour")
        }
        table = profile_table(path, found, None)
        kept = np.ones(len(table.rows), dtype=bool)
        for key in (key for key in ("pressure", "temperature") if key in found):
            screened = screened_column(path, dataset, names[key][0], {}).values
            kept &= np.isfinite(screened) | np.isnan(found[key].values)
    table = replace(
        table,
        columns={key: one._replace(values=one.values[kept]) for key, one in found.items()},
        rows=np.array(table.rows)[kept].tolist(),
    )
    return _in_lagranto_units(table) if is_lagranto else table


def read_trajectory(
    path: Path, columns: Sequence[str] = ()
) -> tuple[dict[str, Array], tuple[str, ...]]:
    """`time` from 0 up, `pressure` and any `temperature`; and words for what it leaves out."""
    table = _netcdf_table(path, columns) if is_netcdf(path) else _text_table(path, columns)
    has_clock = table and table.columns.keys() & {"time", "date", "hour"}
    if table is None or not has_clock or "pressure" not in table.columns or len(table.rows) < 2:
        raise InputError(
            f"{table.place if table else place(path, 1)}: is no trajectory. Give two or more rows "
            "under a header such as 'time (s), pressure (hPa), temperature (K)'."
        )
    found = {"time": row_times(table)}
    found |= {
        key: quantities.in_si(table, key)
        for key in ("pressure", "temperature")
        if key in table.columns
    }
    for row in np.flatnonzero(~np.isfinite(list(found.values())).all(axis=0))[:1]:
        raise InputError(f"{table.rows[row]}: lacks a value. Fill it in, or remove the row.")
    direction = (
        1 if found["time"][-1] > found["time"][0] else -1
    )  # a back trajectory lists its end first
    for row in np.flatnonzero(direction * np.diff(found["time"]) <= 0.0)[:1]:
        raise InputError(f"{table.rows[row + 1]}: its time is out of order. List each time once.")
    unused = [key for key in table.columns if key not in (*found, "date", "hour")]
    for key in (key for key in unused if key != "height"):
        warn(
            f"{table.place}: its {key} is not used. The parcel keeps the water of "
            "air.relative_humidity, and takes only pressure and temperature."
        )
    found = {key: values[::direction] for key, values in found.items()}
    words = (*table.unused, *(repr(table.columns[key].name) for key in unused))
    return found | {"time": found["time"] - found["time"][0]}, words
