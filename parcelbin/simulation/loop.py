"""The time loop of a run."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from parcelbin.clock import stepping_clock
from parcelbin.config.declared import known_groups
from parcelbin.config.limits import check_result_fits_memory
from parcelbin.config.loading import Source, as_case, either_name
from parcelbin.core.bibliography import full_reference
from parcelbin.core.case import Case
from parcelbin.core.outputs import Snapshot, Values
from parcelbin.drivers import DRIVERS
from parcelbin.drivers.contract import Cloud
from parcelbin.errors import InputError, NumericalError, recording_warnings, warn
from parcelbin.io.netcdf import FORMAT_VERSION, as_dataset
from parcelbin.model.budgets import Budget
from parcelbin.model.checks import StateError
from parcelbin.model.fields import ACCUMULATORS
from parcelbin.model.microphysics import Microphysics, start_audit
from parcelbin.particles.drop_moments import drop_moments
from parcelbin.simd.ahead import compiling_side_by_side
from parcelbin.simulation.provenance import library_versions, warnings_attribute
from parcelbin.simulation.records import OF_LAST_TIME, PACKED, Recorder, with_drops_in_bins
from parcelbin.simulation.restart import Restart
from parcelbin.simulation.schedule import Step, steps
from parcelbin.version import VERSION

if TYPE_CHECKING:
    import xarray


class Simulation:
    """One run of a case, which gives its output times one by one."""

    def __init__(
        self, case: Case, threads: int | None = None, restart: Restart | None = None
    ) -> None:
        if case.run.driver == "host":
            raise InputError(
                f"{case.name}: is for a host, which moves the air itself. To run it here, choose "
                "another run.driver."
            )
        self.case, self._restart, self._recorder = case, restart, Recorder(case)
        self.variables, self.fixed = self._recorder.variables, self._recorder.fixed
        self.warnings: list[str] = []  # of this run alone, without those of loading its case
        self._signs: set[str] = set()  # that the groups have reported
        self.latest: Values = {}  # the last record, with the variables that are not written
        self._kept: dict[Any, Any] = {}
        self._groups = known_groups()
        with recording_warnings(self.warnings):
            model = Microphysics(case, threads=threads)
            self._compile(model)
            self._start(model)
            if restart:
                self._restore(restart)
        self._accumulated_since = self.time

    def _compile(self, model: Microphysics) -> None:
        """A step of a spare state loads or compiles the machine code."""
        self._start(model)
        with compiling_side_by_side():
            self.advance(Step(0.0, min(self.case.dt, 1e-6), 0.0, False))
            self.motion.show()
            drop_moments(self.state, self.case.grid.mass_edges)
            with_drops_in_bins(self.case, self.state)

    def _start(self, model: Microphysics) -> None:
        self.time, self._cpu_seconds = 0.0, 0.0
        self.state, self.audit = model.initial_state(extended=True), start_audit(model, self.case)
        self.state.views = {}
        self._budget = Budget(self.case, self.state)
        cloud = Cloud(self.case, model, self.state, self._budget)
        self.motion = DRIVERS[self.case.run.driver].start(cloud)

    def _restore(self, restart: Restart) -> None:
        earlier, saved = restart.earlier, restart.saved
        restart.restore(self.state)
        self._budget.restore(saved)
        self.motion.resume(restart.packed | restart.hidden)
        self.audit.energy_residual = saved["energy_residual"].item()
        self.time, self._cpu_seconds = restart.time, earlier.attributes["stepping_cpu_seconds"]
        past = {name: one for name, one in earlier.variables.items() if name not in PACKED}
        self.variables = past | self.variables
        self.fixed = self.fixed | {
            name: earlier.fixed[name] for name in past if name in earlier.fixed
        }

    def advance(self, step: Step) -> None:
        try:
            with recording_warnings(self.warnings):
                self.motion.advance(step.start, step.length)
        except StateError as error:
            case = self.case
            level = f" at level {error.level + 1} ({self.motion.height_of(error.level):g} m)"
            raise NumericalError(
                f"{case.name}: {self.audit.running or 'the motion of the air'} made "
                f"{error.array.partition('.')[2]} {error.value:g}{level if case.profile else ''} "
                f"in the step from {step.start:g} s. Check that the case stays in the model's "
                "range, or shorten run.dt."
            ) from None
        self.time = step.end if self.motion.stopped_at is None else self.motion.stopped_at

    def record(self) -> Values:
        """All output variables at the present time."""
        case, span, sums = self.case, self.time - self._accumulated_since, np.empty((0, 0, 0))
        supersaturation = self.motion.show()
        shown = with_drops_in_bins(case, self.state), self.state, supersaturation
        if ACCUMULATORS.name in self.state:  # which start anew, and so keep their digits
            sums = self.state[ACCUMULATORS.name][..., 0] / (span or 1.0)
            self.state[ACCUMULATORS.name][...] = 0.0
        self._accumulated_since = self.time
        now = Snapshot(
            case,
            self.time,
            *shown,
            self._budget,
            self.audit.energy_residual,
            self.motion,
            sums,
            self._kept,
        )
        with recording_warnings(self.warnings):
            self._warn_of_signs(now)
            return self._recorder.record(now)

    def _warn_of_signs(self, now: Snapshot) -> None:
        for name, group in self._groups.items():
            present = self.case.groups.get(name)
            for message in present.warnings(now) if present else group.warnings_if_absent(now):
                if message not in self._signs:
                    self._signs.add(message)
                    warn(f"{self.case.name}: at {self.time:g} s {message}")

    def _new_records(self, on_step: Callable[[float], None] | None) -> Iterator[Values]:
        recorded, started = self.time, stepping_clock()
        for step in steps(self.case, self.time):
            self.advance(step)
            if on_step:
                on_step(self.time)
            has_stopped = self.motion.stopped_at is not None
            if (step.is_output or has_stopped) and self.time > recorded:
                self._cpu_seconds += stepping_clock() - started
                yield self.record()
                recorded, started = self.time, stepping_clock()
            if has_stopped:
                return

    def records(self, on_step: Callable[[float], None] | None = None) -> Iterator[Values]:
        """A restart's records, then the new ones. `on_step` hears the time [s] of each step."""
        first, restart, chosen = self.record(), self._restart, self._recorder.variables
        # A variable that only one part of a restarted run has is NaN in the other.
        shapes = {
            name: np.shape(one) for name, one in ((restart.last if restart else {}) | first).items()
        }
        absent = {name: np.full(shapes[name], np.nan) for name in self.variables if name in shapes}
        for record in restart.records(first, self._recorder) if restart else [first]:
            self.latest = record
            yield absent | {name: record[name] for name in absent if name in record}
        for record in self._new_records(on_step):
            self.latest = record
            yield absent | {name: record[name] for name in absent if name in chosen}

    def result(self, on_step: Callable[[float], None] | None = None) -> "xarray.Dataset":
        check_result_fits_memory(self.case)
        records: list[Values] = []
        for record in self.records(on_step):
            last = {name: record.pop(name) for name in OF_LAST_TIME if name in record}
            records.append(record)
        return as_dataset(self.variables, self.fixed | last, records, self.attributes())

    def attributes(self) -> Values:
        """The global attributes of the output so far."""
        groups, past = self.case.groups, self._restart.warnings if self._restart else []
        papers = {paper for settings in groups.values() for paper in settings.references(groups)}
        return {
            "Conventions": "CF-1.11",
            "title": self.case.name,
            "history": f"Run by parcelbin {VERSION}",
            "comment": "Amounts per kg are per kg of dry air.",
            "references": "\n".join([f"parcelbin {VERSION}", *map(full_reference, sorted(papers))]),
            "driver": self.case.run.driver,
            "namelist": self.case.namelist,
            "parcelbin_version": VERSION,
            "library_versions": library_versions(),
            **warnings_attribute([*past, *self.case.warnings, *self.warnings]),
            "format_version": FORMAT_VERSION,
            "restart_layout": self._recorder.layout,
            **({"hidden_layout": hidden} if (hidden := self._recorder.hidden_layout) else {}),
            "stepping_cpu_seconds": self._cpu_seconds,
            "status": "complete",
            **(self._restart.attributes() if self._restart else {}),
            **self.motion.scalar_outputs,
        }


def run(
    source: Source | Case | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
    restart: str | os.PathLike[str] | None = None,
    case: Source | Case | None = None,
) -> "xarray.Dataset":
    """Run a case and return its result. No file is written.

    Parameters
    ----------
    source
        A namelist file, a shipped case's name, namelist text, a dictionary of groups, or what
        `load_case` returned.
    overrides
        Changes to the case, as for `load_case`.
    threads
        The most threads to use; by default, one for each processor. They change no result.
    restart
        An output file from whose last time the run goes on.
    case
        Another name for `source`.

    Examples
    --------
    >>> result = parcelbin.run("hall_box", {"run.t_end": 120})
    >>> result.time.values.tolist()
    [0.0, 60.0, 120.0]
    """
    case = as_case(either_name(source, case), overrides)
    earlier = None if restart is None else Restart(Path(restart), case)
    return Simulation(case, threads, earlier).result()
