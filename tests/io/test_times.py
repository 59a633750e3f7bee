"""Dates of records, and the clocks of trajectories."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin import InputError, ParcelbinWarning
from parcelbin.io.dates import readings_of
from parcelbin.io.records import Choice
from parcelbin.io.spectra import read_spectrum
from parcelbin.io.trajectory import read_trajectory
from tests.io.examples import as_bytes
from tests.support import approx

COLUMNS = ("diameter (nm)", "dN (m-3)")


def scans(*times, header="time"):
    """Each channel holds the number of its record."""
    return f"{header},20,40,80,160\n" + "".join(
        f"{time}{f',{at + 1}' * 4}\n" for at, time in enumerate(times)
    )


def record_at(path, time="2024-05-03 12:00"):
    return read_spectrum(path, Choice(record_time=time, columns=COLUMNS)).number[0]


@pytest.mark.parametrize(
    ("text", "record"),
    [
        (scans("05/03/2024 12:00", "03/05/2024 12:00", "13/05/2024 12:00"), 2),
        (scans("03/05/2024 12:00", "05/03/2024 12:00", "05/13/2024 12:00"), 2),
        (scans("05.03.24 12:00", "03.05.24 12:00"), 2),
        (scans(*(f"0{day}/05/2024 12:00" for day in range(1, 7))), 3),
        (scans("5/3/2024 12:00:00 AM", "5/3/2024 12:00:00 PM"), 2),
        (scans("1,03/05/24,11:00:00", "2,03/05/24,12:00:00", header="Sample #,Date,Time"), 2),
        (scans("2024-05-03,0", "2024-05-03,12", "2024-05-04,0", header="date,hour"), 2),
        (scans("20240503,0000", "20240503,1200", header="date,time"), 2),
    ],
    ids=range(8),
)
def test_a_record_is_found_by_the_order_of_all_dates(write, text, record):
    assert record_at(write(text)) == approx(record)


def test_dates_that_fit_two_records_are_not_guessed(write):
    with pytest.raises(InputError, match="is record 1 or 2"):
        record_at(write(scans("05/03/2024 12:00", "03/05/2024 12:00")))
    with pytest.warns(ParcelbinWarning, match="2 records are of"):
        record_at(write(scans("2024-05-03 12:00", "2024-05-03 12:00")))


@pytest.mark.parametrize(
    "form",
    [
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M:%S",
        "%Y/%m/%d %H:%M",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y %H:%M",
        "%Y%m%dT%H%M",
    ],
)
def test_random_dates_come_back_as_they_were_written(form):
    chance = random.Random(0)
    dates = [
        datetime(1990, 1, 1) + timedelta(minutes=chance.randrange(2 * 10**7)) for _ in range(50)
    ]
    assert readings_of([date.strftime(form) for date in dates]) == [dates]


def trajectory(header, *times):
    return f"{header},p (hPa),T (K)\n" + "".join(
        f"{time},{1000 - at},280\n" for at, time in enumerate(times)
    )


def hours(write, *table):
    return read_trajectory(write(trajectory(*table)))[0]["time"] / 3600


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (("date,time (h)", "2024-05-03,6", "2024-05-04,12", "2024-05-05,18"), [0, 30, 60]),
        (("date,time (h)", "2024-05-04,3", "2024-05-03,21", "2024-05-03,20"), [0, 1, 7]),
        (("date,hour", "2024-05-03,6", "2024-05-04,12"), [0, 30]),
        (("date,time", "03/05/2024,23:30", "04/05/2024,00:30"), [0, 1]),
        (("date,time (UTC)", "05/03/2024,23:30", "05/04/2024,00:30"), [0, 1]),
        (("date,time (h)", "2024-05-03,0", "2024-05-03,12", "2024-05-04,30"), [0, 12, 30]),
        (("date,age (h)", "2024-05-03,0", "2024-05-04,6"), [0, 6]),
        (("date,time (min)", "2024-05-03 23:30,0", "2024-05-04 00:30,60"), [0, 1]),
        (("hour,age (h)", "23,0", "0,1"), [0, 1]),
        (("date,hour", "2024-05-03 23:30,23", "2024-05-04 00:30,0"), [0, 1]),
        (("Time_UTC,time \uff08min\uff09", "23:30,0", "00:30,60"), [0, 1]),
        (("date", "03/05/2024", "13/05/2024"), [0, 240]),
        (("time (hh.mm)", "0.00", "-0.45", "-1.30"), [0, 0.75, 1.5]),
        (("time (h)", -1000, -999, -998), [0, 1, 2]),
        (("time (h)", -999, -998, -997), [0, 1, 2]),
    ],
)
def test_the_clocks_of_a_trajectory(write, table, expected):
    assert hours(write, *table) == approx(expected)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (("date,time (h)", "2024-05-03 06:00,0", "2024-05-03 09:00,1"), "disagree"),
        (("date,time (h)", "2024-05-03,6", "2024-05-04,12"), "is taken from midnight"),
        (("time (h)", "0.00", "0.30", "1.00"), "evenly spaced as hours.minutes"),
    ],
)
def test_a_doubtful_clock_is_questioned(write, table, message):
    with pytest.warns(ParcelbinWarning, match=message):
        hours(write, *table)


@pytest.mark.parametrize("times", [(0, -999, 2), (-999, 1, 2), (-1, -2, -999)])
def test_a_mark_among_the_times_is_still_missing(write, times):
    with pytest.raises(InputError, match="lacks a value"):
        hours(write, "time (s)", *times)


def test_netcdf_keeps_a_time_of_minus_999_and_drops_a_bad_row(write):
    data = xarray.Dataset(
        {"p": ("time", [1e3, 999, 500, 997], {"units": "hPa"}), "qc_p": ("time", [0, 0, 1, 0])},
        {"time": ("time", np.arange(-1000.0, -996), {"units": "s"})},
    )
    with pytest.warns(ParcelbinWarning, match="qc_p marks 1 of the 4"):
        found = read_trajectory(write(as_bytes(data)))[0]
    assert (found["time"], found["pressure"]) == (approx([0, 1, 3]), approx([1e5, 99900, 99700]))


@pytest.mark.parametrize(("sign", "offset"), [("", 0), ("-", 273.15)])
@pytest.mark.parametrize("columns", [(), ("time (h)", "-", "-", "pressure (hPa)", "T")])
def test_lagranto_counts_hours_and_minutes(write, sign, offset, columns):
    text = "Reference date 20240503_1200 / Time range      60 min\n\n  time lon lat p T\n-----\n\n"
    for time, pressure in (("0.00", 905), ("0.30", 880), ("1.00", 850)):
        text += f"  {sign}{time}  10.00  50.00  {pressure}  {277.5 - offset:.3f}\n"
    found = read_trajectory(write(text), columns)[0]
    assert [values[1] for values in found.values()] == approx([1800, 88000, 277.5])


@pytest.mark.parametrize(
    "groups",
    [
        {"parcel": {"trajectory": {"time (h)": [0, -1], "p (hPa)": [450, 500]}}},
        {"parcel": {"time": [0, 3600], "pressure": [5e4, 4.5e4]}},
        {
            "parcel": {"start_height": 5000},
            "environment": {"height": [0, 8000], "theta": [290, 320], "vapour": [0, 0]},
        },
    ],
)
def test_a_parcel_aloft_asks_for_its_temperature(groups):
    case = {"run": {"driver": "parcel", "t_end": 60}} | groups
    with pytest.warns(ParcelbinWarning, match="default 293.15 K.* Give air.temperature"):
        parcelbin.load_case(case)
    assert parcelbin.load_case(case, {"air.temperature": 252}).groups["air"].temperature == 252
