"""Advection of a state's particles along its levels, for a host that lacks a fitting scheme."""

import math
from collections.abc import Mapping

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.process import Field
from parcelbin.core.state import State
from parcelbin.model.kinds import join_kinds, particle_kinds, split_kinds
from parcelbin.numerics.advection import advect_air, advect_particles


def advect(state: State, fields: Mapping[str, Field], moved: Array) -> None:
    """Move the particles and gases with the air.

    `moved[edge, column]` [kg m-2] passes towards the higher indices. What enters at either end
    is like the outermost layer, and what enters from the side like the layer itself."""
    carried = [state[name] for name in vars(state) | state.further if fields[name].is_carried]
    for column in np.flatnonzero(moved.any(axis=0)).tolist():
        air_mass, passing = (
            state.dry_air_density[:, column] * state.layer_thickness[:, column],
            moved[:, column],
        )
        courant = np.maximum(np.abs(passing[:-1]), np.abs(passing[1:])) / air_mass
        count, kinds = math.ceil(courant.max() / 0.9), particle_kinds(state, column)
        amounts = join_kinds(kinds)
        for one_way in [np.maximum(passing, 0.0) / count, np.minimum(passing, 0.0) / count] * count:
            if one_way.any():
                advect_particles(amounts, air_mass, one_way, amounts[..., [0, -1]], True)
                for values in (one[..., column] for one in carried if one.size):
                    advect_air(values, air_mass, one_way, values[..., [0, -1]], True)
        split_kinds(amounts, kinds)
