"""Three toy processes from outside the package: an idle one, a cooling one, a sink of drops."""

import math

from parcelbin.core.keys import Settings
from parcelbin.core.process import CELL, Field, Heat, Process, Role, Scope
from parcelbin.particles.populations import populations

COOLING = 1e-3  # K s-1
LOSS = 1e-3  # s-1


class Idling(Settings):
    """Does nothing."""


class Cooling(Settings):
    """Cools the air at a fixed rate."""


class Sink(Settings):
    """Removes drops at a fixed rate."""


class Idle:
    def __init__(self, case, execution):
        pass

    def step(self, state, dt, air_before):
        pass


class Cool(Idle):
    def step(self, state, dt, air_before):
        state.temperature -= COOLING * dt


class Remove(Idle):
    def step(self, state, dt, air_before):
        share = -math.expm1(-LOSS * dt)
        for drops in (one for one in populations(state) if one.category == 0):
            state["removed_mass"][...] += share * drops.mass.sum(axis=1)
            for values in (drops.number, drops.mass):
                values -= share * values


IDLE = Process(name="idling", groups=(Idling,), prepare=Idle)
COOL = Process(
    name="cooling", groups=(Cooling,), prepare=Cool, scope=Scope.COLUMN, heat=Heat.SOURCE
)
SINK = Process(
    name="sink",
    groups=(Sink,),
    prepare=Remove,
    heat=Heat.CARRIED,
    fields=(Field("removed_mass", ("component", *CELL), "kg kg-1", "removed", role=Role.LOST),),
)
