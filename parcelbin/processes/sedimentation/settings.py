"""&sedimentation."""

from parcelbin.core.case import Case
from parcelbin.core.keys import Condition, Settings, key
from parcelbin.core.problems import Problems
from parcelbin.processes.aerosol import has_aerosol

_LONGEST_ACCURATE_STEP = 20.0  # s


class Sedimentation(Settings):
    """Lets drops, ice, graupel and aerosol fall."""

    papers = ("Beard (1976)", "Leonard (1979)")
    drivers = ("column", "host")
    aerosol: bool = key(
        True,
        "The [aerosol settles](aerosol.md#settling) too",
        when=Condition("with aerosol", lambda case, _: has_aerosol(case)),
    )

    def check(self, case: Case, problems: Problems) -> None:
        if case.modes and not (self.aerosol or case.may_hold_drops):
            problems.warn("sedimentation.aerosol", "the case has nothing else to fall. Remove it.")
        is_coupled = {"condensation", "coagulation"} & case.groups.keys()
        is_long = min(case.dt, case.run.output_interval) > _LONGEST_ACCURATE_STEP
        if is_coupled and is_long and case.run.couples_once(case.groups):
            problems.warn(
                "run.dt",
                f"rain falls far in a step of {case.dt:g} s without growing or evaporating. "
                f"Budgets hold, but for accurate rain use {_LONGEST_ACCURATE_STEP:g} s or less, or "
                "run.coupling = 'auto'.",
            )
