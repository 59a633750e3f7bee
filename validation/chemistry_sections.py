"""An independent parcel with aqueous chemistry: every dry size keeps its own water and solutes.

One stiff system holds growth, uptake and oxidation, and each section's pH follows from its charges.
The constants are those of Kreidenweis et al. (2003). It shares no code with parcelbin.
"""

import numpy as np
from numba import njit
from scipy.integrate import solve_ivp
from scipy.special import ndtr

from validation.moving_sections import BALL, kelvin_length, saturation_pressure, swell

GASES = ("so2", "h2o2", "o3", "nh3", "hno3", "co2")
MOLAR = np.array([0.064, 0.034, 0.048, 0.017, 0.063, 0.044])
DIFFUSIVITY = 1e-5 * np.array([1.089, 1.53, 1.444, 1.978, 1.14, 1.381])  # at 1 atm and these K:
MEASURED_AT = np.array([273.15, 298.15, 273.15, 273.15, 298.15, 273.15])
STICKING = np.array([0.035, 0.018, 5.3e-4, 0.05, 0.05, 0.05])
HENRY = np.array([[1.23, 7.45e4, 1.13e-2, 62, 2.1e5, 3.4e-2], [3150, 7300, 2540, 4110, 0, 2440]])
# Of SO2, HSO3-, HSO4-, CO2, HCO3-, NH3 and HNO3; then ozone with HSO3- and SO3--, and peroxide.
CONSTANTS = np.array(
    [
        [1.3e-2, 6.6e-8, 1.2e-2, 4.3e-7, 4.68e-11, 1.7e-5, 15.4, 3.5e5, 1.5e9, 7.45e7],
        [1960, 1500, 2720, -1000, -1760, -450, 8700, -5530, -5280, -4430],
    ]
)
AIR_MOLES = 1 / 0.028965  # in a kg


@njit
def ion_factors(h, k):
    """Each dissolved total over its neutral molecules, and the charges that these go with."""
    sulfite, carbonate, ammonium = k[0] / h, k[3] / h, k[5] * h / 1e-14
    totals = 1 + sulfite * (1 + k[1] / h), 1.0, 1.0, 1 + ammonium, 1 + k[6] / h
    charges = -sulfite * (1 + 2 * k[1] / h), 0.0, 0.0, ammonium, -k[6] / h
    return (*totals, 1 + carbonate * (1 + k[4] / h)), (*charges, -carbonate * (1 + 2 * k[4] / h))


@njit
def acidity(held, k):
    """Of the concentrations of the six gases and of sulphate."""
    low, high = -13.0, 2.0
    for _ in range(55):
        h = 10 ** (0.5 * (low + high))
        totals, charges = ion_factors(h, k)
        net = h - 1e-14 / h - held[6] * (h + 2 * k[2]) / (h + k[2])
        for gas in range(6):
            net += held[gas] * charges[gas] / totals[gas]
        low, high = (low, 0.5 * (low + high)) if net > 0 else (0.5 * (low + high), high)
    return h


@njit
def tendencies(_, y, number, salt, ammonium, all_water, updraft):
    """`y` has T, p and the gases; then each section's ln of water, and its moles over `salt`."""
    change, (t, p), gases = np.zeros(y.size), y[:2], y[2:8]
    sections, rates = y[8:].copy().reshape(-1, 8), change[8:].reshape(-1, 8)
    vapour = all_water - number @ np.exp(sections[:, 0].copy())
    partial, latent = p * vapour / (287.05 / 461.5 + vapour), 2.501e6 - 2370 * (t - 273.15)
    density, x = (p - partial) / (287.05 * t), 1 / t - 1 / 298.15
    henry, k = HENRY[0] * np.exp(HENRY[1] * x), CONSTANTS[0] * np.exp(CONSTANTS[1] * x)
    by_vapour = 461.5 * t / saturation_pressure(t)
    by_heat = latent * (latent / (461.5 * t) - 1) / t
    continuum = by_vapour / (2.11e-5 * (t / 273.15) ** 1.94 * 101325 / p)
    continuum += by_heat / (1e-3 * (4.39 + 0.071 * t))
    kinetic = by_vapour * np.sqrt(2 * np.pi / (461.5 * t))
    kinetic += by_heat * np.sqrt(2 * np.pi * 287.05 * t) / (p * 1005)
    diffusivity = DIFFUSIVITY * (t / MEASURED_AT) ** 1.81 * 101325 / p
    condensing, thermal = 0.0, np.sqrt(8 * 8.31446 * t / (np.pi * MOLAR))
    for i in range(number.size):
        water, moles = np.exp(sections[i, 0]), sections[i, 1:] * salt[i]
        # Ammonium and sulphate count as their salts, and nitric acid as its two ions.
        solid = 0.098 * moles[6] + 0.017 * moles[3]
        affinity = solid * (560 / 1780, 610 / 1770)[ammonium - 1] + 0.0311 * moles[4]
        radius = ((water + solid / 1.78 + 0.0366 * moles[4]) / BALL) ** (1 / 3)
        surface = np.exp(kelvin_length(t) / radius) * water / (water + affinity)
        gain = 4 * np.pi * radius**2 * (partial / saturation_pressure(t) - surface)
        gain /= continuum * radius + kinetic
        rates[i, 0], condensing = gain / water, condensing + number[i] * gain

        held = moles / water
        h, dilute = acidity(held, k), 1 / (1 + ((held[6] + held[4]) / 0.02) ** 20)
        totals = ion_factors(h, k)[0]
        for gas in range(6):
            excess = gases[gas] * density - held[gas] / (totals[gas] * henry[gas] * 8.2057e-5 * t)
            flow = (
                4
                * np.pi
                * radius**2
                / (radius / diffusivity[gas] + 4 / (STICKING[gas] * thermal[gas]))
            )
            flow *= excess * (1.0 if gas in (3, 4) else dilute)
            rates[i, 1 + gas], change[2 + gas] = flow / salt[i], change[2 + gas] - number[i] * flow
        neutral = dilute * held[0] / totals[0] * water / salt[i]
        by_ozone = neutral * held[2] * (2.4e4 + k[0] / h * (k[7] + k[8] * k[1] / h))
        by_peroxide = neutral * held[1] * k[9] * k[0] / (1 + 13 * h)
        rates[i, 1] -= by_ozone + by_peroxide
        rates[i, 2] -= by_peroxide
        rates[i, 3] -= by_ozone
        rates[i, 7] = by_ozone + by_peroxide
    work = 9.80665 * updraft * (1 + vapour)
    change[0] = (latent * condensing - work) / (1005 + 1850 * vapour + 4220 * (all_water - vapour))
    change[1] = -density * work
    return change


def parcel(mode, ammonium, air, updraft, time, gases, n_sections=40):
    """`mode` has the number, median radius and width of a salt with so many `ammonium` ions.

    Returns the new sulphate [mol mol-1], the pH, and the droplets [kg-1].
    """
    (t, p, humidity), edges = air, np.linspace(-3.5, 4.5, n_sections + 1)
    partial = humidity * saturation_pressure(t)
    number = mode[0] * 287.05 * t / (p - partial) * np.diff(ndtr(edges))
    # Each section has the mean volume of its range.
    growth = 3 * np.log(mode[2])
    volumes = np.exp(0.5 * growth**2) * np.diff(ndtr(edges - growth)) / np.diff(ndtr(edges))
    dry, (kappa, density) = mode[1] * np.cbrt(volumes), ((0.56, 1.78), (0.61, 1.77))[ammonium - 1]
    salt = BALL * density * dry**3 / (0.098 + 0.017 * ammonium)
    swelling = [swell(1e-3, one, kappa, kelvin_length(t), humidity, 0.0, 0.0, 1.0) for one in dry]
    sections = np.zeros((n_sections, 8))
    sections[:, 0], sections[:, 4], sections[:, 7] = np.log(BALL * dry**3 * swelling), ammonium, 1
    all_water = 287.05 / 461.5 * partial / (p - partial) + number @ np.exp(sections[:, 0])
    start = [t, p, *(AIR_MOLES * gases.get(name, 0.0) for name in GASES), *sections.ravel()]
    arguments = number, salt, ammonium, all_water, updraft
    errors = [
        1e-6,
        1e-3,
        *[1e-14] * 6,
        *np.tile([1e-5, 1e-8, 1e-8, 1e-10, 1e-6, 1e-6, 1e-6, 1e-6], n_sections),
    ]
    end = solve_ivp(
        tendencies, (0, time), start, "BDF", [time], args=arguments, rtol=1e-6, atol=errors
    ).y[:, -1]
    sections, k = (
        end[8:].reshape(-1, 8),
        CONSTANTS[0] * np.exp(CONSTANTS[1] * (1 / end[0] - 1 / 298.15)),
    )
    water = np.exp(sections[:, 0])
    acid = [
        acidity(one[1:] * moles / litres, k)
        for one, moles, litres in zip(sections, salt, water, strict=True)
    ]
    droplets = number * (water > BALL * 2e-6**3)
    ph = -np.log10(np.average(acid, weights=droplets * water))
    return number @ (salt * (sections[:, 7] - 1)) / AIR_MOLES, ph, droplets.sum()


KREIDENWEIS = (
    (566e6, 0.04e-6, 2.0),
    1,
    (285.2, 95000.0, 0.95),
    0.5,
    2596.0,
    dict(zip(GASES, (200e-12, 500e-12, 50e-9, 100e-12, 100e-12, 360e-6), strict=True)),
)


def acid_parcel(acid):
    """The arguments of `parcel` for a slow, polluted cloud with this mole fraction of HNO3."""
    return (1e9, 40e-9, 1.6), 2, (270.0, 95000.0, 0.98), 0.1, 1000.0, {"hno3": acid, "co2": 420e-6}


def acid_case(acid):
    """The same as a shipped case and its overrides."""
    (number, radius, width), _, air, updraft, time, gases = acid_parcel(acid)
    return "sulfate_parcel", {
        "run": {"dt": 2.0, "t_end": time, "output_interval": time},
        "air": dict(zip(("temperature", "pressure", "relative_humidity"), air, strict=True)),
        "parcel.updraft": updraft,
        "aerosol": {
            "component": "ammonium_sulfate",
            "number_concentration": number,
            "geometric_mean_radius": radius,
            "geometric_sd": width,
            "bins_per_mode": 200,
        },
        "chemistry": dict.fromkeys(GASES, 0.0) | gases,
    }
