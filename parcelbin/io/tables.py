"""Named columns with units, from a text table or from netCDF."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError
from parcelbin.io.cells import SENTINELS, Line, is_comment, is_data, numbers, split

MOST_VALUES = 5_000_000  # of a netCDF variable
_SEPARATORS = ("\t", ";", ",", "|")
_LONGEST_HEADER, MOST_TITLE_LINES = 20_000, 500
_WORDS = re.compile(r"\S+(?: ?[(\[][^)\]]*[)\]])*")
_PHRASES = re.compile(r"\S+(?: \S+)*")
_BRACKETED = re.compile(r"(.+?)[\s_]*(?:\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\))")

# From a name in plain form to the quantity that it stands for, if it is wanted.
Recognise = Callable[[str], str | None]


class Column(NamedTuple):
    name: str
    unit: str
    values: Array


@dataclass(frozen=True)
class Table:
    place: str  # of the header
    columns: dict[str, Column]  # by quantity
    rows: list[str]  # their places


def plain(text: str) -> str:
    """In lower case, with ASCII for superscripts and for micro."""
    folded = unicodedata.normalize("NFKC", text.replace("\xba", "\xb0")).lower().strip()
    return folded.replace("\u03bc", "u").replace("\u2212", "-")


def plain_name(text: str) -> str:
    return re.sub(r"[\s_.\-]+", " ", plain(text)).strip()


def identify(heading: str, recognise: Recognise) -> tuple[str | None, str]:
    """The quantity and the unit of `name (unit)`, `name [unit]`, `name_unit` or `name / unit`."""
    if len(heading) > 120:
        return None, ""
    readings = [(heading, "")]
    if match := _BRACKETED.fullmatch(heading):
        readings.append((match[1], match[2] or match[3] or ""))
    else:
        cuts = reversed(list(re.finditer(r" in |\s*[/,]\s*|[_\s]+", heading)))
        readings += [(heading[: cut.start()], heading[cut.end() :]) for cut in cuts]
    for name, unit in readings:
        if (quantity := recognise(plain_name(name))) and (match or not unit or _is_unit(unit)):
            return quantity, unit.strip()
    return None, ""


def _is_unit(text: str) -> bool:
    """So that `temperature_error` is no temperature."""
    words = "deg(?:rees?)?|celsius|kelvin|percent|pct|per"
    signs = "[hk]?pa|mb(?:ar)?|[kcmun]?m|gpm|ft|k?g|cc|[ckfl]"
    return bool(re.fullmatch(rf"(?:{words}|{signs}|[\W\d_])++", plain(text)))


def ways_to_split(line: Line) -> list[tuple[str | None, list[str]]]:
    """Each is a separator, and the headings that it gives."""
    text = re.sub(r"^\s*[#!%]+", lambda mark: " " * len(mark[0]), line.text)
    found: list[tuple[str | None, list[str]]] = [
        (one, split(Line(line.place, text), one)) for one in _SEPARATORS if one in text
    ]
    return found + [
        (None, [word.strip('"') for word in pattern.findall(text)])
        for pattern in (_WORDS, _PHRASES)
    ]


def _aligned(line: Line, header: Line) -> list[str] | None:
    """Cells of fixed width, in which a missing value is blank, end where their headings do."""
    ends = [word.end() for word in _WORDS.finditer(header.text.expandtabs())]
    cells = dict.fromkeys(ends, "")
    for word in re.finditer(r"\S+", line.text.expandtabs()):
        if word.end() not in cells:
            return None
        cells[word.end()] = word[0]
    return list(cells.values())


def _rows(
    lines: list[Line], header: Line, separator: str | None, width: int
) -> list[tuple[str, list[str]]]:
    rows: list[tuple[str, list[str]]] = []
    ending = None
    for line in lines:
        cells = split(line, separator)
        if is_comment(line):
            continue
        if not is_data(cells):
            ending = ending or line
            continue
        if ending:
            raise InputError(
                f"{ending.place}: {ending.text.strip()[:50]!r} stands between rows of numbers. "
                "Remove it, and keep one table in the file."
            )
        if separator is None and len(cells) < width:
            cells = _aligned(line, header) or cells
        if separator is None and len(cells) < width and len(cells) == 2 and not rows:
            continue  # Wyoming's rows below the ground
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"{line.place}: has {len(cells)} values under {width} headings. Give one for each, "
                "with nan for a missing one, and no decimal comma between commas."
            )
        rows.append((line.place, cells))
    return rows


def find_table(lines: list[Line], recognise: Recognise) -> Table | None:
    """The first header that names two wanted quantities, with the rows under it."""
    for index, header in enumerate(lines[:MOST_TITLE_LINES]):
        for separator, headings in (
            ways_to_split(header) if len(header.text) < _LONGEST_HEADER else ()
        ):
            while headings and not headings[-1]:
                headings.pop()
            named = [identify(heading, recognise) for heading in headings]
            if len({quantity for quantity, _ in named} - {None}) < 2:
                continue
            body = lines[index + 1 :]
            if body and not is_data(split(body[0], separator)):
                units = split(Line(body[0].place, body[0].text.lstrip("#!")), separator)
                if len(units) < len(headings) or any(
                    identify(unit, recognise)[0] for unit in units
                ):
                    continue
                named = [
                    (quantity, unit or below.strip("()[]"))
                    for (quantity, unit), below in zip(named, units, strict=False)
                ]
                body = body[1:]
            if not body or not is_data(first := split(body[0], separator)):
                continue
            if (
                separator is None
                and len(first) != len(headings)
                and len(_PHRASES.findall(header.text)) == len(first) != 2
            ):
                continue
            return _filled(
                header, headings, named, _rows(body, header, separator, len(headings)), separator
            )
    return None


def _filled(
    header: Line,
    headings: list[str],
    named: list[tuple[str | None, str]],
    rows: list[tuple[str, list[str]]],
    separator: str | None,
) -> Table:
    wanted: dict[str, int] = {}
    for index, (quantity, _) in enumerate(named):
        if quantity and wanted.setdefault(quantity, index) != index:
            raise InputError(
                f"{header.place}: {headings[wanted[quantity]]!r} and {headings[index]!r} are both "
                f"the {quantity}. Keep one."
            )
    cells = ((where, row[index]) for where, row in rows for index in wanted.values())
    values = np.reshape(numbers(cells, separator == ";"), (len(rows), len(wanted))).T
    columns = {
        quantity: Column(headings[index], named[index][1], column)
        for (quantity, index), column in zip(wanted.items(), values, strict=True)
    }
    return Table(header.place, columns, [where for where, _ in rows])


def netcdf_column(path: Path, variable: Any, index: Any = ...) -> Column:
    """Unpacked, with NaN for what is missing, and without dimensions of length one."""
    shape = np.broadcast_to(0, variable.shape)[index].shape
    if (
        getattr(variable.dtype, "kind", "") not in ("f", "i", "u")
        or np.prod(shape, dtype=float) > MOST_VALUES
    ):
        raise InputError(
            f"{path}: {variable.name} is not up to {MOST_VALUES:,} numbers. Extract the part that "
            "you need."
        )
    variable.set_auto_maskandscale(True)
    with np.errstate(all="ignore"):
        values: Array = np.squeeze(
            np.ma.filled(np.ma.asarray(variable[index], dtype=float), np.nan)
        )
    values = np.where(np.isin(values, SENTINELS) | np.isinf(values), np.nan, values)
    return Column(variable.name, str(getattr(variable, "units", "")), np.atleast_1d(values))
