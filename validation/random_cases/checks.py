"""What any one result must satisfy. Each check gives a sentence for every fault that it finds."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

import numpy as np
from xarray import DataArray, Dataset

from parcelbin.constants import TRACE_NUMBER

PACKED = ("restart_values", "last_state", "hidden_state")  # NaN marks their absent parts.
# Every variable that none of these patterns matches is an amount, a size or a speed.
SIGNED = (
    *("*_residual", "*_rate", "*supersaturation", "*charge*", "electric_field", "*ph"),
    *("*reflectivity*", "doppler_velocity", "specific_differential_phase"),
    *("updraft", "parcel_height"),
)
# The largest residuals, as in `validation/budgets.py`.
USUAL_RESIDUAL = 1e-11
RESIDUALS = {"energy": 1e-9, "sulfur": 1e-10, "nitrogen": 1e-10}
# No ordinary cloud leaves these ranges, which are in the units of the output.
BOUNDS = {
    "activated_fraction": (0.0, 1.0 + 1e-9),
    "air_temperature": (200.0, 320.0),
    "droplet_number": (0.0, 6e9),
    "effective_radius": (0.0, 5e-3),
    "electric_field": (-3e5, 3e5),
    "graupel_fall_speed": (0.0, 60.0),
    "ice_dimension": (0.0, 0.5),
    "ice_fall_speed": (0.0, 25.0),
    "liquid_water": (0.0, 0.015),
    "ph": (1.0, 9.0),
    "precipitation_flux": (0.0, 0.06),
    "reflectivity": (-200.0, 70.0),
    "supersaturation": (-1.0, 0.08),
}
_THINNEST_CLOUD = 1e-6  # kg kg-1
_TRACE_WATER = 1e-14  # kg kg-1


def numbers_of(result: Dataset) -> dict[str, DataArray]:
    """The variables that hold physical values."""
    return {
        str(name): values
        for name, values in result.data_vars.items()
        if values.dtype.kind == "f" and values.size and name not in PACKED
    }


def finite(result: Dataset) -> Iterator[str]:
    for name, values in numbers_of(result).items():
        if not np.isfinite(values).all():
            yield f"{name} is not finite"


def positive(result: Dataset) -> Iterator[str]:
    for name, values in numbers_of(result).items():
        if values.min() < 0.0 and not any(fnmatchcase(name, pattern) for pattern in SIGNED):
            yield f"{name} reaches {values.min():.2g}, and at most {values.max():.2g}"


def budgets(result: Dataset) -> Iterator[str]:
    for name, values in numbers_of(result).items():
        limit = RESIDUALS.get(name.removesuffix("_budget_residual"), USUAL_RESIDUAL)
        if name.endswith("_budget_residual") and abs(values).max() > limit:
            yield f"{name} reaches {abs(values).max():.2g}"


def plausible(result: Dataset) -> Iterator[str]:
    for name, values in numbers_of(result).items():
        lowest, highest = BOUNDS.get(name, (-np.inf, np.inf))
        if name == "supersaturation" and "aerosol_number" not in result:
            highest = np.inf  # No droplets can form in rising air, so nothing holds it down.
        if name == "ph":  # Drops that have shrunk to haze are rightly as acid as a molar solution.
            values = values.where(result.liquid_water > _THINNEST_CLOUD, values.clip(min=lowest))
        if values.min() < lowest or values.max() > highest:
            yield f"{name} runs from {values.min():.3g} to {values.max():.3g}"


def frozen_parts(result: Dataset) -> Iterator[str]:
    for category in ("ice", "graupel"):
        if f"{category}_rime_mass" in result:
            parts = result[f"{category}_rime_mass"] + result[f"{category}_liquid_mass"]
            # The default solver sums in single precision.
            if (parts > (1.0 + 1e-6) * result[f"{category}_mass"] + 1e-25).any():
                yield f"the rime and the liquid of {category} exceed its mass"


def rates_add_up(result: Dataset) -> Iterator[str]:
    tendencies: dict[str, DataArray] = {}
    for rate in result.data_vars.values():
        for entry in rate.attrs.get("budget_factors", "").split():
            name, factor = entry.split(":")
            tendencies[name] = float(factor) * rate + tendencies.get(name, 0.0)
    for name, tendency in tendencies.items():
        amount = result.get(name)
        if amount is not None and "threshold" in amount.dims and result.sizes["time"] > 1:
            missing = abs(amount.diff("time") - tendency * result.time.diff("time")).max()
            trace = TRACE_NUMBER if name.endswith("_number") else _TRACE_WATER
            if missing > 1e-8 * abs(amount).max() + trace:
                yield f"the rates miss {missing:.2g} of {name}, which reaches {amount.max():.2g}"


CHECKS = (finite, positive, budgets, plausible, frozen_parts, rates_add_up)
