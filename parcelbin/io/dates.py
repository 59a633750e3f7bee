"""Dates as instruments and spreadsheets write them."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError
from parcelbin.io.cells import is_number

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?(?: ?(?:z|utc|gmt))?"
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})([./ -])(\d\d?|[a-z]{3,9}),?\2(\d{1,4})" + rf"(?:[\st;,_]+{_CLOCK})?"
)
_SHORTEST_MONTH = 27 * 86400.0  # s, with a day to spare


def _read(text: str, is_day_first: bool) -> datetime | None:
    """The order matters only to a date in numbers with its year last, and without points."""
    text = text.strip(' "[]')
    try:
        if not (match := _DATE.fullmatch(text.lower())):
            found = datetime.fromisoformat(text)
            return found.astimezone(UTC).replace(tzinfo=None) if found.tzinfo else found
        first, sign, second, last, hour, minute, seconds, half = match.groups("0")
        if first.isdecimal() and int(first) > 31:
            year, month, day = first, second, last
        elif second.isalpha() or (first.isdecimal() and (is_day_first or sign == ".")):
            day, month, year = first, second, last
        else:
            month, day, year = first, second, last
        hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "p")
        clock = timedelta(
            hours=hours, minutes=int(minute), seconds=float(seconds.replace(",", "."))
        )
        if clock > timedelta(days=1) or int(minute) > 59:
            return None
        # Two digits of a year are read as POSIX reads them.
        century = 0 if len(year) > 2 else 1900 if int(year) > 68 else 2000
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        return datetime(century + int(year), number, int(day)) + clock
    except (ValueError, OverflowError):
        return None


def readings_of(texts: Sequence[str]) -> list[list[datetime | None]]:
    """The dates of a file, with None for other text. It keeps to one order of day and month, so
    there is one list of them, or two where no date shows which comes first."""
    both = [[_read(text, is_day_first) for text in texts] for is_day_first in (True, False)]
    is_date = [any(pair) for pair in zip(*both, strict=True)]
    whole = [dates for dates in both if list(map(bool, dates)) == is_date]
    return both[:1] if both[0] == both[1] else whole or both


def date_among(cells: Sequence[str]) -> str:
    """The first date in these cells, joined with a time of day that has a cell of its own."""
    clocks = [cell for cell in cells if re.fullmatch(_CLOCK, cell.lower())]
    for at, cell in enumerate(cells):
        digits = [one for one in cells[at + 1 : at + 2] if re.fullmatch(r"\d{4}(\d\d)?", one)]
        for text in (*(f"{cell} {clock}" for clock in (clocks or digits)[:1]), cell):
            if _read(text, True) or _read(text, False):
                return text
    return ""


def seconds_of(cells: Sequence[tuple[str, str]]) -> Array:
    """The dates of successive rows, from pairs of place and text, since the first day began."""
    found = []
    # Eight digits alone may as well count seconds.
    readings = readings_of(["" if is_number(cell) else cell for _, cell in cells])
    for dates in readings:
        if known := [date for date in dates if date] * all(dates):
            midnight = known[0].replace(hour=0, minute=0, second=0, microsecond=0)
            found.append(np.array([(date - midnight).total_seconds() for date in known]))
    if not found:
        where, cell = cells[readings[0].index(None)]
        raise InputError(
            f"{where}: cannot read the time {cell[:40]!r}. Write it as '2024-05-03 12:00', or "
            "give the heading a unit, as in 'time (s)'."
        )
    # In the wrong order, the step from one day to the next becomes a month.
    found = [one for one in found if (np.abs(np.diff(one)) < _SHORTEST_MONTH).all()] or found
    for row in np.flatnonzero(found[0] != found[-1])[:1]:
        where, cell = cells[row]
        raise InputError(
            f"{where}: {cell[:40]!r} may have its day or its month first. Write the dates as "
            "'2024-05-03 12:00'."
        )
    return found[0]
