"""The initial drops: `&liquid` as a sum of modes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from parcelbin.config import schema
from parcelbin.config.validation import Problems
from parcelbin.constants import Array
from parcelbin.physics.spectra import SPECTRA, spectrum_keys

MOST_MODES = 50
_ALL_KEYS = list(dict.fromkeys(key for name in SPECTRA for key in spectrum_keys(name)))


class Mode(NamedTuple):
    spectrum: str
    settings: dict[str, float]


def _names(liquid: schema.Liquid) -> list[str]:
    """Each mode's spectrum. One name serves as many modes as its keys have values."""
    names = [name for name in liquid.spectrum if name != "none"]
    if len(liquid.spectrum) == len(names) == 1:
        return names * max(len(getattr(liquid, key)) for key in spectrum_keys(names[0]))
    return names


def resolve_liquid(liquid: schema.Liquid, problems: Problems) -> schema.Liquid:
    """Check that the lists fit the modes, and repeat the defaults for each."""
    names, filled = _names(liquid), {}
    if len(names) > MOST_MODES:
        problems.add("liquid.spectrum", f"there are {len(names)} modes. Give at most {MOST_MODES}.")
    if "none" in liquid.spectrum and len(liquid.spectrum) > 1:
        problems.add("liquid.spectrum", "'none' cannot be one of several modes. Remove it.")
    for key in _ALL_KEYS:
        values, needed = getattr(liquid, key), sum(key in spectrum_keys(name) for name in names)
        if key not in liquid.model_fields_set:
            filled[key] = values * needed
        elif len(values) != needed:
            problems.add(
                f"liquid.{key}",
                f"liquid.{key} has {len(values)} values, and {needed} of the modes use it. "
                "Give one for each of those, in their order.",
            )
    return liquid.model_copy(update=filled)


def liquid_modes(liquid: schema.Liquid) -> Iterator[Mode]:
    values = {key: iter(getattr(liquid, key)) for key in _ALL_KEYS}
    for name in _names(liquid):
        yield Mode(name, {key: next(values[key]) for key in spectrum_keys(name)})


def initial_spectrum(liquid: schema.Liquid, radius_edges: Array) -> Array:
    """Number [m-3] and mass [kg m-3] of the initial drops between the edges, as two rows."""
    amounts = np.zeros((2, radius_edges.size - 1))
    for name, settings in liquid_modes(liquid):
        amounts += SPECTRA[name](radius_edges, **settings)
    return amounts
