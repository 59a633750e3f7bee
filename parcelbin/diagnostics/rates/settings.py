"""The group that asks for process rates."""

from typing import TYPE_CHECKING

from parcelbin.constants import RAIN_RADIUS
from parcelbin.core.keys import Numbers, Settings, key
from parcelbin.core.problems import Problems

if TYPE_CHECKING:
    from parcelbin.core.case import Case


class Rates(Settings):
    """Adds the amounts of cloud and rain to the output, with the rate of each process."""

    threshold_radius: Numbers = key(
        (RAIN_RADIUS,), "One or more radii from which a drop counts as rain", "m", (1e-7, 1e-2)
    )

    def check(self, case: "Case", problems: Problems) -> None:
        radii, edges = self.threshold_radius, case.grid.radius_edges
        if not radii or list(radii) != sorted(set(radii)):
            problems.add("rates.threshold_radius", "give one or more radii, in rising order.")
        elif radii[0] <= edges[0] or radii[-1] >= edges[-1]:
            problems.add(
                "rates.threshold_radius",
                f"the grid reaches from {edges[0]:.3g} to {edges[-1]:.3g} m, and a threshold must "
                "lie within it. Change the threshold or &grid.",
            )

    def sizes(self) -> dict[str, int]:
        return {"threshold": len(self.threshold_radius)}
