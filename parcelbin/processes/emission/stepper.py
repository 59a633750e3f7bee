"""Adds what the source emits within a step, for the part of each layer that it covers."""

import math
from typing import NamedTuple

import numpy as np

from parcelbin.constants import WATER_DENSITY, Array
from parcelbin.core.case import Case
from parcelbin.core.process import Execution
from parcelbin.core.state import Air, State
from parcelbin.processes.aerosol import counting, number_counter

COUNTER = number_counter("emitted_number", "particles added to the mode", lambda _: True)


class _Flux(NamedTuple):
    """What is emitted per m3 and second, with the aerosol bins last."""

    number: Array
    mass: Array
    properties: Array


def _flux(case: Case, execution: Execution, window: tuple[float, float]) -> _Flux:
    """The flux of the modes that are emitted in this window."""
    settings, numbers, masses = case.groups["emission"], [], []
    rates = [0.0] * (len(case.modes) - len(settings.number_rate))
    rates += [
        rate if own == window else 0.0
        for rate, own in zip(settings.number_rate, settings.windows, strict=True)
    ]
    for mode, rate in zip(case.modes, rates, strict=True):
        number, as_water = mode.spectrum(mode.radius_edges)
        numbers.append(rate * number)
        masses.append(np.outer(mode.mass_fractions, rate * as_water * mode.density / WATER_DENSITY))
    number, mass = np.concatenate(numbers), np.hstack(masses)
    starts = [
        one.start_for(case, number[:, None], mass[..., None])[:, 0] for one in execution.properties
    ]
    return _Flux(number, mass, np.reshape(starts, (-1, number.size)))


class Source:
    def __init__(self, case: Case, execution: Execution) -> None:
        self._case, self._settings = case, case.groups["emission"]
        self._upwards = slice(None, None, -1 if execution.top_down else 1)
        self._fluxes = {one: _flux(case, execution, one) for one in self._settings.windows}

    def _covered(self, state: State) -> Array | float:
        """The share of each layer that the source covers."""
        thickness, base = state.layer_thickness[self._upwards], self._settings.layer_base
        tops = np.cumsum(thickness, axis=0)
        ends = np.clip([tops - thickness, tops], base, self._settings.layer_top or math.inf)
        return np.asarray((ends[1] - ends[0]) / thickness)[self._upwards]

    def step(self, state: State, dt: float, air_before: Air) -> None:
        clock = state["emission_clock"]
        for window, flux in self._fluxes.items():
            start, end = np.clip([clock, clock + dt], *window)
            if (end > start).any():
                self._add(state, flux, (end - start) * self._covered(state) / state.dry_air_density)
        clock += dt

    def _add(self, state: State, flux: _Flux, time_per_density: Array) -> None:
        with counting(self._case, state, COUNTER.name):
            state.aerosol_number += np.multiply.outer(flux.number, time_per_density)
        for kind, rates in (("mass", flux.mass), ("properties", flux.properties)):
            if rates.size:
                state[f"aerosol_{kind}"][...] += np.multiply.outer(rates, time_per_density)
                state[f"emitted_{kind}"][...] += np.multiply.outer(
                    rates.sum(axis=1), time_per_density
                )
