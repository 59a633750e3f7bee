"""netCDF files, and results as xarray datasets."""

import mmap
import os
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from parcelbin.core.outputs import Values, Variable
from parcelbin.errors import InputError
from parcelbin.io.text import read_bytes

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 2
COMPRESSION = {"compression": "zlib", "complevel": 6, "shuffle": True}

_REMEDY = "Give a file that `parcelbin run` wrote."
_LABELS = (
    "bin_radius",
    "threshold_radius",
    "component_name",
    "category_name",
    "category_pair_name",
    "gas_name",
)
_BLOCK_VALUES = 250_000  # read at once

# The netCDF library is not thread-safe, even for different files. Hold this around all use of it.
NETCDF_LOCK = threading.RLock()
_is_xarray_locked = False  # by the thread that holds our lock


@contextmanager
def _with_xarray_locked() -> Iterator[None]:
    """Keeps out the threads that read a lazy Dataset. Their lock cannot be taken twice."""
    global _is_xarray_locked
    lock = getattr(sys.modules.get("xarray.backends.netCDF4_"), "NETCDF4_PYTHON_LOCK", None)
    if lock is None or _is_xarray_locked:
        yield
        return
    with lock:
        _is_xarray_locked = True
        try:
            yield
        finally:
            _is_xarray_locked = False


@contextmanager
def open_netcdf(path: Path, mode: str, **options: Any) -> Iterator[Any]:
    """The open file. No other thread can use the library until it is closed."""
    import netCDF4

    with (
        NETCDF_LOCK,
        _with_xarray_locked(),
        netCDF4.Dataset(os.path.abspath(path), mode, **options) as dataset,  # type: ignore[arg-type]
    ):
        dataset.set_auto_mask(False)
        yield dataset


def is_netcdf(path: Path) -> bool:
    return read_bytes(path, 4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def _check_classic(path: Path) -> None:
    """The netCDF library dies of a damaged classic header, and gives zeros for what is cut off."""
    if read_bytes(path, 4) not in (b"CDF\x01", b"CDF\x02"):
        return
    from scipy.io import netcdf_file

    with NETCDF_LOCK, warnings.catch_warnings(), path.open("rb") as file:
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
        with ExitStack() as stack:
            options = {}
            if read_bytes(path, 4) == b"\x89HDF":
                # HDF5 shares a file that is open twice, and then crashes on its strings.
                file = stack.enter_context(path.open("rb"))
                options["memory"] = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            yield stack.enter_context(open_netcdf(path, "r", **options))
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, IndexError, AttributeError, TypeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read as netCDF ({cause}). {remedy}") from None


def create_variable(dataset: Any, name: str, described: Variable, like: Any, **options: Any) -> Any:
    """Make a variable of the type of the array `like`, whose shape sets any new dimension.

    Text becomes an array of characters, which every netCDF tool can read and compress.
    """
    (axes, attributes), shape, kind = described, like.shape, like.dtype
    if kind.kind in "OU":
        length = max(len(str(text).encode()) for text in ["-", *like.flat])
        axes, shape, kind = (*axes, f"string{length}"), (*shape, length), "S1"
        attributes = {**attributes, "_Encoding": "utf-8"}
    for axis, size in zip(axes, shape, strict=True):
        if axis not in dataset.dimensions:
            dataset.createDimension(axis, size)
    variable = dataset.createVariable(name, kind, axes, **options)
    variable.setncatts(attributes)
    variable.set_auto_chartostring(False)
    return variable


def as_characters(values: Any, length: int) -> Any:
    """Texts as a variable with that last dimension holds them."""
    encoded = np.char.encode(np.asarray(values, dtype=str), "utf-8").astype(f"S{length}")
    return encoded[..., None].view("S1")


def write_variable(dataset: Any, name: str, described: Variable, values: Any) -> None:
    array = np.asarray(values)
    is_large = array.nbytes > 8000 or (array.dtype.kind in "OU" and array.size > 100)
    variable = create_variable(dataset, name, described, array, **(COMPRESSION if is_large else {}))
    variable[...] = as_characters(array, variable.shape[-1]) if variable.dtype == "S1" else array


def add_calendar(dataset: Any) -> None:
    """A copy of the times that `ncdump -t` shows as dates. In a group, xarray does not meet it."""
    time, group = dataset["time"], dataset.createGroup("calendar")
    copy = group.createVariable("time", float, (group.createDimension("date", time.size),))
    copy.setncatts({"long_name": "the time as a date", "units": time.units.lower()})
    copy[:] = time[:]


def _selectable(result: "xarray.Dataset") -> "xarray.Dataset":
    """An older xarray selects only by labels that have an index. A newer one is spared it, as an
    index also makes arithmetic drop the bins whose radii differ in the last digit."""
    try:
        type(result)(coords={"label": ("axis", [0])}).sel(label=0)
    except (KeyError, ValueError):
        for name in (name for name in _LABELS if name in result.coords and result[name].ndim == 1):
            result = result.set_xindex(name)
    return result


def as_dataset(
    variables: Mapping[str, Variable], fixed: Values, records: Sequence[Values], attributes: Values
) -> "xarray.Dataset":
    """A dataset in memory with the content that the file would have."""
    import xarray

    values = fixed | {name: np.array([record[name] for record in records]) for name in records[0]}
    content = {
        name: (variables[name].axes, array, dict(variables[name].attributes))
        for name, array in values.items()
    }
    result = xarray.decode_cf(xarray.Dataset(content, attrs=attributes), decode_times=False).load()
    for variable in result.variables.values():  # for `to_netcdf`
        if variable.dtype.kind in "OU":
            variable.encoding["dtype"] = "S1"
        elif variable.size > 1000:
            variable.encoding |= {"zlib": True, "complevel": 1, "shuffle": True}
    return _selectable(result)


def is_ours(dataset: Any) -> bool:
    found = vars(dataset)
    return "parcelbin_version" in found or str(found.get("source")).startswith("parcelbin ")


def _check_format(path: Path, attributes: Values) -> None:
    if attributes.get("format_version", 0) > FORMAT_VERSION:
        raise InputError(f"{path}: has the format of a later parcelbin. Upgrade to read it.")


def _described(variable: Any) -> Variable:
    axes = variable.dimensions[: -1 if variable.dtype == "S1" else None]
    return Variable(axes, {key: one for key, one in vars(variable).items() if key[0] != "_"})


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
            _check_format(path, self.attributes)
            self.variables = {name: _described(one) for name, one in dataset.variables.items()}
            series = [one for one in dataset.variables.values() if one.dimensions[:1] == ("time",)]
            self._names = [one.name for one in series if np.dtype(one.dtype).kind in "fi"]
            fixed = [name for name, one in self.variables.items() if "time" not in one.axes]
            self.fixed: Values = {name: np.asarray(dataset[name][...]) for name in fixed}
            self.variables = {name: self.variables[name] for name in (*fixed, *self._names)}
            self.n_times = len(dataset.dimensions["time"])
            size = max(sum(one.size for one in series), 1)
            # A compressed chunk is read whole, whichever part of it is wanted.
            largest = max(series, key=lambda one: one.size, default=None)
            is_chunked = largest is not None and (largest.filters() or {}).get("zlib")
            chunk = largest.chunking()[0] if largest is not None and is_chunked else 1
            self._block = max(chunk, _BLOCK_VALUES * self.n_times // size)

    def records(self, first: int = 0) -> Iterator[Values]:
        for start in range(first, self.n_times, self._block):
            with reading(self.path, _REMEDY) as dataset:
                block = {name: dataset[name][start : start + self._block] for name in self._names}
            for values in zip(*block.values(), strict=True):
                yield dict(zip(block, values, strict=True))

    def last_record(self) -> Values:
        return next(self.records(max(self.n_times - 1, 0)), {})


def read_any(path: Path) -> "xarray.Dataset":
    """Any file of parcelbin, in memory."""
    import xarray
    from xarray.backends import DummyFileManager

    with reading(path, "Give a file that parcelbin wrote.") as dataset:
        if not is_ours(dataset):
            raise InputError(f"{path}: is no file of parcelbin. Open it with xarray.")
        if "driver" in vars(dataset):
            _check_format(path, vars(dataset))
        # In this form the store does not ask for the lock that is held already.
        store = xarray.backends.NetCDF4DataStore(DummyFileManager(dataset), lock=False)
        result = xarray.open_dataset(store, decode_times=False).load()
    result.set_close(None)
    return _selectable(result)


def read_output(path: Path) -> "xarray.Dataset":
    """The output file of one run, in memory."""
    return read_any(Recording(path).path)
