"""Properties of moist air and water. Temperatures are in K, pressures in Pa."""

from parcelbin.constants import (
    DRY_AIR_GAS_CONSTANT,
    HEAT_CAPACITY,
    MELTING_POINT,
    MOLAR_MASS_RATIO,
    REFERENCE_PRESSURE,
    STANDARD_PRESSURE,
    VAPOUR_HEAT_CAPACITY,
    WATER_HEAT_CAPACITY,
)
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import exp, log, maximum, minimum, polynomial, sqrt
from parcelbin.simd.lanes import Real

LATENT_HEAT_SLOPE = WATER_HEAT_CAPACITY - VAPOUR_HEAT_CAPACITY  # by Kirchhoff's law


@formula
def saturation_pressure(temperature: Real) -> Real:
    """Vapour pressure over plane water [Pa]: Murphy and Koop (2005), Eq. 10, for 123 to 332 K."""
    t, log_t = temperature, log(temperature)
    tanh = 1.0 - 2.0 / (exp(2.0 * 0.0415 * (t - 218.8)) + 1.0)
    base = 54.842763 - 6763.22 / t - 4.210 * log_t + 0.000367 * t
    return exp(base + tanh * (53.878 - 1331.22 / t - 9.44523 * log_t + 0.014025 * t))


@formula
def ice_saturation_pressure(temperature: Real) -> Real:
    """Vapour pressure over plane ice [Pa]: Murphy and Koop (2005), Eq. 7."""
    return exp(
        9.550426 - 5723.265 / temperature + 3.53068 * log(temperature) - 0.00728332 * temperature
    )


@formula
def saturation_ratio_of_water_to_ice(temperature: Real) -> Real:
    """The ratio of the two saturation pressures; one above the melting point, where ice is wet."""
    return maximum(saturation_pressure(temperature) / ice_saturation_pressure(temperature), 1.0)


@formula
def vapour_pressure(pressure: Real, vapour: Real) -> Real:
    """Partial pressure [Pa] of a vapour mixing ratio [kg per kg of dry air]."""
    return pressure * vapour / (MOLAR_MASS_RATIO + vapour)


def mixing_ratio(pressure: Real, partial_pressure: Real) -> Real:
    """The inverse of `vapour_pressure`."""
    return MOLAR_MASS_RATIO * partial_pressure / (pressure - partial_pressure)


@formula
def supersaturation(temperature: Real, pressure: Real, vapour: Real) -> Real:
    """The supersaturation over liquid water, as a fraction."""
    return vapour_pressure(pressure, vapour) / saturation_pressure(temperature) - 1.0


def virtual_factor(vapour: Real) -> Real:
    """Virtual temperature over temperature."""
    return (1.0 + vapour / MOLAR_MASS_RATIO) / (1.0 + vapour)


@formula
def density_if_dry(temperature: Real, pressure: Real) -> Real:
    """Density [kg m-3] of dry air at the given pressure."""
    return pressure / (DRY_AIR_GAS_CONSTANT * temperature)


def dry_air_density(temperature: Real, pressure: Real, vapour: Real) -> Real:
    """Mass of the dry part of moist air per volume [kg m-3]."""
    return density_if_dry(temperature, pressure - vapour_pressure(pressure, vapour))


def exner(pressure: Real) -> Real:
    """Temperature over potential temperature."""
    return (pressure / REFERENCE_PRESSURE) ** (DRY_AIR_GAS_CONSTANT / HEAT_CAPACITY)


@formula
def latent_heat(temperature: Real) -> Real:
    """The heat of vaporisation [J kg-1]."""
    return 2.501e6 - LATENT_HEAT_SLOPE * (temperature - MELTING_POINT)


@formula
def sublimation_heat(temperature: Real) -> Real:
    """The heat of sublimation [J kg-1]: Murphy and Koop (2005), Eq. 5."""
    scaled = temperature * (1.0 / 123.75)
    return (
        polynomial(temperature, (46782.5, 35.8925, -0.07414)) + 541.5 * exp(-scaled * scaled)
    ) * (1.0 / 0.018015)


@formula
def vapour_diffusivity(temperature: Real, pressure: Real) -> Real:
    """The diffusivity of vapour in air [m2 s-1]: Hall and Pruppacher (1976)."""
    return 2.11e-5 * exp(1.94 * log(temperature / MELTING_POINT)) * STANDARD_PRESSURE / pressure


@formula
def thermal_conductivity(temperature: Real) -> Real:
    """The conductivity of air [W m-1 K-1]: Seinfeld and Pandis (2006), Eq. 17.71."""
    return 1e-3 * (4.39 + 0.071 * temperature)


@formula
def surface_tension(temperature: Real) -> Real:
    """The surface tension of water against air [N m-1]: Pruppacher and Klett (1997)."""
    return 0.0761 - 1.55e-4 * (temperature - MELTING_POINT)


@formula
def viscosity(temperature: Real) -> Real:
    """Dynamic viscosity of air [Pa s]: Pruppacher and Klett (1997)."""
    celsius = temperature - MELTING_POINT
    for_ice = minimum(celsius, 0.0)
    return 1e-5 * (1.718 + 0.0049 * celsius - 1.2e-5 * for_ice * for_ice)


@formula
def mean_free_path(temperature: Real, pressure: Real) -> Real:
    """The mean free path of air molecules [m]: Beard (1976)."""
    thinning = STANDARD_PRESSURE / pressure * sqrt(temperature / 293.15)
    return 6.62e-8 * viscosity(temperature) / 1.818e-5 * thinning
