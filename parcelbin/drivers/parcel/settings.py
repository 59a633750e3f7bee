"""&parcel and &environment."""

from itertools import pairwise
from typing import Self

import numpy as np

from parcelbin.constants import GRAVITY, HEAT_CAPACITY, HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from parcelbin.core.case import Case
from parcelbin.core.keys import Condition, Groups, Numbers, Settings, chosen, key, with_group
from parcelbin.core.problems import Problems
from parcelbin.groups.files import reading_key
from parcelbin.groups.profile import ProfileKeys

_GREAT_CONTRAST = 10.0  # K, more than a thermal has against the air around it
_NO_TABLE = Condition("without trajectory", lambda _, own: not own.trajectory)
_OWN_MOTION = Condition(
    "without trajectory or pressure", lambda _, own: not (own.trajectory or own.pressure)
)


def _question_usual_air(case: Case, problems: Problems, where: str, start: str) -> None:
    """The defaults of &air are those of the ground, wherever the parcel starts."""
    if not problems.entry("air.temperature"):
        air = case.groups["air"]
        problems.warn(
            where,
            f"nothing gives the parcel's temperature, so it starts {start} with the default "
            f"{air.temperature:g} K, and {100 * air.relative_humidity:g} % relative humidity. Give "
            "air.temperature and air.relative_humidity.",
        )


class Parcel(Settings):
    """The motion of a parcel. Heights count from its start."""

    is_always_present = True
    drivers = ("parcel",)
    alternatives = (
        ({"trajectory", "pressure"}, {"updraft", "time", "trajectory", "pressure", "temperature"}),
    )
    matching_lists = (("time", ("time", "pressure", "temperature")),)
    updraft: Numbers = key(
        (1.0,),
        "Vertical speed, negative for descent: one, or one for each time",
        "m s-1",
        (-100.0, 100.0),
        when=_OWN_MOTION,
    )
    trajectory: str | None = key(
        None,
        "Path of a [table](inputs.md#trajectories) of time, pressure and temperature to follow",
        is_path=True,
    )
    columns: tuple[str, ...] = reading_key(
        "columns", Condition("with trajectory", lambda _, own: bool(own.trajectory))
    )
    pressure: Numbers = key(
        (),
        "In place of updraft or trajectory: one for each time",
        "Pa",
        (2000.0, 120000.0),
        when=_NO_TABLE,
        default_text="none",
    )
    temperature: Numbers = key(
        (),
        "With it; latent heat then changes nothing",
        "K",
        (150.0, 335.0),
        when=Condition("with pressure", lambda _, own: bool(own.pressure)),
        default_text="adiabatic",
    )
    time: Numbers = key(
        (),
        "Times of the speeds or pressures, which are linear between them",
        "s",
        (0.0, 1e9),
        when=Condition(
            "without buoyant or trajectory", lambda _, own: not (own.buoyant or own.trajectory)
        ),
        default_text="none",
    )
    buoyant: bool = key(
        False,
        "From the starting speed on, buoyancy drives it, at most down to the ground",
        when=_OWN_MOTION,
    )
    stop_at_top: bool | None = key(
        None,
        "The run ends when it stops rising",
        when=Condition("with buoyant", lambda _, own: own.buoyant),
        default_text="`.true.` if it starts upwards",
    )
    fallout_depth: float | None = key(
        None,
        "Drops and ice fall out of a well-mixed parcel of this depth",
        "m",
        (0.01, 3e4),
        default_text="none fall",
    )
    start_height: float = key(
        0.0, "Above the environment's ground", "m", (0.0, 30000.0), when=with_group("environment")
    )
    entrainment: str = key(
        "none",
        "Mixing at a fixed rate, or at 0.6 or 0.2 over the radius",
        choices=("none", "rate", "bubble", "jet"),
    )
    entrainment_rate: float = key(
        0.0,
        "Share of the air exchanged in a metre",
        "m-1",
        (0.0, 0.1),
        when=chosen("entrainment", "rate"),
        required=True,
    )
    radius: float = key(
        500.0,
        "Of the bubble or jet at the start",
        "m",
        (10.0, 1e5),
        when=chosen("entrainment", "bubble", "jet"),
    )
    stop_height: float | None = key(
        None, "The run ends here, if before t_end", "m", (1e-3, 30000.0)
    )
    stop_above_peak: float | None = key(
        None, "Or this far above the peak of the supersaturation", "m", (1e-3, 30000.0)
    )
    droplet_criterion: str = key(
        "activated",
        "What droplet_number and the activated shares count: the model's drops; particles beyond "
        "their critical radius; those whose critical supersaturation has been passed; or all from "
        "droplet_radius on",
        choices=("activated", "critical_radius", "critical_supersaturation", "radius"),
    )
    droplet_radius: float = key(
        1e-6,
        "Wet radius of the smallest droplet",
        "m",
        (1e-8, 1e-3),
        when=chosen("droplet_criterion", "radius"),
    )

    def completed(self, groups: Groups, problems: Problems) -> Self:
        return self.with_defaults(stop_at_top=self.updraft[0] > 0.0)

    def starting_air(self) -> dict[str, float]:
        """The keys of &air that its table sets."""
        return {
            name: getattr(self, name)[0]
            for name in ("pressure", "temperature")
            if getattr(self, name)
        }

    def _check_table(self, case: Case, problems: Problems) -> None:
        where = "parcel.trajectory" if problems.entry("parcel.trajectory") else "parcel.pressure"
        if not self.time or self.time[0] != 0.0 or any(a >= b for a, b in pairwise(self.time)):
            problems.add(where, "the pressures need times that rise from 0. Give parcel.time.")
        elif self.time[-1] < case.run.t_end:
            problems.add(
                where, f"the trajectory ends at {self.time[-1]:g} s. Lower run.t_end to that."
            )
        if case.environment or self.entrainment != "none":
            problems.add(where, "the trajectory sets the air. Remove &environment and entrainment.")
        elif not self.temperature:
            _question_usual_air(case, problems, where, f"at {self.pressure[0] / 100:.0f} hPa")

    def check(self, case: Case, problems: Problems) -> None:
        t_end = case.run.t_end
        if self.droplet_criterion != "activated" and not case.has_cohorts:
            problems.add(
                "parcel.droplet_criterion",
                "this needs each droplet's dry size. Have &aerosol and &condensation with "
                "droplets = 'cohorts', or remove the key.",
            )
        if self.fallout_depth and not case.may_hold_drops:
            problems.warn(
                "parcel.fallout_depth", "the case has no drops or ice to fall. Remove it."
            )
        if self.pressure:
            self._check_table(case, problems)
            return
        if len(self.updraft) != max(len(self.time), 1):
            problems.add_miscount(
                "parcel.updraft",
                f"there are {len(self.updraft)} speeds for {len(self.time)} times. Give one "
                "speed, or one for each of parcel.time.",
            )
        elif self.time and (
            self.time[0] != 0.0
            or self.time[-1] < t_end
            or any(a >= b for a, b in pairwise(self.time))
        ):
            problems.add(
                "parcel.time",
                f"parcel.time must rise from 0 to {t_end:g} s or beyond. Extend or sort it.",
            )
        if not case.environment and (self.buoyant or self.entrainment != "none"):
            problems.add(
                "parcel.buoyant" if self.buoyant else "parcel.entrainment",
                "the parcel has no air around it. Add &environment.",
            )
        if self.buoyant and self.stop_at_top and self.updraft[0] <= 0.0:
            problems.add(
                "parcel.updraft",
                "with stop_at_top the run ends when the parcel does not rise. Start it with a "
                "speed above 0.",
            )
        if case.environment and self.start_height >= case.environment.height[-1]:
            problems.add(
                "parcel.start_height",
                "the parcel starts above its sounding. Lower it, or extend the sounding.",
            )
        problems.raise_any()
        if case.environment and self.start_height:
            around = case.environment.air_at(np.array([self.start_height])).temperature.item()
            if abs(case.groups["air"].temperature - around) > _GREAT_CONTRAST:
                start = f"in air of {around:.0f} K"
                _question_usual_air(case, problems, "parcel.start_height", start)

        times = np.linspace(0.0, t_end, 2001)
        speeds = np.interp(times, self.time or [0.0], self.updraft)
        heights = np.append(0.0, np.cumsum(0.5 * (speeds[1:] + speeds[:-1]) * np.diff(times)))
        if case.environment:
            sinks = (
                -self.updraft[0] * (self.start_height == 0.0)
                if self.buoyant
                else -heights.min() - self.start_height
            )
            if sinks > 1e-6:
                problems.add(
                    "parcel.updraft",
                    "the parcel sinks below the ground. Raise parcel.start_height.",
                )
        elif not self.stop_above_peak:
            dry = case.groups["air"].temperature - GRAVITY / HEAT_CAPACITY * np.minimum(
                heights, self.stop_height or np.inf
            )
            if not LOWEST_TEMPERATURE < dry.min() <= dry.max() < HIGHEST_TEMPERATURE:
                problems.add(
                    "run.t_end",
                    f"the parcel moves {abs(heights).max():g} m, and dry air would leave "
                    f"{LOWEST_TEMPERATURE:g} to {HIGHEST_TEMPERATURE:g} K. Lower run.t_end or "
                    "parcel.updraft.",
                )


class Environment(ProfileKeys):
    """The air around a parcel. It has the parcel's starting aerosol and gases, per kg."""

    drivers = ("parcel",)
