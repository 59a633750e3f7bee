"""The model's formulas, for numbers, arrays and DataArrays in SI units.

The names in `__all__` are public. The modules are the package's own.
"""

from parcelbin.calc.aerosol import (
    abdul_razzak_ghan,
    activated_fraction,
    critical_dry_radius,
    critical_radius,
    critical_supersaturation,
    equilibrium_radius,
    equilibrium_supersaturation,
)
from parcelbin.calc.air import saturation_mixing_ratio, saturation_pressure, supersaturation
from parcelbin.calc.drops import (
    coalescence_efficiency,
    collision_efficiency,
    collision_kernel,
    fall_speed,
)

__all__ = [
    "abdul_razzak_ghan",
    "activated_fraction",
    "coalescence_efficiency",
    "collision_efficiency",
    "collision_kernel",
    "critical_dry_radius",
    "critical_radius",
    "critical_supersaturation",
    "equilibrium_radius",
    "equilibrium_supersaturation",
    "fall_speed",
    "saturation_mixing_ratio",
    "saturation_pressure",
    "supersaturation",
]
