"""The panels of a run's process rates, at its first threshold."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from xarray import Dataset

from parcelbin.results.panels import Runs, families

_AMONG_PARTICLES = (
    "autoconversion accretion threshold_crossing breakup cloud_riming rain_riming cloud_freezing "
    "rain_freezing rain_melting"
)
_WITH_VAPOUR = (
    "condensation cloud_evaporation rain_evaporation ice_deposition ice_sublimation "
    "graupel_deposition graupel_sublimation"
)
_OF_NUMBER = (
    "activation deactivation autoconversion accretion cloud_self_collection rain_self_collection "
    "rain_breakup cloud_riming nucleation ice_freezing splintering"
)
_DECADES = 6


def has_rates(runs: Runs) -> bool:
    return any("threshold_radius" in result for result in runs.values())


def _rates(names: str, suffix: str, factor: float, result: Dataset) -> dict[str, Any]:
    found = {}
    for name in (name for name in names.split() if name + suffix in result):
        values = factor * result[name + suffix].isel(threshold=0)
        if "height" in result.dims:
            thickness = np.diff(result.height_bounds)[:, 0]
            values = (values * result.dry_air_density * thickness).sum("height")
        found[name.replace("_", " ")] = values.where(values > 0.0)
    peak = max((float(one.fillna(0.0).max()) for one in found.values()), default=0.0)
    return {name: one for name, one in found.items() if one.max() > peak * 10.0**-_DECADES}


def rate_panels(panels: Sequence[Axes], runs: Runs) -> None:
    """Draw the process rates in two or three panels."""
    first = next(result for result in runs.values() if "threshold_radius" in result)
    per = "m$^{-2}$" if "height" in first.dims else "kg$^{-1}$"
    waters = (
        [_AMONG_PARTICLES, _WITH_VAPOUR]
        if len(panels) > 2
        else [f"{_AMONG_PARTICLES} {_WITH_VAPOUR}"]
    )
    contents = [(names, "_rate", 3.6e6, f"Water (g {per} h$^{{-1}}$)") for names in waters]
    contents.append((_OF_NUMBER, "_number_rate", 1.0, f"Number ({per} s$^{{-1}}$)"))
    for axes, (*which, label) in zip(panels, contents, strict=True):
        families(axes, runs, partial(_rates, *which), label, legend_below=True)  # type: ignore[arg-type]
        if axes.lines:
            peak = max(np.nanmax(line.get_ydata()) for line in axes.lines)
            axes.set(yscale="log", ylim=(peak * 10.0**-_DECADES, 3.0 * peak))
        else:
            axes.text(0.5, 0.5, "none", transform=axes.transAxes, ha="center")
        axes.set_title(f"rain from {1e6 * first.threshold_radius[0].item():g} µm", loc="right")
