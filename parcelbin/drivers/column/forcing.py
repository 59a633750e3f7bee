"""The prescribed motion of a column."""

import math

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.time_height import TimeHeight

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)


class MassFlux:
    """The flux of dry air through the case's layer edges [kg m-2 s-1]."""

    def __init__(self, case: Case) -> None:
        settings = self._settings = case.groups["forcing"]
        self._edges = case.layer_edges
        times = settings.time if settings.shape == "table" else ()
        table = TimeHeight.of_keys(times, settings.height, settings.updraft or settings.mass_flux)
        self._peaks = table.on(table.times, self._edges)
        self._density = case.initial_density(self._edges)
        if settings.updraft:
            self._peaks *= self._density
        self.end: float = (
            (settings.duration or math.inf)
            if settings.shape in ("half_sine", "constant")
            else math.inf
        )
        self.is_uniform = settings.shape != "kid_deep2" and not np.ptp(self._peaks, axis=1).any()

    def _flux(self, time: float) -> Array:
        settings, peaks = self._settings, self._peaks
        if settings.shape == "table":
            position = np.interp(time, settings.time, np.arange(len(peaks)))
            flux = np.maximum(1.0 - np.abs(position - np.arange(len(peaks))), 0.0) @ peaks
        elif settings.shape == "kid_deep2":  # a pulse that rises 10 km in 20 min
            height, age = self._edges / 1e4, time / 1200.0
            distance = (age + height - 1.0) ** 2 / (2.0 * 0.6**2) + (height - age) ** 2 / (
                2.0 * 0.2**2
            )
            flux = peaks[0] * np.exp(-distance / math.log(16.0 / 6.0))
        else:
            flux = peaks[0] * (
                1.0
                if settings.shape == "constant"
                else math.sin(math.pi * time / settings.duration)
            )
        return np.asarray(flux * math.exp(-time / (settings.decay_time or math.inf)))

    def updraft(self, time: float) -> Array:
        """The updraft at the centres of the layers [m s-1]."""
        speed = self._flux(time) * (time <= self.end) / self._density
        return np.asarray(0.5 * (speed[:-1] + speed[1:]))

    def lifted(self, start: float, end: float) -> Array:
        """The air [kg m-2] that passes upward through each edge."""
        times = start + 0.5 * (end - start) * (1.0 + _GAUSS_POINTS)
        return 0.5 * (end - start) * _GAUSS_WEIGHTS @ np.array([self._flux(time) for time in times])

    def longest_step(self, air_mass: Array) -> float:
        """The time in which no layer gives more than its air, or half if it may get less back."""
        peak = np.abs(self._peaks).max(axis=0)
        rate = (np.maximum(peak[:-1], peak[1:]) / air_mass).max() * (
            1.0 if self.is_uniform else 2.0
        )
        settings = self._settings
        changes = (
            np.diff(settings.time).min(initial=math.inf)
            if settings.shape == "table"
            else settings.duration or math.inf
        )
        return float(
            min(1.0 / rate if rate else math.inf, changes, settings.decay_time or math.inf)
        )
