"""The names, units and ranges of a sounding's quantities."""

import re
from typing import NamedTuple

import numpy as np

from parcelbin.constants import MELTING_POINT, Array
from parcelbin.errors import InputError, warn
from parcelbin.io.tables import Table, plain


class Quantity(NamedTuple):
    names: str  # a pattern
    units: dict[str, tuple[float, float]]  # by pattern: the factor and the offset to SI
    usual_units: str
    bounds: tuple[float, float]


_LENGTH = {
    "(?:m|met(?:er|re)s?|gpm)(?:above.*|agl|a?m?sl)?": (1.0, 0.0),
    "km": (1e3, 0.0),
    "ft|feet": (0.3048, 0.0),
}
_PRESSURE = {"pa": (1.0, 0.0), "hpa|mb|mbar|millibars?": (100.0, 0.0), "kpa": (1e3, 0.0)}
_DEGREES = "(?:deg(?:rees?)?|\xb0|\ufffd|\xe2\xb0)?"
_TEMPERATURE = {
    f"{_DEGREES}k(?:elvin)?": (1.0, 0.0),
    f"{_DEGREES}c(?:elsius)?": (1.0, MELTING_POINT),
    f"{_DEGREES}f(?:ahrenheit)?": (5.0 / 9.0, MELTING_POINT - 32.0 * 5.0 / 9.0),
}
_SHARE = {"1|kg(?:/|per)?kg(?:-1)?|g/g": (1.0, 0.0), "g(?:/|per)?kg(?:-1)?": (1e-3, 0.0)}
_WATER = "(?:water )?vapou?r"
QUANTITIES = {
    "height": Quantity(
        "(?:geopotential |geometric )?(?:height|altitude)(?: a[gs]l)?|z|zh|hght|alt|gph",
        _LENGTH,
        "m or km",
        (-500.0, 1.2e5),
    ),
    "pressure": Quantity(
        "(?:air )?pressure|p|pa|press?|plev", _PRESSURE, "Pa or hPa", (1e-3, 1.1e5)
    ),
    "surface pressure": Quantity(
        "surface (?:air )?pressure|ps|psfc", _PRESSURE, "Pa or hPa", (3e4, 1.1e5)
    ),
    "temperature": Quantity(
        "(?:air )?temperature|t|ta|temp|tdry", _TEMPERATURE, "K or C", (150.0, 335.0)
    ),
    "potential temperature": Quantity(
        "(?:air )?potential temperature|theta|thta|th|\u03b8", _TEMPERATURE, "K", (200.0, 2e4)
    ),
    "mixing ratio": Quantity(
        f"(?:humidity |{_WATER} )?mixing ratio|{_WATER}|mixr|r|rv|qv|qvapor",
        _SHARE,
        "g/kg or kg/kg",
        (0.0, 0.05),
    ),
    "specific humidity": Quantity("specific humidity|hus|q", _SHARE, "g/kg or kg/kg", (0.0, 0.047)),
    "dew point": Quantity(
        "dew ?point(?: temperature)?|dwpt|td|dp", _TEMPERATURE, "K or C", (130.0, 315.0)
    ),
    "relative humidity": Quantity(
        "relative humidity|relh|rh|hur",
        {"%|percent|pct": (0.01, 0.0), "1|fraction": (1.0, 0.0)},
        "% or 1",
        (0.0, 1.5),
    ),
}


def recognise(name: str) -> str | None:
    return next((key for key, one in QUANTITIES.items() if re.fullmatch(one.names, name)), None)


def in_si(table: Table, key: str) -> Array:
    """A column, checked against its range."""
    (name, unit, values), quantity = table.columns[key], QUANTITIES[key]
    squeezed = re.sub(r"[\s_^*.{}]", "", plain(unit))
    matching = [way for pattern, way in quantity.units.items() if re.fullmatch(pattern, squeezed)]
    if not matching:
        fault = f"the unit {unit!r} is not one of a {key}" if unit else "has no unit"
        raise InputError(f"{table.place}: {name!r}: {fault}. State it as {quantity.usual_units}.")
    with np.errstate(over="ignore"):
        converted = values * matching[0][0] + matching[0][1]
    for row in np.flatnonzero((converted < quantity.bounds[0]) | (converted > quantity.bounds[1]))[
        :1
    ]:
        raise InputError(
            f"{table.rows[row]}: a {key} of {values[row]:g} {unit} is impossible. Check the unit "
            "in the header, and write nan for a missing value."
        )
    largest = np.nan_to_num(converted).max(initial=0.0)
    if matching[0][0] < 1.0 and 0.0 < largest < {
        "relative humidity": 0.015,
        "mixing ratio": 4e-5,
        "specific humidity": 4e-5,
    }.get(key, 0.0):
        warn(f"{table.place}: no {key} is above {np.nanmax(values):g} {unit}. Check that unit.")
    return converted
