"""Aqueous sulphur chemistry."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.process import CELL, MASS_UNDERSHOOT, SIGNED, Field, Process, Role
from parcelbin.core.state import Air
from parcelbin.physics.aqueous import AIR_MOLAR_MASS, DISSOLVED, GASES, MOLAR_MASSES
from parcelbin.processes import step_limits
from parcelbin.processes.chemistry import kernel, outputs, settings
from parcelbin.processes.chemistry.rates import RATES


def _starting_gases(case: Case, air: Air) -> Array:
    if "chemistry" not in case.groups:
        return np.empty((0, 1))
    fractions = np.array([getattr(case.groups["chemistry"], gas) for gas in GASES])
    return np.asarray(fractions * MOLAR_MASSES[: len(GASES)] / AIR_MOLAR_MASS)[:, None]


PROCESS = Process(
    name="chemistry",
    groups=(settings.Chemistry,),
    prepare=lambda case, execution: kernel.Chemistry(
        case.components, case.groups["chemistry"].haze, execution.threads
    ),
    fields=(
        Field(
            "gas",
            ("gas", *CELL),
            "kg kg-1",
            "gas",
            limits=(0.0, 1.0),
            undershoot=MASS_UNDERSHOOT,
            start=_starting_gases,
            is_carried=True,
            role=Role.HELD,
            quantities=tuple(substance.name for substance in DISSOLVED[: len(GASES)]),
        ),
        Field(
            "reacted_mass",
            ("component", *CELL),
            "kg kg-1",
            "mass that reactions have made here so far",
            limits=SIGNED,
            role=Role.MADE,
        ),
    ),
    outputs=outputs.OUTPUTS,
    rates=RATES,
    longest_step=step_limits.longest_usual,
    largest_condensate_time=step_limits.condensate_time_usual,
)
