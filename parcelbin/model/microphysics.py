"""The stepper that every driver and every host calls."""

import math

import numpy as np

from parcelbin import assembly
from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.state import DIMENSIONS, Air, State, array_shapes
from parcelbin.model import initial
from parcelbin.model.checks import RANGES, RangeCheck, check_layout
from parcelbin.model.repair import Repairer, Repairs
from parcelbin.simd.threads import available_threads

# The repairer's own pass covers the large arrays.
_check_small_arrays = RangeCheck(
    *(name for name in RANGES if not {"bin", "aerosol_bin"} & set(DIMENSIONS[name]))
)
_check_air_before = RangeCheck(*Air._fields, owner="air_before")


class Microphysics:
    """All microphysics of a case, without forcing or advection.

    A step depends on the case and the state alone: not on earlier calls, on the other columns of
    the state, or on the number of `threads` (by default, all that the process may use). With
    `top_down`, level 0 is the highest.
    """

    def __init__(self, case: Case, *, threads: int | None = None, top_down: bool = False) -> None:
        if not isinstance(case, Case):
            raise TypeError("Microphysics takes the result of parcelbin.load_case.")
        if threads is not None and threads < 1:
            raise ValueError(f"threads must be at least 1, not {threads}.")
        threads = threads or available_threads()
        self._case, self._top_down = case, top_down
        self._shapes: dict[str, tuple[int, ...]] = {}
        self._processes = assembly.processes(case, threads, top_down)
        self._repairer = Repairer(
            case.grid, case.components, case.modes, case.has_latent_heating, top_down, threads
        )

    def initial_state(self, n_columns: int = 1) -> State:
        """The case's starting state, the same in every column."""
        if n_columns < 1:
            raise ValueError(f"n_columns must be at least 1, not {n_columns}.")
        return initial.initial_state(self._case, n_columns, self._top_down)

    def step(
        self, state: State, dt: float, *, air_before: tuple[Array, Array, Array] | None = None
    ) -> Repairs:
        """Advance the state by `dt` seconds, in place, and count the repairs that it needed first.

        An unusable state is refused unchanged.

        `air_before` is the temperature, pressure and vapour from before the caller's own dynamics
        changed them in this step. Condensation then meets that change gradually. Without it, all of
        the step's cooling comes at once, and too many droplets activate.
        """
        if not 0.0 <= dt < math.inf:
            raise ValueError(f"dt must be a number of seconds from zero up, not {dt}.")
        self._check(state)
        before = state.air if air_before is None else Air(*air_before)
        if air_before is not None:
            for name, values in zip(Air._fields, before, strict=True):
                check_layout(name, values, state.temperature.shape, "air_before")
            _check_air_before(before)
        repairs = self._repairer.repair(state)
        self._run_processes(state, float(dt), before)
        return repairs

    def _run_processes(self, state: State, dt: float, before: Air) -> None:
        for process in self._processes.values():
            process.step(state, dt, before)

    def _check(self, state: State) -> None:
        cells, shapes = np.shape(state.temperature), self._shapes
        if len(cells) != 2:
            raise ValueError("state.temperature must have the shape (level, column).")
        if shapes.get("temperature") != cells:
            sizes = self._case.sizes | {"level": cells[0], "column": cells[1]}
            shapes = self._shapes = array_shapes(sizes)
        for name, shape in shapes.items():
            check_layout(name, getattr(state, name), shape)
        _check_small_arrays(state)
        if "sedimentation" in self._processes and cells[0] > 1:
            ground, top = state.pressure[[-1, 0] if self._top_down else [0, -1]]
            if (top > ground).any():
                raise ValueError(
                    f"the pressure rises with height, so rain would fall upwards. Set top_down to "
                    f"{not self._top_down}, or reverse the levels."
                )
