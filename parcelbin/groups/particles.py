"""The particles of a category at the start, as a sum of modes, and &liquid."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np

from parcelbin.constants import NOTABLE_WATER, OFF_GRID_SHARE, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import NAMES
from parcelbin.core.keys import Condition, Groups, Numbers, Settings, chosen, key, used_by
from parcelbin.core.outputs import Snapshot
from parcelbin.core.problems import Problems
from parcelbin.groups.files import reading_key
from parcelbin.physics.spectra import MOST_CHANNELS, SPECTRA, spectrum_keys

MOST_MODES = 50
FILE_TEXT = "Path of a [measured spectrum](inputs.md#measured-spectra)"
CHANNEL_KEYS = {
    "channel_lower_radius": ("Lower edge of each channel", "m", (0.0, 0.1)),
    "channel_upper_radius": ("Its upper edge", "m", (1e-10, 0.1)),
    "channel_number": ("Its particles, which are spread evenly in radius", "m-3", (0.0, 1e13)),
}
_MODE_KEYS = list(
    dict.fromkeys(key for name in SPECTRA if name != "table" for key in spectrum_keys(name))
)
_GREAT_MASS = 0.03  # kg m-3
_FROM_FILE = chosen("spectrum", "file")
_LAYER = Condition(
    "in a column, with a spectrum and without inflow",
    lambda case, own: "column" in case and not (own.is_empty or own.inflow),
)
_FALLING_IN = Condition(
    "with &sedimentation and a spectrum",
    lambda case, own: "sedimentation" in case and not own.is_empty,
)
_MIXED = Condition(
    "with &components and a spectrum", lambda case, own: "components" in case and not own.is_empty
)


class Mode(NamedTuple):
    spectrum: str
    settings: dict[str, Any]


def _mode_key(default: Numbers, name: str, *described: Any) -> Any:
    when = used_by("spectrum", spectrum_keys, SPECTRA, name)
    return key(default, *described, when=when, required=not default)


def check_channels(settings: Any, problems: Problems) -> None:
    edges = zip(settings.channel_lower_radius, settings.channel_upper_radius, strict=True)
    if len(settings.channel_number) > MOST_CHANNELS or any(low >= high for low, high in edges):
        problems.add(
            f"{settings.group_name()}.channel_upper_radius",
            f"give at most {MOST_CHANNELS} channels, each with its upper radius above its lower.",
        )
        problems.raise_any()


class Particles(Settings):
    """The keys that the three categories share."""

    matching_lists = (("channel", tuple(CHANNEL_KEYS)),)
    starting_keys = (
        "spectrum",
        *_MODE_KEYS,
        *CHANNEL_KEYS,
        "layer_base",
        "layer_top",
        "component_fraction",
    )
    spectrum: tuple[str, ...] = key(
        ("none",),
        "Size distribution; `exponential` and `gamma` are so in mass",
        choices=("none", *SPECTRA, "file"),
    )
    mass_concentration: Numbers = _mode_key(
        (), "mass_concentration", "Mass of the particles", "kg m-3", (0.0, 0.1)
    )
    mean_mass_radius: Numbers = _mode_key(
        (), "mean_mass_radius", "Radius of the drop of mean mass", "m", (1e-8, 1e-2)
    )
    gamma_nu: Numbers = _mode_key(
        (1.0,),
        "gamma_nu",
        "The number density in the mass x is x^nu exp(-B x^xi)",
        "",
        (-0.9, 100.0),
    )
    gamma_xi: Numbers = _mode_key(
        (1.0,),
        "gamma_xi",
        "With a third, it is gamma in the radius, to the power 3 nu + 2",
        "",
        (0.1, 5.0),
    )
    number_concentration: Numbers = _mode_key(
        (), "number_concentration", "Particles", "m-3", (0.0, 1e13)
    )
    geometric_mean_radius: Numbers = _mode_key(
        (), "geometric_mean_radius", "Median radius", "m", (1e-8, 1e-2)
    )
    geometric_sd: Numbers = _mode_key(
        (), "geometric_sd", "Geometric standard deviation", "", (1.0, 4.0)
    )
    rain_rate_mm_h: Numbers = _mode_key(
        (),
        "rain_rate_mm_h",
        "Rain rate that sets the slope. The true flux follows from the fall speeds: it is about a "
        "fifth more for rain, and a third of this for snow",
        "mm h-1",
        (1e-3, 1000.0),
    )
    file: str | None = key(None, FILE_TEXT, when=_FROM_FILE, required=True, is_path=True)
    record: int = reading_key("record", _FROM_FILE)
    record_time: str | None = reading_key("record_time", _FROM_FILE)
    n_records: int = reading_key("n_records", _FROM_FILE)
    columns: tuple[str, ...] = reading_key("columns", _FROM_FILE)
    velocity_method: str | None = key(
        None, "Of a DISDRODB file", when=_FROM_FILE, default_text="`theoretical_velocity`"
    )
    channel_lower_radius: Numbers = _mode_key(
        (), "channel_lower_radius", *CHANNEL_KEYS["channel_lower_radius"]
    )
    channel_upper_radius: Numbers = _mode_key(
        (), "channel_upper_radius", *CHANNEL_KEYS["channel_upper_radius"]
    )
    channel_number: Numbers = _mode_key((), "channel_number", *CHANNEL_KEYS["channel_number"])
    inflow: bool = key(
        False,
        "The spectrum falls in steadily through the top, and the column starts without it",
        when=_FALLING_IN,
    )
    layer_base: float = key(
        0.0, "Height at which the particles begin", "m", (0.0, 30000.0), when=_LAYER
    )
    layer_top: float | None = key(
        None,
        "Height at which they end",
        "m",
        (0.0, 30000.0),
        when=_LAYER,
        default_text="the column's top",
    )
    component_fraction: Numbers = key(
        (),
        "Share of the mass for each name of `&components`; the rest is water",
        "",
        (0.0, 1.0),
        when=_MIXED,
        default_text="all 0",
    )

    @property
    def is_empty(self) -> bool:
        return self.spectrum == ("none",)

    @property
    def is_there_at_start(self) -> bool:
        return not (self.is_empty or self.inflow)

    def composition(self, n_components: int) -> Array:
        """The share of each component, from water on."""
        given = self.component_fraction
        return np.pad([max(1.0 - sum(given), 0.0), *given], (0, n_components - 1 - len(given)))

    def _names(self) -> list[str]:
        """Each mode's spectrum. One name serves as many modes as its keys have values."""
        names = [name for name in self.spectrum if name != "none"]
        if len(self.spectrum) == len(names) == 1 and names != ["table"]:
            return names * max(len(getattr(self, key)) for key in spectrum_keys(names[0]))
        return names

    def modes(self) -> Iterator[Mode]:
        values = {key: iter(getattr(self, key)) for key in _MODE_KEYS}
        for name in self._names():
            if name == "table":
                yield Mode(name, {key: getattr(self, key) for key in CHANNEL_KEYS})
            else:
                yield Mode(name, {key: next(values[key]) for key in spectrum_keys(name)})

    def initial_spectrum(self, radius_edges: Array) -> Array:
        """Number [m-3] and mass [kg m-3] of the particles between the edges, as two rows."""
        amounts = np.zeros((2, radius_edges.size - 1))
        for name, settings in self.modes():
            amounts += SPECTRA[name](radius_edges, **settings)
        return amounts

    def completed(self, groups: Groups, problems: Problems) -> Self:
        """Check that the lists fit the modes, and repeat the defaults for each."""
        group = self.group_name()
        n_listed = len(groups["components"].name) if "components" in groups else 0
        names, filled = self._names(), {}
        if len(names) > MOST_MODES:
            problems.add(
                f"{group}.spectrum", f"there are {len(names)} modes. Give at most {MOST_MODES}."
            )
        if "none" in self.spectrum and len(self.spectrum) > 1:
            problems.add(f"{group}.spectrum", "'none' cannot be one of several modes. Remove it.")
        if names.count("table") > 1:
            problems.add(f"{group}.spectrum", "only one mode can be a file or a table. Join them.")
        check_channels(self, problems)
        for listed in _MODE_KEYS:
            entry = problems.entry(f"{group}.{listed}")
            if entry and "decimal" in entry.hint and len(self.spectrum) == 1:
                problems.add_miscount(
                    f"{group}.{listed}",
                    f"{group}.{listed} may be one mode or two. For two, put a space after the "
                    "comma.",
                )
            values, needed = (
                getattr(self, listed),
                sum(listed in spectrum_keys(name) for name in names),
            )
            if listed not in self.model_fields_set:
                filled[listed] = values * needed
            elif len(values) != needed:
                problems.add_miscount(
                    f"{group}.{listed}",
                    f"{group}.{listed} has {len(values)} values, and {needed} of the modes use it. "
                    "Give one for each of those, in their order.",
                )
        fractions = self.component_fraction
        if len(fractions) not in (0, n_listed):
            problems.add_miscount(
                f"{group}.component_fraction",
                f"there are {len(fractions)} fractions for {n_listed} components. Give one for "
                "each name of &components.",
            )
        if math.fsum(fractions) > 1.0 + 1e-12:
            problems.add(
                f"{group}.component_fraction",
                f"the fractions add up to {sum(fractions):g}. Give shares of the mass that add "
                "up to at most 1.",
            )
        if "column" in groups and self.layer_top is None:
            filled["layer_top"] = groups["column"].top
        return self.model_copy(update=filled)

    def check(self, case: Case, problems: Problems) -> None:
        group, top = self.group_name(), case.layer_edges[-1]
        if self.is_empty:
            return
        if (
            self.layer_top is not None
            and not self.inflow
            and not self.layer_base < self.layer_top <= top
        ):
            name = f"{group}.layer_top" if self.layer_top > top else f"{group}.layer_base"
            problems.add(
                name,
                f"the particles lie from {self.layer_base:g} to {self.layer_top:g} m. Give "
                f"a base below the top, both within the column's {top:g} m.",
            )
        if max(self.mass_concentration, default=0.0) > _GREAT_MASS:
            problems.warn(
                f"{group}.mass_concentration",
                f"that is {1e3 * max(self.mass_concentration):g} g m-3, more than any cloud "
                "holds. Give it in kg m-3.",
            )
        ends = case.grid.radius_edges[[0, -1]]
        _, (below, inside, above) = self.initial_spectrum(np.array([0.0, *ends, np.inf]))
        if below + above > OFF_GRID_SHARE * (below + inside + above):
            remedy = "Lower grid.radius_min" if below > above else "Raise grid.radius_max"
            problems.warn(
                group,
                f"{100 * (below + above) / (below + inside + above):.3g} "
                f"% of the initial mass lies off the grid and is left out. {remedy}.",
            )
        if {"coagulation", "condensation"} & case.groups.keys():
            self._check_widths(case, problems)

    def _check_widths(self, case: Case, problems: Problems) -> None:
        grid, n_parts = case.grid, 16  # of a bin
        places = np.arange(n_parts * grid.n_bins + 1) / n_parts
        edges = grid.radius_min * grid.mass_ratio ** (places / 3.0)
        for name, settings in self.modes():
            number = SPECTRA[name](edges, **settings)[0]
            variance = np.cov(places[1:], aweights=number, ddof=0) if number.sum() > 0.0 else 1.0
            if variance < 1.0 / 12.0:  # that of an evenly filled bin
                problems.warn(
                    f"{self.group_name()}.spectrum",
                    "this spectrum is narrower than a bin. The grid widens it, so its particles "
                    "collide too soon and spectral_width is too large. Raise "
                    "grid.bins_per_doubling until the result no longer changes.",
                )
                return

    def warnings(self, now: Snapshot) -> Iterator[str]:
        name = self.group_name()
        mass = now.mass[:, NAMES.index(name)]
        if mass.sum() > NOTABLE_WATER and mass[:, -1].sum() > OFF_GRID_SHARE * mass.sum():
            can_break = name == "liquid" and "breakup" not in now.case.groups
            yield (
                f"over 0.1 % of the {name} is in the last bin, which keeps whatever outgrows the "
                f"grid. Raise grid.radius_max{', or add &breakup' if can_break else ''}."
            )


class Liquid(Particles):
    """The drops at the start, and the fall speed of all drops. They may be a sum of modes: a list
    has one value for each mode that uses it, and one spectrum can serve for all."""

    is_always_present = True
    fall_speed: str = key(
        "beard",
        "Beard (1976), in the cell's air or with the fixed sea-level constants of Bott (1998)",
        choices=("beard", "beard_fixed"),
    )

    @property
    def has_fixed_speeds(self) -> bool:
        return self.fall_speed == "beard_fixed"
