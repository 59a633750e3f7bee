"""Values with no paper named come from the published formulas, evaluated by another program."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from parcelbin.constants import SPHERE, WATER_DENSITY
from parcelbin.physics import energy, growth, koehler, thermodynamics
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from tests.support import approx


@pytest.mark.parametrize(
    ("temperature", "published"), [(240, 37.667), (273.16, 611.657), (300, 3536.8)]
)
def test_saturation_pressure_matches_murphy_koop_2005(temperature, published):
    assert thermodynamics.saturation_pressure(temperature) == approx(published, rel=2e-5)


@given(st.floats(230, 310), st.floats(0, 0.02))
def test_latent_warming_integrates_the_latent_heat(temperature, condensed):
    def slope(done, t):
        liquid = 0.02 + done * condensed
        capacity = 1005.0 + 1850.0 * (0.05 - liquid) + 4220.0 * liquid
        return condensed * thermodynamics.latent_heat(t) / capacity

    exact = solve_ivp(slope, (0, 1), [temperature], rtol=1e-12, atol=1e-12).y[0, -1]
    before, after = energy.Water(0.05, 0.03, 0.0), energy.Water(0.05, 0.03 - condensed, 0.0)
    warmed = temperature + energy.latent_warming(temperature, condensed, after)
    assert warmed == approx(exact, abs=1e-8)
    assert energy.temperature_after(temperature, before, after) == approx(exact, abs=1e-8)


@pytest.mark.parametrize(
    ("air", "speeds"),
    [
        ((293.15, 101325.0, False), [3.0462e-3, 0.24997, 4.0100, 8.8225]),
        ((263.15, 50000.0, False), [3.3600e-3, 0.28550, 5.1018, 11.834]),
        ((263.15, 50000.0, True), [3.0429e-3, 0.24925, 3.9832, 8.7515]),
    ],
)
def test_fall_speed_follows_beard_1976(air, speeds):
    radii = np.array([5e-6, 50e-6, 500e-6, 2e-3])
    assert fall_speed(radii, drag_terms(*air)) == approx(speeds, rel=1e-4)


@given(st.floats(-8.5, -5.5), st.floats(0, 1.5))
def test_critical_point_is_the_top_of_the_koehler_curve(log_radius, kappa):
    dry, length = 10**log_radius, 1.05e-9
    water = np.geomspace(1e-9, 1e7, 100_000)
    curve = np.exp(length / (dry * np.cbrt(1 + water))) * water / (water + kappa) - 1
    assert koehler.critical_point(dry, kappa, length)[1] == approx(curve.max(), rel=0.005)


@given(st.floats(-9, -5), st.floats(0.01, 1.5), st.floats(0.05, 0.995))
def test_haze_starts_on_its_koehler_curve(log_radius, kappa, humidity):
    volume, length = SPHERE * 10 ** (3 * log_radius), 1.05e-9
    water = koehler.equilibrium_water(volume, kappa * WATER_DENSITY * volume, humidity, length)
    wet = water / WATER_DENSITY + volume
    curve = np.exp(length / np.cbrt(wet / SPHERE)) * (wet - volume) / (wet - (1 - kappa) * volume)
    assert curve == approx(humidity, rel=1e-8)


@pytest.mark.parametrize(
    ("radius", "expected"), [(1.0, 9.4417e-11), (1e-5, 9.2685e-11), (1e-6, 7.9552e-11)]
)
def test_growth_coefficient_has_the_gas_kinetic_corrections(radius, expected):
    air = growth.resistance(283.15, 90000.0, 1.0, 1.0)
    assert air.vapour + air.heat + air.kinetic / radius == approx(1 / expected, rel=1e-4)


@pytest.mark.parametrize(("radius", "expected"), [(20e-6, 1.0099), (100e-6, 1.5786), (1e-3, 8.513)])
def test_ventilation_follows_beard_pruppacher_1971(radius, expected):
    air = drag_terms(293.15, 101325.0, False)
    reynolds = 2 * radius * fall_speed(radius, air) / air.kinematic_viscosity
    root = growth.resistance(293.15, 101325.0, 1.0, 1.0).schmidt_root
    assert growth.ventilation(root * reynolds**0.5) == approx(expected, rel=1e-4)


def test_fall_speeds_meet_the_measurements_of_gunn_kinzer_1949():
    """J. Meteor. 6, 243, Table 2, at 20 C and sea level."""
    diameters = 1e-3 * np.array([0.5, 0.8, 1.0, 1.4, 2.0, 3.0, 4.0, 5.0, 5.8])
    measured = [2.06, 3.27, 4.03, 5.17, 6.49, 8.06, 8.83, 9.09, 9.17]
    air = drag_terms(293.15, 101325.0, False)
    assert fall_speed(diameters / 2, air) == approx(measured, rel=0.02)
    assert fall_speed(5e-3, air) == fall_speed(3.5e-3, air)


@pytest.mark.parametrize(
    ("dry", "kappa", "radius", "percent"),
    [(25e-9, 0.61, 0.1657e-6, 0.4225), (50e-9, 1.28, 0.6773e-6, 0.10307)],
)
def test_critical_points(dry, kappa, radius, percent):
    """The exact maxima at 298.15 K, with a surface tension of 0.072 N/m."""
    found = koehler.critical_point(dry, kappa, 2 * 0.072 / (461.5 * 1000 * 298.15))
    assert found[0] == approx(radius, rel=0.01)
    assert 100 * found[1] == approx(percent, rel=2e-4)


def test_a_drop_grows_by_the_integral_of_the_growth_law():
    exact = solve_ivp(lambda _, r: 0.01 / (1e10 * r + 2e3), (0, 10), [1e-6], rtol=1e-9, atol=0)
    assert growth.grown_radius(1e-6, 0.1, 1e10, 2e3) == approx(exact.y[0, -1])
