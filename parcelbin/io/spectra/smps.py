"""Exports of TSI's scanning mobility particle sizers, with a scan in each row or in each column."""

import math
import re
from dataclasses import replace
from itertools import dropwhile, takewhile
from pathlib import Path

import numpy as np

from parcelbin.errors import InputError, warn
from parcelbin.io.cells import Line, is_number, numbers, split
from parcelbin.io.headings import plain
from parcelbin.io.records import Records
from parcelbin.io.spectra.channels import Channels, make_channels, measured_span

_TOTAL_MISFIT = 0.01
_Cell = tuple[str, str]  # place and text
_Scan = list[tuple[str, str, str]]  # label, place and text


def _scans(rows: list[tuple[str, list[str]]]) -> Records[_Scan]:
    """The scans, from the row that numbers the samples on."""
    (_, labels), *rest = rows
    if plain(labels[0]) == "scan number" or any(
        plain(one).startswith("diameter midpoint") for one in labels
    ):
        scans = [
            (where, cells + [""] * (len(labels) - len(cells)))
            for where, cells in rest
            if cells[0].isdecimal()
        ]
        count = len(scans)

        def read(index: int) -> _Scan:
            where, cells = scans[index]
            return [(label, where, cell) for label, cell in zip(labels, cells, strict=False)]
    else:
        count = sum(map(bool, labels[1:]))

        def read(index: int) -> _Scan:
            return [(cells[0], where, (cells[index + 1 :][:1] or [""])[0]) for where, cells in rest]

    return Records([_time(read(index)[:4]) for index in range(count)], read)


def _time(scan: _Scan) -> str:
    return " ".join(text for label, _, text in scan if re.match("date|start time", plain(label)))


def read_smps(path: Path, lines: list[Line]) -> Records[Channels] | None:
    """The records of an SMPS file, or None for any other text."""
    marks = (
        re.match(r'\s*"?channels/decade"?\s*?([,;\t])', line.text, re.IGNORECASE)
        for line in lines[:200]
    )
    separator = next((mark[1] for mark in marks if mark), None)
    if separator is None:
        return None
    rows = [(line.place, split(line, separator)) for line in lines]
    start = next(
        (
            index
            for index, (_, cells) in enumerate(rows)
            if plain(cells[0]) in ("sample #", "scan number")
        ),
        None,
    )
    if start is None:
        raise InputError(f"{path}: has an SMPS header but no row 'Sample #'. Export it again.")
    settings = {
        plain(cells[0]): (where, plain(cells[1])) for where, cells in rows[:start] if len(cells) > 1
    }
    for key, known in (
        ("weight", ("number",)),
        ("units", ("dw/dlogdp", "dw", "concentration (dw)")),
    ):
        where, value = settings.get(key, (str(path), "not stated"))
        if value not in known:
            raise InputError(
                f"{where}: the {key} is {value[:40]!r}. Export it as Number, in dw/dlogDp."
            )

    scans = _scans(rows[start:])
    return Records(
        scans.times,
        lambda index: _channels(path, scans.read(index), index + 1, settings, separator),
    )


def _channels(
    path: Path, scan: _Scan, record: int, settings: dict[str, _Cell], separator: str
) -> Channels:
    sized = dropwhile(lambda entry: not is_number(entry[0]), scan)
    channels = list(takewhile(lambda entry: is_number(entry[0]), sized))
    totals = [
        (where, text)
        for label, where, text in scan
        if plain(label).startswith("total conc") and text
    ]
    cells: list[_Cell] = [settings.get("channels/decade", (str(path), "")), *totals[:1]]
    cells += [(where, text) for label, where, value in channels for text in (label, value)]
    per_decade, *values = numbers(cells, commas_are_decimal=separator != ",")
    total = values.pop(0) if totals else math.nan
    if not 1.0 <= per_decade <= 1024.0:
        raise InputError(f"{cells[0][0]}: Channels/Decade is {per_decade:g}. Export it again.")

    radius, amount = 0.5e-9 * np.array(values[::2]), np.array(values[1::2])
    inside = measured_span(amount)
    radius, half = radius[inside], 10.0 ** (0.5 / per_decade)
    with np.errstate(over="ignore"):
        number = 1e6 * amount[inside] / (per_decade if settings["units"][1] == "dw/dlogdp" else 1.0)
    found = make_channels(
        f"{path}, scan {record}", radius, radius / half, radius * half, number, ""
    )
    if math.isnan(total):
        warn(
            f"{path}: has no total concentration to check scan {record} against. Check that it is "
            "whole."
        )
    elif abs(1e-6 * number.sum() - total) > _TOTAL_MISFIT * total:
        raise InputError(
            f"{totals[0][0]}: the total is {total:g} cm-3, but the channels add up to "
            f"{1e-6 * number.sum():g}. Export all channels again."
        )
    doubts = tuple(
        f"has the status {text[:60]!r}. Check the scan, or choose another record."
        for label, _, text in scan
        if plain(label) in ("status flag", "detector status")
        and not re.fullmatch("normal.*|ok|0*", plain(text))
    )
    return replace(found, doubts=doubts)
