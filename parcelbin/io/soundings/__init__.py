"""Soundings, recognised by their content."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from parcelbin.core.atmosphere import Profile, Sounding
from parcelbin.errors import InputError, place
from parcelbin.io.cells import Line, read_lines
from parcelbin.io.netcdf import is_netcdf
from parcelbin.io.soundings.input_sounding import read_input_sounding
from parcelbin.io.soundings.levels import sounding_of
from parcelbin.io.soundings.netcdf_profile import read_netcdf_profile
from parcelbin.io.soundings.quantities import recognise
from parcelbin.io.tables import Table, find_table

# Of text files, in the order in which they are tried. Each gives None for a foreign file.
FORMATS: tuple[Callable[[list[Line]], Profile | Table | None], ...] = (
    read_input_sounding,
    partial(find_table, recognise=recognise),
    partial(read_input_sounding, insist=True),  # to tell what is wrong with a damaged one
)


def read_sounding(path: Path, surface_pressure: float | None = None) -> Sounding:
    """`surface_pressure` [Pa] is for a file that has no pressure."""
    if is_netcdf(path):
        return sounding_of(read_netcdf_profile(path), surface_pressure)
    lines = read_lines(path)
    for line in lines[:20]:
        if line.text.strip().lower().startswith(("can't get", "sorry, ", "unable to retrieve")):
            raise InputError(
                f"{line.place}: the server sent no data, but {line.text.strip()[:80]!r} Fetch "
                "the sounding for another time or station."
            )
    found = next(filter(None, (read(lines) for read in FORMATS)), None)
    if isinstance(found, Table):
        return sounding_of(found, surface_pressure)
    if found is None:
        raise InputError(
            f"{place(path, 1)}: is no sounding that parcelbin knows. Give an input_sounding, a "
            "Wyoming file, netCDF, or a table with a header such as 'height (m), pressure (hPa), "
            "temperature (C), mixing ratio (g/kg)'."
        )
    if surface_pressure is not None:
        raise InputError(
            f"{path}: has its own pressure. Remove surface_pressure from the namelist."
        )
    return Sounding(found, found.height[-1])
