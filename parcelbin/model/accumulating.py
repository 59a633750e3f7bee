"""Adds each process's change of the cloud, rain, ice and graupel to its accumulators."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple, cast

from parcelbin.core.case import Case
from parcelbin.core.process import Stepper
from parcelbin.core.rates import rows_of_change
from parcelbin.core.state import Air, State
from parcelbin.diagnostics.rates.attribution import declared_rates
from parcelbin.particles.amounts import accumulators_in, measure_amounts, thresholds_on
from parcelbin.processes import running_processes


class _Step(NamedTuple):
    step: Callable[[State, float, Air], None]


class Accumulation:
    def __init__(self, case: Case) -> None:
        self._thresholds = thresholds_on(case.grid.mass_edges, case.threshold_masses)
        # By process: how it divides its change, and the first row of each part.
        self._places = {
            name: (rates.divide, [case.accumulators.index(rows_of_change(one)[0]) for one in names])
            for name, rates, names in declared_rates(running_processes(case.groups))
        }

    def with_accumulators(
        self, steppers: Mapping[str, Stepper], state: State
    ) -> dict[str, Stepper]:
        """The steppers for one pass over this state. Each starts from the amounts of the last."""
        held = measure_amounts(state, self._thresholds)

        def step(name: str, state: State, dt: float, air_before: Air) -> None:
            nonlocal held
            divide, rows = self._places[name]
            is_second = divide(state) if divide else None
            steppers[name].step(state, dt, air_before)
            had, held = held, measure_amounts(state, self._thresholds)
            change, sums = held - had, accumulators_in(state)
            if is_second is not None:
                sums[rows[1] : rows[1] + len(change)] += change * is_second
                change *= ~is_second
            sums[rows[0] : rows[0] + len(change)] += change

        return {
            name: cast(Stepper, _Step(partial(step, name))) if name in self._places else stepper
            for name, stepper in steppers.items()
        }
