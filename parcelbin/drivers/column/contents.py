"""What a column's air carries, and what the air that enters brings."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.state import Air, State
from parcelbin.model.fields import array_shapes, fields_of
from parcelbin.model.initial import initial_aerosol, start_value
from parcelbin.particles.populations import (
    ON_GRID,
    PARTICLE_FIELDS,
)


def carried_in_air(case: Case) -> list[str]:
    """The names of the fields that go with the air, besides its vapour and its particles."""
    fields = fields_of(case, extended=True)
    shapes = array_shapes(fields.values(), case.sizes | {"column": 1})
    return [name for name, field in fields.items() if field.is_carried and all(shapes[name])]


def particle_names(state: State) -> list[str]:
    return [name for names in PARTICLE_FIELDS for name in names if name in state]


def outside_air(case: Case, state: State) -> tuple[Air, dict[str, Array]]:
    """The starting profile at the ground and at the top, as two levels, and all that it carries."""
    air, fields = case.initial_air(case.layer_edges[[0, -1]]), fields_of(case, extended=True)
    number, mass = initial_aerosol(case, air)
    given = air._asdict() | {"aerosol_number": number, "aerosol_mass": mass}
    carried = {}
    for name in ("vapour", *carried_in_air(case), *particle_names(state)):
        carried[name] = np.zeros((*state[name].shape[:-2], 2, 1))
        if name in given:
            carried[name][..., 0] = given[name]
        elif name not in ON_GRID:
            carried[name][..., 0] = start_value(fields[name], case, given)
    return air, carried
