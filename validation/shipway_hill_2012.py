"""The case warm1 of Shipway and Hill (2012)."""

import numpy as np


def rain_onset(result):
    """The time [s] at which 0.01 mm has reached the ground; infinite if it never does."""
    return np.interp(0.01, result.accumulated_precipitation, result.time, right=np.inf)
