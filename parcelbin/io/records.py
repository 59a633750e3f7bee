"""Which of a file's records are wanted, and how to understand its columns."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from parcelbin.errors import InputError, warn
from parcelbin.io.dates import readings_of

T = TypeVar("T")
_LEAST_TOLERANCE = 600.0  # s
_HALF_DAY = 43200.0  # s


@dataclass(frozen=True)
class Choice:
    """The keys of these names."""

    record: int | None = None
    record_time: str | None = None
    n_records: int = 1
    columns: tuple[str, ...] = ()
    latitude: float | None = None
    longitude: float | None = None
    velocity_method: str | None = None

    def refuse(self, path: Path, *keys: str) -> None:
        for key in (key for key in keys if getattr(self, key) not in (None, ())):
            raise InputError(f"{path}: {key} has no meaning for a file of this format. Remove it.")


class Records(NamedTuple, Generic[T]):
    times: Sequence[str]  # of each, as the file writes them
    read: Callable[[int], T]  # by an index from 0


def single(content: T) -> Records[T]:
    return Records([""], lambda _: content)


def netcdf_times(dataset: Any, name: str, count: int) -> list[str]:
    from netCDF4 import num2date

    with contextlib.suppress(Exception):  # the records then have no times
        dates: Any = num2date(np.ravel(dataset[name][...]), dataset[name].units)
        if len(dates) == count:
            return [date.isoformat() for date in dates]
    return [""] * count


def _nearest(
    path: Path, readings: list[list[datetime | None]], text: str
) -> tuple[int, datetime | None]:
    """The index and the date of the record, by the order of day and month that comes nearer."""
    (wanted,), *others = readings_of([text])
    if wanted is None or others:
        raise InputError(f"{path}: record_time is {text[:40]!r}. Write it as '2024-05-03 12:00'.")
    found = []
    for dates in readings:
        offsets = {at: (date - wanted).total_seconds() for at, date in enumerate(dates) if date}
        if not offsets:
            raise InputError(f"{path}: its records have no dates. Choose one with record.")
        distance, index = min((abs(offset), at) for at, offset in offsets.items())
        gaps = np.diff(sorted(offsets.values()))
        is_far = distance > max(np.median(gaps) if gaps.size else 0.0, _LEAST_TOLERANCE)
        found.append((bool(is_far), distance, index, dates))
    (is_far, distance, index, dates), *rivals = sorted(found, key=lambda one: one[:3])
    if is_far:
        raise InputError(
            f"{path}: has no record near {wanted}; the nearest is of {dates[index]}. Change "
            "record_time."
        )
    for is_far, further, other, _ in rivals:
        if other != index and not is_far and further < distance + _HALF_DAY:
            raise InputError(
                f"{path}: its dates may have the day or the month first, so {wanted} is record "
                f"{index + 1} or {other + 1}. Choose it with record."
            )
    if (count := dates.count(dates[index])) > 1:
        warn(
            f"{path}: {count} records are of {dates[index]}, and the first is taken. Choose one "
            "with record."
        )
    return index, dates[index]


def chosen(path: Path, records: Records[T], choice: Choice) -> tuple[dict[int, T], str]:
    """The chosen records' contents by their numbers, and words that say which they are."""
    count, first = len(records.times), (choice.record or 1) - 1
    readings = readings_of(records.times)
    dates = {date for reading in readings for date in reading[first : first + 1]}
    if choice.record_time is not None:
        first, date = _nearest(path, readings, choice.record_time)
        dates = {date}
    if (last := first + choice.n_records) > count:
        raise InputError(f"{path}: has {count} records, so no record {last}. Choose one from 1 on.")
    label = f"record {last}" if last == first + 1 else f"the mean of records {first + 1} to {last}"
    when = f" ({dates.pop()})" if len(dates) == 1 and None not in dates else ""
    contents = {index + 1: records.read(index) for index in range(first, last)}
    return contents, f"{label} of {count}{when}" * bool(count > 1 or when)
