"""Cirrus, nuclei, glaciation and melting, with what independent integrations give for them.

The expected values come from single particles or moving sections, without a grid.
"""

import numpy as np
from scipy.special import ndtr

from validation.melting_particle import melting
from validation.moving_sections import saturation_pressure
from validation.runs import run_despite_warnings

SPICHTINGER = (2500e6, 55e-9, 1.6, 0.64)  # number, median radius, width and kappa
LIN = (200e6, 20e-9, 2.3, 0.9)
# Aerosol, temperature, pressure and updraft; crystals per cm3 and the peak saturation over ice.
CIRRUS = {
    (SPICHTINGER, 196.0, 200e2, 0.1): (3.0, 1.604),
    (SPICHTINGER, 196.0, 200e2, 1.0): (91.0, 1.628),
    (SPICHTINGER, 216.0, 200e2, 0.1): (0.27, 1.528),
    (SPICHTINGER, 216.0, 200e2, 1.0): (13.0, 1.549),
    (SPICHTINGER, 236.0, 200e2, 1.0): (1.9, 1.457),
    (LIN, 233.15, 340e2, 0.04): (0.027, None),
    (LIN, 233.15, 340e2, 0.2): (0.28, None),
    (LIN, 233.15, 340e2, 1.0): (2.6, None),
    (LIN, 213.15, 170e2, 0.04): (0.054, None),
    (LIN, 213.15, 170e2, 0.2): (0.62, None),
    (LIN, 213.15, 170e2, 1.0): (6.7, None),
}
# Crystals per litre, and the seconds in which they use up the liquid: Korolev and Isaac (2003).
GLACIATION = {1: 9358.0, 10: 2014.0, 100: 432.0}
# Category, melted diameter and density of the rime; the fall [m] until half and all ice is gone.
MELTING = {
    particle: melting(*particle[1:])[:2]
    for particle in (
        ("ice", 1.5e-3, None),
        ("graupel", 2e-3, 400.0),
        ("graupel", 10e-3, 900.0),
        ("graupel", 20e-3, 900.0),
    )
}
LANDING_SHARE = melting(20e-3, 900.0)[2]


def ice_pressure(t):
    """Murphy and Koop (2005)."""
    return np.exp(9.550426 - 5723.265 / t + 3.53068 * np.log(t) - 0.00728332 * t)


def over_water(temperature):
    return ice_pressure(temperature) / saturation_pressure.py_func(temperature)


def cirrus(aerosol, temperature, pressure, updraft, settings=None):
    """From ice saturation. The records are 1 m apart near the peak, unless `settings` differ."""
    keys = ("number_concentration", "geometric_mean_radius", "geometric_sd", "kappa")
    case = {
        "run": {"driver": "parcel", "t_end": 520 / updraft, "output_interval": 2 / updraft},
        "air": {
            "temperature": temperature,
            "pressure": pressure,
            "relative_humidity": over_water(temperature),
        },
        "parcel": {"updraft": updraft},
        "aerosol": dict(zip(keys, aerosol, strict=True)),
        "condensation": {},
        "freezing": {},
    }
    result = run_despite_warnings(case, {"run.dt": 10.0} | (settings or {}))
    crystals = 1e-6 * result.ice_number.sum("bin") * result.dry_air_density
    peak = ((1 + result.supersaturation) / over_water(result.air_temperature.values)).max()
    return crystals.max().item(), peak.item()


def frozen_grains(number, radius, width, temperature):
    """How many grains of a lognormal mode hold one of Niemand's sites."""
    edges = np.linspace(-6, 8, 2001)
    surface = 4 * np.pi * (radius * width ** (0.5 * (edges[1:] + edges[:-1]))) ** 2
    sites = np.exp(8.934 - 0.517 * (temperature - 273.15))
    return number * np.diff(ndtr(edges)) @ -np.expm1(-sites * surface)


def glaciation_time(per_litre, settings=None):
    """Of 0.1 g m-3 of liquid at 258.15 K and 680 hPa, from spheres of 5.2e-13 kg."""
    narrow, end = {"spectrum": "lognormal", "geometric_sd": 1.001}, 1.2 * GLACIATION[per_litre]
    case = {
        "run": {"driver": "box", "dt": 10.0, "t_end": end, "output_interval": end / 100},
        "air": {"temperature": 258.15, "pressure": 680e2},
        "liquid": narrow | {"number_concentration": 23.873e6, "geometric_mean_radius": 10e-6},
        "ice": narrow
        | {"number_concentration": 1e3 * per_litre, "geometric_mean_radius": 4.988e-6},
        "condensation": {},
    }
    result = run_despite_warnings(case, {"ice.habit": "sphere"} | (settings or {}))
    gained = (result.ice_water - result.ice_water[0]).values
    return np.interp(result.liquid_water[0].item(), gained, result.time.values)


def melting_shaft(category, diameter, rime_density, layer, settings=None):
    """Saturated air of 6.5 K per km, with 0 C at 4 km, as deep as the particles need.

    Returns the depth below the melting level, and the share of the ice that passes there.
    """
    depth = min(
        4000.0, layer * np.ceil(1.5 * (MELTING[category, diameter, rime_density][1] or 4e3) / layer)
    )
    heights = np.linspace(0.0, depth + 2 * layer, 41)
    temperature = 273.15 + 6.5e-3 * (depth - heights)
    pressure = 1e5 * (temperature / 299.15) ** (9.80665 / (287.05 * 6.5e-3))
    partial, n_levels = saturation_pressure.py_func(temperature), round(heights[-1] / layer)
    spectrum = {
        "spectrum": "lognormal",
        "number_concentration": 1e-3,
        "geometric_mean_radius": diameter / 2,
        "geometric_sd": 1.001,
        "layer_base": depth,
    }
    case = {
        "run": {"driver": "column", "dt": 1.0, "t_end": 500.0, "output_interval": 1.0},
        "grid": {"radius_min": 2e-4, "radius_max": 0.02},
        "column": {
            "top": heights[-1],
            "n_levels": n_levels,
            "surface_pressure": pressure[0],
            "height": heights,
            "theta": temperature * (1e5 / pressure) ** (287.05 / 1005),
            "vapour": 0.622 * partial / (pressure - partial),
        },
        category: spectrum | ({"rime_density": rime_density} if rime_density else {}),
        "melting": {},
        "sedimentation": {},
    }
    result = run_despite_warnings(case, settings)
    ice = (result[f"{category}_mass"] - result[f"{category}_liquid_mass"]) * result.dry_air_density
    passed = (ice * result[f"{category}_fall_speed"]).sum("bin").integrate("time")
    share = passed / (layer * ice[0].sum())
    below = result.height.values < depth
    return depth - result.height.values[below][::-1], share.values[below][::-1], result


def melting_distances(*particle, layer, settings=None):
    """Until half of the ice is gone, and until all is: where the last tenth would end in a line."""
    depths, shares, result = melting_shaft(*particle, layer, settings)
    half, tenth, twentieth = np.interp([-0.5, -0.1, -0.05], -shares, depths, right=np.nan)
    landed = result.category_accumulated_precipitation.values[-1, 1:].sum()
    return half, 2 * twentieth - tenth, landed / result[f"{particle[0]}_water_path"][0].item()
