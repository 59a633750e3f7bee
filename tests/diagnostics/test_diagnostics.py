"""The diagnostic outputs of a run, against the integrals of its starting spectrum."""

import numpy as np
import pytest
from scipy.special import ndtr

import parcelbin
from tests.support import approx

RAIN = "spectrum = 'marshall_palmer', rain_rate_mm_h = 1"
RAIN_ECHO = 10 * np.log10(8000 * 720 / 4.1**7)  # dBZ: Marshall and Palmer (1948) give Z = 296


@pytest.fixture
def start(write):
    def start(groups):
        text = "&run driver = 'box', t_end = 0 / &grid bins_per_doubling = 8 /"
        text += "&air temperature = 263.15, pressure = 60000 /"  # far from 1 kg m-3
        return parcelbin.run(write(text + groups)).isel(time=0)

    return start


def test_marshall_palmer_rain_has_its_analytic_reflectivity(start):
    assert start(f"&liquid {RAIN} /").reflectivity.item() == approx(RAIN_ECHO, abs=0.01)


@pytest.mark.parametrize("category", ["ice", "graupel"])
def test_ice_has_the_weaker_echo_of_smith_1984(start, category):
    """J. Climate Appl. Meteor. 23, 1258: 0.224 times the sixth moment of the melted diameter."""
    frozen = f"&{category} {RAIN} /"
    alone, with_rain = (
        start(one).reflectivity.item() for one in (frozen, f"&liquid {RAIN} /{frozen}")
    )
    assert alone == approx(RAIN_ECHO + 10 * np.log10(0.224), abs=0.03)
    assert with_rain == approx(RAIN_ECHO + 10 * np.log10(1.224), abs=0.01)


def test_a_lognormal_cloud_has_its_analytic_moments(start):
    cloud = start(
        """&liquid spectrum = 'lognormal', number_concentration = 1e8,
        geometric_mean_radius = 1e-5, geometric_sd = 1.5 /"""
    )
    first, second, third = (1e-5**k * np.exp((k * np.log(1.5)) ** 2 / 2) for k in (1, 2, 3))
    assert (cloud.droplet_number * cloud.dry_air_density).item() == approx(1e8)
    assert (cloud.liquid_water * cloud.dry_air_density).item() == approx(4e11 / 3 * np.pi * third)
    assert cloud.effective_radius.item() == approx(third / second, rel=2e-4)
    assert cloud.mean_radius.item() == approx(first, rel=2e-4)
    assert cloud.spectral_width.item() == approx((second - first**2) ** 0.5, rel=2e-4)


def test_clear_air_has_no_size_and_the_lowest_echo(start):
    clear = start("")
    assert clear.effective_radius == clear.mean_radius == clear.spectral_width == 0.0
    assert clear.reflectivity == -99.0


def test_the_ccn_spectrum_counts_the_particles_above_the_critical_size():
    """Petters and Kreidenweis (2007), Eq. 10, which is good to 1 % in the supersaturation."""
    result = parcelbin.run("activation_parcel", {"run.t_end": 0})
    kelvin = 2 * 0.0743 / (461.5 * 283.15 * 1000)
    excess = np.log1p(result.ccn_supersaturation.values)
    smallest = kelvin * np.cbrt(4 / (27 * 0.61 * excess**2))
    found = (result.ccn_number * result.dry_air_density[0]).values / 1e9
    assert found == approx(ndtr(np.log(50e-9 / smallest) / np.log(2)), abs=0.003)


def test_marshall_palmer_rain_has_its_water_path_and_flux(write):
    """At a nominal 10 mm/h, a quadrature with Beard's speeds gives 0.6153 g m-3 and 11.55 mm/h."""
    text = """&run driver = 'column', dt = 0.01, t_end = 0.01 / &grid bins_per_doubling = 8 /
        &column top = 100, n_levels = 10, height = 0, 100, theta = 283, 283, vapour = 0, 0 /
        &liquid spectrum = 'marshall_palmer', rain_rate_mm_h = 10, fall_speed = 'beard_fixed' /
        &sedimentation /"""
    result = parcelbin.run(write(text))
    assert result.liquid_water_path[0].item() == approx(100 * 6.153e-4, rel=2e-4)
    assert 3600 * result.precipitation_flux[-1].item() == approx(11.55, rel=1e-3)
