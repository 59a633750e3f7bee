"""The time loop of a run."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from parcelbin import assembly
from parcelbin.clock import stepping_clock
from parcelbin.config.limits import check_result_fits_memory
from parcelbin.config.loading import as_case
from parcelbin.core.case import Case
from parcelbin.drivers.box import Box
from parcelbin.drivers.column.driver import Column
from parcelbin.drivers.doubts import doubts
from parcelbin.drivers.parcel.driver import Parcel
from parcelbin.drivers.references import references
from parcelbin.errors import NumericalError, warn
from parcelbin.io.netcdf import as_dataset
from parcelbin.io.variables import FORMAT_VERSION, Values
from parcelbin.model.audit import AuditedMicrophysics
from parcelbin.model.checks import StateError
from parcelbin.processes.collisions.outputs import Rebound
from parcelbin.simulation.records import cell_values, collides, element_moles, fixed_values
from parcelbin.simulation.restart import PACKED_ARRAYS, Restart, pack
from parcelbin.simulation.schedule import Step, steps
from parcelbin.version import VERSION

if TYPE_CHECKING:
    import xarray

DRIVERS: dict[str, type[Box]] = {"box": Box, "parcel": Parcel, "column": Column}


class Simulation:
    """One run of a case, which gives its output times one by one."""

    def __init__(
        self,
        case: Case,
        threads: int | None = None,
        restart: Restart | None = None,
        model: AuditedMicrophysics | None = None,
    ) -> None:
        self.case, self._restart = case, restart
        self.model = model or AuditedMicrophysics(case, threads)
        self._rebound = (
            Rebound(case.grid, assembly.collision_laws(case), assembly.air_lattice(case))
            if collides(case)
            else None
        )
        self.time, self._cpu_seconds, self._layout = 0.0, 0.0, ""
        self.warned: list[str] = []
        # A step of a spare state loads or compiles the machine code before the clock starts.
        self.driver = DRIVERS[case.run.driver](case, self.model)
        self.advance(Step(0.0, min(case.run.dt, 1e-6), 0.0, False))
        self.model.reset()
        self.driver = DRIVERS[case.run.driver](case, self.model)
        self._initial, self._initial_held = self.driver.inventory(), self.driver.held()
        if restart:
            self._restore(restart)

    def _restore(self, restart: Restart) -> None:
        restart.restore(self.driver.state)
        self.driver.restore(restart.packed)
        self._initial, self._initial_held = (
            restart.packed["initial"],
            restart.packed["initial_held"],
        )
        self.model.energy_residual = restart.packed["energy_residual"].item()
        self.time, self._cpu_seconds = (
            restart.time,
            restart.earlier.attributes["stepping_cpu_seconds"],
        )

    def advance(self, step: Step) -> None:
        try:
            self.driver.advance(step.start, step.length)
        except StateError as error:
            case = self.case
            level = f" at level {error.level + 1} ({case.layer_centres[error.level]:g} m)"
            raise NumericalError(
                f"{case.name}: {self.model.running or 'the motion of the air'} made "
                f"{error.array.partition('.')[2]} {error.value:g}{level if case.profile else ''} "
                f"in the step from {step.start:g} s. Check that the case stays in the model's "
                "range, or shorten run.dt."
            ) from None
        self.time = step.end if self.driver.stopped_at is None else self.driver.stopped_at

    def record(self) -> Values:
        """The output variables at the present time."""
        case, driver = self.case, self.driver
        residual = (driver.inventory() - self._initial) / np.where(
            self._initial > 0.0, self._initial, 1.0
        )
        values = {
            "time": self.time,
            **cell_values(case, driver.state, self._rebound),
            **driver.output(),
        }
        for doubt in doubts(case, values):
            if doubt not in self.warned:
                self.warned.append(doubt)
                warn(f"{case.name}: at {self.time:g} s {doubt}")
        if initial := element_moles(case, self._initial_held):
            for name, moles in element_moles(case, driver.held()).items():
                values[f"{name}_budget_residual"] = (moles - initial[name]) / (initial[name] or 1.0)
        if self.model.audits_energy:
            values["energy_budget_residual"] = self.model.energy_residual
        values["water_budget_residual"], values["component_budget_residual"] = residual[0], residual
        values["restart_values"], self._layout = pack(
            {
                **{name: getattr(driver.state, name) for name in PACKED_ARRAYS},
                **driver.saved(),
                "initial": self._initial,
                "initial_held": self._initial_held,
                "energy_residual": self.model.energy_residual,
            }
        )
        return values

    def _new_records(self, on_step: Callable[[float], None] | None) -> Iterator[Values]:
        recorded, started = self.time, stepping_clock()
        for step in steps(self.case.run, self.time):
            self.advance(step)
            if on_step:
                on_step(self.time)
            has_stopped = self.driver.stopped_at is not None
            if (step.is_output or has_stopped) and self.time > recorded:
                self._cpu_seconds += stepping_clock() - started
                yield self.record()
                recorded, started = self.time, stepping_clock()
            if has_stopped:
                return

    def records(self, on_step: Callable[[float], None] | None = None) -> Iterator[Values]:
        """Those of a restart, then the new ones. `on_step` hears the time [s] of each step."""
        first, restart = self.record(), self._restart
        if restart is None:
            yield first
            yield from self._new_records(on_step)
        else:
            yield from (restart.padded(record, first) for record in restart.earlier.records())
            yield from (
                restart.padded(record, restart.last) for record in self._new_records(on_step)
            )

    def fixed(self) -> Values:
        return (self._restart.earlier.fixed if self._restart else {}) | fixed_values(self.case)

    def result(self, on_step: Callable[[float], None] | None = None) -> "xarray.Dataset":
        check_result_fits_memory(self.case)
        records = list(self.records(on_step))
        return as_dataset(self.fixed(), records, self.attributes())

    def attributes(self) -> Values:
        """The global attributes of the output so far."""
        return {
            "Conventions": "CF-1.11",
            "title": self.case.name,
            "history": f"Run by parcelbin {VERSION}",
            "comment": "Amounts per kg are per kg of dry air.",
            "references": references(self.case),
            "driver": self.case.run.driver,
            "namelist": self.case.namelist,
            "parcelbin_version": VERSION,
            "format_version": FORMAT_VERSION,
            "restart_layout": self._layout,
            "stepping_cpu_seconds": self._cpu_seconds,
            "status": "complete",
            **(self._restart.attributes() if self._restart else {}),
            **self.driver.findings(),
        }


def run(
    source: str | os.PathLike[str] | Case,
    overrides: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
    restart: str | os.PathLike[str] | None = None,
) -> "xarray.Dataset":
    """Run a namelist file, a shipped case or a loaded `Case`, and return the result.

    `overrides` is as for `load_case`. `restart` is an output file to continue. No file is written.
    """
    case = as_case(source, overrides)
    return Simulation(
        case, threads, None if restart is None else Restart(Path(restart), case)
    ).result()
