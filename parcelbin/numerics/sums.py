"""Sums whose bits do not depend on how many cells there are."""

import numpy as np

from parcelbin.constants import Array, Indices
from parcelbin.simd.compiler import entry_point, unsigned


def added(values: Array) -> Array:
    """The sum over the first axis, in one order for any number of cells. NumPy's has two."""
    return np.asarray(np.add.accumulate(values)[-1]) if len(values) else values.sum(axis=0)


@entry_point
def sum_over_pairs(table: Array, first: Array, second: Array, cells: Indices) -> Array:
    """sum_ij K_ij n_i m_j, of `first[i, cell]` and `second[j, cell]`."""
    sums, partners = np.empty(len(cells)), np.empty(len(table))
    for at, cell in enumerate(cells):
        for j in range(len(table)):
            partners[j] = 0.0
        for i in range(len(table)):
            number, row = first[i, cell], table[i]
            for j in range(unsigned(len(table) if number > 0.0 else 0)):
                partners[j] += number * row[j]
        sums[at] = 0.0
        for j in range(len(table)):
            sums[at] += partners[j] * second[j, cell]
    return sums
