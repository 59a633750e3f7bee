"""Opening and drawing results, from Python and for `parcelbin plot`."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xarray import Dataset

from parcelbin.errors import InputError
from parcelbin.io.netcdf import read_any, read_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def open(path: str | os.PathLike[str]) -> Dataset:
    """Read a netCDF file of parcelbin into memory: a result, a sweep or a table."""
    return read_any(Path(path).expanduser())


def _labelled(given: Sequence[Any]) -> dict[str, Any]:
    if len(given) == 1 and not isinstance(given[0], Dataset):
        if isinstance(given[0], Mapping):
            return {str(label): one for label, one in given[0].items()}
        given = given[0] if isinstance(given[0], list | tuple) else given
    labels = [
        one.attrs.get("title", "run") if isinstance(one, Dataset) else Path(one).stem
        for one in given
    ]
    if len(set(labels)) < len(labels):
        labels = [
            f"{label} {at}" if isinstance(one, Dataset) else str(one)
            for at, (label, one) in enumerate(zip(labels, given, strict=True), 1)
        ]
    return dict(zip(labels, given, strict=True))


def plot(*results: Any, output: str | os.PathLike[str] | None = None) -> "Figure":
    """Draw results or their files, or a dictionary of them by label. Several overlay.

    Returns the figure, which a notebook shows. `output` is a .png, .pdf or .svg file for it.
    """
    from parcelbin.results.figures import draw, saving, styled

    runs = {
        label: one if isinstance(one, Dataset) else read_output(Path(one))
        for label, one in _labelled(results).items()
    }
    drivers = {label: result.attrs.get("driver") for label, result in runs.items()}
    if not runs or None in drivers.values() or any("time" not in one.dims for one in runs.values()):
        raise InputError("give the results of runs, with their attributes and their times.")
    if len(set(drivers.values())) > 1:
        listing = ", ".join(f"{label} is a {driver}" for label, driver in drivers.items())
        raise InputError(f"{listing}. Plot the results of one driver at a time.")
    try:
        with styled():
            figure = draw(runs)
    except (AttributeError, KeyError) as error:
        chosen = [label for label, result in runs.items() if "output_variables" in result.namelist]
        if not chosen:
            raise
        name = re.search(r"'(\w+)'(?!.* attribute )", str(error))
        raise InputError(
            f"{chosen[0]}: lacks {name[1] if name else 'a variable'}, which the figure needs. "
            "Add it to run.output_variables, or remove that key."
        ) from None
    if output:
        with saving(Path(output)) as save:
            save(figure)
    return figure
