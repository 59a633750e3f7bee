"""Liu and Daum (2004), J. Atmos. Sci. 61, 1539. It has autoconversion alone."""

import numpy as np

from parcelbin.bulk.schemes.state import BulkState, dispersion_factor
from parcelbin.constants import Array


def liu_daum(state: BulkState) -> dict[str, Array]:
    dispersion = dispersion_factor(state.cloud_shape)
    radius = 1e6 * dispersion ** (1.0 / 6.0) * state.droplet_radius  # um, of the sixth moment
    is_above_critical = radius**1.5 * state.cloud_mass ** (1.0 / 6.0) > 7.5
    converted = 1.08e10 * dispersion * state.cloud_mass**2 * state.droplet_mass
    return {"autoconversion_mass": np.where(is_above_critical, converted, 0.0)}
