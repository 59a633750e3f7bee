"""The categories, and which category a collision yields."""

import numpy as np

from parcelbin.constants import Indices

NAMES = ("liquid", "ice", "graupel")
LIQUID, ICE, GRAUPEL = range(3)
# Rates and bulk fields part the liquid at a threshold.
KINDS = ("cloud", "rain", *NAMES[1:])
AMOUNTS = tuple(f"{kind}_{of}" for kind in KINDS for of in ("number", "water"))


def pairings(n_categories: int, keeps_snow: bool = False) -> Indices:
    """Rows of (small partner, large partner, product): like keeps its kind, unlike make graupel.

    That is the rule of Jacobson (2011). With `keeps_snow`, ice that collects a lighter drop stays
    ice. A product never comes before a partner, so mass moves one way through categories and bins.
    """
    if n_categories == 2:
        raise ValueError("liquid and ice make graupel, so a state has one category or three")
    kinds = range(n_categories)
    rows = [
        (small, large, large if small == large or (keeps_snow and small == LIQUID) else GRAUPEL)
        for small in kinds
        for large in kinds
    ]
    return np.array(rows, dtype=np.intp)
