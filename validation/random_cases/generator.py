"""The case of a seed.

A feature is a function that may add keys to a draft. It has random numbers of its own, which follow
from the seed and its name, so a new feature changes nothing that the others draw.
"""

from collections.abc import Callable, Iterable

from parcelbin.core.keys import format_value
from validation.random_cases import columns, parcels, particles, processes, runs
from validation.random_cases.draft import Draft, Draws, Groups

Feature = Callable[[Draft, Draws], None]

# A feature stands after those whose groups it reads.
FEATURES: tuple[Feature, ...] = (
    *(runs.grid, runs.step),
    *(parcels.box_air, parcels.parcel_air, parcels.parcel_motion, parcels.fallout),
    *(columns.column_air, columns.layers, columns.eddies, columns.fixed_theta),
    *(columns.column_motion, columns.heating, columns.moistening),
    *(columns.surface_flux, columns.nudging),
    particles.sulfate,
    *(processes.condensation, processes.droplets_on_bins, processes.accommodation),
    *(processes.coagulation, processes.solver, processes.kernel, processes.breakup),
    *(processes.freezing, processes.nuclei, processes.kinetic_haze, processes.melting),
    *(processes.drop_shattering, processes.splintering, processes.ice_breakup),
    *(processes.sedimentation, processes.charging, processes.scavenging, processes.chemistry),
    *(particles.sea_salt, particles.dust, particles.soot, particles.emission),
    particles.second_window,
    *(particles.drops, particles.ice, particles.graupel, particles.fixed_habits),
    *(parcels.droplet_criterion, columns.fixed_particle_number, columns.subgrid_updraft),
    *(runs.rates, runs.radar, runs.optics, runs.disdrometer),
)


def _outline(draws: Draws) -> Draft:
    driver = draws.choice(["box", "parcel", "parcel", "column", "column", "column"])
    is_cold, is_busy = draws.chance(0.5), draws.chance(0.3) and driver != "box"
    t_end = draws.choice([600.0, 900.0, 1200.0] if is_busy else [240.0, 360.0, 600.0])
    case = Draft(driver, is_cold, is_busy, t_end, top=draws.choice([1000.0, 2000.0, 3000.0]))
    case.set("run", driver=driver, t_end=t_end, output_interval=t_end / 4)
    return case


def random_case(seed: int, features: Iterable[Feature] = FEATURES) -> Groups:
    """The groups of a case, which `parcelbin.run` takes."""
    case = _outline(Draws(seed, "outline"))
    for feature in features:
        feature(case, Draws(seed, feature.__name__, case.is_busy))
    return case.groups


def as_namelist(case: Groups) -> str:
    """Text that gives the same case, with a line for each group."""
    lines = []
    for group, keys in case.items():
        settings = ", ".join(f"{key} = {format_value(value)}" for key, value in keys.items())
        lines.append(" ".join(filter(None, (f"&{group}", settings, "/"))))
    return "\n".join(lines) + "\n"
