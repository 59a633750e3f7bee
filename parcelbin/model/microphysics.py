"""The stepper that every driver and every host calls."""

import math

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.process import Execution
from parcelbin.core.state import BASIC_FIELDS, Air, State, by_cell
from parcelbin.errors import warn
from parcelbin.model import initial
from parcelbin.model.audit import Audit
from parcelbin.model.checks import RangeCheck, check_layout
from parcelbin.model.fields import array_shapes, fields_of, properties_of
from parcelbin.model.repair import Repairer, Repairs, has_bins
from parcelbin.processes import running_processes
from parcelbin.simd.threads import available_threads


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
        execution = Execution(threads or available_threads(), top_down)
        processes, properties = running_processes(case.groups), properties_of(case.groups)
        self._case, self._top_down, self._fields = case, top_down, fields_of(case)
        self._steppers = {process.name: process.prepare(case, execution) for process in processes}
        self._crosses_levels = any(process.crosses_levels for process in processes)
        fields = list(self._fields.values())
        self._repairer = Repairer(case, fields, properties, execution)
        small = [field for field in fields if "level" in field.axes and not has_bins(field)]
        self._check_ranges = RangeCheck(small, properties)
        self._check_air = RangeCheck(
            [self._fields[name] for name in Air._fields], owner="air_before"
        )
        self._further = [name for name in self._fields if name not in BASIC_FIELDS]
        self._shapes: dict[str, tuple[int, ...]] = {}
        self._audit: Audit | None = None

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
            shapes = dict.fromkeys(Air._fields, state.temperature.shape)
            check_layout(before._asdict(), shapes, "air_before")
            self._check_air.check(before)
        repairs = self._repairer.repair(state)
        if self._audit:
            self._audit.run(self._steppers, state, float(dt), before)
        else:
            for stepper in self._steppers.values():
                stepper.step(state, float(dt), before)
        return repairs

    def _complete(self, state: State, shapes: dict[str, tuple[int, ...]]) -> None:
        """A program that knows only the basic fields gets the others at their start values."""
        if unknown := sorted(state.further.keys() - set(self._further)):
            raise ValueError(f"state.further has {', '.join(unknown)}, which this case has not.")
        if missing := [name for name in self._further if name not in state.further]:
            warn(f"the state lacks {', '.join(missing)}, so these start anew. Keep state.further.")
            given = {name: by_cell(state[name]) for name in (*Air._fields, "mass", "aerosol_mass")}
            for name in missing:
                field, state.further[name] = self._fields[name], np.empty(shapes[name])
                cells = by_cell(state[name]) if "level" in field.axes else state[name]
                cells[...] = initial.start_value(field, self._case, given)

    def _check(self, state: State) -> None:
        cells, shapes = np.shape(state.temperature), self._shapes
        if len(cells) != 2:
            raise ValueError("state.temperature must have the shape (level, column).")
        if shapes.get("temperature") != cells:
            sizes = self._case.sizes | {"level": cells[0], "column": cells[1]}
            shapes = self._shapes = array_shapes(self._fields.values(), sizes)
        if self._further or state.further:
            check_layout(vars(state), {name: shapes[name] for name in BASIC_FIELDS})
            self._complete(state, shapes)
        check_layout(vars(state) | state.further, shapes)
        self._check_ranges(state)
        if self._crosses_levels and cells[0] > 1:
            ground = -1 if self._top_down else 0
            if np.count_nonzero(state.pressure[-1 - ground] > state.pressure[ground]):
                raise ValueError(
                    f"the pressure rises with height, so rain would fall upwards. Set top_down to "
                    f"{not self._top_down}, or reverse the levels."
                )


def start_audit(model: Microphysics, case: Case) -> Audit:
    """Have the model's further steps watched, by a new audit."""
    model._audit = Audit(case)
    return model._audit
