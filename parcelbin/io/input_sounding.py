"""The `input_sounding` files of CM1 and WRF.

The first line has surface pressure (hPa), potential temperature (K) and mixing ratio (g/kg). Each
further line has height (m), potential temperature, mixing ratio and two wind components.
"""

import math
from pathlib import Path

from parcelbin.atmosphere import Profile
from parcelbin.errors import InputError, place, warn
from parcelbin.io.text import read_text

_HEADER = "surface pressure (hPa), potential temperature (K) and mixing ratio (g/kg)"
_ROW = "height (m), potential temperature (K), mixing ratio (g/kg), u and v"


def _numbers(text: str, count: int, expected: str, where: str) -> list[float]:
    words = text.replace(",", " ").split()
    try:
        numbers = [float(word.lower().replace("d", "e").replace("_", " ")) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise InputError(
            f"{where}: found {text.strip()[:60]!r}, where a CM1 or WRF input_sounding has {count} "
            f"numbers. Write {expected}, with decimal points."
        )
    return numbers


def _check_range(
    name: str, value: float, lowest: float, highest: float, unit: str, where: str
) -> None:
    if not lowest <= value <= highest:
        raise InputError(
            f"{where}: {name} is {value:g}, outside {lowest:g} to {highest:g}. Give it in {unit}."
        )


def read_input_sounding(path: Path) -> Profile:
    """The header gives the air at the ground, unless the first row lies there too."""
    lines = [
        (place(path, number), text)
        for number, text in enumerate(read_text(path).split("\n"), start=1)
        if text.strip()
    ]
    if len(lines) < 2:
        raise InputError(f"{place(path, 1)}: has no levels. Write {_HEADER}, then rows of {_ROW}.")
    (header_place, header), *rows = lines
    if len(header.split()) == 6:
        raise InputError(
            f"{header_place}: six numbers mark WRF's single-column layout, which has other columns "
            f"and units. Rewrite it with a first line of {_HEADER}, then rows of {_ROW}."
        )
    pressure, *surface = _numbers(header, 3, _HEADER, header_place)
    _check_range("the surface pressure", pressure, 300.0, 1100.0, "hPa", header_place)
    levels = [(header_place, [0.0, *surface])]
    levels += [(where, _numbers(text, 5, _ROW, where)[:3]) for where, text in rows]
    if levels[1][1][0] == 0.0:
        del levels[0]

    below = -math.inf
    for where, (height, theta, vapour) in levels:
        _check_range("the height", height, 0.0, 1e5, "m above the ground", where)
        _check_range("the potential temperature", theta, 200.0, 1e4, "K", where)
        _check_range("the mixing ratio", vapour, 0.0, 50.0, "g/kg", where)
        if height <= below:
            raise InputError(
                f"{where}: height {height:g} m is not above the {below:g} m before it. "
                "List each level once, from the ground up."
            )
        below = height
    heights, thetas, vapours = zip(*(values for _, values in levels), strict=True)
    if 0.0 < max(vapours) < 0.04:
        warn(f"{path}: no mixing ratio reaches 0.04 g/kg. If they are in kg/kg, multiply by 1000.")
    if len(heights) > 1 and heights[1] <= 100.0 and abs(thetas[0] - thetas[1]) > 2.0:
        warn(
            f"{header_place}: the air at the ground, which rising air brings into the column, "
            f"differs by {abs(thetas[0] - thetas[1]):.1f} K from that at {heights[1]:g} m. If the "
            "first line describes the surface itself, add a row for the air at height 0."
        )
    return Profile(100.0 * pressure, heights, thetas, tuple(vapour / 1000.0 for vapour in vapours))
