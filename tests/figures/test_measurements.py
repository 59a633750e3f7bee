"""The stated figures of the model beside measurements. Most need the samples."""

import os
from pathlib import Path

import numpy as np
import pytest

from parcelbin.physics.thermodynamics import thermal_conductivity
from tests.figures.stated import percent_off, stated
from tests.physics.test_constants import AIR
from tests.support import approx
from validation.measurements import heavy_rain, melting_layer, nuclei_closure, single_drops

FOLDER = Path(os.environ.get("PARCELBIN_SAMPLES") or "none") / "measurements"
needs_data = pytest.mark.skipif(not FOLDER.is_dir(), reason="PARCELBIN_SAMPLES has no measurements")


@pytest.fixture(scope="module")
def balanced_sizes():
    """D_m [mm] of heavy rain in balance, under each law of breakup."""
    return np.array(
        [heavy_rain.size_and_echo(heavy_rain.balance(law))[0] for law in heavy_rain.LAWS]
    )


def test_the_conductivity_of_air_is_a_little_low():
    (error,) = stated("Properties of air and water", "the conductivity of air is up to {} % low")
    error.rounds(-percent_off(thermal_conductivity(AIR["temperature"]), AIR["conductivity"]).min())


@needs_data
def test_single_drops():
    speed, evaporation = stated(
        "Fall speed and evaporation of single drops",
        "within {} % from 0.3 mm in diameter, and {} % from 1 to 3 mm",
    )
    found = single_drops.compare(FOLDER)
    diameter = 1e3 * found["diameter"]
    speed.bounds(100 * (found["fall speed"][diameter > 0.295] - 1))
    evaporation.bounds(100 * (found["evaporation"][(diameter > 0.95) & (diameter < 3.05)] - 1))
    assert found["fall speed"][diameter > 0.65] == approx(1.0, abs=0.008)


@needs_data
def test_nuclei_are_too_many():
    least, most, at_lowest = stated(
        "Condensation nuclei", "{} to {} % too many, and {} % at a supersaturation of 0.1 %"
    )
    modelled, measured = nuclei_closure.compare(FOLDER)
    assert modelled[:, 0] == approx([94.0, 145.9, 173.3, 207.9, 252.0], rel=5e-3)
    excess = np.median(percent_off(modelled, measured), axis=1)
    least.rounds(excess[1:].min())
    most.rounds(excess[1:].max())
    at_lowest.rounds(excess[0])


@pytest.mark.slow
@needs_data
def test_the_melting_layer():
    row, of_speed = stated(
        "Snow that melts into rain",
        "the right depth, a bright band {} dB too weak, and the rain's speed within {} m s⁻¹",
    )
    found = melting_layer.compare(FOLDER)
    (echo, speed), (own_echo, own_speed) = (
        melting_layer.moments(*one[1:]) for one in found.values()
    )
    is_rain = found["model"][0] <= 1350
    measured, modelled = (one.max() - one[is_rain][-1] for one in (echo, own_echo))
    row.rounds(measured - modelled)
    of_speed.bounds((own_speed - speed)[is_rain])
    assert own_echo[is_rain] == approx(echo[is_rain], abs=1.6)
    assert own_speed == approx(speed, abs=1.1)
    assert abs(own_echo.argmax() - echo.argmax()) <= 1


@pytest.mark.slow
@needs_data
def test_the_laws_of_breakup_bracket_the_size_of_heavy_rain(balanced_sizes):
    lowest, highest = stated(
        "The size of heavy rain |", "the three laws give {} to {} times the median"
    )
    ratios = balanced_sizes / np.median(heavy_rain.measured(FOLDER)[0])
    lowest.rounds(ratios.min())
    highest.rounds(ratios.max())


@pytest.mark.slow
def test_the_laws_of_breakup_disagree(balanced_sizes):
    (factor,) = stated("The laws of breakup disagree", "differs by a factor of {}")
    factor.rounds(balanced_sizes.max() / balanced_sizes.min())
