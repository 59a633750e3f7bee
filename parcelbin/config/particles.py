"""The initial particles of a category, as a sum of modes."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from parcelbin.config import schema
from parcelbin.config.validation import Problems
from parcelbin.constants import Array
from parcelbin.core.grid import AerosolMode
from parcelbin.io.spectra.channels import MOST_CHANNELS
from parcelbin.physics.spectra import SPECTRA, lognormal, spectrum_keys, table

MOST_MODES = 50
_CHANNEL_KEYS = spectrum_keys("table")
_ALL_KEYS = list(
    dict.fromkeys(key for name in SPECTRA if name != "table" for key in spectrum_keys(name))
)


class Mode(NamedTuple):
    spectrum: str
    settings: dict[str, Any]


def _names(particles: schema.Particles) -> list[str]:
    """Each mode's spectrum. One name serves as many modes as its keys have values."""
    names = [name for name in particles.spectrum if name != "none"]
    if len(particles.spectrum) == len(names) == 1 and names != ["table"]:
        return names * max(len(getattr(particles, key)) for key in spectrum_keys(names[0]))
    return names


def check_channels(
    group: str, settings: schema.Particles | schema.Aerosol, problems: Problems
) -> None:
    edges = zip(settings.channel_lower_radius, settings.channel_upper_radius, strict=True)
    if len(settings.channel_number) > MOST_CHANNELS or any(low >= high for low, high in edges):
        problems.add(
            f"{group}.channel_upper_radius",
            f"give at most {MOST_CHANNELS} channels, each with its upper radius above its lower.",
        )
        problems.raise_any()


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
    if names.count("table") > 1:
        problems.add(f"{group}.spectrum", "only one mode can be a file or a table. Join them.")
    check_channels(group, particles, problems)
    for key in _ALL_KEYS:
        entry = problems.entry(f"{group}.{key}")
        if entry and "decimal" in entry.hint and len(particles.spectrum) == 1:
            problems.add_miscount(
                f"{group}.{key}",
                f"{group}.{key} may be one mode or two. For two, put a space after the comma.",
            )
        values, needed = getattr(particles, key), sum(key in spectrum_keys(name) for name in names)
        if key not in particles.model_fields_set:
            filled[key] = values * needed
        elif len(values) != needed:
            problems.add_miscount(
                f"{group}.{key}",
                f"{group}.{key} has {len(values)} values, and {needed} of the modes use it. "
                "Give one for each of those, in their order.",
            )
    fractions = particles.component_fraction
    if len(fractions) not in (0, n_listed):
        problems.add_miscount(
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
        if name == "table":
            yield Mode(name, {key: getattr(particles, key) for key in _CHANNEL_KEYS})
        else:
            yield Mode(name, {key: next(values[key]) for key in spectrum_keys(name)})


def initial_spectrum(particles: schema.Particles, radius_edges: Array) -> Array:
    """Number [m-3] and mass [kg m-3] of the initial particles between the edges, as two rows."""
    amounts = np.zeros((2, radius_edges.size - 1))
    for name, settings in spectrum_modes(particles):
        amounts += SPECTRA[name](radius_edges, **settings)
    return amounts


def aerosol_spectrum(mode: AerosolMode, radius_edges: Array) -> tuple[Array, Array]:
    """The same for one particle of a mode, at the density of water."""
    if mode.channels:
        lower, upper, number = mode.channels
        return table(
            radius_edges, lower, upper, [one / mode.number_concentration for one in number]
        )
    return lognormal(radius_edges, 1.0, mode.median_radius, mode.geometric_sd)
