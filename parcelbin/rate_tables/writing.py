"""A table of rates as CSV or netCDF, a block at a time."""

import csv
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from parcelbin.errors import InputError
from parcelbin.io.files import check_room, replacing
from parcelbin.io.netcdf import as_characters, open_netcdf
from parcelbin.io.targets import check_netcdf_target
from parcelbin.rate_tables.columns import describe
from parcelbin.rate_tables.states import BLOCK_SIZE, Block

Append = Callable[[Block], None]


def _as_text(name: str) -> str:
    """A spreadsheet would take such a name for a formula."""
    return f"'{name}" if name.lstrip()[:1] in tuple("=+-@") else name


@contextmanager
def _csv(path: Path) -> Iterator[Append]:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")

        def append(block: Block) -> None:
            if not file.tell():
                writer.writerow(["name", *block.values])
            pattern = ",".join(["%.8g"] * len(block.values))
            rows = (np.column_stack(list(block.values.values())) + 0.0).tolist()
            writer.writerows(
                [_as_text(name), *(pattern % tuple(row)).split(",")]
                for name, row in zip(block.names, rows, strict=True)
            )

        yield append


@contextmanager
def _netcdf(path: Path, attributes: Mapping[str, object]) -> Iterator[Append]:
    with open_netcdf(path, "w") as dataset:
        dataset.setncatts(attributes)
        axes = dataset.createDimension("state"), dataset.createDimension("character")
        names = dataset.createVariable(
            "name", "S1", axes, chunksizes=(BLOCK_SIZE, 16), compression="zlib"
        )
        names.setncatts(describe("name") | {"_Encoding": "utf-8"})

    def append(block: Block) -> None:
        """The file is closed between blocks, as an open one keeps other threads from netCDF."""
        check_room(path, 16 * len(block.names) * (len(block.values) + 8) + (1 << 20))
        with open_netcdf(path, "a") as dataset:
            names = dataset["name"]
            names.set_auto_chartostring(False)
            start, length = len(names), max(len(name.encode()) for name in ["-", *block.names])
            rows = slice(start, start + len(block.names))
            names[rows, :length] = as_characters(block.names, length)
            for heading, values in block.values.items():
                if heading not in dataset.variables:
                    new = dataset.createVariable(heading, float, "state", chunksizes=(BLOCK_SIZE,))
                    new.setncatts(describe(heading))
                dataset[heading][rows] = values

    yield append


@contextmanager
def writing(target: Path, attributes: Mapping[str, object]) -> Iterator[Append]:
    """The target is replaced only when the table is whole."""
    suffix = target.suffix.lower()
    if suffix not in (".csv", ".nc"):
        raise InputError(
            f"{target}: a table of rates is CSV or netCDF. End its name in .csv or .nc."
        )
    if suffix == ".nc":
        check_netcdf_target(target)
    with (
        replacing(target) as scratch,
        _csv(scratch) if suffix == ".csv" else _netcdf(scratch, attributes) as append,
    ):
        yield append
