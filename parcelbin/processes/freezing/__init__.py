"""Freezing, ice nucleation and melting. Haze freezes within the sub-steps of condensation."""

from parcelbin.core.process import CELL, NUMBER_UNDERSHOOT, Field, Process
from parcelbin.processes import step_limits
from parcelbin.processes.freezing.grains import PROPERTIES
from parcelbin.processes.freezing.rates import RATES
from parcelbin.processes.freezing.settings import Freezing, Melting
from parcelbin.processes.freezing.stepper import FreezingAndMelting

PROCESS = Process(
    name="freezing_and_melting",
    groups=(Freezing, Melting),
    prepare=FreezingAndMelting,
    fields=(
        Field(
            "used_nuclei",
            CELL,
            "kg-1",
            "ice nuclei that have made a crystal",
            undershoot=NUMBER_UNDERSHOOT,
            is_carried=True,
        ),
    ),
    properties=PROPERTIES,
    changes_phase=True,
    rates=RATES,
    longest_step=step_limits.longest_usual,
)
