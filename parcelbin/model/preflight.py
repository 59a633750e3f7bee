"""What a state must pass before a step: its arrays, their ranges, and their repair."""

import numpy as np

from parcelbin.core.case import Case
from parcelbin.core.process import Execution, Scope
from parcelbin.core.state import BASIC_FIELDS, State
from parcelbin.errors import warn
from parcelbin.model import initial
from parcelbin.model.checks import RangeCheck, check_layout
from parcelbin.model.fields import array_shapes, fields_of, properties_of
from parcelbin.model.repair import Repairer, has_bins
from parcelbin.processes import running_processes


class Preflight:
    """Checks and repairs those states of a case that have the same further fields."""

    def __init__(self, case: Case, further: frozenset[str], execution: Execution) -> None:
        self._case, self._top_down, self._fields = (
            case,
            execution.top_down,
            fields_of(case, optional=further),
        )
        fields, properties = list(self._fields.values()), properties_of(case)
        self._crosses_levels = any(
            one.scope is Scope.COLUMN for one in running_processes(case.groups)
        )
        self.repair = Repairer(case, fields, properties, execution).repair
        small = [field for field in fields if "level" in field.axes and not has_bins(field)]
        self._check_ranges = RangeCheck(small, properties)
        self._further = [name for name in self._fields if name not in BASIC_FIELDS]
        self._shapes: dict[str, tuple[int, ...]] = {}

    def _complete(self, state: State, shapes: dict[str, tuple[int, ...]]) -> None:
        """A program that knows only the basic fields gets the others at their start values."""
        if unknown := sorted(state.further.keys() - set(self._further)):
            raise ValueError(f"state.further has {', '.join(unknown)}, which this case has not.")
        if missing := [name for name in self._further if name not in state.further]:
            warn(f"the state lacks {', '.join(missing)}, so these start anew. Keep state.further.")
            for name in missing:
                state.further[name] = np.empty(shapes[name])
                initial.start_anew(self._fields[name], self._case, state)

    def check_layout(self, state: State) -> None:
        cells, shapes = np.shape(state.temperature), self._shapes
        if len(cells) != 2:
            raise ValueError("state.temperature must have the shape (level, column).")
        if shapes.get("temperature") != cells:
            sizes = self._case.sizes | {"level": cells[0], "column": cells[1]}
            shapes = self._shapes = array_shapes(self._fields.values(), sizes)
        if state.further.keys() != set(self._further):
            check_layout(vars(state), {name: shapes[name] for name in BASIC_FIELDS})
            self._complete(state, shapes)
        check_layout(vars(state) | state.further, shapes)

    def check_values(self, state: State) -> None:
        self._check_ranges(state)
        if self._crosses_levels and len(state.pressure) > 1:
            ground = -1 if self._top_down else 0
            if np.count_nonzero(state.pressure[-1 - ground] > state.pressure[ground]):
                raise ValueError(
                    f"the pressure rises with height, so rain would fall upwards. Set top_down to "
                    f"{not self._top_down}, or reverse the levels."
                )
