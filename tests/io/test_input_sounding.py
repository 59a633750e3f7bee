import numpy as np
import pytest

from parcelbin import InputError
from parcelbin.core.atmosphere import Profile
from parcelbin.io.soundings import read_sounding


def read_input_sounding(path):
    return read_sounding(path).profile


def test_units_become_si_and_the_header_is_the_ground(write):
    profile = read_input_sounding(write("1000. 300. 14.\n\n500.\t3.01d2 12. -8. 0.\n"))
    assert profile == Profile(1e5, (0.0, 500.0), (300.0, 301.0), (0.014, 0.012))


@pytest.mark.parametrize(
    "text",
    [
        "My case, 2012\n1000 300 14,5 ! surface\n500 301 12 0 0\n900 302,5 11 0 0\n\n",
        "1000;300;14,5\n500;301;12;0;0\n900;302,5;11;0;0",
        "1000,300,14.5\n900,302.5,11,0,0\n500,301,12,0,0\n500,301,12,0,0",
        "200 3 -9 300 0.0145 1e5\n700 3 -9 301 0.012\n1100 3 -9 302.5 0.011",
    ],
)
def test_other_layouts_give_the_same_profile(write, text):
    expected = Profile(1e5, (0.0, 500.0, 900.0), (300.0, 301.0, 302.5), (0.0145, 0.012, 0.011))
    assert read_input_sounding(write(text)) == expected


def test_a_row_at_the_ground_comes_before_the_header(write):
    assert read_input_sounding(write("1000 305 20\n0 300 14 0 0\n500 301 12 0 0")).theta == (
        300,
        301,
    )


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("100000 300 14\n500 301 12 0 0", 1),
        ("1000 300 14\n500 28 12 0 0", 2),
        ("1000 300 14\n500 301 12 0", 2),
        ("1000. 300 14\n500 301,5 12 0 0", 2),
        ("1000 300 14\n500 301 nan 0 0", 2),
        ("1000 300 14\n500 301 12 0 0\n400 302 11 0 0", 3),
        ("0 3 -9 300 0.014 1000\n500 3 -9 301 0.012", 1),
        ("", 1),
    ],
)
def test_a_bad_sounding_is_refused_at_its_line(write, text, line):
    with pytest.raises(InputError, match=f"air, line {line}:"):
        read_input_sounding(write(text, "air"))


def test_neutral_dry_air_cools_at_the_adiabatic_rate():
    heights = np.array([12.5, 5000.0])
    air = Profile(1e5, (0.0, 6000.0), (300.0, 300.0), (0.0, 0.0)).air_at(heights)
    assert air.temperature == pytest.approx(300 - 9.80665 / 1005 * heights)
    assert air.pressure == pytest.approx(1e5 * (air.temperature / 300) ** (1005 / 287.05))
