"""Activation, condensation and evaporation; deposition and sublimation."""

from parcelbin.core.process import CELL, SIGNED, Field, Process
from parcelbin.physics import thermodynamics
from parcelbin.processes import step_limits
from parcelbin.processes.condensation import settings, stepper
from parcelbin.processes.condensation.inclusions import INCLUSIONS
from parcelbin.processes.condensation.rates import RATES

PROCESS = Process(
    name="condensation",
    groups=(settings.Condensation,),
    prepare=stepper.Condensation,
    fields=(
        Field(
            "peak_supersaturation",
            CELL,
            "1",
            "largest supersaturation so far",
            limits=SIGNED,
            start=lambda case, air: thermodynamics.supersaturation(*air),
        ),
    ),
    properties=(INCLUSIONS,),
    changes_phase=True,
    rates=RATES,
    longest_step=step_limits.longest_in_warm_rain,
)
