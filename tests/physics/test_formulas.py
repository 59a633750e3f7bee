"""Values with no paper named come from the published formulas, evaluated by another program."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from parcelbin.constants import HEAT_CAPACITY, SPHERE, WATER_DENSITY
from parcelbin.physics import growth, koehler, thermodynamics
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from tests.support import approx


@pytest.mark.parametrize(
    ("temperature", "published"), [(240, 37.667), (273.16, 611.657), (300, 3536.8)]
)
def test_saturation_pressure_matches_murphy_koop_2005(temperature, published):
    assert thermodynamics.saturation_pressure(temperature) == approx(published, rel=2e-5)


@given(st.floats(230, 310), st.floats(0, 0.02))
def test_latent_warming_integrates_the_latent_heat(temperature, condensed):
    def slope(_, t):
        return condensed * thermodynamics.latent_heat(t) / HEAT_CAPACITY

    exact = solve_ivp(slope, (0, 1), [temperature], rtol=1e-12, atol=1e-12).y[0, -1]
    warmed = temperature + thermodynamics.latent_warming(temperature, condensed)
    assert warmed == approx(exact, abs=1e-8)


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
    assert koehler.critical_point(dry, kappa, length)[1] == approx(curve.max(), rel=0.02)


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
