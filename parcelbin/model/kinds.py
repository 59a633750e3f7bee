"""All particles of one column as views, and as one array."""

from collections.abc import Mapping

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.state import FROZEN_PARTS, State
from parcelbin.particles.populations import (
    populations,
)


def particle_kinds(arrays: State | Mapping[str, Array], column: int = 0) -> list[list[Array]]:
    """Views of (field, bin, level) for the aerosol, each category and the cohorts.

    Each has the number, the components' mass, any properties, and any frozen properties.
    """
    return [
        [rows[..., column] for rows in (one.number[None], *one[1:4]) if len(rows)]
        for one in populations(arrays)
        if len(one.number)
    ]


def saved_part(name: str, values: Array, size: int) -> Array:
    """The view of a field that a file with `size` values of it holds.

    That is all of it, unless the file lacks the last properties, which are optional or newer.
    """
    name = name.rpartition("/")[2]
    if not name.endswith(("properties", FROZEN_PARTS)) or size >= values.size:
        return values
    axis = int(name in ("properties", FROZEN_PARTS))  # which have the categories first
    return values[(slice(None),) * axis + (slice(size * values.shape[axis] // values.size),)]


def join_kinds(kinds: list[list[Array]]) -> Array:
    """One array of (field, bin of any kind, level), with zeros for the fields that a kind lacks."""
    each = [np.concatenate(rows) for rows in kinds]
    n_fields = max(map(len, each))
    each = [
        np.pad(one, ((0, n_fields - len(one)), (0, 0), (0, 0))) if len(one) < n_fields else one
        for one in each
    ]
    return np.concatenate(each, axis=1)


def split_kinds(amounts: Array, kinds: list[list[Array]]) -> None:
    """The reverse of `join_kinds`."""
    for rows in kinds:
        fields, amounts = np.split(amounts, [rows[0].shape[1]], axis=1)
        for values in rows:
            values[:], fields = fields[: len(values)], fields[len(values) :]
