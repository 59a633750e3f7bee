"""Checks that a parcel's motion fits its run and its environment."""

from itertools import pairwise

import numpy as np

from parcelbin.config.validation import Problems
from parcelbin.constants import GRAVITY, HEAT_CAPACITY, HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from parcelbin.core.case import Case


def check_parcel(case: Case, problems: Problems) -> None:
    parcel, t_end = case.groups["parcel"], case.run.t_end
    if len(parcel.updraft) != max(len(parcel.time), 1):
        problems.add_miscount(
            "parcel.updraft",
            f"there are {len(parcel.updraft)} speeds for {len(parcel.time)} times. Give one "
            "speed, or one for each of parcel.time.",
        )
    elif parcel.time and (
        parcel.time[0] != 0.0
        or parcel.time[-1] < t_end
        or any(a >= b for a, b in pairwise(parcel.time))
    ):
        problems.add(
            "parcel.time",
            f"parcel.time must rise from 0 to {t_end:g} s or beyond. Extend or sort it.",
        )
    if not case.environment and (parcel.buoyant or parcel.entrainment != "none"):
        problems.add(
            "parcel.buoyant" if parcel.buoyant else "parcel.entrainment",
            "the parcel has no air around it. Add &environment.",
        )
    if parcel.buoyant and parcel.updraft[0] <= 0.0:
        problems.add(
            "parcel.updraft",
            "a buoyant parcel stops when it no longer rises. Start it with a speed above 0.",
        )
    if case.environment and parcel.start_height >= case.environment.height[-1]:
        problems.add(
            "parcel.start_height",
            "the parcel starts above its sounding. Lower it, or extend the sounding.",
        )
    problems.raise_any()

    times = np.linspace(0.0, t_end, 2001)
    speeds = np.interp(times, parcel.time or [0.0], parcel.updraft)
    heights = np.append(0.0, np.cumsum(0.5 * (speeds[1:] + speeds[:-1]) * np.diff(times)))
    if case.environment:
        if heights.min() < -parcel.start_height - 1e-6:
            problems.add(
                "parcel.updraft",
                f"the parcel sinks {-heights.min():g} m, below the ground. Raise "
                "parcel.start_height.",
            )
    elif not parcel.stop_above_peak:
        dry = case.groups["air"].temperature - GRAVITY / HEAT_CAPACITY * np.minimum(
            heights, parcel.stop_height or np.inf
        )
        if not LOWEST_TEMPERATURE < dry.min() <= dry.max() < HIGHEST_TEMPERATURE:
            problems.add(
                "run.t_end",
                f"the parcel moves {abs(heights).max():g} m, and dry air would leave "
                f"{LOWEST_TEMPERATURE:g} to {HIGHEST_TEMPERATURE:g} K. Lower run.t_end or "
                "parcel.updraft.",
            )
