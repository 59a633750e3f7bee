"""Vertical advection in one column.

`lifted` [kg m-2] of air passes through each edge, all upward or all downward, and at most a layer's
`air_mass`. The air that enters holds `inflow[..., ground or top]` per kg. With `open_sides`, air
like the layer's own makes up for a flux that varies with height. Arrays have the levels last, and
change in place.
"""

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.numerics.flux import leaving_excess
from parcelbin.simd.functions import ratio


def _excess(values: Array, inflow: Array, courant: Array) -> Array:
    behind = np.concatenate([inflow[..., None], values[..., :-1]], axis=-1)
    beyond = np.maximum(2.0 * values[..., -1:] - behind[..., -1:], 0.0)
    ahead = np.concatenate([values[..., 1:], beyond], axis=-1)
    return leaving_excess(behind, values, ahead, courant)


def _move(
    values: Array, leaving: Array, air_mass: Array, lifted: Array, inflow: Array, open_sides: bool
) -> Array:
    """Pass on what leaves each layer, per kg of its air; return the column's gain per m2."""
    values -= leaving
    values[..., 1:] += leaving[..., :-1] * (air_mass[:-1] / air_mass[1:])
    values[..., 0] += lifted[0] * inflow / air_mass[0]
    gain = lifted[0] * inflow - leaving[..., -1] * air_mass[-1]
    spreading = np.diff(lifted)
    if open_sides and spreading.any():
        values /= 1.0 - spreading / air_mass
        gain += values @ spreading
    return np.asarray(gain)


def advect_air(
    values: Array, air_mass: Array, lifted: Array, inflow: Array, open_sides: bool
) -> Array:
    """Move `values[quantity, level]`, each on its own. Returns the column's gains per m2."""
    if lifted.min() < 0.0:
        return advect_air(
            values[..., ::-1], air_mass[::-1], -lifted[::-1], inflow[..., ::-1], open_sides
        )
    courant, inflow = np.minimum(lifted[1:] / air_mass, 1.0), inflow[..., 0]
    leaving = np.clip(courant * (values + _excess(values, inflow, courant)), 0.0, values)
    return _move(values, leaving, air_mass, lifted, inflow, open_sides)


def advect_particles(
    amounts: Array, air_mass: Array, lifted: Array, inflow: Array, open_sides: bool
) -> Array:
    """Move `amounts[field, bin, level]`, where field 0 is the number; return the gains per m2.

    Each bin has its own limiter, so the bins' fluxes would not add up to the flux of their sum,
    and a cloud would hold more droplets than its air had particles. The difference is therefore
    shared out among the bins that vary with height.
    """
    if lifted.min() < 0.0:
        return advect_particles(
            amounts[..., ::-1], air_mass[::-1], -lifted[::-1], inflow[..., ::-1], open_sides
        )
    number, courant, inflow = amounts[0], np.minimum(lifted[1:] / air_mass, 1.0), inflow[..., 0]
    excess = _excess(number, inflow[0], courant)
    wanted = _excess(number.sum(axis=0), np.asarray(inflow[0].sum()), courant)
    jumps = np.abs(np.diff(number, prepend=inflow[0][:, None], append=number[:, -1:]))
    unevenness = np.minimum(jumps[:, :-1] + jumps[:, 1:], number + excess)
    excess += unevenness * ratio(wanted - excess.sum(axis=0), unevenness.sum(axis=0))
    share = np.clip(courant * (1.0 + ratio(excess, number)), 0.0, 1.0)
    return _move(
        amounts, amounts * (share * (number > TRACE_NUMBER)), air_mass, lifted, inflow, open_sides
    )
