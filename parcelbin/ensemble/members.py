"""The members of a sweep: planning them, running one, and keeping its result."""

import hashlib
import io
import itertools
import json
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parcelbin.config.limits import check_result_fits_memory
from parcelbin.config.loading import Source, case_from_text, load_case
from parcelbin.config.namelist import read_values
from parcelbin.core.keys import format_value
from parcelbin.core.outputs import Described, Values
from parcelbin.drivers import DRIVERS
from parcelbin.errors import InputError, quietly, warn
from parcelbin.simulation.loop import Simulation
from parcelbin.simulation.provenance import library_versions
from parcelbin.simulation.records import PACKED
from parcelbin.simulation.schedule import output_times
from parcelbin.version import VERSION

MOST_MEMBERS = 100_000
_MOST_MISTAKES = 10
_CPU_SECONDS = Described("stepping_cpu_seconds", "", "s", "processor time in the time loop")


class Member(NamedTuple):
    position: tuple[int, ...]
    label: str
    namelist: str
    warnings: tuple[str, ...] = ()  # of loading its case, whose input files a worker never sees

    @property
    def file_name(self) -> str:
        """A name that only the same run shares, so a changed sweep reuses what still holds."""
        return hashlib.sha256((VERSION + self.namelist).encode()).hexdigest()[:24] + ".npz"


@dataclass(frozen=True)
class Plan:
    name: str
    axes: dict[str, tuple[str, list[Any]]]  # by dimension: the key, and the labels of its values
    members: list[Member]
    times: list[float]  # the output times of all members together


def _labels(key: str, values: Sequence[Any]) -> list[Any]:
    """Numbers if all are, and else text."""

    def label(value: Any) -> Any:
        if isinstance(value, str):
            try:
                (number,) = read_values(value, key, key)
            except ValueError:
                return value.strip()
            return number if not isinstance(number, bool) else format_value(number)
        if value is None or isinstance(value, os.PathLike):
            return str(value)
        items = np.ravel(value).tolist()
        return (
            items[0] if len(items) == 1 and not isinstance(items[0], bool) else format_value(items)
        )

    labels = list(map(label, values))
    if any(isinstance(one, str) for one in labels):
        labels = list(map(str, labels))
    if not labels or len(set(labels)) < len(labels):
        raise InputError(f"varying {key}: needs one or more different values. List each once.")
    return labels


def make_plan(source: Source, vary: Mapping[str, Any], overrides: Mapping[str, Any]) -> Plan:
    """Checks every member."""
    for key, values in vary.items():
        if isinstance(values, str) or not np.iterable(values):
            raise InputError(f"varying {key}: has no list of values. Give one.")
        if key.lower() in map(str.lower, overrides):
            raise InputError(f"varying {key}: it is also set to one value. Keep one of the two.")
    vary = {key: list(values) for key, values in vary.items()}
    count = math.prod(map(len, vary.values()))
    if not vary or count > MOST_MEMBERS:
        raise InputError(
            f"a sweep has a varied key and at most {MOST_MEMBERS:,} members. Change --vary."
        )
    if any(key.strip().lower() == "run.driver" for key in vary):
        raise InputError("varying run.driver: a file holds one driver. Sweep each on its own.")
    axes = {
        re.sub(r"\W+", "_", key.lower()).strip("_"): (key, _labels(key, vary[key])) for key in vary
    }
    if len(axes) < len(vary):
        raise InputError("a key is varied twice. Keep one.")

    members, name, times = [], "", set()
    mistakes: dict[str, str] = {}
    cautions: dict[str, str] = {}
    for index in itertools.product(*(range(len(values)) for values in vary.values())):
        label = ", ".join(
            f"{key}={labels[at]}" for (key, labels), at in zip(axes.values(), index, strict=True)
        )
        settings = {key: values[at] for (key, values), at in zip(vary.items(), index, strict=True)}
        with quietly():
            try:
                case = load_case(source, {**overrides, **settings})
                check_result_fits_memory(case)
            except InputError as error:
                for line in str(error).splitlines():
                    mistakes.setdefault(line, label)
                continue
        for caution in case.warnings:
            cautions.setdefault(caution, label)
        members.append(Member(index, label, case.namelist, case.warnings))
        name = case.name
        times |= {round(time, 9) for time in output_times(case.run)}
    if mistakes:
        shown = [f"{line} (member {label})" for line, label in mistakes.items()]
        if len(shown) > _MOST_MISTAKES:
            shown[_MOST_MISTAKES:] = [f"and {len(shown) - _MOST_MISTAKES} more."]
        raise InputError("\n".join(shown))
    for line, label in itertools.islice(cautions.items(), _MOST_MISTAKES):
        warn(f"{line} (member {label})")
    return Plan(name, axes, members, sorted(times))


def run_member(name: str, namelist: str, version: str) -> bytes:
    """Run a member on a worker, and give the content of its file."""
    if version != VERSION:
        raise RuntimeError(f"the worker has parcelbin {VERSION}, not {version}. Install the same.")
    with quietly():
        simulation = Simulation(case_from_text(name, namelist), threads=1)
        chosen = simulation.variables.keys() - PACKED.keys()
        records = [{key: one[key] for key in one if key in chosen} for one in simulation.records()]
    case, variables = simulation.case, dict(simulation.variables)
    scalars = *DRIVERS[case.run.driver].scalar_outputs, _CPU_SECONDS
    variables |= {one.name: one.variable(has_height=False) for one in scalars}
    attributes = simulation.attributes()
    arrays: Values = {
        f"record/{key}": np.array([one[key] for one in records]) for key in records[0]
    }
    arrays |= {f"fixed/{key}": values for key, values in simulation.fixed.items()}
    arrays |= {
        f"scalar/{one.name}": attributes[one.name] for one in scalars if one.name in attributes
    }
    arrays["variables"] = np.array(json.dumps(variables))
    arrays |= {"warnings": "\n".join(simulation.warnings), "library_versions": library_versions()}
    content = io.BytesIO()
    np.savez(content, **arrays)
    return content.getvalue()


def read_member(path: Path) -> Values:
    with path.open("rb") as file, np.load(file) as archive:
        return {key: archive[key] for key in archive.files}


def is_finished(path: Path) -> bool:
    """Whether a member's file is there and whole. Each of its arrays has a checksum."""
    try:
        return "library_versions" in read_member(path)  # which comes last
    except Exception:  # A damaged archive fails in many ways.
        return False
