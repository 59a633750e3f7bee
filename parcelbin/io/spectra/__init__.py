"""Measured size distributions, recognised by their content."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from parcelbin.errors import InputError, warn
from parcelbin.io.cells import Line, read_lines
from parcelbin.io.netcdf import is_netcdf, reading
from parcelbin.io.records import Choice, Records, chosen
from parcelbin.io.spectra.aerodynamic import with_kind_of_header
from parcelbin.io.spectra.channels import Channels
from parcelbin.io.spectra.disdrometer import read_disdrometer
from parcelbin.io.spectra.netcdf_sizes import read_netcdf_sizes
from parcelbin.io.spectra.parsivel import read_parsivel
from parcelbin.io.spectra.plain_table import read_plain_table
from parcelbin.io.spectra.rd80 import read_rd80
from parcelbin.io.spectra.smps import read_smps
from parcelbin.io.spectra.time_rows import read_time_rows
from parcelbin.io.tables import MOST_TITLE_LINES

# Of text files with marks of their own. Each gives None for a foreign file.
FORMATS: tuple[Callable[[Path, list[Line]], Records[Channels] | None], ...] = (
    read_smps,
    read_rd80,
    read_parsivel,
)
_MOST_DOUBTS = 3  # warnings about the records of one mean


def _mean(path: Path, spectra: Sequence[Channels]) -> Channels:
    first = spectra[0]
    if any(not np.array_equal(one.lower_radius, first.lower_radius) for one in spectra):
        raise InputError(f"{path}: these records have unlike channels. Lower n_records.")
    return replace(first, number=np.mean([one.number for one in spectra], axis=0))


def _of_records(path: Path, records: Records[Channels], choice: Choice) -> Channels:
    spectra, label = chosen(path, records, choice)
    doubted: dict[str, list[int]] = {}
    for number, one in spectra.items():
        for doubt in one.doubts:
            doubted.setdefault(doubt, []).append(number)
    for doubt, (first, *others) in list(doubted.items())[:_MOST_DOUBTS]:
        alike = f", like {len(others)} more of the mean," if others else ""
        warn(f"{path}: record {first}{alike} {doubt}")
    mean = _mean(path, list(spectra.values()))
    return replace(mean, record=", ".join(filter(None, (label, mean.record))))


def read_spectrum(path: Path, choice: Choice | None = None) -> Channels:
    choice = choice or Choice()
    if is_netcdf(path):
        with reading(path, "Give a file of drop or aerosol sizes.") as dataset:
            records = None if choice.columns else read_disdrometer(path, dataset, choice)
            return _of_records(path, records or read_netcdf_sizes(path, dataset, choice), choice)
    if choice.velocity_method:
        raise InputError(f"{path}: is no DISDRODB file. Remove velocity_method.")
    lines = read_lines(path)
    if records := next(filter(None, (read(path, lines) for read in FORMATS)), None):
        choice.refuse(path, "columns")
        return _of_records(path, records, choice)
    records = read_time_rows(lines, choice.columns) or read_plain_table(path, lines, choice.columns)
    return with_kind_of_header(_of_records(path, records, choice), lines[:MOST_TITLE_LINES])
