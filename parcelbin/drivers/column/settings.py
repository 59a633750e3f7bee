"""&column."""

from itertools import pairwise
from typing import Self

from parcelbin.constants import HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from parcelbin.core.case import Case
from parcelbin.core.keys import Condition, Groups, Numbers, key, with_group
from parcelbin.core.problems import Problems
from parcelbin.groups.profile import ProfileKeys
from parcelbin.model.cloudy_start import USUAL_UPDRAFT, cloudy_levels
from parcelbin.physics.thermodynamics import supersaturation

_MOST_LEVELS = 10000
_THINNEST = 0.1  # m
_EVEN = Condition("without layer_edges", lambda _, own: not own.layer_edges)


class Column(ProfileKeys):
    """The layers of a column and their air, from a sounding file or from profiles."""

    is_always_present = True
    drivers = ("column",)
    alternatives = (  # type: ignore[assignment]
        *ProfileKeys.alternatives,
        ({"layer_edges"}, {"top", "n_levels"}),
        ({"top", "n_levels"}, {"layer_edges"}),
    )
    starting_keys = ("cloud_base_updraft",)
    top: float = key(3000.0, "Height of the top above the ground", "m", (20.0, 30000.0), when=_EVEN)
    n_levels: int = key(120, "Layers, of equal thickness", "", (1, _MOST_LEVELS), when=_EVEN)
    layer_edges: Numbers = key(
        (),
        "In place of top and n_levels: the heights of all edges, from 0 up",
        "m",
        (0.0, 30000.0),
        default_text="none",
    )
    layers: str = key(
        "moving",
        "They move with their air, or the air passes through them, as in a host. The output is on "
        "the starting heights in both cases",
        choices=("moving", "fixed"),
    )
    eddy_diffusivity: Numbers = key(
        (),
        "Mixes the layers: one value, or one for each eddy_height",
        "m2 s-1",
        (0.0, 1e4),
        default_text="none",
    )
    eddy_height: Numbers = key(
        (),
        "Heights of those values; the outermost hold beyond",
        "m",
        (0.0, 1e5),
        when=Condition("with eddy_diffusivity", lambda _, own: bool(own.eddy_diffusivity)),
        default_text="none",
    )
    cloud_base_updraft: float | None = key(
        None,
        "Supersaturated layers start as a cloud that rose through its base at this speed",
        "m s-1",
        (0.01, 50.0),
        default_text=f"{USUAL_UPDRAFT:g}",
    )
    subgrid_updraft: float | None = key(
        None,
        "Droplets activate as in a parcel at this speed, whatever the layers resolve",
        "m s-1",
        (0.001, 100.0),
        when=Condition(
            "with &aerosol and &condensation",
            lambda case, _: {"aerosol", "condensation"} <= case.keys(),
        ),
        default_text="none",
    )
    dry_air_density: float | None = key(
        None,
        "One density for all heights, in place of the gas law's",
        "kg m-3",
        (0.1, 2.0),
        default_text="none",
    )
    dry_pressure: bool | None = key(
        None, "The pressure falls with height as if the air were dry", default_text="`.false.`"
    )
    fixed_theta: bool = key(False, "No latent heating and no advection of heat")
    fixed_particle_number: bool = key(
        False,
        "Aerosol is added or removed to keep each layer's count of particles, and ice nuclei are "
        "restored when their crystals have gone",
        when=with_group("aerosol"),
    )

    def completed(self, groups: Groups, problems: Problems) -> Self:
        column, edges = super().completed(groups, problems), self.layer_edges
        if self.eddy_diffusivity and len(self.eddy_diffusivity) != max(len(self.eddy_height), 1):
            problems.add_miscount(
                "column.eddy_diffusivity",
                f"there are {len(self.eddy_diffusivity)} diffusivities for {len(self.eddy_height)} "
                "heights. Give one value, or one for each of column.eddy_height.",
            )
        if any(low >= high for low, high in pairwise(self.eddy_height)):
            problems.add(
                "column.eddy_height",
                "column.eddy_height must rise. List each value once, in order.",
            )
        if not edges:
            return column
        thinnest = min((high - low for low, high in pairwise(edges)), default=0.0)
        if edges[0] != 0.0 or thinnest < _THINNEST or len(edges) > _MOST_LEVELS + 1:
            problems.add(
                "column.layer_edges",
                f"these are not the edges of 1 to {_MOST_LEVELS} layers. Start at 0, and let each "
                f"height be at least {_THINNEST:g} m above the last.",
            )
            problems.raise_any()
        return column.model_copy(update={"top": edges[-1], "n_levels": len(edges) - 1})

    def as_in_a_host(self) -> Self:
        return self.model_copy(update={"layers": "fixed"})

    def check(self, case: Case, problems: Problems) -> None:
        air = case.initial_air(case.layer_centres)
        coldest, warmest = air.temperature.min(), air.temperature.max()
        if not LOWEST_TEMPERATURE < coldest <= warmest < HIGHEST_TEMPERATURE:
            problems.add(
                "column.layer_edges" if self.layer_edges else "column.top",
                f"the column's temperature leaves {LOWEST_TEMPERATURE:g} to "
                f"{HIGHEST_TEMPERATURE:g} K. Check the profile, or lower column.top.",
            )
            return
        is_stirred = self.layers == "fixed" and "forcing" in case.groups
        if is_stirred and case.has_cohorts and "coagulation" in case.groups:
            problems.warn(
                "column.layers",
                "cohorts dissolve as the air passes through fixed layers, so the rain changes by "
                "a third or more with the step. Use 'moving' layers, or for the method of a host "
                "also set condensation.droplets = 'bins'.",
            )
        excess, is_cloudy = supersaturation(*air), cloudy_levels(case).any()
        if self.cloud_base_updraft and not is_cloudy:
            problems.warn(
                "column.cloud_base_updraft",
                "this has no effect: a cloudy start needs &aerosol, &condensation, and "
                "supersaturated layers without a given spectrum. Remove it, or moisten the air.",
            )
        if excess.max() > 0.02 and not (is_cloudy and self.cloud_base_updraft):
            outcome = (
                f"The excess starts as a cloud that rose at {USUAL_UPDRAFT:g} m s-1. Check the "
                "profile, or set column.cloud_base_updraft."
                if is_cloudy
                else "Check the profile, unless a cloud is meant to form at once."
            )
            problems.warn(
                "column",
                f"the column starts at {100 * (1 + excess.max()):.0f} % relative humidity near "
                f"{case.layer_centres[excess.argmax()]:.0f} m. {outcome}",
            )
