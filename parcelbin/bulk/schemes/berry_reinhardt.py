"""Berry and Reinhardt (1974), J. Atmos. Sci. 31, 1825, as Thompson's scheme has it."""

import numpy as np

from parcelbin.bulk.schemes.state import BulkState, dispersion_factor
from parcelbin.constants import Array
from parcelbin.simd.functions import ratio


def berry_reinhardt(state: BulkState) -> dict[str, Array]:
    """Autoconversion alone. The spectrum's shape follows from the droplet number."""
    shape = np.minimum(15.0, np.floor(ratio(1e9, state.cloud_number) + 0.5) + 2.0)
    mean = 2e6 * state.droplet_radius  # diameters in um
    spread = mean * (dispersion_factor(shape) - 1.0) ** (1.0 / 6.0)
    share = 0.027 * np.maximum(6.25e-6 * mean * spread**3 - 0.4, 0.0)
    per_second = state.cloud_mass * np.maximum(0.5 * spread - 7.5, 0.0) / 3.72
    converted = share * state.cloud_mass * per_second
    return {"autoconversion_mass": np.where(state.cloud_mass > 1e-5, converted, 0.0)}
