"""Kogan (2013), J. Atmos. Sci. 70, 1423. Its rain starts at 40 um."""

from parcelbin.bulk.schemes.state import BulkState
from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.simd.functions import ratio


def kogan(state: BulkState) -> dict[str, Array]:
    cloud, rain, density = state.cloud_ratio, state.rain_ratio, state.air_density
    converted = 7.98e10 * density * ratio(cloud**4.22, (1e-6 * state.cloud_number) ** 3.01)
    return {
        "autoconversion_mass": converted,
        "autoconversion_number": converted / (WATER_SPHERE * 40e-6**3),
        **state.accretion(8.53 * density * cloud**1.05 * rain**0.98),
        "rain_self_collection": 2.05e8 * rain**1.55 * (1e-6 * state.rain_number) ** 0.6,
    }
