"""Continuing a run from the last record of its output.

A record holds most of the state in its ordinary variables. `restart_values` packs the rest.
"""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from parcelbin.config import schema
from parcelbin.config.namelist import parse
from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.state import State
from parcelbin.errors import InputError, warn
from parcelbin.io.netcdf import Recording
from parcelbin.io.variables import Values
from parcelbin.simulation.records import fixed_values

PACKED_ARRAYS = (
    "peak_supersaturation",
    "used_nuclei",
    "gas",
    "reacted_mass",
    "precipitation_flux",
    "deposited_mass",
)
_AIR = {
    "temperature": "air_temperature",
    "pressure": "air_pressure",
    "vapour": "vapour_mixing_ratio",
    "dry_air_density": "dry_air_density",
}
# What must fit: a variable, what it stands for, and the groups that set it.
_LAYOUT = (
    ("bin_mass_bounds", "grid", "&grid"),
    ("component_name", "components", "&components and &aerosol"),
    ("aerosol_lower_radius", "aerosol bins", "&aerosol"),
    ("height_bounds", "levels", "&column"),
    ("gas_name", "gases", "&chemistry"),
)
_PROFILE = ("surface_pressure", "height", "theta", "vapour")
_STARTING_KEYS = {
    "air": schema.Air.model_fields,
    "aerosol": ("number_concentration", "channel_number", "component_fraction"),
    "chemistry": schema.Chemistry.model_fields,
    **dict.fromkeys(("liquid", "ice", "graupel"), schema.Particles.model_fields),
}


def pack(values: Mapping[str, Array | float]) -> tuple[Array, str]:
    """One vector, and the text that tells its parts."""
    layout = " ".join(f"{name}:{np.size(value)}" for name, value in values.items())
    return np.concatenate([np.ravel(value) for value in values.values()]), layout


def _unpack(vector: Array, layout: str) -> dict[str, Array]:
    values = {}
    for part in layout.split():
        name, size = part.split(":")
        values[name], vector = vector[: int(size)], vector[int(size) :]
    return values


def _describe(name: str, values: Array | None) -> str:
    if values is None:
        return "none"
    if name == "bin_mass_bounds":
        return f"{len(values)} bins from {values[0, 0]:.6g} to {values[-1, 1]:.6g} kg"
    if name == "height_bounds":
        return f"{len(values)} up to {values[-1, 1]:g} m"
    if name == "aerosol_lower_radius":
        return f"{len(values)} around {np.median(values):.6g} m"
    return ", ".join(values)


def _are_alike(one: Array | None, other: Array | None) -> bool:
    if one is None or other is None or one.shape != other.shape:
        return one is other
    return bool(
        np.allclose(one, other, rtol=1e-10, atol=0.0)
        if one.dtype.kind == "f"
        else (one == other).all()
    )


def _settings(text: str) -> dict[tuple[str, str], object]:
    """By group and key; the empty key stands for the group itself."""
    found: dict[tuple[str, str], object] = {}
    for name, group in parse(text, "the restart file's namelist").items():
        found |= {(name, ""): True} | {
            (name, key): one.values for key, one in group.entries.items()
        }
    return found


def _changed_keys(old_text: str, new_text: str) -> list[tuple[str, str]]:
    old, new = _settings(old_text), _settings(new_text)
    return [key for key in {**old, **new} if old.get(key) != new.get(key)]


class Restart:
    """An earlier result that fits the case."""

    def __init__(self, path: Path, case: Case) -> None:
        self._case, self.earlier = case, Recording(path)
        attributes = self.earlier.attributes
        self.last = self.earlier.last_record()
        if "restart_layout" not in attributes or "restart_values" not in self.last:
            raise InputError(
                f"{path}: holds no state to restart from. Give a file of `parcelbin run`."
            )
        self.time = float(self.last["time"])
        self.packed = _unpack(self.last["restart_values"], attributes["restart_layout"])
        changed = _changed_keys(attributes["namelist"], case.namelist)
        if misfits := list(self._misfits(changed)):
            raise InputError("\n".join(f"{path}: {misfit}" for misfit in misfits))
        if self.time >= case.run.t_end:
            raise InputError(
                f"{path}: has reached {self.time:g} s already. Set run.t_end, which counts from "
                "the first start, to a later time."
            )
        if starting := [
            f"{group}.{key}" for group, key in changed if key in _STARTING_KEYS.get(group, ())
        ]:
            warn(f"{path}: gives the state, so the new {', '.join(starting)} cannot change it.")
        self.is_same_run = set(changed) <= {("run", "t_end")}

    def _misfits(self, changed: list[tuple[str, str]]) -> Iterator[str]:
        case, old, new = self._case, self.earlier.fixed, fixed_values(self._case)
        if (driver := self.earlier.attributes["driver"]) != case.run.driver:
            yield f"is of a {driver}, not of a {case.run.driver}. Use the same run.driver."
            return
        for name, what, groups in _LAYOUT:
            if not _are_alike(old.get(name), new.get(name)):
                yield (
                    f"differs in its {what}: {_describe(name, old.get(name))}, where the namelist "
                    f"has {_describe(name, new.get(name))}. Use the same {groups}."
                )
        if ("ice_number" in self.last) != (len(case.categories) > 1):
            yield "differs in its categories. Have &ice in both runs, or no ice in either."
        if any(group == "column" and key in _PROFILE for group, key in changed):
            yield "differs in the column's profile, which sets the pressure. Use the same sounding."

    def restore(self, state: State) -> None:
        def place(target: Array, values: Array) -> None:
            target[..., 0] = np.moveaxis(values, 0, -1) if self._case.profile else values[..., None]

        for index, name in enumerate(self._case.categories):
            place(state.number[index], self.last[f"{name}_number"])
            if len(self._case.components) > 1:
                place(state.mass[index], self.last[f"{name}_component_mass"])
            else:
                place(state.mass[index, 0], self.last[f"{name}_mass"])
        if self._case.modes:
            place(state.aerosol_number, self.last["aerosol_number"])
            place(state.aerosol_mass, self.last["aerosol_component_mass"])
        for array, variable in _AIR.items():
            place(getattr(state, array), np.asarray(self.last[variable]))
        for array in PACKED_ARRAYS:
            getattr(state, array).flat = self.packed[array]

    def attributes(self) -> Values:
        """What the new file must tell of its past."""
        old = self.earlier.attributes
        found = {"history": f"{old['history']}\nRestarted at {self.time:g} s"}
        past = old.get("earlier_namelists", "")
        if not self.is_same_run:
            past += f"! Until {self.time:g} s:\n{old['namelist']}"
        return found | ({"earlier_namelists": past} if past else {})

    def padded(self, record: Values, template: Values) -> Values:
        """With NaN for the variables that only the other part of the run has."""
        missing = template.keys() - record.keys()
        return record | {name: np.full(np.shape(template[name]), math.nan) for name in missing}
