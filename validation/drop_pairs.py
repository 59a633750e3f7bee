"""Pairs of drops in the air for which the check values hold."""

import numpy as np

from parcelbin.physics.pairs import DropPairs


def pair(small_radius, large_radius):
    """In air of 20 C at sea level."""
    return DropPairs(np.atleast_1d(small_radius), np.atleast_1d(large_radius), 293.15, 101325.0)
