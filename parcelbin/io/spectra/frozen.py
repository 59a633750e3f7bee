"""The signs that a disdrometer has seen snow, graupel or hail, whose sizes are not of drops."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.constants import STANDARD_PRESSURE, Array
from parcelbin.io.quality import flag_meanings, values_at
from parcelbin.io.spectra.channels import Channels
from parcelbin.physics.fall_speed import drag_terms, fall_speed

# The WMO's codes of present weather with solid or mixed precipitation, by the number of the table.
_CODES = {
    "4680": (11, 45, 46, 67, 68, *range(70, 79), 85, 86, 87, 89, 93, 96),
    "4677": (68, 69, *range(70, 80), *range(83, 91), 93, 94, 96, 99),
}
# Those of METAR, and of the National Weather Service.
_LETTERS = re.compile(
    r"[+-]?(?:[A-Z]{2})*(?:SN|SG|GS|GR|PL|IC)(?:[A-Z]{2})*|(?:R?L?S|SG|SP|IP|A)[+-]?"
)
_WORDS = re.compile(r"(?!no_).*(?:snow|mixed|ice|graupel|hail|solid|sleet)", re.IGNORECASE)
_SMALLEST_RADIUS = 0.25e-3  # m; smaller flakes are hardly slower than drops
_LARGEST_DROP = 5e-3  # m in radius
_SLOW = 0.6  # of a raindrop's speed; rain keeps within 40 % of it
_SLOW_SHARE = 0.3  # of the volume


def sign_in_code(table: str, code: float) -> list[str]:
    """Words for a code of the WMO's table 4680 or 4677, if it is one of frozen precipitation."""
    return [f"the weather code {code:g}"] if code in _CODES[table] else []


def sign_in_letters(code: str) -> list[str]:
    """Words for a weather code in letters, if it is one of frozen precipitation."""
    is_frozen = len(code) < 12 and _LETTERS.fullmatch(code.upper())
    return [f"the weather code {code}"] if is_frozen else []


def signs_in_channels(channels: Channels, speed: Array | None) -> Iterator[str]:
    """Words for sizes, and for measured mean speeds [m s-1], that raindrops do not have."""
    radius = 0.5 * (channels.lower_radius + channels.upper_radius)
    if channels.number[channels.lower_radius > 0.99 * _LARGEST_DROP].any():
        yield f"particles of over {2e3 * _LARGEST_DROP:g} mm"
    if speed is not None and speed.shape == radius.shape:
        volume = channels.number * radius**3 * ((speed > 0.0) & (radius > _SMALLEST_RADIUS))
        is_slow = speed < _SLOW * fall_speed(radius, drag_terms(293.15, STANDARD_PRESSURE, False))
        if volume[is_slow].sum() > _SLOW_SHARE * volume.sum():
            yield "speeds far below those of raindrops"


def frozen_doubt(signs: list[str]) -> tuple[str, ...]:
    """The sentences of the warning, if there is any sign."""
    if not signs:
        return ()
    return (
        f"seems to be of snow, graupel or hail, as it has {' and '.join(signs[:3])}. Its sizes "
        "count as those of drops of water, which makes the mass far too large. Choose a record of "
        "rain, or give the melted sizes to &ice or &graupel.",
    )


def _measured_speed(
    path: Path, dataset: Any, axis: str, position: Mapping[str, int]
) -> Array | None:
    """The mean [m s-1] of each size: from the counts by size and speed, or as the file has it."""
    speeds = [name for name in dataset.variables if re.search("veloc|speed|fall_vel", name)]
    for name in ("drop_number", "raw_drop_number", "raw_spectrum"):
        axes = [
            one
            for one in getattr(dataset.variables.get(name), "dimensions", ())
            if one not in position
        ]
        if len(axes) == 2 and axis in axes and (other := axes[axes[0] == axis]) in speeds:
            counts = np.nan_to_num(values_at(path, dataset[name], position))
            classes = values_at(path, dataset[other], position)
            counts = counts.reshape([dataset.dimensions[one].size for one in axes])
            counts = counts if axes[0] == axis else counts.T
            return np.asarray(counts @ classes / np.maximum(counts.sum(axis=1), 1.0))
    for variable in (dataset[name] for name in speeds):
        if set(variable.dimensions) - position.keys() == {axis}:
            return values_at(path, variable, position)
    return None


def signs_in_netcdf(
    path: Path,
    dataset: Any,
    axis: str,
    position: Mapping[str, int],
    channels: Channels,
    span: slice,
) -> list[str]:
    """Words for those of the record at `position`, whose channels are a `span` of the `axis`."""
    signs = []
    for name, variable in dataset.variables.items():
        is_code = re.search(
            "weather|synop|wawa|(?:precip|hydrometeor).*(?:type|phase)", name.lower()
        )
        if not is_code or not set(variable.dimensions) <= position.keys():
            continue
        if variable.dtype is str:
            index = tuple(position[one] for one in variable.dimensions)
            signs += sign_in_letters(str(variable[index]).strip())
        elif variable.dtype.kind in "fiu":
            (code,) = values_at(path, variable, position)
            if _WORDS.match(word := flag_meanings(variable).get(code, "")):
                signs.append(f"the {name} {word}")
            elif re.search("weather|synop|wawa", name.lower()) and not re.search("metar|nws", name):
                is_manual = "4677" in f"{name} {getattr(variable, 'long_name', '')}"
                signs += sign_in_code("4677" if is_manual else "4680", code)
    speed = _measured_speed(path, dataset, axis, position)
    return [*signs, *signs_in_channels(channels, None if speed is None else speed[span])]
