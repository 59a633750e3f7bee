"""&run and &air."""

from collections.abc import Iterator
from typing import Self

from parcelbin.constants import USUAL_TOLERANCE
from parcelbin.core.case import Case
from parcelbin.core.keys import Condition, Groups, Settings, key
from parcelbin.core.outputs import Snapshot
from parcelbin.core.problems import Problems
from parcelbin.physics.thermodynamics import saturation_pressure

_NEED_PARTICLES = ("coagulation", "breakup", "sedimentation", "chemistry", "melting")
PLAIN_STEP = 1.0  # s, where the model does not choose the steps
_OWN_RUN = Condition("without a host", lambda _, own: own.driver != "host")


def _has_fixed_scheme(groups: Groups) -> bool:
    return "coagulation" in groups and groups["coagulation"].time_scheme != "auto"


class Run(Settings):
    """The kind of run and its times."""

    is_always_present = True
    driver: str = key(
        "",
        "What moves the air. A `host` is a [model of your own](coupling.md)",
        choices=Settings.drivers,
        required=True,
    )
    dt: float | None = key(
        None,
        "Longest step. The model takes shorter ones where it needs them",
        "s",
        (1e-6, 1e6),
        when=_OWN_RUN,
        default_text="the output interval; 1 if the processes couple once, and in BMI",
    )
    coupling: str | None = key(
        None,
        "`auto`: within dt the processes meet as often as accuracy needs. `once`: each runs once",
        choices=("auto", "once"),
        default_text="`auto`; `once` with a fixed coagulation.time_scheme",
    )
    tolerance: float = key(
        USUAL_TOLERANCE,
        "Relative error that the [sub-steps](steps.md) aim at",
        "",
        (1e-7, 1e-2),
    )
    t_end: float = key(0.0, "Length of the run", "s", (0.0, 1e9), when=_OWN_RUN, required=True)
    output_interval: float = key(
        60.0,
        "Time between outputs; the start and the end are always written",
        "s",
        (1e-6, 1e9),
        when=_OWN_RUN,
    )
    output_variables: tuple[str, ...] = key(
        (),
        "The [variables](output.md#choosing-variables) to write. `*` matches any text, and a "
        "leading `-` leaves out",
        when=_OWN_RUN,
        default_text="all",
    )

    @property
    def refinement(self) -> float:
        """How much shorter than usual the steps of a second-order method must be."""
        return float((USUAL_TOLERANCE / self.tolerance) ** 0.5)

    def longest_step(self, groups: Groups) -> float:
        return self.dt or (
            PLAIN_STEP if self.couples_once(groups) else min(self.output_interval, 1e6)
        )

    def couples_once(self, groups: Groups) -> bool:
        return self.coupling == "once" or _has_fixed_scheme(groups)

    def check(self, case: Case, problems: Problems) -> None:
        if self.coupling == "auto" and _has_fixed_scheme(case.groups):
            problems.add(
                "run.coupling",
                "a fixed coagulation.time_scheme takes one step in each dt, which 'auto' would "
                "divide. Remove one of the two keys.",
            )

    def warnings(self, now: Snapshot) -> Iterator[str]:
        case = now.case
        idle = [f"&{name}" for name in _NEED_PARTICLES if name in case.groups]
        if idle and not (case.may_hold_drops or case.modes or now.state.number.any()):
            yield f"there are no particles for {', '.join(idle)}. Add &liquid or &aerosol."


class Air(Settings):
    """The air of a box, or of a parcel at its start."""

    is_always_present = True
    starting_keys = ("temperature", "pressure", "relative_humidity")
    drivers = ("box", "parcel", "host")
    temperature: float = key(293.15, "Temperature", "K", (150.0, 330.0))
    pressure: float = key(
        101325.0,
        "Pressure",
        "Pa",
        (2000.0, 120000.0),
        when=Condition("without &environment", lambda case, _: "environment" not in case),
    )
    relative_humidity: float = key(1.0, "Over water, as a fraction", "", (0.0, 1.2))

    def completed(self, groups: Groups, problems: Problems) -> Self:
        start = groups["parcel"].starting_air() if "parcel" in groups else {}
        for name in self.model_fields_set & start.keys():
            if abs(getattr(self, name) / start[name] - 1.0) > 2e-4:
                problems.warn(
                    f"air.{name}",
                    f"the trajectory starts at {start[name]:g}, which takes its place. Remove it.",
                )
        return self.model_copy(update=start)

    def check(self, case: Case, problems: Problems) -> None:
        if self.relative_humidity * saturation_pressure(self.temperature) > 0.25 * self.pressure:
            problems.add(
                "air.pressure",
                "over a quarter of this air is vapour. Check the pressure (Pa), or lower the "
                "temperature or humidity.",
            )
