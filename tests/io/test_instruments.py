"""Spectra that are not what they seem: snow, aerodynamic sizes, and records flagged as bad."""

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin import ParcelbinWarning
from parcelbin.io.records import Choice
from parcelbin.io.spectra import read_spectrum
from tests.io.examples import SMPS_COLUMNS, as_bytes, disdrometer
from tests.support import approx


def field(empty, values, separator=";"):
    """Of a Parsivel whose 11th and 16th classes, of 1.375 and 2.75 mm, have these values."""
    return "".join(
        dict(zip((10, 15), values, strict=True)).get(at, empty) + separator for at in range(32)
    )


DENSITY = field("-9.999", ("02.000", "01.000"))
NUMBER = 100 * 0.25 + 10 * 0.5
# Gunn and Kinzer (1949) have 5.1 and 7.8 m/s for such drops.
RAIN, SNOW, GRAUPEL = (
    field("00.000", speeds)
    for speeds in (("05.100", "07.800"), ("00.900", "01.100"), ("01.600", "02.500"))
)


def logged(*fields):
    return '"2024-05-03 12:00:00",1,' + ",".join(f'"{one}"' for one in fields) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        logged(DENSITY, RAIN),
        logged(DENSITY, RAIN).replace(";", ","),
        logged(RAIN, DENSITY).replace(";", ","),
        logged(DENSITY),
        "\t".join(["2024-05-03 12:00", DENSITY, RAIN]).replace(";", ","),
        f"03.05.2024;12:00:00;-RA;{DENSITY}{RAIN}".replace(".000", ",000")
        .replace(".999", ",999")
        .replace(".100", ",100")
        .replace(".800", ",800"),
        f"03:65\n05:FZRA\n12:-03\n20:12:00:00\n21:03.05.2024\n90:{DENSITY}\n91:{RAIN}\n",
    ],
    ids=range(7),
)
def test_rain_of_a_parsivel_is_read_without_a_word(write, text):
    found = read_spectrum(write(text))
    assert (found.number.sum(), "2024-05-03 12:00" in found.record) == (approx(NUMBER), True)


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (f"03:72\n90:{DENSITY}", "code 72"),
        (f"04:88\n90:{DENSITY}", "code 88"),
        (f"05:-RASN\n90:{DENSITY}", "code -RASN"),
        (f"06:  S+\n90:{DENSITY}", r"code S\+"),
        (f"12:-07\n90:{DENSITY}", "sensor at -7 C"),
        (f"90:{DENSITY}\n91:{SNOW}", "speeds"),
        (f"20240503120000;{DENSITY}{GRAUPEL}", "speeds"),
        (f"20240503120000;GR;{DENSITY}{RAIN}", "code GR"),
        (logged(DENSITY, SNOW), "speeds"),
        ("90:" + "-9.999;" * 27 + "00.100;" + "-9.999;" * 4, "over 10 mm"),
        (f"18:2\n90:{DENSITY}", "too dirty"),
    ],
    ids=range(11),
)
def test_any_sign_of_snow_or_of_a_fault_is_named(write, text, sign):
    with pytest.warns(ParcelbinWarning, match=sign):
        read_spectrum(write(text))


def test_the_speeds_belong_to_their_own_telegram(write):
    path = write("".join(f"01:0001.000\n90:{DENSITY}\n91:{one}\n" for one in (SNOW, RAIN, SNOW)))
    assert read_spectrum(path, Choice(record=2)).number.sum() == approx(NUMBER)
    with pytest.warns(ParcelbinWarning, match="record 1, like 1 more of the mean, seems"):
        read_spectrum(path, Choice(n_records=3))


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"weather_code": ("time", [61, 71])}, "code 71"),
        (
            {
                "precipitation_type": (
                    "time",
                    [0, 1],
                    {"flag_values": [0, 1], "flag_meanings": "rainfall snowfall"},
                )
            },
            "snowfall",
        ),
        ({"fall_velocity": (("time", "drop_class"), [[2, 4, 6.5], [1, 1, 1]])}, "speeds"),
        (
            {
                "raw_spectrum": (("time", "drop_class", "velocity"), [[[0, 9]] * 3, [[9, 0]] * 3]),
                "velocity": ("velocity", [1.0, 5.0]),
            },
            "speeds",
        ),
        ({"qc_nd": (("time", "drop_class"), [[0, 0, 0], [0, 4, 0]])}, "bad by qc_nd"),
    ],
    ids=range(5),
)
def test_netcdf_names_the_record_that_is_snow_or_bad(write, variables, message):
    path = write(as_bytes(disdrometer().isel(time=[1, 1]).assign(variables)))
    assert read_spectrum(path).number.sum() == approx(360)
    with pytest.warns(ParcelbinWarning, match=f"record 2 .*{message}"):
        read_spectrum(path, Choice(record=2))


SIZES = np.array([1.0, 2, 4, 8])


def sizer(axis, **described):
    return xarray.Dataset(
        {"dN": (("time", axis), np.ones((2, 4)), {"units": "cm-3"})},
        {axis: (axis, SIZES, {"units": "um"} | described)},
    )


def test_a_sizers_flags_are_heeded(write):
    data = sizer("diameter")
    data["dN"].attrs["ancillary_variables"] = "qc_network"
    data["qc_network"] = (
        "time",
        [2, 1],
        {"bit_1_assessment": "Bad", "bit_2_assessment": "Indeterminate"},
    )
    for content, columns in (
        (as_bytes(data), ()),
        (SMPS_COLUMNS + "Status Flag,Normal Scan,Sheath flow error\n", ()),
        ("time,1,2,4,8,flag\n0,1,1,1,1,0\n1,1,1,1,1,3\n", ("D (um)", "dN (cm-3)")),
    ):
        read_spectrum(write(content), Choice(columns=columns))
        with pytest.warns(
            ParcelbinWarning, match=r"record 2 (is marked as bad|has the status|has 3)"
        ):
            read_spectrum(write(content), Choice(record=2, columns=columns))


def diameters(write, content, columns=(), **groups):
    """[um] of the sphere with the mean mass of each channel."""
    keys = {"file": write(content) if isinstance(content, str) else content}
    keys |= {"columns": columns} if columns else {}
    keys |= {"component_fraction": [0.5, 0.5]} if groups else {"kappa": 1, "density": 2000}
    case = parcelbin.load_case({"run": {"driver": "box", "t_end": 0}, "aerosol": keys} | groups)
    lower, upper, number = map(np.array, case.modes[0].channels)
    assert number == approx(1e6)
    return 2e6 * np.cbrt(0.25 * (lower + upper) * (lower**2 + upper**2))


ROWS = "".join(f"{size},1\n" for size in SIZES)
APS = "Sample #,Date,Start Time,Aerodynamic Diameter,1,2,4,8\n1,05/03/24,12:00:00,dN,1,1,1,1\n"
PLAIN = ["diameter (um)", "dN (cm-3)"]
# With the slip 1 + 0.166 um / D of large particles, 2 (D^2 + 0.166 D) = Da^2 + 0.166 Da.
SPHERES = np.sqrt(0.083**2 + (SIZES**2 + 0.166 * SIZES) / 2) - 0.083


@pytest.mark.parametrize(
    ("content", "columns", "expected"),
    [
        (APS, PLAIN, SPHERES),
        (APS, ["geometric diameter (um)", PLAIN[1]], SIZES),
        ("Aerodynamic diameter (um),dN (cm-3)\n" + ROWS, (), SPHERES),
        ("Aerodynamic diameter (um),dN (cm-3)\n" + ROWS, PLAIN, SPHERES),
        ("D_ae (um),dN (cm-3)\n" + ROWS, (), SPHERES),
        (ROWS, ["aerodynamic diameter (um)", PLAIN[1]], SPHERES),
        ("Dva (um),dN (cm-3)\n" + ROWS, (), SIZES / 2),
        (
            "Da (um),D (um),dN (cm-3)\n" + "".join(f"{2 * one},{one},1\n" for one in SIZES),
            (),
            SIZES,
        ),
        (sizer("diameter_aerodynamic"), (), SPHERES),
        (
            sizer("diameter", long_name="Midpoint of geometric mean aerodynamic diameter"),
            (),
            SPHERES,
        ),
        (sizer("size"), ["size = aerodynamic diameter"], SPHERES),
        (sizer("diameter_mobility", long_name="merged from aerodynamic sizes"), (), SIZES),
    ],
    ids=range(12),
)
def test_aerodynamic_sizes_become_those_of_spheres(write, content, columns, expected):
    assert diameters(write, content, columns) == approx(expected, rel=1e-3)


def test_a_mixture_has_the_density_of_its_volumes(write):
    parts = {"name": ["light", "heavy"], "kappa": [1, 1], "density": [1500, 3000]}
    assert diameters(write, APS, PLAIN, components=parts) == approx(SPHERES, rel=1e-3)


def test_a_mere_mention_of_aerodynamic_sizes_is_questioned(write):
    text = "# converted from aerodynamic diameters\nD (um),dN (cm-3)\n" + ROWS
    with pytest.warns(ParcelbinWarning, match="line 1: speaks of aerodynamic"):
        assert diameters(write, text) == approx(SIZES)
