"""The time loop of a run."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from parcelbin import assembly
from parcelbin.clock import stepping_clock
from parcelbin.config.case import Case
from parcelbin.config.consistency import FAR_ABOVE_FREEZING, OFF_GRID_SHARE
from parcelbin.config.loading import load_case
from parcelbin.drivers.audit import AuditedMicrophysics
from parcelbin.drivers.box import Box
from parcelbin.drivers.column import Column
from parcelbin.drivers.parcel import Parcel
from parcelbin.drivers.records import cell_values, collides, element_moles, fixed_values
from parcelbin.errors import warn
from parcelbin.io.netcdf import as_dataset
from parcelbin.io.variables import FORMAT_VERSION, Values
from parcelbin.model import Microphysics
from parcelbin.processes.rebound import Rebound
from parcelbin.version import VERSION

if TYPE_CHECKING:
    import xarray

DRIVERS: dict[str, type[Box]] = {"box": Box, "parcel": Parcel, "column": Column}

_NOTABLE_WATER = 1e-6  # kg kg-1
_HOMOGENEOUS_FREEZING = 235.0  # K


def _marks(span: float, spacing: float) -> Iterator[float]:
    """Multiples of the spacing from zero, then the span itself; rounding leaves no sliver."""
    count = math.ceil(span / spacing * (1.0 - 1e-12))
    yield from (index * spacing for index in range(count))
    yield span


def output_times(case: Case) -> list[float]:
    return list(_marks(case.run.t_end, case.run.output_interval))


class Simulation:
    """One run of a case, which gives its output times one by one."""

    def __init__(self, case: Case, threads: int | None = None) -> None:
        self._case = case
        changes_phase = "condensation" in case.groups or len(case.categories) > 1
        audited = changes_phase and case.has_latent_heating
        self._model = (AuditedMicrophysics if audited else Microphysics)(case, threads=threads)
        self._rebound = (
            Rebound(case.grid, assembly.collision_laws(case), assembly.air_lattice(case))
            if collides(case)
            else None
        )
        self._cpu_seconds = 0.0
        self.findings: Values = {}
        self._warned: set[str] = set()
        # A step of a spare state loads or compiles the machine code before the clock starts.
        DRIVERS[case.run.driver](case, self._model).advance(0.0, min(case.run.dt, 1e-6))

    def records(self, on_step: Callable[[float], None] | None = None) -> Iterator[Values]:
        """Run the case. `on_step` hears the model time [s] after each step."""
        run = self._case.run
        driver = DRIVERS[run.driver](self._case, self._model)
        initial, elements = driver.inventory(), element_moles(self._case, driver.held())

        def record(time: float) -> Values:
            residual = (driver.inventory() - initial) / np.where(initial > 0.0, initial, 1.0)
            values = {
                "time": time,
                **cell_values(self._case, driver.state, self._rebound),
                **driver.output(),
            }
            self._watch(values)
            self.findings = driver.findings()
            for name, moles in element_moles(self._case, driver.held()).items():
                values[f"{name}_budget_residual"] = (moles - elements[name]) / (
                    elements[name] or 1.0
                )
            if isinstance(self._model, AuditedMicrophysics):
                values["energy_budget_residual"] = self._model.energy_residual
            return values | {
                "water_budget_residual": residual[0],
                "component_budget_residual": residual,
            }

        yield record(0.0)
        for start, end in pairwise(output_times(self._case)):
            started = stepping_clock()
            for elapsed, reached in pairwise(_marks(end - start, run.dt)):
                is_whole = reached - elapsed > run.dt * (1.0 - 1e-9)
                driver.advance(start + elapsed, run.dt if is_whole else reached - elapsed)
                if on_step:
                    on_step(start + reached)
                if driver.stopped_at is not None:
                    break
            self._cpu_seconds += stepping_clock() - started
            yield record(end if driver.stopped_at is None else driver.stopped_at)
            if driver.stopped_at is not None:
                return

    def result(self, on_step: Callable[[float], None] | None = None) -> "xarray.Dataset":
        records = list(self.records(on_step))
        return as_dataset(fixed_values(self._case), records, self.attributes())

    def attributes(self) -> Values:
        """The global attributes of the output so far."""
        return {
            "Conventions": "CF-1.11",
            "title": self._case.name,
            "history": f"Run by parcelbin {VERSION}",
            "comment": "Amounts per kg are per kg of dry air.",
            "driver": self._case.run.driver,
            "namelist": self._case.namelist,
            "parcelbin_version": VERSION,
            "format_version": FORMAT_VERSION,
            "stepping_cpu_seconds": self._cpu_seconds,
            **self.findings,
        }

    def _watch(self, values: Values) -> None:
        """Warn, once each, of a run that has gone where the model no longer holds."""
        groups, temperature, doubts = self._case.groups, values["air_temperature"], {}
        for name in self._case.categories:
            mass, notable = values[f"{name}_mass"], values[f"{name}_water"] > _NOTABLE_WATER
            remedy = ", or add &breakup" if name == "liquid" and "breakup" not in groups else ""
            doubts[
                f"over 0.1 % of the {name} is in the last bin, which keeps whatever outgrows the "
                f"grid. Raise grid.radius_max{remedy}."
            ] = mass.sum() > _NOTABLE_WATER and mass[..., -1].sum() > OFF_GRID_SHARE * mass.sum()
            if name == "liquid" and "freezing" not in groups:
                doubt = f"there is liquid below {_HOMOGENEOUS_FREEZING:g} K. Add &freezing."
                doubts[doubt] = np.any(notable & (temperature < _HOMOGENEOUS_FREEZING))
            elif name != "liquid" and "melting" not in groups:
                doubt = f"there is {name} above {FAR_ABOVE_FREEZING:g} K. Add &melting."
                doubts[doubt] = np.any(notable & (temperature > FAR_ABOVE_FREEZING))
        for doubt, applies in doubts.items():
            if applies and doubt not in self._warned:
                self._warned.add(doubt)
                warn(f"{self._case.name}: at {values['time']:g} s {doubt}")


def run(
    source: str | os.PathLike[str] | Case,
    overrides: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
) -> "xarray.Dataset":
    """Run a namelist file, a shipped case or a loaded `Case`, and return the result.

    `overrides` is as for `load_case`. No file is written.
    """
    if isinstance(source, Case) and overrides:
        raise TypeError("A loaded case takes no overrides; give them to load_case.")
    case = source if isinstance(source, Case) else load_case(source, overrides)
    return Simulation(case, threads).result()
