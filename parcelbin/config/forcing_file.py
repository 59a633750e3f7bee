"""Turns `forcing.file` into the keys of `&forcing`, and says which of its forcings are left out."""

from pathlib import Path
from typing import Any

import numpy as np

from parcelbin.core.atmosphere import Profile
from parcelbin.core.keys import Groups
from parcelbin.core.problems import Problems
from parcelbin.core.time_height import TimeHeight
from parcelbin.drivers.column.forcing_keys import FILE_PARTS, HEAT_KEYS, PROFILE_KEYS, SURFACE_KEYS
from parcelbin.errors import InputError
from parcelbin.io.dephy_case import DephyCase, is_dephy
from parcelbin.io.forcing import DephyForcing, forcings_in
from parcelbin.io.netcdf import is_netcdf, reading
from parcelbin.io.soundings.dephy import ground_height
from parcelbin.io.tables import netcdf_column

_MOST_VALUES, _USUAL_VALUES = 100_000, 5000  # of one key
_REMEDIES = {
    "surface": "Give forcing.flux_depth to take the surface fluxes.",
    "computed radiation": "The model has no radiation: give forcing.heating in its place.",
    "computed surface": "The model computes no surface fluxes: give forcing.sensible_heat_flux and "
    "forcing.latent_heat_flux, or forcing.leave_out = 'surface'.",
    "heating": "Remove column.fixed_theta to take the heating.",
}
_Tables = list[tuple[str, TimeHeight]]


def _own_tables(settings: Any) -> _Tables:
    return [
        (
            key,
            TimeHeight.of_keys(
                settings.time,
                () if key in SURFACE_KEYS else settings.height,
                getattr(settings, key),
            ),
        )
        for key in (*PROFILE_KEYS, *SURFACE_KEYS)
        if getattr(settings, key)
    ]


def _as_keys(tables: _Tables, top: float, t_end: float) -> dict[str, Any]:
    """The tables as keys of `&forcing`, on the times and heights that any of them has.

    The tables of one key add up.
    """
    heights = np.unique(
        np.clip(np.concatenate([[0.0], *(one.heights for _, one in tables)]), 0.0, top)
    )
    times = np.unique(np.maximum(np.concatenate([[0.0], *(one.times for _, one in tables)]), 0.0))
    if times.size * heights.size > _USUAL_VALUES:
        times = times[: np.searchsorted(times, t_end) + 1]
    if times[-1] < t_end:
        times = np.append(times, t_end)
    if times.size * heights.size > _MOST_VALUES:
        heights = np.linspace(0.0, top, max(_MOST_VALUES // times.size, 2))
    sums: dict[str, Any] = {"time": times, "height": heights}
    for key, table in tables:
        sums[key] = sums.get(key, 0.0) + table.on(
            times, heights[:1] if key in SURFACE_KEYS else heights
        )
    return {key: tuple(values.ravel().tolist()) for key, values in sums.items()}


def read_forcing(
    path: Path, groups: Groups, profile: Profile, problems: Problems
) -> tuple[Any, str]:
    """The group with the file written out, and words for what it has taken."""
    settings, t_end = groups["forcing"], groups["run"].t_end
    own, remedy = _own_tables(settings), "Give a case in the DEPHY format."
    if not is_netcdf(path):
        raise InputError(f"{path}: is no netCDF file. {remedy}")
    with reading(path, remedy) as dataset:
        if not is_dephy(dataset):
            raise InputError(f"{path}: has none of DEPHY's attributes. {remedy}")
        case = DephyCase(dataset)
        offered = forcings_in(case)
        kinds = [kind for kind in offered if kind in FILE_PARTS and kind not in settings.leave_out]
        if settings.flux_depth is None:
            kinds = [kind for kind in kinds if kind != "surface"]
        lowest = np.nanmin(netcdf_column(path, case["zh"]).values) if "zh" in case else 0.0
        source = DephyForcing(path, case, profile, ground_height(path, case, lowest))
        tables = [one for kind in kinds for one in source.tables(kind)]
    adding = ("heating", "moistening")  # any other key of the user's takes the place of the file's
    tables = [(key, one) for key, one in tables if key in adding or key not in dict(own)]
    settled = {*kinds, *settings.leave_out}
    if "surface" in settings.leave_out or dict(own).keys() >= set(SURFACE_KEYS):
        settled.add("computed surface")
    left = {kind: words for kind, words in offered.items() if kind not in settled}
    if groups["column"].fixed_theta and any(key in HEAT_KEYS for key, _ in tables):
        tables = [one for one in tables if one[0] not in HEAT_KEYS]
        left["heating"] = "all heating, as theta is fixed"
    if left:
        problems.warn(
            "forcing.file",
            f"these forcings of {path.name} are left out: {'; '.join(left.values())}. "
            + " ".join(_REMEDIES[kind] for kind in left),
        )
    end = min((one.times[-1] for _, one in tables if one.times.size > 1), default=t_end)
    if end < t_end:
        problems.warn(
            "run.t_end", f"the forcing ends at {end:g} s, and stays as it is then. Lower run.t_end."
        )
    keys = {"mass_flux": (), "updraft": ()} | _as_keys(tables + own, groups["column"].top, t_end)
    if not (keys["mass_flux"] or keys["updraft"]):
        keys["mass_flux"] = (0.0,) * (len(keys["time"]) * len(keys["height"]))
    taken = ", ".join(offered[kind] for kind in kinds) or "no forcing"
    return settings.model_copy(
        update=keys | {"file": None, "leave_out": (), "shape": "table"}
    ), taken
