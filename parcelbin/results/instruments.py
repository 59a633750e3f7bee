"""The instruments, pointed at a stored result or at a part of one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from xarray import DataArray, Dataset

from parcelbin.config.loading import vary_case
from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.problems import Group, Problems
from parcelbin.diagnostics.instruments.instrument import Instrument, needs_column
from parcelbin.diagnostics.instruments.scene import AIR, HAZE, Scene, needed_variables
from parcelbin.drivers.column.forcing import MassFlux
from parcelbin.errors import InputError, quietly, warn
from parcelbin.results.spectra import case_of, variable_of

_CELLS_AT_ONCE = 512


def _updraft(result: Dataset, case: Case) -> Any:
    if "parcel" in case.groups:
        return variable_of(result, "updraft")
    if "forcing" not in case.groups:
        return 0.0
    if not {"time", "height"} <= set(result.coords):
        raise InputError("the motion of the air needs the result's time and height. Keep both.")
    flux, times = MassFlux(case), np.unique(result.time)
    axes = {"time": times, "height": case.layer_centres}
    speeds = DataArray([flux.updraft(time) for time in times], axes)
    return speeds.sel(time=result.time, height=result.height, method="nearest").variable


def _with_instrument(result: Dataset, group: str, keys: Mapping[str, Any]) -> Case:
    """A run's own settings of the instrument hold, unless any are given."""
    own = {f"{group}.{name}": value for name, value in keys.items()}
    changes = {"run.output_variables": None} | ({group: None, **own} if own else {group: {}})
    with quietly():
        case = vary_case(case_of(result), changes)
    problems = Problems({group: Group(f"the {group}")}, case.name, [])
    case.groups[group].check(case, problems)  # again, for its warnings alone
    return case


def observe(result: Dataset, group: str, keys: Mapping[str, Any]) -> Dataset:
    """The variables that this group would have added to the run."""
    case = _with_instrument(result, group, keys)
    instrument: Instrument = case.groups[group]
    if result.sizes.get("bin") != case.grid.n_bins:
        raise InputError("the result must keep all its bins.")
    has_frozen_properties = case.has_frozen_properties and int(result.attrs["format_version"]) > 1
    names = [*AIR, *needed_variables(case, has_frozen_properties)]
    if case.modes and group != "disdrometer":
        if set(HAZE) <= set(result) and result.sizes.get("component") == len(case.components):
            names += HAZE
        else:
            warn(f"the haze is left out, as the result lacks some of {' and '.join(HAZE)}.")
    heights = result.height.values if "height" in result.dims else np.empty(0)
    is_column = needs_column(case) and np.array_equal(heights, case.layer_centres)
    cells = variable_of(result, AIR[0])
    if is_column:
        cells = cells.transpose(..., "height")
    updraft = (0.0 * cells + _updraft(result, case) if group == "radar" else 0.0 * cells).values

    def flat(name: str) -> Array:
        values = variable_of(result, name).transpose(*cells.dims, ...).values
        return values.reshape(cells.size, *values.shape[cells.ndim :])

    values = {name: flat(name) for name in names}
    if lacking := [name for name, one in values.items() if np.isnan(one).any()]:
        raise InputError(f"{lacking[0]} has missing values. Select times that have it.")
    stride = heights.size * max(_CELLS_AT_ONCE // heights.size, 1) if is_column else _CELLS_AT_ONCE
    parts = [
        instrument.observe(
            Scene(
                case,
                {name: one[start : start + stride] for name, one in values.items()},
                updraft.ravel()[start : start + stride],
                is_column,
            )
        )
        for start in range(0, cells.size, stride)
    ]
    for message in dict.fromkeys(text for part in parts for text in part.warnings):
        warn(message)
    found = Dataset(coords=cells.coords)
    for axis in instrument.axes():
        found[axis.name] = axis.axes, axis.value(case), dict(axis.variable(False).attributes)
    for one in instrument.variables():
        if one.name in parts[0].values:
            first, *further = one.axes.split()
            outer = cells if first == "cell" else cells.isel(height=0)
            data = np.concatenate([part.values[one.name] for part in parts])
            data = data.reshape((*outer.shape, *data.shape[1:]))
            found[one.name] = (*outer.dims, *further), data, dict(one.variable(False).attributes)
    return found
