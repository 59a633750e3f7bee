"""The initial state of a case in the DEPHY format."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from parcelbin.errors import InputError, warn
from parcelbin.io.dephy_case import DephyCase
from parcelbin.io.soundings.netcdf_profile import profile_table
from parcelbin.io.tables import Column, Table, netcdf_column

# DEPHY's names, in the order of choice, with their fixed units. Some files state others in error.
# Total water counts as vapour, which makes the liquid potential temperature the plain one.
_DEPHY_HEAT = {
    "ta": "temperature",
    "theta": "potential temperature",
    "thetal": "potential temperature",
}
_DEPHY_WATER = {
    "rv": "mixing ratio",
    "qv": "specific humidity",
    "rt": "mixing ratio",
    "qt": "specific humidity",
    "hur": "relative humidity",
}
_ALIKE = (("ta", "theta"), ("rv", "qv", "hur"))  # they must agree, in cloud too
_MOST_HUMIDITY = 1.5  # as a fraction; version 0 has per cent
_DEPHY_AXES = {"zh": ("height", "m"), "pa": ("pressure", "Pa")}
_LOWEST_LEVEL = 100.0  # m; a profile that starts this near the ground holds down to it


def ground_height(path: Path, case: DephyCase, lowest: float) -> float:
    """What to take from its heights, the `lowest` of which is given. Some count from sea level."""
    terrain = netcdf_column(path, case["orog"]).values.flat[0] if "orog" in case else 0.0
    if not 0.0 < terrain <= lowest + 1.0:
        return 0.0
    if "pa" not in case or "ps" not in case:
        return float(terrain) * (lowest > _LOWEST_LEVEL)
    lower, ground = (np.nanmax(netcdf_column(path, case[name]).values) for name in ("pa", "ps"))
    expected = 8000.0 * np.log(ground / lower)
    return float(terrain) * bool(abs(lowest - terrain - expected) < abs(lowest - expected))


def _chosen(path: Path, case: DephyCase, names: list[str]) -> str:
    present = [name for name in names if name in case]
    if not present:
        raise InputError(f"{path}: has none of {', '.join(names)}. Give a whole DEPHY case.")
    return next((name for name in present if case.flag(f"ini_{name}") == 1), present[0])


def read_dephy(path: Path, case: DephyCase) -> Table:
    heat = _chosen(path, case, list(_DEPHY_HEAT))
    water = _chosen(path, case, list(_DEPHY_WATER))
    for total, vapour in (("qt", "qv"), ("rt", "rv")):  # keep the two in step where there is cloud
        if heat == "thetal" and water == vapour and total in case:
            water = total
        elif heat != "thetal" and water == total and vapour in case:
            water = vapour
    if heat != "thetal" and any(
        np.nan_to_num(netcdf_column(path, case[name]).values).max(initial=0.0) > 1e-6
        for name in ("ql", "qi", "rl", "ri")
        if name in case
    ):
        warn(f"{path}: its initial condensate is left out. Add it with &liquid or &ice.")

    for axis in _DEPHY_AXES:
        axes = [f"{axis}_{name}" if f"{axis}_{name}" in case else axis for name in (heat, water)]
        if all(name in case for name in axes):
            break
    else:
        raise InputError(
            f"{path}: {heat} and {water} have no heights, nor pressures, in common. Give the "
            "case's SCM file."
        )
    quantity, unit = _DEPHY_AXES[axis]
    own = [netcdf_column(path, case[name]).values.ravel() for name in axes]
    levels = np.unique(np.concatenate(own))
    if axis == "zh" and levels.size:
        own = [one - ground_height(path, case, levels[0]) for one in own]
        levels = np.unique(np.concatenate(own))
    columns = {quantity: Column(axis, unit, levels)}
    spare: dict[str, Column] = {}
    for used, places, alike in zip((heat, water), own, _ALIKE, strict=True):
        others = [name for name in alike if used in alike and name != used and name in case]
        for name in (
            used,
            *(one for one in others if case[one].dimensions == case[used].dimensions),
        ):
            values, spread = netcdf_column(path, case[name]).values, np.full(levels.size, np.nan)
            if values.shape != places.shape:
                raise InputError(
                    f"{path}: {name} does not match its {axis}. Give a whole DEPHY case."
                )
            spread[np.searchsorted(levels, places)] = values
            key = (_DEPHY_HEAT | _DEPHY_WATER)[name]
            is_percent = name == "hur" and (values > _MOST_HUMIDITY).any()
            column = Column(key, "K" if used == heat else "%" if is_percent else "1", spread)
            if name == used:
                columns[key] = column
            else:
                spare[key] = column._replace(name=case[name].name)
    if axis == "zh" and levels.size and levels[0] > 0.0:
        if levels[0] > _LOWEST_LEVEL:
            raise InputError(
                f"{path}: starts {levels[0]:g} m up. Give heights above the ground, from 0."
            )
        for found in (columns, spare):
            for key, one in found.items():
                lowest = 0.0 if key == quantity else one.values[0]
                found[key] = one._replace(values=np.append(lowest, one.values))
    surface = netcdf_column(path, case[_chosen(path, case, ["ps"])])
    return replace(profile_table(path, columns, surface._replace(unit="Pa")), spare=spare)
