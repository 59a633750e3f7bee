"""A closed, adiabatic parcel with a prescribed vertical speed."""

import math

from parcelbin.config.case import Case
from parcelbin.constants import DRY_AIR_GAS_CONSTANT, GRAVITY, HEAT_CAPACITY
from parcelbin.drivers.box import Box
from parcelbin.io.variables import Values
from parcelbin.model import Microphysics
from parcelbin.physics.thermodynamics import dry_air_density, virtual_factor

_LONGEST_RISE = 10.0  # m in one call of the microphysics, so that pressure follows latent heating


class Parcel(Box):
    def __init__(self, case: Case, model: Microphysics) -> None:
        super().__init__(case, model)
        self._updraft: float = case.groups["parcel"].updraft
        self._height = 0.0

    def advance(self, time: float, dt: float) -> None:
        state = self.state
        n_parts = max(1, math.ceil(abs(self._updraft) * dt / _LONGEST_RISE))
        rise = self._updraft * dt / n_parts
        cooling = GRAVITY / HEAT_CAPACITY * rise
        for _ in range(n_parts):
            before = self.copy_air()
            temperature, pressure, vapour = (values.item() for values in before)
            virtual_temperature = (temperature - 0.5 * cooling) * virtual_factor(vapour)
            pressure *= math.exp(-GRAVITY * rise / (DRY_AIR_GAS_CONSTANT * virtual_temperature))
            state.temperature[:], state.pressure[:] = temperature - cooling, pressure
            self.step_moved_air(dt / n_parts, before)
            state.dry_air_density[:] = dry_air_density(*(values.item() for values in state.air))
        self._height = self._updraft * (time + dt)

    def output(self) -> Values:
        return {"parcel_height": self._height}
