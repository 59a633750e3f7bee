"""The stated figures of aerosol that coagulates and is scavenged."""

import numpy as np
import pytest

from tests.figures.stated import percent_off, stated
from validation import washout
from validation.runs import balanced_run


def share_left(time, kernel, groups):
    run = {"driver": "box", "dt": min(time, 600), "t_end": time, "output_interval": time}
    case = {"run": run, "air": {"relative_humidity": 0.5}, "coagulation": {"kernel": kernel}}
    result = balanced_run(case, groups)
    number = (
        result.aerosol_number.sum("aerosol_bin") if "aerosol" in groups else result.droplet_number
    )
    return (number[-1] / number[0]).item()


def mode(number, radius, width):
    return {"number_concentration": number, "geometric_mean_radius": radius, "geometric_sd": width}


def smoke_left(time, width):
    """The share that Brownian motion leaves of smoke, and of the same spectrum as drops."""
    smoke = mode(1e12, 25e-9, width)
    drops = {"liquid": smoke | {"spectrum": "lognormal"}}
    drops["grid"] = {"radius_min": 1e-9, "radius_max": 1e-5}
    particles = {"aerosol": smoke | {"kappa": 0.0, "density": 1000.0}}
    return [share_left(time, "brownian", groups) for groups in (particles, drops)]


def test_smoke_coagulates_as_the_same_spectrum_of_drops_does():
    shares = stated(
        "The number of smoke particles", "an hour and a day, when {} % and {} % are left"
    )
    errors = stated("The number of smoke particles", "{} % and {} % more")
    for time, share, error in zip((3600, 86400), shares, errors, strict=True):
        found, expected = smoke_left(time, 1.5)
        share.rounds(100 * expected)
        error.rounds(percent_off(found, expected))


def test_a_mode_of_one_size_outgrows_its_fine_bins():
    (error,) = stated(
        "A narrow aerosol mode", "one size has {} % too many particles when a thirtieth is left"
    )
    found, expected = smoke_left(36000, 1.0)
    assert round(0.1 / expected) == 3
    error.rounds(percent_off(found, expected))


@pytest.mark.parametrize("dt", [1, 30, 600])
def test_aerosol_follows_smoluchowski_1916(dt):
    (error,) = stated("The number under a constant kernel", "within {} % at any step")
    particles = {"aerosol": mode(1e9, 5e-8, 1.0) | {"kappa": 0.6}, "run.dt": dt}
    error.bounds(percent_off(share_left(600, "constant", particles), 1 / (1 + 0.5e-10 * 1e9 * 600)))


@pytest.mark.parametrize("air", washout.THEORY)
def test_rain_has_the_coefficients_of_a_quadrature(air):
    (error,) = stated("Scavenging by rain from 10 nm to 10 µm", "within {} %")
    found = washout.rain_coefficients(washout.DIAMETERS, *air)
    error.bounds(percent_off(found, washout.THEORY[air]))


def test_field_data_are_far_above_the_scavenging_of_theory():
    """In rain of 1 mm h-1. The fit of Laakso et al. (2003) ends at 0.51 um."""
    (ratio,) = stated("Scavenging follows the theory", "over {} times higher from 0.1 to 0.5 µm")
    diameters = np.geomspace(1e-7, 5e-7, 5)
    theory = [washout.rain_coefficients(diameters, 1, *air) for air in ((1.0, 0), (0.8, 2))]
    ratio.is_exceeded_by(washout.laakso(diameters, 1) / theory)
