"""The features that give a case its aerosol, drops and ice."""

from validation.random_cases.draft import Draft, Draws

# The ranges of the number [m-3], the median radius [m] and the geometric standard deviation.
_MODES = {
    "ammonium_sulfate": ((3e7, 1.5e9), (2.5e-8, 9e-8), (1.3, 2.0)),
    "ammonium_bisulfate": ((3e7, 1.5e9), (2.5e-8, 9e-8), (1.3, 2.0)),
    "sea_salt": ((1e5, 1e7), (1.5e-7, 8e-7), (1.5, 2.0)),
    "dust": ((1e5, 1e7), (2e-7, 8e-7), (1.5, 2.0)),
    "soot": ((1e7, 1e9), (2e-8, 6e-8), (1.4, 1.8)),
}


def _add_mode(case: Draft, draws: Draws, component: str) -> None:
    numbers, radii, widths = _MODES[component]
    mode = {
        "component": component,
        "number_concentration": draws.logarithmic(*numbers),
        "geometric_mean_radius": draws.logarithmic(*radii),
        "geometric_sd": draws.linear(*widths),
    }
    for key, value in mode.items():
        case.groups["aerosol"].setdefault(key, []).append(value)


def sulfate(case: Draft, draws: Draws) -> None:
    if draws.chance(1.0 if case.is_busy else 0.5 if case.driver == "box" else 0.85):
        case.set("aerosol", bins_per_mode=draws.choice([16, 24, 48]))
        _add_mode(case, draws, draws.choice(["ammonium_sulfate", "ammonium_bisulfate"]))


def sea_salt(case: Draft, draws: Draws) -> None:
    if case.has("aerosol") and draws.chance(0.35):
        _add_mode(case, draws, "sea_salt")


def dust(case: Draft, draws: Draws) -> None:
    is_needed = case.get("freezing", "nucleation") in ("demott", "niemand", "abifm")
    if case.has("aerosol") and (draws.chance(0.1) or is_needed):
        _add_mode(case, draws, "dust")


def soot(case: Draft, draws: Draws) -> None:
    if case.has("aerosol") and draws.chance(0.12):
        _add_mode(case, draws, "soot")


def emission(case: Draft, draws: Draws) -> None:
    if not (case.has("aerosol") and draws.chance(0.25)):
        return
    component = draws.choice(["sea_salt", "ammonium_sulfate", "dust", "soot"])
    is_coarse = component in ("sea_salt", "dust")
    rates, radii = ((1e2, 2e4), (2e-7, 1e-6)) if is_coarse else ((1e4, 1e6), (1e-8, 6e-8))
    case.set(
        "emission",
        component=component,
        number_rate=draws.logarithmic(*rates),
        geometric_mean_radius=draws.logarithmic(*radii),
        geometric_sd=draws.linear(1.3, 1.8),
    )
    if draws.chance(0.5):
        start, end = draws.linear(0.0, case.t_end / 3), draws.linear(case.t_end / 2, case.t_end)
        case.set("emission", start_time=start, end_time=end)
    if case.driver == "column" and draws.chance(0.6):
        case.set("emission", layer_top=draws.linear(0.1 * case.top, 0.6 * case.top))


def second_window(case: Draft, draws: Draws) -> None:
    if case.get("emission", "end_time") and draws.chance(0.5):
        source = case.groups["emission"]
        source |= {key: [value] * 2 for key, value in source.items() if key != "layer_top"}
        source["start_time"][1], source["end_time"][1] = 0.8 * case.t_end, 0.9 * case.t_end


def _place(case: Draft, draws: Draws, group: str) -> None:
    """Let precipitation fall in through a column's top, or start in its upper half, or fill it."""
    if case.has("sedimentation") and draws.chance(0.45):
        case.set(group, inflow=True)
    elif case.driver == "column" and draws.chance(0.6):
        case.set(group, layer_base=case.top / 2)


def drops(case: Draft, draws: Draws) -> None:
    is_wanted = draws.chance(0.75 if case.driver == "box" else 0.35)
    if case.has("aerosol", "condensation") and not is_wanted:
        return
    spectrum = draws.choice(["lognormal", "gamma", "marshall_palmer", "marshall_palmer"])
    case.set("liquid", spectrum=spectrum)
    if spectrum == "lognormal":
        case.set(
            "liquid",
            number_concentration=draws.logarithmic(3e7, 3e8),
            geometric_mean_radius=draws.logarithmic(5e-6, 1.1e-5),
            geometric_sd=draws.linear(1.15, 1.5),
        )
    elif spectrum == "gamma":
        mass, radius = draws.logarithmic(2e-4, 2e-3), draws.logarithmic(7e-6, 1.6e-5)
        case.set("liquid", mass_concentration=mass, mean_mass_radius=radius)
    else:
        case.set("liquid", rain_rate_mm_h=draws.logarithmic(0.3, 40))
        _place(case, draws, "liquid")


def ice(case: Draft, draws: Draws) -> None:
    if case.is_cold and (draws.chance(0.5) or not case.has("freezing")):
        mass, radius = draws.logarithmic(1e-6, 4e-4), draws.logarithmic(3e-5, 4e-4)
        case.set("ice", spectrum="exponential", mass_concentration=mass, mean_mass_radius=radius)
        _place(case, draws, "ice")


def graupel(case: Draft, draws: Draws) -> None:
    if case.is_cold and draws.chance(0.4):
        mass, radius = draws.logarithmic(1e-5, 1.5e-3), draws.logarithmic(3e-4, 1.2e-3)
        case.set("graupel", spectrum="exponential", mass_concentration=mass)
        case.set("graupel", mean_mass_radius=radius)
        case.set("grid", radius_max=0.015)
        _place(case, draws, "graupel")


def fixed_habits(case: Draft, draws: Draws) -> None:
    if case.is_cold and draws.chance(0.2):
        case.set("ice", habit=draws.choice(["cloud_ice", "snow"]))
        case.set("graupel", habit=draws.choice(["graupel", "hail"]))
