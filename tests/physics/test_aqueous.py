"""The expected values come from the published formulas, evaluated by another program."""

import numpy as np
import pytest

from parcelbin.physics import aqueous
from parcelbin.physics.aqueous import CO2, H2O2, HNO3, NH3, O3, SO2, SULFATE
from tests.support import approx

ROOM = aqueous.constants_at(298.15)
# Kreidenweis et al. (2003): the value at 298.15 K, and B [K] of exp(B (1/T - 1/298.15 K)).
HENRY = {
    SO2: (1.23, 3150),
    H2O2: (7.45e4, 7300),
    O3: (1.13e-2, 2540),
    NH3: (62, 4110),
    HNO3: (2.1e5, 0),
    CO2: (3.4e-2, 2440),
}
REACTIONS = {
    "so2": (1.3e-2, 1960),
    "hso3": (6.6e-8, 1500),
    "hso4": (1.2e-2, 2720),
    "co2": (4.3e-7, -1000),
    "hco3": (4.68e-11, -1760),
    "nh3": (1.7e-5, -450),
    "hno3": (15.4, 8700),
    "k1": (3.5e5, -5530),
    "k2": (1.5e9, -5280),
    "k3": (7.45e7, -4430),
}


@pytest.mark.parametrize("temperature", [298.15, 263.15])
def test_every_constant_is_that_of_kreidenweis_2003(temperature):
    found = aqueous.constants_at(temperature)
    found = dict(enumerate(found.henry)) | {name: getattr(found, name) for name in REACTIONS}
    cooling = 1 / temperature - 1 / 298.15
    assert found == approx(
        {key: value * np.exp(b * cooling) for key, (value, b) in (HENRY | REACTIONS).items()}
    )


def test_constants_follow_the_temperature():
    c = aqueous.constants_at(283.15)
    assert [c.henry[SO2], c.henry[H2O2], c.so2, c.k3] == approx(
        [2.1527, 2.7256e5, 0.018416, 3.3909e7], rel=1e-4
    )


@pytest.mark.parametrize(
    ("h", "henry", "by_ozone", "by_peroxide"),
    [(1e-4, 161.24, 1.2108e-10, 8.863e-8), (1e-5, 1610.8, 9.260e-9, 8.874e-8)],
)
def test_solubility_and_oxidation(h, henry, by_ozone, by_peroxide):
    effective = aqueous.effective_henry(h, ROOM)
    assert effective[SO2] == approx(henry, rel=1e-4)
    oxidants = np.array([1e-9 * effective[H2O2], 50e-9 * effective[O3]])
    rates = 1e-9 * effective[SO2] * oxidants * aqueous.oxidation_constants(h, ROOM)
    assert rates == approx([by_peroxide, by_ozone], rel=2e-4)


@pytest.mark.parametrize(
    ("dissolved", "ph"),
    [
        ({SULFATE: 1e-4, NH3: 1e-4}, 4.004),
        ({SULFATE: 0.01}, 1.838),
        ({}, 7.0),
        ({HNO3: 1e-3}, 3.0),  # a strong acid
        ({NH3: 1e-3}, 10.086),  # this and the next by the quadratic of one equilibrium
        ({SO2: 1e-3}, 3.030),
        ({SO2: 1e-3, NH3: 1.5e-3}, 7.158),  # a buffer in which 48.7 % of the S(IV) is sulphite
        ({CO2: 360e-6 * 3.4e-2 * (1 + 4.3e-7 * 10**5.639)}, 5.639),
    ],
)
def test_charge_balance(dissolved, ph):
    totals = [dissolved.get(species, 0.0) for species in range(7)]
    assert -np.log10(aqueous.acidity(totals, ROOM)) == approx(ph, abs=1e-3)


def test_transfer_rate():
    assert aqueous.transfer_rate(SO2, np.array([1e-6, 1e-5]), 298.15, 1.089e-5) == approx(
        [6.583e6, 2.340e5], rel=3e-4
    )


@pytest.mark.parametrize(
    ("gas", "molar_mass", "diffusivity", "temperature", "accommodation"),
    [
        (H2O2, 0.034, 1.53e-5, 298.15, 0.018),
        (O3, 0.048, 1.444e-5, 273.15, 5.3e-4),
        (NH3, 0.017, 1.978e-5, 273.15, 0.05),
        (HNO3, 0.063, 1.14e-5, 298.15, 0.05),
        (CO2, 0.044, 1.381e-5, 273.15, 0.05),
    ],
)
def test_transfer_has_the_limits_of_diffusion_and_of_kinetic_theory(
    gas, molar_mass, diffusivity, temperature, accommodation
):
    """Kreidenweis et al. (2003) and Massman (1998); two diffusivities are the manual's own."""
    speed = np.sqrt(8 * 8.31446 * 280 / (np.pi * molar_mass))
    aloft = aqueous.gas_diffusivity(gas, 0.9 * temperature, 101325 / 2)
    assert aloft == approx(2 * 0.9**1.81 * diffusivity)
    assert aqueous.transfer_rate(gas, 1e3, 280, diffusivity) == approx(3 * diffusivity / 1e6)
    assert aqueous.transfer_rate(gas, 1e-13, 280, diffusivity) == approx(
        0.75 * accommodation * speed / 1e-13
    )


def test_a_gas_is_twice_as_soluble_where_half_of_it_is_ions():
    assert aqueous.effective_henry(1e-14 / 1.7e-5, ROOM)[NH3] == approx(2 * 62)
    assert aqueous.effective_henry(15.4, ROOM)[HNO3] == approx(2 * 2.1e5)
    assert aqueous.effective_henry(4.3e-7, ROOM)[CO2] == approx(2 * 3.4e-2, rel=1e-4)


def test_strong_acid_slows_the_oxidation():
    """Hoffmann and Calvert (1985): at pH 1, 13/113 of the S(IV) is bisulphite."""
    by_peroxide = 7.45e7 * 0.1 * 13 / 113 / (1 + 13 * 0.1)
    by_ozone = (2.4e4 * 100 + 3.5e5 * 13 + 1.5e9 * 13 * 6.6e-7) / 113
    assert aqueous.oxidation_constants(0.1, ROOM) == approx((by_peroxide, by_ozone))
