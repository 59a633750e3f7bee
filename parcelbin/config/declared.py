"""Gathers the groups and the outputs that the drivers and the processes declare."""

from fnmatch import fnmatchcase

from parcelbin import diagnostics
from parcelbin.core.case import Case
from parcelbin.core.keys import Settings
from parcelbin.core.outputs import Constant, Output
from parcelbin.core.problems import Problems
from parcelbin.diagnostics.instruments import INSTRUMENTS
from parcelbin.diagnostics.instruments.instrument import Instrument
from parcelbin.diagnostics.rates.outputs import rate_outputs
from parcelbin.diagnostics.rates.settings import Rates
from parcelbin.drivers import DRIVERS
from parcelbin.errors import suggestion
from parcelbin.groups import aerosol, frozen, grid, particles, run
from parcelbin.model.fields import check_distinct
from parcelbin.model.outputs import model_outputs
from parcelbin.processes import PROCESSES


def known_groups() -> dict[str, type[Settings]]:
    """The groups by name, in the order of a written-out namelist."""
    groups: list[type[Settings]] = [
        *(run.Run, grid.Grid, run.Air),
        *(group for driver in DRIVERS.values() for group in driver.groups),
        *(aerosol.Components, aerosol.Aerosol, particles.Liquid, frozen.Ice, frozen.Graupel),
        *dict.fromkeys(group for process in PROCESSES for group in process.groups),
        Rates,
        *INSTRUMENTS,
    ]
    names = [group.group_name() for group in groups]
    check_distinct("groups", names)
    return dict(zip(names, groups, strict=True))


def outputs_of(case: Case) -> dict[str, Output]:
    every = *model_outputs(case), *diagnostics.OUTPUTS, *DRIVERS[case.run.driver].outputs
    instruments = (one for one in case.groups.values() if isinstance(one, Instrument))
    readings = (output for one in instruments for output in one.outputs())
    found = [output for output in (*every, *rate_outputs(case), *readings) if output.when(case)]
    check_distinct("outputs", [output.name for output in found])
    return {output.name: output for output in found}


def is_written(output: Output, case: Case) -> bool:
    """The last of `run.output_variables` that matches decides. Constants are always written."""
    patterns = [pattern.strip().lower() for pattern in case.run.output_variables]
    if isinstance(output, Constant) or output.name == "time" or not patterns:
        return True
    for pattern in reversed(patterns):
        if fnmatchcase(output.name, pattern.removeprefix("-")):
            return not pattern.startswith("-")
    return patterns[0].startswith("-")


def check_output_variables(case: Case, problems: Problems) -> None:
    names = list(outputs_of(case)) if case.run.output_variables else []
    for given in case.run.output_variables:
        pattern = given.strip().lower().removeprefix("-")
        if not any(fnmatchcase(name, pattern) for name in names):
            problems.add(
                "run.output_variables",
                f"this case has no variable {pattern[:60]}. {suggestion(pattern[:60], names)}",
            )
