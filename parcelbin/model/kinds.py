"""All particles of one column as views, and as one array."""

from collections.abc import Mapping

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.state import State
from parcelbin.model.fields import PARTICLE_FIELDS


def particle_kinds(arrays: State | Mapping[str, Array], column: int = 0) -> list[list[Array]]:
    """Views of (field, bin, level) for the aerosol, each category and the cohorts.

    Each has the number, the components' mass and any properties.
    """
    kinds: list[list[Array]] = []
    for names in PARTICLE_FIELDS:
        if names[0] in arrays:
            number, *others = (arrays[name][..., column] for name in names if name in arrays)
            parts = [np.expand_dims(number, -3), *others]
            kinds += [parts] if number.ndim == 2 else map(list, zip(*parts, strict=True))
    return kinds


def join_kinds(kinds: list[list[Array]]) -> Array:
    """(field, bin of any kind, level)"""
    return np.concatenate([np.concatenate(parts) for parts in kinds], axis=1)


def part_kinds(amounts: Array, kinds: list[list[Array]]) -> None:
    """The reverse of `join_kinds`."""
    for parts in kinds:
        fields, amounts = np.split(amounts, [parts[0].shape[1]], axis=1)
        for values in parts:
            values[:], fields = fields[: len(values)], fields[len(values) :]
