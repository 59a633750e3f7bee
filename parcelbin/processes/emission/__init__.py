"""A source of aerosol."""

from parcelbin.core.process import CELL, Field, Heat, Process, Role, Scope
from parcelbin.processes import step_limits
from parcelbin.processes.emission.settings import Emission
from parcelbin.processes.emission.stepper import COUNTER, Source

PROCESS = Process(
    name="emission",
    groups=(Emission,),
    prepare=Source,
    fields=(
        Field("emission_clock", ("column",), "s", "time for which the source has been stepped"),
        Field(
            "emitted_mass",
            ("component", *CELL),
            "kg kg-1",
            "mass emitted here so far",
            role=Role.MADE,
        ),
        COUNTER,
    ),
    rates=None,
    scope=Scope.COLUMN,  # as it needs the heights
    heat=Heat.CARRIED,
    longest_step=step_limits.longest_usual,
    largest_condensate_time=step_limits.condensate_time_usual,
)
