"""A cell that is only partly cloudy, as a cloudy part and a clear part with precipitation.

Small particles are in the cloud, whose air is in balance with them. Large ones fill the largest
cloud fraction at or above their level: the overlap is maximal. The host cools both parts alike.
"""

from collections.abc import Callable, Mapping

import numpy as np

from parcelbin.constants import (
    HEAT_CAPACITY,
    RAIN_RADIUS,
    VAPOUR_GAS_CONSTANT,
    WATER_DENSITY,
    Array,
)
from parcelbin.core.case import Case
from parcelbin.core.process import Field
from parcelbin.core.state import Air, State
from parcelbin.model.subgrid.cells import CloudBorne
from parcelbin.numerics.sums import added
from parcelbin.particles.populations import (
    AEROSOL,
    COHORTS,
    ON_GRID,
    all_drops,
)
from parcelbin.particles.water import cell_water
from parcelbin.physics import koehler, thermodynamics
from parcelbin.physics.energy import Water, temperature_after
from parcelbin.physics.growth import resistance
from parcelbin.simd.functions import ratio

SMALLEST_FRACTION = 1e-4
_LONGEST_LAG = 15.0  # s, of the droplets behind the air; about that at the peak above a cloud base
_TRACE = 1e-12  # kg kg-1
_NOT_AMOUNTS = (
    "temperature",
    "pressure",
    "dry_air_density",
    "layer_thickness",
    "peak_supersaturation",
)


def _vapour_at(humidity: Array | float, air: Air) -> Array:
    partial = np.minimum(
        humidity * thermodynamics.saturation_pressure(air.temperature), 0.5 * air.pressure
    )
    return np.asarray(thermodynamics.mixing_ratio(air.pressure, partial))


class PartialCloud:
    def __init__(self, case: Case, top_down: bool) -> None:
        self._case, self._from_top = case, slice(None, None, 1 if top_down else -1)
        self._is_small = (case.grid.radius_centres < RAIN_RADIUS)[:, None, None]
        self._borne = CloudBorne(case) if case.modes else None
        growth = case.groups.get("condensation")
        self._accommodation = (
            (growth.mass_accommodation, growth.thermal_accommodation) if growth else (1.0, 1.0)
        )
        self._volume = np.array([1.0 / one.density for one in case.components])
        self._kappa_mass = np.array([one.kappa_mass for one in case.components])

    def _cloudy_vapour(self, state: State, before: Air, cloudy: Array, dt: float) -> Array:
        """The vapour with which the droplets take up just what the host's change sets free.

        Without droplets it is saturation, over any ice or else over water.
        """
        number, mass = all_drops(state)
        dry, kappa_mass = (
            added(one[1:, None, None, None] * mass[1:]) for one in (self._volume, self._kappa_mass)
        )
        radius, temperature = (
            koehler.wet_radius(ratio(mass[0], number), ratio(dry, number)),
            before.temperature,
        )
        curvature = koehler.curvature_factor(radius, koehler.kelvin_length(temperature))
        air = resistance(temperature, before.pressure, *self._accommodation)
        uptake = (
            4.0
            * np.pi
            * WATER_DENSITY
            * number
            * radius**2
            / ((air.vapour + air.heat) * radius + air.kinetic)
        )
        balance = ratio(
            added(uptake * curvature * koehler.water_activity(mass[0], kappa_mass)), added(uptake)
        )
        over_ice = 1.0 / thermodynamics.saturation_ratio_of_water_to_ice(temperature)
        otherwise = np.where(state.mass[1:, 0].sum(axis=(0, 1)) > _TRACE, over_ice, 1.0)
        has_droplets = mass[0].sum(axis=0) > _TRACE
        balanced = _vapour_at(
            np.where(has_droplets, np.clip(balance, 0.99, 1.01), otherwise), before
        )

        saturated, moistening = _vapour_at(1.0, before), state.vapour - before.vapour
        freed = moistening - (_vapour_at(1.0, state.air) - saturated)
        warming = thermodynamics.latent_heat(temperature) ** 2 / (
            HEAT_CAPACITY * VAPOUR_GAS_CONSTANT * temperature**2
        )
        relaxation = ratio(added(uptake), cloudy) * (
            1.0 / saturated + warming * self._case.has_latent_heating
        )
        lag = has_droplets / np.maximum(relaxation, 1.0 / _LONGEST_LAG)
        return np.asarray(balanced + moistening + freed * lag / max(dt, 1e-9))

    def _parts(
        self, state: State, before: Air, cloudy: Array, dt: float
    ) -> list[tuple[State, Air, Array]]:
        """The cloudy and the clear part, each with its air of before and its share of the cell."""
        raining = np.maximum.accumulate(cloudy[self._from_top], axis=0)[self._from_top]
        raining = np.where(raining > 0.0, raining, 1.0)
        cloud, clear, has_cloud = state.copy(), state.copy(), cloudy > 0.0
        for name in (name for name in (*ON_GRID, *COHORTS) if name in state):
            is_small = has_cloud & (self._is_small if name in ON_GRID else True)
            cloud[name][...] *= np.where(is_small, ratio(1.0, cloudy), 1.0 / raining) * has_cloud
            clear[name][...] *= np.where(is_small, 0.0, 1.0 / raining)
        if self._borne:  # the cloud has as many particles as the clear air, but some are droplets
            taken = ratio(self._borne(state)[0] * ratio(1.0 - cloudy, cloudy), state.aerosol_number)
            kept = np.maximum(1.0 - taken, 0.0)
            for name in (name for name in AEROSOL if name in state):
                cloud[name][...] *= kept
                clear[name][...] *= ratio(1.0 - cloudy * kept, 1.0 - cloudy)
        moistening = state.vapour - before.vapour
        inside = self._cloudy_vapour(state, before, cloudy, dt)
        cloud.vapour[:] = np.where(
            has_cloud, np.clip(inside, state.vapour, ratio(state.vapour, cloudy)), state.vapour
        )
        clear.vapour[:] = np.maximum(ratio(state.vapour - cloudy * cloud.vapour, 1.0 - cloudy), 0.0)
        return [
            (part, before._replace(vapour=np.maximum(part.vapour - moistening, 0.0)), share)
            for part, share in ((cloud, cloudy), (clear, raining - cloudy))
        ]

    def run(
        self,
        state: State,
        before: Air,
        cloudy: Array,
        dt: float,
        fields: Mapping[str, Field],
        step: Callable[[State, Air], None],
    ) -> None:
        """Give each part, with its air of before, to `step`, and add up their changes."""
        had = Water(*(values.reshape(cloudy.shape).copy() for values in cell_water(state)))
        names = [
            name
            for name in vars(state) | state.further
            if "level" in fields[name].axes and name not in _NOT_AMOUNTS
        ]
        for part, earlier, share in self._parts(state, before, cloudy, dt):
            if share.any():
                start = part.copy()
                step(part, earlier)
                for name in names:
                    state[name][...] += share * (part[name] - start[name])
                reached = np.where(share > 0.0, part.peak_supersaturation, -1.0)
                np.maximum(state.peak_supersaturation, reached, out=state.peak_supersaturation)
        for name in (name for name in names if fields[name].limits[0] == 0.0):
            np.maximum(state[name], 0.0, out=state[name])  # which mends rounding alone
        if self._case.has_latent_heating:
            has = Water(had.total, state.vapour, cell_water(state).ice.reshape(cloudy.shape))
            state.temperature[:] = temperature_after(state.temperature, had, has)
