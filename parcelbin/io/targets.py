"""Refuses to write netCDF where it would cost the user a file, or have a misleading name."""

import logging
import os
from pathlib import Path

from parcelbin.errors import InputError
from parcelbin.io.netcdf import is_netcdf, is_ours, reading

_NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".h5")
_OTHER_SUFFIXES = (
    ".csv .tsv .txt .json .yaml .yml .toml .xml .html .md .xls .xlsx .parquet .zarr .npy .npz .mat "
    ".pkl .grb .grib .grb2 .grib2 .png .pdf .svg .jpg .jpeg .gif .nml .py .zip .gz"
)


def _is_ours(path: Path) -> bool:
    with reading(path, "It is kept. Give -o another name, or remove it.") as dataset:
        return is_ours(dataset)


def check_netcdf_target(target: Path) -> None:
    suffix = target.suffix.lower()
    if os.path.isfile(target) and target.stat().st_size:
        if is_netcdf(target):
            if not _is_ours(target):
                raise InputError(
                    f"{target}: exists and is no result of parcelbin. Give -o another name, or "
                    "remove it."
                )
        elif suffix in _NETCDF_SUFFIXES:
            logging.getLogger("parcelbin").warning(
                "%s is not netCDF. The result will replace it.", target
            )
        else:
            raise InputError(f"{target}: exists and is not netCDF. Give -o another name.")
    if suffix in _OTHER_SUFFIXES.split():
        raise InputError(f"{target}: the result is netCDF, not {suffix}. End its name in .nc.")
