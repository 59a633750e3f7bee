"""A prescribed quantity that is linear between times and between heights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array


class TimeHeight(NamedTuple):
    """The outermost values hold beyond."""

    times: Array
    heights: Array
    values: Array  # (time, height)

    @classmethod
    def of_keys(
        cls, times: Sequence[float], heights: Sequence[float], values: Sequence[float]
    ) -> "TimeHeight":
        """The field of one value, of one for each height, or of such profiles time after time."""
        axes = np.array(times or [0.0]), np.array(heights or [0.0])
        table = np.reshape(values, (-1, min(len(values), axes[1].size)))
        return cls(*axes, np.broadcast_to(table, (axes[0].size, axes[1].size)))

    def at(self, time: float, heights: Array) -> Array:
        position = float(np.interp(time, self.times, np.arange(self.times.size)))
        first = int(position)
        earlier, later = self.values[first], self.values[min(first + 1, self.times.size - 1)]
        return np.asarray(
            np.interp(heights, self.heights, earlier + (position - first) * (later - earlier))
        )

    def on(self, times: Array, heights: Array) -> Array:
        return np.array([self.at(time, heights) for time in times])
