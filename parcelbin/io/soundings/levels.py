"""From the columns of a sounding, with their gaps and repeats, to a hydrostatic profile."""

import re
from dataclasses import replace

import numpy as np

from parcelbin.constants import DRY_AIR_GAS_CONSTANT, GRAVITY, HEAT_CAPACITY, Array, Indices
from parcelbin.core.atmosphere import Profile, Sounding, log_pressure_drop
from parcelbin.core.state import Air
from parcelbin.errors import InputError, warn
from parcelbin.io.headings import plain
from parcelbin.io.soundings.agreement import HEATS, check_agreement, spare_columns
from parcelbin.io.soundings.humidity import HUMIDITIES, RELATIVE_HUMIDITIES, vapour_of
from parcelbin.io.soundings.quantities import in_si, unit_fault
from parcelbin.io.tables import Table
from parcelbin.physics.thermodynamics import exner, virtual_factor

_TOTALS = {"total mixing ratio": "mixing ratio", "total water": "specific humidity"}
_HIGHEST = 50e3  # m above the ground; the rest is left out
_SCALE_HEIGHT = 8000.0  # m, to put pressures in order
_REPEAT = 50.0  # m by which a level may fall back and still be a repeat
_WIDEST_LAYER = 250.0  # m, within which linear theta stands for linear temperature
_LOWEST_LEVEL = 100.0  # m, from which the air is taken down to the ground without a word
_GROUND_GAP = 500.0  # m, over which the lowest humidity may stand for that at the ground
_PRESSURE_MISFIT = 0.03  # of the pressure at the ground
_SPARE = "spare "  # before the key of a column that only goes along to be compared


def _as_clear_air(table: Table) -> Table:
    """Total water counts as vapour, which makes the liquid potential temperature the plain one."""
    columns = dict(table.columns)
    totals = [key for key in _TOTALS if key in columns]
    is_pair = bool(totals) and "liquid potential temperature" in columns
    uses_heat = "liquid potential temperature" in columns and (
        is_pair or not columns.keys() & set(HEATS)
    )
    uses_water = bool(totals) and (is_pair or not columns.keys() & set(HUMIDITIES))
    if uses_heat != uses_water:
        warn(
            f"{table.place}: has only one of liquid potential temperature and total water, which "
            "is right in clear air alone. For a cloud, give both."
        )
    replaced = [*HEATS * uses_heat, *HUMIDITIES * uses_water]
    unused = tuple(repr(columns.pop(key).name) for key in replaced if key in columns)
    if uses_heat:
        columns["potential temperature"] = columns.pop("liquid potential temperature")
    if uses_water:
        columns[_TOTALS[totals[0]]] = columns.pop(totals[0])._replace(name=totals[0])
    return replace(table, columns=columns, unused=table.unused + unused)


def _columns(table: Table) -> dict[str, Array]:
    def first_of(*keys: str) -> list[str]:
        found = [
            key
            for key in keys
            if key in table.columns and np.isfinite(table.columns[key].values).any()
        ]
        if not found:
            raise InputError(
                f"{table.place}: has no values of {' or '.join(keys[:4])}. Add such a column, "
                "with its unit."
            )
        return found

    keys = first_of("height", "pressure") + first_of("temperature", "potential temperature")[:1]
    humidities = first_of(*HUMIDITIES)
    humidities = [
        key for key in humidities if not unit_fault(key, table.columns[key])
    ] or humidities
    keys += humidities[:1] + [
        key for key in ("dew point", "surface pressure") if key in table.columns
    ]
    if re.match(r"q ?v?\b", plain(name := table.columns[humidities[0]].name).replace("_", " ")):
        warn(
            f"{table.place}: {name!r} is read as the {humidities[0]}. To settle it, name it "
            "'mixing ratio' or 'specific humidity'."
        )
    return {key: in_si(table, key) for key in dict.fromkeys(keys)}


def _rising_rows(table: Table, position: Array, heat: Array) -> Indices:
    """The rows from the lowest one with a temperature upwards, each level once."""
    rows = np.flatnonzero(np.isfinite(position))
    if position[rows[0]] > position[rows[-1]]:
        rows = rows[::-1]
    kept: list[int] = []
    for row in rows.tolist():
        if not kept:
            if np.isfinite(heat[row]):
                kept.append(row)
        elif position[row] > position[kept[-1]]:
            kept.append(row)
        elif np.isnan(heat[row]):  # some files list the levels below the ground after it
            continue
        elif position[row] < position[kept[-1]] - _REPEAT or abs(heat[row] - heat[kept[-1]]) > 1.0:
            raise InputError(
                f"{table.rows[row]}: this level is not above the one before it, and does not "
                "repeat it. Keep one ascent, in order."
            )
    while kept and np.isnan(heat[kept[-1]]):
        kept.pop()
    if len(kept) < 2:
        raise InputError(
            f"{table.place}: has fewer than two levels with a temperature. Give a whole sounding."
        )
    return np.array(kept)


def _filled(position: Array, values: Array) -> Array:
    known = np.isfinite(values)
    return np.asarray(np.interp(position, position[known], values[known]))


def _ground_pressure(table: Table, columns: dict[str, Array], given: float | None) -> float | None:
    """The pressure at the ground, or None if the pressure column must tell it."""
    has_own = "surface pressure" in columns or ("pressure" in columns and not table.is_gridded)
    if given is not None and has_own:
        raise InputError(
            f"{table.place}: has its own pressure. Remove surface_pressure from the namelist."
        )
    own = columns.get("surface pressure", np.empty(0))
    found = float(np.nanmax(own)) if np.isfinite(own).any() else given
    if found is None and table.is_gridded:
        warn(
            f"{table.place}: has no surface pressure, so its lowest level counts as the ground. "
            "Set surface_pressure."
        )
    if found is None and "pressure" not in columns:
        raise InputError(
            f"{table.place}: has no pressure. Add that column, or give the pressure of the lowest "
            "level as surface_pressure in the namelist."
        )
    return found


def _balanced(
    columns: dict[str, Array], position: Array, ground_pressure: float | None
) -> tuple[Array, Array, Array, Array]:
    """Height, pressure, temperature, and vapour with its gaps, in hydrostatic balance."""
    heat = columns.get("temperature", columns.get("potential temperature"))
    assert heat is not None
    heat, height = _filled(position, heat), position - position[0]
    observed = columns.get("pressure", np.where(height == 0.0, ground_pressure or np.nan, np.nan))
    anchor = np.isfinite(observed).argmax()
    pressure = observed[anchor] * np.exp((height[anchor] - height) / _SCALE_HEIGHT)
    for _ in range(4 if "temperature" in columns else 30):  # humidity and theta need the pressure
        temperature = heat if "temperature" in columns else heat * exner(pressure)
        vapour = vapour_of(columns, temperature, pressure)
        virtual = np.maximum(temperature, 50.0) * virtual_factor(_filled(position, vapour))
        if "height" in columns:
            drop = log_pressure_drop(height, virtual)
            pressure = observed[anchor] * np.exp(drop[anchor] - drop)
        else:
            mean = 0.5 * (virtual[1:] + virtual[:-1])
            thickness = -DRY_AIR_GAS_CONSTANT / GRAVITY * mean * np.diff(np.log(observed))
            height, pressure = np.append(0.0, np.cumsum(thickness)), observed
    return height, pressure, temperature, vapour


def _with_levels_between(
    columns: dict[str, Array], position: Array
) -> tuple[dict[str, Array], Array]:
    """The columns and positions with added levels, as sparse ones spoil the hydrostatic sums."""
    counts = np.ceil(np.diff(position) / _WIDEST_LAYER).astype(int)
    layers = zip(position[:-1], position[1:], counts, strict=True)
    fine = np.concatenate(
        [
            *(np.linspace(low, high, count, endpoint=False) for low, high, count in layers),
            position[-1:],
        ]
    )
    spread = {key: np.full(fine.size, np.nan) for key in columns}
    for key, values in columns.items():
        spread[key][np.append(0, np.cumsum(counts))] = values
        if key in ("specific humidity", *RELATIVE_HUMIDITIES):  # linear as they are given
            known = np.isfinite(values)
            spread[key] = np.interp(fine, position[known], values[known], np.nan, np.nan)
    if "height" not in columns:
        spread["pressure"] = np.exp(_filled(fine, np.log(spread["pressure"])))
    return spread, fine


def _down_to_ground(table: Table, columns: dict[str, Array], ground: float | None) -> Table:
    """Add a row at the ground to the `columns`, if the table has none but tells where it is."""
    heights, pressures = columns.get("height", np.zeros(1)), columns.get("pressure", np.zeros(1))
    heat = next(columns[key] for key in ("temperature", "potential temperature") if key in columns)
    row = dict.fromkeys(columns, np.nan)
    named = " ".join(table.columns["height"][:2]).lower() if "height" in columns else ""
    if re.search(r"agl|above[ _](the )?(ground|surface)", named) and np.nanmin(heights) > 0.0:
        at = int(np.nanargmin(heights))
        row["height"] = 0.0
        for key, lapse in (
            ("temperature", GRAVITY / HEAT_CAPACITY),
            ("potential temperature", 0.0),
        ):
            if key in columns:
                row[key] = heat[at] + lapse * heights[at]
        if heights[at] > _LOWEST_LEVEL:
            warn(
                f"{table.rows[at]}: the lowest level is {heights[at]:g} m above the ground, and "
                "the air below it is taken as well mixed. Add a row for the ground."
            )
        at += 0 if at == 0 else 1
    elif (
        ground
        and (pressures > 1.0005 * ground).any()
        and not (abs(pressures / ground - 1.0) <= 5e-4).any()
    ):
        order = np.argsort(pressures)
        for key, values in columns.items():
            known = order[np.isfinite((values * pressures)[order])]
            if known.size:
                row[key] = np.interp(
                    np.log(ground), np.log(pressures[known]), values[known], right=np.nan
                )
        row["pressure"], is_below = ground, pressures > ground
        at = int(is_below.sum() if is_below[0] else (~is_below).sum())
    else:
        return table
    for key, values in columns.items():
        columns[key] = np.insert(values, at, row[key])
    return replace(table, rows=[*table.rows[:at], table.place, *table.rows[at:]])


def _question_dry_levels(places: list[str], vapour: Array) -> None:
    """A mark for a missing value, such as 0, can pass for very dry air."""
    known = np.flatnonzero(np.isfinite(vapour))
    around = np.minimum(vapour[known[:-2]], vapour[known[2:]])
    for at in known[1:-1][(around > 1e-3) & (vapour[known[1:-1]] < 0.01 * around)][:1]:
        warn(
            f"{places[at]}: is a hundred times drier than its neighbours. If the humidity is "
            "missing, write nan."
        )


def sounding_of(table: Table, surface_pressure: float | None) -> Sounding:
    """The lowest level with a temperature is the ground."""
    table = _as_clear_air(table)
    columns = _columns(table)
    unused = [
        *table.unused,
        *(repr(one.name) for key, one in table.columns.items() if key not in columns),
    ]
    ground_pressure = _ground_pressure(table, columns, surface_pressure)
    columns.pop("surface pressure", None)
    columns |= {_SPARE + key: values for key, values in spare_columns(table, columns).items()}
    table = _down_to_ground(table, columns, ground_pressure)
    position = (
        columns["height"] if "height" in columns else -_SCALE_HEIGHT * np.log(columns["pressure"])
    )
    heat = columns.get("temperature", columns.get("potential temperature", position))
    if ground_pressure and "pressure" in columns:
        heat = np.where(columns["pressure"] > 1.0005 * ground_pressure, np.nan, heat)
    rows = _rising_rows(table, position, heat)
    rows = rows[: max(2, np.searchsorted(position[rows], position[rows[0]] + _HIGHEST) + 1)]
    columns, position = {key: values[rows] for key, values in columns.items()}, position[rows]
    spare = {key.removeprefix(_SPARE): columns.pop(key) for key in list(columns) if _SPARE in key}
    if (
        position[-1] - position[0] < 1.0
        or not all(
            np.isfinite(values).any() for key, values in columns.items() if key != "dew point"
        )
        or not any(np.isfinite(columns[key]).any() for key in HUMIDITIES if key in columns)
    ):
        raise InputError(
            f"{table.place}: its columns have no span of levels in common. Give a whole sounding."
        )
    if rows.size < len(table.rows):
        unused.append(
            f"the rows below the ground, above 50 km or repeated ({len(table.rows) - rows.size})"
        )
    columns, fine = _with_levels_between(columns, position)
    given, position = np.searchsorted(fine, position), fine
    with np.errstate(all="ignore"):
        height, pressure, temperature, vapour = _balanced(columns, position, ground_pressure)

    misfit = np.abs(np.nan_to_num(columns.get("pressure", pressure) - pressure))
    if misfit.max() > _PRESSURE_MISFIT * pressure[0]:
        worst = misfit.argmax()
        raise InputError(
            f"{table.place}: {height[worst]:g} m above the ground the pressure is "
            f"{columns['pressure'][worst] / 100:.0f} hPa, where hydrostatic air has "
            f"{pressure[worst] / 100:.0f}. Check the units of height and pressure."
        )
    places = [table.rows[row] for row in rows]
    _question_dry_levels(places, vapour[given])
    with np.errstate(all="ignore"):
        stated = columns.get("pressure", pressure)
        air = Air(temperature[given], stated[given], vapour[given])
        check_agreement(table, places, spare, air)
    humid = height[np.isfinite(vapour)]
    if not humid.size or humid[0] > _GROUND_GAP:
        raise InputError(
            f"{table.rows[rows[0]]}: has no humidity within {_GROUND_GAP:g} m above. Fill it in."
        )
    theta, vapour = temperature / exner(pressure), _filled(height, vapour)
    if ground_pressure and pressure[0] < 0.9999 * ground_pressure:  # the levels start aloft
        depth = (
            DRY_AIR_GAS_CONSTANT * temperature[0] / GRAVITY * np.log(ground_pressure / pressure[0])
        )
        height = np.append(0.0, height + depth)
        humid = humid + depth
        pressure = np.append(ground_pressure, pressure)
        theta, vapour = np.append(theta[0], theta), np.append(vapour[0], vapour)
    usable = (height <= 1e5) & (theta <= 1e4)
    count = usable.size if usable.all() else usable.argmin()
    if count < 2 or not (
        3e4 <= pressure[0] <= 1.1e5
        and theta[:count].min() >= 200.0
        and vapour[:count].max() <= 0.05
    ):
        raise InputError(
            f"{table.place}: starts at {pressure[0] / 100:.4g} hPa, with potential temperatures "
            f"from {theta.min():.4g} K and up to {1e3 * vapour.max():.3g} g/kg of vapour. Check "
            "the units, and that it reaches the ground."
        )
    profile = Profile(
        float(pressure[0]), *(tuple(values[:count].tolist()) for values in (height, theta, vapour))
    )
    return Sounding(profile, min(float(humid[-1]), profile.height[-1]), tuple(unused))
