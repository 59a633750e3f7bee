"""A host's own precision, mixing ratios and constants, and its levels above the weather."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.process import Field, Heat
from parcelbin.core.state import BASIC_FIELDS, Air, State
from parcelbin.particles.populations import PARTICLE_FIELDS
from parcelbin.particles.water import cell_water

LOWEST_PRESSURE = 100.0  # Pa
_MOST_CONDENSATE = 1e-8  # kg kg-1, in a cell that counts as clear
# Of a cell that is passed over. Any other of its amounts is zero meanwhile.
_STAND_IN = {"temperature": 250.0, "pressure": LOWEST_PRESSURE, "dry_air_density": 1.4e-3}
_NOT_PER_KG = (*_STAND_IN, "layer_thickness", "peak_supersaturation", "cohort_variance")


class Constants(NamedTuple):
    """A host's own, with which its check of the energy then closes."""

    vaporisation_heat: float  # J kg-1
    fusion_heat: float  # J kg-1
    heat_capacity: float  # J kg-1 K-1

    def check(self) -> None:
        for name, value, usual in zip(self._fields, self, (2.5e6, 3.3e5, 1005.0), strict=True):
            if not 0.7 * usual < value < 1.3 * usual:
                raise ValueError(f"{name} is {value:g}, and must be near {usual:g} in SI units.")


def _arrays(state: State) -> dict[str, Array]:
    return vars(state) | state.further


def is_single(state: State) -> bool:
    return getattr(state.temperature, "dtype", None) == np.float32 and all(
        getattr(values, "dtype", None) == np.float32 for values in _arrays(state).values()
    )


def as_type(state: State, kind: type) -> State:
    copied = State(*(np.array(state[name], kind, order="C") for name in BASIC_FIELDS))
    copied.further = {name: np.array(one, kind, order="C") for name, one in state.further.items()}
    return copied


def _per_kg(state: State, fields: Mapping[str, Field]) -> list[Array]:
    names = (name for name in _arrays(state) if name in fields and name not in _NOT_PER_KG)
    return [state[name] for name in names if "level" in fields[name].axes]


def _water(state: State) -> Array:
    return cell_water(state).total.reshape(state.vapour.shape)


def to_moist_air(state: State, fields: Mapping[str, Field]) -> None:
    factor = 1.0 + _water(state)
    state.dry_air_density *= factor
    for values in _per_kg(state, fields):
        values /= factor


@contextmanager
def in_own_terms(
    state: State,
    fields: Mapping[str, Field],
    is_moist: bool,
    check: Callable[[State], None],
    changes: bool,
) -> Iterator[tuple[State, Array | float]]:
    """A state in doubles and per kg of dry air, with the factor on its amounts.

    If it `changes` without an error, the host's state gets the result. Its air keeps its mass.
    """
    if not (is_moist or is_single(state)):
        check(state)
        yield state, 1.0
        return
    own, factor = as_type(state, np.float64), np.ones(np.shape(state.vapour))
    check(own)
    if is_moist:
        factor = 1.0 / (1.0 - np.clip(_water(own), 0.0, 0.5))
        own.dry_air_density /= factor
    for values in _per_kg(own, fields):
        values *= factor
    yield own, factor
    if changes:
        for values in _per_kg(own, fields):
            values /= factor
        for name, values in _arrays(own).items():
            if name not in state:
                state.further[name] = values.astype(state.vapour.dtype)
            elif name not in ("pressure", "dry_air_density", "layer_thickness"):
                state[name][...] = values


@contextmanager
def passing_over_thin_air(
    state: State, before: Air | None, fields: Mapping[str, Field]
) -> Iterator[Air | None]:
    """Clear cells above the model's range are empty and harmless meanwhile. Yields `before`."""
    pressure = np.minimum(state.pressure, before.pressure) if before else state.pressure
    if not pressure.min() < LOWEST_PRESSURE:
        yield before
        return
    is_thin = (pressure >= 0.0) & (pressure < LOWEST_PRESSURE)
    masses = (state[names[1]][..., is_thin] for names in PARTICLE_FIELDS[1:] if names[1] in state)
    condensate = (
        sum(np.abs(one).reshape(-1, one.shape[-1]).sum(axis=0) for one in masses)
        if is_thin.any()
        else 0.0
    )
    is_thin[is_thin] = condensate < _MOST_CONDENSATE
    names = [name for name in _arrays(state) if "level" in fields[name].axes]
    saved = {name: state[name][..., is_thin] for name in names}
    try:
        for name in names:
            state[name][..., is_thin] = _STAND_IN.get(name, float(name == "layer_thickness"))
        yield before and Air(
            *(np.where(is_thin, *both) for both in zip(state.air, before, strict=True))
        )
    finally:
        for name, values in saved.items():
            state[name][..., is_thin] = values


@contextmanager
def heating_as_in_host(state: State, constants: Constants | None, heat: Heat) -> Iterator[None]:
    """Let a host's constants give the warming by processes with this kind of `heat`."""
    if constants is None or heat is Heat.SOURCE:
        yield
        return
    if heat is Heat.CARRIED:
        temperature = state.temperature.copy()
        yield
        state.temperature[:] = temperature
        return
    temperature, vapour, ice = state.temperature.copy(), state.vapour.copy(), cell_water(state).ice
    yield
    frozen = (cell_water(state).ice - ice).reshape(vapour.shape)
    latent = constants.vaporisation_heat * (vapour - state.vapour) + constants.fusion_heat * frozen
    state.temperature[:] = temperature + latent / constants.heat_capacity
