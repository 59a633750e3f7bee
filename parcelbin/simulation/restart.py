"""Continuing a run from the last record of its output."""

import math
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.outputs import Values
from parcelbin.core.state import BASIC_FIELDS, State
from parcelbin.errors import InputError, recording_warnings, warn
from parcelbin.io.netcdf import Recording
from parcelbin.model.fields import fields_of
from parcelbin.model.initial import start_anew
from parcelbin.model.kinds import saved_part
from parcelbin.particles.populations import (
    COHORTS,
)
from parcelbin.simulation.differences import changed_keys, misfits, starting_keys
from parcelbin.simulation.provenance import library_versions
from parcelbin.simulation.records import Recorder, hidden_arrays, unpack


class Restart:
    """An earlier result that fits the case."""

    def __init__(self, path: Path, case: Case) -> None:
        self._case, self.earlier, self._recorder = case, Recording(path), Recorder(case)
        attributes, self.last = self.earlier.attributes, self.earlier.last_record()
        self._layout = attributes.get("restart_layout")
        found = self.earlier.fixed | self.last
        vectors = [found[name] for name in ("restart_values", "last_state") if name in found]
        if not (self._layout and vectors and self.last) or np.isnan(vectors[0]).all():
            raise InputError(
                f"{path}: holds no state to restart from. Give a file of `parcelbin run`."
            )
        self.time = float(self.last["time"])
        self.packed = unpack(vectors[0], self._layout)
        # NaN marks what a part of the run did not have.
        everything = self.last | self.packed
        self.saved = {name: one for name, one in everything.items() if not np.isnan(one).any()}
        if causes := misfits(case, self.earlier, self._recorder.fixed, self.saved):
            raise InputError("\n".join(f"{path}: {cause}" for cause in causes))
        if self.time >= case.run.t_end:
            raise InputError(
                f"{path}: has reached {self.time:g} s already. Set run.t_end, which counts from "
                "the first start, to a later time."
            )
        changed = changed_keys(attributes["namelist"], case.namelist)
        self.is_same_run = set(changed) <= {("run", "t_end")}
        self.warnings: list[str] = attributes.get("warnings", "").splitlines()  # and then its own
        with recording_warnings(self.warnings):
            if starting := starting_keys(case, changed, attributes["namelist"]):
                warn(f"{path}: gives the state, so the new {', '.join(starting)} cannot change it.")
            self.hidden = self._hidden_parts()

    def _hidden_parts(self) -> dict[str, Array]:
        layout, vector = (
            self.earlier.attributes.get("hidden_layout"),
            self.earlier.fixed.get("hidden_state"),
        )
        parts = unpack(vector, layout) if layout and vector is not None else {}
        is_current = bool(parts) and parts["time"].item() == self.time
        # The rows of the hidden arrays have no names, and each property has such a variable.
        had = {name for name in self.saved if name.startswith("vanished_")}
        has = {f"vanished_{name}" for name in self._case.properties}
        plain = {f"vanished_{name}" for name in self._case.plain_properties}
        if is_current and (had in (has, plain) or not had or not has):
            return parts
        if layout:
            cause = (
                "its particles have other properties than those of this case"
                if is_current
                else "it is cut short or lacks hidden_state"
            )
            warn(
                f"{self.earlier.path}: has no cohorts or moving layers for {self.time:g} s, as "
                f"{cause}. The run goes on with its droplets in the fixed bins, where they rain "
                "sooner."
            )
        return {}

    def restore(self, state: State) -> None:
        """Nothing stays of the case's own start, which may hold a cloud.

        A further field that the file lacks has its start value, for the restored particles.
        """
        fields = fields_of(self._case, extended=True)
        cohorts = [name for name in COHORTS[:2] if name in state]
        for name in cohorts:  # The file's bins hold their droplets, unless it has them apart.
            state[name][...] = 0.0
        self._read(state, BASIC_FIELDS + tuple(cohorts))
        further = [name for name in state.further if name not in cohorts]
        for name in further:
            start_anew(fields[name], self._case, state)
        self._read(state, further)

    def _read(self, state: State, field_names: Collection[str]) -> None:
        places = {one.name: (one.field_name, one.view(state)) for one in self._recorder.stored}
        places |= {name: (name, state[name]) for name in self._recorder.packed_fields}
        for name, (field_name, target) in places.items():
            if field_name not in field_names:
                continue
            if name in self.saved and name == field_name:
                target = saved_part(name, target, np.size(self.saved[name]))
            if name in self.saved and np.size(self.saved[name]) == target.size:
                target[...] = np.reshape(self.saved[name], target.shape)
            elif name in self.saved or field_name in BASIC_FIELDS:
                raise InputError(
                    f"{self.earlier.path}: has no {name} that fits this case. Give a whole file "
                    "of `parcelbin run`, and the same sizes."
                )
        for name, target in hidden_arrays(state).items():
            if name in self.hidden and name.partition("/")[2] in field_names:
                part = saved_part(name, target, self.hidden[name].size)
                part[...] = self.hidden[name].reshape(part.shape)

    def attributes(self) -> Values:
        """What the new file must tell of its past."""
        old = self.earlier.attributes
        found = {"history": f"{old['history']}\nRestarted at {self.time:g} s"}
        if (versions := old.get("library_versions", library_versions())) != library_versions():
            found["history"] += f". Until then it had {', '.join(versions.splitlines())}"
        past = old.get("earlier_namelists", "")
        if not self.is_same_run:
            past += f"! Until {self.time:g} s:\n{old['namelist']}"
        return found | ({"earlier_namelists": past} if past else {})

    def records(self, first: Values, recorder: Recorder) -> Iterator[Values]:
        """The earlier ones, with their packed values in the layout of the `first` new one."""
        name = recorder.packed_name
        absent = unpack(np.full_like(first[name], math.nan), recorder.layout)
        for record in self.earlier.records():
            vector = record.pop("restart_values", None)
            if vector is not None and name == "restart_values" and self._layout == recorder.layout:
                record[name] = vector
            elif record["time"] == self.time:
                record[name] = first[name]
            elif vector is not None and name == "restart_values":
                old = unpack(vector, self._layout or "")
                # A part may have gained rows at its end, those of optional properties.
                parts = ((old.get(key, one)[: one.size], one) for key, one in absent.items())
                record[name] = np.concatenate(
                    [np.append(had, one[had.size :]) for had, one in parts]
                )
            yield record | (
                {"hidden_state": first["hidden_state"]} if "hidden_state" in first else {}
            )
