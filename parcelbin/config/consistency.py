"""Checks of a whole case: keys that are each in range, but do not fit together."""

import numpy as np

from parcelbin.config.coagulation import check_coagulation
from parcelbin.config.limits import check_limits
from parcelbin.config.parcel import check_parcel
from parcelbin.config.particles import initial_spectrum
from parcelbin.config.validation import Problems
from parcelbin.constants import HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from parcelbin.core.case import Case
from parcelbin.core.grid import ENTRY_RADIUS
from parcelbin.errors import warn
from parcelbin.physics.thermodynamics import saturation_pressure, supersaturation

FAR_ABOVE_FREEZING = 278.0  # K
OFF_GRID_SHARE = 1e-3
LONGEST_ACCURATE_COLUMN_STEP = 20.0  # s
_GREAT_MASS = 0.03  # kg m-3
_FEW_PARTICLES = 1e5  # m-3


def _check_air(case: Case, problems: Problems) -> None:
    limits = f"{LOWEST_TEMPERATURE:g} to {HIGHEST_TEMPERATURE:g} K"
    if air := case.groups.get("air"):
        if air.relative_humidity * saturation_pressure(air.temperature) > 0.25 * air.pressure:
            problems.add(
                "air.pressure",
                "over a quarter of this air is vapour. Check the pressure (Pa), or lower the "
                "temperature or humidity.",
            )
        if "parcel" in case.groups:
            check_parcel(case, problems)
        return
    column = case.initial_air(case.layer_centres)
    if (
        not LOWEST_TEMPERATURE
        < column.temperature.min()
        <= column.temperature.max()
        < HIGHEST_TEMPERATURE
    ):
        problems.add(
            "column.top",
            f"the column's temperature leaves {limits}. Check the profile, or lower column.top.",
        )
    elif (excess := supersaturation(*column)).max() > 0.02:
        warn(
            f"{problems.place('column')}: the column starts at {100 * (1 + excess.max()):.0f} % "
            f"relative humidity near {case.layer_centres[excess.argmax()]:.0f} m. Check the "
            "profile, unless a cloud is meant to form at once."
        )


def _check_particles(case: Case, group: str, problems: Problems) -> None:
    particles, top = case.groups[group], case.layer_edges[-1]
    if particles.spectrum == ("none",):
        return
    if case.profile and not particles.layer_base < particles.layer_top <= top:
        name = f"{group}.layer_top" if particles.layer_top > top else f"{group}.layer_base"
        problems.add(
            name,
            f"the particles lie from {particles.layer_base:g} to {particles.layer_top:g} m. Give "
            f"a base below the top, both within the column's {top:g} m.",
        )
    if max(particles.mass_concentration, default=0.0) > _GREAT_MASS:
        warn(
            f"{problems.place(f'{group}.mass_concentration')}: that is "
            f"{1e3 * max(particles.mass_concentration):g} g m-3, more than any cloud holds. Give "
            "it in kg m-3."
        )
    ends = case.grid.radius_edges[[0, -1]]
    _, (below, inside, above) = initial_spectrum(particles, np.array([0.0, *ends, np.inf]))
    if below + above > OFF_GRID_SHARE * (below + inside + above):
        remedy = "Lower grid.radius_min" if below > above else "Raise grid.radius_max"
        warn(
            f"{problems.place(group)}: {100 * (below + above) / (below + inside + above):.3g} "
            f"% of the initial mass lies off the grid and is left out. {remedy}."
        )


def _check_ice(case: Case, problems: Problems) -> None:
    groups = case.groups
    if "melting" in groups and len(case.categories) == 1:
        problems.add(
            "melting",
            "there is no ice to melt. Add &freezing, &ice or &graupel, or remove &melting.",
        )
    if (
        "freezing" in groups
        and groups["freezing"].nucleation == "demott"
        and "aerosol" not in groups
    ):
        problems.add(
            "freezing.nucleation",
            "'demott' counts the coarse aerosol. Add &aerosol, or choose 'meyers'.",
        )
    temperature = case.initial_air(case.layer_centres).temperature
    for category in case.categories[1:]:
        lowest = np.interp(groups[category].layer_base, case.layer_centres, temperature)
        if (
            groups[category].spectrum != ("none",)
            and "melting" not in groups
            and lowest > FAR_ABOVE_FREEZING
        ):
            warn(
                f"{problems.place(category)}: the {category} starts in air of {lowest:.0f} K, and "
                "will not melt. Add &melting, or make the air colder."
            )


def _check_processes(case: Case, problems: Problems) -> None:
    groups = case.groups
    starts_empty = all(groups[category].spectrum == ("none",) for category in case.categories)
    if "condensation" in groups and starts_empty and not {"aerosol", "freezing"} & groups.keys():
        warn(
            f"{problems.place('condensation')}: nothing can condense without particles. Add "
            "&aerosol or a &liquid spectrum."
        )
    if "forcing" in groups and not groups["forcing"].open_sides and case.has_latent_heating:
        problems.add(
            "forcing.open_sides",
            "with closed sides, heat would pile up like an amount. Set column.fixed_theta, or "
            "leave the sides open.",
        )
    if "breakup" in groups:
        breakup = groups["breakup"]
        if (
            breakup.fragments == "feingold"
            and not initial_spectrum(groups["liquid"], case.grid.radius_edges).any()
        ):
            problems.add(
                "breakup.fragments",
                "'feingold' scales its fragments to the starting drops. Add a &liquid spectrum.",
            )
        if (
            "coagulation" in groups
            and groups["coagulation"].coalescence == "unity"
            and breakup.constant_kernel is None
        ):
            warn(
                f"{problems.place('coagulation.coalescence')}: with 'unity' no collision breaks a "
                "drop, so breakup.fragments has no effect. Choose another efficiency for "
                "collisional breakup."
            )
    if "coagulation" in groups:
        check_coagulation(case, problems)
    if 0.0 < sum(mode.number_concentration for mode in case.modes) < _FEW_PARTICLES:
        warn(
            f"{problems.place('aerosol.number_concentration')}: that is under "
            f"{1e-6 * _FEW_PARTICLES:g} particles per cm3. If it is in cm-3, multiply by 1e6."
        )
    if case.modes and "condensation" in groups and case.grid.radius_min > 3.0 * ENTRY_RADIUS:
        warn(
            f"{problems.place('grid.radius_min')}: all droplets below "
            f"{case.grid.radius_edges[1]:.3g} m share the first bin, which blurs activation. "
            f"Lower grid.radius_min to {ENTRY_RADIUS:g}."
        )
    coupled = "sedimentation" in groups and {"condensation", "coagulation"} & groups.keys()
    if coupled and min(case.run.dt, case.run.output_interval) > LONGEST_ACCURATE_COLUMN_STEP:
        warn(
            f"{problems.place('run.dt')}: rain falls far in a step of {case.run.dt:g} s without "
            "growing or evaporating. Budgets hold, but for accurate rain use "
            f"{LONGEST_ACCURATE_COLUMN_STEP:g} s or less."
        )


def check_case(case: Case, problems: Problems) -> None:
    """Raise for what cannot run, and warn of what is unlikely to be meant."""
    check_limits(case, problems)
    _check_air(case, problems)
    for category in case.categories:
        _check_particles(case, category, problems)
    _check_ice(case, problems)
    _check_processes(case, problems)
    problems.raise_any()
