"""Every group and key of the namelist, with unit, range and default."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Annotated, Any, ClassVar

from parcelbin.core.keys import Condition, Groups, Key, Settings
from parcelbin.physics.analytic import SOLVABLE
from parcelbin.physics.coalescence import COALESCENCE
from parcelbin.physics.fragments import FRAGMENTS
from parcelbin.physics.habits import HABITS
from parcelbin.physics.ice import STICKING
from parcelbin.physics.kernels import KERNELS, kernel_keys
from parcelbin.physics.spectra import SPECTRA, spectrum_keys
from parcelbin.physics.substances import KNOWN_SUBSTANCES
from parcelbin.processes.collisions.coagulation.fixed_steps import TIME_SCHEMES
from parcelbin.processes.collisions.coagulation.solvers import SOLVERS
from parcelbin.processes.freezing.kernel import NUCLEATION

MOST_BINS = 1500
USUAL_BINS_PER_MODE = 48
BINS_PER_DOUBLING = (0.25, 64.0)
Numbers = tuple[float, ...]


def default_coalescence(with_breakup: bool) -> str:
    return "low_list_beard_ochs" if with_breakup else "unity"


def default_sticking(kernels: Iterable[str]) -> str:
    return "unity" if set(kernels) <= set(SOLVABLE) else "lin"


def has_ice(case: Groups) -> bool:
    return not {"ice", "graupel", "freezing"}.isdisjoint(case)


def _chosen(choice: str, *names: str) -> Condition:
    """Another key of the same group has one of these values."""

    def holds(case: Groups, own: Any) -> bool:
        chosen = getattr(own, choice)
        return any(name in names for name in ([chosen] if isinstance(chosen, str) else chosen))

    return Condition(f"with {choice} = " + " or ".join(f"'{name}'" for name in names), holds)


def _used_by(
    choice: str, keys_of: Callable[[str], Iterable[str]], known: Iterable[str], key: str
) -> Condition:
    """A key has an effect when a spectrum, kernel or solver that takes it is chosen."""
    return _chosen(choice, *(name for name in known if key in keys_of(name)))


def _with_group(name: str) -> Condition:
    return Condition(f"with &{name}", lambda case, _: name in case)


_of_spectrum = partial(_used_by, "spectrum", spectrum_keys, SPECTRA)
_of_kernel = partial(_used_by, "kernel", kernel_keys, KERNELS)
_of_solver = partial(_used_by, "solver", lambda name: SOLVERS[name].keys, SOLVERS)


def _mode_key(key: str, description: str, unit: str, bounds: tuple[float, float]) -> Key:
    return Key(
        description, unit, bounds, when=_of_spectrum(key), required=not key.startswith("gamma")
    )


_NO_BIN_COUNT = Condition("without n_bins", lambda _, own: own.n_bins is None)
_NO_SOUNDING = Condition("without sounding", lambda _, own: own.sounding is None)
_LAYER = Condition(
    "in a column, with a spectrum", lambda case, own: "column" in case and own.spectrum != ("none",)
)
_MIXED = Condition(
    "with &components and a spectrum",
    lambda case, own: "components" in case and own.spectrum != ("none",),
)
_WITH_ICE = Condition("in a case with ice", lambda case, _: has_ice(case))
_PURE = Condition("without component_fraction", lambda _, own: not own.component_fraction)
_SOURCE = Condition("with source_height", lambda _, own: bool(own.source_height))


class Run(Settings):
    """The kind of run and its times."""

    driver: Annotated[str, Key("What moves the air", choices=Settings.drivers, required=True)] = ""
    dt: Annotated[float, Key("Step of the operator splitting", "s", (1e-6, 1e6))] = 1.0
    t_end: Annotated[float, Key("Length of the run", "s", (0.0, 1e9), required=True)] = 0.0
    output_interval: Annotated[
        float,
        Key("Time between outputs; the start and the end are always written", "s", (1e-6, 1e9)),
    ] = 60.0


class Grid(Settings):
    """The bins of the drops, of equal width in the logarithm of mass."""

    radius_min: Annotated[float, Key("Lower edge of the first bin", "m", (1e-9, 1e-2))] = 0.1e-6
    radius_max: Annotated[
        float,
        Key("The last bin holds this radius; with n_bins it is the upper edge", "m", (1e-7, 0.1)),
    ] = 5e-3
    bins_per_doubling: Annotated[
        float | None,
        Key(
            "Bins for each doubling of mass",
            "",
            BINS_PER_DOUBLING,
            when=_NO_BIN_COUNT,
            default_text="2; in a parcel without collisions, 16",
        ),
    ] = None
    n_bins: Annotated[
        int | None, Key("Number of bins, in place of bins_per_doubling", "", (2, MOST_BINS))
    ] = None


class Air(Settings):
    """The air of a box, or of a parcel at its start."""

    drivers = ("box", "parcel")
    temperature: Annotated[float, Key("Temperature", "K", (150.0, 330.0))] = 293.15
    pressure: Annotated[
        float,
        Key(
            "Pressure",
            "Pa",
            (2000.0, 120000.0),
            when=Condition("without &environment", lambda case, _: "environment" not in case),
        ),
    ] = 101325.0
    relative_humidity: Annotated[float, Key("Over water, as a fraction", "", (0.0, 1.2))] = 1.0


class Parcel(Settings):
    """The motion of a parcel. Heights count from its start."""

    drivers = ("parcel",)
    updraft: Annotated[
        Numbers,
        Key(
            "Vertical speed, negative for descent: one, or one for each time",
            "m s-1",
            (-100.0, 100.0),
        ),
    ] = (1.0,)
    time: Annotated[
        Numbers,
        Key(
            "Times of the speeds, which are linear between them",
            "s",
            (0.0, 1e9),
            when=Condition("without buoyant", lambda _, own: not own.buoyant),
            default_text="none",
        ),
    ] = ()
    buoyant: Annotated[
        bool,
        Key("From the starting speed on, buoyancy drives it; the run ends when it stops rising"),
    ] = False
    start_height: Annotated[
        float,
        Key("Above the environment's ground", "m", (0.0, 30000.0), when=_with_group("environment")),
    ] = 0.0
    entrainment: Annotated[
        str,
        Key(
            "Mixing at a fixed rate, or at 0.6 or 0.2 over the radius",
            choices=("none", "rate", "bubble", "jet"),
        ),
    ] = "none"
    entrainment_rate: Annotated[
        float,
        Key(
            "Share of the air exchanged in a metre",
            "m-1",
            (0.0, 0.1),
            when=_chosen("entrainment", "rate"),
            required=True,
        ),
    ] = 0.0
    radius: Annotated[
        float,
        Key(
            "Of the bubble or jet at the start",
            "m",
            (10.0, 1e5),
            when=_chosen("entrainment", "bubble", "jet"),
        ),
    ] = 500.0
    stop_height: Annotated[
        float | None, Key("The run ends here, if before t_end", "m", (1e-3, 30000.0))
    ] = None
    stop_above_peak: Annotated[
        float | None, Key("Or this far above the peak of the supersaturation", "m", (1e-3, 30000.0))
    ] = None


class Environment(Settings):
    """The air around a parcel. It has the parcel's starting aerosol and gases, per kg."""

    drivers: ClassVar[tuple[str, ...]] = ("parcel",)
    sounding: Annotated[
        str | None, Key("Path of a [sounding](inputs.md#soundings)", is_path=True)
    ] = None
    surface_pressure: Annotated[
        float | None,
        Key(
            "Pressure at the ground",
            "Pa",
            (30000.0, 110000.0),
            default_text="100000, or the sounding's",
        ),
    ] = None
    extend_sounding: Annotated[
        bool, Key("Go on above its top, or its last humidity, with a standard atmosphere")
    ] = False
    height: Annotated[
        Numbers,
        Key(
            "Heights of the profiles, from 0 to the top or beyond",
            "m",
            (0.0, 1e5),
            when=_NO_SOUNDING,
            required=True,
        ),
    ] = ()
    theta: Annotated[
        Numbers,
        Key(
            "Potential temperature at each height",
            "K",
            (200.0, 1e4),
            when=_NO_SOUNDING,
            required=True,
        ),
    ] = ()
    vapour: Annotated[
        Numbers,
        Key(
            "Vapour mixing ratio at each height",
            "kg kg-1",
            (0.0, 0.05),
            when=_NO_SOUNDING,
            required=True,
        ),
    ] = ()


class Column(Environment):
    """The layers of a column and their air, from a sounding file or from profiles."""

    drivers = ("column",)
    top: Annotated[float, Key("Height of the top above the ground", "m", (20.0, 30000.0))] = 3000.0
    n_levels: Annotated[int, Key("Layers, of equal thickness", "", (1, 10000))] = 120
    fixed_theta: Annotated[bool, Key("No latent heating and no advection of heat")] = False
    fixed_particle_number: Annotated[
        bool,
        Key(
            "Aerosol is added or removed to keep each layer's count of particles",
            when=_with_group("aerosol"),
        ),
    ] = False


class Forcing(Settings):
    """Moves a column's air, and can moisten it. Without this group the air is at rest."""

    drivers = ("column",)
    shape: Annotated[
        str,
        Key(
            "Course of the motion in time; `kid_deep2` is that case's rising pulse",
            choices=("half_sine", "constant", "sine", "table", "kid_deep2"),
        ),
    ] = "half_sine"
    mass_flux: Annotated[
        Numbers,
        Key(
            "Peak upward flux of dry air: one value, or one for each height, time after time",
            "kg m-2 s-1",
            (-50.0, 50.0),
            default_text="2, without updraft",
        ),
    ] = ()
    updraft: Annotated[
        Numbers,
        Key(
            "The same as a speed, in place of mass_flux",
            "m s-1",
            (-50.0, 50.0),
            default_text="none",
        ),
    ] = ()
    height: Annotated[
        Numbers,
        Key(
            "Heights of those values; the outermost hold beyond",
            "m",
            (0.0, 1e5),
            default_text="none",
        ),
    ] = ()
    time: Annotated[
        Numbers,
        Key(
            "Times of those values, from 0 to the end",
            "s",
            (0.0, 1e9),
            when=_chosen("shape", "table"),
            required=True,
        ),
    ] = ()
    duration: Annotated[
        float | None,
        Key(
            "Time after which the air rests; for `sine`, half the period",
            "s",
            (1e-3, 1e9),
            when=_chosen("shape", "half_sine", "constant", "sine"),
            default_text="600, or for `constant` the whole run",
        ),
    ] = None
    decay_time: Annotated[
        float | None, Key("Time in which the motion also falls by a factor e", "s", (1.0, 1e9))
    ] = None
    open_sides: Annotated[
        bool,
        Key(
            "Air like the layer's own makes up for a flux that varies with height; else amounts "
            "pile up or thin out, as in KiD"
        ),
    ] = True
    advects_vapour: Annotated[bool, Key("The motion carries the vapour too")] = True
    source_height: Annotated[
        Numbers, Key("Heights of a steady source of vapour", "m", (0.0, 1e5), default_text="none")
    ] = ()
    source_weight: Annotated[
        Numbers,
        Key(
            "Its strength per kg of air there, on any scale",
            "",
            (-1e6, 1e6),
            when=_SOURCE,
            required=True,
        ),
    ] = ()
    source_rate_mm_h: Annotated[
        float, Key("Its sum over the column", "mm h-1", (0.0, 1000.0), when=_SOURCE, required=True)
    ] = 0.0


class Components(Settings):
    """What particles carry besides water. The substances of `&aerosol` follow these."""

    name: Annotated[
        tuple[str, ...],
        Key(f"{', '.join(KNOWN_SUBSTANCES)}, or any other name for an inert tracer", required=True),
    ] = ()
    kappa: Annotated[
        Numbers,
        Key("Hygroscopicity", "", (0.0, 2.0), default_text="that of a known substance, else 0"),
    ] = ()
    density: Annotated[
        Numbers,
        Key(
            "Dry density",
            "kg m-3",
            (100.0, 25000.0),
            default_text="that of a known substance, else 1000",
        ),
    ] = ()


_FILE = "Path of a [measured spectrum](inputs.md#measured-spectra)"
_RECORD = "Its time or scan, counted from 1"
_CHANNEL_KEYS = {
    "channel_lower_radius": ("Lower edge of each channel", "m", (0.0, 0.1)),
    "channel_upper_radius": ("Its upper edge", "m", (1e-10, 0.1)),
    "channel_number": ("Its particles, which are spread evenly in radius", "m-3", (0.0, 1e13)),
}
_IN_MODES = Condition(
    "without file or channel_number", lambda _, own: not (own.file or own.channel_number)
)
_IN_CHANNELS = Condition("with channel_number", lambda _, own: bool(own.channel_number))
_NO_FILE = Condition("without file", lambda _, own: not own.file)
_FROM_FILE = _chosen("spectrum", "file")


def _channel_key(key: str) -> Key:
    return _mode_key(key, *_CHANNEL_KEYS[key])


class Aerosol(Settings):
    """Dry particles: lognormal modes, with one value for each in every list, or one measured."""

    number_concentration: Annotated[
        Numbers,
        Key(
            "In the starting air; in a column, at the ground, and the same per kg above",
            "m-3",
            (0.0, 1e13),
            when=_IN_MODES,
            required=True,
        ),
    ] = ()
    geometric_mean_radius: Annotated[
        Numbers, Key("Median dry radius", "m", (5e-10, 5e-5), when=_IN_MODES, required=True)
    ] = ()
    geometric_sd: Annotated[
        Numbers,
        Key("Geometric standard deviation", "", (1.001, 4.0), when=_IN_MODES, required=True),
    ] = ()
    file: Annotated[str | None, Key(_FILE, is_path=True)] = None
    record: Annotated[
        int, Key(_RECORD, "", (1, 1e9), when=Condition("with file", lambda _, own: bool(own.file)))
    ] = 1
    channel_number: Annotated[
        Numbers,
        Key(
            "In place of modes or a file: the particles in each channel",
            "m-3",
            (0.0, 1e13),
            when=_NO_FILE,
            default_text="none",
        ),
    ] = ()
    channel_lower_radius: Annotated[
        Numbers,
        Key("Their smallest dry radius", "m", (0.0, 1e-4), when=_IN_CHANNELS, required=True),
    ] = ()
    channel_upper_radius: Annotated[
        Numbers, Key("Their largest", "m", (1e-10, 1e-4), when=_IN_CHANNELS, required=True)
    ] = ()
    component: Annotated[
        tuple[str, ...],
        Key(
            f"Substance: {', '.join(KNOWN_SUBSTANCES)}, or a name of your own with its kappa",
            default_text="`aerosol_1`, `aerosol_2`, ...",
            when=_PURE,
        ),
    ] = ()
    kappa: Annotated[
        Numbers,
        Key(
            "Hygroscopicity",
            "",
            (0.0, 2.0),
            default_text="that of a known substance, else required",
            when=_PURE,
        ),
    ] = ()
    density: Annotated[
        Numbers,
        Key(
            "Dry density",
            "kg m-3",
            (100.0, 25000.0),
            default_text="that of a known substance, else 1770",
            when=_PURE,
        ),
    ] = ()
    component_fraction: Annotated[
        Numbers,
        Key(
            "For mixed particles: the share of the mass for each name of `&components`, mode "
            "after mode",
            "",
            (0.0, 1.0),
            when=_with_group("components"),
            default_text="none",
        ),
    ] = ()
    bins_per_mode: Annotated[
        int | None,
        Key("Dry-size bins of each mode", "", (12, 1000), default_text="48; in a parcel, 400"),
    ] = None


class Particles(Settings):
    """The keys that the three categories share."""

    spectrum: Annotated[
        tuple[str, ...],
        Key(
            "Size distribution; `exponential` and `gamma` are so in mass",
            choices=("none", *SPECTRA, "file"),
        ),
    ] = ("none",)
    mass_concentration: Annotated[
        Numbers, _mode_key("mass_concentration", "Mass of the particles", "kg m-3", (0.0, 0.1))
    ] = ()
    mean_mass_radius: Annotated[
        Numbers, _mode_key("mean_mass_radius", "Radius of the drop of mean mass", "m", (1e-8, 1e-2))
    ] = ()
    gamma_nu: Annotated[
        Numbers,
        _mode_key(
            "gamma_nu", "The number density in the mass x is x^nu exp(-B x^xi)", "", (-0.9, 100.0)
        ),
    ] = (1.0,)
    gamma_xi: Annotated[
        Numbers,
        _mode_key(
            "gamma_xi",
            "With a third, it is gamma in the radius, to the power 3 nu + 2",
            "",
            (0.1, 5.0),
        ),
    ] = (1.0,)
    number_concentration: Annotated[
        Numbers, _mode_key("number_concentration", "Particles", "m-3", (0.0, 1e13))
    ] = ()
    geometric_mean_radius: Annotated[
        Numbers, _mode_key("geometric_mean_radius", "Median radius", "m", (1e-8, 1e-2))
    ] = ()
    geometric_sd: Annotated[
        Numbers, _mode_key("geometric_sd", "Geometric standard deviation", "", (1.001, 4.0))
    ] = ()
    rain_rate_mm_h: Annotated[
        Numbers,
        _mode_key("rain_rate_mm_h", "Rain rate that sets the slope", "mm h-1", (1e-3, 1000.0)),
    ] = ()
    file: Annotated[str | None, Key(_FILE, when=_FROM_FILE, required=True, is_path=True)] = None
    record: Annotated[int, Key(_RECORD, "", (1, 1e9), when=_FROM_FILE)] = 1
    velocity_method: Annotated[
        str | None,
        Key("Of a DISDRODB file", when=_FROM_FILE, default_text="`theoretical_velocity`"),
    ] = None
    channel_lower_radius: Annotated[Numbers, _channel_key("channel_lower_radius")] = ()
    channel_upper_radius: Annotated[Numbers, _channel_key("channel_upper_radius")] = ()
    channel_number: Annotated[Numbers, _channel_key("channel_number")] = ()
    layer_base: Annotated[
        float, Key("Height at which the particles begin", "m", (0.0, 30000.0), when=_LAYER)
    ] = 0.0
    layer_top: Annotated[
        float | None,
        Key(
            "Height at which they end",
            "m",
            (0.0, 30000.0),
            when=_LAYER,
            default_text="the column's top",
        ),
    ] = None
    component_fraction: Annotated[
        Numbers,
        Key(
            "Share of the mass for each name of `&components`; the rest is water",
            "",
            (0.0, 1.0),
            when=_MIXED,
            default_text="all 0",
        ),
    ] = ()


class Liquid(Particles):
    """The drops at the start, and the fall speed of all drops. They may be a sum of modes: a list
    has one value for each mode that uses it, and one spectrum can serve for all."""

    fall_speed: Annotated[
        str,
        Key(
            "Beard (1976), in the cell's air or with the fixed sea-level constants of Bott (1998)",
            choices=("beard", "beard_fixed"),
        ),
    ] = "beard"


_HABIT = Key("Size, area and fall speed: Seifert et al. (2014)", choices=HABITS)


class Ice(Particles):
    """Crystals and snow, with the keys of `&liquid`. Radii are those of the melted particles."""

    habit: Annotated[str, _HABIT] = "cloud_ice"
    fall_speed: Annotated[
        str,
        Key(
            "The habit's power law, or the speed from its size and area",
            choices=("power_law", "khvorostyanov_curry"),
        ),
    ] = "power_law"


class Graupel(Ice):
    """Rimed ice and frozen raindrops, with the keys of `&ice`."""

    habit: Annotated[str, _HABIT] = "graupel"


class Condensation(Settings):
    """Runs activation, condensation and evaporation; with ice, also deposition and sublimation."""

    mass_accommodation: Annotated[float, Key("Condensation coefficient", "", (1e-3, 1.0))] = 1.0
    thermal_accommodation: Annotated[
        float, Key("Thermal accommodation coefficient", "", (1e-3, 1.0))
    ] = 1.0


class Freezing(Settings):
    """Lets drops freeze, and ice nucleate."""

    immersion: Annotated[bool, Key("Drops freeze at the rate of Bigg (1953)")] = True
    homogeneous: Annotated[bool, Key("Drops freeze near -38 C: Koop et al. (2000)")] = True
    nucleation: Annotated[
        str | None,
        Key(
            "New crystals from vapour (Meyers et al. 1992) or from droplets (DeMott et al. 2010)",
            choices=NUCLEATION,
            default_text="`meyers` with `&condensation`, else `none`",
        ),
    ] = None
    graupel_radius: Annotated[
        float, Key("Drops above it freeze to graupel, the others to ice", "m", (1e-6, 1.0))
    ] = 100e-6
    splintering: Annotated[
        bool,
        Key(
            "Riming makes new crystals: Hallett and Mossop (1974)", when=_with_group("coagulation")
        ),
    ] = False


class Melting(Settings):
    """Melts ice and graupel. It has no keys."""


class Chemistry(Settings):
    """Runs aqueous sulphur chemistry. The keys are the gases' mole fractions at the start."""

    so2: Annotated[float, Key("Sulphur dioxide", "mol mol-1", (0.0, 1e-4))] = 0.0
    h2o2: Annotated[float, Key("Hydrogen peroxide", "mol mol-1", (0.0, 1e-4))] = 0.0
    o3: Annotated[float, Key("Ozone", "mol mol-1", (0.0, 1e-4))] = 0.0
    nh3: Annotated[float, Key("Ammonia", "mol mol-1", (0.0, 1e-4))] = 0.0
    hno3: Annotated[float, Key("Nitric acid", "mol mol-1", (0.0, 1e-4))] = 0.0
    co2: Annotated[float, Key("Carbon dioxide", "mol mol-1", (0.0, 0.1))] = 420e-6


class Coagulation(Settings):
    """Runs collision and coalescence."""

    solver: Annotated[str, Key("Solver of the collection equation", choices=SOLVERS)] = (
        "log_parabola"
    )
    time_scheme: Annotated[
        str,
        Key(
            "`auto` takes sub-steps as needed; the others take one step in each dt",
            choices=TIME_SCHEMES,
        ),
    ] = "auto"
    collision_order: Annotated[
        int,
        Key(
            "Small and large bins run 1: up, up; 2: up, down; 3: down, up; 4: down, down",
            "",
            (1, 4),
            when=_of_solver("collision_order"),
        ),
    ] = 1
    g_min: Annotated[
        float,
        Key(
            "Mass per ln r below which a bin gives no flux",
            "kg m-3",
            (0.0, 1e-3),
            when=_of_solver("g_min"),
        ),
    ] = 1e-11
    kernel: Annotated[
        tuple[str, ...], Key("Collision kernel; those in a list add up", choices=KERNELS)
    ] = ("hall",)
    golovin_b: Annotated[
        float,
        Key(
            "Kernel over the sum of the two masses",
            "m3 kg-1 s-1",
            (0.0, 1000.0),
            when=_of_kernel("golovin_b"),
        ),
    ] = 1.5
    constant_kernel: Annotated[
        float, Key("The kernel", "m3 s-1", (0.0, 1e-3), when=_of_kernel("constant_kernel"))
    ] = 1e-10
    product_c: Annotated[
        float,
        Key(
            "Kernel over the product of the two masses",
            "m3 kg-2 s-1",
            (0.0, 1e20),
            when=_of_kernel("product_c"),
        ),
    ] = 2e10
    dissipation_rate: Annotated[
        float,
        Key(
            "Of turbulent kinetic energy",
            "m2 s-3",
            (1e-6, 1.0),
            when=_of_kernel("dissipation_rate"),
        ),
    ] = 0.01
    rms_velocity: Annotated[
        float | None,
        Key(
            "Of the turbulence, in one direction",
            "m s-1",
            (1e-2, 20.0),
            when=_of_kernel("rms_velocity"),
            default_text="2.02 (dissipation_rate/0.04)^(1/3)",
        ),
    ] = None
    hamaker_kt: Annotated[
        float, Key("Hamaker constant over kT", "", (1.0, 1000.0), when=_of_kernel("hamaker_kt"))
    ] = 200.0
    coalescence: Annotated[
        str | None,
        Key(
            "Coalescence efficiency",
            choices=COALESCENCE,
            default_text="`low_list_beard_ochs` with `&breakup`, else `unity`",
        ),
    ] = None
    sticking: Annotated[
        str | None,
        Key(
            "Sticking efficiency of two frozen particles",
            choices=STICKING,
            when=_WITH_ICE,
            default_text="`lin`; `unity` with only the analytic kernels",
        ),
    ] = None
    graupel_sticking: Annotated[
        float | None,
        Key(
            "Its upper limit for two graupel particles",
            "",
            (0.0, 1.0),
            when=_WITH_ICE,
            default_text="0.1; 1 with sticking = 'unity'",
        ),
    ] = None


class Breakup(Settings):
    """Runs breakup, with the kernel and efficiency of `&coagulation` or else their defaults."""

    fragments: Annotated[str, Key("Fragments of a collision", choices=(*FRAGMENTS, "feingold"))] = (
        "straub"
    )
    feingold_b: Annotated[
        float,
        Key(
            "The starting drops' mean mass over the fragments'",
            "",
            (1.0, 1000.0),
            when=_chosen("fragments", "feingold"),
        ),
    ] = 8.0
    constant_kernel: Annotated[
        float | None,
        Key(
            "Breakup kernel, in place of that of the collisions that do not coalesce",
            "m3 s-1",
            (0.0, 1e-3),
        ),
    ] = None
    spontaneous: Annotated[bool, Key("Large drops also break on their own")] = True


class Sedimentation(Settings):
    """Lets drops, ice and graupel fall. It has no keys."""

    drivers = ("column",)


GROUPS: dict[str, type[Settings]] = {
    group.__name__.lower(): group
    for group in (
        Run,
        Grid,
        Air,
        Parcel,
        Environment,
        Column,
        Forcing,
        Components,
        Aerosol,
        Liquid,
        Ice,
        Graupel,
        Condensation,
        Freezing,
        Melting,
        Chemistry,
        Coagulation,
        Breakup,
        Sedimentation,
    )
}
# These take their defaults when absent, if the driver uses them. The others run only if present.
ALWAYS_PRESENT = ("run", "grid", "air", "parcel", "column", "liquid")
_PROFILES = {"height", "theta", "vapour"}
_MODES = {"number_concentration", "geometric_mean_radius", "geometric_sd"}
# Setting one of the first keys from outside the file drops the file's keys of the second kind.
ALTERNATIVES = (
    ("grid", {"n_bins"}, {"bins_per_doubling"}),
    ("grid", {"bins_per_doubling"}, {"n_bins"}),
    ("forcing", {"updraft"}, {"mass_flux"}),
    ("forcing", {"mass_flux"}, {"updraft"}),
    ("aerosol", {"file"}, {*_MODES, *_CHANNEL_KEYS}),
    ("aerosol", _MODES, {"file", "record", *_CHANNEL_KEYS}),
    *(
        (group, {"sounding"}, {"surface_pressure", *_PROFILES})
        for group in ("column", "environment")
    ),
    *((group, _PROFILES, {"sounding"}) for group in ("column", "environment")),
)
# Groups, what an item is, and the keys that have one value for each if they are given.
MATCHING_LISTS = (
    (
        ("aerosol",),
        "mode",
        (
            "number_concentration",
            "geometric_mean_radius",
            "geometric_sd",
            "component",
            "kappa",
            "density",
        ),
    ),
    (("aerosol", "liquid", "ice", "graupel"), "channel", tuple(_CHANNEL_KEYS)),
    (("components",), "component", ("name", "kappa", "density")),
    (("column", "environment"), "height", ("height", "theta", "vapour")),
)
