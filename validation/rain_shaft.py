"""The case rain_shaft against the times that the fall speeds give."""

import numpy as np

from parcelbin.constants import WATER_SPHERE
from parcelbin.physics.fall_speed import drag_terms, fall_speed


def arrival_errors(result):
    """For each size that lands in rain_shaft: when half has, over its fall time, less 1."""
    start, thickness = result.isel(time=0), np.diff(result.height_bounds.values).ravel()
    aloft = np.einsum("tzb,z->tb", result.liquid_mass, start.dry_air_density.values * thickness)
    mean_mass = (start.liquid_mass.sum("height") / start.liquid_number.sum("height")).values
    air = drag_terms(start.air_temperature.values, start.air_pressure.values, False)
    below_middle = np.clip(2250.0 - result.height_bounds.values[:, 0], 0.0, thickness)
    errors = []
    for k in np.flatnonzero(aloft[-1] < 0.4 * aloft[0]):
        expected = below_middle @ (1.0 / fall_speed(np.cbrt(mean_mass[k] / WATER_SPHERE), air))
        errors.append(np.interp(-0.5, -aloft[:, k] / aloft[0, k], result.time) / expected - 1.0)
    return np.array(errors)
