"""Joins the members' results into one labelled netCDF file, holding one member at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.config.schema import GROUPS
from parcelbin.constants import Array
from parcelbin.ensemble.members import Member, Plan, read_member
from parcelbin.io.netcdf import create_variable, open_netcdf
from parcelbin.io.variables import FINDINGS, FORMAT_VERSION, VARIABLES, Values, attributes
from parcelbin.version import VERSION

_CACHE_BYTES = 100_000  # of a variable. Chunks are written once, so a cache would only grow.


@dataclass
class _Survey:
    """What the members have between them."""

    sizes: dict[str, int] = field(default_factory=dict)
    axes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    first: dict[str, Array] = field(default_factory=dict)
    differing: set[str] = field(default_factory=set)

    def add(self, result: Values) -> None:
        for key, values in result.items():
            kind, _, name = key.partition("/")
            if not name:
                continue
            described = FINDINGS[name] if kind == "finding" else VARIABLES[name]
            self.axes[key] = described.axes("fixed/height" in result)
            for axis, size in zip(self.axes[key], values.shape, strict=True):
                self.sizes[axis] = max(self.sizes.get(axis, 0), size)
            if kind == "fixed" and not np.array_equal(self.first.setdefault(key, values), values):
                self.differing.add(key)


def _results(
    plan: Plan, folder: Path, failures: Mapping[Member, str]
) -> Iterator[tuple[Member, Values]]:
    for member in plan.members:
        if member not in failures:
            yield member, read_member(folder / member.file_name)


def _unit(key: str) -> dict[str, str]:
    group, _, name = key.strip().lower().partition("(")[0].partition(".")
    described = GROUPS[group].described().get(name)
    return {"long_name": key} | ({"units": described.unit} if described and described.unit else {})


def _define(dataset: Any, plan: Plan, survey: _Survey) -> dict[str, Any]:
    """The variables that each member fills, by its keys."""
    for axis, size in (survey.sizes | {"time": len(plan.times)}).items():
        dataset.createDimension(axis, size)
    times = np.array(plan.times)
    create_variable(dataset, "time", ["time"], times, attributes("time"))[:] = times

    def define(
        name: str, axes: tuple[str, ...], described: Mapping[str, str], is_text: bool = False
    ) -> Any:
        name = f"member_{name}" if name in dataset.dimensions else name
        chunk = [1] * len(plan.axes) + [len(dataset.dimensions[axis]) for axis in axes]
        if "time" in axes:
            chunk[len(plan.axes)] = min(
                len(times), max(1, 2**17 * len(times) // int(np.prod(chunk)))
            )
        options: dict[str, Any] = {} if is_text else {"fill_value": np.nan}
        if axes and not is_text:
            options |= {"chunksizes": chunk, "chunk_cache": _CACHE_BYTES}
        variable = dataset.createVariable(
            name, str if is_text else float, (*plan.axes, *axes), **options
        )
        variable.setncatts(described)
        return variable

    found = {}
    for key, axes in survey.axes.items():
        kind, _, name = key.partition("/")
        if key == "record/time":
            found["final/time"] = define(
                "final_time", (), {"units": "s", "long_name": "time at the end"}
            )
        elif kind == "record":
            found[key] = define(name, axes, attributes(name))
            described = attributes(name) | {"long_name": f"at the end: {VARIABLES[name].long_name}"}
            found[f"final/{name}"] = define(f"final_{name}", axes[1:], described)
        elif kind == "finding":
            found[key] = define(
                name,
                axes,
                {"units": str(FINDINGS[name].units), "long_name": str(FINDINGS[name].long_name)},
            )
        elif key in survey.differing:
            described = {
                label: text
                for label, text in attributes(name).items()
                if label not in ("bounds", "axis")
            }
            found[key] = define(
                name,
                axes,
                described,
                survey.first[key].dtype.kind == "U",
            )
        else:
            create_variable(dataset, name, axes, survey.first[key], attributes(name))[:] = (
                survey.first[key]
            )
    return found


def merge(plan: Plan, folder: Path, failures: Mapping[Member, str], target: Path) -> None:
    survey, times = _Survey(), np.array(plan.times)
    for _, result in _results(plan, folder, failures):
        survey.add(result)
    with open_netcdf(target, "w") as dataset:
        for axis, (key, labels) in plan.axes.items():
            create_variable(dataset, axis, [axis], np.array(labels), _unit(key))[:] = np.array(
                labels
            )
        variables = _define(dataset, plan, survey)
        shape = [len(labels) for _, labels in plan.axes.values()]
        messages = {member: failures.get(member, "") for member in plan.members}
        for member, result in _results(plan, folder, failures):
            messages[member] = result.pop("warnings").item()
            own = np.round(result["record/time"], 9)
            slots = np.minimum(np.searchsorted(times, own - 1e-9), len(times) - 1)
            on_axis = np.abs(times[slots] - own) <= 2e-9  # the stop of a parcel is not
            for key, values in result.items():
                kind, _, name = key.partition("/")
                if kind == "record":
                    variables[f"final/{name}"][
                        (*member.position, *map(slice, values.shape[1:]))
                    ] = values[-1]
                    spread = np.full((slots[on_axis][-1] + 1, *values.shape[1:]), np.nan)
                    spread[slots[on_axis]] = values[on_axis]
                    values = spread
                if key in variables:
                    variables[key][(*member.position, *map(slice, values.shape))] = values
        for name, meaning, column in (
            (
                "failed",
                "1 if the member failed",
                [np.int8(member in failures) for member in plan.members],
            ),
            ("message", "its error or warnings", list(messages.values())),
            ("namelist", "its whole case", [member.namelist for member in plan.members]),
        ):
            array = np.array(column, dtype=np.int8 if name == "failed" else object).reshape(shape)
            create_variable(
                dataset, f"member_{name}", list(plan.axes), array, {"long_name": meaning}
            )[:] = array
        dataset.setncatts(
            {
                "Conventions": "CF-1.11",
                "title": plan.name,
                "history": f"Swept by parcelbin {VERSION}",
                "parcelbin_version": VERSION,
                "format_version": FORMAT_VERSION,
            }
        )
