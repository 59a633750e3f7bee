"""Tripoli and Cotton (1980), J. Appl. Meteor. 19, 1037."""

import numpy as np

from parcelbin.bulk.schemes.state import BulkState
from parcelbin.constants import Array


def tripoli_cotton(state: BulkState) -> dict[str, Array]:
    converted = 3268.0 * state.cloud_mass**2 * np.cbrt(state.droplet_mass)
    return {
        "autoconversion_mass": np.where(state.droplet_radius > 7e-6, converted, 0.0),
        **state.accretion(4.7 * state.cloud_mass * state.rain_mass),
    }
