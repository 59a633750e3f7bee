"""The times of a trajectory's rows, from a column of times, one of dates, or both."""

import re

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError, warn
from parcelbin.io.cells import SENTINELS
from parcelbin.io.headings import plain
from parcelbin.io.tables import Table

HOURS_MINUTES = "hh.mm"
_DAY = 86400.0
_SECONDS = {
    "s|secs?|seconds?": 1.0,
    "mins?|minutes?": 60.0,
    r"h|hrs?|hours?|hh?\.mm": 3600.0,
    "d|days?": _DAY,
}
_ROUNDING = 60.0  # s, as dates may lack their seconds
_LONGEST_END_STEP = 10.0  # times the longest other step


def seconds_in(unit: str) -> float | None:
    """The length of a unit of time, or None for another unit."""
    word = plain(unit).partition(" since")[0]
    return next((factor for form, factor in _SECONDS.items() if re.fullmatch(form, word)), None)


def _without_marks(times: Array) -> Array:
    """A time such as -999 is a mark for a missing one only where it breaks the run of the rows."""
    is_mark, steps = np.isin(times, SENTINELS), np.abs(np.diff(times))
    for row in np.flatnonzero(is_mark):
        around = times[max(row - 1, 0) : row + 2]
        if around.size == 3:
            is_mark[row] = not (around[0] - around[1]) * (around[1] - around[2]) > 0.0
        else:
            own, *others = steps[:: -1 if row else 1]
            longest = _LONGEST_END_STEP * max(others, default=np.inf)
            is_mark[row] = not (around.max() < 0.0 and own <= longest)
    return np.where(is_mark, np.nan, times)


def _is_even(times: Array) -> bool:
    return bool(np.ptp(np.diff(times)) < 1e-4)


def _hours(table: Table, given: Array, has_minutes: bool) -> Array:
    """LAGRANTO writes half an hour as 0.30, and half an hour before its start as -0.30."""
    fraction, whole = np.modf(given)
    minutes = np.round(100.0 * fraction, 3)
    too_many, converted = np.flatnonzero(np.abs(minutes) > 60.0), whole + minutes / 60.0
    for row in too_many[: int(has_minutes)]:
        raise InputError(
            f"{table.rows[row]}: {given[row]:g} is no time in hours.minutes. For decimal hours, "
            "name the column 'time (h)', and remove any title line of LAGRANTO's."
        )
    taken, other = (converted, given) if has_minutes else (given, converted)
    if not too_many.size and _is_even(other) and not _is_even(taken):
        ways = ("decimal hours", "hours.minutes")[:: -1 if has_minutes else 1]
        warn(
            f"{table.place}: its times are read as {ways[0]}, but would be evenly spaced as "
            f"{ways[1]}. Check them: the unit of hours.minutes is '{HOURS_MINUTES}'."
        )
    return taken


def _with_dates(table: Table, times: Array, dates: Array) -> Array:
    """The times joined to their dates. They may count from the start or from each midnight."""
    name, steps = table.columns["time"].name, np.diff(times)
    has_clock = bool((dates % _DAY).any())
    fits = np.ptp(times - dates) < (_ROUNDING if has_clock else _DAY) and (
        (steps > 0.0).all() or (steps < 0.0).all()
    )
    is_of_day = not has_clock and 0.0 <= times.min() <= times.max() <= _DAY
    if not np.ptp(dates) or (fits and (not is_of_day or re.match("age|elapsed", plain(name)))):
        return times
    if not (fits or is_of_day):
        warn(
            f"{table.place}: {name!r} and {table.columns['date'].name!r} disagree, and the dates "
            "are not used. Mend them, or pass over one of the two with columns = 'OLD = -'."
        )
        return times
    if fits and not re.search("utc|of.day", plain(name)):
        is_of_day = times[0] != 0.0
        warn(
            f"{table.place}: {name!r} may count from the start or from each date's midnight, and "
            f"is taken from {'midnight' if is_of_day else 'the start'}. To settle it, name it "
            "'elapsed time' or 'time of day'."
        )
    return dates + times if is_of_day else times


def row_times(table: Table) -> Array:
    """The times of the rows [s] from any origin, with NaN where one is missing."""
    if "time" not in table.columns:
        dates = table.columns["date"].values if "date" in table.columns else np.zeros(1)
        lacks_hours = "hour" in table.columns and not (dates % _DAY).any()
        return dates + 3600.0 * table.columns["hour"].values if lacks_hours else dates
    _, unit, times = table.columns["time"]
    times, length = _without_marks(times), seconds_in(unit) or 1.0
    if not np.isfinite(times).all():
        return times
    times = length * (_hours(table, times, "." in unit[:3]) if length == 3600.0 else times)
    if "date" in table.columns:
        return _with_dates(table, times, table.columns["date"].values)
    return times
