"""A parcel whose pressure, and perhaps temperature, follow a table."""

import math
from itertools import pairwise

import numpy as np

from parcelbin.constants import DRY_AIR_GAS_CONSTANT, GRAVITY, HEAT_CAPACITY
from parcelbin.drivers.contract import Cloud, copy_air
from parcelbin.drivers.parcel.driver import LONGEST_RISE, Parcel
from parcelbin.drivers.parcel.fallout import LONGEST_FALL
from parcelbin.physics.energy import adiabatic_exponent
from parcelbin.physics.thermodynamics import virtual_factor


class Trajectory(Parcel):
    """A given path, whose height is that of hydrostatic air of its own temperature."""

    def __init__(self, cloud: Cloud) -> None:
        super().__init__(cloud)
        self._times = np.array(self._settings.time)
        self._tables = [
            np.array(one) for one in (self._settings.pressure, self._settings.temperature) if one
        ]
        self.speed = self._rise_to(self._settings.pressure[1]) / self._settings.time[1]

    def _at(self, time: float) -> list[float]:
        return [float(np.interp(time, self._times, values)) for values in self._tables]

    def _rise_to(self, pressure: float) -> float:
        state = self.state
        virtual = (state.temperature * virtual_factor(state.vapour)).item()
        return float(
            DRY_AIR_GAS_CONSTANT * virtual / GRAVITY * math.log(state.pressure.item() / pressure)
        )

    def _count_steps(self, start: float, end: float) -> int:
        pressure, *temperature = self._at(end)
        cooling = abs(temperature[0] - self.state.temperature.item()) if temperature else 0.0
        rise = max(abs(self._rise_to(pressure)), cooling * HEAT_CAPACITY / GRAVITY)
        falls = (end - start) / LONGEST_FALL * bool(self._settings.fallout_depth)
        return max(math.ceil(max(rise / LONGEST_RISE, falls) - 1e-9), 1)

    def advance(self, time: float, dt: float) -> None:
        marks = self._times[
            (self._times > time + 1e-9 * dt) & (self._times < time + dt * (1.0 - 1e-9))
        ]
        for first, last in pairwise([time, *marks.tolist(), time + dt]):
            for start, end in pairwise(
                np.linspace(first, last, self._count_steps(first, last) + 1).tolist()
            ):
                state, before, (pressure, *temperature) = (
                    self.state,
                    copy_air(self.state),
                    self._at(end),
                )
                rise, ratio = self._rise_to(pressure), pressure / state.pressure.item()
                state.temperature[:] = (
                    temperature or state.temperature * ratio ** adiabatic_exponent(self._water())
                )
                state.pressure[:] = pressure
                self._arrive(before, end - start, rise, rise / (end - start))
                if self._room_above() <= 0.0:
                    self.stopped_at = end
                    return
