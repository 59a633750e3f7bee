"""The `input_sounding` files of CM1 and WRF, which have numbers and no labels."""

import math
import re
from itertools import pairwise, takewhile

from parcelbin.core.atmosphere import Profile
from parcelbin.errors import InputError, warn
from parcelbin.io.cells import Line, is_comment, is_number, numbers

_HEADER = "surface pressure (hPa), potential temperature (K) and mixing ratio (g/kg)"
_ROW = "height (m), potential temperature (K), mixing ratio (g/kg), u and v"
_SINGLE_COLUMN_ROW = "height (m), u, v, potential temperature (K) and mixing ratio (kg/kg)"
_SINGLE_COLUMN_HEADER = 6  # numbers: terrain height, u, v, theta, mixing ratio, pressure


def _words(line: Line) -> list[str]:
    """The words that lead the line, up to any remark."""
    text = re.split("[!#]", line.text.replace('"', " "))[0].strip()
    words = [word.rstrip(",") for word in text.replace(";", " ").split() if word != ","]
    if len(words) < 3 or any(word.count(",") > 1 or {",", "."} <= set(word) for word in words):
        words = text.replace(",", " ").split()
    return list(
        takewhile(lambda word: not word[0].isalpha() and word[0] not in "([<", filter(None, words))
    )


def _check_range(
    name: str, value: float, lowest: float, highest: float, unit: str, where: str
) -> None:
    if not lowest <= value <= highest:
        raise InputError(
            f"{where}: {name} is {value:g}, outside {lowest:g} to {highest:g}. Give it in {unit}."
        )


def _read_rows(lines: list[Line]) -> list[list[float]]:
    rows = list(map(_words, lines))
    is_single_column = len(rows[0]) == _SINGLE_COLUMN_HEADER
    for index, (line, words) in enumerate(zip(lines, rows, strict=True)):
        count = 5 if index else _SINGLE_COLUMN_HEADER if is_single_column else 3
        if len(words) != count or not all(map(is_number, words)):
            expected = _HEADER if not index else _SINGLE_COLUMN_ROW if is_single_column else _ROW
            raise InputError(
                f"{line.place}: found {line.text.strip()[:60]!r}, where an input_sounding has "
                f"{count} numbers. Write {expected}; or give a table a header with names and units."
            )
    values = iter(
        numbers(
            (line.place, word) for line, words in zip(lines, rows, strict=True) for word in words
        )
    )
    return [[next(values) for _ in words] for words in rows]


def read_input_sounding(lines: list[Line], insist: bool = False) -> Profile | None:
    """The profile of an input_sounding, or None for other text.

    With `insist`, None is only for text that is not even like one.

    The header gives the air at the ground, unless the first row lies there too.
    """
    lines = [line for line in lines if not is_comment(line)]
    numeric = [index for index, line in enumerate(lines) if len(_words(line)) >= 3]
    if not numeric:
        return None
    lines = lines[numeric[0] : numeric[-1] + 1] + [
        line for line in lines[numeric[-1] + 1 :] if _words(line)
    ]
    if not insist and [len(_words(line)) for line in lines[:2]] not in ([3, 5], [6, 5]):
        return None
    counts = [len(_words(line)) for line in lines[:3]]
    if insist and counts[0] not in (3, 6) and 5 not in counts[1:]:
        return None
    if insist and set(counts) in ({3}, {6}) and len(lines) > 1:  # some other table
        return None
    header, *rows = _read_rows(lines)
    header_place, unit = lines[0].place, "g/kg"
    if not rows:
        raise InputError(f"{header_place}: has no levels after it. Add rows of {_ROW}.")
    if len(header) == _SINGLE_COLUMN_HEADER:
        # As WRF does, take its t_2 for a potential temperature, and heights from sea level.
        terrain, _, _, theta, vapour, pressure = header
        _check_range("the surface pressure", pressure, 3e4, 1.1e5, "Pa", header_place)
        header, unit = [pressure / 100.0, theta, vapour], "kg/kg"
        rows = [[height - terrain, theta, vapour] for height, _, _, theta, vapour in rows]
    _check_range("the surface pressure", header[0], 300.0, 1100.0, "hPa", header_place)
    levels = [(header_place, [0.0, *header[1:]])]
    levels += [(line.place, row[:3]) for line, row in zip(lines[1:], rows, strict=True)]
    if len(rows) > 2 and all(upper[0] >= lower[0] for upper, lower in pairwise(rows)):
        levels[1:] = levels[:0:-1]
    if levels[1][1][0] == 0.0:
        del levels[0]
    levels = [
        one for index, one in enumerate(levels) if not index or one[1] != levels[index - 1][1]
    ]

    below, per_kilogram = -math.inf, 1000.0 if unit == "g/kg" else 1.0
    for where, (height, theta, vapour) in levels:
        _check_range("the height above the ground", height, 0.0, 1e5, "m", where)
        _check_range("the potential temperature", theta, 200.0, 1e4, "K", where)
        _check_range("the mixing ratio", vapour, 0.0, 0.05 * per_kilogram, unit, where)
        if height <= below:
            raise InputError(
                f"{where}: height {height:g} m is not above the {below:g} m before it. "
                "List each level once, from the ground up."
            )
        below = height
    heights, thetas, vapours = zip(*(values for _, values in levels), strict=True)
    if unit == "g/kg" and 0.0 < max(vapours) < 0.04:
        warn(
            f"{header_place}: no mixing ratio reaches 0.04 g/kg. If they are in kg/kg, multiply by "
            "1000."
        )
    if len(heights) > 1 and heights[1] <= 100.0 and abs(thetas[0] - thetas[1]) > 2.0:
        warn(
            f"{header_place}: the air at the ground, which rising air brings into the column, "
            f"differs by {abs(thetas[0] - thetas[1]):.1f} K from that at {heights[1]:g} m. If the "
            "first line describes the surface itself, add a row for the air at height 0."
        )
    return Profile(
        100.0 * header[0], heights, thetas, tuple(vapour / per_kilogram for vapour in vapours)
    )
