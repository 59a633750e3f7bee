"""&emission."""

import math

import numpy as np

from parcelbin.core.case import Case
from parcelbin.core.keys import Condition, Numbers, Settings, key
from parcelbin.core.problems import Problems
from parcelbin.processes.aerosol import OF_EACH_MODE, fractal_keys

_WITH_LEVELS = Condition(
    "in a column or a host", lambda case, _: case["run"].driver in ("column", "host")
)


class Emission(Settings):
    """[Adds dry particles](aerosol.md#emission): lognormal modes, after those of `&aerosol`."""

    matching_lists = (
        ("mode", ("number_rate", "geometric_mean_radius", "geometric_sd", *OF_EACH_MODE)),
    )
    number_rate: Numbers = key((), "Particles added", "m-3 s-1", (0.0, 1e13), required=True)
    geometric_mean_radius: Numbers = key((), "Median dry radius", "m", (5e-10, 5e-5), required=True)
    geometric_sd: Numbers = key((), "Geometric standard deviation", "", (1.0, 4.0), required=True)
    component: tuple[str, ...] = key(
        (), "Substance, as in `&aerosol`", default_text="`emission_1`, `emission_2`, ..."
    )
    kappa: Numbers = key(
        (),
        "Hygroscopicity",
        "",
        (0.0, 2.0),
        default_text="that of a known substance, else required",
    )
    density: Numbers = key(
        (),
        "Dry density",
        "kg m-3",
        (100.0, 25000.0),
        default_text="that of a known substance, else 1770",
    )
    fractal_dimension: Numbers = fractal_keys()[0]
    spherule_radius: Numbers = fractal_keys()[1]
    start_time: Numbers = key(
        (0.0,), "When the source starts, once or for each mode", "s", (0.0, 1e9)
    )
    end_time: Numbers = key(
        (), "When it ends, once or for each mode", "s", (0.0, 1e9), default_text="never"
    )
    layer_base: float = key(0.0, "Its lowest height", "m", (0.0, 1e5), when=_WITH_LEVELS)
    layer_top: float | None = key(
        None, "Its highest", "m", (0.0, 1e5), when=_WITH_LEVELS, default_text="the top"
    )

    @property
    def windows(self) -> list[tuple[float, float]]:
        """The start and the end of each mode's emission [s]."""
        starts, ends = (
            np.resize(times, len(self.number_rate)).tolist()
            for times in (self.start_time or 0.0, self.end_time or math.inf)
        )
        return list(zip(starts, ends, strict=True))

    def _check_times(self, case: Case, problems: Problems) -> None:
        n_modes = len(self.number_rate)
        for name in ("start_time", "end_time"):
            if (count := len(getattr(self, name))) not in (0, 1, n_modes):
                problems.add(
                    f"emission.{name}",
                    f"emission.{name} has {count} values, and number_rate has {n_modes}. Give one "
                    "for all modes, or one for each.",
                )
                return
        is_shared = len(set(self.windows)) == 1
        for mode, (start, end) in enumerate(self.windows[: 1 if is_shared else None], 1):
            which = "" if is_shared else f" for mode {mode}"
            if end <= start:
                problems.add(
                    "emission.end_time", f"it is not above emission.start_time{which}. Raise it."
                )
            if case.run.driver != "host" and start >= case.run.t_end:
                problems.warn(
                    "emission.start_time",
                    f"the run ends before the source starts{which}. Lower it.",
                )

    def check(self, case: Case, problems: Problems) -> None:
        self._check_times(case, problems)
        if self.layer_top is not None and self.layer_top <= self.layer_base:
            problems.add("emission.layer_top", "it is not above emission.layer_base. Raise it.")
        if case.profile and self.layer_base >= case.layer_edges[-1]:
            problems.add("emission.layer_base", "it is not below the column's top. Lower it.")
        if not any(self.number_rate):
            problems.warn("emission.number_rate", "the source adds nothing. Raise the rate.")
