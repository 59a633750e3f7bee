"""The water that cloud, rain, ice and graupel exchange with the vapour in a sub-step."""

from parcelbin.core.categories import KINDS
from parcelbin.particles.amounts import Thresholds, rain_shares
from parcelbin.processes.condensation.particles import COUNT, DRY_MASS, GAIN, WATER_MASS
from parcelbin.simd.blocks import bins_from, count_blocks, lane_sum
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, broadcast, maximum, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes

SUMS = (
    *(f"{kind}_{way}_vapour" for kind in KINDS for way in ("from", "to")),
    *("activated_number", "activated_water", "frozen_haze_number", "frozen_haze_water"),
)
ACTIVATED, HAZE_FROZEN = SUMS.index("activated_number"), SUMS.index("frozen_haze_number")
N_SUMS = len(SUMS)


@inline
def note_gain(gain: Lanes, kind: int, sums: LaneArray) -> None:
    """Accumulate a gain or a loss of water. The `kind` is an index of `KINDS`."""
    sums[2 * kind] += maximum(gain, 0.0)
    sums[2 * kind + 1] += maximum(-gain, 0.0)


@inline
def note_frozen_haze(number: Lanes, water: Lanes, sums: LaneArray) -> None:
    for at in range(sums.shape[0]):
        sums[at, HAZE_FROZEN] += number
        sums[at, HAZE_FROZEN + 1] += water


@routine
def _gain_of_rain(terms: LaneArray, has_drops: bool, thresholds: Thresholds, at: int) -> Lanes:
    gain, split = broadcast(0.0), thresholds.bins[at]
    n_blocks = count_blocks(thresholds.mass_edges.size - 1)
    for block in range(split // WIDTH if has_drops else n_blocks, terms.shape[0]):
        drop, bins = terms[block], bins_from(float(WIDTH * block))
        if any_lane(drop[COUNT] > 0.0):
            share, mass = where(bins > split, 1.0, 0.0), drop[WATER_MASS] + drop[DRY_MASS]
            if block == split // WIDTH:
                cut = rain_shares(broadcast(1.0), mass, thresholds, at)[1]
                share = where(bins == split, cut, share)
            elif block >= n_blocks:
                share = where(mass >= thresholds.masses[at], 1.0, 0.0)
            gain += where(drop[COUNT] > 0.0, share * drop[GAIN], 0.0)
    return lane_sum(gain)


@routine
def note_liquid(
    terms: LaneArray,
    has_drops: bool,
    gain: Lanes,
    activated: LaneArray,
    thresholds: Thresholds | None,
    sums: LaneArray,
) -> None:
    """Add to `sums[threshold, row]`. The `gain` of all drops includes the `activated` water.

    `terms` are those of the bins and then of the cohorts, after their growth.
    """
    if thresholds is None:
        return
    activated[0], activated[1] = lane_sum(activated[0]), lane_sum(activated[1])
    for at in range(thresholds.masses.size):
        of_rain = _gain_of_rain(terms, has_drops, thresholds, at)
        note_gain(gain - activated[1] - of_rain, 0, sums[at])
        note_gain(of_rain, 1, sums[at])
        for field in range(2):
            sums[at, ACTIVATED + field] += activated[field]
    activated[0] = activated[1] = 0.0
