"""The stated figures of the radar, in Marshall and Palmer's rain of 10 mm h-1."""

import numpy as np
import pytest

import parcelbin
from tests.figures.stated import percent_off, stated
from tests.support import approx
from validation import mie_rain

BANDS = [2.8e9, 9.4e9, 24.23e9, 35e9, 94e9]
RAIN = {
    "run": {"driver": "box", "t_end": 0.0},
    "air": {"temperature": 283.15},
    "grid": {"radius_max": 3.5e-3},
    "liquid": {"spectrum": "marshall_palmer", "rain_rate_mm_h": 10.0, "fall_speed": "beard_fixed"},
}


@pytest.fixture(scope="module")
def rain():
    return parcelbin.run(RAIN).isel(time=0)


def test_rain_has_the_echo_of_mies_series(rain):
    echo, attenuation, speed = stated(
        "Radar echo, attenuation and Doppler speed", "within {} dB, {} % and {} m s⁻¹"
    )
    seen, largest = rain.parcelbin.radar(BANDS), 2 * parcelbin.load_case(RAIN).grid.radius_edges[-1]
    expected = np.transpose([mie_rain.radar(band, 10.0, 283.15, largest) for band in BANDS])
    echo.bounds(seen.radar_reflectivity.values - expected[0])
    attenuation.bounds(percent_off(seen.specific_attenuation.values, expected[1]))
    speed.bounds(seen.doppler_velocity.values - expected[2])


def test_oblate_rain(rain):
    """The check values are from other programs, on the same spectrum."""
    (error,) = stated("Differential reflectivity", "within {} dB")
    seen = rain.parcelbin.radar([2.8e9, 9.4e9, 35e9], polarimetry="t_matrix")
    error.bounds(seen.differential_reflectivity.values - [1.27, 1.737, 0.591])
    assert seen.horizontal_reflectivity.values == approx([39.706, 40.494, 38.086], abs=0.01)
    assert seen.specific_differential_phase.values == approx([0.1643, 0.583, 0.6966], rel=3e-3)
    with pytest.warns(parcelbin.ParcelbinWarning, match="S band alone"):
        seen = rain.parcelbin.radar([2.8e9, 35e9], polarimetry="gans")
    assert seen.differential_reflectivity.values == approx([1.287, 1.259], abs=0.005)
    assert seen.specific_differential_phase.values == approx([0.1604, 1.902], rel=3e-3)
