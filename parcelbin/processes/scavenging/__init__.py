"""The capture of aerosol by droplets, rain and ice."""

from collections.abc import Iterator

import numpy as np

from parcelbin.core.case import Case
from parcelbin.core.outputs import Series, Snapshot
from parcelbin.core.process import MASS_UNDERSHOOT, Process, Property
from parcelbin.core.rates import Rates, Term, kinds_of, water_and_number
from parcelbin.processes import step_limits
from parcelbin.processes.scavenging.settings import Scavenging, traced_components
from parcelbin.processes.scavenging.stepper import COLLECTED, COUNTER, Scavenger, coefficients


def _washed_out(now: Snapshot) -> float:
    return float(now.state["deposited_properties"][now.case.properties.index(COLLECTED), 0])


def _rained_out(now: Snapshot) -> float:
    landed = now.state.deposited_mass[..., 0].sum(axis=0)
    if "settled_mass" in now.state:
        landed = landed - now.state["settled_mass"][:, 0]
    return float(np.maximum(landed[traced_components(now.case)].sum() - _washed_out(now), 0.0))


def _terms(case: Case) -> Iterator[Term]:
    for kind in kinds_of(case):
        text = f"net gain of {kind} by collected haze and by freezing on contact"
        yield from water_and_number(f"{kind}_scavenging", text, **{kind: 1})


PROCESS = Process(
    name="scavenging",
    groups=(Scavenging,),
    prepare=Scavenger,
    fields=(COUNTER,),
    properties=(
        Property(
            COLLECTED,
            "kg kg-1",
            "traced solute that came by scavenging",
            undershoot=MASS_UNDERSHOOT,
            when=lambda groups: "sedimentation" in groups,
            is_conserved=False,
        ),
    ),
    outputs=(
        Series(
            "scavenging_coefficient",
            "cell aerosol_bin",
            "s-1",
            "rate at which drops and ice collect the bin's particles, 0 without any",
            coefficients,
        ),
        Series(
            "washed_out_mass",
            "time",
            "kg m-2",
            "traced solute at the ground that drops and ice have collected",
            _washed_out,
            when=lambda case: COLLECTED in case.properties,
        ),
        Series(
            "rained_out_mass",
            "time",
            "kg m-2",
            "traced solute at the ground that they have formed on, or have made",
            _rained_out,
            when=lambda case: COLLECTED in case.properties,
        ),
    ),
    rates=Rates(terms=_terms, is_always_held=True),
    longest_step=step_limits.longest_in_warm_rain,
)
