"""Drops that have just frozen throw off fragments."""

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.core.categories import ICE
from parcelbin.particles.frozen import place, take_pieces
from parcelbin.particles.layout import FieldLayout, mean_mass
from parcelbin.physics.secondary_ice import (
    BIG_FRAGMENT_SHARE,
    SMALL_FRAGMENT_MASS,
    shattering_fragments,
)
from parcelbin.simd.compiler import routine
from parcelbin.simd.functions import any_lane, broadcast, cbrt, maximum, minimum, ratio
from parcelbin.simd.lanes import LaneArray, Lanes


@routine
def shatter(
    drops: LaneArray,
    temperature: Lanes,
    amounts: LaneArray,
    category: int,
    layout: FieldLayout,
    edges: Array,
    work: LaneArray,
) -> None:
    """Take the fragments out of `drops[field]`. The big ones join the drops' `category`."""
    mass = mean_mass(drops, layout.first_property)
    every, big = shattering_fragments(2.0 * cbrt(mass * (1.0 / WATER_SPHERE)), temperature)
    if not any_lane(every > 0.0):
        return
    of_big, small = BIG_FRAGMENT_SHARE * big, maximum(broadcast(SMALL_FRAGMENT_MASS), edges[0])
    take_pieces(drops, of_big, BIG_FRAGMENT_SHARE * mass, layout, edges, work)
    place(work, amounts[category], of_big > 0.0, edges, layout)
    of_small = minimum(ratio((every - big) * small, (1.0 - of_big) * mass), 0.5)
    take_pieces(drops, of_small, small, layout, edges, work)
    place(work[: layout.first_frozen], amounts[ICE], of_small > 0.0, edges, layout)
