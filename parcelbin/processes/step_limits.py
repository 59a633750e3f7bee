"""The limits that the processes set to a step of the operator splitting, at the usual tolerance.

docs/steps.md has their reasons and their measured errors.
"""

import math

import numpy as np

from parcelbin.core.case import Case, has_inflow

# s. In the first, new crystals hardly begin to grow. In the second, rain falls about one layer.
_LONGEST_IN_PLACE, LONGEST_FALL = 10.0, 5.0
_LONGEST_IN_DRIZZLE = 30.0  # s. Warm rain is then within 1 % of that of far shorter steps.
# m s. How far falling blurs a layer depends on the step, and the more so the thicker the layer is.
_STEP_TIMES_THICKNESS = 1000.0
# kg m-3 s. Rain collects cloud at about 6 m3 kg-1 s-1 (Long 1974), and may take an eighth of it in
# a step; in warm rain, where the processes' order matters less, a third.
_CONDENSATE_TIME, _WARM_CONDENSATE_TIME = 0.02, 0.06


def _is_warm_rain(case: Case) -> bool:
    """Whether drops alone fall, and none come in through the top, which would show the steps."""
    is_warm = len(case.categories) == 1 and "sedimentation" in case.groups
    return is_warm and not has_inflow(case.groups)


def longest_fall(case: Case) -> float:
    """The step of falling particles. On moving layers, warm rain can take a longer one."""
    if (
        _is_warm_rain(case)
        and case.run.driver == "column"
        and case.groups["column"].layers == "moving"
    ):
        by_layers = _STEP_TIMES_THICKNESS / np.diff(case.layer_edges).max()
        return float(np.clip(by_layers, LONGEST_FALL, _LONGEST_IN_DRIZZLE))
    return LONGEST_FALL


def longest_in_warm_rain(case: Case) -> float:
    """The step of a process that bears the long steps of warm rain."""
    return longest_fall(case) if "sedimentation" in case.groups else _LONGEST_IN_PLACE


def longest_usual(case: Case) -> float:
    """The step of a process that does not bear the long steps of warm rain."""
    return LONGEST_FALL if "sedimentation" in case.groups else _LONGEST_IN_PLACE


def condensate_time_usual(case: Case) -> float:
    """The limit of a process that must keep up with rain as it collects the cloud."""
    return _CONDENSATE_TIME if "coagulation" in case.groups else math.inf


def condensate_time_in_warm_rain(case: Case) -> float:
    """The limit of condensate times step, for a process that bears the long steps of warm rain."""
    return _WARM_CONDENSATE_TIME if _is_warm_rain(case) else condensate_time_usual(case)
