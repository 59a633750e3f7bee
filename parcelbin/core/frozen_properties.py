"""What the frozen bins of an extended state know of their water, and what each amount goes with.

All of them add up in collisions and in the mixing of air. A new one is a line in the table.
"""

from typing import NamedTuple

# In sublimation, melting and falling, an amount keeps its ratio to one of these.
WITH_ICE, WITH_LIQUID, WITH_NUMBER = range(3)


class FrozenProperty(NamedTuple):
    name: str
    unit: str
    description: str
    goes_with: int
    start: float = 0.0  # in the starting particles: for each kg of water, or for each particle


FROZEN_PROPERTIES = (
    FrozenProperty("rime_mass", "kg kg-1", "rime", WITH_ICE),
    FrozenProperty("rime_volume", "m3 kg-1", "volume of the rime", WITH_ICE),
    FrozenProperty("liquid_mass", "kg kg-1", "liquid water", WITH_LIQUID),
)
RIME, RIME_VOLUME, HELD_LIQUID = range(3)
OF_GEOMETRY = slice(3)  # those that give a particle its size and speed
GOES_WITH = tuple(
    one.goes_with for one in FROZEN_PROPERTIES
)  # in the form that compiled code reads
