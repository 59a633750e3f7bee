"""Aqueous sulphur chemistry, with the constants of Kreidenweis et al. (2003), JGR 108, 4213.

Concentrations are in mol per litre, and Henry constants in those per atmosphere. Activity
coefficients are one.
"""

import math
from typing import NamedTuple

from parcelbin.constants import STANDARD_PRESSURE
from parcelbin.physics.substances import Substance
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import exp, log, sqrt, where
from parcelbin.simd.lanes import Real

GASES = ("so2", "h2o2", "o3", "nh3", "hno3", "co2")
SO2, H2O2, O3, NH3, HNO3, CO2, SULFATE = range(7)
MOLAR_MASSES = (0.064, 0.034, 0.048, 0.017, 0.063, 0.044, 0.098)  # kg mol-1
AIR_MOLAR_MASS = 0.028965
MOST_CONCENTRATED = (
    0.02  # mol per litre of salts and acids, above which activity coefficients matter
)
# m2 s-1 at 1 atm and the temperatures below: Massman (1998), and estimates for H2O2 and HNO3.
_DIFFUSIVITIES = (1.089e-5, 1.53e-5, 1.444e-5, 1.978e-5, 1.14e-5, 1.381e-5)
_OF_DIFFUSIVITIES = (273.15, 298.15, 273.15, 273.15, 298.15, 273.15)
_ACCOMMODATIONS = (0.035, 0.018, 5.3e-4, 0.05, 0.05, 0.05)
_WATER_PRODUCT = 1e-14

# The dissolved totals. Those that leave a drying particle add next to nothing to its dry size;
# the others count as ammonium bisulfate, or as the two ions of nitric acid.
DISSOLVED = (
    Substance("so2", 0.0, 1e9),
    Substance("h2o2", 0.0, 1e9),
    Substance("o3", 0.0, 1e9),
    Substance("nh3", 0.56, 1780.0),
    Substance("hno3", 0.85, 1720.0),
    Substance("co2", 0.0, 1e9),
    Substance("h2so4", 0.56, 1780.0),
)
# Moles of sulphate, of ammonium and of alkalinity in a kilogram. All other substances are neutral.
# Sea water has 2.3 mmol of alkalinity with 35 g of salt.
SALT_IONS = {
    "ammonium_sulfate": (1 / 0.132, 2 / 0.132, 0.0),
    "ammonium_bisulfate": (1 / 0.115, 1 / 0.115, 0.0),
    "sulfuric_acid": (1 / 0.098, 0.0, 0.0),
    "sea_salt": (0.0, 0.0, 2.3e-3 / 0.035),
}


class Constants(NamedTuple):
    henry: tuple[Real, ...]  # in the order of GASES
    so2: Real  # this and the next six are dissociation constants
    hso3: Real
    hso4: Real
    co2: Real
    hco3: Real
    nh3: Real
    hno3: Real
    k1: Real
    k2: Real
    k3: Real


@formula
def constants_at(temperature: Real) -> Constants:
    x = 1.0 / temperature - 1.0 / 298.15
    henry = (
        1.23 * exp(3150.0 * x),
        7.45e4 * exp(7300.0 * x),
        1.13e-2 * exp(2540.0 * x),
        62.0 * exp(4110.0 * x),
        2.1e5 + 0.0 * x,
        3.4e-2 * exp(2440.0 * x),
    )
    return Constants(
        henry,
        1.3e-2 * exp(1960.0 * x),
        6.6e-8 * exp(1500.0 * x),
        1.2e-2 * exp(2720.0 * x),
        4.3e-7 * exp(-1000.0 * x),
        4.68e-11 * exp(-1760.0 * x),
        1.7e-5 * exp(-450.0 * x),
        15.4 * exp(8700.0 * x),
        3.5e5 * exp(-5530.0 * x),
        1.5e9 * exp(-5280.0 * x),
        7.45e7 * exp(-4430.0 * x),
    )


@formula
def effective_henry(h: Real, c: Constants) -> tuple[Real, ...]:
    """The Henry constant of each gas with its ions, at the concentration h of H+."""
    per_h = 1.0 / h
    return (
        c.henry[SO2] * (1.0 + c.so2 * per_h * (1.0 + c.hso3 * per_h)),
        c.henry[H2O2],
        c.henry[O3],
        c.henry[NH3] * (1.0 + c.nh3 * h / _WATER_PRODUCT),
        c.henry[HNO3] * (1.0 + c.hno3 * per_h),
        c.henry[CO2] * (1.0 + c.co2 * per_h * (1.0 + c.hco3 * per_h)),
    )


@formula
def net_charge(
    h: Real,
    sulfite: Real,
    ammonia: Real,
    nitrate: Real,
    carbonate: Real,
    sulfate: Real,
    c: Constants,
) -> Real:
    """The net charge of the dissolved totals, which rises with h."""
    positive = h + ammonia * c.nh3 * h / (_WATER_PRODUCT + c.nh3 * h)
    negative = (
        _WATER_PRODUCT / h
        + nitrate * c.hno3 / (h + c.hno3)
        + sulfate * (h + 2.0 * c.hso4) / (h + c.hso4)
    )
    negative += sulfite * c.so2 * (h + 2.0 * c.hso3) / (h * h + c.so2 * (h + c.hso3))
    return (
        positive
        - negative
        - carbonate * c.co2 * (h + 2.0 * c.hco3) / (h * h + c.co2 * (h + c.hco3))
    )


def acidity(totals: Real, c: Constants, alkalinity: Real = 0.0) -> Real:
    """The concentration of H+ for `totals[species]`."""
    low, high = 1e-14, 10.0
    for _ in range(30):
        h = sqrt(low * high)
        acid = (
            net_charge(h, totals[SO2], totals[NH3], totals[HNO3], totals[CO2], totals[SULFATE], c)
            > -alkalinity
        )
        low, high = where(acid, low, h), where(acid, h, high)
    return sqrt(low * high)


@formula
def gas_diffusivity(gas: int, temperature: Real, pressure: Real) -> Real:
    """The diffusivity in air [m2 s-1], which varies as in Massman (1998)."""
    warmth = exp(1.81 * log(temperature / _OF_DIFFUSIVITIES[gas]))
    return _DIFFUSIVITIES[gas] * STANDARD_PRESSURE * warmth / pressure


@formula
def transfer_rate(gas: int, radius: Real, temperature: Real, diffusivity: Real) -> Real:
    """The rate between gas and drop [s-1]: Schwartz (1986).

    For a falling drop, the `diffusivity` includes the factor of its ventilation.
    """
    speed = sqrt(8.0 * 8.31446 / (math.pi * MOLAR_MASSES[gas]) * temperature)
    return 3.0 / (radius * (radius / diffusivity + 4.0 / (_ACCOMMODATIONS[gas] * speed)))


@formula
def oxidation_constants(h: Real, c: Constants) -> tuple[Real, Real]:
    """The rate constants [litre mol-1 s-1] of all S(IV) with peroxide and with ozone.

    The laws are those of Hoffmann and Calvert (1985).
    """
    first, second = c.so2 / h, c.so2 * c.hso3 / (h * h)
    share = 1.0 / (1.0 + first + second)
    return share * c.k3 * h * first / (1.0 + 13.0 * h), share * (
        2.4e4 + c.k1 * first + c.k2 * second
    )
