"""Spontaneous breakup of large drops, after Srivastava (1971). See docs/breakup.md.

In a step h, the share 1 - exp(-h p) of the drops of the radius r breaks, where

    p = 2.94e-7 s-1 exp(3.4 r / mm).
"""

from parcelbin.constants import TRACE_NUMBER, WATER_SPHERE, Array
from parcelbin.particles.layout import FieldLayout, total_mass
from parcelbin.physics.fragments import spontaneous_rate
from parcelbin.simd.compiler import routine
from parcelbin.simd.functions import any_lane, cbrt, exp, ratio, where
from parcelbin.simd.lanes import LaneArray, Lanes


@routine
def break_spontaneously(
    drops: LaneArray, step: Lanes, shares: Array, mass_centres: Array, layout: FieldLayout
) -> None:
    """One step [s] of `drops[bin, field]`, from the top down, so fragments can break again."""
    n_bins, n_fields = drops.shape
    first = n_bins - shares.shape[0]
    for parent in range(n_bins - 1, first - 1, -1):
        occupied = (drops[parent, 0] > TRACE_NUMBER) & (step > 0.0)
        if not any_lane(occupied):
            continue
        mass = total_mass(drops, parent, layout)
        radius = cbrt(ratio(mass, drops[parent, 0] * WATER_SPHERE))
        broken = where(occupied, 1.0 - exp(-step * spontaneous_rate(radius)), 0.0)
        drops[parent, 0] -= broken * drops[parent, 0]
        for k in range(parent + 1):
            drops[k, 0] += broken * mass * (shares[parent - first, k] / mass_centres[k])
        for field in range(1, n_fields):
            moved = broken * drops[parent, field]
            drops[parent, field] = drops[parent, field] * (1.0 - broken)
            for k in range(parent + 1):
                drops[k, field] += moved * shares[parent - first, k]
