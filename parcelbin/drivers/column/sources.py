"""What a column's air is given besides its motion: heat, vapour, and a pull towards a profile."""

import numpy as np

from parcelbin.constants import HEAT_CAPACITY, Array
from parcelbin.core.case import Case
from parcelbin.core.state import State
from parcelbin.core.time_height import TimeHeight
from parcelbin.drivers.column.forcing_keys import PROFILE_KEYS, SURFACE_KEYS
from parcelbin.errors import InputError
from parcelbin.particles.water import cell_water
from parcelbin.physics.energy import heat_capacity
from parcelbin.physics.thermodynamics import exner, latent_heat


def _vapour_source(case: Case, heights: Array, air_mass: Array) -> Array:
    """The source of vapour [kg kg-1 s-1] in the layers at these heights."""
    settings = case.groups["forcing"]
    weight = np.interp(heights, settings.source_height, settings.source_weight)
    if not weight @ air_mass > 0.0:
        raise InputError(
            f"{case.name}: forcing.source_weight adds up to nothing in the column. Make its sum "
            "positive."
        )
    return np.asarray(weight * (settings.source_rate_mm_h / 3600.0) / (weight @ air_mass))


class Sources:
    def __init__(self, case: Case) -> None:
        self._case, self._settings = case, case.groups["forcing"]
        settings = self._settings
        self._tables = {
            name: TimeHeight.of_keys(
                settings.time, settings.height * (name in PROFILE_KEYS), values
            )
            for name in (*PROFILE_KEYS, *SURFACE_KEYS)
            if (values := getattr(settings, name))
        }

    def apply(self, state: State, edges: Array, air_mass: Array, time: float, dt: float) -> float:
        """Apply a step's sources to layers with these edges, and give the new water [kg m-2]."""
        centres, temperature = 0.5 * (edges[:-1] + edges[1:]), state.temperature[:, 0]
        now = {name: one.at(time + 0.5 * dt, centres) for name, one in self._tables.items()}
        warming, added = (
            dt * now.get(name, np.zeros_like(centres)) for name in ("heating", "moistening")
        )
        if self._settings.source_height:
            added += dt * _vapour_source(self._case, centres, air_mass)
        water = cell_water(state)
        if depth := self._settings.flux_depth:
            share = np.diff(np.minimum(edges, depth)) / np.diff(edges)
            share *= dt / (share @ air_mass)
            warming += now.get("sensible_heat_flux", 0.0) * share / heat_capacity(water)
            added += now.get("latent_heat_flux", 0.0) * share / latent_heat(temperature[0])
        if "nudging_theta" in now:
            cleared = temperature - latent_heat(temperature) / HEAT_CAPACITY * (
                water.total - water.vapour
            )
            wanted = now["nudging_theta"] * exner(state.pressure[:, 0])
            warming -= np.expm1(-dt * now["theta_nudging_rate"]) * (wanted - cleared)
        if "nudging_water" in now:
            added -= np.expm1(-dt * now["water_nudging_rate"]) * (
                now["nudging_water"] - water.total
            )
        added = np.maximum(added, -state.vapour[:, 0])
        temperature += warming
        state.vapour[:, 0] += added
        return float(added @ air_mass)
