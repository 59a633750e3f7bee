"""How often the processes meet within a step, and what the air does meanwhile."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from parcelbin.constants import Indices
from parcelbin.core.case import Case
from parcelbin.core.state import BASIC_FIELDS, Air, State
from parcelbin.numerics.water import cell_water
from parcelbin.processes import running_processes

# s. In the first, new crystals hardly begin to grow. In the second, rain falls about one layer.
_LONGEST_TURN, _LONGEST_FALL = 10.0, 5.0
# Rain collects cloud at about 6 m3 kg-1 s-1 (Long 1974), and may take an eighth of it in a turn.
_MOST_EXPOSURE = 0.02  # kg m-3 s, of the condensate
_MOST_PARTS = 16


def longest_turn(case: Case, with_driver: bool = False) -> float:
    """For how long one process may run alone [s]. `with_driver`, the air's motion is one more."""
    processes = running_processes(case.groups)
    if len(processes) + with_driver < 2 or case.run.couples_once(case.groups):
        return math.inf
    return _LONGEST_FALL if any(one.crosses_levels for one in processes) else _LONGEST_TURN


def divides_turns(case: Case) -> bool:
    return "coagulation" in case.groups and longest_turn(case) < math.inf


def parts_of_turn(state: State, dt: float) -> Indices:
    """How often each column's processes must meet within a turn, as its thickest cloud rains."""
    total, vapour, _ = cell_water(state)
    condensate = (total - vapour).reshape(state.vapour.shape) * state.dry_air_density
    parts = np.ceil(condensate.max(axis=0) * (dt / _MOST_EXPOSURE))
    return np.asarray(np.clip(parts, 1, _MOST_PARTS), dtype=np.intp)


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


def count_turns(dt: float, longest: float) -> int:
    return max(1, math.ceil(dt / longest * (1.0 - 1e-9)))


def _gradually(state: State, before: Air, n_turns: int) -> Iterator[Air]:
    """Undo the air's change since `before`, and redo a part of it for each turn."""
    end_pressure = state.pressure.copy()
    pending = Air(*(now - then for now, then in zip(state.air, before, strict=True)))
    for now, then in zip(state.air, before, strict=True):
        now[:] = then
    for remaining in range(n_turns, 0, -1):
        earlier = Air(*(values.copy() for values in state.air))
        for values, change in zip(state.air, pending, strict=True):
            part = np.maximum(change / remaining, -values)  # the vapour may have to wait for drops
            values += part
            change -= part
        if remaining == 1:
            state.pressure[:] = end_pressure
        yield earlier


def in_turns(state: State, before: Air | None, n_turns: int) -> Iterator[Air | None]:
    """Yields the air from before each turn, if it changes. Leaves the flux at its mean."""
    if n_turns == 1:
        yield before
        return
    flux = np.zeros_like(state.precipitation_flux)
    for earlier in _gradually(state, before, n_turns) if before else [None] * n_turns:
        yield earlier
        flux += state.precipitation_flux
    state.precipitation_flux[:] = flux / n_turns
