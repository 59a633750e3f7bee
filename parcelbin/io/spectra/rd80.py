"""The counts of the Joss-Waldvogel impact disdrometer RD-80."""

from pathlib import Path

import numpy as np

from parcelbin.errors import InputError
from parcelbin.io.cells import Line, is_comment, numbers, split
from parcelbin.io.dates import date_among
from parcelbin.io.headings import plain, ways_to_split
from parcelbin.io.records import Records
from parcelbin.io.spectra.channels import Channels, of_diameter_classes

_AREA = 50e-4  # m2
# The maker's classes: mean diameter and width in mm, and fall speed in m s-1.
# fmt: off
_DIAMETERS = 1e-3 * np.array([
    0.359, 0.455, 0.551, 0.656, 0.771, 0.913, 1.116, 1.331, 1.506, 1.665,
    1.912, 2.259, 2.584, 2.869, 3.198, 3.544, 3.916, 4.350, 4.859, 5.373,
])
_WIDTHS = 1e-3 * np.array([
    0.092, 0.100, 0.091, 0.119, 0.112, 0.172, 0.233, 0.197, 0.153, 0.166,
    0.329, 0.364, 0.286, 0.284, 0.374, 0.319, 0.423, 0.446, 0.572, 0.455,
])
_SPEEDS = np.array([
    1.435, 1.862, 2.267, 2.692, 3.154, 3.717, 4.382, 4.986, 5.423, 5.793,
    6.315, 7.009, 7.546, 7.903, 8.258, 8.556, 8.784, 8.965, 9.076, 9.137,
])
# fmt: on
_COUNTS = [f"n{index}" for index in range(1, 21)]


def _records(header: Line, separator: str, names: list[str], body: list[Line]) -> Records[Channels]:
    interval = [at for at, name in enumerate(names) if name.startswith("interval")]
    if not interval:
        raise InputError(f"{header.place}: has counts but no column 'Interval [s]'. Add it.")
    body = [line for line in body if not is_comment(line) and line.text != header.text]
    rows = [split(line, separator) for line in body]

    def read(index: int) -> Channels:
        where, cells = body[index].place, rows[index]
        if len(cells) < len(names):
            raise InputError(f"{where}: is cut short. Choose another record.")
        wanted = [interval[0], *map(names.index, _COUNTS)]
        seconds, *counts = numbers(((where, cells[at]) for at in wanted), commas_are_decimal=True)
        if not seconds > 0.0:
            raise InputError(f"{where}: has no interval. Choose another record.")
        return of_diameter_classes(
            where, _DIAMETERS, _WIDTHS, counts / (_AREA * seconds * _SPEEDS), ""
        )

    return Records([date_among(cells[:2]) for cells in rows], read)


def read_rd80(path: Path, lines: list[Line]) -> Records[Channels] | None:
    for at, header in enumerate(lines[:20]):
        for separator, headings in ways_to_split(header) if "n20" in header.text.lower() else ():
            names = [plain(one) for one in headings]
            if separator and set(_COUNTS) <= set(names) and "n21" not in names:
                return _records(header, separator, names, lines[at + 1 :])
    return None
