"""The expected values come from the published formulas, evaluated by another program."""

import numpy as np
import pytest

from parcelbin.physics import aqueous
from parcelbin.physics.aqueous import CO2, H2O2, NH3, O3, SO2, SULFATE
from tests.support import approx

ROOM = aqueous.constants_at(298.15)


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
        ({CO2: 360e-6 * 3.4e-2 * (1 + 4.3e-7 * 10**5.639)}, 5.639),
    ],
)
def test_charge_balance(dissolved, ph):
    totals = [dissolved.get(species, 0.0) for species in range(7)]
    assert -np.log10(aqueous.acidity(totals, ROOM)) == approx(ph, abs=1e-3)


def test_transfer_rate():
    assert aqueous.transfer_rate(SO2, np.array([1e-6, 1e-5]), 298.15) == approx(
        [6.583e6, 2.340e5], rel=3e-4
    )
