"""Soundings, recognised by their content."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from parcelbin.core.atmosphere import Profile, Sounding
from parcelbin.errors import InputError, place
from parcelbin.io.cells import Line, read_lines
from parcelbin.io.dephy_case import DephyCase, is_dephy
from parcelbin.io.forcing import forcings_in
from parcelbin.io.netcdf import is_netcdf, reading
from parcelbin.io.records import Choice, Records, chosen, single
from parcelbin.io.soundings.dephy import read_dephy
from parcelbin.io.soundings.igra import read_igra
from parcelbin.io.soundings.input_sounding import read_input_sounding
from parcelbin.io.soundings.levels import sounding_of
from parcelbin.io.soundings.netcdf_profile import read_netcdf_profile
from parcelbin.io.soundings.quantities import recognise
from parcelbin.io.soundings.sam import read_sam
from parcelbin.io.soundings.spc import read_spc
from parcelbin.io.tables import Table, find_table

# Of text files with marks of their own. Each gives None for a foreign file.
FORMATS: tuple[Callable[[list[Line]], Records[Table] | None], ...] = (read_spc, read_igra, read_sam)


def _mean(soundings: Sequence[Sounding]) -> Sounding:
    """The mean of the soundings at each height above the ground that all of them reach."""
    if len(soundings) == 1:
        return soundings[0]
    profiles = [one.profile for one in soundings]
    height = np.unique(np.concatenate([one.height for one in profiles]))
    height = height[height <= min(one.height[-1] for one in profiles)]
    theta, vapour = (
        np.mean([np.interp(height, one.height, getattr(one, name)) for one in profiles], axis=0)
        for name in ("theta", "vapour")
    )
    pressure = float(np.mean([one.surface_pressure for one in profiles]))
    profile = Profile(pressure, *(tuple(one.tolist()) for one in (height, theta, vapour)))
    return replace(soundings[0], profile=profile, humid_top=min(one.humid_top for one in soundings))


def _of_tables(
    path: Path, records: Records[Table], choice: Choice, ground: float | None
) -> Sounding:
    tables, label = chosen(path, records, choice)
    return replace(_mean([sounding_of(table, ground) for table in tables.values()]), label=label)


def _from_netcdf(path: Path, choice: Choice, ground: float | None) -> Sounding:
    with reading(path, "Give a sounding.") as dataset:
        if is_dephy(dataset):
            choice.refuse(path, "columns", "latitude", "longitude")
            case = DephyCase(dataset)
            found = _of_tables(path, single(read_dephy(path, case)), choice, ground)
            return replace(found, forcings=tuple(forcings_in(case).values()))
        records, point = read_netcdf_profile(path, dataset, choice)
        found = _of_tables(path, records, choice, ground)
        return replace(found, label=", ".join(filter(None, (found.label, point))))


def read_sounding(
    path: Path, surface_pressure: float | None = None, choice: Choice | None = None
) -> Sounding:
    """`surface_pressure` [Pa] is for a file that does not tell it."""
    choice = choice or Choice()
    if is_netcdf(path):
        return _from_netcdf(path, choice, surface_pressure)
    choice.refuse(path, "latitude", "longitude")
    lines = read_lines(path)
    for line in lines[:20]:
        if line.text.strip().lower().startswith(("can't get", "sorry, ", "unable to retrieve")):
            raise InputError(
                f"{line.place}: the server sent no data, but {line.text.strip()[:80]!r} Fetch "
                "the sounding for another time or station."
            )
    if records := next(filter(None, (read(lines) for read in FORMATS)), None):
        choice.refuse(path, "columns")
        return _of_tables(path, records, choice, surface_pressure)
    profile = None if choice.columns else read_input_sounding(lines)
    if not profile and (table := find_table(lines, recognise, choice.columns)):
        return _of_tables(path, single(table), choice, surface_pressure)
    profile = profile or read_input_sounding(lines, insist=True)  # to tell what is wrong with it
    if profile is None:
        raise InputError(
            f"{place(path, 1)}: is no sounding that parcelbin knows: its format is unknown. Give "
            "an input_sounding, a Wyoming, SPC, IGRA2 or SAM file, netCDF, or a table with a "
            "header such as 'height (m), pressure (hPa), temperature (C), mixing ratio (g/kg)'. "
            "The key columns can name the columns of any other table."
        )
    if surface_pressure is not None:
        raise InputError(
            f"{path}: has its own pressure. Remove surface_pressure from the namelist."
        )
    return chosen(path, single(Sounding(profile, profile.height[-1])), choice)[0][1]
