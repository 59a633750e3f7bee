"""A checked case: its settings with every default filled in, and what follows from them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.core.atmosphere import Profile
from parcelbin.core.categories import NAMES
from parcelbin.core.frozen_properties import FROZEN_PROPERTIES
from parcelbin.core.grid import AerosolMode, Grid
from parcelbin.core.keys import Groups, format_value
from parcelbin.core.state import Air
from parcelbin.physics.habits import HABITS, Habits
from parcelbin.physics.substances import Substance
from parcelbin.physics.thermodynamics import dry_air_density, mixing_ratio, saturation_pressure

if TYPE_CHECKING:
    from parcelbin.groups.run import Run


def namelist_text(groups: Groups, notes: tuple[str, ...]) -> str:
    """Every key that has an effect, with its unit."""
    lines = [f"! {note}" for note in notes]
    for name, settings in groups.items():
        lines.append(f"&{name}")
        for key_name, key in settings.described().items():
            value = getattr(settings, key_name)
            if value not in (None, ()) and settings.uses(key_name, groups):
                line = f"  {key_name} = {format_value(value)}"
                lines.append(f"{line:<42} ! {key.unit}" if key.unit else line)
        lines.append("/")
    return "\n".join(lines) + "\n"


def predicts_habit(groups: Groups) -> bool:
    return any(groups[name].chosen_habit == "predicted" for name in NAMES[1:] if name in groups)


def has_inflow(groups: Groups) -> bool:
    return any(groups[name].inflow for name in NAMES if name in groups)


def may_hold_drops(groups: Groups) -> bool:
    """Or ice, from the start or later. A host brings its own."""
    starts_empty = all(groups[name].is_empty for name in NAMES if name in groups)
    makes_any = any(settings.makes_particles for settings in groups.values())
    return makes_any or not starts_empty or groups["run"].driver == "host"


@dataclass(frozen=True)
class Case:
    """What `load_case` returns. Its `name` and `namelist` are public; the rest is the model's."""

    name: str
    groups: Groups
    grid: Grid
    components: tuple[Substance, ...]
    modes: tuple[AerosolMode, ...]
    properties: tuple[str, ...]  # of its bins
    plain_properties: tuple[str, ...]  # those that are not optional
    profile: Profile | None  # of a column
    environment: Profile | None  # of a parcel
    input_files: tuple[str, ...]
    notes: tuple[str, ...]  # what those files held
    accumulators: tuple[str, ...] = ()  # the rows of the sums behind its process rates
    # The model steps a state without these extensions by a copy of the case that lacks them.
    lacks_cohorts: bool = False
    lacks_frozen_properties: bool = False
    warnings: tuple[str, ...] = field(default=(), compare=False)  # those of loading it

    @cached_property
    def namelist(self) -> str:
        """The whole case as namelist text, with the content of its input files written out."""
        groups = dict(self.groups)
        for name, profile in (("column", self.profile), ("environment", self.environment)):
            if profile and groups[name].sounding:
                written_out = {"sounding": None, "extend_sounding": False, **vars(profile)}
                groups[name] = groups[name].model_copy(update=written_out)
        return namelist_text(groups, self.notes)

    @property
    def run(self) -> "Run":
        settings: Run = self.groups["run"]
        return settings

    @property
    def dt(self) -> float:
        """The longest step [s]."""
        return self.run.longest_step(self.groups)

    @property
    def categories(self) -> tuple[str, ...]:
        """The names of its categories, each of which has a group of that name."""
        return NAMES if "ice" in self.groups else NAMES[:1]

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The sizes of its state's axes. An absent group's axes are not among them."""
        return {
            **{axis: size for one in self.groups.values() for axis, size in one.sizes().items()},
            "category": len(self.categories),
            "component": len(self.components),
            "bin": self.grid.n_bins,
            "aerosol_bin": sum(mode.n_bins for mode in self.modes),
            "mode": len(self.modes),
            "tally": len(self.accumulators),
            "property": len(self.properties),
            "frozen_category": len(self.categories) - 1,
            "frozen_part": len(FROZEN_PROPERTIES),
            "level": self.layer_centres.size,
        }

    @property
    def has_latent_heating(self) -> bool:
        if "parcel" in self.groups:
            return not self.groups["parcel"].temperature
        return not ("column" in self.groups and self.groups["column"].fixed_theta)

    @property
    def may_hold_drops(self) -> bool:
        return may_hold_drops(self.groups)

    @cached_property
    def has_cohorts(self) -> bool:
        is_needed = any(settings.needs_cohorts for settings in self.groups.values())
        return bool(self.modes) and is_needed and not self.lacks_cohorts

    @property
    def habits(self) -> Habits:
        """The habits of ice and graupel. In a case without ice, any two stand in."""
        if "ice" not in self.groups:
            return HABITS["cloud_ice"], HABITS["graupel"]
        ice, graupel = (self.groups[name].shape(self.has_frozen_properties) for name in NAMES[1:])
        return ice, graupel

    @property
    def has_predicted_habit(self) -> bool:
        return predicts_habit(self.groups) and self.has_frozen_properties

    @cached_property
    def has_frozen_properties(self) -> bool:
        """Whether its frozen bins know their rime and their liquid."""
        is_needed = any(settings.needs_frozen_properties for settings in self.groups.values())
        return "ice" in self.groups and is_needed and not self.lacks_frozen_properties

    @property
    def has_moving_layers(self) -> bool:
        return "forcing" in self.groups and self.groups["column"].layers == "moving"

    @property
    def has_eddies(self) -> bool:
        return "column" in self.groups and any(self.groups["column"].eddy_diffusivity)

    @property
    def threshold_masses(self) -> Array:
        """The masses from which a drop is rain [kg]. A case without rates has none."""
        rates = self.groups.get("rates")
        return WATER_SPHERE * np.array(rates.threshold_radius if rates else ()) ** 3

    @property
    def layer_edges(self) -> Array:
        """Heights [m]. A box or a parcel is one layer of 1 m."""
        column = self.groups.get("column")
        if column and column.layer_edges:
            return np.array(column.layer_edges)
        return np.linspace(0.0, column.top, column.n_levels + 1) if column else np.array([0.0, 1.0])

    @property
    def layer_centres(self) -> Array:
        return 0.5 * (self.layer_edges[:-1] + self.layer_edges[1:])

    def as_in_a_host(self) -> "Case":
        """A copy with all droplets on the grid, and with fixed layers and habits."""
        groups = {name: one.as_in_a_host() for name, one in self.groups.items()}
        return replace(self.without_optional_properties(), groups=groups)

    def without_optional_properties(self) -> "Case":
        return replace(self, properties=self.plain_properties)

    def initial_density(self, heights: Array) -> Array:
        """The density of the dry air at the start [kg m-3]."""
        if given := self.profile and self.groups["column"].dry_air_density:
            return np.full(heights.shape, given)
        return np.asarray(dry_air_density(*self.initial_air(heights)))

    def initial_air(self, heights: Array) -> Air:
        if self.profile:
            return self.profile.air_at(heights, self.groups["column"].dry_pressure)
        air = self.groups["air"]
        partial_pressure = air.relative_humidity * saturation_pressure(air.temperature)
        pressure = air.pressure
        if self.environment:
            pressure = self.environment.air_at(
                np.array([self.groups["parcel"].start_height])
            ).pressure.item()
        values = air.temperature, pressure, mixing_ratio(pressure, partial_pressure)
        return Air(*(np.full(heights.shape, value) for value in values))
