"""Flux-form transport along a column, for both sedimentation and advection.

The lanes hold *rows*: one bin in one column. Work arrays list the levels along the flow.
"""

from parcelbin.constants import TRACE_NUMBER, Array, Indices
from parcelbin.simd.compiler import inline, routine
from parcelbin.simd.functions import any_lane, clip, minimum, ratio, where
from parcelbin.simd.lanes import WIDTH, LaneArray, Lanes
from parcelbin.simd.tiles import load, store


@routine
def locate_rows(rows: Indices, n_levels: int, n_columns: int, places: Indices) -> None:
    """For rows numbered bin * n_columns + column, fill `places` with flat offsets and columns."""
    for lane in range(WIDTH):
        k, column = divmod(rows[lane], n_columns)
        places[0, lane], places[1, lane] = k * n_levels * n_columns + column, column


@inline
def level_at(position: int, n_levels: int, downward: bool) -> int:
    return n_levels - 1 - position if downward else position


@routine
def load_rows(
    values: Array, offsets: Indices, downward: bool, field: int, amounts: LaneArray
) -> bool:
    """Fill one field from `values[bin, level, column]`; say whether it holds more than traces."""
    _, n_levels, n_columns = values.shape
    flat, occupied = values.reshape(values.size), False
    for position in range(n_levels):
        start = level_at(position, n_levels, downward) * n_columns
        amounts[position, field] = load(flat[start:], offsets)
        occupied |= any_lane(amounts[position, field] > TRACE_NUMBER)
    return occupied


@routine
def store_rows(
    values: Array, offsets: Indices, downward: bool, field: int, amounts: LaneArray
) -> None:
    _, n_levels, n_columns = values.shape
    flat = values.reshape(values.size)
    for position in range(n_levels):
        start = level_at(position, n_levels, downward) * n_columns
        store(flat[start:], offsets, amounts[position, field])


@inline
def _leaving_share(behind: Lanes, here: Lanes, ahead: Lanes, courant: Lanes) -> Lanes:
    """Third order in space and time (Leonard's QUICKEST), bounded so as to make no new extremes."""
    back, front = here - behind, ahead - here
    slope = abs((2.0 - courant) * front + (1.0 + courant) * back) * (1.0 / 3.0)
    slope = minimum(slope, 2.0 * minimum(abs(back), abs(front)))
    slope = where(back * front > 0.0, where(front > 0.0, slope, -slope), 0.0)
    share = courant * (1.0 + 0.5 * (1.0 - courant) * ratio(slope, here))
    return where(here > TRACE_NUMBER, clip(share, 0.0, 1.0), 0.0)


@routine
def shift(
    amounts: LaneArray, air_mass: LaneArray, courant: LaneArray, behind: Lanes, flux: LaneArray
) -> None:
    """Move `amounts[position, field]` on by Courant numbers of at most one.

    Field 0 sets the share of a layer that leaves, and all fields give that same share, so mean
    mass and composition stay in range. `behind` is field 0 before the first layer. `flux[field]`
    comes as the inflow per m2, and is left as the outflow.
    """
    n_levels, n_fields = amounts.shape
    for position in range(n_levels):
        here = amounts[position, 0]
        ahead = amounts[position + 1, 0] if position + 1 < n_levels else 2.0 * here - behind
        share = _leaving_share(behind, here, ahead, courant[position])
        per_air = 1.0 / air_mass[position]
        for field in range(n_fields):
            had = amounts[position, field]
            amounts[position, field] = (had - share * had) + flux[field] * per_air
            flux[field] = share * had * air_mass[position]
        behind = here
