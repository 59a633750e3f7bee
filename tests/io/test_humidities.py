"""What a sounding's humidity refers to, its quality flags, and columns that disagree."""

import numpy as np
import pytest
import xarray

from parcelbin import InputError, ParcelbinWarning
from parcelbin.io.records import Choice
from parcelbin.io.soundings import read_sounding
from tests.io.examples import HEIGHT, PRESSURE, TEMPERATURE, VAPOUR, as_bytes, table
from tests.support import approx

# Murphy and Koop (2005), Appendix C, at 240 K; the Goff-Gratch tables at -10 C. In Pa.
WATER, ICE = np.array([286.4, 37.667]), np.array([259.9, 27.272])
BLEND = ICE + np.array([(12.99 / 23) ** 2, 0]) * (WATER - ICE)


def partial_pressures(write, name="r", columns=(), described=(), **attributes):
    axes = ("level", "latitude", "longitude")
    data = xarray.Dataset(
        {
            "t": (axes, np.reshape([263.15, 240], (2, 1, 1)), {"units": "K"}),
            name: (axes, np.full((2, 1, 1), 90.0), {"units": "%", **dict(described)}),
        },
        {"level": ("level", [800.0, 500], {"units": "hPa"}), "latitude": [50], "longitude": [5]},
        attributes,
    )
    profile = read_sounding(write(as_bytes(data)), 8e4, Choice(columns=columns)).profile
    vapour = np.array(profile.vapour)[[0, -1]]
    return [8e4, 5e4] * vapour / (0.622 + vapour)


@pytest.mark.parametrize(
    ("keys", "saturation"),
    [
        ({"history": "grib_to_netcdf"}, BLEND),
        ({"GRIB_centre": "ecmf"}, BLEND),
        ({"columns": ("r = mixed-phase relative humidity",)}, BLEND),
        ({"GRIB_centre": "ecmf", "columns": ("r = relative humidity over water",)}, WATER),
        ({"name": "rh"}, WATER),
        ({"name": "RHi"}, ICE),
        ({"name": "rh", "described": {"long_name": "humidity with respect to ice"}}, ICE),
    ],
)
def test_a_relative_humidity_has_its_own_saturation(write, keys, saturation):
    assert partial_pressures(write, **keys) == approx(0.9 * saturation, rel=1e-3)


def test_an_r_of_unknown_origin_is_questioned(write):
    with pytest.warns(ParcelbinWarning, match="name of ECMWF's"):
        assert partial_pressures(write) == approx(0.9 * BLEND, rel=1e-3)


def sonde(**variables):
    air = {
        "alt": (HEIGHT, {"units": "m"}),
        "press": (PRESSURE, {"units": "Pa"}),
        "temp": (TEMPERATURE, {"units": "K"}),
    }
    return xarray.Dataset({name: ("time", *one) for name, one in (air | variables).items()})


def air_of(write, data):
    return read_sounding(write(as_bytes(data))).profile.air_at(HEIGHT)


CF = {"standard_name": "humidity_mixing_ratio"}
BY_VOLUME = VAPOUR * 28.964 / 18.015


@pytest.mark.parametrize(
    ("name", "values", "attributes"),
    [
        ("wvmr_mass", 1e6 * VAPOUR, CF | {"units": "ppm"}),
        ("wvmr_vol", 1e6 * BY_VOLUME, CF | {"units": "ppm"}),
        ("wvmr_vol", 1e6 * BY_VOLUME, {"units": "ppm"}),
        ("WVMR", BY_VOLUME, {"units": "1", "long_name": "Water Vapor Volume Mixing Ratio"}),
        ("H2O", 1e6 * BY_VOLUME, {"units": "ppmv"}),
        ("mixing_ratio", 1e6 * BY_VOLUME, {"units": "ppmv"}),
        ("mixing_ratio", 1e6 * VAPOUR, {"units": "mg kg-1"}),
        ("mole_fraction_of_water_vapor_in_air", BY_VOLUME / (1 + BY_VOLUME), {"units": "1"}),
    ],
)
def test_parts_per_million_by_mass_and_by_volume(write, name, values, attributes):
    assert air_of(write, sonde(**{name: (values, attributes)})).vapour == approx(VAPOUR, rel=2e-4)


def test_bare_parts_per_million_are_refused_unless_another_humidity_serves(write):
    bare = {"mixing_ratio": (1e6 * VAPOUR, {"units": "ppm"})}
    with pytest.raises(InputError, match="by volume or by mass"):
        air_of(write, sonde(**bare))
    both = sonde(
        **bare, q_=(VAPOUR / (1 + VAPOUR), {"units": "1", "standard_name": "specific_humidity"})
    )
    assert air_of(write, both).vapour == approx(VAPOUR)


@pytest.mark.parametrize(
    ("name", "flags", "described", "shared"),
    [
        (
            "qc_temp",
            [0, 1, 2, 0, 0],
            {"bit_1_assessment": "Indeterminate", "bit_2_assessment": "Bad"},
            {},
        ),
        (
            "qc_temp",
            [0, 8, 4, 0, 0],
            {},
            {"qc_bit_3_assessment": "Bad", "qc_bit_4_assessment": "Indeterminate"},
        ),
        ("qc_temp", [0, 0, 1, 0, 0], {}, {}),
        (
            "temp_qc",
            [1, 1, 4, 1, 1],
            {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"},
            {},
        ),
        ("checks", [0, 1, 3, 0, 0], {"flag_masks": [1, 2], "flag_assessments": "Suspect Bad"}, {}),
    ],
)
def test_a_value_that_is_flagged_as_bad_is_left_out(write, name, flags, described, shared):
    spiked = (TEMPERATURE + 20 * np.eye(5)[2], {"units": "K", "ancillary_variables": "checks"})
    data = sonde(temp=spiked, rv=(VAPOUR, {"units": "1"}), **{name: (flags, described)})
    with pytest.warns(ParcelbinWarning, match=f"{name} marks 1 of the 5 values of temp"):
        found = air_of(write, data.assign_attrs(shared))
    assert found.temperature == approx(TEMPERATURE, abs=0.01)


@pytest.mark.parametrize(
    ("heading", "right", "wrong"),
    [
        (
            "theta (K)",
            TEMPERATURE * (1e5 / PRESSURE) ** 0.2857,
            TEMPERATURE * (101325 / PRESSURE) ** 0.2857,
        ),
        ("specific humidity (g/kg)", 1e3 * VAPOUR / (1 + VAPOUR), 500 * VAPOUR),
        ("RH (%)", [64, 64, 63, 56, 17], [64, 64, 90, 56, 17]),
    ],
)
def test_a_further_column_that_disagrees_is_named(write, heading, right, wrong):
    def read(values):
        rows = np.column_stack([HEIGHT, PRESSURE, TEMPERATURE, 1e3 * VAPOUR, values])
        return read_sounding(write(table(f"z (m),p (Pa),T (K),r (g/kg),{heading}", rows=rows)))

    with pytest.warns(ParcelbinWarning, match=f"{heading.split()[0]} .* disagrees"):
        assert read(wrong) == read(right)
