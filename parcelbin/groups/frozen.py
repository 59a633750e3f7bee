"""&ice and &graupel: what frozen particles have besides a spectrum."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np

from parcelbin.constants import (
    FAR_ABOVE_FREEZING,
    MELTING_POINT,
    NOTABLE_WATER,
    WATER_SPHERE,
    Array,
)
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE, LIQUID, NAMES
from parcelbin.core.frozen_properties import FROZEN_PROPERTIES, RIME, RIME_VOLUME, WITH_NUMBER
from parcelbin.core.keys import Condition, Groups, key
from parcelbin.core.outputs import Snapshot
from parcelbin.core.problems import Problems
from parcelbin.groups.particles import Particles
from parcelbin.particles.state_geometry import frozen_geometry_in, rime_fractions_in
from parcelbin.physics.habits import HABITS, Habit
from parcelbin.physics.rimed_ice import DENSEST_RIME, LIGHTEST_RIME
from parcelbin.simd.functions import ratio

_SNOW_MASS = WATER_SPHERE * 120e-6**3  # kg
_LARGEST_MEASURED = 0.1  # m; above it, flakes break and the drag of hail collapses
_SEIFERT = ("Seifert et al. (2014)",)
_KHVOROSTYANOV = ("Khvorostyanov and Curry (2005)",)
_PAPERS = dict.fromkeys(HABITS, _SEIFERT) | {
    "sphere": _KHVOROSTYANOV,
    "predicted": (
        *_KHVOROSTYANOV,
        "Heymsfield and Westbrook (2010)",
        "Morrison and Milbrandt (2015)",
        "Cober and List (1993)",
    ),
}
_PREDICTED = Condition(
    "with habit = 'predicted' and a spectrum",
    lambda _, own: own.chosen_habit == "predicted" and not own.is_empty,
)
_RIME_FRACTION = "Share of the starting particles' mass that is rime", "", (0.0, 1.0)


class Ice(Particles):
    """Crystals and snow, with the keys of `&liquid`. Radii are those of the melted particles."""

    implies = ("ice", "graupel")
    starting_keys = (*Particles.starting_keys, "rime_fraction", "rime_density")
    fixed_habit: ClassVar[str] = "cloud_ice"  # in place of a predicted one, for bins without rime
    habit: str | None = key(
        None,
        "Size, area and fall speed: from the particles' rime, after Seifert et al. (2014), or of "
        "solid ice",
        choices=("predicted", *HABITS),
        default_text="`predicted`; with fall_speed = 'power_law', `cloud_ice` or `graupel`",
        papers=_PAPERS,
    )
    fall_speed: str | None = key(
        None,
        "The habit's power law, or the speed from its size and area",
        choices=("power_law", "khvorostyanov_curry"),
        default_text="the power law, if the habit has one",
        papers={"khvorostyanov_curry": _KHVOROSTYANOV},
    )
    ventilation: bool | None = key(
        None,
        "Falling speeds up the growth from vapour",
        when=Condition("with &condensation", lambda case, _: "condensation" in case),
        default_text="`.true.`, but for a `sphere` that neither falls nor melts",
    )
    rime_fraction: float = key(0.0, *_RIME_FRACTION, when=_PREDICTED)
    rime_density: float = key(
        400.0,
        "Of that rime; 900 for hail",
        "kg m-3",
        (LIGHTEST_RIME, DENSEST_RIME),
        when=_PREDICTED,
    )

    @property
    def chosen_habit(self) -> str:
        return self.habit or (self.fixed_habit if self.fall_speed == "power_law" else "predicted")

    def completed(self, groups: Groups, problems: Problems) -> Self:
        if self.fall_speed == "power_law" and self.habit in ("predicted", "sphere"):
            problems.add(
                f"{self.group_name()}.fall_speed",
                f"the habit {self.habit!r} has no power law. Remove fall_speed.",
            )
        rests = self.habit == "sphere" and not {"sedimentation", "melting"} & groups.keys()
        filled = super().completed(groups, problems)
        return filled.with_defaults(habit=self.chosen_habit, ventilation=not rests)

    def as_in_a_host(self) -> Self:
        return self.model_copy(
            update={"habit": self.fixed_habit} if self.habit == "predicted" else {}
        )

    @property
    def needs_frozen_properties(self) -> bool:
        return self.chosen_habit == "predicted"

    def shape(self, has_rime: bool) -> Habit:
        """The habit. In bins that do not know their rime, a fixed one replaces a predicted one."""
        habit = HABITS.get(self.chosen_habit, HABITS[self.fixed_habit])
        return habit._replace(
            from_drag=habit.from_drag or self.fall_speed == "khvorostyanov_curry",
            is_ventilated=self.ventilation is not False,
            is_predicted=self.chosen_habit == "predicted" and has_rime,
        )

    def starting_frozen_properties(self, number: Array, water: Array) -> Array:
        """The frozen properties of so many starting particles with so much water, as rows."""
        each = [one.start for one in FROZEN_PROPERTIES]
        each[RIME], each[RIME_VOLUME] = self.rime_fraction, self.rime_fraction / self.rime_density
        amounts = (number if one.goes_with == WITH_NUMBER else water for one in FROZEN_PROPERTIES)
        return np.array([start * amount for start, amount in zip(each, amounts, strict=True)])

    def check(self, case: Case, problems: Problems) -> None:
        super().check(case, problems)
        if self.is_empty or "melting" in case.groups:
            return
        temperature = case.initial_air(case.layer_centres).temperature
        lowest = np.interp(self.layer_base, case.layer_centres, temperature)
        if lowest > FAR_ABOVE_FREEZING:
            problems.warn(
                self.group_name(),
                f"the {self.group_name()} starts in air of {lowest:.0f} K, and will not melt. Add "
                "&melting, or make the air colder.",
            )

    def warnings(self, now: Snapshot) -> Iterator[str]:
        yield from super().warnings(now)
        name = self.group_name()
        mass = now.mass[:, NAMES.index(name)]
        if mass.sum() > NOTABLE_WATER:
            size = frozen_geometry_in(now.case, now.state, NAMES.index(name)).dimension[..., 0].T
            if mass[size > _LARGEST_MEASURED].sum() > 0.05 * mass.sum():
                yield (
                    f"over 5 % of the {name} is in particles above {_LARGEST_MEASURED:g} m, beyond "
                    "the laws of size and speed. Its fall and its echo are not to be trusted."
                )
        if name == "ice" and self.habit != "predicted" and "coagulation" in now.case.groups:
            yield from _fixed_snow(now)


class Graupel(Ice):
    """Rimed ice and frozen raindrops, with the keys of `&ice`."""

    fixed_habit = "graupel"
    rime_fraction: float = key(1.0, *_RIME_FRACTION, when=_PREDICTED)


def _fixed_snow(now: Snapshot) -> Iterator[str]:
    ice, drops = now.mass[:, ICE], now.number[:, LIQUID].sum(axis=1)
    remedy = "Set ice.habit = 'predicted'."
    if now.case.has_predicted_habit:
        rime = rime_fractions_in(now.state, ICE).rime[..., 0].T
        if (rime * ice).sum() > max(0.1 * ice.sum(), NOTABLE_WATER):
            yield (
                "over a tenth of the ice is rime, which its fixed habit ignores until half of it "
                f"is and it turns into graupel. {remedy}"
            )
        return
    flake = ratio(ice @ now.case.grid.mass_centres, ice.sum(axis=1))  # by mass
    droplet = ratio(now.mass[:, LIQUID].sum(axis=1), drops)
    is_snow = (flake > _SNOW_MASS) & (ice.sum(axis=1) > 0.01 * NOTABLE_WATER)
    is_cloudy = (drops > 1e3) & (droplet < 0.01 * flake)
    if (is_snow & is_cloudy & (now.state.temperature[:, 0] < MELTING_POINT)).any():
        yield (
            "with fixed habits, a trace of rime turns snow into graupel, with graupel's size and "
            f"speed. {remedy}"
        )
