"""Which category a collision yields."""

import numpy as np

from parcelbin.constants import Indices

NAMES = ("liquid", "ice", "graupel")
LIQUID, ICE, GRAUPEL = range(3)


def pairings(n_categories: int) -> Indices:
    """Rows of (small partner, large partner, product): like keeps its kind, unlike make graupel.

    A product never comes before a partner, so mass moves one way through categories and bins.
    """
    if n_categories == 2:
        raise ValueError("liquid and ice make graupel, so a state has one category or three")
    kinds = range(n_categories)
    rows = [
        (small, large, small if small == large else GRAUPEL) for small in kinds for large in kinds
    ]
    return np.array(rows, dtype=np.intp)
