"""The names, units and ranges of what describes a bulk state."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from parcelbin.errors import InputError, warn
from parcelbin.io.headings import identify, plain
from parcelbin.io.soundings.quantities import QUANTITIES as OF_SOUNDINGS
from parcelbin.rate_tables.columns import is_result_column

Units = dict[str, tuple[float, float]]  # by pattern: the factor and the offset to SI


class Quantity(NamedTuple):
    names: str  # a pattern
    units: Units
    unit: str  # without any other
    bounds: tuple[float, float]


def _per(top: str, bottom: str, power: str = "") -> str:
    return f"{top}(?:/|per)?{bottom}-?{power or '1?'}"


_ONE = "(?:1|#)?"
_NUMBER = {
    _per(_ONE, "m", "3"): 1.0,
    _per(_ONE, "cm", "3"): 1e6,
    _per(_ONE, "cc"): 1e6,
    _per(_ONE, "l"): 1e3,
}
_MASS = {_per("kg", "m", "3"): 1.0, _per("g", "m", "3"): 1e-3, _per("mg", "m", "3"): 1e-6}
_PER_KG = {
    "number": {_per(_ONE, "kg"): 1.0, _per(_ONE, "g"): 1e3, _per(_ONE, "mg"): 1e6},
    "mass": {_per("kg", "kg"): 1.0, _per("g", "kg"): 1e-3, _per("mg", "kg"): 1e-6, "1": 1.0},
}


def _scaled(factors: dict[str, float]) -> Units:
    return {pattern: (factor, 0.0) for pattern, factor in factors.items()}


def _mode(letter: str, kind: str) -> dict[str, Quantity]:
    number = f"n ?{letter}|{kind} number(?: concentration)?"
    mass = f"[lq] ?{letter}|{kind} (?:mass|(?:liquid )?water)(?: content| mixing ratio)?"
    return {
        f"N{letter}": Quantity(number, _scaled(_NUMBER), "m-3", (0.0, 1e11)),
        f"L{letter}": Quantity(mass, _scaled(_MASS), "kg m-3", (0.0, 0.05)),
        f"mu_{letter}": Quantity(
            f"[mu]u? ?{letter}|{kind} shape", _scaled({"1|-": 1.0}), "1", (-0.9, 100.0)
        ),
    }


# By the heading in a table of rates.
QUANTITIES = {
    **_mode("c", "(?:cloud|(?:cloud )?droplet)"),
    **_mode("r", "(?:rain|rain ?drop)"),
    "threshold_radius": Quantity(
        "threshold(?: radius)?",
        _scaled({"m": 1.0, "mm": 1e-3, "um|microns?": 1e-6}),
        "m",
        (1e-7, 1e-2),
    ),
    "temperature": Quantity(*OF_SOUNDINGS["temperature"][:2], "K", (200.0, 335.0)),
    "pressure": Quantity(*OF_SOUNDINGS["pressure"][:2], "Pa", (5e3, 1.1e5)),
    "air_density": Quantity(
        "(?:(?:dry )?air )?density|rho|\u03c1", _scaled(_MASS), "kg m-3", (0.05, 2.0)
    ),
}


class Source(NamedTuple):
    """Where a quantity stands in the user's table, and how it becomes SI."""

    heading: str
    column: int
    factor: float = 1.0
    offset: float = 0.0
    is_per_kg: bool = False


def _recognise(name: str, unit: str) -> str | None:
    if name in ("name", "label", "id", "case", "state"):
        return "name"
    return next((key for key, one in QUANTITIES.items() if re.fullmatch(one.names, name)), None)


def count_known(headings: Iterable[str]) -> int:
    return len({identify(heading, _recognise)[0] for heading in headings} - {None})


def _source(place: str, key: str, heading: str, index: int, unit: str) -> Source:
    squeezed = re.sub(r"[\s_^*.{}]", "", plain(unit))
    if key == "name" or not squeezed:  # q is the usual sign of a mixing ratio
        return Source(heading, index, is_per_kg=bool(re.match("q|.*ratio", plain(heading))))
    per_kg = _scaled(_PER_KG.get({"N": "number", "L": "mass"}.get(key[0], ""), {}))
    for units in (QUANTITIES[key].units, per_kg):
        for pattern, conversion in units.items():
            if re.fullmatch(pattern, squeezed):
                return Source(heading, index, *conversion, is_per_kg=units is per_kg)
    raise InputError(
        f"{place}: {heading!r} has the unit {unit!r}. State it as {QUANTITIES[key].unit}."
    )


def find_sources(
    place: str, headings: list[str], units: list[str] | None = None
) -> dict[str, Source]:
    """The source of each quantity. A table of rates can be read again: its results are left out."""
    found: dict[str, Source] = {}
    unused = []
    is_of_rates = bool({"Nc", "Nr"} & set(headings))
    for index, heading in enumerate(headings):
        key, unit = identify(heading, _recognise)
        if is_of_rates and is_result_column(heading):
            continue
        if key is None:
            if heading:
                unused.append(heading[:40])
        elif key in found:
            raise InputError(
                f"{place}: {found[key].heading!r} and {heading!r} are both {key}. Keep one."
            )
        else:
            found[key] = _source(
                place, key, heading, index, unit or (units[index] if units else "")
            )
    pairs = [{f"N{letter}", f"L{letter}"} for letter in "cr"]
    if not any(pair <= found.keys() for pair in pairs) or any(
        len(pair & found.keys()) == 1 for pair in pairs
    ):
        raise InputError(
            f"{place}: gives {', '.join(found) or 'no known quantity'}. Give the cloud's number "
            "and mass (Nc and Lc), or the rain's (Nr and Lr), or all four."
        )
    if unused:
        warn(f"{place}: {', '.join(unused[:10])}: has no meaning here, and is not used.")
    return found
