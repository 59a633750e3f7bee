"""Seifert and Beheng (2001), Atmos. Res. 59, 265, and (2006), Meteor. Atmos. Phys. 92, 45."""

import numpy as np

from parcelbin.bulk.schemes.state import SEA_LEVEL_DENSITY, BulkState
from parcelbin.constants import Array
from parcelbin.simd.functions import ratio

_SEPARATION = 2.6e-10  # kg, from which a drop is rain
_NU = 1.0  # the droplets' spectrum is x^nu exp(-Bx)


def _cloud_rates(
    state: BulkState,
    kernel: Array | float,
    scale: float,
    power: float,
    rain_kernel: Array | float,
    lag: float,
) -> dict[str, Array]:
    cloud, rain = state.cloud_mass, state.rain_mass
    tau = ratio(rain, cloud + rain)
    similarity = ratio(scale * tau**power * (1.0 - tau**power) ** 3, (1.0 - tau) ** 2)
    width = (_NU + 2.0) * (_NU + 4.0) / (_NU + 1.0) ** 2
    converted = kernel / (20.0 * _SEPARATION) * width * (cloud * state.droplet_mass) ** 2
    converted = converted * (1.0 + similarity)
    droplets_lost = kernel * (_NU + 2.0) / (_NU + 1.0) * cloud**2
    return {
        "autoconversion_mass": converted,
        "autoconversion_number": converted / _SEPARATION,
        **state.accretion(rain_kernel * cloud * rain * (tau / (tau + lag)) ** 4),
        "cloud_self_collection": np.maximum(droplets_lost - 2.0 * converted / _SEPARATION, 0.0),
    }


def seifert_beheng_2001(state: BulkState) -> dict[str, Array]:
    return {
        **_cloud_rates(state, 9.44e9, 600.0, 0.68, 5.78, 5e-4),
        "rain_self_collection": 5.78 * state.rain_number * state.rain_mass,
    }


def seifert_beheng_2006(state: BulkState) -> dict[str, Array]:
    """Their rates without breakup. The power -5 is that of the integral of their kernel."""
    thinness = SEA_LEVEL_DENSITY / state.air_density
    damping = (1.0 + 60.7 * np.cbrt(ratio(state.rain_mass, 6.0 * state.rain_number))) ** -5
    merging = 7.12 * state.rain_number * state.rain_mass * damping * np.sqrt(thinness)
    return {
        **_cloud_rates(state, 4.44e9 * thinness, 400.0, 0.7, 5.25 * np.sqrt(thinness), 5e-5),
        "rain_self_collection": merging,
    }
