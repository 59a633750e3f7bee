"""Joins the members' results into one labelled netCDF file, holding one member at a time."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.config.declared import known_groups
from parcelbin.constants import Array
from parcelbin.core.outputs import Values, Variable
from parcelbin.ensemble.members import Member, Plan, read_member
from parcelbin.errors import one_line
from parcelbin.io.netcdf import (
    COMPRESSION,
    FORMAT_VERSION,
    add_calendar,
    open_netcdf,
    write_variable,
)
from parcelbin.model.outputs import TIME
from parcelbin.simulation.provenance import library_versions
from parcelbin.version import VERSION

_CACHE_BYTES = 100_000  # of a variable. Chunks are written once, so a cache would only grow.
_MOST_WARNINGS = 1000


@dataclass
class _Survey:
    """What the members have between them."""

    sizes: dict[str, int] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)
    texts: dict[str, dict[Member, Array]] = field(default_factory=dict)
    first: dict[str, Array] = field(default_factory=dict)
    differing: set[str] = field(default_factory=set)

    def add(self, member: Member, result: Values) -> None:
        described = json.loads(result["variables"].item())
        for key, values in result.items():
            kind, _, name = key.partition("/")
            if not name:
                continue
            self.variables[key] = Variable(tuple(described[name][0]), described[name][1])
            if values.dtype.kind == "U":
                self.texts.setdefault(key, {})[member] = values
            for axis, size in zip(self.variables[key].axes, values.shape, strict=True):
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
    described = known_groups()[group].described().get(name)
    return {"long_name": key} | ({"units": described.unit} if described and described.unit else {})


def _define(dataset: Any, plan: Plan, survey: _Survey) -> dict[str, Any]:
    """The variables that each member fills, by its keys."""
    for axis, size in (survey.sizes | {"time": len(plan.times)}).items():
        dataset.createDimension(axis, size)
    times = np.array(plan.times)
    write_variable(dataset, "time", TIME.variable(has_height=False), times)
    add_calendar(dataset)

    def own_name(name: str) -> str:
        return f"member_{name}" if name in dataset.dimensions else name

    def define(name: str, axes: tuple[str, ...], attributes: Mapping[str, str]) -> Any:
        chunk = [1] * len(plan.axes) + [len(dataset.dimensions[axis]) for axis in axes]
        if "time" in axes:
            chunk[len(plan.axes)] = min(
                len(times), max(1, 2**17 * len(times) // int(np.prod(chunk)))
            )
        options = {"chunksizes": chunk, "chunk_cache": _CACHE_BYTES, **COMPRESSION} if axes else {}
        variable = dataset.createVariable(
            own_name(name), float, (*plan.axes, *axes), fill_value=np.nan, **options
        )
        variable.setncatts(attributes)
        return variable

    found = {}
    for key, (axes, attributes) in survey.variables.items():
        kind, _, name = key.partition("/")
        plain = {
            label: text for label, text in attributes.items() if label not in ("bounds", "axis")
        }
        if key == "record/time":
            found["final/time"] = define(
                "final_time", (), {"units": "s", "long_name": "time at the end"}
            )
        elif kind == "record":
            found[key] = define(name, axes, plain)
            at_end = plain | {"long_name": f"at the end: {plain['long_name']}"}
            found[f"final/{name}"] = define(f"final_{name}", axes[1:], at_end)
        elif kind == "fixed" and key not in survey.differing:
            write_variable(dataset, name, Variable(axes, attributes), survey.first[key])
        elif key in survey.texts:
            axes = *plan.axes, *axes
            texts = np.full([len(dataset.dimensions[axis]) for axis in axes], "", dtype=object)
            for member, values in survey.texts[key].items():
                texts[member.position][: len(values)] = values
            write_variable(dataset, own_name(name), Variable(axes, plain), texts)
        else:
            found[key] = define(name, axes, plain)
    return found


def _warnings(warned: Mapping[Member, list[str]]) -> Values:
    """The attribute with each warning once, and the first of the members that had it."""
    having: dict[str, list[Member]] = {}
    for member, own in warned.items():
        for line in own:
            having.setdefault(line, []).append(member)
    lines = [
        f"{line} (member {one_line(first.label)}{f' and {len(others)} more' if others else ''})"
        for line, (first, *others) in having.items()
    ]
    if len(lines) > _MOST_WARNINGS:
        lines[_MOST_WARNINGS:] = [f"member_message has {len(lines) - _MOST_WARNINGS} more."]
    return {"warnings": "\n".join(lines)} if lines else {}


def merge(plan: Plan, folder: Path, failures: Mapping[Member, str], target: Path) -> None:
    survey, times = _Survey(), np.array(plan.times)
    for member, result in _results(plan, folder, failures):
        survey.add(member, result)
    with open_netcdf(target, "w") as dataset:
        for axis, (key, labels) in plan.axes.items():
            write_variable(dataset, axis, Variable((axis,), _unit(key)), labels)
        variables = _define(dataset, plan, survey)
        shape = [len(labels) for _, labels in plan.axes.values()]
        warned = {member: list(member.warnings) for member in plan.members}
        versions = dict.fromkeys(library_versions().splitlines())  # to which workers may add
        for member, result in _results(plan, folder, failures):
            warned[member] += result["warnings"].item().splitlines()
            versions |= dict.fromkeys(result["library_versions"].item().splitlines())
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
        messages = [failures.get(member) or "\n".join(warned[member]) for member in plan.members]
        for member, cause in failures.items():
            warned[member].append(f"failed: {one_line(cause)}")
        for name, meaning, column in (
            (
                "failed",
                "1 if the member failed",
                [np.int8(member in failures) for member in plan.members],
            ),
            ("message", "its error or warnings", messages),
            ("namelist", "its whole case", [member.namelist for member in plan.members]),
        ):
            array = np.array(column, dtype=np.int8 if name == "failed" else object).reshape(shape)
            described = Variable(tuple(plan.axes), {"long_name": meaning})
            write_variable(dataset, f"member_{name}", described, array)
        dataset.setncatts(
            {
                "Conventions": "CF-1.11",
                "title": plan.name,
                "history": f"Swept by parcelbin {VERSION}",
                "parcelbin_version": VERSION,
                "library_versions": "\n".join(versions),
                "format_version": FORMAT_VERSION,
                **_warnings(warned),
            }
        )
