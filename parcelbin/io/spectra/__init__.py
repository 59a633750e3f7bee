"""Measured size distributions, recognised by their content."""

from pathlib import Path

from parcelbin.errors import InputError
from parcelbin.io.cells import read_lines
from parcelbin.io.netcdf import is_netcdf
from parcelbin.io.spectra.channels import Channels
from parcelbin.io.spectra.disdrometer import read_disdrometer
from parcelbin.io.spectra.plain_table import read_plain_table
from parcelbin.io.spectra.smps import read_smps

# Of text files, in the order in which they are tried. The last takes or refuses any file.
FORMATS = (read_smps, read_plain_table)


def read_spectrum(path: Path, record: int = 1, velocity_method: str | None = None) -> Channels:
    """`record` counts the file's times or scans from 1."""
    if is_netcdf(path):
        return read_disdrometer(path, record, velocity_method)
    if velocity_method:
        raise InputError(f"{path}: is no DISDRODB file. Remove velocity_method.")
    lines = read_lines(path)
    return next(filter(None, (read(path, lines, record) for read in FORMATS)))
