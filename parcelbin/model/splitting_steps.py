"""The steps and sub-cycles of the operator splitting, and what the air does meanwhile."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from parcelbin.constants import Indices
from parcelbin.core.case import Case
from parcelbin.core.state import BASIC_FIELDS, Air, State
from parcelbin.numerics.sums import added
from parcelbin.particles.water import cell_water
from parcelbin.processes import running_processes

# s, at the usual tolerance, with a notable share of the water in drops above 2 m s-1.
_LONGEST_IN_RAIN, _NOTABLE_SHARE, _FAST_RADIUS = 15.0, 0.05, 250e-6
_MOST_SUBCYCLES = 16


def longest_splitting_step(case: Case, with_driver: bool = False) -> float:
    """The time for which one process may run alone [s]. `with_driver`, the air's motion is one.

    A process that sets no limit does not count, and one alone needs no splitting.
    """
    limits = [process.longest_step(case) for process in running_processes(case.groups)]
    limits = [limit for limit in limits if limit < math.inf]
    if len(limits) + with_driver < 2 or case.run.couples_once(case.groups):
        return math.inf
    return min(limits) / case.run.refinement


class Subcycling(NamedTuple):
    """The limits beyond which a splitting step is taken in sub-cycles."""

    condensate_time: float
    first_fast_bin: int
    longest_in_rain: float


def subcycling_of(case: Case) -> Subcycling | None:
    limits = (process.largest_condensate_time(case) for process in running_processes(case.groups))
    condensate_time, refinement = min(limits, default=math.inf), case.run.refinement
    if math.inf in (longest_splitting_step(case), condensate_time):
        return None
    first = int(np.searchsorted(case.grid.radius_centres, _FAST_RADIUS))
    return Subcycling(condensate_time / refinement, first, _LONGEST_IN_RAIN / refinement)


def count_subcycles(state: State, dt: float, subcycling: Subcycling) -> Indices:
    """The sub-cycles that each column needs in a splitting step, as its thickest cloud rains."""
    total, vapour, _ = cell_water(state)
    condensate = (total - vapour).reshape(state.vapour.shape) * state.dry_air_density
    most = condensate.max(axis=0)
    n_subcycles = np.ceil(most * (dt / subcycling.condensate_time))
    if dt > subcycling.longest_in_rain * (1.0 + 1e-9):
        fast = added(state.mass[0, 0, subcycling.first_fast_bin :])
        has_rain = (fast * state.dry_air_density).max(axis=0) > _NOTABLE_SHARE * most
        n_subcycles = np.maximum(
            n_subcycles, has_rain * count_steps(dt, subcycling.longest_in_rain)
        )
    return np.minimum(np.maximum(n_subcycles, 1.0), _MOST_SUBCYCLES).astype(np.intp)


@contextmanager
def some_columns(state: State, chosen: Indices) -> Iterator[State]:
    """A state of these columns alone, whose changes reach the whole in the end."""
    if chosen.size == state.vapour.shape[1]:
        yield state
        return
    part = State(*(state[name].take(chosen, axis=-1) for name in BASIC_FIELDS))
    part.further = {name: values.take(chosen, axis=-1) for name, values in state.further.items()}
    yield part
    for name in (*BASIC_FIELDS, *state.further):
        state[name][..., chosen] = part[name]


def count_steps(dt: float, longest: float) -> int:
    return max(1, math.ceil(dt / longest * (1.0 - 1e-9)))


def _gradually(state: State, before: Air, n_steps: int) -> Iterator[Air]:
    """Undo the air's change since `before`, and redo a part of it for each splitting step."""
    end_pressure = state.pressure.copy()
    pending = Air(*(now - then for now, then in zip(state.air, before, strict=True)))
    for now, then in zip(state.air, before, strict=True):
        now[:] = then
    for remaining in range(n_steps, 0, -1):
        earlier = Air(*(values.copy() for values in state.air))
        for values, change in zip(state.air, pending, strict=True):
            part = np.maximum(change / remaining, -values)  # the vapour may have to wait for drops
            values += part
            change -= part
        if remaining == 1:
            state.pressure[:] = end_pressure
        yield earlier


def in_splitting_steps(state: State, before: Air | None, n_steps: int) -> Iterator[Air | None]:
    """Yield the air from before each splitting step, if it changes. Leave the flux at its mean."""
    if n_steps == 1:
        yield before
        return
    flux = np.zeros_like(state.precipitation_flux)
    for earlier in _gradually(state, before, n_steps) if before else [None] * n_steps:
        yield earlier
        flux += state.precipitation_flux
    state.precipitation_flux[:] = flux / n_steps
