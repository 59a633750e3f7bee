"""Lets a Dataset, a DataFrame or a dictionary of arrays stand for an input file."""

import csv
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.config.declared import known_groups
from parcelbin.errors import InputError
from parcelbin.io.netcdf import NETCDF_LOCK


def _is_data(name: str, value: Any) -> bool:
    group, _, key = name.strip().lower().partition(".")
    described = known_groups()[group].described() if group in known_groups() else {}
    is_table = isinstance(value, Mapping) or hasattr(value, "to_netcdf") or hasattr(value, "to_csv")
    return is_table and key in described and described[key].is_path


def _written(name: str, data: Any, folder: Path) -> Path:
    path = folder / name
    if hasattr(data, "to_netcdf"):
        with NETCDF_LOCK:
            data.drop_encoding().to_netcdf(path)
        return path
    columns = {str(heading): np.ravel(values) for heading, values in data.items()}
    if len({values.size for values in columns.values()}) != 1:
        raise InputError(
            f"setting {name}: its arrays differ in length. Give one value for each row."
        )
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [columns, *zip(*(map(str, one) for one in columns.values()), strict=True)]
        )
    return path


@contextmanager
def data_as_files(*settings: Any) -> Iterator[list[Any]]:
    """Give each mapping of settings with paths in place of its data, and all else as it is."""

    def replaced(given: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
        found = dict(given)
        for key, value in given.items():
            if _is_data(prefix + key, value):
                folders.append(tempfile.TemporaryDirectory(prefix="parcelbin-"))
                found[key] = _written(prefix + key, value, Path(folders[-1].name))
            elif isinstance(value, Mapping) and not prefix:
                found[key] = replaced(value, f"{key}.")
        return found

    folders: list[tempfile.TemporaryDirectory[str]] = []
    try:
        yield [replaced(one) if isinstance(one, Mapping) else one for one in settings]
    except InputError as error:
        message = str(error)
        for folder in folders:
            message = message.replace(f"{Path(folder.name).resolve()}/", "the data of ")
        raise InputError(message) from None
    finally:
        for folder in folders:
            folder.cleanup()
