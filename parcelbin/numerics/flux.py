"""The flux of sedimentation and advection: third order in space and time, with a limiter."""

from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import minimum, where
from parcelbin.simd.lanes import Real


@formula
def leaving_excess(behind: Real, here: Real, ahead: Real, courant: Real) -> Real:
    """How much more the part that leaves a layer holds than the layer's mean.

    QUICKEST of Leonard (1979), bounded so as to make no new extremes.
    """
    back, front = here - behind, ahead - here
    slope = abs((2.0 - courant) * front + (1.0 + courant) * back) * (1.0 / 3.0)
    slope = minimum(slope, 2.0 * minimum(abs(back), abs(front)))
    slope = where(back * front > 0.0, where(front > 0.0, slope, -slope), 0.0)
    return 0.5 * (1.0 - courant) * slope
