"""The case warm1 of Shipway and Hill (2012), and its variants that super-droplets have solved."""

from typing import NamedTuple

import numpy as np

from validation.reference import read_reference
from validation.runs import balanced_run


class Warm1(NamedTuple):
    peak_path: float  # kg m-2 of liquid water
    droplets: float  # kg-1 when the lift ends, as the mean over the layers weighted by their water
    onset: float  # s, at which 0.01 mm has reached the ground; infinite if it never does
    rain: float  # kg m-2 in the end
    final_path: float


def variants():
    """By name: the changes to kid_warm1, and what super-droplets give."""
    return {
        str(row["name"]): (
            {
                "breakup": None,
                "run.t_end": float(row["t_end"]),
                "forcing.mass_flux": float(row["flux"]),
                "aerosol.number_concentration": 1e6 * row["aerosol"],
                "aerosol.geometric_mean_radius": float(row["radius"]),
                "aerosol.geometric_sd": float(row["width"]),
                "aerosol.kappa": float(row["kappa"]),
                "coagulation.kernel": str(row["kernel"]),
                "coagulation.coalescence": str(row["coalescence"]),
            },
            Warm1(*(float(row[name]) for name in Warm1._fields)),
        )
        for row in read_reference("warm1_super_droplets.csv")
    }


def figures(result):
    lifted, rain = result.sel(time=600.0), result.accumulated_precipitation
    water = lifted.liquid_water * lifted.dry_air_density
    return Warm1(
        result.liquid_water_path.max().item(),
        lifted.droplet_number.weighted(water).mean().item(),
        np.interp(0.01, rain, result.time, right=np.inf),
        rain[-1].item(),
        result.liquid_water_path[-1].item(),
    )


def variant_figures(name, changes=None):
    """The model's figures for a variant, with the shipped numerics unless they are changed."""
    settings = variants()[name][0] | (changes or {})
    if any(key.startswith("breakup.") for key in settings):
        del settings["breakup"]
    return figures(balanced_run("kid_warm1", settings))
