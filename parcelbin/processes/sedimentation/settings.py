"""&sedimentation."""

from parcelbin.core.case import Case
from parcelbin.core.keys import Settings
from parcelbin.core.problems import Problems

_LONGEST_ACCURATE_STEP = 20.0  # s


class Sedimentation(Settings):
    """Lets drops, ice and graupel fall. It has no keys."""

    papers = ("Beard (1976), J. Atmos. Sci. 33, 851", "Leonard (1979)")
    drivers = ("column",)

    def check(self, case: Case, problems: Problems) -> None:
        is_coupled = {"condensation", "coagulation"} & case.groups.keys()
        if is_coupled and min(case.run.dt, case.run.output_interval) > _LONGEST_ACCURATE_STEP:
            problems.warn(
                "run.dt",
                f"rain falls far in a step of {case.run.dt:g} s without growing or evaporating. "
                f"Budgets hold, but for accurate rain use {_LONGEST_ACCURATE_STEP:g} s or less.",
            )
