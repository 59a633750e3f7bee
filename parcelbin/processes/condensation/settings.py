"""&condensation."""

from parcelbin.core.case import Case
from parcelbin.core.keys import Settings, key
from parcelbin.core.problems import Problems
from parcelbin.processes.condensation.kernel import ENTRY_RADIUS


class Condensation(Settings):
    """Runs activation, condensation and evaporation; with ice, also deposition and sublimation."""

    papers = (
        "Petters and Kreidenweis (2007), Atmos. Chem. Phys. 7, 1961",
        "Chen and Lamb (1994), J. Atmos. Sci. 51, 2613",
        "Murphy and Koop (2005), Q. J. R. Meteorol. Soc. 131, 1539",
    )
    mass_accommodation: float = key(1.0, "Condensation coefficient", "", (1e-3, 1.0))
    thermal_accommodation: float = key(1.0, "Thermal accommodation coefficient", "", (1e-3, 1.0))

    def check(self, case: Case, problems: Problems) -> None:
        starts_empty = all(case.groups[category].is_empty for category in case.categories)
        if starts_empty and not {"aerosol", "freezing"} & case.groups.keys():
            problems.warn(
                "condensation",
                "nothing can condense without particles. Add &aerosol or a &liquid spectrum.",
            )
        if case.modes and case.grid.radius_min > 3.0 * ENTRY_RADIUS:
            problems.warn(
                "grid.radius_min",
                f"all droplets below {case.grid.radius_edges[1]:.3g} m share the first bin, which "
                f"blurs activation. Lower grid.radius_min to {ENTRY_RADIUS:g}.",
            )
