"""Signs that a run has gone where the model no longer holds."""

from collections.abc import Iterator

import numpy as np

from parcelbin.config.consistency import FAR_ABOVE_FREEZING, OFF_GRID_SHARE
from parcelbin.core.case import Case
from parcelbin.io.variables import Values

_NOTABLE_WATER = 1e-6  # kg kg-1
_HOMOGENEOUS_FREEZING = 235.0  # K


def doubts(case: Case, record: Values) -> Iterator[str]:
    groups, temperature = case.groups, record["air_temperature"]
    for name in case.categories:
        mass, notable = record[f"{name}_mass"], record[f"{name}_water"] > _NOTABLE_WATER
        if mass.sum() > _NOTABLE_WATER and mass[..., -1].sum() > OFF_GRID_SHARE * mass.sum():
            remedy = ", or add &breakup" if name == "liquid" and "breakup" not in groups else ""
            yield (
                f"over 0.1 % of the {name} is in the last bin, which keeps whatever outgrows the "
                f"grid. Raise grid.radius_max{remedy}."
            )
        if name == "liquid":
            if "freezing" not in groups and np.any(notable & (temperature < _HOMOGENEOUS_FREEZING)):
                yield f"there is liquid below {_HOMOGENEOUS_FREEZING:g} K. Add &freezing."
        elif "melting" not in groups and np.any(notable & (temperature > FAR_ABOVE_FREEZING)):
            yield f"there is {name} above {FAR_ABOVE_FREEZING:g} K. Add &melting."
