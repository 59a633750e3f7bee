"""The search for the cells in which anything can collide."""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.simd.compiler import entry_point


@entry_point
def cloudy_cells(number: Array, cohorts: Array) -> Indices:
    """The indices of the cells with more than a trace in any bin or cohort."""
    n_cells = number.shape[2]
    cloudy = np.zeros(n_cells, dtype=np.intp)
    for counts in (number, cohorts):
        for category in range(counts.shape[0]):
            for k in range(counts.shape[1]):
                for cell in range(n_cells):
                    cloudy[cell] |= counts[category, k, cell] > TRACE_NUMBER
    count = 0
    for cell in range(n_cells):
        if cloudy[cell]:
            cloudy[count] = cell
            count += 1
    return cloudy[:count]
