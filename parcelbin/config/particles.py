"""The initial particles of a category, as a sum of modes."""

import math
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


def _names(particles: schema.Particles) -> list[str]:
    """Each mode's spectrum. One name serves as many modes as its keys have values."""
    names = [name for name in particles.spectrum if name != "none"]
    if len(particles.spectrum) == len(names) == 1:
        return names * max(len(getattr(particles, key)) for key in spectrum_keys(names[0]))
    return names


def resolve_particles(
    group: str, particles: schema.Particles, n_listed: int, problems: Problems
) -> schema.Particles:
    """Check that the lists fit the modes, and repeat the defaults for each."""
    names, filled = _names(particles), {}
    if len(names) > MOST_MODES:
        problems.add(
            f"{group}.spectrum", f"there are {len(names)} modes. Give at most {MOST_MODES}."
        )
    if "none" in particles.spectrum and len(particles.spectrum) > 1:
        problems.add(f"{group}.spectrum", "'none' cannot be one of several modes. Remove it.")
    for key in _ALL_KEYS:
        values, needed = getattr(particles, key), sum(key in spectrum_keys(name) for name in names)
        if key not in particles.model_fields_set:
            filled[key] = values * needed
        elif len(values) != needed:
            problems.add(
                f"{group}.{key}",
                f"{group}.{key} has {len(values)} values, and {needed} of the modes use it. "
                "Give one for each of those, in their order.",
            )
    fractions = particles.component_fraction
    if len(fractions) not in (0, n_listed):
        problems.add(
            f"{group}.component_fraction",
            f"there are {len(fractions)} fractions for {n_listed} components. Give one for each "
            "name of &components.",
        )
    if math.fsum(fractions) > 1.0 + 1e-12:
        problems.add(
            f"{group}.component_fraction",
            f"the fractions add up to {sum(fractions):g}. Give shares of the mass that add up to "
            "at most 1.",
        )
    return particles.model_copy(update=filled)


def spectrum_modes(particles: schema.Particles) -> Iterator[Mode]:
    values = {key: iter(getattr(particles, key)) for key in _ALL_KEYS}
    for name in _names(particles):
        yield Mode(name, {key: next(values[key]) for key in spectrum_keys(name)})


def initial_spectrum(particles: schema.Particles, radius_edges: Array) -> Array:
    """Number [m-3] and mass [kg m-3] of the initial particles between the edges, as two rows."""
    amounts = np.zeros((2, radius_edges.size - 1))
    for name, settings in spectrum_modes(particles):
        amounts += SPECTRA[name](radius_edges, **settings)
    return amounts
