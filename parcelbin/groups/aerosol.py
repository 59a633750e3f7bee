"""&components and &aerosol."""

from typing import Self

from parcelbin.core.case import Case
from parcelbin.core.keys import Condition, Groups, Numbers, Settings, key, with_group
from parcelbin.core.problems import Problems
from parcelbin.groups.files import READING_KEYS, reading_key
from parcelbin.groups.particles import CHANNEL_KEYS, FILE_TEXT
from parcelbin.physics.substances import KNOWN_SUBSTANCES
from parcelbin.processes.aerosol import OF_EACH_MODE, fractal_keys

USUAL_BINS_PER_MODE = 48
NARROWEST_MODE = 1.001  # as its bins need a width
FEW_PARTICLES = 1e5  # m-3
_MODES = ("number_concentration", "geometric_mean_radius", "geometric_sd")
_IN_MODES = Condition(
    "without file or channel_number", lambda _, own: not (own.file or own.channel_number)
)
_IN_CHANNELS = Condition("with channel_number", lambda _, own: bool(own.channel_number))
_FROM_FILE = Condition("with file", lambda _, own: bool(own.file))
_NO_FILE = Condition("without file", lambda _, own: not own.file)
_PURE = Condition("without component_fraction", lambda _, own: not own.component_fraction)


class Components(Settings):
    """What particles carry besides water. The substances of `&aerosol` follow these."""

    matching_lists = (("component", ("name", "kappa", "density")),)
    name: tuple[str, ...] = key(
        (),
        f"{', '.join(KNOWN_SUBSTANCES)}, in any usual spelling or formula; or a name of your own",
        required=True,
    )
    kappa: Numbers = key(
        (),
        "Hygroscopicity",
        "",
        (0.0, 2.0),
        default_text="that of a known substance, else 0; required of one that makes up aerosol",
    )
    density: Numbers = key(
        (),
        "Dry density",
        "kg m-3",
        (100.0, 25000.0),
        default_text="that of a known substance, else 1000",
    )


class Aerosol(Settings):
    """Dry particles: lognormal modes, with one value for each in every list, or one measured."""

    alternatives = (
        ({"file"}, {*_MODES, *CHANNEL_KEYS}),
        ({*_MODES}, {"file", *READING_KEYS, *CHANNEL_KEYS}),
    )
    matching_lists = (
        ("mode", (*_MODES, *OF_EACH_MODE)),
        ("channel", tuple(CHANNEL_KEYS)),
    )
    starting_keys = ("number_concentration", "channel_number", "component_fraction")
    number_concentration: Numbers = key(
        (),
        "In the starting air; in a column, at the ground, and the same per kg above",
        "m-3",
        (0.0, 1e13),
        when=_IN_MODES,
        required=True,
    )
    geometric_mean_radius: Numbers = key(
        (), "Median dry radius", "m", (5e-10, 5e-5), when=_IN_MODES, required=True
    )
    geometric_sd: Numbers = key(
        (),
        f"Geometric standard deviation; less than {NARROWEST_MODE} counts as that",
        "",
        (1.0, 4.0),
        when=_IN_MODES,
        required=True,
    )
    file: str | None = key(None, FILE_TEXT, is_path=True)
    record: int = reading_key("record", _FROM_FILE)
    record_time: str | None = reading_key("record_time", _FROM_FILE)
    n_records: int = reading_key("n_records", _FROM_FILE)
    columns: tuple[str, ...] = reading_key("columns", _FROM_FILE)
    channel_number: Numbers = key(
        (),
        "In place of modes or a file: the particles in each channel",
        "m-3",
        (0.0, 1e13),
        when=_NO_FILE,
        default_text="none",
    )
    channel_lower_radius: Numbers = key(
        (), "Their smallest dry radius", "m", (0.0, 1e-4), when=_IN_CHANNELS, required=True
    )
    channel_upper_radius: Numbers = key(
        (), "Their largest", "m", (1e-10, 1e-4), when=_IN_CHANNELS, required=True
    )
    component: tuple[str, ...] = key(
        (),
        f"Substance: {', '.join(KNOWN_SUBSTANCES)}, or a name of your own with its kappa",
        default_text="`aerosol_1`, `aerosol_2`, ...",
        when=_PURE,
    )
    kappa: Numbers = key(
        (),
        "Hygroscopicity",
        "",
        (0.0, 2.0),
        default_text="that of a known substance, else required",
        when=_PURE,
    )
    density: Numbers = key(
        (),
        "Dry density",
        "kg m-3",
        (100.0, 25000.0),
        default_text="that of a known substance, else 1770",
        when=_PURE,
    )
    component_fraction: Numbers = key(
        (),
        "For mixed particles: the share of the mass for each name of `&components`, mode "
        "after mode",
        "",
        (0.0, 1.0),
        when=with_group("components"),
        default_text="none",
    )
    fractal_dimension: Numbers = fractal_keys()[0]
    spherule_radius: Numbers = fractal_keys()[1]
    bins_per_mode: int | None = key(
        None, "Dry-size bins of each mode", "", (12, 1000), default_text="48; in a parcel, 400"
    )

    def completed(self, groups: Groups, problems: Problems) -> Self:
        # On a parcel's fine grid, droplets of one aerosol bin stay apart and deactivate together.
        return self.with_defaults(bins_per_mode=400 if "parcel" in groups else USUAL_BINS_PER_MODE)

    def check(self, case: Case, problems: Problems) -> None:
        collides = "coagulation" in case.groups and case.groups["coagulation"].aerosol
        if self.fractal_dimension and not (
            collides or {"scavenging", "sedimentation"} & case.groups.keys()
        ):
            problems.warn(
                "aerosol.fractal_dimension",
                "the shape matters only to particles that collide or fall. Add &scavenging, "
                "&sedimentation or coagulation.kernel = 'brownian', or remove it.",
            )
        if 0.0 < sum(mode.number_concentration for mode in case.modes) < FEW_PARTICLES:
            problems.warn(
                "aerosol.number_concentration",
                f"that is under {1e-6 * FEW_PARTICLES:g} particles per cm3. If it is in cm-3, "
                "multiply by 1e6.",
            )
