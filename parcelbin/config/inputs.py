"""Reads the files that a namelist names, into the keys that can stand for them."""

import os
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.config.components import resolve_components
from parcelbin.config.forcing_file import read_forcing
from parcelbin.constants import MELTING_POINT, STANDARD_PRESSURE
from parcelbin.core.atmosphere import Profile, Sounding
from parcelbin.core.problems import Problems
from parcelbin.errors import printable, quietly, warn
from parcelbin.io.records import Choice
from parcelbin.io.soundings import read_sounding
from parcelbin.io.spectra import read_spectrum
from parcelbin.io.spectra.aerodynamic import as_spheres
from parcelbin.io.spectra.channels import Channels
from parcelbin.io.trajectory import read_trajectory
from parcelbin.physics.spectra import table

_PARCEL_CEILING = 30e3  # m, to which a parcel's environment is extended
_LARGEST_AEROSOL = 1e-4  # m


def _as_keys(channels: Channels) -> dict[str, tuple[float, ...]]:
    return {
        f"channel_{key}": tuple(getattr(channels, key).tolist())
        for key in ("lower_radius", "upper_radius", "number")
    }


@dataclass
class Inputs:
    groups: dict[str, Any]
    problems: Problems
    paths: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what each file held

    def _path(self, name: str, kind: str) -> Path:
        group, key = name.split(".")
        path = getattr(self.groups[group], key)
        if not os.path.isfile(path):
            self.problems.add(
                name,
                f"there is no {kind} file {path}. A relative path starts at the namelist's "
                "folder, or on the command line at the working folder.",
            )
            self.problems.raise_any()
        self.paths.append(path)
        return Path(path)

    def _note(self, group: str, path: Path, text: str, unused: tuple[str, ...]) -> None:
        rest = f". Not used: {', '.join(unused)[:400]}" if unused else ""
        self.notes.append(printable(f"&{group} read {path.name!r}: {text.lstrip(', ')}{rest}"))

    def _choice(self, name: str) -> Choice:
        settings = self.groups[name]
        if "record" in settings.model_fields_set and settings.record_time is not None:
            self.problems.add(f"{name}.record_time", "it and record both choose. Keep one.")
            self.problems.raise_any()
        keys: Any = {one.name: getattr(settings, one.name, None) for one in fields(Choice)}
        return Choice(**keys)

    def _starting_density(self, profile: Profile | None) -> float:
        """The starting density of the air, over that at 0 C and 1013.25 hPa."""
        air = self.groups.get("air")
        temperature, pressure = (air.temperature, air.pressure) if air else (0.0, 0.0)
        if profile:
            start = np.array([self.groups["parcel"].start_height if air else 0.0])
            found = profile.air_at(start)
            temperature, pressure = temperature or found.temperature.item(), found.pressure.item()
        return float(pressure / STANDARD_PRESSURE * MELTING_POINT / temperature)

    def _as_spheres(self, channels: Channels) -> Channels:
        """Aerodynamic sizes as those of spheres of the aerosol's density."""
        groups = {name: self.groups[name] for name in ("components",) if name in self.groups}
        groups["aerosol"] = self.groups["aerosol"].model_copy(update=_as_keys(channels))
        with quietly():  # the case's own components repeat any warning
            _, (mode,) = resolve_components(groups, self.problems)
        self.problems.raise_any()
        if min(groups["aerosol"].fractal_dimension, default=3.0) < 3.0:
            self.problems.warn(
                "aerosol.fractal_dimension",
                "the file's aerodynamic sizes are converted as for spheres, which gives aggregates "
                "too little mass. Give volume-equivalent diameters.",
            )
        return as_spheres(channels, mode.density)

    def read_forcing(self, profile: Profile | None) -> None:
        if profile and "forcing" in self.groups and self.groups["forcing"].file:
            self.groups["forcing"].check_tables(self.problems)
            self.problems.raise_any()
            path = self._path("forcing.file", "forcing")
            self.groups["forcing"], taken = read_forcing(path, self.groups, profile, self.problems)
            self._note("forcing", path, taken, ("the winds",))

    def read_trajectory(self) -> None:
        settings = self.groups.get("parcel")
        if settings is None or settings.trajectory is None:
            return
        path = self._path("parcel.trajectory", "trajectory")
        table, unused = read_trajectory(path, settings.columns)
        self._note(
            "parcel", path, f"{table['time'].size} times over {table['time'][-1]:g} s", unused
        )
        keys = {key: tuple(values.tolist()) for key, values in table.items()}
        self.groups["parcel"] = settings.model_copy(
            update=keys | {"trajectory": None, "columns": ()}
        )

    def read_spectrum(self, name: str, profile: Profile | None) -> None:
        settings = self.groups.get(name)
        if settings is None or settings.file is None:
            return
        path = self._path(f"{name}.file", "spectrum")
        channels = read_spectrum(path, self._choice(name))
        if channels.is_standard:
            record = f"{channels.record}, taken from STP to the starting air"
            channels = replace(
                channels, number=channels.number * self._starting_density(profile), record=record
            )
        if name == "aerosol" and channels.kind_of_size.endswith("aerodynamic"):
            channels = self._as_spheres(channels)
        lists = _as_keys(channels)
        (number,), (mass,) = table(np.array([0.0, np.inf]), **lists)
        if name == "aerosol":
            totals = f"{1e-6 * number:.6g} cm-3, {1e9 * mass:.4g} um3 cm-3"
            if channels.upper_radius.max() > _LARGEST_AEROSOL:
                self.problems.add(
                    f"{name}.file",
                    f"{path.name} has radii up to {channels.upper_radius.max():.3g} m, which is no "
                    "aerosol. Check its unit, or give it to &liquid.",
                )
        else:
            totals = f"{number:.6g} m-3, {1e3 * mass:.4g} g m-3"
        if not number:
            warn(f"{path}: {channels.record or 'it'} has no particles. Choose another record.")
        self._note(
            name,
            path,
            f"{channels.record}, {channels.number.size} channels, {totals}",
            channels.unused,
        )
        update: dict[str, Any] = lists | {"file": None}
        if name != "aerosol":
            update["spectrum"] = tuple(
                "table" if one == "file" else one for one in settings.spectrum
            )
        self.groups[name] = settings.model_copy(update=update)

    def _sounding(self, name: str) -> Sounding:
        settings = self.groups[name]
        if settings.sounding is None:
            if settings.height[0] != 0.0 or any(
                low >= high for low, high in pairwise(settings.height)
            ):
                self.problems.add(
                    f"{name}.height",
                    f"{name}.height must start at 0 and rise. List it from the ground up.",
                )
                self.problems.raise_any()
            profile = Profile(
                settings.surface_pressure, settings.height, settings.theta, settings.vapour
            )
            return Sounding(profile, profile.height[-1])
        path = self._path(f"{name}.sounding", "sounding")
        sounding = read_sounding(path, settings.surface_pressure, self._choice(name))
        has_file = "forcing" in self.groups and self.groups["forcing"].file
        if sounding.forcings and name == "column" and not has_file:
            self.problems.warn(
                "column.sounding",
                f"only the initial state of {path.name} is used. Its forcings are left out: "
                f"{'; '.join(sounding.forcings)}. To take them, give it as forcing.file too.",
            )
        ground, top = sounding.profile.air_at(np.zeros(1)), sounding.profile.height[-1]
        dry = f", with humidity to {sounding.humid_top:.0f} m" if sounding.humid_top < top else ""
        self._note(
            name,
            path,
            f"{sounding.label}, {ground.pressure[0] / 100:.1f} hPa, {ground.temperature[0]:.2f} K "
            f"and {1e3 * ground.vapour[0]:.2f} g/kg at the ground, and {top:.0f} m above it{dry}",
            sounding.unused,
        )
        return sounding

    def profile(self, name: str) -> Profile | None:
        if name not in self.groups:
            return None
        settings, sounding = self.groups[name], self._sounding(name)
        top = settings.top if name == "column" else _PARCEL_CEILING
        if settings.extend_sounding and top > sounding.humid_top:
            return sounding.extended(top)
        if name == "column" and top > sounding.humid_top:
            whose = (
                "profile's"
                if sounding.humid_top == sounding.profile.height[-1]
                else "sounding's last humidity"
            )
            self.problems.add(
                "column.top",
                f"the column's top of {top:g} m is above the {whose}, {sounding.humid_top:g} m. "
                "Lower column.top, or set column.extend_sounding = .true.",
            )
        return sounding.measured_part()
