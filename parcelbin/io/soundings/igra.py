"""The station files of the Integrated Global Radiosonde Archive, version 2."""

import re

import numpy as np

from parcelbin.errors import InputError
from parcelbin.io.cells import Line, numbers
from parcelbin.io.records import Records
from parcelbin.io.tables import Column, Table

_HEADER = re.compile(r"#\w{11} (\d{4}) (\d\d) (\d\d) (\d\d) (\d\d)(\d\d) +(\d+) ", re.IGNORECASE)
# Pressure, height, temperature, relative humidity and the depression of the dew point.
_FIELDS = (slice(9, 15), slice(16, 21), slice(22, 27), slice(28, 33), slice(34, 39))
_REMOVED = -8888.0


def _ascent(header: Line, body: list[Line], count: int) -> Table:
    if len(body) != count or any(len(line.text) < _FIELDS[-1].stop for line in body):
        raise InputError(
            f"{header.place}: announces {count} whole levels. Give the file as it came."
        )
    cells = ((line.place, line.text[field].strip()) for line in body for field in _FIELDS)
    values = np.reshape(numbers(cells), (-1, len(_FIELDS)))
    values[values == _REMOVED] = np.nan
    kept = np.isfinite(values[:, 0])  # the others have winds alone
    pressure, height, temperature, humidity, depression = values[kept].T
    columns = {
        "pressure": Column("PRESS", "Pa", pressure),
        "temperature": Column("TEMP", "C", 0.1 * temperature),
        "dew point": Column("DPDP", "C", 0.1 * (temperature - depression)),
    }
    if np.isfinite(height[np.isfinite(temperature)]).all():
        columns["height"] = Column("GPH", "m", height)
    if np.isfinite(humidity).sum() > np.isfinite(depression).sum():
        columns["relative humidity"] = Column("RH", "%", 0.1 * humidity)
        del columns["dew point"]
    places = [line.place for line, is_kept in zip(body, kept, strict=True) if is_kept]
    return Table(header.place, columns, places, ("the winds",))


def read_igra(lines: list[Line]) -> Records[Table] | None:
    found = [(at, match) for at, line in enumerate(lines) if (match := _HEADER.match(line.text))]
    if not found:
        return None
    ends = [*(at for at, _ in found[1:]), len(lines)]

    def read(index: int) -> Table:
        at, match = found[index]
        return _ascent(lines[at], lines[at + 1 : ends[index]], int(match[7]))

    hours = [match[5] if match[4] == "99" else match[4] for _, match in found]  # else of release
    dates = [f"{match[1]}-{match[2]}-{match[3]}" for _, match in found]
    return Records([f"{date}T{hour}:00" for date, hour in zip(dates, hours, strict=True)], read)
