"""Shares amounts that each span an interval among the classes of a common axis."""

import numpy as np

from parcelbin.constants import Array, Indices


def spread_evenly(
    rows: Indices, amount: Array, start: Array, end: Array, shape: tuple[int, int]
) -> Array:
    """The amounts by (row, class). `start` and `end` are in classes; what is beyond is lost."""
    found, count = np.zeros(shape[0] * shape[1]), shape[1]
    end = np.maximum(end, start + 1e-6)
    density = amount / (end - start)
    start, end = np.maximum(start, 0.0), np.minimum(end, count)
    is_left = (amount != 0.0) & (end > start)
    while is_left.any():
        rows, density, start, end = (one[is_left] for one in (rows, density, start, end))
        index = np.floor(start)
        part = density * (np.minimum(end, index + 1.0) - start)
        found += np.bincount(rows * count + index.astype(np.intp), part, found.size)
        start = index + 1.0
        is_left = end > start
    return found.reshape(shape)
