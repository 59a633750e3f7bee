"""A table with the sizes along its header, and a record in each row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from parcelbin.errors import InputError, warn
from parcelbin.io.cells import Line, is_comment, is_number, numbers, refuse_thousands, split
from parcelbin.io.dates import date_among
from parcelbin.io.headings import check_understood, identify, plain, ways_to_split
from parcelbin.io.records import Records
from parcelbin.io.spectra.channels import Channels, measured_span
from parcelbin.io.spectra.plain_table import channels_of, is_amount, recognise
from parcelbin.io.tables import Column, Table

_FEWEST_SIZES, _MOST_TITLE_LINES = 4, 100
_FAMILIAR = re.compile("time|date|total|^hour|^sample")
_FLAG = re.compile(r"flag|^qc|quality")
_HOUR = re.compile(r"(?:hour|hh|hr|utc)(?:[ _(\[].*)?|time(?: ?[(\[_] ?(?:h|hrs?|hours?|utc)\b.*)?")
_EXAMPLE = "columns = 'diameter (nm)', 'dN/dlogD (cm-3)'"


def _sizes(header: Line, headings: list[str]) -> dict[int, float]:
    """The sizes in a header, by column. Before them stands a heading, or zeros as in a sum file."""
    bare = [re.sub(r"\s*[num]?m$", "", plain(one)) for one in headings]
    found = {at: one for at, one in enumerate(bare) if at and is_number(one)}
    if len(found) < _FEWEST_SIZES or (
        is_number(bare[0]) and numbers([(header.place, bare[0])], True)[0]
    ):
        return {}
    values = dict(
        zip(found, numbers(((header.place, one) for one in found.values()), True), strict=True)
    )
    sizes = {at: value for at, value in values.items() if value > 0.0}
    is_run = list(sizes) == list(range(min(sizes, default=0), max(sizes, default=0) + 1))
    return (
        sizes
        if is_run and len(sizes) >= _FEWEST_SIZES and (np.diff(list(sizes.values())) > 0.0).all()
        else {}
    )


def _time(cells: list[str], hour: int | None) -> str:
    """The time in the cells before the sizes, of which one may be the `hour` of the day."""
    if hour is not None and re.fullmatch(
        r"[0-9]{1,2}(?:[.,][0-9]*)?", "".join(cells[hour : hour + 1])
    ):
        minutes, seconds = divmod(round(3600.0 * float(cells[hour].replace(",", "."))), 60)
        cells = [*cells, f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"]
    return date_among(cells)


def _records(
    header: Line,
    separator: str | None,
    headings: list[str],
    body: list[Line],
    columns: Sequence[str],
) -> Records[Channels]:
    sizes, named = _sizes(header, headings), [identify(one, recognise) for one in columns]
    check_understood(columns, recognise, header.place)
    if [is_amount(quantity or "") for quantity, _ in named] != [False, True]:
        raise InputError(
            f"{header.place}: has sizes along its header. Say what they and the cells are, as in "
            f"{_EXAMPLE}."
        )
    (size_key, size_unit), (amount_key, amount_unit) = named
    if (own := re.search("[num]?m$", plain(headings[min(sizes)]))) and own[0] != plain(size_unit):
        raise InputError(
            f"{header.place}: its sizes are in {own[0]}, not in {size_unit}. Change columns."
        )
    rows = [split(line, separator) for line in body]
    shift = (
        0 if separator or not rows else max(len(rows[0]) - len(headings), 0)
    )  # a date with a space

    def read(index: int) -> Channels:
        where, cells = body[index].place, rows[index][shift:]
        if len(cells) <= max(sizes) or any(cells[len(headings) :]):
            raise InputError(
                f"{where}: has {len(cells)} values under {len(headings)} headings. Mend it."
            )
        wanted = [(where, cells[at]) for at in sizes]
        refuse_thousands(wanted if separator == ";" else [])
        amount = np.array(numbers(wanted, separator == ";"))
        span = measured_span(amount)
        if amount[span].size < amount.size:
            warn(f"{where}: its outermost channels have no values, and count as empty. Check them.")
        for at in range(1, 0 if is_number(headings[0]) else min(len(cells), len(headings))):
            if (
                at not in sizes
                and is_number(cells[at])
                and not any(one.search(plain(headings[at])) for one in (_FAMILIAR, _FLAG))
            ):
                warn(
                    f"{header.place}: {headings[at][:40]!r} is no size, so its column is not used."
                )
        given = {
            str(size_key): Column(columns[0], size_unit, np.array(list(sizes.values()))[span]),
            str(amount_key): Column(columns[1], amount_unit, amount[span]),
        }
        unused = tuple(repr(one[:40]) for at, one in enumerate(headings) if at and at not in sizes)
        doubts = tuple(
            f"has {cell[:20]} under {heading[:40]!r}. Check what that flag means."
            for heading, cell in zip(headings, cells, strict=False)
            if _FLAG.search(plain(heading))
            and not re.fullmatch("[0.,]*|ok|good|normal.*", plain(cell))
        )
        found = channels_of(Table(where, given, [where] * amount[span].size, unused))
        return replace(found, doubts=doubts)

    hour = next(
        (at + shift for at, one in enumerate(headings) if _HOUR.fullmatch(plain(one))), None
    )
    return Records([_time(cells[: min(sizes) + shift], hour) for cells in rows], read)


def read_time_rows(lines: list[Line], columns: Sequence[str]) -> Records[Channels] | None:
    for at, header in enumerate(lines[:_MOST_TITLE_LINES]):
        for separator, headings in ways_to_split(header)[:-2]:
            if sum(bool(identify(one, recognise)[0]) for one in headings[:50]) >= 2:
                return None  # the header of a plain table
            if len(columns) in (0, 2) and _sizes(header, headings):
                body = [line for line in lines[at + 1 :] if not is_comment(line)]
                return _records(header, separator, headings, body, columns)
    return None
