"""Results as netCDF files and as xarray datasets."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from parcelbin.errors import InputError
from parcelbin.io.files import replacing
from parcelbin.io.variables import FORMAT_VERSION, VARIABLES, Values, attributes

if TYPE_CHECKING:
    import xarray


class OutputFile:
    """Takes one output time after another, so that memory does not grow with a run's length."""

    def __init__(self, dataset: Any, fixed: Values) -> None:
        self._dataset, self._has_height, self._n_times = dataset, "height" in fixed, 0
        dataset.createDimension("time", None)
        for name, values in fixed.items():
            self._create(name, np.asarray(values))[:] = values

    def _create(self, name: str, values: Any) -> Any:
        axes = VARIABLES[name].axes(self._has_height)
        for axis, size in zip(axes, values.shape, strict=True):
            if axis not in self._dataset.dimensions:
                self._dataset.createDimension(axis, size)
        kind = str if values.dtype.kind in "OU" else values.dtype
        variable = self._dataset.createVariable(name, kind, axes)
        variable.setncatts(attributes(name))
        return variable

    def append(self, record: Values) -> None:
        for name, values in record.items():
            if self._n_times == 0:
                self._create(name, np.asarray(values)[None])
            self._dataset[name][self._n_times] = values
        self._n_times += 1

    def describe(self, global_attributes: Values) -> None:
        self._dataset.setncatts(global_attributes)


@contextmanager
def writing(path: Path, fixed: Values) -> Iterator[OutputFile]:
    """An output file that appears under its name only when it is complete."""
    import netCDF4

    with replacing(path) as partial, netCDF4.Dataset(partial, "w") as dataset:
        yield OutputFile(dataset, fixed)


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


def read_output(path: Path) -> "xarray.Dataset":
    import xarray

    remedy = "Give a file that `parcelbin run` wrote."
    try:
        result = xarray.load_dataset(path, engine="netcdf4", decode_times=False)
    except OSError as error:
        raise InputError(f"{path}: cannot be read as netCDF ({error.strerror}). {remedy}") from None
    if "parcelbin_version" not in result.attrs:
        raise InputError(f"{path}: is not parcelbin's output. {remedy}")
    if result.attrs["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path}: has the format of a later parcelbin. Upgrade to read it.")
    return result
