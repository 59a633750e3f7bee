"""Kessler (1969), Meteor. Monogr. 32, with the constants of WRF."""

import numpy as np

from parcelbin.bulk.schemes.state import BulkState
from parcelbin.constants import Array


def kessler(state: BulkState) -> dict[str, Array]:
    cloud, density = state.cloud_ratio, state.air_density
    return {
        "autoconversion_mass": 1e-3 * density * np.maximum(cloud - 1e-3, 0.0),
        **state.accretion(2.2 * density * cloud * state.rain_ratio**0.875),
    }
