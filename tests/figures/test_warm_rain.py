"""The stated figures of KiD's warm1: against super-droplets, and with other numerics."""

import functools

import pytest

from tests.figures.stated import percent_off, stated
from tests.support import AS_IN_A_HOST, approx
from validation.shipway_hill_2012 import variant_figures, variants

VARIANTS = variants()


@functools.cache
def as_shipped(name):
    return variant_figures(name)


def rain_ratio(changes):
    return variant_figures("warm1", changes).rain / as_shipped("warm1").rain


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.slow
def test_the_rain_is_that_of_super_droplets(name):
    onset, rain, path = stated(
        "Onset, amount and water path in eight", "within {} s, {} % and {} %"
    )
    (headline,) = stated("The rain of eight warm columns", "within {} %")
    assert len(VARIANTS) == 8
    found, expected = as_shipped(name), VARIANTS[name][1]
    onset.bounds(found.onset - expected.onset)
    for figure in (rain, headline):
        figure.bounds(percent_off(found.rain, expected.rain))
    path.bounds(percent_off(found.final_path, expected.final_path))
    assert found.peak_path == approx(expected.peak_path, rel=1e-3)
    assert found.droplets == approx(expected.droplets, rel=2e-3)


def test_the_kernel_changes_the_rain_eightfold():
    stated("The collision kernel is uncertain", "differs eightfold")
    rain = [as_shipped(name).rain for name in ("warm1", "all_coalesce", "hall_bott", "geometric")]
    assert max(rain) / min(rain) == approx(8, abs=0.5)


@pytest.mark.slow
def test_weak_mixing_adds_to_light_rain():
    weak, strong = stated(
        "A column has no turbulence", "of 0.1 and 1 m² s⁻¹ add {} and {} % to light rain"
    )
    weak.rounds(100 * rain_ratio({"column.eddy_diffusivity": 0.1}) - 100)
    strong.rounds(100 * rain_ratio({"column.eddy_diffusivity": 1.0}) - 100)


@pytest.mark.slow
def test_a_hosts_numerics_rain_twice_as_much():
    stated("A host's fixed bins", "twice the rain")
    assert rain_ratio(AS_IN_A_HOST) == approx(2.0, abs=0.1)


def test_thick_layers_rain_too_much():
    stated("Thick layers rain too much", "Layers of 100 m add two fifths")
    assert rain_ratio({"column.n_levels": 30}) == approx(1.4, abs=0.05)


@pytest.mark.slow
def test_cohorts_on_fixed_layers_rain_more_with_short_turns():
    long, short = stated(
        "Cohorts on fixed layers",
        "`kid_warm1` then rains {} mm with splitting steps of 5 s, and {} mm with 2 s",
    )
    for figure, dt in ((long, 5.0), (short, 2.0)):
        figure.rounds(variant_figures("warm1", {"column.layers": "fixed", "run.dt": dt}).rain)
