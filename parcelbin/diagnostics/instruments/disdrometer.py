"""&disdrometer: the moments of the raindrops within an instrument's range of sizes."""

import numpy as np

from parcelbin.constants import WATER_DENSITY
from parcelbin.core.case import Case
from parcelbin.core.categories import LIQUID
from parcelbin.core.keys import key
from parcelbin.core.outputs import Described
from parcelbin.core.problems import Problems
from parcelbin.diagnostics.instruments.instrument import Instrument, Readings
from parcelbin.diagnostics.instruments.scene import Scene
from parcelbin.diagnostics.reflectivity import decibels
from parcelbin.simd.functions import ratio

_LEAST_WATER = 1e-12  # kg m-3, below which the drops have no mean size
_VARIABLES = (
    ("disdrometer_number", "m-3", "drops in the disdrometer's range"),
    ("disdrometer_water", "kg m-3", "mass of those drops"),
    ("disdrometer_rain_rate", "mm h-1", "rain rate of those drops in still air"),
    ("disdrometer_reflectivity", "dBZ", "sixth moment of their diameter, at least -99"),
    ("mass_weighted_diameter", "m", "their D_m, 0 without any"),
    ("mass_weighted_width", "m", "standard deviation of their diameter, by mass"),
    ("normalised_intercept", "m-4", "their N_w"),
)


class Disdrometer(Instrument):
    """Adds what a disdrometer would report of the drops to the output."""

    radius_min: float = key(125e-6, "Smallest drop that it counts", "m", (0.0, 1e-2))
    radius_max: float = key(4e-3, "Largest", "m", (1e-6, 0.1))

    def check(self, case: Case, problems: Problems) -> None:
        edges = case.grid.radius_edges
        if max(self.radius_min, edges[0]) >= min(self.radius_max, edges[-1]):
            problems.add(
                "disdrometer.radius_min",
                f"no drop of the grid, from {edges[0]:.3g} to {edges[-1]:.3g} m, lies between "
                "this radius and radius_max. Change them or &grid.",
            )

    def variables(self) -> tuple[Described, ...]:
        return tuple(Described(name, "cell", unit, text) for name, unit, text in _VARIABLES)

    def observe(self, scene: Scene) -> Readings:
        drops = scene.slices(LIQUID, (self.radius_min, self.radius_max))
        diameter, water = drops.melted_diameter, scene.summed(drops, drops.mass)
        counted = water * (water > _LEAST_WATER)
        mean = ratio(scene.summed(drops, drops.mass * diameter) * (counted > 0.0), water)
        scatter = scene.summed(drops, drops.mass * (diameter - mean[drops.cell]) ** 2)
        values = (
            scene.summed(drops, 1.0),
            water,
            3.6e6 / WATER_DENSITY * scene.summed(drops, drops.mass * drops.particle.speed),
            decibels(scene.summed(drops, (1e3 * diameter) ** 6)),
            mean,
            np.sqrt(ratio(scatter * (counted > 0.0), water)),
            ratio(4.0**4 / (np.pi * WATER_DENSITY) * counted, mean**4),
        )
        return Readings({name: one for (name, _, _), one in zip(_VARIABLES, values, strict=True)})
