"""netCDF files, and results as xarray datasets."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from parcelbin.errors import InputError
from parcelbin.io.text import read_bytes
from parcelbin.io.variables import FORMAT_VERSION, VARIABLES, Values, attributes

if TYPE_CHECKING:
    import xarray

_REMEDY = "Give a file that `parcelbin run` wrote."
_BLOCK_VALUES = 250_000  # read at once


def open_netcdf(path: Path, mode: str) -> Any:
    import netCDF4

    dataset = netCDF4.Dataset(os.path.abspath(path), mode)  # type: ignore[arg-type]
    dataset.set_auto_mask(False)
    return dataset


def is_netcdf(path: Path) -> bool:
    return read_bytes(path, 4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def _check_classic(path: Path) -> None:
    """The netCDF library dies of a damaged classic header, and gives zeros for what is cut off."""
    if read_bytes(path, 4) not in (b"CDF\x01", b"CDF\x02"):
        return
    from scipy.io import netcdf_file

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")
        try:
            netcdf_file(file, mmap=True).close()
        except Exception:
            raise OSError("it is damaged, or cut short") from None


@contextmanager
def reading(path: Path, remedy: str) -> Iterator[Any]:
    """A user's file. The library's complaints about it become `InputError`."""
    try:
        _check_classic(path)
        with open_netcdf(path, "r") as dataset:
            yield dataset
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, IndexError, AttributeError, TypeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read as netCDF ({cause}). {remedy}") from None


def create_variable(
    dataset: Any,
    name: str,
    axes: Sequence[str],
    like: Any,
    described: Mapping[str, Any],
    **options: Any,
) -> Any:
    """Of the type of the array `like`, whose shape also sets any dimension that is new."""
    for axis, size in zip(axes, like.shape, strict=True):
        if axis not in dataset.dimensions:
            dataset.createDimension(axis, size)
    variable = dataset.createVariable(
        name, str if like.dtype.kind in "OU" else like.dtype, axes, **options
    )
    variable.setncatts(described)
    return variable


def as_dataset(
    fixed: Values, records: Sequence[Values], global_attributes: Values
) -> "xarray.Dataset":
    """The same content as the file would have, in memory."""
    import xarray

    values = fixed | {name: np.array([record[name] for record in records]) for name in records[0]}
    variables = {
        name: (VARIABLES[name].axes("height" in fixed), array, attributes(name))
        for name, array in values.items()
    }
    result = xarray.Dataset(variables, attrs=global_attributes)
    return xarray.decode_cf(result, decode_times=False).load()


class Recording:
    """An output file, read a few records at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with reading(path, _REMEDY) as dataset:
            self.attributes: Values = dict(vars(dataset))
            if (
                not {"parcelbin_version", "format_version", "driver"} <= self.attributes.keys()
                or "time" not in dataset.dimensions
            ):
                raise InputError(f"{path}: is not parcelbin's output of one run. {_REMEDY}")
            if self.attributes["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{path}: has the format of a later parcelbin. Upgrade to read it."
                )
            known = {name: dataset[name] for name in dataset.variables if name in VARIABLES}
            self._names = [
                name for name, variable in known.items() if "time" in variable.dimensions
            ]
            self.fixed: Values = {name: known[name][:] for name in known if name not in self._names}
            self._n_times = len(dataset.dimensions["time"])
            size = sum(known[name].size for name in self._names)
            self._block = max(1, _BLOCK_VALUES * self._n_times // max(size, 1))

    def records(self, first: int = 0) -> Iterator[Values]:
        for start in range(first, self._n_times, self._block):
            with reading(self.path, _REMEDY) as dataset:
                block = {name: dataset[name][start : start + self._block] for name in self._names}
            for values in zip(*block.values(), strict=True):
                yield dict(zip(block, values, strict=True))

    def last_record(self) -> Values:
        return next(self.records(max(self._n_times - 1, 0)), {})


def read_output(path: Path) -> "xarray.Dataset":
    import xarray

    return xarray.load_dataset(Recording(path).path, engine="netcdf4", decode_times=False)
