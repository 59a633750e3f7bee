"""The stepper that every driver and every host calls."""

import math

import numpy as np

from parcelbin import assembly, initial
from parcelbin.config.case import Case
from parcelbin.constants import Array
from parcelbin.processes import Process
from parcelbin.processes.state_check import check_array
from parcelbin.simd.threads import available_threads
from parcelbin.state import Air, State, array_shapes


class Microphysics:
    """All microphysics of a case, without forcing or advection.

    A step depends on the case and the state alone: not on earlier calls, on the other columns of
    the state, or on the number of `threads` (by default, all that the process may use).
    """

    def __init__(self, case: Case, *, threads: int | None = None) -> None:
        if not isinstance(case, Case):
            raise TypeError("Microphysics takes the result of parcelbin.load_case.")
        if threads is not None and threads < 1:
            raise ValueError(f"threads must be at least 1, not {threads}.")
        self._case = case
        self._processes = assembly.processes(case, threads or available_threads())

    def initial_state(self, n_columns: int = 1) -> State:
        """The case's starting state, the same in every column."""
        if n_columns < 1:
            raise ValueError(f"n_columns must be at least 1, not {n_columns}.")
        return initial.initial_state(self._case, n_columns)

    def step(
        self, state: State, dt: float, *, air_before: tuple[Array, Array, Array] | None = None
    ) -> None:
        """Advance the state by `dt` seconds, in place. An unusable state is refused unchanged.

        `air_before` is the temperature, pressure and vapour from before the caller's own dynamics
        changed them in this step. Condensation then meets that change gradually. Without it, all of
        the step's cooling comes at once, and too many droplets activate.
        """
        if not 0.0 <= dt < math.inf:
            raise ValueError(f"dt must be a number of seconds from zero up, not {dt}.")
        self._check(state)
        before = state.air if air_before is None else Air(*air_before)
        if air_before is not None:
            for name, values in before._asdict().items():
                check_array(name, values, state.temperature.shape, owner="air_before")
        for process in self._processes:
            self._run(process, state, float(dt), before)

    def _run(self, process: Process, state: State, dt: float, before: Air) -> None:
        process.step(state, dt, before)

    def _check(self, state: State) -> None:
        if np.ndim(state.temperature) != 2:
            raise ValueError("state.temperature must have the shape (level, column).")
        n_levels, n_columns = np.shape(state.temperature)
        shapes = array_shapes(self._case.sizes | {"level": n_levels, "column": n_columns})
        for name, shape in shapes.items():
            check_array(name, getattr(state, name), shape)
