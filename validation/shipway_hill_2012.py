"""The case warm1 of Shipway and Hill (2012)."""

from typing import NamedTuple

import numpy as np
import xarray


class Warm1(NamedTuple):
    water_path: float  # kg m-2, at its peak
    droplets: float  # kg-1, as `droplets_in_cloud` has them
    rain_onset: float  # s
    rain: float  # kg m-2 in the hour


# kid_warm1 without breakup, by an independent program with super-droplets in layers that move
# whole. It has Hall's table, and all collisions coalesce. Three seeds differ by 3 % in the rain.
SUPER_DROPLETS = Warm1(1.277, 43.82e6, 1987.0, 0.1755)


def droplets_in_cloud(result: xarray.Dataset) -> float:
    """Per kg when the lift ends, as the mean over the layers weighted by their water."""
    lifted = result.sel(time=600.0)
    water = lifted.liquid_water * lifted.dry_air_density
    return float(lifted.droplet_number.weighted(water).mean())


def rain_onset(result):
    """The time [s] at which 0.01 mm has reached the ground; infinite if it never does."""
    return np.interp(0.01, result.accumulated_precipitation, result.time, right=np.inf)
