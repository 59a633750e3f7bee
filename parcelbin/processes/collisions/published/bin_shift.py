"""The bin shift of Simmel (2000), Appendix B: a bin's edges move as far as its mean mass has."""

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.numerics.linear_density import below, fit_spread
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.simd.compiler import routine
from parcelbin.simd.functions import any_lane, clip, ratio, where
from parcelbin.simd.lanes import LaneArray


@routine
def shift_bins(
    before: LaneArray, after: LaneArray, edges: Array, layout: FieldLayout, shifted: LaneArray
) -> None:
    """Fill `shifted[bin, field]` with `after`, once what has passed an edge is in the next bin."""
    n_bins, n_fields = after.shape
    for k in range(n_bins):
        for field in range(n_fields):
            shifted[k, field] = 0.0
    for k in range(n_bins):
        mean = ratio(total_mass(after, k, layout), after[k, 0])
        change = mean - ratio(total_mass(before, k, layout), before[k, 0])
        moving = (before[k, 0] > TRACE_NUMBER) & (after[k, 0] > TRACE_NUMBER)
        rising = moving & (change > 0.0) & (k < n_bins - 1)
        sinking = moving & (change < 0.0) & (k > 0)
        number_share, mass_share = 0.0, 0.0
        if any_lane(rising | sinking):
            # Positions count inwards from the shifted edge that leads.
            leading = where(rising, edges[k + 1], edges[k]) + change
            inwards = where(rising, -1.0, 1.0)
            spread = fit_spread(
                0.0, clip(inwards * (mean - leading), 0.0, 1.0), edges[k + 1] - edges[k]
            )
            share, moment = below(spread, abs(change))
            number_share = where(rising | sinking, share, 0.0)
            mass_share = clip(ratio(share * leading + inwards * moment, mean), 0.0, 1.0)
            mass_share = where(number_share >= 1.0, 1.0, where(rising | sinking, mass_share, 0.0))
        for field in range(n_fields):
            moved = after[k, field] * (mass_share if field else number_share)
            shifted[k, field] += after[k, field] - moved
            shifted[min(k + 1, n_bins - 1), field] += where(rising, moved, 0.0)
            shifted[max(k - 1, 0), field] += where(sinking, moved, 0.0)
