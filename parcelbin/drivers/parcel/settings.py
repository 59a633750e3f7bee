"""&parcel and &environment."""

from itertools import pairwise

import numpy as np

from parcelbin.constants import GRAVITY, HEAT_CAPACITY, HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from parcelbin.core.case import Case
from parcelbin.core.groups.profile import ProfileKeys
from parcelbin.core.keys import Condition, Numbers, Settings, chosen, key, with_group
from parcelbin.core.problems import Problems


class Parcel(Settings):
    """The motion of a parcel. Heights count from its start."""

    is_always_present = True
    drivers = ("parcel",)
    updraft: Numbers = key(
        (1.0,),
        "Vertical speed, negative for descent: one, or one for each time",
        "m s-1",
        (-100.0, 100.0),
    )
    time: Numbers = key(
        (),
        "Times of the speeds, which are linear between them",
        "s",
        (0.0, 1e9),
        when=Condition("without buoyant", lambda _, own: not own.buoyant),
        default_text="none",
    )
    buoyant: bool = key(
        False, "From the starting speed on, buoyancy drives it; the run ends when it stops rising"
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

    def check(self, case: Case, problems: Problems) -> None:
        t_end = case.run.t_end
        if self.droplet_criterion != "activated" and not case.has_cohorts:
            problems.add(
                "parcel.droplet_criterion",
                "this needs each droplet's dry size. Have &aerosol and &condensation with "
                "droplets = 'cohorts', or remove the key.",
            )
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
        if self.buoyant and self.updraft[0] <= 0.0:
            problems.add(
                "parcel.updraft",
                "a buoyant parcel stops when it no longer rises. Start it with a speed above 0.",
            )
        if case.environment and self.start_height >= case.environment.height[-1]:
            problems.add(
                "parcel.start_height",
                "the parcel starts above its sounding. Lower it, or extend the sounding.",
            )
        problems.raise_any()

        times = np.linspace(0.0, t_end, 2001)
        speeds = np.interp(times, self.time or [0.0], self.updraft)
        heights = np.append(0.0, np.cumsum(0.5 * (speeds[1:] + speeds[:-1]) * np.diff(times)))
        if case.environment:
            if heights.min() < -self.start_height - 1e-6:
                problems.add(
                    "parcel.updraft",
                    f"the parcel sinks {-heights.min():g} m, below the ground. Raise "
                    "parcel.start_height.",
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
