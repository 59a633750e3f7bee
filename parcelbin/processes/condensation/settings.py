"""&condensation."""

from collections.abc import Iterator
from typing import Self

from parcelbin.core.case import Case
from parcelbin.core.keys import WITH_ICE, Settings, key
from parcelbin.core.outputs import Snapshot
from parcelbin.core.problems import Problems
from parcelbin.processes.condensation.particles import COLLECTING_MASS, COLLECTING_RADIUS
from parcelbin.processes.condensation.stepper import ENTRY_RADIUS

_BEYOND_ANY_CLOUD = 0.2  # supersaturation
_NOTABLE_WATER = 1e-5  # kg kg-1


class Condensation(Settings):
    """Runs activation, condensation and evaporation; with ice, also deposition and sublimation."""

    papers = (
        "Petters and Kreidenweis (2007)",
        "Chen and Lamb (1994)",
        "Murphy and Koop (2005)",
    )
    makes_particles = True
    droplets: str = key(
        "cohorts",
        "Activated droplets keep their dry-size bin until they collide, or go to the fixed bins at "
        "once, as in a host's bin scheme",
        choices=("cohorts", "bins"),
    )
    mass_accommodation: float = key(1.0, "Condensation coefficient", "", (1e-3, 1.0))
    thermal_accommodation: float = key(1.0, "Thermal accommodation coefficient", "", (1e-3, 1.0))
    deposition_coefficient: float = key(
        0.5, "The condensation coefficient of ice", "", (1e-3, 1.0), when=WITH_ICE
    )

    @property
    def needs_cohorts(self) -> bool:
        return self.droplets == "cohorts"

    def as_in_a_host(self) -> Self:
        return self.model_copy(update={"droplets": "bins"})

    def check(self, case: Case, problems: Problems) -> None:
        starts_empty = all(case.groups[category].is_empty for category in case.categories)
        has_aerosol = "emission" in case.groups or any(
            mode.number_concentration for mode in case.modes
        )
        is_filled = "freezing" in case.groups or case.run.driver == "host"
        if starts_empty and not (has_aerosol or is_filled):
            problems.warn(
                "condensation",
                "nothing can condense without particles. Give &aerosol a number above 0, or add a "
                "&liquid spectrum.",
            )
        if case.modes and not case.has_cohorts and case.grid.radius_min > 3.0 * ENTRY_RADIUS:
            problems.warn(
                "grid.radius_min",
                f"all droplets below {case.grid.radius_edges[1]:.3g} m share the first bin, which "
                f"blurs activation. Lower grid.radius_min to {ENTRY_RADIUS:g}.",
            )

    def warnings(self, now: Snapshot) -> Iterator[str]:
        if now.state.peak_supersaturation.max() > _BEYOND_ANY_CLOUD + 1e-9:
            yield (
                f"the supersaturation has passed {100 * _BEYOND_ANY_CLOUD:g} %, which no cloud "
                "reaches. Too few droplets are left, and no aerosol to make more, so the results "
                "from here on are not those of real air. Add small aerosol particles, or lift the "
                "air less."
            )
        if "coagulation" not in now.case.groups:
            return
        number, water = now.state.aerosol_number, now.state.aerosol_mass[0]
        large = (water * (water > number * COLLECTING_MASS)).sum(axis=0)
        if large.max() > _NOTABLE_WATER:
            yield (
                f"haze above {1e6 * COLLECTING_RADIUS:g} um holds over {1e3 * _NOTABLE_WATER:g} "
                "g/kg of water. It does not collect by falling until the air is saturated, so "
                "drizzle may be too weak."
            )
