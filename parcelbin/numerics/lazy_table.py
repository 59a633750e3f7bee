"""A table of a costly function, whose nodes are worked out when a look-up first needs them."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from parcelbin.constants import Array, Indices


class LazyTable:
    """The function takes one array for each of the rising `axes`, and gives `n_rows` rows."""

    def __init__(self, function: Callable[..., Array], axes: Sequence[Array], n_rows: int) -> None:
        self._function, self._axes = function, axes
        self._shape = tuple(axis.size for axis in axes)
        self._values = np.zeros((n_rows, int(np.prod(self._shape))))
        self._is_known = np.zeros(self._values.shape[1], dtype=bool)

    def __call__(self, *coordinates: Array) -> Array:
        """The function's values: linear between the nodes, and constant beyond them."""
        places = [
            np.interp(values, axis, np.arange(axis.size))
            for values, axis in zip(coordinates, self._axes, strict=True)
        ]
        sides = [
            (
                (np.floor(at).astype(np.intp), 1.0 - at % 1.0),
                (np.ceil(at).astype(np.intp), at % 1.0),
            )
            for at in places
        ]
        result = np.zeros((self._values.shape[0], places[0].size))
        for corner in product(*sides):
            indices, weights = zip(*corner, strict=True)
            nodes = np.ravel_multi_index(indices, self._shape)
            self._fill(np.unique(nodes[~self._is_known[nodes]]))
            result += np.prod(weights, axis=0) * self._values[:, nodes]
        return result

    def _fill(self, nodes: Indices) -> None:
        if nodes.size:
            indices = np.unravel_index(nodes, self._shape)
            self._values[:, nodes] = self._function(*map(np.take, self._axes, indices))
            self._is_known[nodes] = True
