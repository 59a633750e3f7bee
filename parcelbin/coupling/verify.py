"""Judges a host's results against test vectors."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import TRACE_NUMBER, Array
from parcelbin.core.outputs import Values
from parcelbin.core.process import Role
from parcelbin.core.state import BASIC_FIELDS
from parcelbin.coupling.vectors import VECTOR_FORMAT_VERSION
from parcelbin.errors import InputError, suggestion
from parcelbin.io.netcdf import reading
from parcelbin.model.budgets import Ledger
from parcelbin.model.fields import CLOUD_FIELDS, PROPERTY_FIELDS
from parcelbin.processes import PROCESSES

# A host need not keep these. Nor the further fields. Any other that it leaves out is unchanged.
_DIAGNOSTICS = ("peak_supersaturation", "precipitation_flux", "reacted_mass")
_JUDGED_APART = ("sample", "category", "component", "gas", "property")
_TRACE_MASS = 1e-30  # kg kg-1


class Tolerances(NamedTuple):
    change: float = 1e-2  # of the change that the process makes
    rounding: float = 1e-10  # of the amounts


@dataclass(frozen=True)
class Verdict:
    process: str
    error: float
    imbalance: float
    n_negative: int
    faults: list[str]


def _read(path: Path, remedy: str) -> tuple[Values, Values, dict[str, tuple[str, ...]]]:
    from netCDF4 import chartostring

    with reading(path, remedy) as dataset:
        wanted = [
            name
            for name in dataset.variables
            if name.startswith(("before_", "after_")) or name.endswith("_name")
        ]
        values = {name: dataset[name][:] for name in wanted}
        dimensions = {name: dataset[name].dimensions for name in wanted}
        for name, array in values.items():
            if name.endswith("_name"):  # Fortran writes arrays of characters
                values[name] = [
                    str(text).strip()
                    for text in (chartostring(array) if array.dtype.kind == "S" else array)
                ]
        return values, dict(vars(dataset)), dimensions


class Judge:
    def __init__(self, vectors: Path, result: Path, tolerances: Tolerances) -> None:
        remedy = "Give a file that `parcelbin vectors` wrote."
        self._vectors, attributes, self._dimensions = _read(vectors, remedy)
        if "vector_format_version" not in attributes:
            raise InputError(f"{vectors}: holds no test vectors. {remedy}")
        if attributes["vector_format_version"] > VECTOR_FORMAT_VERSION:
            raise InputError(f"{vectors}: has the format of a later parcelbin. Upgrade to read it.")
        declared = (field for one in PROCESSES for field in one.fields)
        known_fields = *CLOUD_FIELDS, *PROPERTY_FIELDS, *declared
        fields = [field for field in known_fields if f"after_{field.name}" in self._vectors]
        self._unsigned = [field.name for field in fields if field.limits[0] >= 0.0]
        names = self._vectors["component_name"], self._vectors.get("property_name", ())
        self._ledger = Ledger(*names, fields)
        self._result, _, dimensions = _read(result, "Give the file that your host wrote.")
        self._tolerances, known = tolerances, self._vectors["process_name"]
        self.processes: list[str] = list(self._result.get("process_name") or known)
        self.left_out = [name for name in known if name not in self.processes]
        for name in self.processes:
            if name not in known:
                raise InputError(
                    f"{result}: the vectors have no process {name!r}. {suggestion(name, known)}"
                )
        given = [name for name in self._result if name.startswith("after_")]
        if not given or not self.processes:
            raise InputError(
                f"{result}: holds no results. Write after_number, after_mass and the rest."
            )
        for name in given:
            if name not in self._vectors:
                raise InputError(
                    f"{result}: the vectors have no {name}. {suggestion(name, self._vectors)}"
                )
            axes = ("process", *self._axes(name.removeprefix("after_")))
            if sorted(dimensions[name]) == sorted(axes):
                self._result[name] = self._result[name].transpose(
                    [dimensions[name].index(axis) for axis in axes]
                )
            shape = (len(self.processes), *self._vectors[name].shape[1:])
            if self._result[name].shape != shape or self._result[name].dtype.kind != "f":
                raise InputError(
                    f"{result}: {name} has the shape {self._result[name].shape}. Write real "
                    f"numbers of shape {shape}, for ({', '.join(axes)})."
                )

    def _axes(self, name: str) -> tuple[str, ...]:
        return self._dimensions[f"after_{name}"][1:]

    def _place(self, name: str, index: tuple[Any, ...]) -> str:
        return ", ".join(
            f"{axis} {self._vectors[f'{axis}_name'][at]}"
            if f"{axis}_name" in self._vectors
            else f"{axis} {at + 1}"
            for axis, at in zip(self._axes(name), index, strict=True)
        )

    def _errors(self, name: str, before: Array, after: Array, host: Array) -> tuple[Array, Array]:
        """Each value's share of its error, and that error, summed over bins and levels."""
        axes = self._axes(name)
        summed = tuple(index for index, axis in enumerate(axes) if axis not in _JUDGED_APART)
        together = (*summed, *(index for index, axis in enumerate(axes) if axis == "category"))
        floor = self._tolerances.rounding * np.abs(after).sum(together, keepdims=True)
        floor += TRACE_NUMBER if "number" in name or "nuclei" in name else _TRACE_MASS
        scale = np.abs(after - before).sum(summed, keepdims=True) + floor / self._tolerances.change
        shares = np.abs(host - after) / scale
        return shares, np.broadcast_to(shares.sum(summed, keepdims=True), shares.shape)

    def _hints(self, name: str, index: tuple[Any, ...], after: Array, host: Array) -> Iterator[str]:
        axes = self._axes(name)
        part = tuple(
            at if axis in _JUDGED_APART else slice(None)
            for axis, at in zip(axes, index, strict=True)
        )
        theirs, ours = host[part], after[part]
        if "component" in axes:
            position = axes.index("component")
            for other, label in enumerate(self._vectors["component_name"]):
                candidate = after[(*part[:position], other, *part[position + 1 :])]
                if other != index[position] and np.abs(theirs - candidate).sum() < 0.01 * min(
                    np.abs(theirs - ours).sum(), candidate.sum()
                ):
                    yield f"These are the values of {label}: are components swapped?"
                    return
        if np.sum(ours) > 0.0:
            factor = np.sum(theirs) / np.sum(ours)
            if (
                factor > 0.0
                and np.abs(theirs - factor * ours).sum() < 0.05 * np.abs(theirs - ours).sum()
            ):
                yield f"All values are {factor:.4g} times the reference: is the unit wrong?"

    def _totals(self, state: Values, role: Role, air_mass: Array, gross: bool = False) -> Array:
        """The conserved totals per m2, as (sample, quantity)."""
        columns = (
            {name: values[at, ..., None] for name, values in state.items()}
            for at in range(len(air_mass))
        )
        return np.array(
            [
                self._ledger.total(column, role, layers, gross)
                for column, layers in zip(columns, air_mass, strict=True)
            ]
        )

    def _states(self, process: str) -> tuple[Values, Values, Values]:
        row, theirs = self._vectors["process_name"].index(process), self.processes.index(process)
        names = [name.removeprefix("after_") for name in self._vectors if name.startswith("after_")]
        before, after = (
            {name: self._vectors[f"{side}_{name}"][row] for name in names}
            for side in ("before", "after")
        )
        optional = *_DIAGNOSTICS, *(name for name in names if name not in BASIC_FIELDS)
        host = before | {name: after[name] for name in optional}
        for name in names:
            if f"after_{name}" in self._result:
                host[name] = self._result[f"after_{name}"][theirs].astype(float)
        return before, after, host

    def verdict(self, process: str) -> Verdict:
        before, after, host = self._states(process)
        faults, worst, n_negative = [], 0.0, 0
        for name, values in host.items():
            if not np.isfinite(values).all():
                index = tuple(np.argwhere(~np.isfinite(values))[0])
                fault = f"{name} is {values[index]:g} at {self._place(name, index)}."
                return Verdict(process, np.nan, np.nan, 0, [fault])
            if name in self._unsigned and values.min() < 0.0:
                n_negative += int((values < 0.0).sum())
                index = np.unravel_index(values.argmin(), values.shape)
                faults.append(
                    f"{name} is negative, {values.min():.3g}, at {self._place(name, index)}."
                )
            shares, errors = self._errors(name, before[name], after[name], values)
            worst = max(worst, errors.max())
            if errors.max() > self._tolerances.change:
                index = np.unravel_index(
                    np.where(errors == errors.max(), shares, -1.0).argmax(), shares.shape
                )
                fault = (
                    f"{name} is off by {errors.max():.3g} of its change, most at "
                    f"{self._place(name, index)}: from {before[name][index]:.7g} to "
                    f"{values[index]:.7g}, not to {after[name][index]:.7g}."
                )
                faults.append(" ".join([fault, *self._hints(name, index, after[name], values)]))

        air_mass = before["dry_air_density"] * before["layer_thickness"]
        had, has, reference = (
            self._totals(state, Role.HELD, air_mass)
            + self._totals(state, Role.LOST, air_mass)
            - self._totals(state, Role.MADE, air_mass)
            for state in (before, host, after)
        )
        scale = sum(self._totals(after, role, air_mass, gross=True) for role in Role)
        # Berry and Reinhardt's method does not conserve, so the reference's own drift is allowed.
        excess = np.maximum(np.abs(has - had) - np.abs(reference - had), 0.0) / (
            scale + _TRACE_MASS
        )
        sample, component = np.unravel_index(excess.argmax(), excess.shape)
        if excess.max() > self._tolerances.rounding:
            verb = "gained" if (has - had)[sample, component] > 0.0 else "lost"
            label = self._ledger.quantities[component]
            faults.append(
                f"{label} is not conserved: {excess.max():.3g} of it is {verb} in sample "
                f"{sample + 1}."
            )
        return Verdict(process, float(worst), float(excess.max()), n_negative, faults)
