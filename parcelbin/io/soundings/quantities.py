"""The names, units and ranges of a sounding's quantities."""

import re
from typing import NamedTuple

import numpy as np

from parcelbin.constants import GRAVITY, MELTING_POINT, Array
from parcelbin.errors import InputError, warn
from parcelbin.io.headings import plain
from parcelbin.io.tables import Column, Table


class Quantity(NamedTuple):
    names: str  # a pattern
    units: dict[str, tuple[float, float]]  # by pattern: the factor and the offset to SI
    usual_units: str
    bounds: tuple[float, float]


_LENGTH = {
    "(?:m|met(?:er|re)s?|gpm)(?:above.*|agl|a?m?sl)?": (1.0, 0.0),
    "km": (1e3, 0.0),
    "ft|feet": (0.3048, 0.0),
    "m2(?:/s2|s-2)": (1.0 / GRAVITY, 0.0),  # a geopotential
}
_PRESSURE = {"pa": (1.0, 0.0), "hpa|mb|mbar|millibars?": (100.0, 0.0), "kpa": (1e3, 0.0)}
_DEGREES = "(?:deg(?:rees?)?|\xb0|\ufffd|\xe2\xb0)?"
_TEMPERATURE = {
    f"{_DEGREES}k(?:elvin)?": (1.0, 0.0),
    f"{_DEGREES}c(?:elsius)?": (1.0, MELTING_POINT),
    f"{_DEGREES}f(?:ahrenheit)?": (5.0 / 9.0, MELTING_POINT - 32.0 * 5.0 / 9.0),
}
_SHARE = {"1|-|kg(?:/|per)?kg(?:-1)?|g/g": (1.0, 0.0), "g(?:/|per)?kg(?:-1)?": (1e-3, 0.0)}
_MASS_SHARE = _SHARE | {"ppm[mw]?|ppm\\(?(?:by)?mass\\)?|mg/?kg(?:-1)?|ug/?g(?:-1)?": (1e-6, 0.0)}
_MOLE_SHARE = {
    "1|-|mol/?mol(?:-1)?|m3/?m-?3": (1.0, 0.0),
    "mmol/?mol(?:-1)?": (1e-3, 0.0),
    "ppmv?|ppm\\(?(?:by)?vol(?:ume)?\\)?|umol/?mol(?:-1)?": (1e-6, 0.0),
}
_PERCENT = {"%|percent|pct": (0.01, 0.0), "1|-|fraction|0-1": (1.0, 0.0)}
_RELATIVE = "(?:rel(?:ative)? hum(?:idity)?|relh|r ?h|hur)"
_OVER = "(?:over |wrt |w r t |with respect to )?"
_WATER = "(?:water )?vapou?r"
_THETA = "(?:(?:air )?pot(?:ential)? temp(?:erature)?|theta|\u03b8)"
QUANTITIES = {
    "height": Quantity(
        "(?:(?:geopotential |geometric )?(?:height|altitude)|z|zh|hght|hgt|alt|gph|geopotential)"
        "(?: a[gs]l| a?msl| above (?:the )?(?:ground|surface|(?:mean )?sea)(?: level)?)?",
        _LENGTH,
        "m or km",
        (-500.0, 1.2e5),
    ),
    "pressure": Quantity(
        "(?:air )?pressure(?: level)?|p|pa|press?|plev|p ?air|isobaricinhpa",
        _PRESSURE,
        "Pa or hPa",
        (1e-3, 1.1e5),
    ),
    "surface pressure": Quantity(
        "surface (?:air )?pressure|ps|sp|psfc", _PRESSURE, "Pa or hPa", (3e4, 1.1e5)
    ),
    "temperature": Quantity(
        "(?:air |dry bulb )?temp(?:erature)?|t|ta|t ?air|tdry|tk",
        _TEMPERATURE,
        "K or C",
        (150.0, 335.0),
    ),
    "potential temperature": Quantity(f"{_THETA}|thta|th|tp|tpot", _TEMPERATURE, "K", (200.0, 2e4)),
    "liquid potential temperature": Quantity(
        f"liquid (?:water )?{_THETA}|{_THETA} ?(?:l|liq)|th ?l", _TEMPERATURE, "K", (200.0, 2e4)
    ),
    "total mixing ratio": Quantity(
        "total (?:water )?mixing ratio|r ?t", _SHARE, "g/kg or kg/kg", (0.0, 0.05)
    ),
    "total water": Quantity(
        "total (?:water(?: specific humidity| content)?|specific humidity)|q ?t(?:ot)?",
        _SHARE,
        "g/kg or kg/kg",
        (0.0, 0.047),
    ),
    "mixing ratio": Quantity(
        f"(?:humidity |{_WATER} )?(?:mass )?mixing ratio|{_WATER}|"
        "mixr|mix ratio|r|r ?v|q ?v|qvapor|wvmr mass",
        _MASS_SHARE,
        "g/kg or kg/kg",
        (0.0, 0.05),
    ),
    "volume mixing ratio": Quantity(
        f"(?:{_WATER} |h2o )?(?:volume mixing ratio|vmr)|wvmr vol", _MOLE_SHARE, "ppmv", (0.0, 0.08)
    ),
    "mole fraction": Quantity(
        f"(?:{_WATER} |h2o )?mole fraction(?: of {_WATER}(?: in air)?)?",
        _MOLE_SHARE,
        "ppmv or mol/mol",
        (0.0, 0.075),
    ),
    "specific humidity": Quantity(
        "spec(?:ific)? hum(?:idity)?|hus|shum|q", _MASS_SHARE, "g/kg or kg/kg", (0.0, 0.047)
    ),
    "dew point": Quantity(
        "dew ?(?:point|pt)(?: temp(?:erature)?)?|dwpt|t ?d(?:ew)?|dp",
        _TEMPERATURE,
        "K or C",
        (130.0, 315.0),
    ),
    "relative humidity": Quantity(
        f"{_RELATIVE}(?: {_OVER}(?:liquid )?water)?", _PERCENT, "% or 1", (0.0, 1.5)
    ),
    "relative humidity over ice": Quantity(
        f"{_RELATIVE} ?{_OVER}ice|rh ?i", _PERCENT, "% or 1", (0.0, 2.5)
    ),
    "mixed-phase relative humidity": Quantity(
        f"mixed phase {_RELATIVE}", _PERCENT, "% or 1", (-0.2, 2.5)
    ),
}


# Names that only the unit can settle, and those that it may contradict.
_BY_UNIT = {
    "humidity": ("relative humidity",),
    "level|lev": ("pressure", "height"),
    "w": ("mixing ratio",),
    "h": ("height",),
    "h2o|wvmr": ("mixing ratio", "volume mixing ratio"),
}
_SHORT = {"t": ("temperature",), "r": ("mixing ratio", "relative humidity", "volume mixing ratio")}
_MISSING_TEMPERATURES = (-99.0, -99.9, -99.99)


def _conversions(key: str, unit: str) -> list[tuple[float, float]]:
    squeezed = re.sub(r"[\s_^*.{}\[\]]", "", plain(unit))
    return [way for form, way in QUANTITIES[key].units.items() if re.fullmatch(form, squeezed)]


def recognise(name: str, unit: str) -> str | None:
    for names, keys in (_BY_UNIT | _SHORT if unit else _BY_UNIT).items():
        if re.fullmatch(names, name):
            return next((key for key in keys if _conversions(key, unit)), None)
    found = next((key for key, one in QUANTITIES.items() if re.fullmatch(one.names, name)), None)
    if found == "mixing ratio" and not _conversions(found, unit):
        return "volume mixing ratio" if _conversions("volume mixing ratio", unit) else found
    return found


def unit_fault(key: str, column: Column) -> str:
    """Words for why a column's unit cannot be used, with the remedy, or '' if it can."""
    name, unit, _ = column
    if not _conversions(key, unit):
        fault = f"the unit {unit!r} is not one of a {key}" if unit else "has no unit"
        return f"{name!r}: {fault}. State it as {QUANTITIES[key].usual_units}."
    # CF defines its standard name by mass.
    is_by_mass = re.search("mass|humidity.mixing", plain(name))
    if key == "mixing ratio" and plain(unit) == "ppm" and not is_by_mass:
        return f"{name!r}: ppm may be by volume or by mass. State it as ppmv or ppmm."
    return ""


def in_si(table: Table, key: str) -> Array:
    """A column, checked against its range."""
    (_, unit, values), quantity = table.columns[key], QUANTITIES[key]
    matching, is_marked = _conversions(key, unit), np.isin(values, _MISSING_TEMPERATURES)
    if key != "height" and is_marked.any() and not (np.abs(values[~is_marked] + 95.0) < 10.0).any():
        row = is_marked.argmax()
        warn(
            f"{table.rows[row]}: a {key} of {values[row]:g} is taken as missing. Write nan for it."
        )
        values = np.where(is_marked, np.nan, values)
    if fault := unit_fault(key, table.columns[key]):
        raise InputError(f"{table.place}: {fault}")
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
    # Interpolation to pressure levels leaves some of ECMWF's humidities a little below zero.
    return np.maximum(converted, 0.0) if key == "mixed-phase relative humidity" else converted
