"""The channels of an instrument, and the units that they come in."""

import re
from dataclasses import dataclass

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import InputError
from parcelbin.io.headings import plain
from parcelbin.io.tables import Column
from parcelbin.physics.spectra import MOST_CHANNELS

RADII = (1e-10, 0.1)  # m
MOST_NUMBER = 1e13  # m-3
_LENGTHS = {"nm": 1e-9, "um": 1e-6, "micron": 1e-6, "mm": 1e-3, "cm": 1e-2, "dm": 0.1, "m": 1.0}
_VOLUMES = {"cc": 1e-6, "ml": 1e-6, "l": 1e-3}
STANDARD = r",?\s*(?:at |@ ?)?\bstp\b"
_FACTOR = re.compile(r"(microns?|[numcd]?m(?!l)|cc|ml|l)([+-]?\d)?")


@dataclass(frozen=True)
class Channels:
    """Particles that are spread evenly in radius between each channel's edges."""

    lower_radius: Array  # m
    upper_radius: Array
    number: Array  # m-3
    record: str  # which one of the file this is, or what kind
    is_standard: bool = False  # per m3 of air at 0 C and 1013.25 hPa
    unused: tuple[str, ...] = ()  # words for the parts of its file that it leaves out
    kind_of_size: str = ""  # 'geometric' or an aerodynamic one, where the file tells
    doubts: tuple[str, ...] = ()  # warnings about this record, without their subject


def length_unit(
    column: Column, where: str, powers: tuple[int, ...], usual: str
) -> tuple[Array, int]:
    """The values in a power of metres, and that power: -4 for `m-3 mm-1` or `1/(m^3-mm)`."""
    text = re.sub(r"[\^*{}]", "", plain(column.unit)).replace("per", "/").replace("_", " ")
    text = re.sub(r"^\s*1\(", "1/(", re.sub(rf"{STANDARD}|particles?|drops?|counts?", "", text))
    above, _, below = text.partition("/")
    factor, power = 1.0, 0
    for part, sign in ((above, 1), (below, -1)):
        for name, exponent in _FACTOR.findall(part):
            count = sign * int(exponent or 1) if sign > 0 else -abs(int(exponent or 1))
            factor *= (_LENGTHS | _VOLUMES)[name.removesuffix("s")] ** count
            power += count * (3 if name in _VOLUMES else 1)
    leftover = re.sub(r"^\s*1\s*(?=/)|[#/()\s.\-\xb7]", "", _FACTOR.sub("", text))
    if leftover or power not in powers or not _FACTOR.search(text):
        fault = f"the unit {column.unit!r} does not fit" if column.unit else "has no unit"
        raise InputError(f"{where}: {column.name!r}: {fault}. State it, such as {usual}.")
    with np.errstate(over="ignore"):
        return column.values * factor, power


def of_diameter_classes(
    where: str, centre: Array, width: Array, number: Array, record: str
) -> Channels:
    """The channels of classes with these central diameters and widths [m]."""
    with np.errstate(all="ignore"):
        lower, upper = np.maximum(centre - 0.5 * width, 0.0), centre + 0.5 * width
        return make_channels(where, centre / 2.0, lower / 2.0, upper / 2.0, number, record)


def measured_span(amount: Array) -> slice:
    """A record may cover only some of an instrument's channels."""
    measured = np.flatnonzero(np.isfinite(amount))
    return slice(measured[0], measured[-1] + 1) if measured.size else slice(None)


def make_channels(
    where: str, centre: Array, lower: Array, upper: Array, number: Array, record: str
) -> Channels:
    """The channels of these radii [m].

    The edges move a little, so that a channel has the mass of its centre.
    """
    if (
        not centre.shape == lower.shape == upper.shape == number.shape == (centre.size,)
        or not 0 < centre.size <= MOST_CHANNELS
    ):
        raise InputError(
            f"{where}: needs one size for each of 1 to {MOST_CHANNELS} channels. Check the file."
        )
    sound = (
        (lower >= 0.0)
        & (lower <= centre)
        & (centre <= upper)
        & (lower < upper)
        & (centre >= RADII[0])
        & (upper <= RADII[1])
    )
    for channel in np.flatnonzero(~sound)[:1]:
        raise InputError(
            f"{where}: channel {channel + 1} has radii from {lower[channel]:.3g} to "
            f"{upper[channel]:.3g} m. Check the sizes and their unit."
        )
    for channel in np.flatnonzero(~((number >= 0.0) & (number <= MOST_NUMBER)))[:1]:
        fault = "is missing" if np.isnan(number[channel]) else f"holds {number[channel]:.3g} m-3"
        raise InputError(
            f"{where}: channel {channel + 1} {fault}. Mend it, or choose another record."
        )
    scale = centre / np.cbrt(0.25 * (lower + upper) * (lower**2 + upper**2))
    return Channels(scale * lower, np.minimum(scale * upper, RADII[1]), number, record)
