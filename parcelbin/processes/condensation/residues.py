"""An evaporated drop becomes one aerosol particle with all its solute, if it has any.

The rules are in docs/condensation.md, under "Drops on the grid".
"""

from parcelbin.processes.condensation.particles import (
    DRY_VOLUME,
    FIRST_BIN,
    LOG_MEDIAN,
    LOG_WIDTH,
    MAIN_COMPONENT,
    WATER,
    Layout,
)
from parcelbin.simd.blocks import scatter
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import (
    TINY,
    any_lane,
    broadcast,
    log,
    maximum,
    minimum,
    ratio,
    where,
    with_lane,
)
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes, Mask

_FEWEST_HOLDING = 1e-30  # a smaller share of the drops is a count that has been lost
_MISFIT_WEIGHT = 1e-9  # so small that the size decides only between modes of one substance


@routine
def _add_to_aerosol(
    piece: LaneArray, volume: Lanes, leaving: Mask, layout: Layout, aerosol: LaneArray
) -> None:
    """Add the particles of `piece[field]`, which have this dry volume each, to the aerosol.

    They join the mode whose substance fills most of them and, among equals, whose sizes they fit
    best.
    """
    volume = where(leaving, volume, 0.0)
    log_volume = log(maximum(volume, TINY))
    best_score, best_mode = broadcast(-1e300), broadcast(0.0)
    for mode in range(layout.modes.shape[0]):
        component = int(layout.modes[mode, MAIN_COMPONENT])
        filled = ratio(piece[1 + component] * layout.specific_volume[component], piece[0] * volume)
        misfit = (log_volume - layout.modes[mode, LOG_MEDIAN]) / layout.modes[mode, LOG_WIDTH]
        score = filled - _MISFIT_WEIGHT * misfit * misfit
        best_mode = where(score > best_score, mode, best_mode)
        best_score = maximum(score, best_score)

    index, uppers = broadcast(0.0), layout.volume_bounds[1]
    for lane in range(WIDTH):
        k = int(layout.modes[int(best_mode[lane]), FIRST_BIN])
        while volume[lane] >= uppers[k]:  # the last of a mode is open
            k += 1
        index = with_lane(index, lane, k)
    scatter(piece, where(leaving, 1.0, 0.0), index, aerosol)


@inline
def _dissolved_volume(amounts: LaneArray, layout: Layout) -> Lanes:
    """The dry volume that one particle has taken from the air."""
    volume = broadcast(0.0)
    for component in range(layout.first_dissolved, layout.specific_volume.size):
        volume += amounts[1 + component] * layout.specific_volume[component]
    return ratio(volume, amounts[0])


@routine
def release_residues(
    amounts: LaneArray,
    drop: LaneArray,
    share: Lanes,
    water: Lanes,
    layout: Layout,
    aerosol: LaneArray,
    vanished: LaneArray,
    piece: LaneArray,
) -> None:
    """Add a share of one block's particles, which hold `water` in all, to the aerosol.

    Drops of pure water leave nothing, and their properties add to the lanes of `vanished`. Where
    a bin holds fewer aerosol particles than drops, only so many drops leave one of those. The
    others leave the gases that they have taken up.
    """
    volume, first_property = drop[DRY_VOLUME], 1 + layout.kappa_mass.size
    for row in range(vanished.size):
        vanished[row] += where(volume > 0.0, 0.0, share * amounts[first_property + row])
    leaving = (share > 0.0) & (volume > 0.0)
    if not any_lane(leaving):
        return
    holding, dissolved = broadcast(1.0), broadcast(0.0)
    if layout.inclusions:
        counted = minimum(ratio(amounts[layout.inclusions], amounts[0]), 1.0)
        holding = where(counted > _FEWEST_HOLDING, counted, 1.0)
        dissolved = minimum(_dissolved_volume(amounts, layout), volume)
    of_others = (1.0 - holding) * dissolved  # for each particle of the bin
    others_water = water * ratio(of_others, volume)
    piece = piece[: aerosol.shape[1]]
    for field in range(piece.size):
        is_in_all = field == 0 or layout.first_dissolved < field < first_property
        piece[field] = share * amounts[field] * (holding if is_in_all else broadcast(1.0))
    piece[WATER] = water - others_water
    _add_to_aerosol(piece, (volume - of_others) / holding, leaving, layout, aerosol)
    if any_lane(leaving & (of_others > 0.0)):
        for field in range(piece.size):
            is_in_all = field == 0 or layout.first_dissolved < field < first_property
            piece[field] = share * amounts[field] * (1.0 - holding if is_in_all else broadcast(0.0))
        piece[WATER] = others_water
        _add_to_aerosol(piece, dissolved, leaving & (of_others > 0.0), layout, aerosol)
