"""The variables of a run's output, and their values at one time.

The ordinary variables hold most of the state, and one more packs the rest for a restart. They show
neither cohorts nor moving layers, so a further one has those, for the last time alone.
"""

from collections.abc import Mapping

import numpy as np

from parcelbin.config.declared import is_written, outputs_of
from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import LIQUID
from parcelbin.core.outputs import Constant, Snapshot, Stored, Values, Variable
from parcelbin.core.state import State
from parcelbin.model.fields import COHORT_VARIANCE, EMITTED_PROPERTIES, fields_of, process_fields
from parcelbin.particles.cohorts import dissolve_cohorts
from parcelbin.particles.populations import (
    COHORTS,
    ON_GRID,
)

# With only some of the state among the chosen variables, the second takes the place of the first.
PACKED = {
    "restart_values": Variable(
        ("time", "restart_value"),
        {"units": "1", "long_name": "the rest of the state, for a restart"},
    ),
    "last_state": Variable(
        ("restart_value",),
        {"units": "1", "long_name": "the rest of the state at the last time, for a restart"},
    ),
    "hidden_state": Variable(
        ("hidden_value",),
        {"units": "1", "long_name": "cohorts and moving layers at the last time, for a restart"},
    ),
}
OF_LAST_TIME = [name for name, variable in PACKED.items() if "time" not in variable.axes]


def pack(values: Mapping[str, Array | float]) -> Array:
    return np.concatenate(list(values.values()), axis=None)


def layout_of(values: Mapping[str, Array | float]) -> str:
    return " ".join(f"{name}:{np.size(one)}" for name, one in values.items())


def with_drops_in_bins(case: Case, state: State) -> State:
    """The state as the output shows it: itself, or a copy whose cohorts have joined the bins.

    A restart takes the drops of such a copy from `hidden_arrays`, so it can do without the traces
    that count as empty. They would fill a tenth of a raining column's file.
    """
    if not state.has_cohorts:
        return state
    merged, edges = state.copy(), case.grid.mass_edges
    dissolve_cohorts(merged, edges)
    number, mass = merged.number[LIQUID], merged.mass[LIQUID]
    is_trace = (abs(number) < TRACE_NUMBER) & (abs(mass).sum(axis=0) < TRACE_NUMBER * edges[-1])
    number[is_trace] = mass[:, is_trace] = 0.0
    if case.properties:
        merged["properties"][LIQUID][:, is_trace] = 0.0
    return merged


def hidden_arrays(state: State) -> Values:
    """The arrays that the output does not show as they are."""
    if not state.has_cohorts:
        return {}
    names = (*ON_GRID[:3], *COHORTS, COHORT_VARIANCE.name)
    return {f"apart/{name}": state[name] for name in names if name in state}


def unpack(vector: Array, layout: str) -> dict[str, Array]:
    """The layout has `name:size` for each part."""
    values = {}
    for part in layout.split():
        name, size = part.split(":")
        values[name], vector = vector[: int(size)], vector[int(size) :]
    return values


class Recorder:
    def __init__(self, case: Case) -> None:
        outputs = outputs_of(case)
        constants = {name: one for name, one in outputs.items() if isinstance(one, Constant)}
        self.fixed: Values = {name: one.value(case) for name, one in constants.items()}
        self._series = [one for one in outputs.values() if not isinstance(one, Constant)]
        self.stored = [one for one in self._series if isinstance(one, Stored)]
        self._left_out = [one.name for one in self.stored if not is_written(one, case)]
        held = {one.field_name for one in self.stored}
        names = [one.name for one in process_fields(case.groups)]
        names += fields_of(case).keys() & {EMITTED_PROPERTIES.name}
        self.packed_fields = [name for name in names if name not in held]
        self.packed_name, self.layout = "last_state" if self._left_out else "restart_values", ""

        self.variables = {self.packed_name: PACKED[self.packed_name]}  # those that are written
        self.hidden_layout = ""
        if case.has_cohorts or case.has_moving_layers:
            self.variables["hidden_state"] = PACKED["hidden_state"]
        labels = [one for one in constants.values() if one.is_label]
        for name, output in outputs.items():
            if is_written(output, case):
                axes, attributes = output.variable(bool(case.profile))
                if own := [one.name for axis in axes[1:] for one in labels if one.axes == axis]:
                    attributes = {**attributes, "coordinates": " ".join(own)}
                self.variables[name] = Variable(axes, attributes)

    def record(self, now: Snapshot) -> Values:
        """The values of all variables, written or not."""
        values = {one.name: one.value(now) for one in self._series}
        if not now.case.profile:
            values |= {one.name: values[one.name][0] for one in self._series if "cell" in one.axes}
        budget = now.budget.saved()
        parts = (
            {name: now.state[name] for name in self.packed_fields}
            | {"entered": budget["entered"], **now.motion.memory(), **budget}
            | {"energy_residual": now.energy_residual}
            | {name: values[name] for name in self._left_out}
        )
        values[self.packed_name] = pack(parts)
        self.layout = self.layout or layout_of(parts)
        if "hidden_state" in self.variables:
            hidden = {"time": now.time} | hidden_arrays(now.apart) | now.motion.hidden_state()
            values["hidden_state"] = pack(hidden)
            self.hidden_layout = self.hidden_layout or layout_of(hidden)
        return values
