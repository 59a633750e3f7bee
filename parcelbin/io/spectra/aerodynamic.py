"""Aerodynamic sizes: how a file shows them, and the sizes of the spheres that have them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from parcelbin.constants import STANDARD_PRESSURE, WATER_DENSITY, Array
from parcelbin.errors import warn
from parcelbin.io.cells import Line
from parcelbin.io.headings import plain_name, ways_to_split
from parcelbin.io.spectra.channels import Channels
from parcelbin.physics.particle_motion import gas_of, mobility

SYMBOLS = "d ?(?:v ?a|a(?:e|ero?)?)"
_OTHER_KINDS = "mobility|optical|geometric(?! mean)|volume equivalent|physical|stokes|melted"
_HEADING = (
    r"(?:vacuum |mid ?point )?aerodynamic (?:particle )?(?:diam\w*|radius|size)"
    r"(?: mid ?point)?(?: ?[(\[].*| [nu]m)?"
)
_ROOM_TEMPERATURE = 293.15  # K, at which a sizer works
_N_ITERATIONS = 40  # each at least halves the error


def kind_of_size(*labels: str) -> str:
    """'aerodynamic', 'vacuum aerodynamic' or 'geometric' by the first label that tells, or ''."""
    for label in map(plain_name, labels):
        if re.search(_OTHER_KINDS, label):
            return "geometric"
        if re.search(rf"aerodyn|(?:\b|log|ln|10){SYMBOLS}\b", label):
            return "vacuum aerodynamic" if re.search(r"vacuum|d ?v ?a\b", label) else "aerodynamic"
    return ""


def with_kind_of_header(channels: Channels, lines: Sequence[Line]) -> Channels:
    """The channels with the kind of size that the file's header tells, if their heading does not.

    That is so where `columns` takes the heading's place.
    """
    mentions = [line for line in lines if "aerodyn" in line.text.lower()]
    if channels.kind_of_size or not mentions:
        return channels
    for line in mentions:
        for _, cells in ways_to_split(line):
            sizes = [cell for cell in map(plain_name, cells) if re.search("diam|radius|size", cell)]
            if sizes and all(re.fullmatch(_HEADING, cell) for cell in sizes):
                return replace(channels, kind_of_size=kind_of_size(sizes[0]))
    warn(
        f"{mentions[0].place}: speaks of aerodynamic sizes, but the file's count as geometric. To "
        "settle it, name them 'aerodynamic diameter' or 'geometric diameter' in columns."
    )
    return channels


def _geometric_radius(aerodynamic: Array, density: float, is_in_vacuum: bool) -> Array:
    """The radius of the sphere of this density that settles as fast as a drop of the given one."""
    if is_in_vacuum:
        return aerodynamic * WATER_DENSITY / density
    gas = gas_of(_ROOM_TEMPERATURE, STANDARD_PRESSURE)
    radius = given = np.maximum(aerodynamic, 1e-12)
    speed = WATER_DENSITY * given**3 * mobility(given, gas)
    for _ in range(_N_ITERATIONS):
        radius = np.sqrt(speed / (density * radius * mobility(radius, gas)))
    return np.asarray(radius * (aerodynamic > 0.0))


def as_spheres(channels: Channels, density: float) -> Channels:
    """Aerodynamic channels with the radii of spheres of a density [kg m-3]."""
    lower, upper = (
        _geometric_radius(radius, density, channels.kind_of_size.startswith("vacuum"))
        for radius in (channels.lower_radius, channels.upper_radius)
    )
    record = f"{channels.record}, from {channels.kind_of_size} sizes at {density:.4g} kg m-3"
    return replace(
        channels, lower_radius=lower, upper_radius=upper, record=record, kind_of_size="geometric"
    )
