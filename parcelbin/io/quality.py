"""The quality flags of a netCDF variable, in the conventions of ARM and of CF."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.constants import Array
from parcelbin.errors import warn
from parcelbin.io.tables import Column, netcdf_column

_BAD = re.compile(r"(?<!not_)(?<!no_)(?:bad|incorrect|invalid|fail|reject)", re.IGNORECASE)


def values_at(path: Path, variable: Any, position: Mapping[str, int]) -> Array:
    """The values at the given index of each dimension that `position` names."""
    index = tuple(position.get(axis, slice(None)) for axis in variable.dimensions)
    return netcdf_column(path, variable, index).values


def flag_meanings(variable: Any, attribute: str = "flag_values") -> dict[int, str]:
    """The word for each value or mask of a flag: its assessment, or else its meaning."""
    words = getattr(variable, "flag_assessments", getattr(variable, "flag_meanings", ""))
    codes = re.findall(
        r"-?\d+(?:\.\d*)?", " ".join(map(str, np.ravel(vars(variable).get(attribute, []))))
    )
    listed = words.split() if isinstance(words, str) else map(str, np.ravel(words))
    return {int(float(code)): word for code, word in zip(codes, listed, strict=False)}


def _assessments(attributes: Mapping[str, Any], prefix: str) -> dict[int, str]:
    """ARM's, by the number of the bit or of the value."""
    found = (re.fullmatch(rf"{prefix}_(\d\d?)_assessment", name) for name in attributes)
    return {int(match[1]): str(attributes[match[0]]) for match in found if match}


def _is_bad(dataset: Any, flag: Any, values: Array) -> Any:
    codes = np.clip(np.nan_to_num(values), -(2.0**62), 2.0**62).astype(np.int64)
    masks = flag_meanings(flag, "flag_masks")
    states = {} if masks else _assessments(vars(flag), "flag") or flag_meanings(flag)
    if states:
        return np.isin(codes, [code for code, word in states.items() if _BAD.search(word)])
    is_arm = flag.name.startswith("qc_")
    # Older files of ARM describe the bits once, for all their flags.
    bits = _assessments(vars(flag), "bit") or _assessments(
        vars(dataset) if is_arm else {}, "qc_bit"
    )
    masks = masks or {2 ** (bit - 1): word for bit, word in bits.items() if bit}
    if not masks:
        return (codes != 0) & is_arm
    bad = [mask for mask, word in masks.items() if _BAD.search(word) and abs(mask) < 2**62]
    return (codes & np.bitwise_or.reduce([0, *bad])) != 0


def bad_flags(
    path: Path, dataset: Any, name: str, position: Mapping[str, int]
) -> Iterator[tuple[str, Any]]:
    """Each flag that calls some of a variable's values at `position` bad, and which those are."""
    linked = str(getattr(dataset[name], "ancillary_variables", "")).split()
    usual = (f"qc_{name}", f"{name}_qc", f"{name}_QC", f"{name}_flag")
    for label in dict.fromkeys((*usual, *linked)):
        flag = dataset.variables.get(label)
        if (
            flag is not None
            and getattr(flag.dtype, "kind", "") in ("f", "i", "u")
            and set(flag.dimensions) <= set(dataset[name].dimensions)
            and (is_bad := _is_bad(dataset, flag, values_at(path, flag, position))).any()
        ):
            yield label, is_bad


def screened_column(path: Path, dataset: Any, name: str, position: Mapping[str, int]) -> Column:
    """A profile or a series, with NaN for bad values if two others remain."""
    variable = dataset[name]
    values = values_at(path, variable, position)
    for label, is_bad in bad_flags(path, dataset, name, position):
        if is_bad.shape in (values.shape, (1,)) and (is_bad := is_bad & np.isfinite(values)).any():
            can_spare = (np.isfinite(values) & ~is_bad).sum() >= 2
            fate = "They are left out" if can_spare else "For want of others they are used"
            warn(
                f"{path}: {label} marks {is_bad.sum()} of the {values.size} values of {name} as "
                f"bad. {fate}. Check what remains, or give another file."
            )
            values = np.where(is_bad & can_spare, np.nan, values)
    return Column(name, str(getattr(variable, "units", "")), values)
