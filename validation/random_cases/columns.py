"""The features of a column."""

from validation.random_cases.draft import Draft, Draws
from validation.random_cases.profiles import profile


def column_air(case: Draft, draws: Draws) -> None:
    if case.driver == "column":
        temperature = draws.linear(255, 282) if case.is_cold else draws.linear(290, 301)
        humidities = draws.linear(0.85, 1.0), draws.linear(0.4, 1.02)
        case.set("column", **profile(draws, temperature, 1e5, case.top, humidities))


def layers(case: Draft, draws: Draws) -> None:
    if case.driver != "column":
        return
    count = draws.choice([6, 8, 12])
    if draws.chance(0.15):
        edges = [round(case.top * (edge / count) ** 1.5, 1) for edge in range(count + 1)]
        case.set("column", layer_edges=edges)
    else:
        case.set("column", top=case.top, n_levels=count)
    if draws.chance(0.3):
        case.set("column", layers="fixed")


def eddies(case: Draft, draws: Draws) -> None:
    if case.driver == "column" and draws.chance(0.3):
        case.set("column", eddy_diffusivity=draws.logarithmic(0.5, 60))


def fixed_theta(case: Draft, draws: Draws) -> None:
    if case.driver == "column" and draws.chance(0.15):
        case.set("column", fixed_theta=True)


def fixed_particle_number(case: Draft, draws: Draws) -> None:
    if case.has("column", "aerosol") and draws.chance(0.12):
        case.set("column", fixed_particle_number=True)


def subgrid_updraft(case: Draft, draws: Draws) -> None:
    if case.has("column", "aerosol", "condensation") and draws.chance(0.2):
        case.set("column", subgrid_updraft=draws.logarithmic(0.2, 1.5))


def column_motion(case: Draft, draws: Draws) -> None:
    if case.driver != "column" or not draws.chance(0.9):
        return
    shape = draws.choice(["half_sine", "half_sine", "constant", "sine"])
    case.set("forcing", shape=shape)
    if shape != "constant":
        case.set("forcing", duration=draws.choice([150.0, 300.0, 600.0]))
    fastest = 2.0 if case.is_busy and shape == "constant" else 4.0
    speed = draws.logarithmic(0.5, fastest) * (-1.0 if draws.chance(0.15) else 1.0)
    if draws.chance(0.35):
        speeds = [0.0, speed, draws.choice([0.0, speed])]
        case.set("forcing", height=[0.0, case.top / 2, case.top], updraft=speeds)
        if draws.chance(0.5) and case.get("column", "fixed_theta"):
            case.set("forcing", open_sides=False)
    else:
        case.set("forcing", **{draws.choice(["mass_flux", "updraft"]): speed})


def heating(case: Draft, draws: Draws) -> None:
    if case.has("forcing") and not case.get("column", "fixed_theta") and draws.chance(0.2):
        case.set("forcing", heating=draws.linear(-1.5e-3, 5e-4))


def moistening(case: Draft, draws: Draws) -> None:
    if case.has("forcing") and draws.chance(0.15):
        case.set("forcing", moistening=draws.linear(-1e-7, 5e-7))


def surface_flux(case: Draft, draws: Draws) -> None:
    if case.has("forcing") and draws.chance(0.15):
        flux, depth = draws.linear(20, 300), draws.linear(100, 600)
        case.set("forcing", latent_heat_flux=flux, flux_depth=depth)


def nudging(case: Draft, draws: Draws) -> None:
    """Towards three levels of the starting air."""
    if not (case.has("forcing") and draws.chance(0.2)):
        return
    theta, vapour = (
        [case.get("column", key)[level] for level in (0, 2, 5)] for key in ("theta", "vapour")
    )
    case.set("forcing", height=[0.0, case.top / 2, case.top])
    case.set("forcing", nudging_water=vapour, water_nudging_rate=draws.logarithmic(1e-4, 2e-3))
    if not case.get("column", "fixed_theta"):
        case.set("forcing", nudging_theta=theta, theta_nudging_rate=draws.logarithmic(1e-4, 2e-3))
