"""Khairoutdinov and Kogan (2000), Mon. Wea. Rev. 128, 229. Its rain starts at 25 um."""

from parcelbin.bulk.schemes.state import BulkState
from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.simd.functions import ratio


def khairoutdinov_kogan(state: BulkState) -> dict[str, Array]:
    cloud, density = state.cloud_ratio, state.air_density
    converted = 1350.0 * density * ratio(cloud**2.47, (1e-6 * state.cloud_number) ** 1.79)
    return {
        "autoconversion_mass": converted,
        "autoconversion_number": converted / (WATER_SPHERE * 25e-6**3),
        **state.accretion(67.0 * density * (cloud * state.rain_ratio) ** 1.15),
    }
