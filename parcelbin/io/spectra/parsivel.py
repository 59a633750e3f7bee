"""The telegrams of OTT's Parsivel: with numbered fields, or with each record on one line."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError
from parcelbin.io.cells import Line, is_number, numbers
from parcelbin.io.dates import date_among
from parcelbin.io.records import Records
from parcelbin.io.spectra.channels import Channels, of_diameter_classes
from parcelbin.io.spectra.frozen import (
    frozen_doubt,
    sign_in_code,
    sign_in_letters,
    signs_in_channels,
)

_WIDTHS = 1e-3 * np.repeat([0.125, 0.25, 0.5, 1.0, 2.0, 3.0], [10, 5, 5, 5, 5, 2])
_N_CLASSES, _EMPTY = _WIDTHS.size, "-9.999"
_CODE_TABLES = {"03": "4680", "04": "4677"}  # by field
_FAULTS = {2.0: "its glass is too dirty to measure", 3.0: "its laser is damaged"}  # in field 18


class _Telegram(NamedTuple):
    place: str
    time: str
    densities: list[str]  # field 90, which is log10 N(D)
    speeds: list[str]  # field 91
    words: list[str]  # any of which may be a weather code in letters
    values: dict[str, float]  # of the fields that have one number


def _cells(text: str) -> list[str]:
    if re.search("[;\t]", text) and not re.search(r"\d\.\d{3}\b", text):
        text = text.replace(",", ".")
    return [cell.strip(' "') for cell in re.split("[;,\t]", text.strip().rstrip(';,"'))]


def _of_fields(fields: dict[str, Line]) -> _Telegram:
    """The fields 20 and 21 have the sensor's own time and date."""
    text = {key: line.text.strip(' \t;,"') for key, line in fields.items()}
    return _Telegram(
        fields["90"].place,
        text.get("logger", f"{text.get('21')} {text.get('20')}"),
        _cells(text["90"]),
        _cells(text.get("91", "")),
        [text[key] for key in ("05", "06") if text.get(key)],
        {key: float(one) for key, one in text.items() if re.fullmatch(r"[+-]?[0-9]{1,9}", one)},
    )


def _numbered(lines: list[Line]) -> list[_Telegram]:
    """A telegram begins at a logger's clock, or where the fields start anew."""
    found: list[dict[str, Line]] = [{}]
    for line in lines:
        if line.text.startswith("["):
            found.append({"logger": line})
        elif match := re.match(r"\W?(\d\d):(.*)", line.text):
            if match[1] in found[-1] or ("90" in found[-1] and match[1] < min(found[-1])):
                found.append({})
            found[-1][match[1]] = Line(line.place, match[2])
    return [_of_fields(fields) for fields in found if "90" in fields]


def _starts_speeds(cells: list[str]) -> bool:
    return len(cells) >= _N_CLASSES and all(re.fullmatch(r"0+(\.0+)?", one) for one in cells[:2])


def _classes_in(text: str, cells: list[str]) -> tuple[list[str], list[str]] | None:
    """The densities and their speeds, which are marked by two first classes that are never
    measured. A logger may keep each of these fields as one cell."""
    fields = [
        one
        for one in map(_cells, [*text.split('"')[1::2], *re.split("[;\t]", text)])
        if len(one) == _N_CLASSES
    ]
    for densities in (one for one in fields if one[:2] == [_EMPTY] * 2):
        return densities, next(filter(_starts_speeds, fields), [])
    for at in (at for at in range(len(cells)) if cells[at : at + 2] == [_EMPTY] * 2):
        if _starts_speeds(speeds := cells[at + _N_CLASSES : at + 2 * _N_CLASSES]):
            return cells[at : at + _N_CLASSES], speeds
    return None


def _on_one_line(lines: list[Line]) -> Iterator[_Telegram]:
    for line in (line for line in lines if line.text.count("-9") >= 2):
        cells = _cells(line.text)
        if classes := _classes_in(line.text, cells):
            time = date_among([re.sub(r"^(\d{8})(\d{6}).*", r"\1T\2", one) for one in cells[:2]])
            # A single letter could as well be a station's name.
            words = [cell for cell in cells if len(cell) > 1 and not is_number(cell)]
            yield _Telegram(line.place, time, *classes, words, {})


def _values(where: str, cells: list[str]) -> Array | None:
    is_whole = len(cells) == _N_CLASSES and all(map(is_number, cells))
    return np.array(numbers((where, cell) for cell in cells)) if is_whole else None


def _doubts(telegram: _Telegram, channels: Channels) -> tuple[str, ...]:
    values, speed = telegram.values, _values(telegram.place, telegram.speeds)
    codes = [(table, values[key]) for key, table in _CODE_TABLES.items() if key in values]
    signs = [sign for code in codes for sign in sign_in_code(*code)]
    signs += [sign for word in telegram.words for sign in sign_in_letters(word)]
    signs = [*signs[:1], *signs_in_channels(channels, speed)]
    # Rain can fall through frosty air, so the temperature counts only for want of better signs.
    if speed is None and not (codes or telegram.words) and values.get("12", 0.0) < 0.0:
        signs.append(f"a sensor at {values['12']:g} C")
    fault = _FAULTS.get(values.get("18", 0.0))
    faults = (f"has a status by which {fault}. Choose another record.",) if fault else ()
    return frozen_doubt(signs) + faults


def read_parsivel(path: Path, lines: list[Line]) -> Records[Channels] | None:
    found = _numbered(lines) or list(_on_one_line(lines))

    def read(index: int) -> Channels:
        where = found[index].place
        if (logarithm := _values(where, found[index].densities)) is None:
            raise InputError(f"{where}: is not {_N_CLASSES} numbers. Choose another record.")
        with np.errstate(over="ignore"):
            number = np.where(logarithm < -9.0, 0.0, 1e3 * 10.0**logarithm * _WIDTHS)
        channels = of_diameter_classes(
            where, np.cumsum(_WIDTHS) - 0.5 * _WIDTHS, _WIDTHS, number, ""
        )
        return replace(channels, doubts=_doubts(found[index], channels))

    return Records([one.time for one in found], read) if found else None
