"""The few figures by which runs of a whole cloud are compared."""

from typing import TYPE_CHECKING

import numpy as np

from parcelbin.constants import RAIN_RADIUS

if TYPE_CHECKING:
    from xarray import Dataset

RAIN_ONSET = 0.01  # kg m-2


def outcome(result: "Dataset") -> dict[str, float]:
    """The figures by heading and unit. The droplets of a column are those of its wettest time."""
    if "height" not in result.dims:
        end = result.isel(time=-1)
        rain = end.liquid_mass.where(end.bin_radius > RAIN_RADIUS).sum().item()
        return {
            "drops (mg-1)": 1e-6 * end.droplet_number.item(),
            "width (um)": 1e6 * end.spectral_width.item(),
            "liquid (g kg-1)": 1e3 * end.liquid_water.item(),
            f"above {1e6 * RAIN_RADIUS:g} um (g kg-1)": 1e3 * rain,
        } | {f"{name} (g kg-1)": 1e3 * end[f"{name}_water"].item() for name in _frozen(result)}
    path, landed = result.liquid_water_path.values, result.accumulated_precipitation.values
    wettest = result.isel(time=path.argmax())
    thickness = np.diff(result.height_bounds)[:, 0]
    water = (wettest.liquid_water * wettest.dry_air_density).values * thickness
    return {
        "drops (mg-1)": 1e-6 * float(wettest.droplet_number.values @ water) / (water.sum() or 1.0),
        "first 0.01 mm (s)": float(np.interp(RAIN_ONSET, landed, result.time, right=np.nan)),
        "landed (mm)": landed[-1],
        "final liquid (kg m-2)": path[-1],
    } | {
        f"final {name} (kg m-2)": result[f"{name}_water_path"][-1].item()
        for name in _frozen(result)
    }


def _frozen(result: "Dataset") -> list[str]:
    return [name for name in ("ice", "graupel") if f"{name}_water" in result]
