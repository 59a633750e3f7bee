"""A falling drop is ventilated, and one that evaporates is colder than the air."""

import numpy as np
import pytest
from scipy.optimize import brentq

from parcelbin import calc
from tests.support import approx, assert_balanced, run_despite_warnings


def box(temperature, pressure, humidity, radius, number, time, **groups):
    drops = {"number_concentration": number, "geometric_mean_radius": radius, "geometric_sd": 1.001}
    case = {
        "run": {"driver": "box", "t_end": time, "output_interval": time},
        "air": {"temperature": temperature, "pressure": pressure, "relative_humidity": humidity},
        "liquid": {"spectrum": "lognormal", **drops},
    }
    result = run_despite_warnings(case | groups, None)
    assert_balanced(result)
    return result


def ventilated(diffusivity, radius, temperature, pressure):
    """A diffusivity times the f of Beard and Pruppacher (1971), with Sutherland's viscosity."""
    viscosity = 1.458e-6 * temperature**2.5 / (temperature + 110.4) * 287.05 / pressure
    reynolds = 2 * radius * calc.fall_speed(radius, temperature, pressure) / viscosity
    x = np.cbrt(viscosity / diffusivity) * np.sqrt(reynolds)
    return diffusivity * (0.78 + 0.308 * x if x > 1.4 else 1 + 0.108 * x * x)


def steady_temperature(radius, temperature, pressure, humidity):
    capacity = 1005 * pressure / (287.05 * temperature)
    of_air = (4.39e-3 + 7.1e-5 * temperature) / capacity
    of_vapour = 2.11e-5 * (temperature / 273.15) ** 1.94 * 101325 / pressure
    heat, vapour = (ventilated(one, radius, temperature, pressure) for one in (of_air, of_vapour))

    def density(at):
        return calc.saturation_pressure(at) / (461.5 * at)

    def gain(at):
        latent = (2.501e6 - 2370 * (at - 273.15)) * (humidity * density(temperature) - density(at))
        return vapour * latent + capacity * heat * (temperature - at)

    return brentq(gain, temperature - 20, temperature + 1)


@pytest.mark.parametrize(("temperature", "pressure"), [(288.15, 1e5), (265.0, 6e4)])
@pytest.mark.parametrize("radius", [50e-6, 0.3e-3, 2e-3])
def test_drops_take_up_nitric_acid_as_fast_as_it_reaches_them(temperature, pressure, radius):
    number = 0.1 / radius
    result = box(temperature, pressure, 1.0, radius, number, 10.0, chemistry={"hno3": 1e-9})
    diffusivity = 1.14e-5 * (temperature / 298.15) ** 1.81 * 101325 / pressure
    at_surface = 0.05 / 4 * np.sqrt(8 * 8.31446 * temperature / (np.pi * 0.063))
    resistance = radius / ventilated(diffusivity, radius, temperature, pressure) + 1 / at_surface
    acid = result.gas_mole_fraction.values[:, 4]
    expected = 4 * np.pi * radius**2 * number / resistance
    assert np.log(acid[0] / acid[1]) / 10 == approx(expected, rel=0.01)


def frozen_share(result):
    frozen = (result.ice_number + result.graupel_number)[-1].sum()
    return (frozen / result.liquid_number[0].sum()).item()


@pytest.mark.parametrize(
    ("radius", "air"),
    [
        (1e-3, (263.15, 8e4, 0.5)),
        (1e-3, (263.15, 8e4, 1.0)),
        (0.1e-3, (253.15, 5e4, 0.2)),
        (1e-3, (275.0, 7e4, 0.2)),  # where only the drop is below 0 C
    ],
)
def test_drops_freeze_by_biggs_law_at_their_own_temperature(radius, air):
    groups = {"condensation": {}, "freezing": {"nucleation": "none"}}
    result = box(*air, radius, 1.0, 0.1, **groups)
    rate = 100 * np.expm1(0.66 * (273.15 - steady_temperature(radius, *air)))
    assert frozen_share(result) == approx(0.1 * rate * 4 / 3 * np.pi * radius**3, rel=0.05)


def test_dust_freezes_a_drop_at_the_drops_own_temperature():
    air, radius, dust = (256.0, 7e4, 0.4), 0.5e-3, 1e-8
    drops = {"number_concentration": 1.0, "geometric_mean_radius": radius, "geometric_sd": 1.001}
    groups = {
        "components": {"name": "dust", "density": 2600.0},
        "liquid": {"spectrum": "lognormal", "component_fraction": dust, **drops},
        "condensation": {},
        "freezing": {"nucleation": "niemand"},
    }
    result = box(*air, radius, 1.0, 0.1, **groups)
    sites = np.exp(8.934 - 0.517 * (steady_temperature(radius, *air) - 273.15))
    surface = 4 * np.pi * radius**2 * (dust / 2.6) ** (2 / 3)
    assert frozen_share(result) == approx(sites * surface, rel=0.03)


def test_contact_freezes_a_cooled_drop_in_air_that_is_too_warm_for_it():
    """Grains act from 265.65 K down, and the drops are 3 K colder than the air."""
    dust = {"number_concentration": 1e7, "geometric_mean_radius": 2e-6, "geometric_sd": 1.3}
    groups = {
        "aerosol": {"component": "dust", "bins_per_mode": 12, **dust},
        "condensation": {},
        "freezing": {"nucleation": "none", "immersion": False},
        "scavenging": {},
    }
    moist, dry = (box(267.0, 8e4, one, 0.5e-3, 10.0, 1.0, **groups) for one in (0.99, 0.4))
    assert frozen_share(moist) == 0 < frozen_share(dry)
