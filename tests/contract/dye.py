"""A toy process, declared outside the package: drops take up a dye from the air, and it fades.

It has a second property that no step changes, and which may be negative.
"""

import math

import numpy as np

from parcelbin.core.keys import Settings, key
from parcelbin.core.outputs import Series
from parcelbin.core.process import CELL, SIGNED, Field, Process, Property, Role
from parcelbin.core.rates import Rates, Term
from parcelbin.particles.amounts import accumulators_in

TAG_PER_MASS = -0.01
RATES = Rates(
    sums=("dye_uptake", "dye_fading"),
    terms=lambda case: (
        Term("dye_uptake_rate", "dye taken up", {"airborne_dye": -1, "dissolved_dye": 1}),
        Term("dye_fading_rate", "dye that fades", {"dissolved_dye": -1}),
    ),
)


class Dye(Settings):
    """Dyes the drops."""

    papers = ("Kessler (1969)",)
    starting_keys = ("in_air",)
    in_air: float = key(1e-6, "At the start", "kg kg-1", (0.0, 1e-3))
    uptake_time: float = key(100.0, "Of the air's dye, where there are drops", "s", (1.0, 1e9))
    fading_time: float = key(200.0, "Of the drops' dye", "s", (1.0, 1e9))

    def check(self, case, problems):
        if case.dt > self.uptake_time:
            problems.add("dye.uptake_time", "the dye is taken up within a step. Lower run.dt.")

    def warnings(self, now):
        if now.state["airborne_dye"].max() < 1e-3 * self.in_air:
            yield "the air has run out of dye."


class Dyeing:
    def __init__(self, case, execution):
        self.settings, self.row = case.groups["dye"], case.properties.index("dye")
        self.rows = RATES.rows_in(case)

    def step(self, state, dt, air_before):
        in_drops, number = state["properties"][0, self.row], state.number[0]
        faded = in_drops * -math.expm1(-dt / self.settings.fading_time)
        drops = number.cumsum(axis=0)[-1]
        taken = state["airborne_dye"] * -math.expm1(-dt / self.settings.uptake_time) * (drops > 1.0)
        in_drops += taken * number / np.maximum(drops, 1.0) - faded
        state["airborne_dye"][...] -= taken
        faded = faded.cumsum(axis=0)[-1]
        state["faded_dye"][...] += faded
        for sums, moved in zip(accumulators_in(state)[self.rows], (taken, faded), strict=False):
            sums += moved.ravel()


PROCESS = Process(
    name="dyeing",
    groups=(Dye,),
    prepare=Dyeing,
    fields=(
        Field(
            "airborne_dye",
            CELL,
            "kg kg-1",
            "dye in the air",
            limits=(0.0, 1.0),
            undershoot=1e-6,
            start=lambda case, air: case.groups["dye"].in_air * air.pressure / 1e5,
            is_carried=True,
            role=Role.HELD,
            quantities=("dye",),
        ),
        Field(
            "faded_dye", CELL, "kg kg-1", "dye that has faded", role=Role.LOST, quantities=("dye",)
        ),
    ),
    properties=(
        Property("dye", "kg kg-1", "dye", undershoot=1e-6),
        Property("tag", "kg kg-1", "tag", limits=SIGNED, start=TAG_PER_MASS),
    ),
    rates=RATES,
    longest_step=lambda case: 10.0,
    outputs=(
        Series(
            "dissolved_dye",
            "cell",
            "kg kg-1",
            "dye in all drops",
            lambda now: now.state["properties"][0, 0, ..., 0].sum(axis=0),
        ),
    ),
)
