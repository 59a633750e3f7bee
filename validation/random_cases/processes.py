"""The features that give a case its processes."""

from validation.random_cases.draft import Draft, Draws


def condensation(case: Draft, draws: Draws) -> None:
    if draws.chance(0.7) or (case.has("aerosol") and case.driver != "box"):
        case.set("condensation")


def droplets_on_bins(case: Draft, draws: Draws) -> None:
    if case.has("aerosol", "condensation") and draws.chance(0.3):
        case.set("condensation", droplets="bins")


def accommodation(case: Draft, draws: Draws) -> None:
    if case.has("condensation") and draws.chance(0.1):
        case.set("condensation", mass_accommodation=draws.choice([0.04, 0.3]))


def sedimentation(case: Draft, draws: Draws) -> None:
    if case.driver == "column" and draws.chance(0.9):
        case.set("sedimentation")


def coagulation(case: Draft, draws: Draws) -> None:
    if draws.chance(0.8):
        case.set("coagulation")


def solver(case: Draft, draws: Draws) -> None:
    if case.has("coagulation") and draws.chance(0.25):
        solvers = ["bott_exponential", "bott_linear", "jacobson", "ldm", "bimgq"]
        case.set("coagulation", solver=draws.choice(solvers))


def kernel(case: Draft, draws: Draws) -> None:
    if case.has("coagulation") and draws.chance(0.4):
        kernels = [["hall", "brownian"], ["hall", "brownian"], "long", "ayala", "beard_grover"]
        case.set("coagulation", kernel=draws.choice(kernels))


def breakup(case: Draft, draws: Draws) -> None:
    if case.has("coagulation") and draws.chance(0.5):
        case.set("breakup")
        if draws.chance(0.3):
            case.set("breakup", fragments=draws.choice(["low_list", "mcfarquhar"]))


def freezing(case: Draft, draws: Draws) -> None:
    if case.is_cold and draws.chance(0.8):
        case.set("freezing")


def nuclei(case: Draft, draws: Draws) -> None:
    if case.has("freezing", "aerosol", "condensation") and draws.chance(0.85):
        schemes = ["none", "meyers", "demott", "niemand", "abifm"]
        case.set("freezing", nucleation=draws.choice(schemes))


def kinetic_haze(case: Draft, draws: Draws) -> None:
    if case.has("freezing", "aerosol", "condensation") and draws.chance(0.15):
        case.set("freezing", haze="kinetic")


def drop_shattering(case: Draft, draws: Draws) -> None:
    if case.has("freezing") and draws.chance(0.3):
        case.set("freezing", drop_shattering=True)


def splintering(case: Draft, draws: Draws) -> None:
    if case.has("freezing", "coagulation") and draws.chance(0.4):
        case.set("freezing", splintering=True)


def ice_breakup(case: Draft, draws: Draws) -> None:
    if case.has("freezing", "coagulation") and draws.chance(0.3):
        case.set("freezing", ice_breakup=True)


def melting(case: Draft, draws: Draws) -> None:
    if case.is_cold and draws.chance(0.75):
        case.set("melting")


def charging(case: Draft, draws: Draws) -> None:
    if case.is_cold and case.has("coagulation") and draws.chance(0.3):
        case.set("charging")


def scavenging(case: Draft, draws: Draws) -> None:
    if case.has("aerosol") and draws.chance(0.3):
        case.set("scavenging")


def chemistry(case: Draft, draws: Draws) -> None:
    if case.has("aerosol", "condensation") and draws.chance(0.25):
        case.set(
            "chemistry",
            so2=draws.logarithmic(5e-11, 5e-9),
            h2o2=draws.logarithmic(1e-10, 2e-9),
            o3=draws.logarithmic(2e-8, 8e-8),
            nh3=draws.choice([0.0, draws.logarithmic(5e-11, 3e-9)]),
            hno3=draws.choice([0.0, draws.logarithmic(5e-11, 2e-9)]),
        )
