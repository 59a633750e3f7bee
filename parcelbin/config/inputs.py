"""Reads the files that a namelist names, into the keys that can stand for them."""

import os
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.core.atmosphere import Profile, Sounding
from parcelbin.core.problems import Problems
from parcelbin.errors import warn
from parcelbin.io.soundings import read_sounding
from parcelbin.io.spectra import read_spectrum
from parcelbin.physics.spectra import table

_PARCEL_CEILING = 30e3  # m, to which a parcel's environment is extended
_LARGEST_AEROSOL = 1e-4  # m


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

    def _note(self, group: str, path: Path, text: str) -> None:
        self.notes.append(f"&{group} read {path.name!r}: {text}")

    def read_spectrum(self, name: str) -> None:
        settings = self.groups.get(name)
        if settings is None or settings.file is None:
            return
        path = self._path(f"{name}.file", "spectrum")
        channels = read_spectrum(path, settings.record, getattr(settings, "velocity_method", None))
        lists = {
            f"channel_{key}": tuple(getattr(channels, key).tolist())
            for key in ("lower_radius", "upper_radius", "number")
        }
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
            warn(f"{path}: {channels.record} has no particles. Choose another record.")
        self._note(name, path, f"{channels.record}, {channels.number.size} channels, {totals}")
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
        sounding = read_sounding(path, settings.surface_pressure)
        ground, top = sounding.profile.air_at(np.zeros(1)), sounding.profile.height[-1]
        dry = f", with humidity to {sounding.humid_top:.0f} m" if sounding.humid_top < top else ""
        self._note(
            name,
            path,
            f"{ground.pressure[0] / 100:.1f} hPa, {ground.temperature[0]:.2f} K and "
            f"{1e3 * ground.vapour[0]:.2f} g/kg at the ground, and {top:.0f} m above it{dry}",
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
