"""The forcings of a case in the DEPHY format, as tables in the terms of `&forcing`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from parcelbin.constants import GRAVITY, Array
from parcelbin.core.atmosphere import Profile
from parcelbin.core.time_height import TimeHeight
from parcelbin.errors import InputError
from parcelbin.io.dephy_case import DephyCase
from parcelbin.io.tables import netcdf_column
from parcelbin.physics.energy import Water, heat_capacity
from parcelbin.physics.thermodynamics import dry_air_density, exner, latent_heat

# In the order of choice: the first of each are kept by condensation.
_HEAT, _WATER = ("thetal", "theta", "ta"), ("rt", "qt", "rv", "qv")
_SECONDS = {"second": 1.0, "minute": 60.0, "hour": 3600.0, "day": 86400.0}
_PRESCRIBED = {"surface_flux", "kinematic"}
_RAMP = 1.0  # m, over which a nudging sets in


def _marked(case: DephyCase, prefix: str, names: tuple[str, ...]) -> str | None:
    return next((name for name in names if case.flag(f"{prefix}_{name}") not in (0, "0")), None)


def forcings_in(case: DephyCase) -> dict[str, str]:
    """Words for each that the case has. The model can take those of the first five keys."""
    surface = {case.flag(f"surface_forcing_{name}") for name in ("temp", "moisture")}
    computed = surface - _PRESCRIBED - {0}  # with 'none', a model finds them by itself
    found = {
        "motion": (_marked(case, "forc", ("wa", "wap")), "vertical motion"),
        "advection": (_marked(case, "adv", _HEAT + _WATER), "advective tendencies"),
        "nudging": (_marked(case, "nudging", _HEAT + _WATER), "nudging"),
        "radiation": (case.flag("radiation") == "tend", "radiative tendencies"),
        "surface": (surface & _PRESCRIBED, "surface fluxes"),
        "computed radiation": (case.flag("radiation") == "on", "computed radiation"),
        "computed surface": (
            computed,
            "fluxes from the surface's state"
            if computed - {"none"}
            else "fluxes from an interactive surface",
        ),
    }
    return {key: words for key, (is_there, words) in found.items() if is_there}


class DephyForcing:
    def __init__(self, path: Path, case: DephyCase, profile: Profile, ground: float) -> None:
        self._path, self._case, self._ground = path, case, ground
        self._heights = np.linspace(0.0, profile.height[-1], 2001)
        self._air = profile.air_at(self._heights)

    def _values(self, name: str) -> Array:
        if name not in self._case:
            raise InputError(
                f"{self._path}: announces {name}, but lacks it. Give a whole DEPHY case."
            )
        variable = self._case[name]
        sizes = zip(variable.dimensions, variable.shape, strict=True)
        shape = [size for axis, size in sizes if axis not in ("lat", "lon")]  # as in version 0
        values = netcdf_column(self._path, variable).values.reshape(shape)
        if not np.isfinite(values).all():
            raise InputError(f"{self._path}: {name} has gaps. Fill them, or use forcing.leave_out.")
        return values

    def _times(self, axis: str) -> Array:
        """The times of an axis [s] since the start of the case."""
        from netCDF4 import date2num, num2date

        unit, start = self._case[axis].units, self._case["t0"]
        first = date2num(num2date(self._values("t0").ravel()[:1], start.units), unit)
        return np.asarray(
            (self._values(axis) - first) * _SECONDS[unit.split()[0].removesuffix("s")]
        )

    def _height_of(self, pressure: Array) -> Array:
        return np.asarray(np.interp(-pressure, -self._air.pressure, self._heights, right=np.inf))

    def _levels(self, name: str) -> Array:
        for label in (f"zh_{name}", f"pa_{name}", "zh_forc", "pa_forc"):
            if label in self._case:
                values = self._values(label)
                return values - self._ground if label.startswith("zh") else self._height_of(values)
        raise InputError(f"{self._path}: {name} has no heights. Give a whole DEPHY case.")

    def _table(self, name: str) -> TimeHeight:
        """A variable in time and height, on the heights that it has at the start."""
        values, axis = self._values(name), self._case[name].dimensions[0]
        is_steady = axis.startswith("lev")
        times = np.zeros(1) if is_steady else self._times(axis)
        values = values[None] if is_steady else values
        if values.ndim == 1:
            return TimeHeight(times, np.zeros(1), values[:, None])
        levels = np.atleast_2d(np.minimum(self._levels(name), 1e6))
        levels = np.broadcast_to(levels[:1] if is_steady else levels, values.shape)
        heights, orders = np.unique(levels[0]), np.argsort(levels)
        rows = [
            np.interp(heights, z[order], row[order])
            for z, row, order in zip(levels, values, orders, strict=True)
        ]
        return TimeHeight(times, heights, np.array(rows))

    def _scaled(self, name: str, factor: Array) -> TimeHeight:
        table = self._table(name)
        return table._replace(values=table.values * np.interp(table.heights, self._heights, factor))

    def _motion(self) -> tuple[str, TimeHeight]:
        if _marked(self._case, "forc", ("wa",)):
            key, table = "updraft", self._table("wa")
        else:
            key = "mass_flux"
            table = self._scaled("wap", -1.0 / (GRAVITY * (1.0 + self._air.vapour)))
        aloft = table.heights > 0.0  # no air passes the ground
        return key, TimeHeight(
            table.times,
            np.append(0.0, table.heights[aloft]),
            np.pad(table.values[:, aloft], ((0, 0), (1, 0))),
        )

    def _heating(self, name: str, kind: str) -> TimeHeight:
        factor = np.ones_like(self._heights) if name == "ta" else exner(self._air.pressure)
        return self._scaled(f"tn{name}_{kind}", factor)

    def _nudging_rate(self, name: str) -> TimeHeight:
        case, time = self._case, float(self._case.flag(f"nudging_{name}"))
        profile = f"nudging_coefficient_{name}"
        if time < 0.0 or (time == 1.0 and profile in case):  # some cases write 1 for "on"
            if profile not in case:
                raise InputError(
                    f"{self._path}: announces nudging_constant_{name}, but lacks it. Give a whole "
                    "DEPHY case."
                )
            table = self._table(profile)
            if getattr(case[profile], "units", "") != "s":
                return table
            times = np.where(table.values > 0.0, table.values, np.inf)  # DALES gives these
            return table._replace(values=1.0 / times)
        base = float(case.flag(f"zh_nudging_{name}"))
        if f"zh_nudging_{name}" not in case.attributes and f"pa_nudging_{name}" in case.attributes:
            base = min(self._height_of(np.array(case.flag(f"pa_nudging_{name}"))).item(), 1e6)
        return TimeHeight(
            np.zeros(1), np.array([base - _RAMP, base]), np.array([[0.0, 1.0 / time]])
        )

    def _kinematic_flux(self, of: str) -> TimeHeight:
        """A kinematic surface flux as a flux of energy [W m-2], in the starting air."""
        temperature, pressure, vapour = (float(values[0]) for values in self._air)
        if of == "temp":
            name, energy = "wpthetap_s", exner(pressure) * heat_capacity(Water(vapour, vapour, 0.0))
        else:
            name = next(
                (one for water in _WATER if (one := f"wp{water}p_s") in self._case), "wpqtp_s"
            )
            energy = latent_heat(temperature) * (1.0 + vapour * name.startswith("wpq"))
        table = self._table(name)
        return table._replace(
            values=table.values * energy * dry_air_density(temperature, pressure, vapour)
        )

    def tables(self, kind: str) -> Iterator[tuple[str, TimeHeight]]:
        """The tables of one key of `forcings_in`, each with its key of `&forcing`."""
        case = self._case
        heat, water = (
            _marked(case, "adv" if kind == "advection" else kind, names)
            for names in (_HEAT, _WATER)
        )
        if kind == "motion":
            yield self._motion()
        if kind == "advection" and heat:
            yield "heating", self._heating(heat, "adv")
        if kind == "advection" and water:
            yield (
                "moistening",
                self._scaled(
                    f"tn{water}_adv", (1.0 + self._air.vapour) ** (2 * water.startswith("q"))
                ),
            )
        if kind == "radiation":
            name = next((one for one in _HEAT if f"tn{one}_rad" in case), "ta")
            yield "heating", self._heating(name, "rad")
        if kind == "nudging" and heat:
            per_exner = exner(np.maximum(self._air.pressure, 1.0)) ** -float(heat == "ta")
            yield "nudging_theta", self._scaled(f"{heat}_nud", per_exner)
            yield "theta_nudging_rate", self._nudging_rate(heat)
        if kind == "nudging" and water:
            target = self._table(f"{water}_nud")
            yield (
                "nudging_water",
                target._replace(
                    values=target.values / (1.0 - target.values * water.startswith("q"))
                ),
            )
            yield "water_nudging_rate", self._nudging_rate(water)
        for key, name, of in (
            ("sensible_heat_flux", "hfss", "temp"),
            ("latent_heat_flux", "hfls", "moisture"),
        ):
            given = case.flag(f"surface_forcing_{of}")
            if kind == "surface" and given in _PRESCRIBED:
                yield key, self._kinematic_flux(of) if given == "kinematic" else self._table(name)
