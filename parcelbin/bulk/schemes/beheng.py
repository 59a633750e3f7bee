"""Beheng (1994), Atmos. Res. 33, 193."""

import numpy as np

from parcelbin.bulk.schemes.state import BulkState
from parcelbin.constants import Array


def beheng(state: BulkState) -> dict[str, Array]:
    width = np.where(state.cloud_number < 2e8, 9.9, 3.9)
    converted = 3e34 * width**-1.7 * state.cloud_mass**1.4 * state.droplet_mass**3.3
    return {
        "autoconversion_mass": converted,
        "autoconversion_number": 0.5 * 7.7e9 * converted,
        **state.accretion(6.0 * state.cloud_mass * state.rain_mass),
    }
