"""Coagulation and breakup."""

from parcelbin.core.process import Process
from parcelbin.processes import step_limits
from parcelbin.processes.collisions.aerosol.stepper import COUNTER
from parcelbin.processes.collisions.assembly import prepare
from parcelbin.processes.collisions.outputs import OUTPUTS
from parcelbin.processes.collisions.rates import RATES
from parcelbin.processes.collisions.settings import Breakup, Coagulation

PROCESS = Process(
    name="collisions",
    groups=(Coagulation, Breakup),
    prepare=prepare,
    fields=(COUNTER,),
    outputs=OUTPUTS,
    rates=RATES,
    longest_step=step_limits.longest_in_warm_rain,
    largest_condensate_time=step_limits.condensate_time_in_warm_rain,
)
